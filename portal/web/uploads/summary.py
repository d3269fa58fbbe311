"""What an upload holds and how it was read, in words."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from calculations.plant import Plant
from calculations.spans import Span
from compliance.deviations.wording import day_words
from compliance.monitoring.models import Upload
from portal.web.devices.panels import chart_around
from portal.web.uploads.forms import DATE_ORDERS

MOST_NAMED = 3


def linked_counts(upload: Upload, plant: Plant) -> list[dict[str, Any]]:
    """Each series that still exists has the address of its chart."""
    return [
        {**count, "url": chart_around(upload.facility, count["what"], _extent([count]))}
        if count.get("first") and count["what"] in plant.series_units
        else count
        for count in upload.outcome.counts
    ]


def contents_of(upload: Upload) -> tuple[str, str]:
    """The first few of its series and tables, and the days of its readings."""
    counts = upload.outcome.counts
    names, more = ", ".join(count["what"] for count in counts[:MOST_NAMED]), len(counts) - MOST_NAMED
    timed = [count for count in counts if count.get("first")]
    days = dict.fromkeys(day_words(upload.facility.clock.local(end)) for end in _extent(timed)) if timed else {}
    return f"{names} and {more:,} more" if more > 0 else names, " through ".join(days)


def choices_in(options: dict[str, Any]) -> Iterator[str]:
    """A saved rule can change later, so these are the upload's own."""
    if zone := options.get("timezone"):
        yield f"Time zone: {zone}."
    if order := options.get("date_order"):
        yield f"Order of dates: {DATE_ORDERS[order].lower()}."
    if mark := options.get("decimal_mark"):
        yield f"Decimal mark: {mark}."
    columns, units = options.get("columns", {}), options.get("units", {})
    for heading in {**columns, **units}:
        said = [f"is {columns[heading]}"] if heading in columns else []
        said += [f"is in {units[heading]}"] if heading in units else []
        yield f'The column "{heading}" {" and ".join(said)}.'


def _extent(counts: list[dict[str, Any]]) -> Span:
    ends = [datetime.fromisoformat(count[end]) for count in counts for end in ("first", "last")]
    return Span(min(ends), max(ends))
