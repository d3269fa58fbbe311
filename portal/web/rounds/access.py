"""The pages of the plant floor open for a person who is signed in, and on a tablet that a manager has enrolled."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.cache import add_never_cache_headers
from django.views.decorators.csrf import ensure_csrf_cookie
from django.views.decorators.http import require_http_methods

from compliance.ledger.scoping import within
from compliance.plans.models import Tablet
from compliance.plans.tablets import tablet_with
from portal.web.tenancy import AtFacility, View, facility_page, refused_as_archived

TABLET_COOKIE = "tablet"
# Browsers keep no cookie longer. Each visit renews it.
_COOKIE_SECONDS = 400 * 24 * 3600


class OnRounds(AtFacility):
    """On a tablet it has no `user`, `access` or `grant`."""

    tablet: Tablet | None


def is_queued(request: HttpRequest) -> bool:
    """Whether the page's script sent it, and wants an answer as data."""
    return request.headers.get("Accept") == "application/json"


def enrolled_tablet(request: HttpRequest) -> Tablet | None:
    return tablet_with(request.COOKIES.get(TABLET_COOKIE, ""))


def keep_tablet(response: HttpResponse, secret: str) -> None:
    response.set_cookie(
        TABLET_COOKIE,
        secret,
        max_age=_COOKIE_SECONDS,
        httponly=True,
        samesite="Lax",
        secure=settings.SESSION_COOKIE_SECURE,
    )


def floor_page(*, post: bool = False) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        signed_in = facility_page(post=post)(view)

        @login_not_required
        @ensure_csrf_cookie
        @require_http_methods(["GET", "HEAD", *(["POST"] if post else [])])
        @wraps(view)
        def respond(request: Any, slug: str, **arguments: Any) -> HttpResponse:
            tablet, request.tablet = enrolled_tablet(request), None
            # An entry that was signed with a PIN stays so, whoever has signed in on the tablet since.
            if (
                tablet
                and tablet.facility.slug == slug
                and ("person" in request.POST or not request.user.is_authenticated)
            ):
                request.tablet, request.facility = tablet, tablet.facility
                with within(tablet.facility):
                    response = refused_as_archived(request) or view(request, **arguments)
                keep_tablet(response, request.COOKIES[TABLET_COOKIE])
                add_never_cache_headers(response)
                return response
            if request.user.is_authenticated:
                return signed_in(request, slug, **arguments)
            return JsonResponse({}, status=401) if is_queued(request) else redirect_to_login(request.get_full_path())

        return respond

    return decorate
