from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django import forms
from django.forms import BoundField

from calculations.errors import InputError
from calculations.facility import Monitor
from calculations.numbers import parse_number
from compliance.plans.content import KIND_NAMES, SECTIONS, Routine
from compliance.plans.filling import Item
from compliance.plans.monitors import is_yes_or_no, monitor_item
from compliance.plans.starters import new_key
from portal.web.forms import NUMBER_INPUT, Form, day_field, long_text

BLANK_LINES = 3
MOST_LINES = 60
_CHECK, _NUMBER, _READING = "check", "number", "monitor "


class NumberField(forms.CharField):
    def __init__(self, label: str, hint: str = "") -> None:
        super().__init__(
            label=label, help_text=hint, required=False, max_length=40, widget=forms.TextInput(NUMBER_INPUT)
        )

    def clean(self, value: Any) -> Decimal | None:
        try:
            return parse_number(text) if (text := super().clean(value)) else None
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


class TextsForm(Form):
    def __init__(self, data: Any, texts: dict[str, str]) -> None:
        super().__init__(data, initial=texts)
        for section in SECTIONS:
            rows = 5 if section.name in ("spare_parts", "procedures") else 2
            self.fields[section.name] = long_text(
                f"({section.letter}) {section.title}", section.hint, required=False, rows=rows
            )


class RoutineForm(Form):
    key = forms.RegexField("^[0-9a-f]{8}$", widget=forms.HiddenInput, initial=new_key)
    title = forms.CharField(label="Name", help_text="Like Daily round.", max_length=100)
    every = forms.CharField(label="At least every", help_text="Like 1 day, 2 weeks or 6 months.", max_length=40)
    manufacturers = forms.CharField(
        label="The manufacturer's interval", help_text="Empty only if there is none.", required=False, max_length=40
    )
    reason = long_text(
        "Reason for a longer interval", "Needed if yours is longer than the manufacturer's.", required=False, rows=2
    )
    last_done = day_field(
        "Last done on", "If that was before this plan. The first interval runs from it.", required=False
    )
    only_when_running = forms.BooleanField(label="Due only on days when the equipment runs", required=False)
    monitor = forms.ChoiceField(label="Monitor", required=False)
    tolerance = NumberField("Tolerance, ±", "In the monitor's unit. If empty, it is asked for each time.")

    def __init__(self, data: Any, kind: str, held: Routine | None, monitors: list[Monitor]) -> None:
        super().__init__(data, initial=vars(held) if held else {"only_when_running": kind == "inspection"})
        self.kind, self.kind_name, self.monitors = kind, KIND_NAMES[kind], {monitor.id: monitor for monitor in monitors}
        self.set_choices("monitor", ((m.id, m.id) for m in monitors if not is_yes_or_no(m)), "Choose…")
        items = held.items if held else []
        posted = sum(name.startswith("text_") for name in data or ())
        self.count = 0 if kind == "calibration" else min(max(len(items) + BLANK_LINES, posted), MOST_LINES)
        types = [
            (_CHECK, "Pass or fail"),
            (_NUMBER, "A number"),
            *((_READING + m.id, f"Reading of {m.id}") for m in monitors),
        ]
        for index in range(self.count):
            self.fields[f"id_{index}"] = forms.RegexField(
                "^[0-9a-f]{8}$", widget=forms.HiddenInput, initial=new_key, required=False
            )
            self.fields[f"text_{index}"] = forms.CharField(label=f"Line {index + 1}", required=False, max_length=200)
            self.fields[f"type_{index}"] = forms.ChoiceField(label="Answer", choices=types, required=False)
            self.fields[f"min_{index}"], self.fields[f"max_{index}"] = NumberField("Lowest"), NumberField("Highest")
            self.fields[f"unit_{index}"] = forms.CharField(label="Unit", required=False, max_length=20)
        for index, item in enumerate(items):
            answer = _READING + item.monitor if item.monitor else _NUMBER if item.is_number else _CHECK
            self.initial.update({f"{name}_{index}": value for name, value in (vars(item) | {"type": answer}).items()})

    def lines(self) -> Iterator[dict[str, BoundField]]:
        for index in range(self.count):
            yield {name: self[f"{name}_{index}"] for name in ("id", "text", "type", "min", "max", "unit")}

    @property
    def routine(self) -> Routine:
        given = self.cleaned_data
        own = ("monitor", "tolerance") if self.kind == "calibration" else ("only_when_running",)
        names = ("key", "title", "every", "manufacturers", "reason", "last_done", *own)
        return Routine.model_validate(
            {name: given[name] for name in names} | {"kind": self.kind, "items": list(self._items())}
        )

    def _items(self) -> Iterator[Item]:
        for index in range(self.count):
            id, text, answer, low, high, unit = (
                self.cleaned_data[f"{name}_{index}"] for name in ("id", "text", "type", "min", "max", "unit")
            )
            if answer.startswith(_READING):
                item = monitor_item(self.monitors[answer.removeprefix(_READING)])
                yield item.model_copy(update={"text": text or item.text})
            elif text:
                number = {"is_number": True, "min": low, "max": high, "unit": unit} if answer == _NUMBER else {}
                yield Item(id=id or new_key(), text=text, **number)


class ApprovalForm(Form):
    effective_on = day_field("In force from", "Its intervals run from this day.")
    checked = forms.BooleanField(
        label="I have checked every section and interval against this equipment and its manual.",
        error_messages={"required": "Check the box to approve."},
    )
