"""An admin's pages: who holds which role."""

from itertools import groupby
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_safe
from django_scopes import scope

from compliance.accounts.access import members_of
from compliance.accounts.departures import former_members
from compliance.accounts.invitations import pending
from compliance.accounts.models import Membership, Organization
from compliance.accounts.services import add_roles, change_role
from compliance.ledger.models import AuditEntry
from portal.web.forms import sent
from portal.web.installation.forms import NewRoleForm, RoleForm
from portal.web.installation.inviting import administered
from portal.web.tables import HistoryTable
from portal.web.tenancy import SignedIn


@require_safe
def people(request: SignedIn) -> HttpResponse:
    if not request.access.administered:
        raise Http404
    organizations = [
        (
            organization,
            [(user, list(roles)) for user, roles in groupby(members_of(organization), lambda held: held.user)],
            pending().filter(organization=organization, is_for_first_admin=False),
            former_members(organization),
        )
        for organization in request.access.administered
    ]
    return render(request, "people/list.html", {"organizations": organizations})


@require_http_methods(["GET", "HEAD", "POST"])
def role(request: SignedIn, id: UUID) -> HttpResponse:
    membership = get_object_or_404(Membership, id=id, organization__in=request.access.administered)
    form = RoleForm(sent(request), initial=vars(membership))
    if form.is_valid():
        given, user = form.cleaned_data, membership.user
        new_role = None if given["role"] == "none" else given["role"]
        with form.showing_problems():
            change_role(membership, given["version"], new_role, may_sign=given["may_sign"], by=request.user)
            change = f"now {new_role}" if new_role else f"no longer {membership.role}"
            messages.success(request, f"{user} is {change} at {membership.facility or membership.organization}.")
            return redirect("home" if user == request.user else "people")
        form.renew("version", membership.version)
    others = members_of(membership.organization).filter(user=membership.user).exclude(id=membership.id)
    return render(request, "people/role.html", {"membership": membership, "others": others, "form": form})


@require_http_methods(["GET", "HEAD", "POST"])
def add_role(request: SignedIn, id: UUID) -> HttpResponse:
    """The id is that of any role that the person holds."""
    membership = get_object_or_404(Membership, id=id, organization__in=request.access.administered)
    user, organization = membership.user, membership.organization
    form = NewRoleForm(sent(request), organization.facilities.order_by("name"), reach="some")
    if form.is_valid():
        with form.showing_problems():
            add_roles(user, organization, **form.terms, by=request.user)
            messages.success(request, f"{user} has the new role.")
            return redirect("people")
    context = {"person": user, "held": members_of(organization).filter(user=user), "form": form}
    return render(request, "people/add_role.html", context)


@require_safe
def history(request: SignedIn, id: UUID) -> HttpResponse:
    return history_page(request, administered(request, id), back="people")


def history_page(request: SignedIn, organization: Organization, back: str) -> HttpResponse:
    """The part of a chain that is about no facility."""
    with scope(organization=[organization.id]):
        table = HistoryTable(request, AuditEntry.objects.filter(facility=None).order_by("-number"))
        return render(request, "people/history.html", {"organization": organization, "table": table, "back": back})
