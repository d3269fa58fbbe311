"""Adding a task of the facility's own. It is an entry of the set-up, and is changed there."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render

from calculations.errors import refusal
from calculations.plant import Plant
from calculations.tasks import OWN_TASK
from compliance.accounts.access import people_at
from compliance.accounts.models import User
from compliance.facilities.editing import Edit, edit_setup
from compliance.facilities.queries import entries_in, plant_of
from compliance.monitoring.fit import check_records_fit
from compliance.obligations.services import give
from portal.web.forms import Form, PersonField, day_field, sent
from portal.web.templatetags.components import day
from portal.web.tenancy import AtFacility, facility_page, must_manage

_USED = {"once": ("due",), "repeats": ("due", "every", "to"), "event": ("after", "within")}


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

    def __init__(self, data: Any, plant: Plant, owner: User) -> None:
        super().__init__(data, initial={"owner": owner.id})
        self.plant = plant

    def clean_after(self) -> str:
        """An event named by its title is that event, and not a new kind that nobody would ever record."""
        typed: str = " ".join(self.cleaned_data["after"].split())
        kinds = self.plant.event_kinds
        named = (kind for kind, title in kinds.items() if typed.casefold() in (kind.casefold(), title.casefold()))
        return typed if typed in kinds else next(named, typed)

    def clean(self) -> None:
        given = self.cleaned_data
        when = given.get("when", "")
        # Nobody could correct a field that is folded away.
        for name in {"due", "every", "to", "after", "within"}.difference(_USED.get(when, ())):
            self.errors.pop(name, None)
        for name in _USED.get(when, ()):
            if name != "to" and not given.get(name) and name not in self.errors:
                self.add_error(name, "Fill this in.")
        name, first = "due" if when == "once" else "to", self.plant.records_from
        if name in _USED.get(when, ()) and given.get(name) and given[name] < first:
            self.add_error(name, f"Nothing is due before the records begin, on {day(first)}. Check the year.")

    @property
    def spec(self) -> dict[str, Any]:
        given = self.cleaned_data
        keys = ("id", "condition", "note", "reminder_only", *_USED[given["when"]])
        return {key: "true" if given[key] is True else " ".join(str(given[key]).split()) for key in keys if given[key]}


@facility_page(post=True)
def add(request: AtFacility) -> HttpResponse:
    must_manage(request, "add a task")
    facility, plant = request.facility, plant_of(request.facility)
    form = TaskForm(sent(request), plant, request.user)
    form.use_people(people_at(facility))
    if form.is_valid():
        spec = form.spec
        with form.showing_problems(), transaction.atomic():
            held = [entry.spec for entry in entries_in(facility, "tasks")]
            # A double click finds its own entry.
            if spec not in held:
                if any(other["id"] == spec["id"] for other in held):
                    remedy = "Give this one another name, or change that one in the set-up."
                    raise refusal("There is already a task of this name.", remedy, field="id")
                fits = partial(check_records_fit, facility)
                edit_setup(facility, [Edit("tasks", None, spec)], reason="", by=request.user, fits=fits)
                give(facility, spec.get("condition", OWN_TASK), spec["id"], "", form.cleaned_data["owner"])
            if "after" in spec:
                when = "It gets a date when you record its event under Set-up, Events."
            else:
                when = f"It is {'first ' * ('every' in spec)}due on {day(form.cleaned_data['due'])}."
            messages.success(request, f"The task is added. {when}")
            return redirect("calendar", facility.slug)
    return render(request, "calendar/task.html", {"form": form, "events": plant.event_kinds})
