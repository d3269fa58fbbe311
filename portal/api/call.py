"""One request to the API: what it may hold, and what its handler needs."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

from django import forms
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import QueryDict
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer

from calculations.errors import Problem, quoted, raise_any, refusal, suggestion
from calculations.plant import Plant
from compliance.accounts.access import people_at
from compliance.accounts.models import User
from compliance.facilities.queries import plant_of
from compliance.ledger.audit import digest_of
from portal.api.limits import secret_of
from portal.api.parsing import StrictJson
from portal.api.receipts.replay import once
from portal.api.scoped import Scoped
from portal.web.forms import LocalTimeField

Given = dict[str, Any]
AnyForm = TypeVar("AnyForm", bound=forms.Form)
Row = TypeVar("Row")


class WhateverIsAccepted(DefaultContentNegotiation):
    """A client that asks for application/pdf still gets an error as JSON."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class Call(Scoped):
    content_negotiation_class = WhateverIsAccepted
    parser_classes: Any = (StrictJson,)
    # The query parameters that it takes, by method. Pages are added for a list.
    queries: dict[str, type[Serializer[Any]]] = {}
    no_query = "This address takes no query parameters."
    # What the services get as the request's idempotency key.
    key: str

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        method = "GET" if request.method == "HEAD" else request.method or ""
        if method in self.allowed_methods:
            known = [*self.queries[method]().fields] if method in self.queries else []
            if method == "GET" and hasattr(self, "list"):
                known += ["page", "page_size"]
            raise_any(unread(request.query_params, known, self.no_query))

    def once(self, write: Callable[[], Response]) -> Response:
        request, key = self.request, self.idempotency_key()
        if not request.headers.get("Idempotency-Key"):
            self.key = key
            return write()
        asked = digest_of([request.path, request.data])
        self.key = digest_of([self.user.id, key, asked])
        return once(secret_of(request), key, asked, write, self._reach)

    def _reach(self) -> set[str]:
        """What an answer may tell of. Under a facility's address, each request is checked for that facility."""
        if "slug" in self.kwargs:
            return set()
        # A copy, since the write may have changed a role.
        access = replace(self.access)
        return {str(one.id) for rows in (access.administered, access.facilities, access.agencies) for one in rows}

    @property
    def user(self) -> User:
        return self.access.user

    @cached_property
    def plant(self) -> Plant:
        return plant_of(self.facility)

    def must_manage(self, to: str) -> None:
        if not self.access.grants[self.facility.slug].may_manage:
            raise PermissionDenied(f"Only a manager can {to}.")

    def person(self, given: Given, field: str, among: Iterable[User] | None = None) -> User:
        people = {one.email.casefold(): one for one in (people_at(self.facility) if among is None else among)}
        return chosen(field, given[field].casefold(), people)


def unread(given: QueryDict, known: Collection[str], otherwise: str = "") -> Iterator[Problem]:
    """A filter or a time zone that was passed over would be a silent misread."""
    for name, values in given.lists():
        if name not in known and (name, values) != ("format", ["json"]):
            remedy = suggestion(name, known) if known else otherwise
            yield Problem("It would not be used.", remedy, field=name)
        elif len(values) > 1:
            yield Problem("It is given more than once.", "Send one in each request.", field=name)


def must_be_known(field: str, value: str, known: Collection[str]) -> None:
    """An empty list for a mistyped filter would read as "nothing is wrong"."""
    if value not in known:
        raise refusal(f"There is no {field} {quoted(value)} here.", suggestion(value, sorted(known)), field=field)


def chosen(field: str, name: str, among: dict[str, Row]) -> Row:
    must_be_known(field, name, among)
    return among[name]


def named(field: str, id: object, rows: QuerySet[Any]) -> Any:
    """The row whose id a body gives. Another tenant's is answered like one that never existed."""
    if row := rows.filter(id=id).first():
        return row
    raise refusal("There is no such record here.", "Give the id of one that you can list.", field=field)


def valid(form: AnyForm) -> AnyForm:
    """Holds a body to the rules of a page's form."""
    for name, field in form.fields.items():
        if isinstance(field, LocalTimeField):
            # A body's time is an instant already, and that field would take it for the wall clock's.
            form.fields[name] = forms.Field(required=field.required)
    errors = ((name, message) for name, messages in form.errors.items() for message in messages)
    raise_any(Problem(str(message), "", field="" if name == "__all__" else name) for name, message in errors)
    return form


def must_be_sure(given: Given, doubts: dict[str, str]) -> None:
    """Where a page asks about an unlikely amount before it saves."""
    if not given["confirmed"]:
        remedy = 'If it is right, send it again with "confirmed": true.'
        raise_any(Problem(doubt, remedy, field=field) for field, doubt in doubts.items())
