"""What makes Today an app. Neither file says anything about a facility, so both are open to all."""

from pathlib import Path

from django.contrib.auth.decorators import login_not_required
from django.contrib.staticfiles import finders
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.templatetags.static import static
from django.views.decorators.http import require_safe


@login_not_required
@require_safe
def worker(request: HttpRequest, slug: str) -> HttpResponse:
    """A service worker governs only the folder from which it is served."""
    script = Path(str(finders.find("airledger/rounds-worker.js"))).read_bytes()
    return HttpResponse(script, "text/javascript", headers={"Cache-Control": "no-cache"})


@login_not_required
@require_safe
def manifest(request: HttpRequest, slug: str) -> HttpResponse:
    app = {
        "name": "AirLedger rounds",
        "short_name": "Rounds",
        "start_url": "./",
        "scope": "./",
        "display": "standalone",
        "background_color": "#f3f6f6",
        "theme_color": "#12323b",
        "icons": [{"src": static("airledger/mark.png"), "sizes": "512x512", "type": "image/png"}],
    }
    return JsonResponse(app, content_type="application/manifest+json")
