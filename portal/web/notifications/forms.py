import re
from typing import Any

from django import forms

from calculations.forecast.shapes import RECENT_BASES
from portal.web.forms import Form


class NumbersField(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return ", ".join(map(str, value)) if isinstance(value, list) else value

    def clean(self, value: Any) -> Any:
        parts = re.split(r"[\s,;%]+", super().clean(value).strip("%,; "))
        if not all(re.fullmatch(r"[0-9]{1,4}", part) for part in parts):
            raise forms.ValidationError("Give whole numbers with commas between them.")
        return list(map(int, parts))


class ThresholdsForm(Form):
    limit_percents = NumbersField(label="A total nearing its limit", help_text="Percentages of the limit, like 80, 90.")
    projection = forms.ChoiceField(
        label="A total heading over its limit",
        choices=RECENT_BASES.items(),
        required=False,
        help_text="The use that is projected. A seasonal plant takes last year's. A saved plan is watched as well.",
    )
    reminder_days = NumbersField(label="Reminders of a deadline", help_text="Days before it, like 30, 7, 1.")
    silent_hours = forms.IntegerField(
        label="A monitor gone silent", help_text="Hours without a reading that is due. Allow for how often you upload."
    )
    escalation_hours = forms.IntegerField(
        label="Escalation", help_text="Hours after which an alert that nobody has acknowledged goes to a manager."
    )


class DeliveryForm(Form):
    mail = forms.ChoiceField(
        label="Send me mail",
        widget=forms.RadioSelect,
        choices=[("at_once", "At once"), ("digest", "In a daily digest")],
    )
    hour = forms.TypedChoiceField(label="At", coerce=int, choices=[(hour, f"{hour:02}:00") for hour in range(24)])
    timezone = forms.ChoiceField(label="By the clock of")
