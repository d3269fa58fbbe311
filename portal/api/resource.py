"""A kind of record, with its regular addresses: GET things/ and things/{id}/, POST things/ and things/{id}/deed/."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.urls import URLPattern, path, reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from calculations.errors import InputError
from portal.api.call import Call, Given
from portal.api.fields import NOTHING, Shape
from portal.api.filters import Filter
from portal.api.scoped import IDEMPOTENCY_KEY
from portal.api.shapes import plain

Handler = TypeVar("Handler", bound=Callable[..., Any])
# The API's names for what the services and the forms call otherwise.
_RENAMED = {"why": "reason", "seen": "version"}


@dataclass
class Resource:
    """Its routes are named `many`, `one` and `one_deed`. Without a `key` a facility has just one."""

    many: str
    one: str
    about: str
    shape: Shape
    # All that the caller may see.
    rows: Callable[[Call], Any]
    filters: dict[str, Filter] = field(default_factory=dict)
    # Leaves out of the list what no longer counts. It gets the rows and the filters' values.
    listed: Callable[[Any, Given], Any] = lambda rows, wanted: rows
    under: str = "facilities/<slug:slug>/"
    key: str = "<uuid:id>/"
    # Finds the row of an address, if not by its id.
    find: Callable[[Call], Any] | None = None
    # The last part of its address, if not `many`.
    segment: str = ""
    _views: dict[str, tuple[str, dict[str, Any]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        def get(call: Call, request: Request, **_: Any) -> Response:
            return Response(self.shown(call, self.row(call)))

        if self.one:
            self._add(self.one, self.key, get, f"get_{self.one}", self.about, responses=self.shape)
        if self.key:
            self._add_list()

    def row(self, call: Call) -> Any:
        if self.find or not self.key:
            found = (self.find or self.rows)(call)
        elif isinstance(rows := self.rows(call), QuerySet):
            found = rows.filter(id=call.kwargs["id"]).first()
        else:
            found = next((row for row in rows if row.id == call.kwargs["id"]), None)
        if found is None:
            raise Http404
        return found

    def shown(self, call: Call, row: Any) -> Any:
        return self.shape(row, context={"call": call}).data

    def create(
        self, shape: Shape, *, managers: str = "", answer: Shape | None = None, renamed: dict[str, str] | None = None
    ) -> Callable[[Handler], Handler]:
        """The handler gets the call and the body, and returns the new row. `managers` ends "Only a manager can"."""

        def register(handler: Handler) -> Handler:
            def write(call: Call) -> Response:
                with _checked(call, shape, managers, renamed) as given:
                    return self._created(call, handler(call, given), answer)

            self._add_write(self.many, "", write, f"add_{self.one}", handler, shape, {201: answer or self.shape})
            return handler

        return register

    def action(
        self,
        shape: Shape = NOTHING,
        *,
        managers: str = "",
        makes: "Resource | None" = None,
        removes: bool = False,
        answer: Shape | None = None,
        renamed: dict[str, str] | None = None,
        name: str = "",
    ) -> Callable[[Handler], Handler]:
        """The handler gets the call, the row and the body. The answer is the row as it then is, or what it `makes`."""

        def register(handler: Handler) -> Handler:
            def write(call: Call) -> Response:
                row = self.row(call)
                with _checked(call, shape, managers, renamed) as given:
                    made = handler(call, row, given)
                if makes:
                    return makes._created(call, made, answer)
                return Response(status=204) if removes else Response(self.shown(call, self.row(call)))

            deed = name or handler.__name__
            answers = {201: answer or makes.shape} if makes else {204: None} if removes else {200: self.shape}
            route, address = f"{self.one}_{deed}", f"{self.key}{deed.replace('_', '-')}/"
            self._add_write(route, address, write, route, handler, shape, answers)
            return handler

        return register

    def download(self, name: str, about: str, respond: Callable[[Call, Any], HttpResponse | None]) -> None:
        def get(call: Call, request: Request, **_: Any) -> HttpResponse:
            if (response := respond(call, self.row(call))) is None:
                raise Http404
            return response

        route = f"{self.one}_{name}"
        media = "application/pdf" if name == "pdf" else "application/octet-stream"
        self._add(route, f"{self.key}{name}/", get, route, about, responses={(200, media): OpenApiTypes.BINARY})

    @property
    def urls(self) -> list[URLPattern]:
        start = f"{self.under}{self.segment or self.many.replace('_', '-')}/"
        # Deeds first, since a key may hold a slash.
        return [
            path(start + address, type(name, (Call,), members).as_view(), name=name)  # type: ignore[attr-defined]
            for name, (address, members) in reversed(self._views.items())
        ]

    def _created(self, call: Call, row: Any, answer: Shape | None) -> Response:
        data = answer(row).data if answer else self.shown(call, row)
        place = [call.facility.slug] if self.under else []
        location = reverse(f"api:{self.one}", args=[*place, data["slug" if "slug" in self.key else "id"]])
        return Response(data, 201, headers={"Location": location})

    def _add_list(self) -> None:
        query = plain(f"{self.many}Query", **{name: one.field for name, one in self.filters.items()})

        def get(call: Call, request: Request, **_: Any) -> Response:
            rows, wanted = self.rows(call), call.filters(query)
            conditions = dict(self.filters[name].condition(call, rows, name, value) for name, value in wanted.items())
            if isinstance(rows, QuerySet):
                related = {one.name for one in rows.model._meta.fields} & {"facility", "entered_by"}
                rows = (rows.select_related(*related) if related else rows).filter(**conditions)
            else:
                rows = [row for row in rows if all(getattr(row, name) == v for name, v in conditions.items())]
            page = call.paginate_queryset(self.listed(rows, wanted))
            return call.get_paginated_response(self.shape(page, many=True, context={"call": call}).data)

        described = {"responses": self.shape(many=True), "parameters": [query] if self.filters else []}
        self._add(self.many, "", get, f"list_{self.many}", self.about, **described)
        self._views[self.many][1].update(list=get, queries={"GET": query})

    def _add_write(
        self, route: str, address: str, write: Any, operation: str, handler: Any, shape: Shape, answers: Any
    ) -> None:
        def post(call: Call, request: Request, **_: Any) -> Response:
            return call.once(lambda: write(call))

        described = {"request": None if shape is NOTHING else shape, "parameters": [IDEMPOTENCY_KEY]}
        self._add(route, address, post, operation, handler.__doc__, responses=answers, **described)

    def _add(self, route: str, address: str, method: Any, operation: str, about: str, **described: Any) -> None:
        tag = self.many.replace("_", " ").capitalize()
        describe = extend_schema(operation_id=operation, description=about, tags=[tag], **described)
        members = self._views.setdefault(route, (address, {"serializer_class": self.shape}))[1]
        members[method.__name__] = describe(method)


@contextmanager
def _checked(call: Call, shape: Shape, managers: str, renamed: dict[str, str] | None) -> Iterator[Given]:
    if managers:
        call.must_manage(managers)
    given = shape(data=call.request.data or {})
    given.is_valid(raise_exception=True)
    try:
        yield dict(given.validated_data)
    except InputError as error:
        names = _RENAMED | (renamed or {})
        error.problems = tuple(replace(one, field=names.get(one.field, one.field)) for one in error.problems)
        raise


def counting(rows: Any, wanted: Given) -> Any:
    """Of evidence, that which is neither corrected nor taken back."""
    return rows.filter(superseded_by=None, is_void=False)
