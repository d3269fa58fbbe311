"""The pieces from which answers are made."""

from typing import Any

from django.db.models import Model
from rest_framework import serializers

from portal.api.fields import Shape
from portal.api.serializers import LocalTime


class FileSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    size = serializers.IntegerField()
    sha256 = serializers.CharField()


class Derived(serializers.ListSerializer[Any]):
    """A list that a method `get_NAME` of its parent works out."""

    def get_attribute(self, instance: Any) -> Any:
        return getattr(self.parent, f"get_{self.field_name}")(instance)


def shown(name: str, model: type[Model], columns: str, /, **fields: Any) -> Shape:
    """A row's id, the `columns` as they are stored, and other `fields`."""
    meta = type("Meta", (), {"model": model, "fields": ("id", *columns.split(), *fields)})
    return type(name, (serializers.ModelSerializer,), {"Meta": meta, **fields})


def plain(name: str, /, **fields: Any) -> Shape:
    return type(name, (serializers.Serializer,), fields)


def words(source: str | None = None, **options: Any) -> Any:
    return serializers.CharField(source=source, **options)


def email(of: str) -> Any:
    return words(f"{of}.email", allow_null=True)


def link(source: str) -> Any:
    return serializers.UUIDField(source=source, allow_null=True)


def entered() -> dict[str, Any]:
    return {"entered_at": LocalTime(), "entered_by": email("entered_by")}


def corrected() -> dict[str, Any]:
    """For evidence, which is never changed: a correction is another row."""
    return {
        "corrects": link("supersedes_id"),
        "corrected_by": link("superseded_by.id"),
        "correction_reason": words(),
        "taken_back": serializers.BooleanField(source="is_void"),
        "upload": link("upload_id"),
        **entered(),
    }
