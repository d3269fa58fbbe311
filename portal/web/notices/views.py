"""Letters to the agency."""

from uuid import UUID

import django_tables2 as tables
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Prefetch
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import format_html

from calculations.errors import InputError
from calculations.permits.duties import After
from calculations.trace import listing
from compliance.deviations.models import Deviation
from compliance.deviations.queries import deviations_of
from compliance.facilities.queries import plant_of
from compliance.notices import services
from compliance.notices.content import content_of, is_outdated
from compliance.notices.models import Dispatch, Notice
from compliance.notices.queries import dispatches_of, letter_of, notices_of
from compliance.obligations.models import OPEN
from compliance.obligations.queries import obligations_of
from compliance.tracking import follow_up
from portal.downloads import PDF, attachment, pdf_response, stored_response
from portal.web.forms import Form, ReasonForm, seen_version, sent
from portal.web.notices.forms import LetterForm, SendingForm
from portal.web.selecting import selected
from portal.web.tables import Table, link
from portal.web.templatetags.components import day, outcome, status
from portal.web.tenancy import AtFacility, facility_page, must_manage

_SAID = {
    "save": "The draft is saved.",
    "finish": "The letter is finished. Sign and send it, and then record that here.",
    "reopen": "The letter is a draft again.",
    "discard": "The draft is discarded.",
    "send": "The sending is on record.",
}


class NoticeTable(Table):
    title = tables.Column("Letter")
    status = tables.Column("Status")
    begun_at = tables.Column("Begun")
    sent = tables.Column("Sent", empty_values=(), orderable=False)

    def render_title(self, record: Notice) -> str:
        name = link(reverse("notice", args=[record.facility.slug, record.id]), record)
        numbers = [str(number) for number in sorted(one.number for one in record.deviations.all())]
        about = record.obligation or (f"Deviation{'s' * (len(numbers) > 1)} {listing(numbers)}" if numbers else "")
        return format_html('{}<span class="sub">{}</span>', name, about)

    def render_status(self, record: Notice) -> str:
        return status(f"notice_{record.status}")

    def render_begun_at(self, record: Notice) -> str:
        return day(record.facility.clock.day_of(record.begun_at))

    def render_sent(self, record: Notice) -> str:
        days = {one.to: one.sent_on for one in reversed(record.sendings)}  # type: ignore[attr-defined]
        if Dispatch.To.AGENCY not in days:
            return ""
        copy = f"To EPA on {day(days[Dispatch.To.EPA])}" if Dispatch.To.EPA in days else ""
        copy = copy or (outcome("warn", "Copy to EPA not sent") if record.epa_copy else "")
        return format_html('<span>{}<span class="sub">{}</span></span>', day(days[Dispatch.To.AGENCY]), copy)


@facility_page()
def notices(request: AtFacility) -> HttpResponse:
    facility, plant = request.facility, plant_of(request.facility)
    sendings = Prefetch("dispatches", dispatches_of(facility).filter(taken_back_by=None), to_attr="sendings")
    context = {
        "table": NoticeTable(request, notices_of(facility).prefetch_related("deviations", sendings)),
        "owed": obligations_of(facility).filter(evidence="notice", status__in=OPEN),
        "letters": [(pack, letter) for pack in plant.packs for letter in pack.letters if letter.about == "facility"],
        "events": {
            rule.event: pack.events[rule.event]
            for pack in plant.packs
            for rule in pack.deadlines
            if isinstance(rule, After) and rule.letter and rule.event in pack.events
        },
    }
    return render(request, "notices/list.html", context)


@facility_page(post=True)
def begin(request: AtFacility) -> HttpResponse:
    facility, given = request.facility, request.POST
    if "letter" not in given:
        return redirect("notices", facility.slug)
    try:
        due = get_object_or_404(obligations_of(facility), id=given["obligation"]) if "obligation" in given else None
        deviations = [one for one, _ in selected(request, deviations_of(facility), deviations_of())]
        permit = due.permit if due else given.get("permit", "")
        made = services.begin(facility, permit, given["letter"], obligation=due, deviations=deviations, by=request.user)
    except ValidationError:
        raise Http404 from None
    except InputError as error:
        messages.error(request, str(error))
        return redirect("notices", facility.slug)
    return redirect("notice", facility.slug, made.id)


@facility_page(post=True)
def notice(request: AtFacility, id: UUID) -> HttpResponse:
    facility, plant = request.facility, plant_of(request.facility)
    found = get_object_or_404(notices_of(facility), id=id)
    deed = request.POST.get("do", "")
    if deed in ("finish", "reopen"):
        must_manage(request, "finish or reopen a letter")
    sendings = list(dispatches_of(facility).filter(notice=found))
    reached = {one.to for one in sendings if not hasattr(one, "taken_back_by")}
    usual = {"sent_on": facility.today, "to": Dispatch.To.EPA if Dispatch.To.AGENCY in reached else Dispatch.To.AGENCY}
    writing = LetterForm(request.POST if deed in ("save", "finish") else None, found, letter_of(found))
    sending = SendingForm(request.POST if deed == "send" else None, request.FILES or None, initial=usual)
    form = next((one for one in (writing, sending) if one.is_bound), Form(request.POST if deed in _SAID else None))
    if form.is_valid():
        with form.showing_problems():
            _do(request, found, deed, form)
            messages.success(request, _SAID[deed])
            return redirect("notice", facility.slug, found.id)
    copy, deviations = found.fair_copy, list(found.deviations.order_by("number"))
    context = {
        "notice": found,
        "deviations": deviations,
        "unconfirmed": [one for one in deviations if one.status == Deviation.Status.POSSIBLE],
        "dropped": [one for one in deviations if not one.is_standing],
        "standing": [one for one in deviations if one.is_standing],
        "lacks_number": found.permit in plant.permits and not plant.held_as(found.permit).number,
        "form": form,
        "writing": writing,
        "sending": sending,
        "sendings": sendings,
        "lacks_copy": found.epa_copy and found.status == Notice.Status.SENT and Dispatch.To.EPA not in reached,
        "letter": copy.content if copy else content_of(found, plant),
        "is_outdated": is_outdated(found, plant),
    }
    return render(request, "notices/detail.html", context)


def _do(request: AtFacility, found: Notice, deed: str, form: Form) -> None:
    if isinstance(form, LetterForm):
        # What was typed is saved even if the letter then cannot be finished.
        services.write(found, form.cleaned_data, form.answers, seen=seen_version(request), by=request.user)
    if isinstance(form, SendingForm):
        services.record_sending(found, **form.cleaned_data, by=request.user)
        follow_up(request.facility)
    elif step := {"finish": services.finish, "reopen": services.reopen, "discard": services.discard}.get(deed):
        step(found, by=request.user)


@facility_page()
def pdf(request: AtFacility, id: UUID) -> HttpResponse:
    found = get_object_or_404(notices_of(request.facility), id=id)
    return pdf_response(copy.pdf) if (copy := found.fair_copy) else attachment(*services.draft_pdf(found), PDF)


@facility_page()
def proof(request: AtFacility, id: UUID) -> HttpResponse:
    if stored := get_object_or_404(dispatches_of(request.facility), id=id).file:
        return stored_response(stored)
    raise Http404


@facility_page(post=True)
def take_back(request: AtFacility, id: UUID) -> HttpResponse:
    sending, form = get_object_or_404(dispatches_of(request.facility), id=id), ReasonForm(sent(request))
    must_manage(request, "take back a record of sending")
    back = reverse("notice", args=[request.facility.slug, sending.notice_id])
    if form.is_valid():
        with form.showing_problems():
            services.take_back_sending(sending, form.cleaned_data["why"], by=request.user)
            follow_up(request.facility)
            messages.success(request, "The record is taken back.")
            return redirect(back)
    about = "A deadline that it met is then open again. The record stays in the history."
    context = {"form": form, "action": "Take back", "what": "this record of sending", "about": about, "back": back}
    return render(request, "facility/confirm.html", context)
