"""Puts each request inside its person's scope, and each facility page inside that facility's."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers
from django.views.decorators.http import require_http_methods

from compliance.accounts.access import Access, Grant
from compliance.accounts.models import Facility, User
from compliance.ledger import jobs
from compliance.ledger.archived import archival_of
from compliance.ledger.models import Archival, Job
from compliance.ledger.scoping import within
from portal.archived import is_still_open, refusal_of
from portal.web.account import session, withheld

View = Callable[..., HttpResponse]


class SignedIn(HttpRequest):
    user: User
    access: Access


class AtFacility(SignedIn):
    grant: Grant
    facility: Facility
    job: Job | None
    archival: Archival | None
    # Whether this page takes a form even at an archived facility.
    is_still_open: bool


def tenancy_middleware(get_response: View) -> View:
    def respond(request: Any) -> HttpResponse:
        if "\x00" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            # PostgreSQL cannot even be asked about such text.
            if request.path.startswith("/api/"):
                return JsonResponse({"detail": "The address holds a null character.", "problems": []}, status=400)
            return HttpResponse("The address holds a null character.", status=400, content_type="text/plain")
        if not request.user.is_authenticated:
            return get_response(request)
        request.access = session.access_of(request, request.user)
        with request.access.scoped():
            response = get_response(request)
        if request.access.withheld:
            response = withheld.instead_of(request, response)
        # On a shared computer, Back must not show a page after signing out.
        add_never_cache_headers(response)
        return response

    return respond


def must_manage(request: AtFacility, to: str) -> None:
    if not request.grant.may_manage:
        raise PermissionDenied(f"Only a manager can {to}.")


def refused_as_archived(request: AtFacility) -> HttpResponse | None:
    """Every page of a facility passes here, signed in or on a tablet."""
    request.archival, request.is_still_open = archival_of(request.facility), is_still_open(request)
    if not (message := refusal_of(request, request.archival)):
        return None
    if request.headers.get("Accept") == "application/json":
        # A tablet keeps an entry that is refused this way, and shows why.
        return JsonResponse({"problems": [{"field": "", "message": message}]}, status=400)
    advice = f"{message} Go back to copy what you typed."
    return render(request, "error.html", {"title": "This facility is archived", "advice": advice}, status=409)


def facility_page(*, post: bool = False) -> Callable[[View], View]:
    """Resolves the URL's slug. Another tenant's facility is answered as if it did not exist."""

    def decorate(view: View) -> View:
        @require_http_methods(["GET", "HEAD", *(["POST"] if post else [])])
        @wraps(view)
        def respond(request: AtFacility, slug: str, **arguments: Any) -> HttpResponse:
            if slug not in request.access.grants:
                raise Http404
            request.grant = request.access.grants[slug]
            request.facility = request.grant.facility
            with within(request.facility):
                # Read before the page's data: a job that ends in between then still makes the page reload.
                request.job = jobs.unfinished(request.facility).first()
                return refused_as_archived(request) or view(request, **arguments)

        return respond

    return decorate
