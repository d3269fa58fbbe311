"""The set-up's forms in short: the usual fields first, and plain questions in place of lists to type."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.forms import BoundField

from calculations.errors import InputError, quoted
from calculations.plant import Plant
from calculations.units import parse_unit
from compliance.facilities.editing import Spec
from compliance.facilities.queries import labels_of
from compliance.facilities.sections import SECTIONS
from portal.web.setup.entry_form import EntryForm

UNITS = ("gal", "lb", "ton", "MMcf", "scf", "therm", "MMBtu", "hr", "L", "kg")
EMPTY_ITEM_ROWS = 2
# The others are folded away until they have a value. A section that is not named here shows all.
_USUAL = {
    "sources": ("id", "name", "controls", "capture"),
    "devices": ("id", "name", "type", "efficiency"),
    "monitors": ("id", "device", "parameter", "unit", "min", "max", "every", "average", "basis", "condition"),
    "meters": ("id", "source", "item", "unit"),
    "schedules": ("id", "sources", "hours", "from"),
    "stacks": ("id", "sources", "height", "angle", "obstructed", "building_height", "building_distance"),
    "materials": ("id", "name", "density", "content"),
    "factors": ("source", "item", "pollutant", "value", "basis", "reference", "controlled"),
    "limits": ("condition", "result", "source", "window", "at_most", "less_than"),
    "tasks": ("id", "condition", "due", "every"),
    "settings": ("name", "value", "reason"),
}
_OF_AN_EQUATION = ("name", "value", "basis", "reference")


class ShortForm(EntryForm):
    """`to_sources` gives what saving it also changes in the sources, by their ids."""

    def __init__(self, data: Any, section: str, plant: Plant, packs: dict[str, str], spec: Spec) -> None:
        super().__init__(data, SECTIONS[section], plant, packs, spec)
        self.plant, self.extra, self.asked_for = plant, list[str](), list[str]()
        self.usual = _OF_AN_EQUATION if section == "factors" and spec.get("name") else _USUAL.get(section)
        if self.usual and section == "sources" and not plant.devices:
            self.usual = self.usual[:2]
        if section == "monitors":
            self.set_choices("device", labels_of([*plant.devices.values(), *plant.sources.values()]).items(), "Choose…")
        if section == "schedules" and not spec.get("id"):
            self.fields["from"].required = True
            self.fields["from"].help_text = "The first day for which it tells the hours."
        self.add_questions(spec)

    def add_questions(self, spec: Spec) -> None:
        """For those that ask more than the entry's own keys."""

    def to_sources(self) -> dict[str, Spec]:
        return {}

    def suggest(self, key: str, names: Sequence[str], among: str = "") -> None:
        self.suggestions[among or key] = list(dict.fromkeys(names))
        self.fields[key].widget.attrs["list"] = f"list-{among or key}"

    def offer_sources(self, key: str, label: str, hint: str, taken: set[str]) -> None:
        if free := labels_of(s for s in self.plant.sources.values() if s.id not in taken and self.plant.in_service(s)):
            widget, choices = forms.CheckboxSelectMultiple, list(free.items())
            self.fields[key] = forms.MultipleChoiceField(
                label=label, help_text=hint, required=False, widget=widget, choices=choices
            )
            self.extra.append(key)

    @property
    def shown(self) -> list[BoundField]:
        usual = [*(self.usual or self._keys), *(key for key in self._keys if key in self.asked_for)]
        filled = [key for key in self._keys if self.fields[key].required or self[key].value() or self[key].errors]
        return [self[key] for key in dict.fromkeys([*usual, *filled, *self.extra]) if key in self.fields]

    @property
    def folded(self) -> list[BoundField]:
        shown = {field.name for field in self.shown}
        return [self[key] for key in self._keys if key not in shown]

    @property
    def _keys(self) -> list[str]:
        return list(self.section.fields)

    def _check_unit(self, key: str) -> None:
        try:
            if key not in self.errors and not parse_unit(self.cleaned_data[key]).text:
                self.add_error(key, "Give its unit, like gal or ton.")
        except InputError as error:
            self.add_error(key, str(error))


class SourceForm(ShortForm):
    def add_questions(self, spec: Spec) -> None:
        held = sorted((spec.get("items") or {}).items())
        self.rows = range(len(held) + EMPTY_ITEM_ROWS)
        for row in self.rows:
            item, unit, number = f"item_{row}", f"unit_{row}", f" ({row + 1})" * bool(row)
            self.fields[item] = forms.CharField(label=f"What it uses or makes{number}", required=False, max_length=100)
            self.fields[unit] = forms.CharField(label=f"Unit{number}", required=False, max_length=40)
            self.suggest(item, list(self.plant.materials), "items")
            self.suggest(unit, UNITS, "units")
            if row < len(held):
                self.initial[item], self.initial[unit] = held[row]
        if self.plant.tabled:
            self.suggest("id", list(self.plant.tabled))

    @property
    def item_rows(self) -> list[tuple[BoundField, BoundField]]:
        return [(self[f"item_{row}"], self[f"unit_{row}"]) for row in self.rows]

    @property
    def _keys(self) -> list[str]:
        return [key for key in self.section.fields if key != "items"]

    def clean(self) -> None:
        super().clean()
        items = self.cleaned_data["items"] = {}
        for item, unit in self.item_rows:
            if name := self.as_item(self.cleaned_data.get(item.name) or ""):
                self._check_unit(unit.name)
                if name in items:
                    self.add_error(item.name, f"{quoted(name)} is given twice. Keep one.")
                items[name] = self.cleaned_data.get(unit.name)
            elif self.cleaned_data.get(unit.name) and not item.errors:
                self.add_error(item.name, "Say what is recorded in this unit, like primer or natural gas.")


class DeviceForm(ShortForm):
    def add_questions(self, spec: Spec) -> None:
        taken = {source.id for source in self.plant.sources.values() if spec.get("id") in source.controls}
        label = "Other sources that exhaust through it" if taken else "Sources that exhaust through it"
        self.offer_sources("serves", label, "It comes after any device that a source already has.", taken)

    def to_sources(self) -> dict[str, Spec]:
        sources, device = self.plant.sources, self.cleaned_data["id"]
        served = (name for name in self.cleaned_data.get("serves", ()) if device not in sources[name].controls)
        return {name: {"controls": [*sources[name].controls, device]} for name in served}


class MaterialForm(ShortForm):
    def add_questions(self, spec: Spec) -> None:
        plant = self.plant
        items = [item for s in plant.sources.values() for item in s.items if not plant.factors_for(s.id, item)]
        self.suggest("id", [item for item in items if item not in plant.materials])
        taken = {source.id for source in plant.sources.values() if spec.get("id") in source.items}
        hint = "It gets a line on their monthly sheets. A source that already records it needs no check here."
        self.offer_sources("used_at", "Also used at" if taken else "Used at", hint, taken)
        if self.extra:
            self.fields["used_in"] = forms.CharField(
                label="Usage is recorded in", required=False, max_length=40, initial="gal"
            )
            self.suggest("used_in", UNITS, "units")
            self.extra.append("used_in")
            self.initial["used_at"] = spec.get("used_at", [])

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("used_at"):
            self._check_unit("used_in")

    def to_sources(self) -> dict[str, Spec]:
        data, changed = self.cleaned_data, {}
        for name in data.get("used_at", ()):
            items = {item: unit.text for item, unit in self.plant.sources[name].items.items()}
            if data["id"] not in items:
                changed[name] = {"items": items | {data["id"]: data["used_in"]}}
        return changed


def short_form(data: Any, section: str, plant: Plant, packs: dict[str, str], spec: Spec) -> ShortForm:
    kind = {"sources": SourceForm, "devices": DeviceForm, "materials": MaterialForm}.get(section, ShortForm)
    return kind(data, section, plant, packs, spec)
