"""Deadlines: on dates, after events, and the three that the portal's own work meets."""

import calendar

from django import forms

from calculations.delays import parse_delay
from calculations.errors import refusal
from calculations.permits.as_printed import in_digits
from calculations.permits.drafts import Spec
from portal.web.forms import day_field
from portal.web.permits.base import ClauseForm, ParsedField


class _TaskForm(ClauseForm):
    section = "tasks"

    id = ParsedField("What is due", "Like Send the semiannual report.")

    def usual_title(self, given: Spec) -> str:
        return str(given["id"])


class RecurringForm(_TaskForm):
    heading, example = "A deadline on a date", "Submit a report by each January 30 and July 30."

    due = day_field("First due on", "Each date that has passed needs a record that it was met.")
    every = ParsedField(
        "Repeats every",
        "Like 6 months or 1 week. Leave it empty for one date.",
        lambda text: parse_delay(in_digits(text)),
        required=False,
    )


class EventForm(_TaskForm):
    heading, example = "A deadline after an event", "Submit the results within 60 days of each stack test."

    after = ParsedField(
        "After each", "A kind of event, like stack test. Record each one under Set-up, Events.", offers="event"
    )
    within = ParsedField("Due within", "Like 60 days or 2 business days.", lambda text: parse_delay(in_digits(text)))

    def clean_after(self) -> str:
        typed: str = self.cleaned_data["after"]
        return typed if typed in self.plant.event_kinds else typed.lower().replace(" ", "_")


class _MetHereForm(ClauseForm):
    section = "deadlines"

    def only_one(self, key: str, value: str) -> None:
        if other := next((r for r in self.draft["deadlines"] if r.get(key) == value and r is not self.old), None):
            raise refusal(f"Condition {other['condition']} already sets this.", "Edit that one.", field="condition")


class ClosingForm(_MetHereForm):
    heading, example = "Calculate each month's totals", "Calculate the totals by the 15th. Closing the month meets it."

    count = forms.IntegerField(label="Due", help_text="Like 15.", min_value=1, max_value=365)
    counting = forms.ChoiceField(
        label="Counted as", choices=[("day", "That day of the next month"), ("days", "Days after the month ends")]
    )

    def read(self, old: Spec) -> Spec:
        counting = "day" if old.get("day") else "days"
        return {"counting": counting, "count": old[counting]}

    def entry(self, given: Spec) -> Spec:
        if given["counting"] == "day" and given["count"] > 31:
            raise refusal("A month has no such day.", "Give 1 to 31, or count days after the month.", field="count")
        self.only_one("met_by_closing", "true")
        rule = {
            "kind": "monthly",
            "subject": "emissions",
            "title": "Calculate and record the totals",
            "met_by_closing": True,
        }
        return rule | {"day": None, "days": None, given["counting"]: given["count"]}


class ReportForm(_MetHereForm):
    heading, example = (
        "An annual certification",
        "Certify compliance by each March 1. Filing the annual report meets it.",
    )

    month = forms.TypedChoiceField(label="Due in", coerce=int, choices=list(enumerate(calendar.month_name))[1:])
    day = forms.IntegerField(label="On day", min_value=1, max_value=31)

    def read(self, old: Spec) -> Spec:
        return dict(zip(("month", "day"), map(int, old["on"].split("-")), strict=True))

    def entry(self, given: Spec) -> Spec:
        if given["day"] > calendar.monthrange(2024, given["month"])[1]:
            raise refusal("That month has no such day.", "Correct it.", field="day")
        self.only_one("met_by_report", "annual")
        rule = {"kind": "yearly", "subject": "certification", "title": "Submit the annual certification"}
        return rule | {"on": f"{given['month']:02}-{given['day']:02}", "met_by_report": "annual"}


class NoticeForm(_MetHereForm):
    heading, example = (
        "Notice of each deviation",
        "Report a deviation within 2 business days. Sending its letter meets it.",
    )

    days = forms.IntegerField(label="Days after it is discovered", min_value=0, max_value=365)
    counting = forms.ChoiceField(
        label="Counting", choices=[("calendar", "Calendar days"), ("business", "Business days")]
    )

    def read(self, old: Spec) -> Spec:
        return {
            key: (self.draft.named("settings", old[f"{key}_setting"]) or {}).get("default")
            for key in ("days", "counting")
        }

    def entry(self, given: Spec) -> Spec:
        self.only_one("kind", "deviation_notice")
        rule = {"kind": "deviation_notice", "subject": "deviation", "title": "Give notice of a deviation"}
        settings: dict[str, Spec] = {
            "days": {"title": "Days to give notice of a deviation", "kind": "count", "most": 365},
            "counting": {"title": "Days that count toward that notice", "choices": ["business", "calendar"]},
        }
        for key, setting in settings.items():
            # Settings are shared among a facility's permits, so the name is this one's own.
            name = (self.old or {}).get(f"{key}_setting") or f"{self.draft.data['id']} notice {key}"
            self.draft.put(
                "settings", {"name": name, **setting, "default": given[key]}, self.draft.named("settings", name)
            )
            rule[f"{key}_setting"] = name
        return rule
