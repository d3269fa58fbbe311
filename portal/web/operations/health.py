"""Signs of life, for anyone to ask. They say nothing of any tenant, not even a count."""

from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from compliance.ledger import jobs
from portal.tasks import broker_answers


@login_not_required
@never_cache
@require_safe
def healthz(request: HttpRequest) -> HttpResponse:
    """It asks nothing of the database, since restarting this process would not mend that."""
    return JsonResponse({"status": "ok"})


@login_not_required
@never_cache
@require_safe
def readyz(request: HttpRequest) -> HttpResponse:
    try:
        checks = {"database": "ok", "jobs": "late" if jobs.is_behind() else "ok"}
        checks["scheduler"] = "late" if jobs.has_fallen_silent() else "ok"
    except Error:
        checks = {"database": "down", "jobs": "unknown", "scheduler": "unknown"}
    checks["broker"] = "ok" if broker_answers() else "down"
    is_ready = set(checks.values()) == {"ok"}
    return JsonResponse({"status": "ok" if is_ready else "failing", **checks}, status=200 if is_ready else 503)
