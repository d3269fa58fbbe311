"""Ends a sign-in that nobody has used for a while, or whose authenticator app was reset.

The time of the last use is in a signed cookie, so that reading a page never waits to write to the database.
"""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib.auth import SESSION_KEY, logout
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from portal.web.account import session, unsent

_COOKIE = "active"
Respond = Callable[[HttpRequest], HttpResponse]


def idle_middleware(get_response: Respond) -> Respond:
    def respond(request: Any) -> HttpResponse:
        if (user := request.user).is_authenticated and session.is_from_a_lost_app(request, user):
            logout(request)
        elif user.is_authenticated and _is_idle(request):
            logout(request)
            unsent.note_timeout(request, user)
        response = get_response(request)
        # Not `request.user`, which a token sets too.
        if SESSION_KEY not in request.session:
            is_turned_away = response.get("Location", "").startswith(settings.LOGIN_URL)
            if request.method == "POST" and is_turned_away and is_for_a_page(request):
                unsent.keep(request)
        elif request.method == "POST" and response.status_code < 400:
            unsent.forget_if_sent(request)
            _note_use(request, response)
        elif is_for_a_page(request):
            _note_use(request, response)
        return response

    return respond


def is_for_a_page(request: HttpRequest) -> bool:
    """As against what a page's script asks for by itself."""
    return "HX-Request" not in request.headers and "text/html" in request.headers.get("Accept", "text/html")


def _is_idle(request: HttpRequest) -> bool:
    began = session.began(request)
    used = float(request.get_signed_cookie(_COOKIE, "", salt=began.isoformat()) or began.timestamp())
    return bool(timezone.now().timestamp() - used >= settings.IDLE_TIMEOUT.total_seconds())


def _note_use(request: HttpRequest, response: HttpResponse) -> None:
    response.set_signed_cookie(
        _COOKIE,
        str(timezone.now().timestamp()),
        salt=session.began(request).isoformat(),
        httponly=True,
        samesite="Lax",
        secure=settings.SESSION_COOKIE_SECURE,
    )
