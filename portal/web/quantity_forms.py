"""Forms for quantities that are worked out: usage from stock, and a shipment of waste."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django import forms

from calculations.clock import Month
from calculations.errors import InputError
from calculations.numbers import parse_number
from calculations.plant import Plant
from calculations.units import Amount, parse_unit
from calculations.usage import used_from_stock
from compliance.monitoring.models import Quantity
from portal.web.doubts import DoubtingForm, far_from
from portal.web.forms import NUMBER_INPUT, long_text


class ParsedField(forms.CharField):
    def __init__(self, parse: Callable[[str], Any], **options: Any) -> None:
        super().__init__(max_length=2000, **options)
        self.parse = parse

    def clean(self, value: Any) -> Any:
        try:
            return self.parse(super().clean(value))
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


def number(label: str, hint: str = "") -> ParsedField:
    return ParsedField(parse_number, label=label, help_text=hint, widget=forms.TextInput(NUMBER_INPUT))


def _numbers(text: str) -> list[Decimal]:
    return [parse_number(part) for part in re.split(r"\s*[\n\t+;]\s*", text) if part]


class MaterialForm(DoubtingForm):
    source = forms.ChoiceField(label="Source")
    item = forms.ChoiceField(label="Material")
    unit = ParsedField(parse_unit, label="Unit", initial="gal")
    reason = long_text(
        "Reason for a correction", "Needed to replace a saved amount, or in a closed month.", required=False, rows=2
    )

    def __init__(self, data: Any, plant: Plant, months: list[Month], initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        items = sorted({*plant.materials, *(factor.item for factor in plant.facility.factors if factor.item)})
        offered = {"source": [(name, name) for name in plant.sources], "item": [(name, name) for name in items]}
        for name, field in self.fields.items():
            if isinstance(field, forms.TypedChoiceField):
                field.choices = [(str(month), month.name) for month in reversed(months)]
            elif isinstance(field, forms.ChoiceField):
                field.choices = [("", "Choose…"), *offered[name]]


class StockForm(MaterialForm):
    month = forms.TypedChoiceField(label="Month", coerce=Month.parse)
    opening = number("In stock at the start")
    purchases = ParsedField(
        _numbers,
        label="Bought during the month",
        help_text="Each delivery on its own line, or joined by +. Leave it empty if there was none.",
        required=False,
        widget=forms.Textarea({"rows": 3}),
    )
    closing = number("In stock at the end")

    def compare_with(self, before: Quantity | None) -> None:
        """`before` is the same material's usage in the month before."""
        if before is None:
            return
        given = self.cleaned_data
        used = Amount(used_from_stock(given["opening"], given["purchases"], given["closing"]), given["unit"])
        if doubt := far_from(used, before.record.amount):
            self.doubts["closing"] = doubt
        left = before.working.get("closing")
        if left and before.unit == given["unit"].text and Decimal(left) != given["opening"]:
            self.doubts["opening"] = f"The month before ended with {left} {before.unit} in stock."


class ShipmentForm(MaterialForm):
    amount = number("Amount of this material in the shipment", "Leave out water and anything else that the drums hold.")
    first = forms.TypedChoiceField(label="Collected from", coerce=Month.parse)
    last = forms.TypedChoiceField(label="Through", coerce=Month.parse)
    manifest = forms.CharField(
        label="Manifest", help_text="Its number, or another record of the shipment.", max_length=200
    )

    def clean(self) -> None:
        given = self.cleaned_data
        if "first" in given and "last" in given and given["first"] > given["last"]:
            self.add_error("last", "This is before the first month.")
        if given.get("amount", 1) <= 0:
            self.add_error("amount", "Give an amount above zero.")
