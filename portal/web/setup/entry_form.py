"""The form for one entry of the set-up, made from the same schema that checks facility.yaml."""

import re
from collections.abc import Iterator
from datetime import date
from typing import Any, Literal, get_args, get_origin

from django import forms
from django.forms import BoundField
from pydantic.fields import FieldInfo

from calculations.errors import quoted
from calculations.plant import Plant
from calculations.spellings import ITEM_KEYS, items_of, spelled_as
from compliance.facilities.sections import Section
from portal.web.forms import Form, long_text
from portal.web.reference.pollutants import PollutantInput, pair_in
from portal.web.setup.offers import FIRST_SHOWN, choices_for, suggestions_for

_YES = ("true", "yes", "on", "1", "y", "t")


class LinesField(forms.CharField):
    """A list, one value to a line, since a pollutant's name may hold a comma."""

    widget = forms.Textarea({"rows": 3})

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> Any:
        return [line.strip() for line in super().clean(value).splitlines() if line.strip()]


class PairsField(LinesField):
    """A mapping, as "name: value" on each line or as two columns pasted from a spreadsheet."""

    widget = forms.Textarea({"rows": 4})

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(f"{key}: {inner or ''}" for key, inner in value.items()) if isinstance(value, dict) else value

    def clean(self, value: Any) -> Any:
        pairs, lines = {}, super().clean(value)
        if len(lines) == 1 and re.fullmatch(r"[0-9.]+ ?%", lines[0]):
            # One efficiency, for all that the device controls. The schema refuses it anywhere else.
            return lines[0]
        for line in lines:
            if not (pair := pair_in(line)):
                raise forms.ValidationError(f"{quoted(line)} needs a name, a colon and a value.")
            if pair[0] in pairs:
                raise forms.ValidationError(f"{quoted(pair[0])} is given twice. Keep one.")
            pairs[pair[0]] = pair[1]
        return pairs


class WhichSettingForm(Form):
    name = forms.ChoiceField(label="Setting", help_text="Its value comes next.")

    def __init__(self, plant: Plant) -> None:
        super().__init__()
        self.set_choices("name", ((name, setting.title) for name, setting in plant.settings.items()))


class EntryForm(Form):
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)
    why = long_text("Reason for the change", "It goes into the history.", required=False, rows=2)

    def __init__(self, data: Any, section: Section, plant: Plant, packs: dict[str, str], spec: dict[str, Any]) -> None:
        super().__init__(data)
        self.section, self.suggestions = section, dict[str, list[str]]()
        self._item_keys = ITEM_KEYS.get(section.key, ())
        # An entry's own spelling can be corrected, so it is not held to that.
        own = [*(spec.get(key) for key in self._item_keys), *(spec.get("items") or ())]
        self._items = [item for item in items_of(plant) if item not in own]
        for key, info in section.fields.items():
            choices = choices_for(section.key, key, plant, packs, spec)
            self.fields[key] = field = _field(key, info, choices)
            field.error_messages["required"] = "Choose one." if hasattr(field, "choices") else "Fill this in."
            if (value := spec.get(key)) is not None:
                # A folder may spell a choice another way, like baghouse for fabric_filter.
                if (
                    type(field) is forms.ChoiceField
                    and bool not in _types(info.annotation)
                    and not field.valid_value(value)
                ):
                    field.choices = [*field.choices, (value, value)]  # type: ignore[misc]
                self.initial[key] = str(value.lower() in _YES).lower() if bool in _types(info.annotation) else value
            if key in ("pollutant", "result") and not choices:
                field.widget = PollutantInput(suggestions_for(key, plant))
            elif not choices and (suggested := suggestions_for(key, plant)):
                self.suggestions[key], field.widget.attrs["list"] = suggested, f"list-{key}"
        if "state" in section.fields:
            self.initial.setdefault("state", section.fields["state"].default)
        if section.key == "settings":
            self.fields["reason"].required = True
            if setting := plant.settings.get(spec.get("name", "")):
                self.fields["value"].help_text = setting.hint
                self.fields["name"].disabled = True

    def as_item(self, typed: str) -> str:
        return spelled_as(typed, self._items)

    def clean(self) -> None:
        given = self.cleaned_data
        given.update({key: self.as_item(given[key]) for key in self._item_keys if given.get(key)})

    @property
    def spec(self) -> dict[str, Any]:
        """An empty field is left out, so that it takes its default."""
        given = {key: self.cleaned_data[key] for key in self.section.fields}
        return {key: str(value) if isinstance(value, date) else value for key, value in given.items() if value}

    @property
    def first(self) -> Iterator[BoundField]:
        return (self[key] for key in self.section.fields if self._is_first(key))

    @property
    def further(self) -> list[BoundField]:
        return [self[key] for key in self.section.fields if not self._is_first(key)]

    def _is_first(self, key: str) -> bool:
        usual = FIRST_SHOWN.get(self.section.key, self.section.fields)
        return key in usual or self.fields[key].required or bool(self[key].value() or self[key].errors)


def _types(annotation: Any) -> list[Any]:
    """The annotation, and what it is made of if it is optional or annotated."""
    is_whole = get_origin(annotation) in (None, Literal, tuple, dict)
    return [annotation] if is_whole else [inner for part in get_args(annotation) for inner in _types(part)]


def _field(key: str, info: FieldInfo, choices: dict[str, str] | None) -> forms.Field:
    types = _types(info.annotation)
    origins = [get_origin(one) for one in types]
    common: dict[str, Any] = {"label": info.title, "help_text": info.description, "required": info.is_required()}
    lines: dict[str, Any] = {**common, "help_text": f"{info.description} One to a line."}
    if dict in origins or key == "content":
        return PairsField(**lines)
    if tuple in origins:
        if choices is None:
            return LinesField(**lines)
        return forms.MultipleChoiceField(choices=list(choices.items()), widget=forms.CheckboxSelectMultiple, **common)
    if Literal in origins:
        choices = {name: name.replace("_", " ") for name in get_args(types[origins.index(Literal)])}
    elif bool in types:
        choices = {"true": "Yes", "false": "No"}
    if choices is not None:
        usual = choices.get(str(info.default).lower())
        blank = (
            "Choose…" if info.is_required() else f"Not stated (counts as {usual.lower()})" if usual else "Not stated"
        )
        return forms.ChoiceField(choices=[("", blank), *choices.items()], **common)
    if date in types:
        return forms.DateField(
            widget=forms.DateInput({"type": "date"}), input_formats=["%Y-%m-%d", "%Y/%m/%d"], **common
        )
    return forms.CharField(max_length=200, widget=forms.TextInput({"autocomplete": "off"}), **common)
