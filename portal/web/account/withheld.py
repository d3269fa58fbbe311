"""Leads someone to their second factor when an organization of theirs waits for it."""

from typing import Any
from urllib.parse import urlencode

from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import reverse

from portal.web.account.idle import is_for_a_page


def instead_of(request: Any, response: HttpResponse) -> HttpResponse:
    """`Access` has already hidden the organization. This only explains why a page is missing."""
    has_nothing = request.path == "/" and not (request.access.memberships or request.access.agencies)
    if request.path.startswith("/api/") or not (has_nothing or response.status_code == 404):
        return response
    if not is_for_a_page(request):
        # The queue of a round keeps an entry that gets this answer, and sends it again later.
        return JsonResponse({}, status=401)
    return redirect(f"{reverse('second_step')}?{urlencode({'next': request.get_full_path()})}")
