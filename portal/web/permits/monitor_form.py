"""A limit on a monitor's readings or their averages, or on a formula over several monitors."""

import re
from typing import Any

from django import forms

from calculations.errors import InputError, refusal
from calculations.instruments import name_in_formulas
from calculations.permits.as_printed import in_digits, number_in
from calculations.permits.drafts import Spec, as_written
from calculations.records import EXCLUDABLE
from calculations.schedules import parse_average, parse_frequency
from calculations.units import parse_unit
from compliance.facilities.queries import labels_of
from portal.web.permits.base import ClauseForm, ParsedField
from portal.web.permits.equation_form import FormulaField, names_typed


def _checked(parse: Any) -> Any:
    """Keeps the text, with its number in digits."""
    return lambda text: (parse(in_digits(text)), in_digits(text))[1]


def _frequency(text: str) -> None:
    if re.search(r"(?i)[0-9][ -]?(s|secs?|seconds?)$", text):
        raise refusal("Gaps are found to the minute.", "Write 1 min. Readings may come more often than that.")
    parse_frequency(text)


class MonitorForm(ClauseForm):
    heading, section, is_dated = "A limit on a monitor", "monitors", True
    example = "Opacity shall not exceed 20 % on a 6-minute average, but for one period an hour of up to 27 %."
    rare, rare_words = ("allowance", "allowance_up_to", "excluding"), "an allowance, startup and shutdown"

    id = ParsedField(
        "Tag", "As your logs head its column, like OP-1. For a formula, a name for its result.", offers="monitor"
    )
    device = forms.ChoiceField(label="Watches", help_text="It is judged while this runs.")
    parameter = ParsedField("Measures", "Like opacity, temperature or CO.")
    unit = ParsedField("Unit", "Like %, degF or ppm.", parse_unit, required=False)
    min = ParsedField("At least", "In that unit.", required=False)
    max = ParsedField("At most", "In that unit.", required=False)
    every = ParsedField(
        "Read every", "Like 1 min, 15 min or daily. A longer silence is a deviation.", _checked(_frequency)
    )
    average = ParsedField(
        "Averaged over",
        "Like 6 min, 3 hr or 1 day. Empty judges each reading.",
        _checked(parse_average),
        required=False,
    )
    averaging = forms.ChoiceField(
        label="Kind of average", required=False, choices=[("", "Choose…"), ("block", "Block"), ("rolling", "Rolling")]
    )
    formula = FormulaField(
        "Formula",
        "Only if it is worked out from other tags, like CO * (20.9 - 7) / (20.9 - O2). Write a tag's hyphen as _.",
        required=False,
    )
    allowance = ParsedField(
        "Periods that may be over", "Like 1 per hour, for block averages.", in_digits, required=False
    )
    allowance_up_to = ParsedField("Even those may not pass", "Like 27.", required=False)
    excluding = forms.MultipleChoiceField(
        label="Does not apply during",
        choices=[(state, state.capitalize()) for state in EXCLUDABLE],
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        plant = self.plant
        self.set_choices("device", labels_of([*plant.sources.values(), *plant.devices.values()]).items(), "Choose…")
        self.fields["condition"].required = not self.old or bool(self.old.get("condition"))
        known = set(map(name_in_formulas, plant.monitors))
        self.inputs = [name for name in names_typed(self) if name not in known]
        for name in self.inputs:
            hint = "The formula takes its plain numbers in this unit, like % or ppm."
            self.fields[f"{name}-unit"] = ParsedField(f"Unit of {name}", hint, parse_unit)
            hint = "Only if your logs head its column differently."
            self.fields[f"{name}-column"] = ParsedField(f"Heading of {name}", hint, required=False)

    def clean(self) -> None:
        given = self.cleaned_data
        for key in (key for key in ("min", "max", "allowance_up_to") if given.get(key) and "unit" in given):
            try:
                given[key] = number_in(given[key], given["unit"] or parse_unit(""))
            except InputError as error:
                self.add_error(key, str(error))
        if "rolling" in (given.get("average") or "").lower() and given.get("averaging") == "block":
            self.add_error("averaging", "The average is written as a rolling one. Correct the one or the other.")
        if given.get("average") and not given.get("averaging"):
            self.add_error("averaging", forms.ValidationError("Choose one.", "required"))
        is_unbounded = given.get("min", 0) is None and given.get("max", 0) is None
        if is_unbounded and given.get("condition"):
            self.add_error("max", forms.ValidationError("Give this, or the least, or both.", "required"))

    def usual_title(self, given: Spec) -> str:
        return f"Limit on {given['parameter'].replace('_', ' ')} at {given['device']}"

    def entry(self, given: Spec) -> Spec:
        spec = {key: value for key, value in super().entry(given).items() if "-" not in key}
        spec |= {"formula": given["formula"] and given["formula"].text, "basis": "permit" * bool(given["condition"])}
        spec["averaging"] = given["average"] and given["averaging"]
        for name in self.inputs:
            logged = {"id": name, "device": given["device"], "parameter": name, "every": given["every"]}
            self.draft.put("monitors", logged | {key: given[f"{name}-{key}"] for key in ("unit", "column")})
        return spec | self._second_limit(given)

    def _second_limit(self, given: Spec) -> Spec:
        """A tag that is already read keeps its own range, and this one is judged beside it."""
        versions = self.plant.monitors.get(tag := given["id"])
        is_own = self.old and self.old["id"] == tag
        is_revised = given["start"] and any(
            (spec["id"], spec.get("condition")) == (tag, given["condition"]) for spec in self.draft["monitors"]
        )
        if not versions or is_own or is_revised:
            return {}
        same = ("condition", "min", "max", "average")
        typed = as_written({key: given[key] for key in same})
        if any(typed == {key: spec[key] for key in same if key in spec} for spec in self.draft["monitors"]):
            raise refusal("The permit already has this limit.", "Edit that one.", field="condition")
        if given["formula"]:
            raise refusal(f"There is already a monitor {tag}.", "Give the formula's result another name.", field="id")
        if (given["unit"] or parse_unit("")).conversion_to(unit := versions[-1].unit) != (1, 0):
            raise refusal(f"{tag} is read in {unit}.", "Give the limit in that unit.", field="unit")
        names = (f"{tag} {words}".strip() for words in (given["average"] or "limit", given["condition"]))
        return {"id": next((n for n in names if n not in self.plant.monitors), tag), "formula": name_in_formulas(tag)}
