"""Signing in by password, and the code that follows."""

from datetime import timedelta

from django.conf import settings
from django.contrib.auth import authenticate
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from compliance.accounts import second_factor, trail, tries
from compliance.accounts.models import User
from compliance.accounts.tries import Limit, TooManyTriesError
from portal.web.account import limits, session, unsent
from portal.web.account.forms import CodeForm, SignInForm
from portal.web.forms import sent


@login_not_required
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def sign_in(request: HttpRequest) -> HttpResponse:
    onward = session.local(request.POST.get("next") or request.GET.get("next", ""))
    if request.user.is_authenticated:
        return redirect(onward)
    form, refusal = SignInForm(sent(request)), None
    if form.is_valid():
        email = form.cleaned_data["login"].lower()
        try:
            if user := _holder(request, email, form.cleaned_data["password"]):
                return session.begin(request, user, "with a password", onward)
            form.add_error(None, "The e-mail address or the password is wrong. Check both, and try again.")
            _note_failure(request, email, "sign_in.failed", "A wrong password was given for {}")
        except TooManyTriesError as error:
            refusal = error
            form.add_error(None, f"There were too many tries. {error.problems[0].remedy} Or reset your password.")
            _note_failure(request, email, "sign_in.paused", "Paused sign-ins as {} after too many wrong passwords")
    providers = settings.SOCIALACCOUNT_PROVIDERS.get("openid_connect", {}).get("APPS", [])
    context = {"form": form, "onward": onward, "providers": [provider["name"] for provider in providers]}
    context |= {"has_timed_out": unsent.has_timed_out(request), "is_kept": unsent.is_kept(request)}
    response = render(request, "account/login.html", context)
    return limits.refused(response, refusal) if refusal else response


def _holder(request: HttpRequest, email: str, password: str) -> User | None:
    tries.count(*(counted := limits.on_passwords(request, email)))
    if user := authenticate(request, email=email, password=password):
        tries.take_back(*counted)
    return user


def _note_failure(request: HttpRequest, email: str, action: str, summary: str) -> None:
    """Once an hour, since a stranger can cause it and a chain is forever."""
    is_first = tries.allows(Limit(f"{action} of {email}", 1, timedelta(hours=1)))
    if is_first and (user := User.objects.filter(email=email, is_demo=False).first()):
        trail.note(user, None, action, summary.format(user.signature), address=session.address_of(request))


@login_not_required
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
@limits.by_address("codes", 50)
def second_step(request: HttpRequest) -> HttpResponse:
    """Also for someone who signed in before they had an app, and now needs it."""
    if waiting := session.awaiting_code(request):
        user, how, onward = waiting
    elif isinstance(request.user, User) and second_factor.is_enrolled(request.user):
        user, how, onward = request.user, "again", request.GET.get("next", "")
    elif request.user.is_authenticated:
        return redirect(f"{reverse('signing_code')}?{request.GET.urlencode()}")
    else:
        return redirect_to_login("/")
    form = CodeForm(sent(request))
    if form.is_valid():
        with form.showing_problems():
            second_factor.confirm(user, form.cleaned_data["code"])
            response = session.finish(request, user, f"{how}, and a code", onward) if waiting else None
            session.note_code(request, user)
            return response or redirect(session.local(onward))
        _note_failure(request, user.email, "sign_in.wrong_code", "A wrong code was given for {}")
    return render(request, "account/second_step.html", {"form": form, "email": user.email})
