"""Forms. The rules are in the services, whose problems are shown at the fields that they name."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from typing import Any
from uuid import uuid4

from django import forms
from django.core.validators import MaxLengthValidator
from django.http import HttpRequest, QueryDict
from django.utils import timezone

from calculations.clock import FIRST_YEAR, LAST_YEAR, Clock
from calculations.errors import InputError
from compliance.accounts.models import User
from compliance.obligations.models import Attestation

LONGEST_TEXT = 10_000
NUMBER_INPUT = {"inputmode": "decimal", "autocomplete": "off", "class": "number"}


def sent(request: HttpRequest) -> QueryDict | None:
    """What to bind a form to."""
    return request.POST if request.method == "POST" else None


def seen_version(request: HttpRequest) -> int:
    """From a form's hidden `version`. One that is damaged matches no row."""
    given = request.POST.get("version", "")
    return int(given) if given.isascii() and given.isdigit() and len(given) < 10 else 0


class LocalTimeField(forms.DateTimeField):
    """An instant, typed and shown by the clock that `Form.use_clock` gives it."""

    clock: Clock
    widget = forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M")
    default_error_messages = {"invalid": "Give a date and a time, like 2025-03-31 14:30."}

    def prepare_value(self, value: Any) -> Any:
        return self.clock.local(value).replace(tzinfo=None) if isinstance(value, datetime) else value

    def to_python(self, value: Any) -> datetime | None:
        # Django reads it as UTC. In the repeated autumn hour this takes the first, which is never in the future.
        if (read := super().to_python(value)) is None:
            return None
        wall = read.replace(tzinfo=None)
        if not FIRST_YEAR <= wall.year <= timezone.now().year + 1:
            raise forms.ValidationError("Check the year.")
        instant = self.clock.start_of(wall.date(), wall.time())
        if self.clock.local(instant).replace(tzinfo=None) != wall:
            raise forms.ValidationError("Clocks skipped that time for daylight saving. Give the time that they showed.")
        return instant


class PersonField(forms.ChoiceField):
    """One of the people that it is offered."""

    people: dict[str, User]

    def offer(self, people: Iterable[User]) -> None:
        self.people = {str(person.id): person for person in people}
        self.choices = [("", "Choose…"), *((id, str(person)) for id, person in self.people.items())]

    def clean(self, value: Any) -> User | None:
        return self.people.get(super().clean(value))


class Form(forms.Form):
    # The server's messages say more than the browser's, and the summary lists them all.
    use_required_attribute = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            if field.error_messages["required"] == forms.Field.default_error_messages["required"]:
                field.error_messages["required"] = "Choose one." if hasattr(field, "choices") else "Fill this in."

    @contextmanager
    def showing_problems(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                shown = problem.field in self.fields and not self[problem.field].is_hidden
                self.add_error(problem.field if shown else None, f"{problem.message} {problem.remedy}")

    def use_clock(self, clock: Clock) -> None:
        for field in self.fields.values():
            if isinstance(field, LocalTimeField):
                field.clock, field.help_text = clock, field.help_text or f"By the facility's clock ({clock.name})."

    def use_people(self, people: Iterable[User]) -> None:
        for field in self.fields.values():
            if isinstance(field, PersonField):
                field.offer(people)

    def set_choices(self, name: str, choices: Iterable[tuple[Any, Any]], blank: str | None = None) -> None:
        self.fields[name].choices = [*([] if blank is None else [("", blank)]), *choices]  # type: ignore[attr-defined]

    def renew(self, name: str, value: object) -> None:
        """Changes a hidden value in a form that is shown again."""
        self.data = {**{key: self.data[key] for key in self.data}, self.add_prefix(name): value}


class KeyedForm(Form):
    """Sent twice, as by a double click, it is stored once."""

    key = forms.CharField(widget=forms.HiddenInput, initial=uuid4, max_length=100)


def day_field(label: str, hint: str = "", *, required: bool = True) -> forms.DateField:
    widget, invalid = forms.DateInput({"type": "date"}, "%Y-%m-%d"), {"invalid": "Give a date, like 2025-03-31."}
    return forms.DateField(
        label=label, help_text=hint, required=required, widget=widget, error_messages=invalid, validators=[_plausible]
    )


def _plausible(day: date) -> None:
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise forms.ValidationError("Check the year.")


class DocumentField(forms.FileField):
    """An optional file, given as its name and its content."""

    def __init__(self, hint: str, label: str = "Document") -> None:
        super().__init__(label=label, help_text=hint, required=False)

    def clean(self, data: Any, initial: Any = None) -> tuple[str, bytes] | None:
        file = super().clean(data, initial)
        return (file.name, file.read()) if file else None


def long_text(label: str, hint: str, *, required: bool = True, rows: int = 4) -> forms.CharField:
    widget = forms.Textarea({"rows": rows})
    # As max_length, the browser would cut a longer paste without a word.
    longest = MaxLengthValidator(LONGEST_TEXT)
    return forms.CharField(label=label, help_text=hint, required=required, validators=[longest], widget=widget)


class InspectionForm(KeyedForm):
    equipment = forms.ChoiceField(label="Equipment")
    time = LocalTimeField(label="Inspected at")
    outcome = forms.ChoiceField(
        label="Outcome",
        choices=[("pass", "Passed"), ("fail", "Failed")],
        widget=forms.RadioSelect,
        help_text="The managers are told of a failure at once.",
    )
    notes = long_text("Notes", "What you checked, and what you saw. Needed if it failed.", required=False, rows=3)

    def __init__(self, data: Any, equipment: dict[str, str], clock: Clock) -> None:
        super().__init__(data, initial={"time": timezone.now()})
        self.use_clock(clock)
        self.set_choices("equipment", equipment.items(), "Choose…")


class AnswerForm(KeyedForm):
    answer = forms.ChoiceField(label="Your answer", widget=forms.RadioSelect, choices=Attestation.Answer.choices[:-1])
    first_day = day_field("From")
    last_day = day_field("Through")
    statement = long_text("Evidence", "What you checked, or what happened. For a deviation, this is its description.")
    file = DocumentField("A log, a letter or a photo, if there is one.")


class SeveralAnswersForm(AnswerForm):
    conditions = forms.MultipleChoiceField(
        label="Conditions without an answer through today", widget=forms.CheckboxSelectMultiple
    )

    def offer(self, labels: dict[str, str]) -> None:
        self.set_choices("conditions", labels.items())


class ReasonForm(Form):
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)
    why = long_text("Reason", "It goes into the history.", rows=2)


class AttachForm(Form):
    file = forms.FileField(label="Attach a document", error_messages={"required": "Choose a file."})


class CloseForm(Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    note = long_text("Note", "Needed if a figure is incomplete, or to close the month again.", required=False, rows=2)
