"""Adding a task of the facility's own. It is an entry of the set-up, and is changed there."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render

from calculations.tasks import OWN_TASK
from compliance.accounts.access import people_at
from compliance.facilities.editing import Edit, edit_setup
from compliance.facilities.queries import entries_in, plant_of
from compliance.monitoring.fit import check_records_fit
from compliance.obligations.services import give
from portal.web.forms import Form, PersonField, day_field, sent
from portal.web.tenancy import AtFacility, facility_page, must_manage

_NEEDED = {"once": ("due",), "repeats": ("due", "every"), "event": ("after", "within")}


class TaskForm(Form):
    id = forms.CharField(label="Task", help_text="What is to be done, like Send the semiannual report.", max_length=100)
    when = forms.ChoiceField(
        label="When it is due",
        widget=forms.RadioSelect,
        initial="once",
        choices=[("once", "Once"), ("repeats", "Again and again"), ("event", "Some time after an event")],
    )
    due = day_field("Due on", "If it repeats, its first date.", required=False)
    every = forms.CharField(label="Repeats every", help_text="Like 1 week, 3 months or 1 year.", required=False)
    to = day_field("Until", "Leave it empty if it has no end.", required=False)
    after = forms.CharField(
        label="The event",
        help_text="Like Stack test. Record each one under Set-up, Events.",
        required=False,
        widget=forms.TextInput({"list": "event-kinds", "autocomplete": "off"}),
    )
    within = forms.CharField(label="Due within", help_text="Like 60 days or 2 business days.", required=False)
    owner = PersonField(label="Owner", help_text="The owner gets the reminders.")
    condition = forms.CharField(
        label="Condition", help_text="The permit's number for it, if it has one.", required=False
    )
    note = forms.CharField(label="Note", help_text="Anything that its owner should know.", required=False)
    reminder_only = forms.BooleanField(label="Only a reminder: missing it is no deviation", required=False)

    def clean(self) -> None:
        for name in _NEEDED.get(self.cleaned_data.get("when", ""), ()):
            if not self.cleaned_data.get(name) and name not in self.errors:
                self.add_error(name, "Fill this in.")

    @property
    def spec(self) -> dict[str, Any]:
        given = self.cleaned_data
        keys = (
            "id",
            "condition",
            "note",
            "reminder_only",
            *_NEEDED[given["when"]],
            *["to"] * (given["when"] == "repeats"),
        )
        return {key: "true" if given[key] is True else " ".join(str(given[key]).split()) for key in keys if given[key]}


@facility_page(post=True)
def add(request: AtFacility) -> HttpResponse:
    must_manage(request, "add a task")
    facility, form = request.facility, TaskForm(sent(request), initial={"owner": request.user.id})
    form.use_people(people_at(facility))
    if form.is_valid():
        spec = form.spec
        with form.showing_problems(), transaction.atomic():
            # A double click finds its own entry.
            if not any(entry.spec == spec for entry in entries_in(facility, "tasks")):
                fits = partial(check_records_fit, facility)
                edit_setup(facility, [Edit("tasks", None, spec)], reason="", by=request.user, fits=fits)
                give(facility, spec.get("condition", OWN_TASK), spec["id"], "", form.cleaned_data["owner"])
            later = " It gets a date when you record its event under Set-up, Events." * ("after" in spec)
            messages.success(request, f"The task is added.{later}")
            return redirect("calendar", facility.slug)
    return render(request, "calendar/task.html", {"form": form, "events": plant_of(facility).event_kinds})
