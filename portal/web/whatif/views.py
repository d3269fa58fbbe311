import json
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import urlencode

from calculations.errors import InputError
from calculations.whatif.comparison import Comparison, Row
from calculations.whatif.steps import step_words
from compliance.reports import scenarios as service
from compliance.reports.models import Scenario
from portal.web.forms import Form, seen_version, sent
from portal.web.tenancy import AtFacility, facility_page, must_manage
from portal.web.whatif.forms import FORMS

_ANSWERS = {"": "Not known yet", "no": "No", "yes": "Yes"}


class NameForm(Form):
    name = forms.CharField(label="Name", help_text="Like Second shift on the paint line.", max_length=100)
    like = forms.ChoiceField(label="Start from", required=False)


@facility_page(post=True)
def scenarios(request: AtFacility) -> HttpResponse:
    saved, form = {str(one.id): one for one in service.scenarios_of(request.facility)}, NameForm(sent(request))
    form.set_choices("like", ((id, one.name) for id, one in saved.items() if not one.adoption), "No changes")
    if form.is_valid():
        with form.showing_problems():
            like = saved.get(form.cleaned_data["like"])
            made = service.begin_scenario(request.facility, form.cleaned_data["name"], like=like, by=request.user)
            return redirect("whatif_scenario", request.facility.slug, made.id)
    return render(request, "whatif/list.html", {"form": form, "scenarios": saved.values()})


@facility_page(post=True)
def scenario(request: AtFacility, id: UUID) -> HttpResponse:
    found = _scenario(request, id)
    if found.adoption:
        return render(request, "whatif/adopted.html", {"scenario": found, **json.loads(found.adoption.details)})
    context: dict[str, Any] = {
        "scenario": found,
        "kinds": [(kind, form.title) for kind, form in FORMS.items()],
        "outdated": service.outdated(found),
    }
    context["steps"] = [
        (saved["id"], step_words(s)) for saved, s in zip(found.steps, service.steps_of(found), strict=True)
    ]
    context["may_discard"] = request.grant.may_manage or found.created_by == request.user
    try:
        compared = service.comparison_of(found) if found.steps else None
    except InputError as error:
        compared, context["problems"] = None, [f"{p.message} {p.remedy}" for p in error.problems]
    if request.method == "POST":
        return _answer(request, found, compared)
    if compared:
        worst_first = sorted(compared.rows, key=lambda row: (not row.then.is_over, row.now.value == row.then.value))
        rows = [(row, _query(row)) for row in worst_first]
        context["moving"] = [pair for pair in rows if pair[0].moves or pair[0].then.is_over]
        context["still"] = [pair for pair in rows if not (pair[0].moves or pair[0].then.is_over)]
        context["is_asked"] = any(answer.is_asked for _, answer in compared.prohibitions)
        context["screens_moving"] = [(a, b) for a, b in compared.screens if a != b]
        context["screens_still"] = [(a, b) for a, b in compared.screens if a == b]
    return render(request, "whatif/scenario.html", context | {"compared": compared, "choices": _ANSWERS})


@facility_page()
def working(request: AtFacility, id: UUID) -> HttpResponse:
    found = _scenario(request, id)
    try:
        rows = [] if found.adoption else service.comparison_of(found).rows
    except InputError:
        rows = []
    if not (row := next((row for row in rows if _query(row) == urlencode(request.GET, doseq=True)), None)):
        return redirect("whatif_scenario", request.facility.slug, id)
    sides = [("Now", row.now), ("With the change", row.then)]
    return render(request, "whatif/working.html", {"scenario": found, "row": row, "sides": sides})


@facility_page(post=True)
def discard(request: AtFacility, id: UUID) -> HttpResponse:
    found, form = _scenario(request, id), Form(sent(request))
    if found.adoption:
        raise Http404
    if found.created_by != request.user:
        must_manage(request, "discard someone else's scenario")
    if form.is_valid():
        with form.showing_problems():
            service.discard_scenario(found, by=request.user)
            messages.success(request, f"{found.name} is discarded.")
            return redirect("whatif", request.facility.slug)
    return render(request, "whatif/discard.html", {"scenario": found, "form": form})


def _answer(request: AtFacility, found: Scenario, compared: Comparison | None) -> HttpResponse:
    asked = [answer.key for _, answer in compared.prohibitions if answer.is_asked] if compared else []
    given = {key: request.POST[key] for key in asked if request.POST.get(key) in ("yes", "no")}
    try:
        service.answer(found, given, seen=seen_version(request), by=request.user)
        messages.success(request, "Your answers are saved.")
    except InputError as error:
        messages.error(request, str(error))
    return redirect("whatif_scenario", request.facility.slug, found.id)


def _query(row: Row) -> str:
    return urlencode({name: value for name, value in row.key._asdict().items() if value})


def _scenario(request: AtFacility, id: UUID) -> Scenario:
    return get_object_or_404(service.scenarios_of(request.facility), id=id)
