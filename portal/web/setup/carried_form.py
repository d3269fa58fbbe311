"""A grid of the totals from before a facility's records begin here: a row for each month, a column for each result."""

from typing import Any

from django import forms
from django.forms import BoundField

from calculations.caps import all_limits
from calculations.clock import Month
from calculations.errors import InputError, refusal
from calculations.numbers import parse_number, plain
from calculations.plant import Plant
from calculations.totals import Subject
from compliance.facilities.editing import Edit
from compliance.facilities.models import SetupEntry
from compliance.ledger.audit import digest_of
from portal.web.forms import NUMBER_INPUT, Form, long_text

# Only these reach into a judged total, unless a limit has a longer window. The set-up's list takes earlier ones.
MONTHS_OFFERED = 12


class CarriedForm(Form):
    version = forms.CharField(widget=forms.HiddenInput)
    why = long_text("Reason for a correction", "Needed if you change or clear a saved total.", required=False, rows=2)

    def __init__(self, data: Any, plant: Plant, subjects: list[Subject], entries: list[SetupEntry]) -> None:
        super().__init__(data, initial={"version": digest_of([(entry.id, entry.version) for entry in entries])})
        self.plant, self.subjects = plant, subjects
        self.months = list(plant.first_month.through(Month.of(plant.records_from) - 1))[-_months_offered(plant) :]
        self.edits: list[Edit] = []
        self.held = {
            (total.month, (plant.result_name(total.result), total.source)): (entry, total.value)
            for entry, total in zip(entries, plant.facility.carried_in, strict=True)
        }
        for month in self.months:
            for subject, heading in zip(subjects, self.headings, strict=True):
                held, label = self.held.get((month, subject)), f"{heading}, {month.name}"
                self.fields[_name(month, subject)] = forms.CharField(
                    label=label,
                    required=False,
                    max_length=60,
                    initial=held and plain(held[1].to(plant.result_unit(subject[0])).value),
                    widget=forms.TextInput({**NUMBER_INPUT, "aria-label": label}),
                )

    @property
    def headings(self) -> list[str]:
        return [
            f"{name}{f' from {source}' * bool(source)} ({self.plant.result_unit(name)})"
            for name, source in self.subjects
        ]

    @property
    def rows(self) -> list[tuple[Month, list[tuple[str, BoundField]]]]:
        return [
            (m, [(h, self[_name(m, s)]) for h, s in zip(self.headings, self.subjects, strict=True)])
            for m in self.months
        ]

    def clean(self) -> None:
        if self.cleaned_data.get("version") != self.initial["version"]:
            raise forms.ValidationError("Someone else changed these totals meanwhile. Copy yours, and reload the page.")
        for month in self.months:
            for subject in self.subjects:
                if (name := _name(month, subject)) in self.changed_data and name in self.cleaned_data:
                    try:
                        self.edits.append(self._edit(month, subject, self.cleaned_data[name]))
                    except InputError as error:
                        self.add_error(name, str(error))

    def _edit(self, month: Month, subject: Subject, typed: str) -> Edit:
        (result, source), held = subject, self.held.get((month, subject))
        if typed and parse_number(typed) < 0:
            raise refusal("A total cannot be negative.", "Give zero or more.")
        value = f"{parse_number(typed):f} {self.plant.result_unit(result)}" if typed else ""
        spec = {"result": result, "month": str(month), "value": value} | ({"source": source} if source else {})
        return Edit("carried_in", held[0] if held else None, spec if typed else None)


def _months_offered(plant: Plant) -> int:
    rolling = (limit.window for _, limit in all_limits(plant) if limit.window.endswith("-month"))
    return max([MONTHS_OFFERED, *(int(window.removesuffix("-month")) - 1 for window in rolling)])


def _name(month: Month, subject: Subject) -> str:
    return f"total-{month}-{digest_of(subject)[:12]}"
