"""What the OpenAPI description says of every operation."""

from typing import Any

_TEXT = {"type": "string"}
_PROBLEM = {
    "type": "object",
    "properties": {"field": _TEXT | {"description": "Empty if it is about the whole request."}, "message": _TEXT},
    "required": ["field", "message"],
}
_ERROR = {
    "type": "object",
    "description": "Every error has this shape.",
    "properties": {"detail": _TEXT, "problems": {"type": "array", "items": {"$ref": "#/components/schemas/Problem"}}},
    "required": ["detail", "problems"],
}
ERRORS = {
    "400": "A value is wrong, or the records do not allow it. Nothing was stored.",
    "401": "The token is missing or not valid.",
    "403": "The role or the token does not allow it.",
    "404": "It does not exist, or lies outside the token's reach.",
    "429": "Too many requests. Retry-After gives the seconds to wait.",
    "503": "It cannot be done just now.",
}
WRITE_ERRORS = {
    "409": "It has changed since you read it. Nothing was stored.",
    "413": "The body is too large.",
    "415": "The body has another media type.",
}


def with_errors(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    schemas = result["components"]["schemas"]
    for name, schema in schemas.items():
        if name.endswith("Request"):
            schema["additionalProperties"] = False
    schemas.update(Error=_ERROR, Problem=_PROBLEM)
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
    result["components"]["responses"] = {
        f"Error{status}": {"description": words, "content": content}
        for status, words in (ERRORS | WRITE_ERRORS).items()
    }
    for operations in result["paths"].values():
        for method, operation in operations.items():
            for status in sorted(ERRORS if method == "get" else ERRORS | WRITE_ERRORS):
                operation["responses"][status] = {"$ref": f"#/components/responses/Error{status}"}
    return result
