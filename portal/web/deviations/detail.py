"""One deviation: its facts, the decision on it, and the work around it."""

from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from compliance.accounts.access import managers_of, people_at
from compliance.deviations.by_hand import may_correct
from compliance.deviations.models import Deviation
from compliance.deviations.queries import comments_of, deviations_of, undecided
from compliance.deviations.services import comment
from compliance.deviations.wording import computed_excess
from compliance.facilities.queries import plant_of
from compliance.notices.models import Notice
from compliance.notices.owed import notice_days, to_give_notice_of
from compliance.notices.queries import notices_of
from compliance.notifications.services import mark_read
from compliance.obligations.models import Obligation
from compliance.obligations.queries import obligations_of
from compliance.obligations.services import open_action
from compliance.plans.queries import plans_around
from compliance.tracking import follow_up
from portal.downloads import stored_response
from portal.web.deviations.charts import readings_around, totals_around
from portal.web.deviations.forms import AccountForm, ActionForm, CommentForm, DismissalForm
from portal.web.deviations.several import decide
from portal.web.forms import Form, seen_version
from portal.web.tenancy import AtFacility, facility_page, must_manage

_SAID = {
    "explain": "The cause of deviation {} is saved.",
    "confirm": "Deviation {} is confirmed.",
    "dismiss": "Deviation {} is dismissed. It stays on record.",
    "accept": "Deviation {} is accepted as gone. It stays on record.",
    "comment": "Your comment is added.",
    "action": "The action is on the calendar.",
}


@facility_page(post=True)
def deviation(request: AtFacility, id: UUID) -> HttpResponse:
    facility = request.facility
    found = get_object_or_404(deviations_of(facility), id=id)
    deed = request.POST.get("do", "explain") if request.method == "POST" else ""
    if deed not in ("", "comment", "action"):
        must_manage(request, "decide on a deviation")
    data = {deed: request.POST}
    forms: dict[str, Form] = {
        "explain": AccountForm(data.get("explain"), initial=vars(found)),
        "dismiss": DismissalForm(data.get("dismiss")),
        "comment": CommentForm(data.get("comment"), request.FILES or None, prefix="comment"),
        "action": ActionForm(data.get("action"), prefix="action"),
    }
    forms["action"].use_people(people_at(facility))
    form = forms.get(deed) or Form(request.POST if deed in _SAID else None)
    if form.is_valid():
        with form.showing_problems():
            _do(request, found, deed, form)
            messages.success(request, _SAID[deed].format(found.number))
            return redirect("deviation", facility.slug, found.id)
        found.refresh_from_db()
    mark_read(request.user, subject=found.id)
    return render(request, "deviations/detail.html", {"form": form, "forms": forms, **_context(request, found)})


@facility_page()
def file(request: AtFacility, id: UUID) -> HttpResponse:
    if stored := get_object_or_404(comments_of(request.facility), id=id).file:
        return stored_response(stored)
    raise Http404


def _do(request: AtFacility, found: Deviation, deed: str, form: Form) -> None:
    if deed == "comment":
        comment(
            found,
            form.cleaned_data["text"],
            file=form.cleaned_data["file"],
            by=request.user,
            key=form.cleaned_data["key"],
        )
    elif deed == "action":
        open_action(request.facility, found.id, **form.cleaned_data, by=request.user)
        follow_up(request.facility)
    else:
        decide(request, deed, [(found, seen_version(request))], form)


def _context(request: AtFacility, found: Deviation) -> dict[str, object]:
    facility, plant = request.facility, plant_of(request.facility)
    permit, parts = plant.permits.get(found.permit), list(deviations_of(facility).filter(merged_into=found))
    family = [found.id, *(part.id for part in parts)]
    owed = obligations_of(facility).filter(origin=Obligation.Origin.DISCOVERY, period=str(found.discovered_on))
    needs_notice = found in to_give_notice_of(facility, found.discovered_on)
    return {
        "deviation": found,
        "parts": parts,
        "plans": plans_around(facility, plant, found.source or found.subject),
        "panel": readings_around(found, plant),
        "totals": totals_around(found),
        "pack": permit and permit.pack,
        "condition": permit and next((c for c in permit.pack.conditions if c.id == found.condition), None),
        "excess": list(zip(computed_excess(found), found.excess, strict=True)),
        "may_correct": may_correct(found, request.user),
        "managers": managers_of(facility),
        "next": undecided(facility).exclude(id=found.id).first(),
        "owed": owed.exclude(status=Obligation.Status.LAPSED) if needs_notice else (),
        "told_on": notice_days(facility).get(found.id),
        "notices": notices_of(facility)
        .filter(deviations__in=family)
        .exclude(status=Notice.Status.DISCARDED)
        .distinct(),
        "actions": obligations_of(facility).filter(about__in=family),
        "comments": comments_of(facility).filter(deviation__in=family),
    }
