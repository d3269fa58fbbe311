"""An empty installation gets its administrator: whoever can read the server's output or its data folder."""

import secrets
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.crypto import constant_time_compare
from django.utils.deprecation import MiddlewareMixin
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods
from filelock import FileLock

from compliance.accounts.installation import awaits_first_run, create_first_administrator
from portal.web.account import session
from portal.web.forms import sent
from portal.web.installation.forms import FirstRunForm

CODE_FILE = "setup-code"


class FirstRunMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, *_: Any) -> HttpResponse | None:
        is_a_way_in = request.resolver_match and request.resolver_match.view_name in ("home", "account_login")
        if is_a_way_in and not request.user.is_authenticated and awaits_first_run():
            return redirect("first_run")
        return None


def setup_code() -> str:
    """Made on first use, and kept in the home so that every web process has the same."""
    file = Path(settings.HOME, CODE_FILE)
    with FileLock(f"{file}.lock"):
        file.touch(mode=0o600)
        if not file.read_text().strip():
            file.write_text(f"{secrets.token_hex(16)}\n")
        return file.read_text().strip()


def first_run_link() -> str:
    return f"{settings.SITE_URL}{reverse('first_run')}?code={setup_code()}"


@login_not_required
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def first_run(request: HttpRequest) -> HttpResponse:
    if settings.DEMO:
        raise Http404
    if not awaits_first_run():
        return redirect("account_login")
    form = FirstRunForm(sent(request), initial={"code": request.GET.get("code", "")})
    has_code = constant_time_compare((form["code"].value() or "").strip(), setup_code())
    if form.is_bound and not has_code and not form.has_error("code"):
        form.add_error("code", "That is not this installation's code. Copy it again, whole.")
    if form.is_valid():
        given = form.cleaned_data
        with form.showing_problems():
            user = create_first_administrator(given["email"], given["name"], given["password"])
            Path(settings.HOME, CODE_FILE).unlink(missing_ok=True)
            return session.begin(request, user, "at the first run", reverse("organization_new"))
    return render(request, "installation/first_run.html", {"form": form, "has_code": has_code, "file": CODE_FILE})
