"""The grid of a plan: a line for each item at each source, a cell for each coming month, and a spare line."""

from collections.abc import Iterator, Mapping
from decimal import Context, Decimal
from typing import Any

from django import forms

from calculations.clock import Month
from calculations.errors import InputError, refusal
from calculations.forecast.lines import Line, Plan
from calculations.forecast.scene import MONTHS_AHEAD
from calculations.numbers import parse_number, plain
from calculations.plant import Plant
from calculations.units import parse_unit
from compliance.assessments.use_plans import check_line
from compliance.ledger.audit import digest_of
from portal.web.forms import NUMBER_INPUT, Form

# A mean of past months is no more exact than this.
_PREFILLED = Context(prec=4)


class AmountField(forms.CharField):
    def clean(self, value: Any) -> Decimal | None:
        if not (text := super().clean(value)):
            return None
        try:
            amount = parse_number(text)
        except InputError as error:
            raise forms.ValidationError(f"{error.problems[0].message} {error.problems[0].remedy}") from None
        if amount < 0:
            raise forms.ValidationError("Give zero or more.")
        return amount


class PlanForm(Form):
    source = forms.ChoiceField(label="Source", required=False)
    item = forms.CharField(label="Item or material", required=False, max_length=100)
    amount = AmountField(label="Amount each month", required=False, max_length=60, widget=forms.TextInput(NUMBER_INPUT))
    unit = forms.CharField(label="Unit", required=False, max_length=60)

    def __init__(self, data: Any, plant: Plant, now: Month, recent: Mapping[Line, Decimal | None], saved: Plan) -> None:
        super().__init__(data)
        self.plant, self.months = plant, list(now.through(now + MONTHS_AHEAD - 1))
        self.lines = sorted(
            {*saved} | {*recent}, key=lambda line: (len(line.source), line.source, line.item.casefold())
        )
        self.set_choices("source", ((name, name) for name in plant.sources), "Choose…")
        self.fields["item"].widget.attrs["list"] = "items"
        for line in self.lines:
            usual = _prefilled(recent.get(line))
            for month in self.months:
                label = f"{line.item.replace('_', ' ')} at {line.source}, {month.name}"
                typed = saved.get(line, {}).get(month)
                self.fields[_cell(line, month)] = AmountField(
                    label=label,
                    required=False,
                    max_length=60,
                    initial=(None if typed is None else plain(typed)) if saved else usual,
                    widget=forms.TextInput({**NUMBER_INPUT, "aria-label": label, "placeholder": usual}),
                )

    @property
    def rows(self) -> Iterator[tuple[Line, list[forms.BoundField]]]:
        return ((line, [self[_cell(line, month)] for month in self.months]) for line in self.lines)

    @property
    def spare_is_used(self) -> bool:
        return any(self.data.get(name) for name in ("source", "item", "amount", "unit"))

    def plan(self) -> Plan:
        """Of a valid form."""
        given, known = self.cleaned_data, {name.partition("_")[0] for name in self.fields}
        if any(name.partition("_")[0] not in known for name in self.data if "_" in name):
            raise refusal("The lines changed while you were typing.", "Check the table, and save again.")
        lines = {
            line: {month: given[cell] for month in self.months if given[cell := _cell(line, month)] is not None}
            for line in self.lines
        }
        if self.spare_is_used:
            lines[self._spare()] = dict.fromkeys(self.months, given["amount"])
        return lines

    def _spare(self) -> Line:
        given = self.cleaned_data
        for name in (name for name in ("source", "item", "amount", "unit") if given[name] in (None, "")):
            raise refusal("The added line needs this too.", "Fill it in, or empty the line.", field=name)
        try:
            line = Line(given["source"], given["item"], parse_unit(given["unit"]))
        except InputError as error:
            raise error.at(field="unit") from None
        if line in self.lines:
            raise refusal("That item already has a line.", "Type its amounts in the table.", field="item")
        check_line(self.plant, line, self.months[0])
        if line.item not in self.plant.materials and not self.plant.factors_for(line.source, line.item):
            remedy = "Check its spelling, or add it to the set-up first."
            raise refusal(f"{line.item} is no material, and has no factor at {line.source}.", remedy, field="item")
        return line


def _prefilled(amount: Decimal | None) -> str:
    if amount is None:
        return ""
    return plain(amount.to_integral_value() if amount >= 1000 else _PREFILLED.plus(amount))


def _cell(line: Line, month: Month) -> str:
    return f"{digest_of([line.source, line.item, line.unit.text])[:10]}_{month}"
