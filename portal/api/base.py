"""What all API views share: paging, and one shape of error."""

from collections.abc import Iterator
from typing import Any

from django.http import Http404
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.pagination import PageNumberPagination
from rest_framework.response import Response

from calculations.errors import InputError


class Pages(PageNumberPagination):
    page_size = 500
    page_size_query_param = "page_size"
    max_page_size = 5000


def error_response(error: Exception, context: dict[str, Any]) -> Response | None:
    """Every error has `detail`. Bad input also has `problems`, each with its field."""
    # DRF's views module reads the settings that name this one.
    from rest_framework.views import exception_handler

    if isinstance(error, InputError):
        problems = [{"field": p.field, "message": f"{p.message} {p.remedy}"} for p in error.problems]
        return Response({"detail": str(error), "problems": problems}, status=400)
    if isinstance(error, ValidationError):
        problems = list(_problems(error.detail))
        detail = "\n".join(f"{problem['field']}: {problem['message']}" for problem in problems)
        return Response({"detail": detail, "problems": problems}, status=400)
    if isinstance(error, Http404):
        error = NotFound("There is nothing at this address.")
    return exception_handler(error, context)


def _problems(detail: Any, field: str = "") -> Iterator[dict[str, str]]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _problems(inner, name)
    elif isinstance(detail, list):
        for inner in detail:
            yield from _problems(inner, field)
    else:
        yield {"field": field, "message": str(detail)}
