"""The pages of the installation's administrator. They show names and admins, and nothing of a facility."""

from collections.abc import Callable
from functools import wraps
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.db.models import Count, Prefetch
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from compliance.accounts import installation, invitations
from compliance.accounts.departures import note_departure
from compliance.accounts.models import Agency, Membership, Organization, Regulator, Role
from compliance.accounts.services import give_role
from compliance.reviews.linking import remove_regulator
from portal.web.forms import sent
from portal.web.installation.forms import AddressForm, NameForm, OrganizationForm, RenameForm
from portal.web.installation.inviting import show_link
from portal.web.tenancy import SignedIn, View
from portal.web.views.people import history_page


def administrators_page(*, post: bool = True) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @require_http_methods(["GET", "HEAD", *(["POST"] if post else [])])
        @wraps(view)
        def respond(request: SignedIn, **arguments: Any) -> HttpResponse:
            if not request.user.is_administrator:
                raise Http404
            return view(request, **arguments)

        return respond

    return decorate


@administrators_page(post=False)
def overview(request: SignedIn) -> HttpResponse:
    admins = Prefetch("memberships", Membership.objects.filter(role=Role.ADMIN).select_related("user"), "admins")
    invited = Prefetch("invitations", invitations.pending().filter(is_for_first_admin=True), "invited")
    context = {
        "organizations": installation.organizations().prefetch_related(admins, invited),
        "agencies": Agency.objects.annotate(seats=Count("regulators")).order_by("name"),
    }
    return render(request, "installation/overview.html", context)


@administrators_page(post=False)
def history(request: SignedIn) -> HttpResponse:
    return history_page(request, installation.own_chain_holder(), back="installation")


@administrators_page()
def new_organization(request: SignedIn) -> HttpResponse:
    form = OrganizationForm(sent(request))
    if form.is_valid():
        given, by = form.cleaned_data, request.user
        with form.showing_problems(), transaction.atomic():
            made = installation.create_body(Organization, given["name"], by=by)
            if given["admin"] == "other":
                issued = invitations.invite_first_admin(given["email"], made, may_sign=given["may_sign"], by=by)
                return show_link(request, issued)
            give_role(by, made, Role.ADMIN, may_sign=given["may_sign"], by=by)
            messages.success(request, f"You are the admin of {made}. Next, add a facility.")
            return redirect("home")
    context = {"form": form, "is_first": not request.access.memberships and not installation.organizations().exists()}
    return render(request, "installation/new_organization.html", context)


@administrators_page()
def new_agency(request: SignedIn) -> HttpResponse:
    form = NameForm(sent(request))
    if form.is_valid():
        with form.showing_problems():
            made = installation.create_body(Agency, form.cleaned_data["name"], by=request.user)
            messages.success(request, f"Organizations can now link their facilities to {made}.")
            return redirect("agency", made.id)
    return render(request, "installation/new_agency.html", {"form": form})


@administrators_page()
def organization(request: SignedIn, id: UUID) -> HttpResponse:
    found = get_object_or_404(installation.organizations(), id=id)
    context = {
        "admins": found.memberships.filter(role=Role.ADMIN).select_related("user").order_by("user__email"),
        "invitations": invitations.pending().filter(organization=found, is_for_first_admin=True),
        "may_invite": invitations.takes_a_first_admin(found),
    }
    return _body_page(request, found, "organization", context)


@administrators_page()
def agency(request: SignedIn, id: UUID) -> HttpResponse:
    found = get_object_or_404(Agency, id=id)
    context = {
        "seats": found.regulators.select_related("user").order_by("user__email"),
        "invitations": invitations.pending().filter(agency=found),
    }
    return _body_page(request, found, "agency", context)


@administrators_page()
def unseat(request: SignedIn, id: UUID) -> HttpResponse:
    seat = get_object_or_404(Regulator, id=id)
    if request.method != "POST":
        return render(request, "installation/unseat.html", {"seat": seat})
    with installation.writing(request.user) as log:
        remove_regulator(seat, by=request.user)
        note_departure(seat.user, seat.agency, log)
    messages.success(request, f"{seat.user} is no longer a regulator of {seat.agency}.")
    return redirect("agency", seat.agency_id)


def _body_page(request: SignedIn, body: Organization | Agency, page: str, context: dict[str, Any]) -> HttpResponse:
    """It has two forms: one renames, and one invites."""
    is_inviting = "email" in request.POST
    renaming = RenameForm(None if is_inviting else sent(request), initial={"name": body.name, "seen": body.name})
    inviting = AddressForm(sent(request) if is_inviting else None)
    if renaming.is_valid():
        with renaming.showing_problems():
            installation.rename(body, **renaming.cleaned_data, by=request.user)
            messages.success(request, f"Its name is now {body}.")
            return redirect(page, body.id)
        renaming.renew("seen", body.name)
    if inviting.is_valid():
        email = inviting.cleaned_data["email"]
        with inviting.showing_problems():
            if isinstance(body, Agency):
                return show_link(request, invitations.invite_regulator(email, body, by=request.user))
            return show_link(request, invitations.invite_first_admin(email, body, by=request.user))
    forms = {"renaming": renaming, "inviting": inviting, "form": inviting if is_inviting else renaming}
    return render(request, f"installation/{page}.html", {"body": body, **forms, **context})
