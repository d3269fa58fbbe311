"""What a sign-in knows of itself, and the one way into it."""

import secrets
from datetime import datetime, timedelta
from ipaddress import ip_network

from django.conf import settings
from django.contrib.auth import login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme

from compliance.accounts import second_factor, trail
from compliance.accounts.access import Access
from compliance.accounts.models import SecondFactor, User
from portal.web.account import unsent

CODE_WAITS = timedelta(minutes=10)
_BEGAN, _FACTOR, _WAITING = "began", "second_factor", "awaits_code"
_KNOWN_COOKIE, _KNOWN_FOR = "known", timedelta(days=365)


def begin(request: HttpRequest, user: User, how: str, onward: str) -> HttpResponse:
    """Whoever has an app is not signed in until they give its code."""
    if not second_factor.guards_sign_in(user):
        return finish(request, user, how, onward)
    waiting = {"user": str(user.id), "hash": user.get_session_auth_hash(), "how": how, "onward": onward}
    request.session.cycle_key()
    request.session[_WAITING] = waiting | {"until": (timezone.now() + CODE_WAITS).timestamp()}
    return redirect("second_step")


def awaiting_code(request: HttpRequest) -> tuple[User, str, str] | None:
    """Who, how they began, and where they were going."""
    waiting = request.session.get(_WAITING)
    if waiting is None or waiting["until"] <= timezone.now().timestamp():
        return None
    user = User.objects.get(id=waiting["user"])
    is_valid = user.may_sign_in and user.get_session_auth_hash() == waiting["hash"]
    return (user, waiting["how"], waiting["onward"]) if is_valid else None


def finish(request: HttpRequest, user: User, how: str, onward: str) -> HttpResponse:
    login(request, user)
    for stale in (_WAITING, _FACTOR):
        request.session.pop(stale, None)
    restart(request)
    if not user.is_demo:
        trail.note(user, user, "sign_in.succeeded", f"{user.signature} signed in {how}", address=address_of(request))
    response = redirect("unsent" if unsent.claim(request, user) else local(onward))
    know_browser(response, user.email)
    return response


def restart(request: HttpRequest) -> None:
    request.session[_BEGAN] = timezone.now().isoformat()


def began(request: HttpRequest) -> datetime:
    if _BEGAN not in request.session:
        restart(request)
    return datetime.fromisoformat(request.session[_BEGAN])


def note_code(request: HttpRequest, user: User) -> None:
    factor = second_factor.factor_of(user)
    request.session.cycle_key()
    request.session[_FACTOR] = factor and str(factor.id)


def is_from_a_lost_app(request: HttpRequest, user: User) -> bool:
    """The phone that was lost may itself be signed in."""
    passed = request.session.get(_FACTOR)
    return passed is not None and not SecondFactor.objects.filter(id=passed, user=user).exists()


def access_of(request: HttpRequest, user: User) -> Access:
    return Access(user, since=began(request), has_second_factor=bool(request.session.get(_FACTOR)))


def local(onward: str) -> str:
    is_ours = onward.startswith("/") and onward.isprintable() and url_has_allowed_host_and_scheme(onward, None)
    return onward if is_ours else "/"


def address_of(request: HttpRequest) -> str:
    """One IPv6 connection has a whole /64 to choose from."""
    address: str = request.META.get("REMOTE_ADDR", "")
    try:
        return str(ip_network(f"{address}/64", strict=False)) if ":" in address and "." not in address else address
    except ValueError:
        return address


def know_browser(response: HttpResponse, email: str) -> None:
    response.set_signed_cookie(
        _KNOWN_COOKIE,
        secrets.token_hex(16),
        salt=email,
        max_age=_KNOWN_FOR,
        path="/accounts/",
        httponly=True,
        samesite="Lax",
        secure=settings.SESSION_COOKIE_SECURE,
    )


def known_browser(request: HttpRequest, email: str) -> str | None:
    """Its name, if this person was the last to sign in or to reset a password in it."""
    return request.get_signed_cookie(_KNOWN_COOKIE, None, salt=email, max_age=_KNOWN_FOR)
