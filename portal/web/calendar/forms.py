from typing import Any

from django import forms

from compliance.obligations.models import Completion
from portal.web.forms import DocumentField, Form, KeyedForm, PersonField, day_field, long_text


class RecordForm(KeyedForm):
    outcome = forms.ChoiceField(
        label="What became of it", widget=forms.RadioSelect, choices=Completion.Outcome.choices[:-1], initial="done"
    )
    done_on = day_field("Done on", "For something sent, the day of the postmark.")
    note = long_text("Note", "What shows that it was done, or why it is not needed.", required=False, rows=2)
    file = DocumentField("A receipt, a report or a letter, if there is one.")


class RecordSeveralForm(RecordForm):
    done_on = day_field("Done on", "If all were done on one day.", required=False)
    in_time = forms.BooleanField(label="Or: each was done by its own due date", required=False)
    field_order = ["outcome", "done_on", "in_time"]

    def clean(self) -> None:
        # A day that was merely forgotten must not turn missed deadlines into kept ones.
        given = self.cleaned_data
        if given.get("outcome") != Completion.Outcome.DONE or "done_on" in self.errors:
            return
        if given["done_on"] and given["in_time"]:
            self.add_error("done_on", "Give a day or check the box below, not both.")
        elif not given["done_on"] and not given["in_time"]:
            self.add_error("done_on", "Give the day, or check below that each was done by its own due date.")

    @property
    def record(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name != "in_time"}


class OwnerForm(Form):
    owner = PersonField(label="Owner", help_text="The owner gets the reminders.")
    every = forms.BooleanField(label="Also for all other dates of this kind", required=False, initial=True)
