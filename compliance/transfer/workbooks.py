"""A facility's workbook for an inspector."""

import hashlib
from collections.abc import Iterable
from itertools import product
from typing import IO

from django.utils import timezone

from calculations.clock import Month
from calculations.errors import refusal
from calculations.evaluation import findings_of, worked_out
from calculations.operations import Operations
from calculations.plant import Plant
from calculations.records import Quantity
from calculations.spreadsheet.book import book_of
from compliance.accounts.models import Facility, User
from compliance.facilities.queries import plant_of
from compliance.ledger import audit
from compliance.monitoring.queries import records_of
from compliance.transfer.about import about_rows
from compliance.transfer.exporting import pending_uploads
from compliance.transfer.xlsx import write_workbook


def workbook_months(plant: Plant) -> list[Month]:
    """From the first under a permit to the present one, or to the last under a permit."""
    months = plant.first_month.through(plant.clock.month_of(timezone.now()))
    return [month for month in months if plant.last_covered_day(month)]


def metered_rows(operations: Operations, months: Iterable[Month]) -> list[Quantity]:
    """The quantities that meters give, where none was typed in their place."""
    places = product(months, operations.plant.sources)
    return [row for month, source in places for found in operations.metered(source, month) for row in found.rows]


def make_workbook(facility: Facility, first: Month, last: Month, target: IO[bytes], *, by: User) -> None:
    if last < first:
        raise refusal(
            f"{last.name} is before {first.name}.", "Choose a later month, or an earlier first one.", field="last"
        )
    plant = plant_of(facility)
    records = records_of(facility, plant)
    totals, logs = worked_out(plant.permits, plant.facility, records, timezone.now())
    findings, metered = findings_of(totals, logs), metered_rows(totals.operations, first.through(last))
    book = book_of(plant, [*records.quantities, *metered], findings, first, last)
    about = about_rows(plant, findings, book, str(by), pending_uploads(facility))
    write_workbook(target, f"{facility.name}: emissions workbook", about, book)
    target.seek(0)
    digest = hashlib.sha256(target.read()).hexdigest()
    with audit.writing(facility, by) as log:
        log.add(
            "workbook.exported", f"Exported a workbook for {first.name} through {last.name}", facility.id, sha256=digest
        )
