from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_safe

from compliance.accounts.second_factor import is_enrolled
from compliance.obligations import feeds
from portal.web.tenancy import SignedIn


@require_http_methods(["GET", "HEAD", "POST"])
def feed_settings(request: SignedIn) -> HttpResponse:
    if not request.access.memberships:
        raise Http404
    address = ""
    if (deed := request.POST.get("do")) == "revoke":
        feeds.revoke_feed(request.user)
        messages.success(request, "The address is revoked.")
        return redirect("feed_settings")
    if deed == "open":
        # A feed shows all that its owner may see, so a sign-in that sees less must not make one.
        if request.access.is_outdated or (request.access.withheld and is_enrolled(request.user)):
            messages.error(request, "Your access has changed since you signed in. Sign out and sign in again first.")
            return redirect("feed_settings")
        secret = feeds.open_feed(request.user, only_own="only_own" in request.POST)
        address = settings.SITE_URL + reverse("feed", args=[secret])
    return render(request, "calendar/feed.html", {"feed": feeds.feed_of(request.user), "address": address})


@login_not_required
@require_safe
def feed(request: HttpRequest, secret: str) -> HttpResponse:
    if (content := feeds.calendar_at(secret)) is None:
        raise Http404
    return HttpResponse(content, "text/calendar; charset=utf-8", headers={"Cache-Control": "private, no-store"})
