"""Entering quantities, and one quantity's record."""

from datetime import date
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from calculations.clock import Month, parse_date
from calculations.errors import InputError
from calculations.units import Amount
from compliance.assessments.closing import results_in
from compliance.assessments.queries import results_of
from compliance.facilities.queries import closes_of, plant_of
from compliance.ledger.audit import digest_of
from compliance.ledger.base import StaleEditError
from compliance.monitoring.models import Quantity
from compliance.monitoring.quantities import Entering, save_sheet, save_shipment, save_stock
from compliance.monitoring.queries import current
from compliance.monitoring.sheets import day_sheet, open_months, sheet_of, sheet_version
from portal.web.doubts import SUSPICIOUS_RATIO
from portal.web.forms import Form, sent
from portal.web.quantity_forms import ShipmentForm, StockForm
from portal.web.sheet import SheetForm
from portal.web.tenancy import AtFacility, facility_page


@facility_page(post=True)
def quantities(request: AtFacility) -> HttpResponse:
    facility, plant = request.facility, plant_of(request.facility)
    months = open_months(plant)
    if not months:
        return render(request, "quantities/sheet.html", {"begins": plant.records_from})
    day = _day(request.GET.get("day"), plant.clock.day_of(timezone.now()))
    month = _month(str(Month.of(day)) if day else request.GET.get("month"), months)
    lines = sheet_of(facility, plant, month)
    version = sheet_version(facility, month)
    form = SheetForm(sent(request), plant, month, day_sheet(lines, day) if day else lines, version)
    form.initial["day"] = day and str(day)
    form.by_the_day = set(results_of(facility).filter(window="day").values_list("source", flat=True))
    if form.is_bound and _saved(request, form, month, version):
        return redirect(f"{request.path}?day={day}") if day else redirect("facility", facility.slug)
    monthly = results_in(facility, month).filter(window="month")
    context = {
        "form": form,
        "month": month,
        "day": day,
        "today": plant.clock.day_of(timezone.now()),
        "before": month - 1,
        "months": [(str(one), one.name) for one in reversed(months)],
        "missing": list(dict.fromkeys(gap for result in monthly for gap in result.missing)),
        "close": closes_of(facility).filter(month=month.first_day).first(),
        "metered": [
            f"{item.replace('_', ' ')} at {source}"
            for source in plant.sources
            for item in plant.meters_of(source, month)
        ],
        "suspicious_ratio": SUSPICIOUS_RATIO,
    }
    return render(request, "quantities/sheet.html", context)


@facility_page(post=True)
def stock(request: AtFacility) -> HttpResponse:
    facility, plant = request.facility, plant_of(request.facility)
    months = open_months(plant)
    counted = current(Quantity, facility).filter(working__method="stock").order_by("month")
    latest = {(row.source, row.item): row for row in counted}
    initial = {"month": str(months[-2:][0])} if months else {}
    if last := next((row for row in latest.values() if str(row.id) == request.GET.get("after")), None):
        initial = {"source": last.source, "item": last.item, "unit": last.unit, "opening": last.working["closing"]}
        initial["month"] = str(Month.of(last.month) + 1)
    form = StockForm(sent(request), plant, months, initial)
    if form.is_valid():
        given = form.cleaned_data
        what, counts = (
            (given["month"], given["source"], given["item"]),
            (given["opening"], given["purchases"], given["closing"]),
        )
        with form.showing_problems():
            usage = current(Quantity, facility).filter(source=given["source"], item=given["item"], fate="", day=None)
            form.compare_with(usage.filter(month=(given["month"] - 1).first_day).first())
            if not form.needs_confirming():
                used = save_stock(_entering(request, form), *what, given["unit"], counts)
                messages.success(request, f"{given['source']} used {used} of {given['item']} in {given['month'].name}.")
                return redirect("stock", facility.slug)
    rows = [(row, Month.of(row.month), Month.of(row.month) + 1 in months) for row in latest.values()]
    return render(request, "quantities/stock.html", {"form": form, "latest": rows})


@facility_page(post=True)
def shipment(request: AtFacility) -> HttpResponse:
    facility, plant = request.facility, plant_of(request.facility)
    months = open_months(plant)
    form = ShipmentForm(
        sent(request), plant, months, dict.fromkeys(("first", "last"), str(months[-2:][0]) if months else "")
    )
    if form.is_valid():
        given = form.cleaned_data
        covered, amount = list(given["first"].through(given["last"])), Amount(given["amount"], given["unit"])
        with form.showing_problems():
            save_shipment(_entering(request, form), covered, given["source"], given["item"], amount, given["manifest"])
            messages.success(request, f"The shipment of {amount} is spread over its months.")
            return redirect("shipment", facility.slug)
    shares = current(Quantity, facility).filter(working__method="shipment").order_by("-entered_at", "-month")[:24]
    return render(request, "quantities/shipment.html", {"form": form, "shares": shares})


@facility_page()
def quantity(request: AtFacility, id: UUID) -> HttpResponse:
    versions: list[Any] = [found := get_object_or_404(Quantity.objects.filter(facility=request.facility), id=id)]
    while later := getattr(versions[0], "superseded_by", None):
        versions.insert(0, later)
    while earlier := versions[-1].supersedes:
        versions.append(earlier)
    sheet = f"{reverse('quantities', args=[request.facility.slug])}?month={Month.of(found.month)}"
    return render(request, "quantities/record.html", {"row": found, "versions": versions, "sheet": sheet})


def _day(given: str | None, today: date) -> date | None:
    try:
        day = today if given == "today" else parse_date(given) if given else None
    except InputError:
        raise Http404 from None
    return day and min(day, today)


def _month(given: str | None, months: list[Month]) -> Month:
    """Unless one is given, the last that has ended."""
    try:
        month = Month.parse(given) if given else months[-2:][0]
    except InputError:
        raise Http404 from None
    if month not in months:
        raise Http404
    return month


def _entering(request: AtFacility, form: Form) -> Entering:
    # With what was typed in the key, a double click is one request, but Back and an edit is not.
    typed = {name: value for name, value in request.POST.dict().items() if name != "csrfmiddlewaretoken"}
    return Entering(
        request.facility,
        request.user,
        digest_of([request.GET.dict(), typed]),
        getattr(form, "cleaned_data", {}).get("reason", ""),
    )


def _saved(request: AtFacility, form: SheetForm, month: Month, version: str) -> bool:
    if _entering(request, form).is_done:
        return True
    if request.POST.get("version") != version:
        form.follow(version, str(StaleEditError(f"the quantities for {month.name}")))
    elif form.is_valid() and not form.changes:
        form.add_error(None, "Nothing is new or changed. Type an amount, if only a zero.")
    elif form.is_valid() and not form.needs_confirming():
        with form.showing_problems():
            save_sheet(_entering(request, form), month, form.changes, seen=version)
            messages.success(request, f"The quantities for {request.GET.get('day') or month.name} are saved.")
            return True
    return False
