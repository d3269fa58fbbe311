"""Readings: a monitor's log, batches from loggers, and meters that are read by eye."""

from datetime import timedelta
from decimal import Decimal
from typing import Any

import polars as pl
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import JSONParser
from rest_framework.request import Request
from rest_framework.response import Response

from calculations.errors import refusal
from calculations.meter_steps import Count
from calculations.readers.posted import LARGEST_BATCH
from calculations.series import inside
from calculations.spans import Span, Spans
from compliance.monitoring.meter_readings import doubt_about, save_counts, stored_counts
from compliance.monitoring.models import InvalidSpan
from compliance.monitoring.queries import current
from compliance.monitoring.uploads import receive_batch
from portal.api import fields as f
from portal.api.call import must_be_known, must_be_sure
from portal.api.scoped import IDEMPOTENCY_KEY
from portal.api.shapes import plain, words
from portal.api.upload_serializers import BatchSerializer, TermsSerializer
from portal.api.uploads import ACCEPTED, UploadView

LONGEST_LOG = timedelta(days=32)
_LOG = plain(
    "LogQuery",
    monitor=f.text("The id of a monitor, a signal or a meter, or a CEM's series."),
    since=f.Instant(),
    before=f.Instant(help_text=f"Up to {LONGEST_LOG.days} days later."),
)
_LOGGED = plain(
    "LoggedReading",
    time=serializers.DateTimeField(),
    value=words(),
    unit=words(),
    in_invalid_span=serializers.BooleanField(),
)
_COUNTS = f.body(
    "MeterReadings",
    time=f.Instant(),
    counts=serializers.DictField(child=f.Digits(), help_text="What each meter shows, by its id."),
    confirmed=f.confirmed(),
)


@extend_schema(tags=["Readings"])
class Readings(UploadView):
    parser_classes = (JSONParser,)
    queries = {"GET": _LOG, "POST": TermsSerializer}

    @extend_schema(operation_id="list_readings", parameters=[_LOG], responses=_LOGGED(many=True))
    def get(self, request: Request, slug: str) -> Response:
        """The readings on record, oldest first. A logger's codes for a failed reading are not among them."""
        return self.list()

    def list(self) -> Response:
        wanted: Any = self.filters(_LOG)
        name, span, plant = wanted["monitor"], Span(wanted["since"], wanted["before"]), self.plant
        must_be_known("monitor", name, plant.series_units)
        if not timedelta() < span.end - span.start <= LONGEST_LOG:
            raise refusal("That span cannot be listed.", f"End it within {LONGEST_LOG.days} days.", field="before")
        invalid = Spans(Span(row.start, row.end) for row in current(InvalidSpan, self.facility).filter(monitor=name))
        log = stored_counts(self.facility, plant, name, span)
        log = log.filter(pl.col("time").is_between(span.start, span.end, closed="left"))
        rows = log.select("time", "value", invalid=inside(log["time"], invalid)).rows()
        return self.get_paginated_response(
            [
                {
                    "time": plant.clock.local(time).isoformat(),
                    "value": f"{Decimal(repr(value)):f}",
                    "unit": str(plant.series_units[name] or ""),
                    "in_invalid_span": is_invalid,
                }
                for time, value, is_invalid in self.paginate_queryset(rows) or ()
            ]
        )

    @extend_schema(request=BatchSerializer, responses=ACCEPTED, parameters=[TermsSerializer, IDEMPOTENCY_KEY])
    def post(self, request: Request, slug: str) -> Response:
        """Checks a batch of readings, keeps it as an upload and queues it. A reading sent twice counts once."""
        terms, key = self.terms(self.filters(TermsSerializer)), self.idempotency_key()
        content = request.stream.read(LARGEST_BATCH + 1) if request.stream else b""
        return self.accepted(receive_batch(self.facility, content, by=self.user, key=key, terms=terms).id)


class MeterReadings(UploadView):
    @extend_schema(request=_COUNTS, responses=ACCEPTED, parameters=[IDEMPOTENCY_KEY], tags=["Readings"])
    def post(self, request: Request, slug: str) -> Response:
        """Counts that a person read, checked against those before and after. They are kept as an upload."""
        return self.once(self._save)

    def _save(self) -> Response:
        body = _COUNTS(data=self.request.data or {})
        body.is_valid(raise_exception=True)
        time, counts = body.validated_data["time"], body.validated_data["counts"]
        for name in counts:
            must_be_known("counts", name, self.plant.meters)
        doubts = {name: doubt_about(self.facility, self.plant, name, Count(time, n)) for name, n in counts.items()}
        must_be_sure(body.validated_data, {f"counts.{name}": doubt for name, doubt in doubts.items() if doubt})
        return self.accepted(save_counts(self.facility, time, counts, by=self.user, key=self.key).id)
