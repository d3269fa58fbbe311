"""Error pages."""

import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from compliance.ledger.files import ChangedFileError, FileStoreError

RETRY_AFTER_SECONDS = 30


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _page(request, 400, "That request could not be read", "Go back, reload the page, and try again.", plain=True)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _page(request, 403, "Your role does not allow this", str(exception) or "An admin can change your role.")


def expired_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    advice = "You may have signed in again since you opened it. Go back, copy what you typed, and reload the page."
    return _page(request, 403, "That form has expired", advice)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _page(
        request, 404, "There is no such page", "Check the address, and that you are signed in as the right person."
    )


def server_error(request: HttpRequest) -> HttpResponse:
    """Django calls it while the error is being handled, whether a view or a middleware raised it."""
    error, is_a_change = sys.exception(), request.method not in ("GET", "HEAD")
    if isinstance(error, FileStoreError):
        advice = f"{error}{' Nothing was saved.' * is_a_change}"
        return _outage(request, "Files are out of reach for now", advice, is_a_change)
    if isinstance(error, OperationalError | InterfaceError):
        advice = "Your change was saved whole or not at all." if is_a_change else "Nothing that was saved is lost."
        return _outage(request, "The database is not answering", advice, is_a_change)
    if isinstance(error, ChangedFileError):
        advice = "It is not the file that was saved, so it is not shown. Ask whoever runs AirLedger to restore it."
        return _page(request, 500, "A stored file is damaged", advice, plain=True)
    advice = (
        "The fault is ours, and it is in the server's log. Check whether your change was saved before you repeat it."
    )
    return _page(request, 500, "Something went wrong", advice, plain=True)


def _outage(request: HttpRequest, title: str, advice: str, is_a_change: bool) -> HttpResponse:
    again = "Reload this page in a minute."
    if is_a_change:
        again = "Keep this page open, and reload it in a minute: your browser then sends what you entered again."
    response = _page(request, 503, title, f"{advice} {again} If this lasts, tell whoever runs AirLedger.", plain=True)
    response["Retry-After"] = RETRY_AFTER_SECONDS
    return response


def _page(request: HttpRequest, status: int, title: str, advice: str, *, plain: bool = False) -> HttpResponse:
    """A `plain` page asks nothing of the database, which may be what failed."""
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": f"{title}.", "problems": []}, status=status)
    context = {"title": title, "advice": advice, "request_id": getattr(request, "id", "") if status >= 500 else ""}
    if plain:
        return HttpResponse(render_to_string("error.html", context), status=status)
    return render(request, "error.html", context, status=status)
