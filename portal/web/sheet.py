"""The form for a month's quantities: a line for each one held or expected, and a spare line."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from django import forms
from django.forms import BoundField
from django.utils import timezone

from calculations.checks import check_quantity
from calculations.clock import Month
from calculations.errors import InputError, refusal
from calculations.numbers import parse_number
from calculations.plant import Plant
from calculations.readers.entries import spelled_as
from calculations.records import Quantity
from calculations.units import Amount, parse_unit
from compliance.ledger.audit import digest_of
from compliance.monitoring.quantities import Change
from compliance.monitoring.sheets import Line
from portal.web.doubts import DoubtingForm, far_from
from portal.web.forms import NUMBER_INPUT, long_text

_UNIT = {"autocapitalize": "off", "autocomplete": "off", "class": "unit"}


@dataclass(frozen=True)
class SheetRow:
    line: Line
    source_name: str
    amount: BoundField
    unit: BoundField


class SheetForm(DoubtingForm):
    version = forms.CharField(widget=forms.HiddenInput)
    source = forms.ChoiceField(label="Source", required=False)
    item = forms.CharField(label="Item or material", required=False, max_length=100)
    amount = forms.CharField(label="Amount", required=False, max_length=60, widget=forms.TextInput(NUMBER_INPUT))
    unit = forms.CharField(label="Unit", required=False, max_length=60)
    fate = forms.ChoiceField(
        label="What became of it",
        required=False,
        choices=[("", "Used"), ("waste", "Shipped as waste"), ("retained", "Retained in the product")],
    )
    day = forms.DateField(label="Day, if only one", required=False, widget=forms.DateInput({"type": "date"}))
    reason = long_text(
        "Reason for a correction",
        "Needed to change or clear a saved amount, or in a closed month.",
        required=False,
        rows=2,
    )

    def __init__(self, data: Any, plant: Plant, month: Month, lines: list[Line], version: str) -> None:
        super().__init__(data, initial={"version": version})
        self.plant, self.month = plant, month
        self.changes: list[Change] = []
        # Sources whose limits are judged day by day.
        self.by_the_day: set[str] = set()
        self.fields["source"].choices = [("", "Choose…"), *((name, name) for name in plant.sources)]  # type: ignore[attr-defined]
        self.fields["item"].widget.attrs["list"] = "items"
        self.lines = {_name(line): line for line in lines}
        for name, line in self.lines.items():
            label = " ".join(filter(None, [line.source, line.item, line.fate, str(line.day or "")]))
            parts = (("amount", line.held and line.held.amount, NUMBER_INPUT), ("unit", line.unit, _UNIT))
            for part, initial, attrs in parts:
                widget = forms.TextInput({**attrs, "aria-label": f"{label} {part}"})
                self.fields[f"{part}-{name}"] = forms.CharField(
                    label=f"{label} {part}", required=False, max_length=60, initial=initial, widget=widget
                )

    @property
    def rows(self) -> Iterator[SheetRow]:
        for name, line in self.lines.items():
            source = self.plant.sources.get(line.source)
            yield SheetRow(line, (source.name or "") if source else "", self[f"amount-{name}"], self[f"unit-{name}"])

    @property
    def known_items(self) -> list[str]:
        named = {factor.item for factor in self.plant.facility.factors if factor.item}
        return sorted({*self.plant.materials, *named, *(line.item for line in self.lines.values())})

    @property
    def spare_is_used(self) -> bool:
        return any(self[name].value() for name in ("source", "item", "amount", "unit"))

    def clean(self) -> None:
        for name, line in self.lines.items():
            if f"amount-{name}" in self.data and not self.has_error(f"amount-{name}"):
                self._add(line, f"-{name}", line.fate, line.day)
        if self.spare_is_used:
            self._add_spare()

    def follow(self, version: str, message: str) -> None:
        """After someone else's save. What was typed stays, or is quoted where their amount has taken its line."""
        typed = {name: self.data[name] for name in self.data}
        current = {name: field.initial or "" for name, field in self.fields.items() if "-" in name}
        self.data = {**current, **typed, "version": version}
        self.add_error(None, message)
        for name, line in self.lines.items():
            if line.held and f"amount-{name}" not in typed:
                names = (line.held.supersedes_id and line.held.supersedes_id.hex, _name(replace(line, held=None)))
                yours = next(filter(None, (typed.get(f"amount-{earlier}") for earlier in names)), "nothing")
                self.add_error(f"amount-{name}", f"This was saved meanwhile. Your form had {yours} here.")

    def _add_spare(self) -> None:
        given = {name: self.cleaned_data.get(name) for name in ("source", "item", "amount", "unit")}
        fate, day = self.cleaned_data.get("fate", ""), self.cleaned_data.get("day")
        for name in (name for name, value in given.items() if not value and not self.has_error(name)):
            self.add_error(name, "Fill this in, or empty the whole line.")
        if day and (Month.of(day) != self.month or day > self.plant.clock.day_of(timezone.now())):
            self.add_error("day", f"Give a day in {self.month.name}, and none in the future.")
        elif all(given.values()):
            source, item = str(given["source"]), spelled_as(str(given["item"]), dict.fromkeys(self.known_items))
            for name, line in self.lines.items():
                overlaps = None in (day, line.day) or day == line.day
                if (
                    (line.source, line.item, line.fate) == (source, item, fate)
                    and overlaps
                    and self[f"amount-{name}"].value()
                ):
                    self.doubts["amount"] = f"{source} already has an amount of {item}. This one is added to it."
            self._add(Line(source, item, ""), "", fate, day)

    def _add(self, line: Line, suffix: str, fate: Any, day: date | None) -> None:
        amount, unit = (self.cleaned_data.get(f"{part}{suffix}", "") for part in ("amount", "unit"))
        try:
            quantity = (
                Quantity(self.month, line.source, line.item, _amount(amount, unit), fate, day) if amount else None
            )
            if quantity:
                check_quantity(self.plant, quantity)
        except InputError as error:
            for problem in error.problems:
                field = f"{problem.field}{suffix}"
                self.add_error(
                    field if field in self.fields else f"amount{suffix}", f"{problem.message} {problem.remedy}"
                )
            return
        if quantity != (line.held.record if line.held else None):
            self.changes.append(Change(line.held, quantity))
            if quantity and line.before and (doubt := far_from(quantity.amount, line.before)):
                self.doubts[f"amount{suffix}"] = f"{line.source} {line.item}: {doubt}"
            elif quantity and quantity.amount.value and not (day or fate) and line.source in self.by_the_day:
                self.doubts[f"amount{suffix}"] = (
                    f"{line.source} has a daily limit, which a whole month's amount cannot show."
                )


def _amount(number: str, unit: str) -> Amount:
    value = parse_number(number)
    if not unit:
        raise refusal("The unit is missing.", "Give one, like ton or gal.", field="unit")
    try:
        return Amount(value, parse_unit(unit))
    except InputError as error:
        raise error.at(field="unit") from None


def _name(line: Line) -> str:
    """It does not depend on the line's place, so an amount can never land on another line."""
    return line.held.id.hex if line.held else digest_of([line.source, line.item])[:16]
