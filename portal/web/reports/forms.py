from typing import Any

from django import forms

from compliance.reports.models import Filing, Kind
from portal.web.forms import Form, KeyedForm, day_field, long_text


def password_field() -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "current-password"})
    return forms.CharField(label="Your password", strip=False, widget=widget)


def code_field(label: str) -> forms.CharField:
    widget = forms.TextInput({"inputmode": "numeric", "autocomplete": "one-time-code"})
    return forms.CharField(label=label, max_length=20, widget=widget)


class RequestForm(Form):
    kind = forms.ChoiceField(choices=Kind.choices, widget=forms.HiddenInput)
    period = forms.ChoiceField(label="Period")


class RemarksForm(Form):
    remarks = long_text("Remarks", "Printed at the head of the report.", required=False, rows=3)


class AmendForm(Form):
    remarks = long_text("Why it is amended", "Printed at the head of the amendment.", rows=3)


class DiscloseForm(KeyedForm):
    gaps = forms.MultipleChoiceField(label="Gaps", widget=forms.CheckboxSelectMultiple)
    explanation = long_text("Why they cannot be filled", "The report prints this beside each of them.")


class DecisionForm(Form):
    digest = forms.CharField(widget=forms.HiddenInput)
    comment = long_text("Comment", "Needed to return it.", required=False, rows=2)


class SignForm(Form):
    digest = forms.CharField(widget=forms.HiddenInput)
    agreed = forms.BooleanField(
        label="I have read the report, and I make this certification.",
        error_messages={"required": "Check the box to sign."},
    )
    title = forms.CharField(label="Your title", help_text="As it should stand in the report.", max_length=200)
    password = password_field()
    code = code_field("The code from your app")
    submit = forms.BooleanField(required=False, initial=True)


class EnrollForm(Form):
    code = code_field("The code that the new app shows")
    old_code = code_field("The code from your present app")
    password = password_field()
    agreed = forms.BooleanField(
        label="My password and code are mine alone. A report signed with them binds me as my handwritten signature "
        "would, and I will tell my admin at once if someone else may have them.",
        error_messages={"required": "Check the box to enroll."},
    )

    def __init__(self, data: Any, *, replaces: bool) -> None:
        super().__init__(data)
        if not replaces:
            del self.fields["old_code"]


class FilingForm(KeyedForm):
    recipient = forms.CharField(label="Filed with", max_length=200)
    method = forms.ChoiceField(label="How", choices=[("", "Choose…"), *Filing.Method.choices[1:]])
    filed_on = day_field("On")
    reference = forms.CharField(
        label="Reference", help_text="A confirmation or tracking number.", max_length=200, required=False
    )


class AnswerForm(KeyedForm):
    text = long_text("Your answer", "The agency sees it at once. If the report itself is wrong, amend it.", rows=3)


class ChangeForm(KeyedForm):
    made_on = day_field("Made on")
    description = long_text("What changed", "The unit, material, device or stack, and how.", rows=3)
    modeling = forms.ChoiceField(
        label="Did it need an air quality analysis?",
        choices=[("yes", "Yes (Wisconsin's F.4)"), ("no", "No (F.5)")],
        widget=forms.RadioSelect,
    )
    analysis = long_text("Results, or why none was needed", "The report prints this beside the change.", rows=3)


class ReleaseForm(KeyedForm):
    request = forms.ChoiceField(label="In answer to", required=False)
    logs = forms.MultipleChoiceField(label="Logs", required=False, widget=forms.CheckboxSelectMultiple)
    first_day = day_field("Logs from", required=False)
    last_day = day_field("Logs through", required=False)
    plans = forms.MultipleChoiceField(label="Plans", required=False, widget=forms.CheckboxSelectMultiple)
    first_month = forms.ChoiceField(label="Quantities and totals from", required=False)
    last_month = forms.ChoiceField(label="Quantities and totals through", required=False)
    until = day_field("Open until")
    note = long_text("Note to the agency", "To decline a request, choose nothing and say why.", required=False, rows=2)

    def clean(self) -> None:
        given = self.cleaned_data
        for first, last, is_needed in (
            ("first_day", "last_day", given.get("logs")),
            ("first_month", "last_month", given.get("first_month") or given.get("last_month")),
        ):
            for name in (
                name for name in (first, last) if is_needed and not given.get(name) and name not in self.errors
            ):
                self.add_error(name, "Fill this in.")
            if given.get(first) and given.get(last) and given[last] < given[first]:
                self.add_error(last, "This is before the start. Check both.")
