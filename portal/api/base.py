"""What all API views share: paging, and one shape of error."""

from collections.abc import Iterator
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request
from rest_framework.response import Response

from calculations.errors import InputError, refusal
from compliance.ledger.base import StaleEditError


class Pages(PageNumberPagination):
    page_size = 500
    page_size_query_param = "page_size"
    max_page_size = 5000

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any] | None:
        size = request.query_params.get("page_size", "1")
        if not (size.isascii() and size.isdigit() and len(size) < 10 and int(size)):
            raise refusal("That is no size of a page.", f"Give 1 to {self.max_page_size}.", field="page_size")
        if isinstance(queryset, QuerySet):
            # Rows that tie could otherwise change places between two pages.
            queryset = queryset.order_by(*queryset.query.order_by, "id")
        return super().paginate_queryset(queryset, request, view)


def error_response(error: Exception, context: dict[str, Any]) -> Response | None:
    """Every error has `detail`, and `problems` with one entry for each value that is wrong."""
    # DRF's views module reads the settings that name this one.
    from rest_framework.views import exception_handler

    if isinstance(error, InputError):
        problems = [{"field": p.field, "message": f"{p.message} {p.remedy}".strip()} for p in error.problems]
        status = 409 if isinstance(error, StaleEditError) else 400
        return Response({"detail": str(error).strip(), "problems": problems}, status=status)
    if isinstance(error, ValidationError):
        problems = list(_problems(error.detail))
        detail = "\n".join(": ".join(filter(None, problem.values())) for problem in problems)
        return Response({"detail": detail, "problems": problems}, status=400)
    if isinstance(error, Http404):
        error = NotFound("There is nothing at this address.")
    if isinstance(error, PermissionDenied) and not error.args:
        error = PermissionDenied("Your role does not allow this.")
    if response := exception_handler(error, context):
        response.data = {"detail": str(response.data["detail"]), "problems": []}
    return response


def _problems(detail: Any, field: str = "") -> Iterator[dict[str, str]]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            part = f"[{name}]" if isinstance(name, int) else "" if name == "non_field_errors" else f".{name}"
            yield from _problems(inner, f"{field}{part}".removeprefix("."))
    elif isinstance(detail, list):
        for inner in detail:
            yield from _problems(inner, field)
    else:
        yield {"field": field, "message": str(detail)}
