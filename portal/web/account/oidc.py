"""Single sign-on. allauth speaks the protocol, and who gets in is decided here."""

import logging
from typing import Any
from urllib.parse import urlsplit

from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter, get_adapter
from allauth.socialaccount.providers.openid_connect import views
from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from compliance import joining
from compliance.accounts.invitations import mailed_link
from portal.web.account import session

# The requests library's errors are OSErrors. The others come of an answer that is not a provider's.
_PROVIDER_FAULTS = (OSError, KeyError, ValueError)
logger = logging.getLogger(__name__)


@login_not_required
@never_cache
@require_safe
def start(request: HttpRequest) -> HttpResponse:
    """Reached by a link, since a form may not lead to another site."""
    if not settings.SOCIALACCOUNT_PROVIDERS:
        raise Http404
    onward = session.local(request.GET.get("next", ""))
    try:
        response: HttpResponse = get_adapter().get_provider(request, "oidc").redirect(request, "login", onward)
    except ImmediateHttpResponse as answer:
        response = answer.response
    except _PROVIDER_FAULTS as error:
        return _failed(request, error)
    return response


@login_not_required
@never_cache
@require_safe
def callback(request: HttpRequest, provider_id: str) -> HttpResponse:
    try:
        response: HttpResponse = views.callback(request, provider_id)
    except _PROVIDER_FAULTS as error:
        return _failed(request, error)
    return response


class Adapter(DefaultSocialAccountAdapter):  # type: ignore[misc]
    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        """It always answers, so allauth never makes or links an account."""
        raise ImmediateHttpResponse(_arrive(request, sociallogin))

    def on_authentication_error(self, request: HttpRequest, provider: Any, **what: Any) -> None:
        raise ImmediateHttpResponse(_failed(request, what.get("exception")))


def _arrive(request: HttpRequest, sociallogin: Any) -> HttpResponse:
    given = sociallogin.account.extra_data
    if "id_token" not in given or given["id_token"].get("sub") != given["userinfo"].get("sub"):
        return _failed(request, ValueError("the ID token is missing, or is about someone else"))
    # Some providers put the claims in only one of the two.
    claims = given["userinfo"] if "email_verified" in given["userinfo"] else given["id_token"]
    email, name = str(claims.get("email", "")), str(claims.get("name", ""))
    # Outside ASCII, lower case could turn one address into another.
    if claims.get("email_verified") not in (True, "true") or not (email.isascii() and email.isprintable()):
        advice = "Your provider did not vouch for your e-mail address. Verify it there, or sign in with a password."
        return _refused(request, advice)
    if (found := joining.vouched_for(email.lower(), name if name.isprintable() else "")) is None:
        return _refused(request, f"{email} has no account or invitation here. Ask an admin to invite that address.")
    user, invitation = found
    onward = sociallogin.state.get("next", "/")
    if invitation and not user.memberships.exists():
        onward = urlsplit(mailed_link(invitation)).path
    return session.begin(request, user, "by single sign-on", onward)


def _failed(request: HttpRequest, error: Exception | None) -> HttpResponse:
    if error:
        logger.warning("Single sign-on failed: %r", error)
    return _refused(request, "It was canceled, took too long, or the provider did not answer. Try again.")


def _refused(request: HttpRequest, advice: str) -> HttpResponse:
    return render(request, "error.html", {"title": "Single sign-on did not let you in", "advice": advice}, status=403)
