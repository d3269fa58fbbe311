"""Files to try uploading, dated to fit the demo's mill."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings

from calculations.spans import Span
from compliance.accounts.models import Facility
from compliance.demo import mill
from compliance.monitoring.queries import uploads_of


@dataclass(frozen=True)
class Sample:
    name: str
    shows: str
    write: Callable[[], str]


def samples_for(facility: Facility) -> list[Sample]:
    if not settings.DEMO or facility.name != mill.NAME:
        return []
    # A folder of the same name that someone has loaded is not the demo's mill.
    if not uploads_of(facility).filter(entered_by__is_demo=True, idempotency_key="load:0").exists():
        return []
    plant = mill.Mill(facility.clock.day_of(facility.created_at))
    recent = Span(plant.logged_until - timedelta(hours=6), plant.shut_down)
    mistakes = "date,source,item,amount,unit\n{0},DRY7,wood,34000,ton\n{0},DRY6,wood,33000,gal\n"
    return [
        Sample(
            "rto-last-three-days.csv", "fills the gap in the log, and reveals a cold spell", lambda: plant.log(recent)
        ),
        Sample("last-month.csv", "has the three amounts that you could also type", plant.untyped_quantities),
        Sample("with-mistakes.csv", "is refused, row by row", lambda: mistakes.format(plant.last_month)),
    ]
