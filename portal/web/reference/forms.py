"""Choosing among a process's factors, and giving their formulas' variables."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms

from calculations.errors import InputError, raise_any
from calculations.fields import LONGEST_ID
from calculations.plant import Plant
from calculations.reference.candidates import Candidate
from calculations.reference.equations import Variable
from calculations.reference.fit import Placing
from calculations.reference.taking import clashes
from calculations.spellings import items_of, spelled_as
from compliance.facilities.queries import labels_of
from portal.web.forms import NUMBER_INPUT, Form, day_field


class ChoiceForm(Form):
    source = forms.ChoiceField(label="Source", help_text="The unit or line that these factors are for.")
    item = forms.CharField(
        label="Item",
        help_text="What you record and the factors multiply, or a material's kind.",
        max_length=LONGEST_ID,
        widget=forms.TextInput({"autocomplete": "off", "list": "list-item"}),
    )
    start = day_field("From", "Leave it empty if they have always applied.", required=False)
    factor = forms.MultipleChoiceField(
        label="Factors",
        error_messages={"required": "Check at least one.", "invalid_choice": "Choose among those that are listed."},
    )

    def __init__(self, data: Any, plant: Plant, candidates: Sequence[Candidate], initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        self.plant, self.usable = plant, {one.key: one for one in candidates if not one.refused}
        self.set_choices("source", labels_of(plant.sources.values()).items(), "Choose…")
        self.set_choices("factor", ((key, key) for key in self.usable))

    def clean_item(self) -> str:
        return spelled_as(" ".join(self.cleaned_data["item"].split()), items_of(self.plant))

    @property
    def chosen(self) -> list[Candidate]:
        return [self.usable[key] for key in dict.fromkeys(self.cleaned_data["factor"])]

    @property
    def placing(self) -> Placing:
        return Placing(self.plant, *(self.cleaned_data[key] for key in ("source", "item", "start")))

    def check(self) -> bool:
        """Whether the factors can go together."""
        if self.is_valid():
            with self.showing_problems():
                raise_any(list(clashes(self.chosen)))
        return self.is_valid()


class VariableField(forms.CharField):
    def __init__(self, variable: Variable) -> None:
        label = f"{variable.title}, {variable.name}" + (f" ({variable.unit})" if variable.unit else "")
        super().__init__(label=label, help_text=variable.hint, max_length=20, widget=forms.TextInput(NUMBER_INPUT))
        self.variable, self.error_messages["required"] = variable, "Fill this in."

    def clean(self, value: Any) -> Decimal:
        try:
            return self.variable.read(super().clean(value))
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


class VariablesForm(Form):
    # The values whose working is on the page. Others are worked out and shown before anything is saved.
    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, chosen: Sequence[Candidate]) -> None:
        super().__init__(data)
        self.variables = list(dict.fromkeys(variable for one in chosen for variable in one.variables))
        self.fields.update({variable.name: VariableField(variable) for variable in self.variables})

    @property
    def values(self) -> dict[str, Decimal]:
        return {variable.name: self.cleaned_data[variable.name] for variable in self.variables}

    @property
    def stated(self) -> str:
        return ", ".join(variable.stated(self.cleaned_data[variable.name]) for variable in self.variables)

    @property
    def doubts(self) -> list[str]:
        return [
            f"{variable.stated(value)} is very low. It is a percentage: write 8 for 8 %, not 0.08."
            for variable in self.variables
            if (value := self.cleaned_data[variable.name]) < variable.doubtful_below
        ]
