"""A form that was sent after the sign-in had timed out is kept, for the same person to send again."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from compliance.accounts.models import User

_OWNER, _FORM = "timed_out", "unsent"
_NEVER_KEPT = ("csrfmiddlewaretoken", "password", "code", "pin")


def note_timeout(request: HttpRequest, user: User) -> None:
    request.session[_OWNER] = str(user.id)


def has_timed_out(request: HttpRequest) -> bool:
    return _OWNER in request.session


def is_kept(request: HttpRequest) -> bool:
    return _FORM in request.session


def keep(request: HttpRequest) -> None:
    """Only once the form has passed the check against forgery."""
    if has_timed_out(request) and not request.path.startswith(("/accounts/", "//")):
        fields = [(name, one) for name, values in request.POST.lists() if name not in _NEVER_KEPT for one in values]
        files = [file.name for name in request.FILES for file in request.FILES.getlist(name)]
        request.session[_FORM] = {"action": request.get_full_path(), "fields": fields, "files": files}


def claim(request: HttpRequest, user: User) -> bool:
    if request.session.pop(_OWNER, None) != str(user.id):
        request.session.pop(_FORM, None)
    return is_kept(request)


@require_http_methods(["GET", "HEAD", "POST"])
def unsent(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        request.session.pop(_FORM, None)
    return render(request, "account/unsent.html", request.session[_FORM]) if is_kept(request) else redirect("home")


def forget_if_sent(request: HttpRequest) -> None:
    if is_kept(request) and request.session[_FORM]["action"] == request.get_full_path():
        del request.session[_FORM]
