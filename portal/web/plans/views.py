"""Malfunction plans: who needs one, and each version from its draft on."""

from itertools import groupby
from operator import attrgetter
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode

from calculations.errors import InputError
from compliance.facilities.queries import plant_of
from compliance.monitoring.inspections import equipment_of
from compliance.plans import services
from compliance.plans.content import KIND_NAMES
from compliance.plans.models import Plan
from compliance.plans.monitors import monitors_on
from compliance.plans.needs import needs_of
from compliance.plans.printing import item_words, plan_pdf, tolerance_words
from compliance.plans.queries import UNDER_ANY_PERMIT, plan_condition, plans_of
from compliance.tracking import follow_up
from portal.downloads import PDF, attachment, pdf_response
from portal.web.forms import ReasonForm, seen_version, sent
from portal.web.plans.forms import ApprovalForm, RoutineForm, TextsForm
from portal.web.tenancy import AtFacility, facility_page, must_manage


@facility_page(post=True)
def plans(request: AtFacility) -> HttpResponse:
    facility, plant = request.facility, plant_of(request.facility)
    if "equipment" in request.POST:
        try:
            return redirect(
                "plan", facility.slug, services.begin(facility, request.POST["equipment"], by=request.user).id
            )
        except InputError as error:
            messages.error(request, str(error))
    versions, labels = plans_of(facility).exclude(status=Plan.Status.DISCARDED), equipment_of(plant)
    planned = {name: list(group)[:2] for name, group in groupby(versions, attrgetter("equipment"))}
    context = {
        "needs": needs_of(facility, plant),
        "planned": [(labels.get(name, name), latest) for name, latest in planned.items()],
        "unplanned": [(name, label) for name, label in labels.items() if name not in planned],
        "condition": "" if (condition := plan_condition(plant)[1]) == UNDER_ANY_PERMIT else condition,
    }
    return render(request, "plans/list.html", context)


@facility_page(post=True)
def plan(request: AtFacility, id: UUID) -> HttpResponse:
    """Each button of the editor saves the text before it leads elsewhere."""
    facility, plant, found = request.facility, plant_of(request.facility), _plan(request, id)
    form = TextsForm(sent(request), found.content.texts)
    if form.is_valid() and "version" in request.POST:
        with form.showing_problems():
            services.write(found, form.cleaned_data, seen=seen_version(request), by=request.user)
            for name in (name for name in ("key", "kind") if name in request.POST):
                return redirect(
                    f"{reverse('plan_routine', args=[facility.slug, id])}?{urlencode({name: request.POST[name]})}"
                )
            if "approve" in request.POST:
                return redirect("plan_approve", facility.slug, id)
            messages.success(request, "The draft is saved.")
            return redirect("plan", facility.slug, id)
    context = {
        "plan": found,
        "form": form,
        "name": equipment_of(plant).get(found.equipment, found.equipment),
        "sections": [
            (
                section,
                text,
                form[section.name],
                [(r, tolerance_words(plant, r), list(map(item_words, r.items))) for r in routines],
            )
            for section, text, routines in found.content.sections()
        ],
        "kinds": KIND_NAMES.items(),
        "lacks": list(services.lacks(found, plant)) if found.status in ("draft", "approved") else [],
        "versions": plans_of(facility)
        .filter(equipment=found.equipment)
        .exclude(id=id)
        .exclude(status=Plan.Status.DISCARDED),
    }
    return render(request, "plans/draft.html" if found.status == Plan.Status.DRAFT else "plans/plan.html", context)


@facility_page(post=True)
def routine(request: AtFacility, id: UUID) -> HttpResponse:
    facility, found = request.facility, _plan(request, id)
    held = next((one for one in found.content.routines if one.key == request.GET.get("key")), None)
    kind, back = held.kind if held else request.GET.get("kind", ""), reverse("plan", args=[facility.slug, id])
    if kind not in KIND_NAMES or (found.status != Plan.Status.DRAFT and request.method != "POST"):
        return redirect(back)
    form = RoutineForm(sent(request), kind, held, monitors_on(plant_of(facility), found.equipment, facility.today))
    removes = held is not None and "remove" in request.POST
    if form.is_valid() or removes:
        with form.showing_problems():
            change = services.remove_routine if removes else services.save_routine
            changed = held if held and removes else form.routine
            change(found, changed, seen=seen_version(request), by=request.user)
            if "more" in request.POST:
                return redirect(f"{request.path}?key={changed.key}")
            messages.success(request, f"{changed.title} is {'removed' if removes else 'saved'}.")
            return redirect(back)
    return render(request, "plans/routine.html", {"plan": found, "form": form, "held": held})


@facility_page(post=True)
def approve(request: AtFacility, id: UUID) -> HttpResponse:
    facility, found = request.facility, _plan(request, id)
    must_manage(request, "approve a plan")
    if found.status != Plan.Status.DRAFT:
        return redirect("plan", facility.slug, id)
    form = ApprovalForm(sent(request), initial={"effective_on": facility.today})
    if form.is_valid():
        with form.showing_problems():
            services.approve(found, form.cleaned_data["effective_on"], seen=seen_version(request), by=request.user)
            follow_up(facility)
            messages.success(request, "The plan is approved, and its routines are on the calendar.")
            return redirect("plan", facility.slug, id)
    context = {"plan": found, "form": form, "lacks": list(services.lacks(found, plant_of(facility)))}
    return render(request, "plans/approve.html", context)


@facility_page(post=True)
def end(request: AtFacility, id: UUID) -> HttpResponse:
    facility, found, form = request.facility, _plan(request, id), ReasonForm(sent(request))
    if not (is_draft := found.status == Plan.Status.DRAFT):
        must_manage(request, "retire a plan")
    if form.is_valid():
        with form.showing_problems():
            services.end(found, form.cleaned_data["why"], by=request.user)
            follow_up(facility)
            messages.success(request, f"{found} is {found.status}.")
            return redirect("plans", facility.slug)
    about = "It was never in force." if is_draft else "Its routines leave the calendar. The plan and its records stay."
    context = {"form": form, "action": "Discard" if is_draft else "Retire", "what": f"the plan for {found.equipment}"}
    return render(
        request, "facility/confirm.html", context | {"about": about, "back": reverse("plan", args=[facility.slug, id])}
    )


@facility_page()
def pdf(request: AtFacility, id: UUID) -> HttpResponse:
    found = _plan(request, id)
    return (
        pdf_response(found.approved.pdf)
        if found.approved
        else attachment(*plan_pdf(found, plant_of(request.facility), None), PDF)
    )


def _plan(request: AtFacility, id: UUID) -> Plan:
    return get_object_or_404(plans_of(request.facility), id=id)
