"""Typing what the meters show, and what their readings come to."""

from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from calculations.clock import Month
from calculations.errors import InputError
from calculations.facility import Meter
from calculations.meter_steps import Count
from calculations.numbers import brief, parse_number
from calculations.operations import Operations
from calculations.plant import Plant
from compliance.accounts.models import Facility
from compliance.facilities.queries import plant_of
from compliance.ledger.audit import digest_of
from compliance.monitoring.meter_readings import counts_around, doubt_about, save_counts, stored_counts
from compliance.monitoring.models import Quantity
from compliance.monitoring.queries import current
from compliance.monitoring.running_time import operations_of
from portal.web.devices.wording import moment_words, value_words
from portal.web.doubts import DoubtingForm
from portal.web.forms import NUMBER_INPUT, LocalTimeField, sent
from portal.web.quantity_forms import ParsedField
from portal.web.tenancy import AtFacility, facility_page

MONTHS_SHOWN = 3


def _count(text: str) -> Decimal | None:
    return parse_number(text) if text else None


class MeterForm(DoubtingForm):
    time = LocalTimeField(label="Read at")

    def __init__(self, data: Any, facility: Facility, plant: Plant, now: datetime) -> None:
        super().__init__(data, initial={"time": now})
        self.facility, self.plant = facility, plant
        self.use_clock(plant.clock)
        # An id can hold any character, and must keep its field if another meter is added meanwhile.
        self.names = {name: f"count_{digest_of(name)[:8]}" for name in plant.meters}
        for name, key in self.names.items():
            meter, (before, _) = plant.meters[name][-1], counts_around(facility, plant, name, now)
            hint = "It has no reading yet."
            if before:
                hint = f"Last: {value_words(before[-1].value, '')} on {moment_words(plant.clock, before[-1].time)}."
            label = f"{name}, {meter.name or _counted(meter)} ({meter.unit})"
            widget = forms.TextInput(NUMBER_INPUT)
            self.fields[key] = ParsedField(_count, label=label, help_text=hint, required=False, widget=widget)

    @property
    def count_fields(self) -> list[forms.BoundField]:
        return [self[key] for key in self.names.values()]

    @property
    def counts(self) -> dict[str, Decimal]:
        return {name: value for name, key in self.names.items() if (value := self.cleaned_data.get(key)) is not None}

    def clean(self) -> None:
        for name, value in self.counts.items() if (time := self.cleaned_data.get("time")) else ():
            if time and (doubt := doubt_about(self.facility, self.plant, name, Count(time, value))):
                self.doubts[self.names[name]] = doubt


@dataclass(frozen=True)
class Use:
    month: Month
    what: str
    meters: list[str]
    amount: str
    notes: list[str]


@facility_page(post=True)
def meters(request: AtFacility) -> HttpResponse:
    facility, plant, now = request.facility, plant_of(request.facility), timezone.now()
    form = MeterForm(sent(request), facility, plant, now)
    if form.is_valid() and not form.needs_confirming():
        time, counts = form.cleaned_data["time"], form.counts
        key = digest_of([form.cleaned_data["key"], time.isoformat(), {name: str(n) for name, n in counts.items()}])
        with form.showing_problems():
            try:
                save_counts(facility, time, counts, by=request.user, key=key)
            except InputError as error:
                raise InputError(
                    *(replace(p, field=form.names.get(p.field, p.field)) for p in error.problems)
                ) from None
            messages.success(request, f"The reading of {', '.join(counts)} is saved.")
            return redirect("meters", facility.slug)
    return render(request, "quantities/meters.html", {"form": form, "uses": _uses(facility, plant, now)})


def _uses(facility: Facility, plant: Plant, now: datetime) -> list[Use]:
    first = plant.clock.month_of(now) - (MONTHS_SHOWN - 1)
    records = operations_of(facility, plant, now, plant.clock.month(first).start).records
    typed = [row.record for row in current(Quantity, facility).filter(month__gte=first.first_day)]
    series = {**records.series, **{name: stored_counts(facility, plant, name) for name in plant.meters}}
    operations, found = Operations(plant, replace(records, quantities=typed, series=series), now), []
    for month in (month for month in reversed(operations.recorded_months) if month >= first):
        for source in plant.sources:
            for one in operations.on_the_meters(source, month):
                names = plant.meters_of(source, month)[one.item]
                meter = plant.meters[names[0]][-1]
                used = sum((row.amount.to(meter.unit).value for row in one.rows), Decimal(0))
                amount = f"{'at least ' * bool(one.lacks)}{brief(used)} {meter.unit}" if one.rows else ""
                notes = [f"{lack}." for during, lack in one.lacks if during.end < now or operations.has_ended(month)]
                if operations.typed_instead(source, month, one.item):
                    notes = ["A typed quantity counts in its place."]
                found.append(Use(month, _counted(meter), names, amount, list(dict.fromkeys(notes))))
    return found


def _counted(meter: Meter) -> str:
    return f"{meter.item.replace('_', ' ')} at {meter.source}"
