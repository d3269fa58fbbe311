"""The permit's conditions with their status, and a manager's answers to those that cannot be computed."""

from collections import Counter
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from calculations.trace import Figure, listing
from compliance.assessments.queries import assessment_of, latest_verdicts
from compliance.deviations.conditions import conditions_of
from compliance.deviations.queries import standing
from compliance.facilities.queries import attachments_of, entries_in, plant_of
from compliance.obligations.attestations import attest, attestations_of, withdraw
from compliance.obligations.models import OPEN
from compliance.obligations.queries import obligations_of
from portal.downloads import stored_response
from portal.web.forms import AnswerForm, ReasonForm, SeveralAnswersForm, sent
from portal.web.templatetags.components import STATUSES, condition_url
from portal.web.tenancy import AtFacility, facility_page, must_manage

_SHOWN = ("deviation", "dismissed", "missing", "coming", "met", "not_applicable", "information")


@facility_page()
def permit(request: AtFacility) -> HttpResponse:
    facility, plant = request.facility, plant_of(request.facility)
    conditions, assessment = conditions_of(facility, plant), assessment_of(facility)
    counts, wanted = Counter(condition.status for condition in conditions), request.GET.get("status", "")
    held = zip(entries_in(facility, "permits"), plant.facility.permits, strict=True)
    files = list(attachments_of(facility))
    screens = assessment.screens if assessment else []
    context = {
        "permits": [
            (entry, one, plant.permits[one.id].pack, [f for f in files if f.entry_id == entry.id])
            for entry, one in held
        ],
        "today": facility.today,
        "conditions": [condition for condition in conditions if wanted not in counts or condition.status == wanted],
        "has_open": any(condition.takes_answers and condition.open_from for condition in conditions),
        "several": len({condition.permit for condition in conditions}) > 1,
        "choices": [
            ("", "All", len(conditions)),
            *((s, STATUSES[f"condition_{s}"][1], counts[s]) for s in _SHOWN if counts[s]),
        ],
        "wanted": wanted if wanted in counts else "",
        "screens": [screen | {"trace": screen["trace"] and Figure.from_json(screen["trace"])} for screen in screens],
    }
    return render(request, "permit/conditions.html", context)


@facility_page(post=True)
def condition(request: AtFacility) -> HttpResponse:
    facility, key = request.facility, (request.GET.get("permit", ""), request.GET.get("id", ""))
    if request.method == "POST":
        must_manage(request, "answer a condition")
    conditions = conditions_of(facility, plant_of(facility))
    found = next((one for one in conditions if (one.permit, one.condition) == key), None)
    if found is None:
        # An old figure can cite a condition that is no longer in force.
        return redirect("permit", facility.slug)
    today = facility.today
    form = AnswerForm(
        sent(request), request.FILES or None, initial={"first_day": found.open_from or today, "last_day": today}
    )
    following = conditions[conditions.index(found) + 1 :]
    if form.is_valid():
        with form.showing_problems():
            _attest(request, form, [key])
            messages.success(request, f"Your answer to condition {found.condition} is saved.")
            return redirect(condition_url(facility, *key))
    context = {
        "condition": found,
        "form": form,
        "answers": attestations_of(facility).filter(permit=found.permit, condition=found.condition),
        "verdicts": [v for v in latest_verdicts(facility) if (v.permit, v.condition) == key],
        "deviations": standing(facility).filter(condition=found.condition)[:10],
        "coming": obligations_of(facility).filter(permit=key[0], condition=key[1], status__in=OPEN)[:6],
        "next": next((one for one in following if one.takes_answers and one.status == "missing"), None),
    }
    return render(request, "permit/condition.html", context)


@facility_page(post=True)
def answer_several(request: AtFacility) -> HttpResponse:
    facility, today = request.facility, request.facility.today
    must_manage(request, "answer a condition")
    answerable = {
        f"{c.permit} {c.condition}": c for c in conditions_of(facility, plant_of(facility)) if c.takes_answers
    }
    waiting = {name: c for name, c in answerable.items() if c.open_from and c.status != "not_applicable"}
    # The latest, so that no answer reaches back by default over days that another already covers.
    first_day = max((c.open_from for c in waiting.values() if c.open_from), default=today)
    form = SeveralAnswersForm(sent(request), request.FILES or None, initial={"first_day": first_day, "last_day": today})
    offered = waiting | {name: answerable[name] for name in request.POST.getlist("conditions") if name in answerable}
    form.offer({name: f"{c.condition}: {c.summary or c.title}" for name, c in offered.items()})
    if form.is_valid():
        chosen = [offered[name] for name in form.cleaned_data["conditions"]]
        with form.showing_problems():
            _attest(request, form, [(c.permit, c.condition) for c in chosen])
            messages.success(request, f"Your answer to {listing(c.condition for c in chosen)} is saved.")
            return redirect("permit", facility.slug)
    return render(request, "permit/answer_several.html", {"form": form})


def _attest(request: AtFacility, form: AnswerForm, conditions: list[tuple[str, str]]) -> None:
    given = form.cleaned_data
    answer = (given["first_day"], given["last_day"]), given["answer"], given["statement"]
    attest(request.facility, conditions, *answer, file=form.cleaned_data["file"], by=request.user, key=given["key"])


@facility_page(post=True)
def withdraw_answer(request: AtFacility, id: UUID) -> HttpResponse:
    answer, form = get_object_or_404(attestations_of(request.facility), id=id), ReasonForm(sent(request))
    must_manage(request, "withdraw an answer")
    back = condition_url(request.facility, answer.permit, answer.condition)
    if form.is_valid():
        with form.showing_problems():
            withdraw(answer, form.cleaned_data["why"], by=request.user)
            messages.success(request, "The answer is withdrawn.")
            return redirect(back)
    about = f"{answer.get_answer_display()}, {answer.first_day} to {answer.last_day}. It stays on record as withdrawn."
    context = {
        "form": form,
        "action": "Withdraw",
        "what": f"the answer to {answer.condition}",
        "about": about,
        "back": back,
    }
    return render(request, "facility/confirm.html", context)


@facility_page()
def answer_file(request: AtFacility, id: UUID) -> HttpResponse:
    if file := get_object_or_404(attestations_of(request.facility), id=id).file:
        return stored_response(file)
    raise Http404
