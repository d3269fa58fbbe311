"""A forgotten password, and changing one."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from compliance import passwords
from compliance.accounts import reset_links, second_factor, tries
from compliance.accounts.tries import TooManyTriesError
from portal.web.account import limits, session
from portal.web.account.forms import ChangeForm, ResetForm
from portal.web.forms import sent
from portal.web.installation.forms import AddressForm
from portal.web.tenancy import SignedIn


@login_not_required
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def forgotten(request: HttpRequest) -> HttpResponse:
    form = AddressForm(sent(request), initial={"email": getattr(request.user, "email", "")})
    context = {"form": form, "has_mail": bool(settings.MAIL_SERVER)}
    if form.is_valid():
        try:
            tries.count(limits.on_reset_mail(request))
        except TooManyTriesError as error:
            return limits.refused(render(request, "429.html", {"advice": error.problems[0].remedy}), error)
        passwords.ask_for_reset(form.cleaned_data["email"].lower())
        return render(request, "account/reset_asked.html", context)
    return render(request, "account/forgotten.html", context)


@login_not_required
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
@limits.by_address("reset links", 30)
def new_password(request: HttpRequest, secret: str) -> HttpResponse:
    if (link := reset_links.opened(secret)) is None:
        advice = "It was used, or is over an hour old. Ask for another from the sign-in page."
        return render(request, "error.html", {"title": "This link no longer works", "advice": advice}, status=404)
    form = ResetForm(sent(request), needs_code=second_factor.guards_sign_in(link.user))
    if form.is_valid():
        with form.showing_problems():
            passwords.reset(link, form.cleaned_data["password"], form.cleaned_data.get("code", ""))
            logout(request)
            messages.success(request, "Your new password is set. Sign in with it.")
            session.know_browser(response := redirect("account_login"), link.user.email)
            return response
    return render(request, "account/new_password.html", {"form": form, "owner": link.user})


@require_http_methods(["GET", "HEAD", "POST"])
def change(request: SignedIn) -> HttpResponse:
    if not request.user.has_usable_password():
        return redirect("password_forgotten")
    form = ChangeForm(sent(request))
    if form.is_valid():
        with form.showing_problems():
            passwords.change(request.user, form.cleaned_data["oldpassword"], form.cleaned_data["password1"])
            update_session_auth_hash(request, request.user)
            messages.success(request, "Your password is changed, and your other sign-ins have ended.")
            return redirect("home")
    return render(request, "account/password_change.html", {"form": form})
