"""One deadline: what meets it, who owns it, and a person's record of it."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode

from calculations.clock import parse_date
from calculations.deadlines import EXPIRY, rule_behind
from calculations.plant import Plant
from compliance.accounts.access import people_at
from compliance.deviations.queries import deviations_of
from compliance.facilities.queries import entries_in, plant_of
from compliance.monitoring.models import Inspection
from compliance.notices.models import Notice
from compliance.notices.owed import notice_days, to_give_notice_of
from compliance.notices.queries import letters_for, notices_of
from compliance.notifications.services import mark_read
from compliance.obligations import services
from compliance.obligations.models import Obligation
from compliance.obligations.queries import completions_of, obligations_of
from compliance.plans.sheets import sheets_of
from compliance.tracking import follow_up
from portal.downloads import stored_response
from portal.web.calendar.forms import OwnerForm, RecordForm
from portal.web.forms import ReasonForm, sent
from portal.web.tenancy import AtFacility, facility_page, must_manage


@facility_page(post=True)
def obligation(request: AtFacility, id: UUID) -> HttpResponse:
    facility, found = request.facility, get_object_or_404(obligations_of(request.facility), id=id)
    assigns = request.POST.get("do") == "assign"
    if assigns:
        must_manage(request, "choose a deadline's owner")
    record = RecordForm(None if assigns else sent(request), request.FILES or None, initial={"done_on": facility.today})
    owner = OwnerForm(sent(request) if assigns else None, initial={"owner": found.owner_id})
    owner.use_people(people_at(facility))
    if (form := owner if assigns else record).is_valid():
        with form.showing_problems():
            if assigns:
                services.assign(facility, [found], **form.cleaned_data, by=request.user)
            else:
                services.complete(facility, [found], **form.cleaned_data, by=request.user)
            follow_up(facility)
            messages.success(request, "The owner is saved." if assigns else "Your record is saved.")
            return redirect("obligation", facility.slug, found.id)
    mark_read(request.user, subject=found.id)
    context = {"form": form, "record_form": record, "owner_form": owner, **_context(found, plant_of(facility))}
    return render(request, "calendar/obligation.html", context)


@facility_page(post=True)
def take_back(request: AtFacility, id: UUID) -> HttpResponse:
    record, form = get_object_or_404(completions_of(request.facility), id=id), ReasonForm(sent(request))
    if record.entered_by != request.user:
        must_manage(request, "take back someone else's record")
    back = reverse("obligation", args=[request.facility.slug, record.obligation_id])
    if form.is_valid():
        with form.showing_problems():
            services.take_back(record, form.cleaned_data["why"], by=request.user)
            follow_up(request.facility)
            messages.success(request, "The record is taken back.")
            return redirect(back)
    about = f"{record.obligation} is then open again. The record stays in the history."
    context = {"form": form, "action": "Take back", "what": "this record", "about": about, "back": back}
    return render(request, "facility/confirm.html", context)


@facility_page()
def file(request: AtFacility, id: UUID) -> HttpResponse:
    if stored := get_object_or_404(completions_of(request.facility), id=id).file:
        return stored_response(stored)
    raise Http404


def _context(found: Obligation, plant: Plant) -> dict[str, Any]:
    facility, permit = found.facility, plant.permits.get(found.permit)
    letter, extension = letters_for(plant, found)
    is_prompt, told = found.origin == Obligation.Origin.DISCOVERY, notice_days(facility)
    subjects = to_give_notice_of(facility, parse_date(found.period)) if is_prompt else []
    notices = notices_of(facility).exclude(status=Notice.Status.DISCARDED)
    records = list(completions_of(facility).filter(obligation=found))
    notices = notices.filter(deviations__in=subjects).distinct() if is_prompt else notices.filter(obligation=found)
    untold = [one for one in subjects if one.id not in told]
    unsent = (one for one in notices if one.status != Notice.Status.SENT)
    if is_prompt:
        begun = (one for one in unsent if set(one.deviations.all()) == set(untold))
    else:
        begun = (one for one in unsent if letter and one.letter == letter.id)
    task = next((entry for entry in entries_in(facility, "tasks") if entry.spec["id"] == found.subject), None)
    return {
        "obligation": found,
        "condition": permit and next((c for c in permit.pack.conditions if c.id == found.condition), None),
        "task": task,
        "is_expiry": found.condition == EXPIRY,
        "letter": letter,
        "extension": extension,
        "subjects": [(one, told.get(one.id)) for one in subjects],
        "untold": untold,
        "notices": notices,
        "begun": next(begun, None),
        **_setup_links(found, plant),
        "records": records,
        "takes_record": found.status not in ("met", "lapsed") and all(hasattr(r, "superseded_by") for r in records),
        "missed": deviations_of(facility).filter(obligation=found),
        "sheet": next((one for one in sheets_of(facility, plant) if one.duty == found.subject), None),
        "inspection": found.about and Inspection.objects.filter(facility=facility, id=found.about).first(),
        "about": found.about and deviations_of(facility).filter(id=found.about).first(),
    }


def _setup_links(found: Obligation, plant: Plant) -> dict[str, str]:
    """To the forms for the event or the test that meets it, and for an extension that was granted."""

    def form(section: str, **keys: str) -> str:
        return f"{reverse('setup_add', args=[found.facility.slug, section])}?{urlencode(keys)}"

    rule, links = rule_behind(plant, found.permit, found.condition, found.subject), {}
    if found.evidence == "test":
        links["evidence_url"] = form("tests", device=found.subject)
    elif rule and (kind := getattr(rule, "met_by", None)):
        links["evidence_url"] = form("events", kind=kind, subject=found.subject.removeprefix(rule.subject).strip())
        links["event"] = plant.event_kinds[kind]
    if rule and (waiver := getattr(rule, "waived_by", None)):
        links["waiver_url"] = form("events", kind=waiver, subject=found.subject.removeprefix(rule.subject).strip())
    if setting := getattr(rule, "extension_setting", None):
        links["granted_url"] = form("settings", name=setting)
    return links
