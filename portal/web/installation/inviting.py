"""Sending, revoking and sending again."""

from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.db.models import Q
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST

from calculations.errors import InputError
from compliance.accounts import invitations
from compliance.accounts.invitations import Issued
from compliance.accounts.models import Invitation, Organization
from portal.web.forms import sent
from portal.web.installation.forms import InviteForm
from portal.web.tenancy import SignedIn


def administered(request: SignedIn, id: UUID) -> Organization:
    for organization in request.access.administered:
        if organization.id == id:
            return organization
    raise Http404


@require_http_methods(["GET", "HEAD", "POST"])
def invite(request: SignedIn, id: UUID) -> HttpResponse:
    organization = administered(request, id)
    form = InviteForm(sent(request), organization.facilities.order_by("name"), reach="all")
    if form.is_valid():
        with form.showing_problems():
            issued = invitations.invite(form.cleaned_data["email"], organization, **form.terms, by=request.user)
            return show_link(request, issued)
    return render(request, "people/invite.html", {"organization": organization, "form": form})


@require_POST
def resend(request: SignedIn, id: UUID) -> HttpResponse:
    invitation = _theirs(request, id)
    try:
        return show_link(request, invitations.resend(invitation, by=request.user))
    except InputError as error:
        return _refused(request, invitation, error)


@require_POST
def revoke(request: SignedIn, id: UUID) -> HttpResponse:
    invitation = _theirs(request, id)
    try:
        invitations.revoke(invitation, by=request.user)
    except InputError as error:
        return _refused(request, invitation, error)
    messages.success(request, f"The invitation of {invitation.email} no longer works.")
    return redirect(_list_of(invitation))


def show_link(request: SignedIn, issued: Issued) -> HttpResponse:
    """The answer to the POST itself, since a redirect would have to store the link."""
    context = {"issued": issued, "has_mail": bool(settings.MAIL_SERVER), "back": _list_of(issued.invitation)}
    return render(request, "people/invited.html", context)


def _theirs(request: SignedIn, id: UUID) -> Invitation:
    theirs = Q(organization__in=request.access.administered, is_for_first_admin=False)
    if request.user.is_administrator:
        theirs |= Q(organization=None) | Q(is_for_first_admin=True)
    return get_object_or_404(Invitation.objects.filter(theirs), id=id)


def _refused(request: SignedIn, invitation: Invitation, error: InputError) -> HttpResponse:
    for problem in error.problems:
        messages.error(request, f"{problem.message} {problem.remedy}")
    return redirect(_list_of(invitation))


def _list_of(invitation: Invitation) -> str:
    if invitation.agency_id:
        return reverse("agency", args=[invitation.agency_id])
    if invitation.is_for_first_admin:
        return reverse("organization", args=[invitation.organization_id])
    return reverse("people")
