"""The page behind an invitation's link. For the link that the inviter sees, it is the same for every address."""

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from compliance import joining, passwords
from compliance.accounts.invitations import Opened, open_link
from compliance.accounts.models import User
from portal.web.account import limits, session
from portal.web.forms import Form, sent
from portal.web.installation.forms import AccountForm, DisplacingForm, RenewingForm


@login_not_required
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
@limits.by_address("invitations", 30)
def invitation(request: HttpRequest, secret: str) -> HttpResponse:
    if (opened := open_link(secret)) is None:
        advice = "It was used, revoked or replaced, or it expired. If you accepted it, sign in. If not, ask again."
        return render(request, "error.html", {"title": "This invitation no longer works", "advice": advice}, status=404)
    if isinstance(request.user, User):
        return _as_signed_in(request, opened, request.user)
    return _as_new(request, opened)


def _as_new(request: HttpRequest, opened: Opened) -> HttpResponse:
    is_taken = joining.displaceable(opened) is not None
    form = (DisplacingForm if is_taken else AccountForm)(sent(request))
    if form.is_valid():
        given = form.cleaned_data
        with form.showing_problems():
            user = joining.join_as_new(opened, given["name"], given["password"], displace=is_taken)
            return session.begin(request, user, "from an invitation", _welcome(request, opened))
    context = {"invitation": opened.invitation, "form": form, "is_taken": is_taken}
    return render(request, "people/join_as_new.html", context)


def _as_signed_in(request: HttpRequest, opened: Opened, user: User) -> HttpResponse:
    is_theirs = user.email == opened.invitation.email
    renews = is_theirs and joining.must_renew_password(user, opened.invitation)
    form = (RenewingForm if renews else Form)(sent(request))
    if form.is_valid():
        with form.showing_problems():
            if renews:
                passwords.check(user, form.cleaned_data["present"], field="present")
            joining.join(opened, user, new_password=form.cleaned_data.get("password", ""))
            update_session_auth_hash(request, user)
            # They may have left that organization earlier in this sign-in.
            session.restart(request)
            return redirect(_welcome(request, opened))
    context = {"invitation": opened.invitation, "form": form, "is_theirs": is_theirs, "renews": renews}
    return render(request, "people/join.html", context)


def _welcome(request: HttpRequest, opened: Opened) -> str:
    messages.success(request, f"You have joined {opened.invitation.body}.")
    return reverse("queue" if opened.invitation.agency_id else "home")
