"""Quantities: typed, worked out from stock, or spread from a shipment."""

from dataclasses import replace

from django.db.models import QuerySet
from rest_framework import serializers

from calculations.clock import Month
from calculations.errors import InputError, refusal
from calculations.units import Amount
from compliance.assessments.queries import results_of
from compliance.ledger import audit
from compliance.ledger.base import StaleEditError
from compliance.monitoring.models import Quantity
from compliance.monitoring.quantities import Change, Entering, save_sheet, save_shipment, save_stock
from compliance.monitoring.queries import current
from compliance.monitoring.sheets import open_months, sheet_of, sheet_version
from portal.api import fields as f
from portal.api.call import Call, Given, must_be_sure, valid
from portal.api.filters import by_month, by_name
from portal.api.resource import Resource, counting
from portal.api.serializers import OptionalText
from portal.api.shapes import corrected, shown, words
from portal.web.quantity_forms import ShipmentForm, StockForm
from portal.web.sheet import SheetForm

QUANTITY = shown(
    "Quantity",
    Quantity,
    "day source item unit",
    month=f.MonthText(),
    amount=words(),
    fate=OptionalText(),
    working=serializers.DictField(help_text="The counts or the shipment that it was worked out from, if any."),
    **corrected(),
)
_REASON = "Needed to replace a saved amount, or in a closed month."


def _resource(many: str, one: str, about: str, **which: str) -> Resource:
    def rows(call: Call) -> QuerySet[Quantity]:
        found = Quantity.objects.filter(facility=call.facility, **which).select_related("superseded_by")
        return found.order_by("month", "source", "item", "entered_at", "row")

    filters = {
        "source": by_name(lambda call: call.plant.sources),
        "item": by_name(lambda call: call.plant.materials),
        "month": by_month(),
        "first_month": by_month("month__gte"),
        "last_month": by_month("month__lte"),
    }
    return Resource(many, one, about, QUANTITY, rows, filters, counting)


quantities = _resource("quantities", "quantity", "What each source used, shipped as waste or retained.")
stock_counts = _resource("stock_counts", "stock_count", "Quantities worked out from stock.", working__method="stock")
shipments = _resource("shipments", "shipment", "Each month's share of a shipment of waste.", working__method="shipment")


def _entering(call: Call, given: Given) -> Entering:
    return Entering(call.facility, call.user, call.key, given["reason"])


def _made(call: Call) -> Quantity:
    return Quantity.objects.filter(facility=call.facility, idempotency_key=call.key).latest("month")


def _on_the_sheet(call: Call, month: Month, old: Quantity | None, given: Given) -> Quantity:
    """Types it on the month's sheet: on its own line if it has one, or else on the spare line."""
    facility, typed = call.facility, given | {"amount": f"{given['amount']:f}"}
    if month not in open_months(call.plant):
        raise refusal(
            f"{month.name} takes no quantities.", "Give a month of the records, and none ahead.", field="month"
        )
    with audit.writing(facility, call.user):
        if _entering(call, given).is_done:
            return _made(call)
        seen = sheet_version(facility, month)
        form = SheetForm({}, call.plant, month, sheet_of(facility, call.plant, month), seen)
        form.by_the_day = set(results_of(facility).filter(window="day").values_list("source", flat=True))
        data = {"key": call.key, "version": seen}
        wanted = (None,) if old else (None, given["source"], given["item"], given["fate"], given["day"])
        for row in form.rows:
            line = row.line
            if line.held:
                data |= {row.amount.name: line.held.amount, row.unit.name: line.unit}
            if line.held == old if old else (line.held, line.source, line.item, line.fate, line.day) == wanted:
                data |= {row.amount.name: typed["amount"], row.unit.name: typed["unit"]}
                typed = {}
        if old and typed:
            raise StaleEditError("this quantity")
        form.data = typed | data | {"confirmed": ""}
        try:
            must_be_sure(given, valid(form).doubts)
        except InputError as error:
            raise InputError(*(replace(p, field=p.field.partition("-")[0]) for p in error.problems)) from None
        if not form.changes:
            raise refusal("Nothing is changed.", "Give another amount or unit.", field="amount")
        save_sheet(_entering(call, given), month, form.changes, seen=seen)
    return _made(call)


def _amount() -> Given:
    return {"amount": f.Digits(), "unit": f.text("Like ton or gal.", 60), "confirmed": f.confirmed()}


NEW = f.body(
    "NewQuantity",
    month=f.MonthText(),
    day=f.Day(**f.NULLABLE, help_text="If it is of one day of that month."),
    source=f.text(),
    item=f.text("An item or a material.", 100),
    fate=f.one_of(("waste", "retained"), "Leave it out for what was used.", **f.NULLABLE),
    **_amount(),
    reason=f.optional_prose("Needed in a closed month."),
)


@quantities.create(NEW)
def add(call: Call, given: Given) -> Quantity:
    """A second amount for the same item and time is added to the first, and so needs `confirmed`."""
    return _on_the_sheet(call, given["month"], None, given | {"fate": given["fate"] or ""})


@quantities.action(f.body("QuantityCorrection", **_amount(), reason=f.prose()), makes=quantities)
def correct(call: Call, old: Quantity, given: Given) -> Quantity:
    """The answer is a new row, which counts in its place."""
    return _on_the_sheet(call, Month.of(old.month), old, given)


@quantities.action(f.REASON, removes=True)
def take_back(call: Call, old: Quantity, given: Given) -> None:
    """It no longer counts, and stays on record."""
    with audit.writing(call.facility, call.user):
        if not current(Quantity, call.facility).filter(id=old.id).exists():
            raise StaleEditError("this quantity")
        month = Month.of(old.month)
        save_sheet(_entering(call, given), month, [Change(old, None)], seen=sheet_version(call.facility, month))


def _material() -> Given:
    return {"source": f.text(), "item": f.text(), "unit": f.text(longest=60), "reason": f.optional_prose(_REASON)}


STOCK = f.body(
    "NewStockCount",
    month=f.MonthText(),
    **_material(),
    opening=f.Digits(help_text="In stock at the start."),
    purchases=f.several(f.Digits(), "Each delivery during the month.", default=list),
    closing=f.Digits(help_text="In stock at the end."),
    confirmed=f.confirmed(),
)


@stock_counts.create(STOCK)
def add_stock_count(call: Call, given: Given) -> Quantity:
    """It replaces the month's usage of that item, if there is one."""
    typed = {name: f"{given[name]:f}" for name in ("opening", "closing")}
    typed |= {"purchases": "\n".join(f"{one:f}" for one in given["purchases"]), "month": str(given["month"])}
    form = valid(StockForm(given | typed | {"key": call.key}, call.plant, open_months(call.plant), {}))
    month, source, item = given["month"], given["source"], given["item"]
    usage = current(Quantity, call.facility).filter(source=source, item=item, fate="", day=None)
    form.compare_with(usage.filter(month=(month - 1).first_day).first())
    must_be_sure(given, form.doubts)
    counts = given["opening"], given["purchases"], given["closing"]
    save_stock(_entering(call, given), month, source, item, form.cleaned_data["unit"], counts)
    return _made(call)


SHIPMENT = f.body(
    "NewShipment",
    **_material(),
    amount=f.Digits(help_text="Of this material alone."),
    first_month=f.MonthText(help_text="The first month in which it was collected."),
    last_month=f.MonthText(),
    manifest=f.text("Its number, or another record of the shipment."),
)


@shipments.create(SHIPMENT, renamed={"first": "first_month", "last": "last_month"})
def add_shipment(call: Call, given: Given) -> Quantity:
    """It is spread over its months by their usage. The answer is the last month's share."""
    first, last = given["first_month"], given["last_month"]
    typed = {"first": str(first), "last": str(last), "amount": f"{given['amount']:f}", "key": call.key}
    form = valid(ShipmentForm(given | typed, call.plant, open_months(call.plant), {}))
    amount, months = Amount(given["amount"], form.cleaned_data["unit"]), list(first.through(last))
    save_shipment(_entering(call, given), months, given["source"], given["item"], amount, given["manifest"])
    return _made(call)
