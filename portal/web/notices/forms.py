from typing import Any

from django import forms
from django.forms import BoundField

from calculations.permits.letters import Letter
from compliance.notices.models import Dispatch, Notice
from compliance.notices.services import WRITTEN
from portal.web.forms import DocumentField, Form, KeyedForm, day_field, long_text


class LetterForm(Form):
    """A draft can be saved with anything left open."""

    recipient = long_text("To", "Name and address. The next letter starts with the same.", required=False)
    epa_copy = forms.CharField(
        label="Copy to EPA", help_text="The office, if a rule asks for a copy.", required=False, max_length=200
    )
    signer = forms.CharField(label="To be signed by", required=False, max_length=200)
    signer_title = forms.CharField(label="Their title", required=False, max_length=200)

    def __init__(self, data: Any, notice: Notice, letter: Letter) -> None:
        answers = {f"ask_{name}": text for name, text in notice.answers.items()}
        super().__init__(data, initial={name: getattr(notice, name) for name in WRITTEN} | answers)
        self.names = [question.name for question in letter.asks]
        for question in letter.asks:
            hint = f"{question.hint} {'Optional.' * question.optional}".strip()
            shape = long_text if question.kind == "text" else day_field
            self.fields[f"ask_{question.name}"] = shape(question.title, hint, required=False)

    @property
    def questions(self) -> list[BoundField]:
        return [self[f"ask_{name}"] for name in self.names]

    @property
    def answers(self) -> dict[str, str]:
        return {name: str(self.cleaned_data[f"ask_{name}"] or "") for name in self.names}


class SendingForm(KeyedForm):
    to = forms.ChoiceField(label="Sent to", choices=Dispatch.To.choices, widget=forms.RadioSelect)
    method = forms.ChoiceField(label="How", choices=[("", "Choose…"), *Dispatch.Method.choices])
    sent_on = day_field("Sent on", "For mail, the day of the postmark.")
    reference = forms.CharField(
        label="Reference", help_text="A tracking number, or who took it.", required=False, max_length=200
    )
    file = DocumentField("The signed letter or a receipt.", "Proof")
