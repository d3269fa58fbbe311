"""The forms for a scenario's changes. Those with an entry of the set-up take its fields from the set-up's own form."""

from collections.abc import Mapping
from datetime import date
from typing import Any, ClassVar

from django import forms
from django.forms import BoundField

from calculations.plant import Plant
from calculations.whatif.steps import SECTION_OF, Kind, Step
from compliance.facilities.queries import labels_of
from compliance.facilities.sections import SECTIONS
from portal.web.forms import Form
from portal.web.setup.entry_form import EntryForm, PairsField
from portal.web.setup.offers import suggestions_for

# A scenario gets its date when it is adopted. An earlier analysis does not clear a stack that has changed.
_LEFT_OUT = ("from", "to", "modeled", "cem", "fitted", "removed")


def _text(label: str, hint: str, *, required: bool = False, **attrs: str) -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "off", **attrs})
    return forms.CharField(label=label, help_text=hint, required=required, max_length=200, widget=widget)


def _choice(label: str, hint: str = "", *, required: bool = False) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, help_text=hint, required=required)


class StepForm(Form):
    """Its own fields are named as a step's are. `spec` is what the entry's fields start from."""

    kind: ClassVar[Kind]
    title: ClassVar[str]
    about: ClassVar[str] = ""
    # The fields in their order. The entry's others are folded away until they have a value.
    shown: ClassVar[tuple[str, ...]] = ()
    has_entry: ClassVar[bool] = True

    def __init__(self, data: Any, plant: Plant, spec: Mapping[str, Any], step: Step | None) -> None:
        super().__init__(data)
        self.plant, self.own, self.entry_keys = plant, list(self.fields), list[str]()
        self.suggestions = {"item": suggestions_for("item", plant)}
        if self.has_entry:
            entry = EntryForm(None, SECTIONS[SECTION_OF[self.kind]], plant, {}, dict(spec))
            self.entry_keys = [key for key in entry.section.fields if key not in _LEFT_OUT]
            self.fields |= {key: entry.fields[key] for key in self.entry_keys}
            self.initial.update(entry.initial)
            self.suggestions |= entry.suggestions
        if step:
            self.initial.update({key: getattr(step, key) for key in self.own})
            if "sources" in self.own and not isinstance(self.fields["sources"], forms.MultipleChoiceField):
                self.initial["sources"] = next(iter(step.sources), "")
        self.source_labels = labels_of(
            s for s in plant.sources.values() if not s.end or s.id in (step.sources if step else ())
        )
        self.source_labels |= {
            s.id: f"{s.id} (until {s.end})" for s in plant.sources.values() if s.id not in self.source_labels
        }
        self.prepare()

    def prepare(self) -> None:
        """Fills the lists to choose from."""

    @property
    def first(self) -> list[BoundField]:
        filled = (key for key in self.fields if self[key].value() or self[key].errors)
        return [self[key] for key in dict.fromkeys([*self.shown, *filled]) if key in self.fields]

    @property
    def further(self) -> list[BoundField]:
        first = {field.name for field in self.first}
        return [self[key] for key in self.fields if key not in first]

    @property
    def step(self) -> Step:
        given = {key: str(v) if isinstance(v, date) else v for key, v in self.cleaned_data.items() if v}
        own = {key: given[key] for key in self.own if key in given}
        if isinstance(own.get("sources"), str):
            own["sources"] = [own["sources"]]
        if "percent" in own:
            own["percent"] = own["percent"].replace("−", "-").removesuffix("%").strip() or "%"
        return Step(kind=self.kind, spec={key: given[key] for key in self.entry_keys if key in given}, **own)

    def clean(self) -> None:
        for key in ("factors", "max_hourly"):
            if isinstance(self.cleaned_data.get(key), str):
                self.add_error(key, "Give a pollutant, a colon and a value on each line.")


class ProductionForm(StepForm):
    kind, title, has_entry = "production", "Change production", False
    shown = ("sources", "item", "percent", "amount")

    sources = _choice("Source")
    item = _text("Item", "Like a coating or a fuel. Leave it empty for all that is used.", list="list-item")
    percent = _text("By percent", "Like 20 for a fifth more, or -100 to stop.")
    amount = _text("Or to an amount a month", "With its unit, like 500 gal.")

    def prepare(self) -> None:
        self.set_choices("sources", self.source_labels.items(), "The whole facility")

    def clean(self) -> None:
        if not self.errors and bool(self.cleaned_data["percent"]) == bool(self.cleaned_data["amount"]):
            self.add_error("percent", "Give either a percentage or an amount.")


class SheetForm(StepForm):
    kind, title = "material", "Change a data sheet"
    shown = ("id", "density", "content")

    def prepare(self) -> None:
        self.fields["id"].disabled = True


class SwapForm(StepForm):
    kind, title, has_entry = "material", "Use another material", False
    shown: ClassVar[tuple[str, ...]] = ("new", "old", "sources", "percent")

    new = _choice("Use", required=True)
    old = _text("In the place of", "A material or another item on record.", required=True, list="list-item")
    sources = _choice("At")
    percent = _text("Change in the amount, in percent", "Like -15 if it goes further. Empty means the same amount.")

    def prepare(self) -> None:
        self.set_choices("sources", self.source_labels.items(), "Every source")
        if "new" in self.fields:
            self.set_choices("new", ((name, name) for name in self.plant.materials), "Choose…")


class NewMaterialForm(SwapForm):
    title, has_entry = "Use a new material", True
    about = "To use it beside the others, leave “In the place of” empty, and then change production to an amount of it."
    shown = ("id", "density", "content", "old", "sources", "percent")

    new = None  # type: ignore[assignment]
    old = _text("In the place of", "A material or another item on record.", list="list-item")

    def clean(self) -> None:
        if self.cleaned_data.get("id") in self.plant.materials:
            self.add_error("id", "A material has this ID already. Give another, or change its data sheet instead.")
        if self.cleaned_data.get("percent") and not self.cleaned_data.get("old"):
            self.add_error("old", "Name the material whose amount changes.")


class DeviceForm(StepForm):
    kind, title = "device", "Add, change or remove a device"
    about = "To change a device, take it out and describe the new one. That has no test and no readings."
    shown = ("sources", "old", "new", "id", "type", "capture", "max_hourly")

    sources = forms.MultipleChoiceField(label="On", widget=forms.CheckboxSelectMultiple)
    old = _choice("Take out")
    new = _choice("Put in one that you have")
    capture = _choice("Capture", "How the exhaust reaches the devices.")
    max_hourly = PairsField(
        label="Most in an hour, with the change",
        help_text="After control, like NOx: 5 lb/hr, one to a line. Give it if control gets weaker.",
        required=False,
    )

    def prepare(self) -> None:
        self.set_choices("sources", self.source_labels.items())
        self.set_choices("capture", [("enclosure", "Total enclosure"), ("hood", "Hood")], "As it is")
        for key in ("old", "new"):
            self.set_choices(key, labels_of(self.plant.devices.values()).items(), "None")
        self.fields["id"].label, self.fields["type"].label = "Or a new one: its ID", "Its type"
        self.fields["id"].required = self.fields["type"].required = False

    def clean(self) -> None:
        super().clean()
        if any(self.cleaned_data.get(key) for key in self.entry_keys):
            if self.cleaned_data.get("new"):
                self.add_error("new", "Put in either one that you have or a new one.")
            for key in (key for key in ("id", "type") if not self.cleaned_data.get(key) and key not in self.errors):
                self.add_error(key, "A new device needs this.")


class SourceForm(StepForm):
    kind, title = "source", "Add a source"
    shown = ("id", "name", "item", "amount", "factors", "reference", "emits_none", "stack", "max_hourly", "hazardous")

    item = _text("What it uses", "A material, a fuel or a product.", required=True, list="list-item")
    amount = _text("Amount a month", "With its unit, like 2 MMcf.", required=True)
    factors = PairsField(
        label="Emission factors",
        help_text="Before control, like NOx: 100 lb/MMcf, one to a line. A material's contents need none.",
        required=False,
    )
    reference = _text("Reference for the factors", "Like AP-42 Table 1.4-1.")
    stack = _choice("Stack", "For a new one, add a stack next.")

    def prepare(self) -> None:
        self.set_choices("stack", {stack.id: stack.id for stack in self.plant.facility.stacks}.items(), "None yet")


class StackForm(StepForm):
    kind, title = "stack", "Add or change a stack"
    shown = ("id", "height", "angle", "obstructed", "building_height", "building_distance", "sources")

    def prepare(self) -> None:
        self.fields["id"].disabled = any(stack.id == self.initial.get("id") for stack in self.plant.facility.stacks)


class RetirementForm(StepForm):
    kind, title, has_entry = "retirement", "Retire a source or a stack", False
    shown = ("sources", "stack")

    sources = forms.MultipleChoiceField(label="Retire", widget=forms.CheckboxSelectMultiple, required=False)
    stack = _choice("Remove the stack", "Each source that goes on running needs another.")

    def prepare(self) -> None:
        self.set_choices("sources", self.source_labels.items())
        self.set_choices("stack", {stack.id: stack.id for stack in self.plant.facility.stacks}.items(), "None")


class FactorForm(StepForm):
    kind, title = "factor", "Try another factor"
    about = "It takes the place of every factor for the same thing."
    shown = ("source", "item", "pollutant", "value", "basis", "reference")

    @property
    def first(self) -> list[BoundField]:
        named = [self["name"]] if any(pack.factors for pack in self.plant.packs) else []
        return [*named, *(field for field in super().first if not (named and field.name == "name"))]


class SettingForm(StepForm):
    kind, title = "setting", "Change the attainment status or a setting"
    shown = ("name", "value", "source")

    def prepare(self) -> None:
        self.fields["reason"].required, self.fields["name"].help_text = False, ""
        if not self.plant.settings[self.initial["name"]].per_source:
            del self.fields["source"]


FORMS: dict[str, type[StepForm]] = {
    "production": ProductionForm,
    "sheet": SheetForm,
    "swap": SwapForm,
    "material": NewMaterialForm,
    "device": DeviceForm,
    "source": SourceForm,
    "stack": StackForm,
    "retirement": RetirementForm,
    "factor": FactorForm,
    "setting": SettingForm,
}
