"""JSON that reads only one way, and that any database can hold."""

import json
from collections.abc import Mapping
from decimal import Decimal
from typing import IO, Any

from rest_framework.exceptions import APIException, ParseError
from rest_framework.parsers import BaseParser

LARGEST_BODY = 50_000_000


class TooLarge(APIException):
    status_code = 413
    default_detail = f"The body is larger than {LARGEST_BODY // 1_000_000} MB."


class StrictJson(BaseParser):
    media_type = "application/json"

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        if len(content := stream.read(LARGEST_BODY + 1)) > LARGEST_BODY:
            raise TooLarge
        try:
            body = json.loads(content, parse_float=Decimal, parse_constant=_no_number, object_pairs_hook=_object)
            _check_texts(body)
        except (ArithmeticError, RecursionError):
            raise ParseError("The body is nested too deeply, or holds too large a number.") from None
        except ValueError as error:
            raise ParseError(f"The body cannot be read as JSON: {error}") from None
        if not isinstance(body, dict):
            raise ParseError('The body must be a JSON object, like {"reason": "…"}.')
        return body


def _no_number(word: str) -> None:
    raise ValueError(f"{word} is no number.")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("an object has a field twice.")
    return found


def _check_texts(value: Any, depth: int = 0) -> None:
    if depth > 20:
        raise RecursionError
    if isinstance(value, str):
        if b"\0" in value.encode():
            raise ValueError("a text holds a null character.")
    elif isinstance(value, dict | list):
        for inner in [*value, *value.values()] if isinstance(value, dict) else value:
            _check_texts(inner, depth + 1)
