"""An admin's pages: who holds which role."""

from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from compliance.accounts.access import members_of
from compliance.accounts.models import Membership
from compliance.accounts.services import change_role
from portal.web.forms import RoleForm, sent
from portal.web.tenancy import SignedIn


@require_safe
def people(request: SignedIn) -> HttpResponse:
    if not request.access.administered:
        raise Http404
    organizations = [(organization, members_of(organization)) for organization in request.access.administered]
    return render(request, "people/list.html", {"organizations": organizations})


@require_http_methods(["GET", "HEAD", "POST"])
def role(request: SignedIn, id: UUID) -> HttpResponse:
    membership = get_object_or_404(Membership, id=id, organization__in=request.access.administered)
    form = RoleForm(sent(request), initial=vars(membership))
    if form.is_valid():
        given = form.cleaned_data
        new_role = None if given["role"] == "none" else given["role"]
        with form.showing_problems():
            change_role(membership, given["version"], new_role, may_sign=given["may_sign"], by=request.user)
            messages.success(request, f"{membership.user} is {f'now {new_role}' if new_role else 'removed'}.")
            return redirect("home" if membership.user == request.user else "people")
        form.renew("version", membership.version)
    return render(request, "people/role.html", {"membership": membership, "form": form})
