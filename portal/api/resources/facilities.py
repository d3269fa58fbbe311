"""Facilities, and what each has one of: its agency, its thresholds and its plan of use."""

from dataclasses import replace
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils import timezone
from rest_framework import serializers

from calculations.clock import Clock, Month
from calculations.errors import InputError, refusal
from calculations.forecast.lines import Line
from calculations.forecast.scene import MONTHS_AHEAD
from calculations.forecast.shapes import RECENT_BASES
from calculations.units import parse_unit
from compliance.accounts.models import Agency, Facility
from compliance.assessments.ahead import outlook_of
from compliance.assessments.models import UsePlan
from compliance.assessments.use_plans import check_line, plan_of, planned_use, save_plan
from compliance.facilities import guide
from compliance.ledger.scoping import within
from compliance.notifications.preferences import set_thresholds, thresholds_of
from compliance.reviews.linking import link_agency
from compliance.transfer.copying import copy_facility
from portal.api import fields as f
from portal.api.call import Call, Given, chosen, valid
from portal.api.resource import Resource
from portal.api.serializers import FacilitySerializer
from portal.api.shapes import plain, words
from portal.web.guide import steps
from portal.web.guide.forms import NewFacilityForm

facilities = Resource(
    "facilities",
    "facility",
    "A facility's name and time zone are changed in its set-up entry of the section `facility`.",
    FacilitySerializer,
    lambda call: call.access.facilities,
    under="",
    key="<slug:slug>/",
    find=lambda call: call.facility,
)
NEW = f.body(
    "NewFacility",
    organization=f.text("Its slug."),
    name=f.text(),
    timezone=f.text("Like America/Chicago."),
    address=f.optional(),
    copy_of=f.optional("The slug of a facility whose set-up it begins with."),
    start=f.Day(**f.NULLABLE, help_text="For a copy: the day from which its permit covers it."),
)


@facilities.create(NEW, renamed={"original": "copy_of"})
def add(call: Call, given: Given) -> Facility:
    """For an organization's admin."""
    form = valid(NewFacilityForm(given | {"original": given["copy_of"], "key": call.key}, call.access, {}))
    organization = form.organizations[given["organization"]]
    how: Given = {"key": call.key, "by": call.user}
    if original := form.originals.get(given["copy_of"]):
        made = copy_facility(original, organization, form.identity, given["start"], step=steps.FACILITY.key, **how)
    else:
        setup = guide.blank_setup(form.identity, Clock.parse(given["timezone"]).month_of(timezone.now()))
        made, _ = guide.begin_facility(organization, setup, step=steps.PERMIT.key, **how)
    call.scopes.enter_context(within(made))
    return made


LINK = f.body(
    "AgencyLink",
    agency=f.text("Its slug, or null for none.", allow_null=True),
    replaces=f.text("The facility's `agency` as you last read it.", allow_null=True),
)


@facilities.action(LINK, name="link_agency")
def link(call: Call, facility: Facility, given: Given) -> None:
    """For an admin. The agency then gets the reports that are submitted."""
    if facility.organization not in call.access.administered:
        raise PermissionDenied("Only an admin can link a facility to its agency, with a token for the organization.")
    agencies = {one.slug: one for one in Agency.objects.all()}
    new, old = (given[name] and chosen(name, given[name], agencies) for name in ("agency", "replaces"))
    link_agency(facility, new, seen=str(old.id) if old else "", by=call.user)


def _steps() -> Given:
    return {
        "version": f.version(),
        "limit_percents": f.several(f.Whole(), "Percentages of a limit at which a total raises an alert."),
        "reminder_days": f.several(f.Whole(), "Days before a deadline."),
        "silent_hours": f.Whole(help_text="Hours without a reading that is due."),
        "escalation_hours": f.Whole(help_text="Hours after which an unacknowledged alert goes to a manager."),
        "projection": f.one_of(RECENT_BASES, "The use that is projected."),
    }


thresholds = Resource(
    "thresholds",
    "thresholds",
    "When the facility raises alerts.",
    plain("Thresholds", **_steps()),
    lambda call: thresholds_of(call.facility),
    key="",
)


@thresholds.action(f.body("ThresholdsChange", **_steps()), managers="change when alerts are raised", name="change")
def change_thresholds(call: Call, held: Any, given: Given) -> None:
    """Replaces them all."""
    set_thresholds(call.facility, seen=given.pop("version"), **given, by=call.user)


_AMOUNTS = "By month, like 2025-03."
_SHOWN_LINE = plain(
    "PlannedUse",
    source=words(),
    item=words(),
    unit=words(),
    amounts=serializers.DictField(child=f.Digits(), help_text=_AMOUNTS),
)
use_plan = Resource(
    "use_plan",
    "use_plan",
    "What the facility expects to use in the coming months. It changes the look ahead, and no total.",
    plain("UsePlan", version=serializers.IntegerField(), lines=_SHOWN_LINE(many=True)),
    lambda call: plan_of(call.facility),
    key="",
)
_LINE = f.body(
    "PlannedLine",
    source=f.text(),
    item=f.text(longest=100),
    unit=f.text(longest=60),
    amounts=serializers.DictField(child=f.Digits(), help_text=_AMOUNTS),
)


@use_plan.action(
    f.body("UsePlanChange", version=f.version(), lines=f.several(_LINE())),
    managers="change the plan of use",
    name="change",
)
def change_use_plan(call: Call, held: UsePlan, given: Given) -> None:
    """Replaces the whole plan. With no lines, it removes it."""
    now, plant, latest, plan = Month.of(call.facility.today), call.plant, outlook_of(call.facility), {}
    months = {str(month): month for month in now.through(now + MONTHS_AHEAD - 1)}
    offered = {(line.source, line.item) for line in planned_use(held)}
    offered |= {(one["source"], one["item"]) for one in (latest.items if latest else ()) if one["can_be_planned"]}
    for index, one in enumerate(given["lines"]):
        try:
            line = Line(one["source"], one["item"], parse_unit(one["unit"]))
            check_line(plant, line, now)
            is_known = line.item in plant.materials or plant.factors_for(line.source, line.item)
            if not is_known and (line.source, line.item) not in offered:
                raise refusal(f"{line.item} is no material, and has no factor at {line.source}.", "Check its spelling.")
            if line in plan:
                raise refusal("That item already has a line.", "Give its amounts there.")
            plan[line] = {chosen("month", month, months): amount for month, amount in one["amounts"].items()}
        except InputError as error:
            raise InputError(*(replace(p, field=f"lines[{index}]") for p in error.problems)) from None
    save_plan(call.facility, plan, seen=given["version"], by=call.user)
