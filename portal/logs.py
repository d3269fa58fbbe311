"""Log lines, as text or as JSON. Neither holds a secret: an address is logged as its route."""

import json
import logging
import re
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from django.http import HttpRequest
from django.urls import Resolver404, resolve

from compliance.ledger.logs import noted

_HIDDEN = (
    (re.compile(r"(?<=://)[^/\s]*@"), "***@"),
    # PostgreSQL quotes the values that it refuses, and waitress the address that it failed at.
    (re.compile(r"(DETAIL: |while serving ).*"), r"\1***"),
)


def configuration(*, production: bool) -> dict[str, Any]:
    ours = {"level": "INFO" if production else "WARNING"}
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"lines": {"()": JsonLines if production else TextLines}},
        "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "lines"}},
        "root": {"handlers": ["console"], "level": "WARNING"},
        "loggers": {
            "django": {"handlers": [], "level": "ERROR"},
            "waitress.queue": {"level": "ERROR"},
            "portal": ours,
            "compliance": ours,
        },
    }


def route_of(request: HttpRequest) -> str:
    """Only a facility's slug and records' ids are filled in, so a new kind of secret link is hidden from the start."""
    try:
        match = request.resolver_match or resolve(request.path_info)
    except Resolver404:
        return "(no route)"
    route = f"/{match.route}"
    for name, value in match.kwargs.items():
        if name == "slug" or (name == "id" and isinstance(value, UUID)):
            route = re.sub(rf"<\w+:{name}>", str(value).replace("\\", ""), route)
    return route


class TextLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        fields = _fields_of(record)
        start = "{} {} {}: {}".format(*(fields.pop(name) for name in ("time", "level", "logger", "message")))
        trace = fields.pop("exception", "")
        return f"{' '.join([start, *(f'{name}={value}' for name, value in fields.items())])}\n{trace}".rstrip()


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return json.dumps(_fields_of(record), default=str)


def _fields_of(record: logging.LogRecord) -> dict[str, Any]:
    texts, about = {"message": record.getMessage()}, dict(noted())
    if record.exc_info:
        texts["exception"] = logging.Formatter().formatException(record.exc_info)
    if isinstance(request := getattr(record, "request", None), HttpRequest):
        # Django logs a failed response after the middleware has returned.
        about |= {"request_id": request.id} if hasattr(request, "id") else {}
        if request.path != "/":
            texts = {name: text.replace(request.path, route_of(request)) for name, text in texts.items()}
    for pattern, shown in _HIDDEN:
        texts = {name: pattern.sub(shown, text) for name, text in texts.items()}
    time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
    start = {"time": time, "level": record.levelname, "logger": record.name}
    return start | texts | about | getattr(record, "fields", {})
