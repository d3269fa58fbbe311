"""Limits on an emission, a throughput, hours or a ratio."""

import re
from typing import Any

from django import forms

from calculations.errors import InputError, refusal
from calculations.fields import LONGEST_WINDOW
from calculations.numbers import parse_number
from calculations.permits.as_printed import limit_amount, pollutant_words
from calculations.permits.drafts import Spec
from calculations.permits.duties import EACH_HAP
from calculations.pollutants import parse_pollutant, pollutant
from calculations.spellings import spelled_as
from calculations.units import HOURS, POUND, TON, Unit, parse_unit
from portal.web.permits.base import ClauseForm, ParsedField, SourcesField

ROLLING = "months"
PERIODS = [
    (ROLLING, "Consecutive months (rolling)"),
    ("month", "A month"),
    ("year", "A calendar year"),
    ("day", "A day"),
]


class LimitForm(ClauseForm):
    section, is_dated = "limits", True

    window = forms.ChoiceField(label="Over", choices=PERIODS, help_text="The period that the limit applies to.")
    months = forms.IntegerField(
        label="Number of months", initial=12, min_value=1, max_value=LONGEST_WINDOW, required=False
    )
    comparison = forms.ChoiceField(
        label="Must be",
        help_text="“Shall not exceed” is at most.",
        choices=[("at_most", "At most"), ("less_than", "Less than")],
    )
    amount = ParsedField("Limit", "With its unit, like 95 ton.")

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        last = ("window", "months", "comparison", "amount")
        self.order_fields([name for name in self.fields if name not in last])

    def clean_item(self) -> str | None:
        return (typed := self.cleaned_data["item"]) and self.as_item(typed)

    def hours_of(self, sources: list[str], *, were_timed: bool) -> str:
        """Those of a source's hour meter or typed hours if it has them, and otherwise its running time."""
        if len(sources) == 1 and not were_timed:
            units = dict(self.plant.sources[sources[0]].items)
            units |= {meter.item: meter.unit for *_, meter in self.plant.meters.values() if meter.source == sources[0]}
            if len(items := [item for item, unit in units.items() if unit.converts_to(HOURS)]) == 1:
                held = (self.variable(spec["name"]) for spec in self.draft["variables"])
                is_a_count = any(v["counted_only"] for v in held if (v["item"], v["sources"]) == (items[0], sources))
                return self.draft.quantity(items[0], sources, HOURS, counted_only=is_a_count)
        return self.draft.hours(sources)

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("window") == ROLLING and "months" in given:
            if not given["months"]:
                return self.add_error("months", "Fill this in.")
            given["window"] = f"{given['months']}-month" if given["months"] > 1 else "month"
        if given.get("amount") and given.get("window"):
            try:
                names = (self.data.get(key, "").strip() for key in ("pollutant", "top", "item"))
                given["amount"] = limit_amount(given["amount"], given["window"], names)
            except InputError as error:
                self.add_error("amount", str(error))
        return None

    def read(self, old: Spec) -> Spec:
        months = re.match(r"[0-9]+", old["window"])
        comparison = "at_most" if old.get("at_most") else "less_than"
        period = {"window": ROLLING, "months": months[0]} if months else {"window": old["window"]}
        return {**period, "comparison": comparison, "amount": old[comparison], **self.subject(old)}

    def subject(self, old: Spec) -> Spec:
        """The initial values for what is limited."""
        return self.variable(old["result"])

    def variable(self, name: str) -> Spec:
        found = self.draft.named("variables", name) or {}
        return {key: found.get(key) for key in ("item", "sources", "pollutant", "counted_only", "of", "to", "method")}

    def limited(self, given: Spec, unit: Unit) -> Spec:
        """The limit's `result` and `source`."""
        raise NotImplementedError

    def entry(self, given: Spec) -> Spec:
        bounds = {"at_most": None, "less_than": None, given["comparison"]: given["amount"].text}
        return {"source": None, **self.limited(given, given["amount"].unit), "window": given["window"], **bounds}

    def usual_title(self, given: Spec) -> str:
        name = self.limited(given, given["amount"].unit)["result"]
        return f"Limit on {(self.draft.named('variables', name) or {'title': name})['title']}"


def _must_be(unit: Unit, kind: Unit, remedy: str) -> None:
    if not unit.converts_to(kind):
        raise refusal(f"{unit.text or 'A plain number'} does not convert to {kind}.", remedy, field="amount")


class EmissionForm(LimitForm):
    heading, example = "A limit on emissions", "NOx shall not exceed 95 tons in any 12 consecutive months."

    pollutant = ParsedField(
        "Pollutant", "By name or CAS number; HAP is all of them together. Or an equation's name.", offers="pollutant"
    )
    sources = SourcesField("Choose none for the whole facility. Several are added together.", required=False)

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.set_choices("window", [*PERIODS, ("batch", "A batch")])

    def clean_pollutant(self) -> str:
        name = spelled_as(pollutant_words(self.cleaned_data["pollutant"]), self.plant.result_variables)
        if name == EACH_HAP:
            return name
        try:
            return name if name in self.plant.result_variables else parse_pollutant(name)
        except InputError as error:
            raise forms.ValidationError(str(error)) from None

    def subject(self, old: Spec) -> Spec:
        variable = self.variable(old["result"])
        return variable if variable["pollutant"] else {"pollutant": old["result"], "sources": [old.get("source")]}

    def limited(self, given: Spec, unit: Unit) -> Spec:
        name, sources = given["pollutant"], given["sources"]
        remedy = "For a rate, like lb/hr or lb/ton, add a limit on a ratio." if "/" in unit.text else "Give its unit."
        _must_be(unit, self.plant.result_unit(name), remedy)
        if len(sources) < 2:
            return {"result": name, "source": next(iter(sources), None)}
        if name == EACH_HAP or name in self.plant.result_variables or given["window"] == "batch":
            raise refusal("This limit cannot be on several sources together.", "Choose one, or none.", field="sources")
        return {"result": self.draft.emission(name, sources, TON)}


def _counted_only() -> forms.BooleanField:
    return forms.BooleanField(
        label="It is a count of production that emits nothing itself, so it needs no factor", required=False
    )


class ThroughputForm(LimitForm):
    heading, example = "A limit on throughput", "The boiler shall burn at most 50,000 gallons of oil a month."
    rare, rare_words = ("meter", "rolls_over_at"), "a cumulative meter"

    item = ParsedField(
        "Item", "As your records name it, like clay. A kind of material adds up all of that kind.", offers="item"
    )
    sources = SourcesField("Several are added together.")
    counted_only = _counted_only()
    meter = ParsedField(
        "Cumulative meter",
        "Its tag, if the amount is read off a gas or hour meter that counts in the limit's unit.",
        required=False,
    )
    rolls_over_at = ParsedField(
        "The meter rolls over at", "Like 100000, if its dials return to zero.", parse_number, required=False
    )

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.fields["amount"].help_text = "With its unit, like 50000 gal."

    def _meter(self, given: Spec) -> Spec | None:
        return next(
            (m for m in self.draft["meters"] if ([m["source"]], m["item"]) == (given["sources"], given["item"])), None
        )

    def subject(self, old: Spec) -> Spec:
        meter = self._meter(variable := self.variable(old["result"])) or {}
        return variable | {"meter": meter.get("id"), "rolls_over_at": meter.get("rolls_over_at")}

    def limited(self, given: Spec, unit: Unit) -> Spec:
        if not unit.text or "/" in unit.text:
            remedy = "Give a unit like gal, ton or each. For a rate, add a limit on a ratio."
            raise refusal("This is not an amount of something.", remedy, field="amount")
        held = self._meter(given)
        if given["meter"]:
            if len(given["sources"]) > 1:
                raise refusal(
                    "A meter belongs to one source.", "Choose one, or add each meter in the set-up.", field="meter"
                )
            where = {"source": given["sources"][0], "item": given["item"], "unit": (held or {}).get("unit", unit)}
            self.draft.put("meters", {"id": given["meter"], **where, "rolls_over_at": given["rolls_over_at"]}, held)
        elif self.old and self.initial.get("meter"):
            self.draft.remove("meters", held)
        return {
            "result": self.draft.quantity(given["item"], given["sources"], unit, counted_only=given["counted_only"])
        }


class HoursForm(LimitForm):
    heading, example = "A limit on hours", "The generator shall run at most 500 hours a year."

    sources = SourcesField(
        "One source is judged on its hour meter, if it has one. An hour in which several run counts once."
    )

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.fields["amount"].help_text = "Like 500 hr."

    def limited(self, given: Spec, unit: Unit) -> Spec:
        _must_be(unit, HOURS, "Write it like 500 hr.")
        return {"result": self.hours_of(given["sources"], were_timed=bool(self.old))}


class RatioForm(LimitForm):
    heading, example = "A limit on a ratio", "VOC shall not exceed 3.5 lb per gallon of coating, as a monthly average."

    top = ParsedField("Amount of", "A pollutant, like VOC, or an item that you record.", offers="pollutant")
    item = ParsedField(
        "For each amount of",
        "An item, like coating. Leave it empty for each running hour.",
        required=False,
        offers="item",
    )
    sources = SourcesField("Both amounts are those of these sources together.")
    counted_only = _counted_only()

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.fields["amount"].help_text = "With both units, like 3.5 lb/gal or 12 lb/hr."
        self.fields[
            "counted_only"
        ].label = "The second is a count of production that emits nothing itself, so it needs no factor"
        self.fields[
            "window"
        ].help_text = "It is judged as an average over this, which says nothing of one hour or one coating."
        self.initial.setdefault("window", "month")

    def subject(self, old: Spec) -> Spec:
        ratio = self.variable(old["result"])
        top, bottom = self.variable(ratio["of"]), self.variable(ratio["to"])
        return bottom | {"top": top["pollutant"] or top["item"]}

    def limited(self, given: Spec, unit: Unit) -> Spec:
        parts = re.split("/| per ", unit.text, maxsplit=1)
        if len(parts) < 2:
            raise refusal("A ratio has two units.", "Write it like 3.5 lb/gal, or 0.2 gal/gal.", field="amount")
        above, below = map(parse_unit, parts)
        name, sources = pollutant_words(given["top"]), given["sources"]
        if name == EACH_HAP:
            raise refusal("A ratio is of one pollutant.", "Add one for each HAP, by its name.", field="top")
        if pollutant(name).listed or name.lower() in self.plant.pollutants:
            _must_be(above, POUND, "A pollutant is given by its weight, like 3.5 lb/gal.")
            top = self.draft.emission(self.plant.result_name(name), sources, above)
        else:
            top = self.draft.quantity(self.as_item(name), sources, above)
        if given["item"]:
            bottom = self.draft.quantity(given["item"], sources, below, counted_only=given["counted_only"])
        elif below.converts_to(HOURS):
            bottom = self.hours_of(sources, were_timed=self.initial.get("method") == "running_time")
        else:
            raise refusal(f"The limit is for each {below} of something.", "Name that item.", field="item")
        return {"result": self.draft.ratio(top, bottom, unit)}
