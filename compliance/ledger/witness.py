"""Puts a fingerprint of each row of evidence into the audit chain, so that a change behind the triggers' back shows."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.apps import apps
from django.db import models

ACTION = "evidence.witnessed"
ROWS_AT_ONCE = 500


@dataclass
class _Written:
    organization_id: UUID
    ids: dict[type[models.Model], set[Any]] = field(default_factory=lambda: defaultdict(set))


_written: ContextVar[_Written | None] = ContextVar("written", default=None)


class Manager(models.Manager[Any]):
    def bulk_create(self, objs: Iterable[Any], *args: Any, **kwargs: Any) -> list[Any]:
        rows = super().bulk_create(objs, *args, **kwargs)
        if rows and _is_witnessed(self.model):
            note(rows)
        return rows


def witnessed_models() -> list[type[models.Model]]:
    """All evidence, and the few editable or derived rows that findings are calculated from."""
    return [model for model in apps.get_models() if _is_witnessed(model)]


def _is_witnessed(model: type[models.Model]) -> bool:
    return getattr(model, "witnessed", getattr(model, "append_only", False))


def on_change(instance: models.Model, **_: Any) -> None:
    note([instance])


def note(rows: Sequence[Any]) -> None:
    if written := _written.get():
        written.ids[type(rows[0])].update(row.pk for row in rows)
        return
    # The audit module imports the models, which import this one.
    from compliance.ledger import audit

    with audit.writing(rows[0].facility, None):
        note(rows)


@contextmanager
def collecting(organization_id: UUID) -> Iterator[list[dict[str, Any]]]:
    """On leaving the outermost one, the list holds the details of an audit entry for each batch of rows."""
    batches: list[dict[str, Any]] = []
    if (outer := _written.get()) and outer.organization_id == organization_id:
        yield batches
        return
    token = _written.set(written := _Written(organization_id))
    try:
        yield batches
    finally:
        _written.reset(token)
    tables: dict[str, Any] = {}
    for model, ids in written.ids.items():
        # Named, so that a column which a later release adds does not change the fingerprint.
        columns, ordered = [one.attname for one in model._meta.fields], sorted(ids)
        for start in range(0, len(ordered), ROWS_AT_ONCE):
            some = ordered[start : start + ROWS_AT_ONCE]
            # Read back, since that is how they will be checked. None is a row that is gone.
            stored = {row["id"]: fingerprint(row, columns) for row in model._base_manager.filter(pk__in=some).values()}
            if model._meta.label in tables:
                batches.append(tables)
                tables = {}
            tables[model._meta.label] = {"columns": columns, "rows": {id.hex: stored.get(id) for id in some}}
    batches += [tables] if tables else []


def fingerprint(row: dict[str, Any], columns: Sequence[str]) -> str:
    text = json.dumps([_same_everywhere(row[name]) for name in columns], sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _same_everywhere(value: Any) -> Any:
    """A backup may be restored into the other database, where JSON's 1.0 can come back as 1."""
    match value:
        case datetime():
            return value.astimezone(UTC).isoformat(timespec="microseconds")
        case bytes() | memoryview():
            return hashlib.sha256(value).hexdigest()
        case float() if value.is_integer():
            return int(f"{Decimal(repr(value)):.0f}")
        case dict():
            return {key: _same_everywhere(inner) for key, inner in value.items()}
        case list():
            return list(map(_same_everywhere, value))
    return value
