"""The look ahead: all limits, one limit with its working, and the plan of use."""

from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from calculations.clock import Month
from calculations.forecast.lines import Line
from calculations.units import parse_unit
from compliance.assessments.ahead import LIMIT_KEY, outlook_of
from compliance.assessments.queries import last_failure
from compliance.assessments.use_plans import plan_of, planned_use, save_plan
from compliance.facilities.queries import plant_of
from compliance.monitoring.upload_states import awaiting, unread_uploads
from compliance.notifications.preferences import thresholds_of
from portal.web.forms import seen_version, sent
from portal.web.outlook.chart import chart_of
from portal.web.outlook.forms import PlanForm
from portal.web.outlook.shown import ShownLimit, item_rows
from portal.web.tenancy import AtFacility, facility_page, must_manage


@facility_page()
def outlook(request: AtFacility) -> HttpResponse:
    held, usual = outlook_of(request.facility), thresholds_of(request.facility).projection
    context: dict[str, Any] = {"outlook": held, **_doubts(request)}
    if held:
        limits, now = list(map(ShownLimit, held.limits)), Month.parse(held.month)
        long = [one for one in limits if not one.is_short]
        items = item_rows(held.items)
        context |= {
            "now": now,
            "next": now + 1,
            "rows": [(one, one.projection(one.data["first_over_basis"], usual)) for one in long],
            "short": [one for one in limits if one.is_short],
            "items": items,
            "has_short_items": any(item["a_day"] or item["a_batch"] for item in items),
            **(_charted(request, long[0], usual) if long else {}),
        }
    return render(request, "outlook/outlook.html", context)


@facility_page()
def limit(request: AtFacility) -> HttpResponse:
    held, wanted = outlook_of(request.facility), [request.GET.get(key) or None for key in LIMIT_KEY]
    found = [one for one in (held.limits if held else ()) if [one[key] for key in LIMIT_KEY] == wanted]
    if not found:
        raise Http404
    charted = _charted(request, ShownLimit(found[0]), thresholds_of(request.facility).projection)
    return render(request, "outlook/limit.html", {"outlook": held, **charted, **_doubts(request)})


def _doubts(request: AtFacility) -> dict[str, Any]:
    facility = request.facility
    return {
        "failure": last_failure(facility),
        "unread_uploads": unread_uploads(facility),
        "awaiting_uploads": awaiting(facility),
    }


def _charted(request: AtFacility, shown: ShownLimit, usual: str) -> dict[str, Any]:
    projection = shown.projection(request.GET.get("basis"), shown.data["first_over_basis"], usual)
    has_months = shown.data["past"] or (projection and projection["months"])
    return {"limit": shown, "projection": projection, "chart": chart_of(shown, projection) if has_months else None}


@facility_page(post=True)
def plan(request: AtFacility) -> HttpResponse:
    must_manage(request, "change the plan of use")
    facility, held, latest = request.facility, plan_of(request.facility), outlook_of(request.facility)
    saved, plant = planned_use(held), plant_of(facility)
    recent = {
        Line(item["source"], item["item"], parse_unit(item["unit"])): item["recent"] and Decimal(item["recent"])
        for item in (latest.items if latest else ())
        if item["can_be_planned"]
    }
    form = PlanForm(sent(request), plant, Month.of(facility.today), recent, saved)
    is_removed, version = "remove" in request.POST, seen_version(request) if form.is_bound else held.version
    if form.is_valid() or is_removed:
        with form.showing_problems():
            typed = {} if is_removed else form.plan()
            # Once told that the plan has changed, a person may save over it.
            seen, version = version, held.version
            save_plan(facility, typed, seen=seen, by=request.user)
            messages.success(request, "The plan is saved." if any(typed.values()) else "There is now no plan.")
            return redirect("outlook", facility.slug)
    context = {"form": form, "version": version, "saved": bool(saved), "materials": plant.materials}
    return render(request, "outlook/plan.html", context)
