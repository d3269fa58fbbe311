"""The form for a month's quantities: a line for each one held or expected, and a spare line."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from django import forms
from django.forms import BoundField

from calculations.checks import check_quantity
from calculations.clock import Month
from calculations.errors import InputError, refusal
from calculations.numbers import parse_number
from calculations.plant import Plant
from calculations.readers.entries import spelled_as
from calculations.records import Quantity
from calculations.units import Amount, parse_unit
from compliance.ledger.audit import digest_of
from compliance.monitoring.quantities import Change, Line
from portal.web.forms import KeyedForm, long_text

_NUMBER = {"inputmode": "decimal", "autocomplete": "off", "class": "number"}
_UNIT = {"autocapitalize": "off", "autocomplete": "off", "class": "unit"}


@dataclass(frozen=True)
class SheetRow:
    line: Line
    source_name: str
    amount: BoundField
    unit: BoundField


class SheetForm(KeyedForm):
    version = forms.CharField(widget=forms.HiddenInput)
    source = forms.ChoiceField(label="Source", required=False)
    item = forms.CharField(label="Item or material", required=False, max_length=100)
    amount = forms.CharField(label="Amount", required=False, max_length=60, widget=forms.TextInput(_NUMBER))
    unit = forms.CharField(label="Unit", required=False, max_length=60)
    fate = forms.ChoiceField(
        label="What became of it",
        required=False,
        choices=[("", "Used"), ("waste", "Shipped as waste"), ("retained", "Retained in the product")],
    )
    reason = long_text(
        "Reason for a correction", "Needed if you change or clear a saved amount.", required=False, rows=2
    )

    def __init__(self, data: Any, plant: Plant, month: Month, lines: list[Line], version: str) -> None:
        super().__init__(data, initial={"version": version})
        self.plant, self.month = plant, month
        self.changes: list[Change] = []
        self.fields["source"].choices = [("", "Choose…"), *((name, name) for name in plant.sources)]  # type: ignore[attr-defined]
        self.fields["item"].widget.attrs["list"] = "items"
        self.lines = {_name(line): line for line in lines}
        for name, line in self.lines.items():
            label = " ".join(filter(None, [line.source, line.item, line.fate, str(line.day or "")]))
            for part, initial, attrs in (
                ("amount", line.held and line.held.amount, _NUMBER),
                ("unit", line.unit, _UNIT),
            ):
                widget = forms.TextInput({**attrs, "aria-label": f"{label} {part}"})
                self.fields[f"{part}-{name}"] = forms.CharField(
                    label=f"{label} {part}", required=False, max_length=60, initial=initial, widget=widget
                )

    @property
    def rows(self) -> Iterator[SheetRow]:
        for name, line in self.lines.items():
            yield SheetRow(
                line, self.plant.sources[line.source].name or "", self[f"amount-{name}"], self[f"unit-{name}"]
            )

    @property
    def known_items(self) -> list[str]:
        factors = self.plant.facility.factors
        return sorted(
            {*self.plant.materials, *(f.item for f in factors if f.item), *(x.item for x in self.lines.values())}
        )

    @property
    def spare_is_used(self) -> bool:
        return any(self[name].value() for name in ("source", "item", "amount", "unit"))

    def clean(self) -> None:
        for name, line in self.lines.items():
            if f"amount-{name}" in self.data and not self.has_error(f"amount-{name}"):
                self._add(line, f"-{name}", line.fate)
        if self.spare_is_used:
            given = {name: self.cleaned_data.get(name) for name in ("source", "item", "amount", "unit")}
            for name in (name for name, value in given.items() if not value and not self.has_error(name)):
                self.add_error(name, "Fill this in, or empty the whole line.")
            if all(given.values()):
                item = spelled_as(str(given["item"]), dict.fromkeys(self.known_items))
                self._add(Line(str(given["source"]), item, ""), "", self.cleaned_data.get("fate", ""))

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

    def _add(self, line: Line, suffix: str, fate: Any) -> None:
        amount, unit = (self.cleaned_data.get(f"{part}{suffix}", "") for part in ("amount", "unit"))
        held = line.held.record if line.held else None
        try:
            quantity = self._quantity(line, amount, unit, held.day if held else None) if amount else None
            if quantity:
                check_quantity(self.plant, quantity := replace(quantity, fate=fate))
        except InputError as error:
            for problem in error.problems:
                field = f"{problem.field}{suffix}"
                self.add_error(
                    field if field in self.fields else f"amount{suffix}", f"{problem.message} {problem.remedy}"
                )
            return
        if quantity != held:
            self.changes.append(Change(line.held, quantity))

    def _quantity(self, line: Line, amount: str, unit: str, day: date | None) -> Quantity:
        value = parse_number(amount)
        if not unit:
            raise refusal("The unit is missing.", "Give one, like ton or gal.", field="unit")
        try:
            return Quantity(self.month, line.source, line.item, Amount(value, parse_unit(unit)), "", day)
        except InputError as error:
            raise error.at(field="unit") from None


def _name(line: Line) -> str:
    """It does not depend on the line's place, so an amount can never land on another line."""
    return line.held.id.hex if line.held else digest_of([line.source, line.item])[:16]
