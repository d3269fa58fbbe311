"""What every form for a part of a permit has: the condition that it belongs to, and a way into the draft."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, ClassVar

from django import forms
from django.forms import BoundField

from calculations.errors import InputError, quoted, refusal
from calculations.fields import LONGEST_ID, LONGEST_NAME
from calculations.permits import Permit
from calculations.permits.as_printed import condition_number
from calculations.permits.drafts import Draft, Spec
from calculations.plant import Plant
from calculations.spellings import items_of, spelled_as
from compliance.facilities.queries import labels_of
from portal.web.forms import Form, day_field, long_text

_FRAME = ("condition", "title", "summary", "why", "start", "end")


class ParsedField(forms.CharField):
    """Checked by the reader that the pack format uses, so that its complaint stands at the field."""

    def __init__(
        self, label: str, hint: str, parse: Callable[[str], Any] = str, *, required: bool = True, offers: str = ""
    ) -> None:
        widget = forms.TextInput({"autocomplete": "off", **({"list": f"list-{offers}"} if offers else {})})
        super().__init__(label=label, help_text=hint, required=required, max_length=LONGEST_ID, widget=widget)
        self.parse = parse

    def clean(self, value: Any) -> Any:
        text = " ".join(super().clean(value).split())
        try:
            return self.parse(text) if text else None
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


class SourcesField(forms.MultipleChoiceField):
    def __init__(self, hint: str, label: str = "Sources", *, required: bool = True) -> None:
        super().__init__(label=label, help_text=hint, required=required, widget=forms.CheckboxSelectMultiple)


class ClauseForm(Form):
    """`old` is the entry of the draft that it edits."""

    heading: ClassVar[str]
    example: ClassVar[str]
    section: ClassVar[str]
    is_dated: ClassVar[bool] = False
    # Folded away until one of them has a value.
    rare: ClassVar[tuple[str, ...]] = ()
    rare_words: ClassVar[str] = ""

    condition = ParsedField("Condition number", "As the permit prints it, like 2.1.")
    title = forms.CharField(
        label="Short title",
        help_text="Optional. It names the condition in lists.",
        required=False,
        max_length=LONGEST_NAME,
    )
    summary = long_text("The permit's words", "Optional. They are shown beside the condition.", required=False, rows=3)
    start = day_field("From", "Only if it begins later than the permit.", required=False)
    end = day_field("Through", "Only if it ends earlier than the permit.", required=False)
    why = long_text("Reason for the change", "It goes into the permit's history.", rows=2)

    def __init__(self, data: Any, plant: Plant, draft: Draft, old: Spec | None) -> None:
        super().__init__(data)
        self.plant, self.draft, self.old = plant, draft, old
        for name in [*(() if self.is_dated else ("start", "end")), *(() if old else ("why",))]:
            del self.fields[name]
        for name, field in self.fields.items():
            if isinstance(field, SourcesField):
                self.set_choices(name, labels_of(plant.sources.values()).items())
        if old:
            number = self.condition_of(old)
            condition = draft.named("conditions", number) or {}
            self.initial.update(condition=number, title=condition.get("title"), summary=condition.get("summary"))
            self.initial.update(self.read(old), start=old.get("from"), end=old.get("to"))

    def clean_condition(self) -> str | None:
        typed: str | None = self.cleaned_data["condition"]
        return condition_number(typed) if typed and not self.draft.named("conditions", typed) else typed

    def as_item(self, typed: str) -> str:
        return spelled_as(typed, items_of(self.plant))

    def condition_of(self, old: Spec) -> str:
        return str(old.get("condition") or "")

    def read(self, old: Spec) -> Spec:
        """The initial values. Unless a form says otherwise, its fields are the entry's keys."""
        return {name: old.get(name) for name in self.fields if name not in _FRAME}

    def entry(self, given: Spec) -> Spec:
        """The entry for the cleaned values. It may add what the entry needs to the draft."""
        return {name: given[name] for name in self.fields if name not in _FRAME}

    def usual_title(self, given: Spec) -> str:
        return self.heading

    def written(self) -> Permit:
        """The permit with this part in it. A problem with one of the part's keys is put at that field."""
        self.write()
        try:
            return self.draft.permit()
        except InputError as error:
            keys = {"from": "start", "to": "end", "at_most": "amount", "less_than": "amount"}
            placed = ((p, str(p.path[-1]) if p.path[:1] == (self.section,) else "") for p in error.problems)
            raise InputError(*(replace(p, field=keys.get(key, key)) for p, key in placed)) from None

    def write(self) -> None:
        given = self.cleaned_data
        entry = self.entry(given)
        dates = {"from": given["start"], "to": given["end"]} if self.is_dated else {}
        self.draft.put(self.section, {"condition": given["condition"], **entry, **dates}, self.old)
        self.describe(given)

    def describe(self, given: Spec) -> None:
        if not (number := given["condition"]):
            return
        held = self.draft.named("conditions", number)
        if held and held.get("check", "attestation") == "attestation" and held is not self.old:
            message = f"Condition {quoted(number)} is one that a manager answers."
            raise refusal(
                message, f"Give this its own number, like {number}(b), or remove that one.", field="condition"
            )
        # A further part of a condition keeps the words that the condition has.
        is_same = self.old is not None and number == self.condition_of(self.old)
        kept = held if held and not is_same else {}
        title = given["title"] or kept.get("title") or self.usual_title(given)[:LONGEST_NAME]
        words = {"title": title, "summary": given["summary"].replace("\r\n", "\n") or kept.get("summary")}
        self.draft.put("conditions", {"id": number, **words}, held)

    @property
    def main_fields(self) -> Iterator[BoundField]:
        return (self[name] for name in self.fields if name not in (*_FRAME, *self.rare) and "-" not in name)

    @property
    def rare_fields(self) -> list[BoundField]:
        return [self[name] for name in (*self.rare, "summary", "start", "end") if name in self.fields]

    @property
    def has_rare_values(self) -> bool:
        return any(field.value() or field.errors for field in self.rare_fields)

    @property
    def term_rows(self) -> list[tuple[str, list[BoundField]]]:
        """The fields for each name in a formula. They are called NAME-KEY."""
        rows: dict[str, list[BoundField]] = {}
        for name in (name for name in self.fields if "-" in name):
            rows.setdefault(name.partition("-")[0], []).append(self[name])
        return list(rows.items())


class AttestationForm(ClauseForm):
    heading, section = "A duty that a manager answers", "conditions"
    example = "No objectionable odors beyond the property line."

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.fields["title"].required, self.fields["title"].help_text = True, "Like Keep the haul roads watered."

    def condition_of(self, old: Spec) -> str:
        return str(old["id"])

    @property
    def main_fields(self) -> Iterator[BoundField]:
        yield self["summary"]

    @property
    def rare_fields(self) -> list[BoundField]:
        return []

    def write(self) -> None:
        given = self.cleaned_data
        if self.draft.named("conditions", given["condition"]) not in (None, self.old):
            remedy = f"Give this its own number, like {given['condition']}(b)."
            raise refusal(f"There is already a condition {quoted(given['condition'])}.", remedy, field="condition")
        words = {"title": given["title"], "summary": given["summary"].replace("\r\n", "\n")}
        self.draft.put("conditions", {"id": given["condition"], **words, "check": "attestation"}, self.old)


class BypassForm(ClauseForm):
    heading, section = "Controls must be in use", "monitoring"
    example = "The baghouse shall operate whenever the kiln does."

    def condition_of(self, old: Spec) -> str:
        return str(old["bypass_condition"])

    def write(self) -> None:
        rules = self.draft.data.get("monitoring") or {}
        if rules.get("bypass_condition") and not self.old:
            message = f"Condition {rules['bypass_condition']} already covers every source's bypasses."
            raise refusal(message, "Edit that one.", field="condition")
        self.describe(self.cleaned_data)
        self.draft.data["monitoring"] = rules | {"bypass_condition": self.cleaned_data["condition"]}
