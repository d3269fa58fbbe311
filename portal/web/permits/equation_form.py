"""An equation of the permit's. Each name in it gets a row that says what it stands for."""

import keyword
import re
from typing import Any

from django import forms

from calculations.errors import InputError, quoted, refusal
from calculations.formula import LONGEST_FORMULA, Formula
from calculations.permits.as_printed import pollutant_words, without_period
from calculations.permits.drafts import Spec
from calculations.pollutants import parse_pollutant, pollutant
from calculations.units import Amount, parse_unit
from portal.web.permits.base import ClauseForm, ParsedField, SourcesField

MOST_TERMS = 30
# Pounds in a ton or a tonne, grains and grams in a pound, minutes in an hour, percent, and powers of a thousand.
_CONVERSION = re.compile(
    r"(?i)(?<![\w.])(?:2000|220[45]|7000|45[34]|60|100|1(?:000)+|1e[-+]?0?[369]|0?\.0005|0?\.0?01)(?:\.[0-9]*)?(?![\w.])"
)
_MEANINGS = {
    "constant": "A factor or constant",
    "quantity": "An amount that you record",
    "running_time": "Running hours",
    "emission": "Emissions by your factors and materials",
}
_NEEDS = {
    "constant": ["value"],
    "quantity": ["item", "unit", "sources"],
    "running_time": ["sources"],
    "emission": ["pollutant"],
}


class FormulaField(forms.CharField):
    def __init__(self, label: str, hint: str, *, required: bool = True) -> None:
        widget = forms.Textarea({"rows": 2, "spellcheck": "false", "class": "formula"})
        super().__init__(label=label, help_text=hint, required=required, max_length=LONGEST_FORMULA, widget=widget)

    def clean(self, value: Any) -> Any:
        try:
            return parse_formula(text) if (text := super().clean(value)) else None
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


def parse_formula(text: str) -> Formula:
    """Takes the signs that a permit prints."""
    text = re.sub(r"(?<=[0-9]),(?=[0-9]{3}\b)", "", text)
    text = re.sub(r"^\s*[A-Za-z]\w*\s*=(?!=)", "", text)
    text = re.sub(r"(?<=[\w)\]]) +x +(?!(?:if|else|and|or)\b)(?=[\w(\[])", _times, text)
    formula = Formula.parse(text.translate(str.maketrans("×·÷−–[]", "**/--()")))
    if len(formula.names) > MOST_TERMS:
        raise refusal(f"It has over {MOST_TERMS} names.", "Make a part of it an equation of its own.")
    return formula


def _times(letter: re.Match[str]) -> str:
    """An x between two terms, unless it is itself the name after a word like else."""
    return letter[0] if keyword.iskeyword(letter.string[: letter.start()].split()[-1]) else " * "


def names_typed(form: forms.Form) -> list[str]:
    try:
        return parse_formula(form["formula"].value() or "").names
    except InputError:
        # Keep the rows while the formula is half typed.
        return list(dict.fromkeys(key.partition("-")[0] for key in form.data if "-" in key))[:MOST_TERMS]


def _is_a_share(name: str, formula: Formula) -> bool:
    """As in 1 - DRE, or 1 - CE * DRE."""
    return bool(
        re.search(
            rf"(?<![\w.])1(?:\.0*)? ?- ?\(? ?(?:\w+ ?\* ?)*{re.escape(name)}(?: ?\* ?\w+)* ?(?:\)|$)", formula.text
        )
    )


def _result_name(text: str) -> str:
    if (found := pollutant(pollutant_words(text))).listed:
        return found.name
    text = re.sub(r"[ -]+", "_", text)
    if not (text.isascii() and text.isidentifier()) or keyword.iskeyword(text):
        raise refusal(f"{quoted(text)} cannot be a name.", "Use letters and digits, like dryer dust.")
    return text


class EquationForm(ClauseForm):
    heading, section = "An equation", "variables"
    example = "VOC = EF × tons dried × (1 − DRE). A limit on its result is added next."

    name = ParsedField(
        "It gives",
        "A pollutant, if it is the whole facility's total of it. Any other name, like kiln HF, counts toward no "
        "pollutant's total, nor toward HAP.",
        _result_name,
    )
    unit = ParsedField(
        "In the unit",
        "Like ton or lb. Amounts in a unit like lb/gal or % are not added over months.",
        lambda text: parse_unit(without_period(text)[0]),
    )
    formula = FormulaField(
        "Equation",
        "Like EF * W * (1 - DRE). Leave out constants such as / 2000 and / 100: units convert by themselves.",
    )

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.terms = [name for name in names_typed(self) if self._is_a_term(name)]
        for name in self.terms:
            self._add_row(name)

    def _is_a_term(self, name: str) -> bool:
        """Another equation's result needs no row."""
        held = self.draft.named("variables", name)
        return held is None or (held["method"] in _MEANINGS and not held.get("result"))

    def _add_row(self, name: str) -> None:
        held = self.draft.named("factors", name) or self.draft.named("variables", name) or {}
        row = {
            "method": forms.ChoiceField(label=f"{name} is", choices=list(_MEANINGS.items()), required=False),
            "value": ParsedField(f"Value of {name}", "Like 1.8 lb/ton or 95 %.", Amount.parse, required=False),
            "item": ParsedField(f"Item for {name}", "As your records name it.", required=False, offers="item"),
            "unit": ParsedField(f"Unit of {name}", "Like ton or MMBtu.", parse_unit, required=False),
            "pollutant": ParsedField(
                f"Pollutant for {name}", "By name or CAS number.", parse_pollutant, required=False, offers="pollutant"
            ),
            "sources": SourcesField("", f"Sources for {name}", required=False),
        }
        for key, field in row.items():
            self.fields[f"{name}-{key}"], self.initial[f"{name}-{key}"] = field, held.get(key)
            field.widget.attrs["data-key"] = key
        self.set_choices(f"{name}-sources", ((source, source) for source in self.plant.sources))
        if self.is_bound and f"{name}-method" not in self.data:
            self.data = filled(self.data, {f"{name}-{key}": held[key] for key in row if held.get(key)})

    def clean(self) -> None:
        given = self.cleaned_data
        for name in self.terms if "formula" in given else ():
            for key in _NEEDS[given.get(f"{name}-method") or "constant"]:
                if not given.get(f"{name}-{key}") and f"{name}-{key}" not in self.errors:
                    self.add_error(f"{name}-{key}", forms.ValidationError("Fill this in.", "required"))
            value = given.get(f"{name}-value") if given.get(f"{name}-method") in ("", "constant") else None
            if value and not value.unit.dimensions and value.base > 1 and _is_a_share(name, given["formula"]):
                self.add_error(f"{name}-value", "It is taken from 1, so it cannot be over 100 %. Write it like 95 %.")

    def clean_formula(self) -> Formula:
        formula: Formula = self.cleaned_data["formula"]
        if constant := _CONVERSION.search(formula.text):
            raise forms.ValidationError(
                f"{constant[0]} looks like a conversion of units, which would apply twice. Leave it out, and write "
                "1 for 100 %. If it is a real factor, give it a name."
            )
        return formula

    def read(self, old: Spec) -> Spec:
        return {key: old.get(key) for key in ("name", "unit", "formula")}

    def usual_title(self, given: Spec) -> str:
        return f"Calculate {given['name'].replace('_', ' ')}"

    def entry(self, given: Spec) -> Spec:
        name, unit = given["name"], given["unit"]
        if name in given["formula"].names:
            raise refusal(f"{name} would be worked out from itself.", "Rename it in the equation.", field="formula")
        if self.draft.named("factors", name) or self.draft.named("variables", name) not in (None, self.old):
            raise refusal(f"The permit already uses the name {name}.", "Choose another.", field="name")
        for term in self.terms:
            self._define(term, {key.partition("-")[2]: given[key] for key in given if key.startswith(f"{term}-")})
        for limit in self.draft["limits"] if self.old else ():
            if self.old and limit["result"] == self.old["name"]:
                limit["result"] = name
        adds_up = bool(unit.dimensions) and all(power > 0 for _, power in unit.dimensions) and "/" not in unit.text
        spec = {"name": name, "title": name.replace("_", " "), "method": "formula", "formula": given["formula"].text}
        return spec | {"unit": unit, "result": True, "adds_up": adds_up}

    def _define(self, name: str, row: Spec) -> None:
        method, head = row["method"] or "constant", {"name": name, "title": name}
        section, other = ("factors", "variables") if method == "constant" else ("variables", "factors")
        self.draft.remove(other, self.draft.named(other, name))
        held = self.draft.named(section, name)
        if method == "constant":
            value, cite = row["value"], (held or {}).get("cite") or f"condition {self.cleaned_data['condition']}"
            # A plain number has no unit to write, and a percentage is the same kind of thing.
            spec = {"unit": value.unit.text or "%", "value": value.text, "cite": cite}
        else:
            row["item"] = row["item"] and self.as_item(row["item"])
            keys = {"sources", *_NEEDS[method]}
            spec = {
                "method": method,
                **{key: row[key] if key in keys else None for key in ("item", "unit", "pollutant", "sources")},
            }
        self.draft.put(section, head | {"title": (held or head)["title"]} | spec, held)


def filled(data: Any, values: Spec) -> Any:
    """A bound form's data, with what is already known of a row that has just appeared."""
    data = data.copy()
    for key, value in values.items():
        data.setlist(key, value if isinstance(value, list) else [value])
    return data
