"""Today, and the forms that it leads to. Each works without a script, and with one works without a signal."""

from collections import defaultdict
from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any
from urllib.parse import quote, urlencode
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from calculations.errors import refusal
from calculations.numbers import brief
from compliance.accounts.models import Facility
from compliance.facilities.queries import labels_of, plant_of
from compliance.ledger.audit import digest_of
from compliance.monitoring.inspections import equipment_of
from compliance.monitoring.state_changes import CHANGES, record_change
from compliance.monitoring.typed_spans import Typing
from compliance.obligations.queries import open_until
from compliance.plans.entries import NotYetError, enter, may_correct, was_found_out_of_tolerance
from compliance.plans.filling import Sheet
from compliance.plans.models import LATE_AFTER, Checklist
from compliance.plans.queries import checklists_of
from compliance.plans.sheets import sheet_named, sheets_of
from compliance.plans.tablets import pin_holders
from compliance.plans.today import Today
from compliance.tracking import follow_up
from portal.web.rounds.access import OnRounds, floor_page, is_queued
from portal.web.rounds.forms import FloorForm, SheetForm, StateForm
from portal.web.running.summary import state_now

RECENT = timedelta(hours=24)
AS_IT_HAPPENED = "Recorded on the plant floor as it happened."


def address(route: str, facility: Facility, **query: str) -> str:
    """Spelled as the templates spell it, since a page that is kept on a device is found by its exact address."""
    return f"{reverse(route, args=[facility.slug])}?{urlencode(query, quote_via=quote)}"


@floor_page()
def today(request: OnRounds) -> HttpResponse:
    facility, plant = request.facility, plant_of(request.facility)
    day, by_equipment = Today(facility, plant), defaultdict(list)
    for one in day.sheets:
        by_equipment[one.equipment].append(one)
    operations, labels = day.operations, equipment_of(plant)
    sources = [
        s
        for s in plant.sources.values()
        if (s.on(facility.today).controls or s.id in by_equipment) and s.covers(facility.today)
    ]
    context = {
        "now": day.now,
        "as_of": _milliseconds(day.now),
        "due": [task for task in day.tasks if task.state != "later"],
        "later": [task for task in day.tasks if task.state == "later"],
        "sources": [(source, state_now(operations, source.id)) for source in sources],
        "equipment": [(labels.get(name, name), sheets) for name, sheets in by_equipment.items()],
        "recent": _recent(request).select_related("original__checklist")[:12],
        "others": ()
        if request.tablet
        else open_until(facility.today, facility).filter(owner=request.user, evidence="record").exclude(date=None),
        "kept": _kept(request, day, [source.id for source in sources]),
    }
    return _page(request, "today", context)


@floor_page(post=True)
def sheet(request: OnRounds) -> HttpResponse:
    """A label names only the equipment, and opens what is most pressing there."""
    facility, plant = request.facility, plant_of(request.facility)
    if "id" in request.GET:
        found = sheet_named(facility, plant, request.GET["id"])
    else:
        found = Today(facility, plant).most_pressing(request.GET.get("equipment", ""))
    if found is None:
        raise Http404
    here = [one for one in sheets_of(facility, plant) if one.equipment == found.equipment]
    context = {
        "action": address("round_sheet", facility, id=found.id),
        "others": [one for one in here if one.id != found.id],
        "is_outdated": all(one.id != found.id for one in here),
    }
    return _filled_in(request, found, None, context | {"name": equipment_of(plant).get(found.equipment)})


@floor_page(post=True)
def correct(request: OnRounds, id: UUID) -> HttpResponse:
    """A request that is sent again finds the version that it has itself superseded."""
    rows = Checklist.objects.filter(facility=request.facility, inspection__is_void=False)
    old = get_object_or_404(_recent(request) if request.tablet and request.method != "POST" else rows, inspection=id)
    if not request.tablet and not may_correct(old, request.user):
        raise PermissionDenied("Only the person who made an entry, or a manager, can correct it.")
    response = _filled_in(request, old.sheet, old, {"action": request.path})
    is_page = response.status_code == 200 and not isinstance(response, JsonResponse)
    if request.tablet and is_page and old.entered_at < timezone.now() - RECENT:
        # A correction may have waited for longer than a tablet may show its entry.
        raise Http404
    return response


@floor_page(post=True)
def state(request: OnRounds) -> HttpResponse:
    facility, form = request.facility, StateForm(request)
    if (source := plant_of(facility).sources.get(request.GET.get("source", ""))) is None:
        raise Http404

    def save() -> str:
        signed, given = form.signed(), form.cleaned_data
        if given["time"] and not given["why"]:
            raise refusal("An earlier time changes what was judged.", "Say why it is entered now.", field="why")
        at, key = given["time"] or signed.typed_at, digest_of([signed.key, given["change"], given["time"]])
        record_change(Typing(facility, signed.by, key, _reason(given["why"], at)), source.id, given["change"], at)
        return f"Saved. {source.id}: {CHANGES[given['change']].lower()}."

    context = {"name": labels_of([source])[source.id], "action": address("round_state", facility, source=source.id)}
    return _answer(request, form, save) or _page(request, "state", context | {"form": form})


def _reason(why: str, at: datetime) -> str:
    """How long an entry waited is only the device's word, so whoever reads the record is told of the delay."""
    if (delay := timezone.now() - at) <= LATE_AFTER:
        return why or AS_IT_HAPPENED
    hours = brief(round(Decimal(delay // timedelta(minutes=1)) / 60, 1), 15)
    late = f"Reached the portal {hours} hr after the time that it gives."
    return f"{late} {why or 'Its device says that it waited to be sent.'}"


def _filled_in(request: OnRounds, found: Sheet, old: Checklist | None, context: dict[str, Any]) -> HttpResponse:
    form, onward = SheetForm(request, found, old), []

    def save() -> str:
        try:
            made = enter(form.signed(), found, form.filled, form.correction)
        except PermissionDenied as denial:
            raise refusal(str(denial), "Ask one of them.", field="person") from None
        follow_up(request.facility)
        if was_found_out_of_tolerance(made) and not request.tablet:
            onward.append(reverse("inspection", args=[request.facility.slug, made.inspection_id]))
        if made.inspection.is_void:
            return f"Taken back. {found.equipment}: {found.title}."
        told = " The managers are told of what failed." * (made.inspection.outcome == "fail")
        if not made.counts:
            told += " It does not count as done: " + (
                "the instrument was left out of tolerance." if made.calibrated else "nothing was checked."
            )
        return f"Saved. {found.equipment}: {found.title}.{told}"

    return _answer(request, form, save, onward) or _page(
        request, "sheet", context | {"form": form, "sheet": found, "old": old}
    )


def _answer(
    request: OnRounds, form: FloorForm, save: Callable[[], str], onward: list[str] | None = None
) -> HttpResponse | None:
    """None if the form is to be shown."""
    if not form.is_bound:
        return None
    author = request.POST.get("author") or request.POST.get("person")
    if request.tablet and "author" in request.POST:
        # Its author's sign-in has ended, and a tablet's PIN would make it someone else's.
        return _unsent(request, form, 401, "Your sign-in has ended. Sign in again, or give your name and PIN.")
    if not request.tablet and author and author != str(request.user.id):
        return _unsent(request, form, 409, "Someone else opened this form. Save it again only if the entry is yours.")
    if not request.tablet and "person" in request.POST:
        # Nothing has checked its PIN, so anyone may have chosen this name.
        form.add_error(None, "Its tablet is no longer enrolled. Check that this entry is yours, and save it again.")
    if form.is_valid():
        with form.showing_problems():
            try:
                said = save()
            except NotYetError:
                if is_queued(request):
                    return JsonResponse({}, status=503)
                raise
            following = onward[0] if onward else reverse("today", args=[request.facility.slug])
            if is_queued(request):
                return JsonResponse({"said": said, "next": following, "at": _milliseconds(timezone.now())})
            messages.success(request, said)
            return redirect(following)
    problems = [{"field": field, "message": message} for field, errors in form.errors.items() for message in errors]
    return JsonResponse({"problems": problems}, status=400) if is_queued(request) else None


def _unsent(request: OnRounds, form: FloorForm, status: int, message: str) -> HttpResponse | None:
    """One that was queued waits for its own author."""
    form.add_error(None, message)
    return JsonResponse({}, status=status) if is_queued(request) else None


def _kept(request: OnRounds, day: Today, sources: list[str]) -> dict[str, str]:
    """The pages that a device keeps, each with a version that changes when it must be fetched again."""
    facility, tablet = request.facility, request.tablet
    who = [tablet.id, *(person.id for person in pin_holders(facility))] if tablet else request.user.id
    version = digest_of([who, day.date, [one.model_dump() for one in day.sheets]])[:16]
    urls = [reverse("today", args=[facility.slug])]
    urls += [address("round_sheet", facility, id=one.id) for one in day.sheets]
    urls += [address("round_state", facility, source=source) for source in sources]
    labeled = filter(None, map(day.most_pressing, dict.fromkeys(one.equipment for one in day.sheets)))
    labels = {address("round_sheet", facility, equipment=one.equipment): f"{version} {one.id}" for one in labeled}
    return dict.fromkeys(urls, version) | labels


def _milliseconds(instant: datetime) -> int:
    return int(instant.timestamp() * 1000)


def _recent(request: OnRounds) -> QuerySet[Checklist]:
    return checklists_of(request.facility).filter(entered_at__gte=timezone.now() - RECENT)


def _page(request: OnRounds, name: str, context: dict[str, Any]) -> HttpResponse:
    frame = {
        "facility": request.facility,
        "tablet": request.tablet,
        "frame": "base.html" if request.tablet else "facility/base.html",
    }
    return render(request, f"rounds/{name}.html", context | frame)
