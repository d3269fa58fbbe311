"""Error pages, and the sign of life."""

from django.contrib.auth.decorators import login_not_required
from django.db import connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.views.decorators.http import require_safe


@login_not_required
@require_safe
def healthz(request: HttpRequest) -> HttpResponse:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
    return JsonResponse({"status": "ok"})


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
    advice = (
        "The fault is ours, and it is in the server's log. Check whether your change was saved before you repeat it."
    )
    return _page(request, 500, "Something went wrong", advice, plain=True)


def _page(request: HttpRequest, status: int, title: str, advice: str, *, plain: bool = False) -> HttpResponse:
    """A `plain` page asks nothing of the database, which may be what failed."""
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": f"{title}."}, status=status)
    context = {"title": title, "advice": advice}
    if plain:
        return HttpResponse(render_to_string("error.html", context), status=status)
    return render(request, "error.html", context, status=status)
