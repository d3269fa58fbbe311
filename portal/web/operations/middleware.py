"""Middleware that comes before the host, the scheme and the session are looked at."""

import logging
import time
from collections.abc import Callable
from typing import Any
from uuid import uuid4

from django.http import HttpRequest, HttpResponse

from compliance.ledger.logs import noting
from portal.logs import route_of
from portal.web.operations.health import healthz, readyz

View = Callable[[HttpRequest], HttpResponse]
_PROBES = {"/healthz": healthz, "/readyz": readyz}
logger = logging.getLogger("portal.requests")


def answering_probes(get_response: View) -> View:
    """A load balancer asks by IP address and over plain HTTP, which the middleware further in turns away."""
    return lambda request: _PROBES.get(request.path_info, get_response)(request)


def logging_requests(get_response: View) -> View:
    def respond(request: Any) -> HttpResponse:
        request.id, began = uuid4().hex[:16], time.monotonic()
        with noting(request_id=request.id):
            response = get_response(request)
            response["X-Request-ID"] = request.id
            if logger.isEnabledFor(logging.INFO):
                fields = {"method": request.method, "route": route_of(request), "status": response.status_code}
                fields |= {"ms": round((time.monotonic() - began) * 1000), "client": request.META.get("REMOTE_ADDR")}
                if token := getattr(request, "token", None):
                    fields |= {"user_id": token.user_id, "token_id": token.id}
                elif access := getattr(request, "access", None):
                    fields["user_id"] = access.user.id
                logger.info("Answered a request.", extra={"fields": fields})
        return response

    return respond
