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
    done_on = day_field("Done on", "Leave it empty if each was done by its own due date.", required=False)


class OwnerForm(Form):
    owner = PersonField(label="Owner", help_text="The owner gets the reminders.")
    every = forms.BooleanField(label="Also for every later date of this kind", required=False, initial=True)
