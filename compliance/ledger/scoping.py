"""Tenant scoping. A scope is always a list, never None, which would lift the filter."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol
from uuid import UUID

from django_scopes import scope


class Tenant(Protocol):
    """A facility, as far as the ledger knows it."""

    @property
    def id(self) -> UUID: ...

    @property
    def organization_id(self) -> UUID: ...


@contextmanager
def within(*facilities: Tenant) -> Iterator[None]:
    organizations = list({facility.organization_id for facility in facilities})
    with scope(facility=[facility.id for facility in facilities], organization=organizations):
        yield
