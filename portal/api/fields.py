"""The fields of bodies. Nothing is guessed: a value of another type and an unknown field are refused."""

import re
from base64 import b64decode
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.serializers import ValidationError

from calculations.clock import FIRST_YEAR, LAST_YEAR, Month
from calculations.errors import InputError, suggestion
from calculations.numbers import parse_number
from portal.web.forms import LONGEST_TEXT

Field = serializers.Field[Any, Any, Any, Any]
Shape = type[serializers.Serializer[Any]]
_DECIMAL, _MONTH = r"^-?[0-9]{1,20}(\.[0-9]{1,30})?$", r"^[0-9]{4}-(0[1-9]|1[0-2])$"


class Body(serializers.Serializer[Any]):
    def to_internal_value(self, data: Any) -> Any:
        known = list(self.fields)
        if isinstance(data, dict) and (unknown := [name for name in data if name not in known]):
            remedies = {name: suggestion(name, known) if known else "Send no fields." for name in unknown[:20]}
            raise ValidationError({name: f"It would not be used. {remedy}" for name, remedy in remedies.items()})
        return super().to_internal_value(data)


def body(name: str, /, **fields: Any) -> Shape:
    return type(name, (Body,), fields)


class Text(serializers.CharField):
    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, str):
            raise ValidationError("Give it as a string, in quotes.")
        return super().to_internal_value(data)


def text(hint: str | None = None, longest: int = 200, **options: Any) -> Any:
    return Text(help_text=hint, max_length=longest, **options)


def optional(hint: str | None = None, longest: int = 200) -> Any:
    return text(hint, longest, default="", allow_blank=True)


def prose(hint: str | None = None, **options: Any) -> Any:
    return text(hint, LONGEST_TEXT, **options)


def optional_prose(hint: str | None = None) -> Any:
    return optional(hint, LONGEST_TEXT)


def kept(hint: str = "", longest: int = LONGEST_TEXT) -> Any:
    return text(f"{hint} Left out, it stays as it is.".strip(), longest, required=False, allow_blank=True)


def one_of(values: Any, hint: str | None = None, **options: Any) -> Any:
    return serializers.ChoiceField(list(values), help_text=hint, **options)


def several(child: Any, hint: str | None = None, **options: Any) -> Any:
    return serializers.ListField(child=child, help_text=hint, max_length=1000, **options)


def id_of(hint: str | None = None, **options: Any) -> Any:
    return serializers.UUIDField(help_text=hint, **options)


# For a field that may be left out or null.
NULLABLE: dict[str, Any] = {"default": None, "allow_null": True}


class Flag(serializers.BooleanField):
    def to_internal_value(self, data: Any) -> bool:
        if not isinstance(data, bool):
            raise ValidationError("Give true or false.")
        return data


class Whole(serializers.IntegerField):
    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=0, max_value=999_999_999, **options)

    def to_internal_value(self, data: Any) -> int:
        if type(data) is not int:
            raise ValidationError("Give a whole number, without quotes.")
        return data


def version() -> Any:
    return Whole(help_text="As you last read it. If it has changed since, the answer is 409.")


def confirmed() -> Any:
    return Flag(default=False, help_text="Saves an amount that was refused as unlikely.")


@extend_schema_field({"type": "string", "format": "decimal", "pattern": _DECIMAL})
class Digits(Field):
    def to_internal_value(self, data: Any) -> Decimal:
        if not isinstance(data, str) or not re.fullmatch(_DECIMAL, data):
            raise ValidationError('Give a decimal as a string, like "1250.5", so that no digit is lost.')
        try:
            return parse_number(data)
        except InputError as error:
            raise ValidationError(str(error)) from None

    def to_representation(self, value: Any) -> str:
        return f"{Decimal(value):f}"


def _check_year(year: int, last: int = LAST_YEAR) -> None:
    if not FIRST_YEAR <= year <= last:
        raise ValidationError("Check the year.")


@extend_schema_field({"type": "string", "pattern": _MONTH, "example": "2025-03"})
class MonthText(Field):
    def to_internal_value(self, data: Any) -> Month:
        if not isinstance(data, str) or not re.fullmatch(_MONTH, data):
            raise ValidationError("Give a month, like 2025-03.")
        _check_year(int(data[:4]))
        return Month.parse(data)

    def to_representation(self, value: Any) -> str:
        return str(value)[:7]


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        day = super().to_internal_value(value)
        _check_year(day.year)
        return day


class Instant(serializers.DateTimeField):
    """To the second. It needs its offset, since one hour of each year is on the clock twice."""

    def to_internal_value(self, value: Any) -> datetime:
        try:
            instant = datetime.fromisoformat(value)
        except (TypeError, ValueError):
            instant = None
        if instant is None or instant.tzinfo is None:
            raise ValidationError("Give a time with its offset, like 2025-03-31T14:30:00-05:00.")
        _check_year(instant.year, timezone.now().year + 1)
        return instant.astimezone(UTC).replace(microsecond=0)


class Document(Body):
    """A file inside a JSON body."""

    name = text(longest=255)
    content = Text(help_text="Its bytes in Base64.")

    def to_internal_value(self, data: Any) -> tuple[str, bytes]:
        given = super().to_internal_value(data)
        try:
            content = b64decode("".join(given["content"].split()), validate=True)
        except ValueError:
            content = b""
        if not content:
            raise ValidationError({"content": "Give the file's bytes in Base64."})
        return re.split(r"[/\\]", given["name"])[-1] or "file", content


NOTHING = body("Nothing")
REASON = body("Reason", reason=prose("It goes into the history."))
VERSION = body("Version", version=version())
