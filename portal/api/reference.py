"""The OpenAPI description as a page. It needs no script, so it keeps the content policy."""

from collections import defaultdict
from functools import cache
from typing import Any, NamedTuple

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator

from portal.api.schema import ERRORS, WRITE_ERRORS

Schema = dict[str, Any]


class Row(NamedTuple):
    name: str
    type: str
    is_required: bool
    about: str


@login_not_required
@require_safe
def page(request: HttpRequest) -> HttpResponse:
    return render(
        request, "api/reference.html", {"groups": _groups(), "errors": sorted((ERRORS | WRITE_ERRORS).items())}
    )


@cache
def _groups() -> list[tuple[str, list[Schema]]]:
    description, groups = SchemaGenerator().get_schema(public=True), defaultdict(list)  # type: ignore[no-untyped-call]
    shapes = description["components"]["schemas"]
    for address, operations in description["paths"].items():
        for method, operation in operations.items():
            status, answer = min(operation["responses"].items())
            parameters = (one for one in operation.get("parameters", ()) if one["in"] == "query")
            query: Schema = {
                "properties": {p["name"]: p["schema"] | {"description": p.get("description")} for p in parameters}
            }
            query["required"] = [one["name"] for one in operation.get("parameters", ()) if one.get("required")]
            tables = {
                "Query": _rows(query, shapes),
                "Body": _rows(_content(operation.get("requestBody", {})), shapes),
                "Answer": [row._replace(is_required=False) for row in _rows(_content(answer), shapes)],
            }
            groups[operation["tags"][0]].append(
                {
                    "method": method.upper(),
                    "address": address.removeprefix("/api/v1/"),
                    "about": _plain(operation.get("description")),
                    "status": status,
                    "tables": [(title, rows) for title, rows in tables.items() if rows],
                }
            )
    return sorted(groups.items())


def _content(part: Schema) -> Schema:
    return next((one["schema"] for one in part.get("content", {}).values()), {})


def _resolved(schema: Schema, shapes: Schema) -> Schema:
    inner = schema.get("allOf", [schema])[0]
    return {**(shapes[inner["$ref"].rpartition("/")[2]] if "$ref" in inner else inner), **schema}


def _rows(schema: Schema, shapes: Schema, prefix: str = "") -> list[Row]:
    """A row for each field, and after it those of its parts."""
    schema, rows = _resolved(schema, shapes), []
    if "items" in schema:
        return _rows(schema["items"], shapes, f"{prefix}[]")
    if isinstance(values := schema.get("additionalProperties"), dict) and values:
        return _rows(values, shapes, f"{prefix}.*")
    for name, field in schema.get("properties", {}).items():
        place, field = f"{prefix}.{name}".removeprefix("."), _resolved(field, shapes)
        rows.append(
            Row(place, _type(field, shapes), name in schema.get("required", ()), _plain(field.get("description")))
        )
        rows += _rows(field, shapes, place)
    return rows


def _type(field: Schema, shapes: Schema) -> str:
    if "items" in field:
        words = f"list of {_type(_resolved(field['items'], shapes), shapes)}"
    else:
        words = ", ".join(filter(None, field.get("enum", ()))) or field.get("format") or field.get("type", "any")
    words += f", like {field['example']}" if "example" in field else ""
    return words + " or null" * bool(field.get("nullable"))


def _plain(words: str | None) -> str:
    return (words or "").replace("`", "")
