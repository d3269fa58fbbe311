"""Closing a month: the record of who calculated it and when, and what has changed since."""

import gzip
import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from calculations import findings
from calculations.clock import Month
from calculations.errors import refusal
from calculations.trace import Figure
from compliance.accounts.models import Facility, User
from compliance.assessments.models import RESULT_KEY, Result
from compliance.assessments.queries import Total, results_of
from compliance.assessments.services import calculate, title_of
from compliance.facilities.models import MonthClose
from compliance.facilities.queries import closes_of, plant_of
from compliance.ledger import audit, jobs
from compliance.ledger.files import content_of, put_file

_COMPARED = (*RESULT_KEY, "value", "unit", "complete", "limits")


@dataclass(frozen=True)
class Difference:
    closed: Total | None
    now: Total | None

    @property
    def either(self) -> Total:
        total = self.now or self.closed
        assert total
        return total


def results_in(facility: Facility, month: Month) -> QuerySet[Result]:
    """Those whose period ends in it."""
    ends_year = Q(period=str(month.year)) if month.number == 12 else Q()
    return results_of(facility).filter(Q(period__startswith=str(month)) | ends_year)


def figures_digest(results: Iterable[Result]) -> str:
    return audit.digest_of(sorted(audit.canonical([getattr(result, name) for name in _COMPARED]) for result in results))


def close_month(facility: Facility, month: Month, *, seen: str, note: str, by: User) -> None:
    """`seen` is the digest of the figures that the person looked at."""
    plant = plant_of(facility)
    if plant.clock.month(month).end > timezone.now():
        raise refusal(f"{month.name} has not ended.", "Close it afterwards.")
    results = [r for r in calculate(facility, plant, timezone.now()).results if r.last_month == month]
    figures = [
        r.as_json()
        | {"title": title_of(plant, r.name), "permit": r.permit, "pack_sha256": plant.permits[r.permit].digest}
        for r in results
    ]
    traces = gzip.compress(json.dumps([kept_trace(result).as_json() for result in results]).encode(), mtime=0)
    file = put_file(facility, f"traces-{month}.json.gz", traces)
    with audit.writing(facility, by) as log:
        if jobs.unfinished(facility).exists() or seen != figures_digest(map(_as_result, figures)):
            raise refusal("The figures have changed since you opened the page.", "Look at them again, and then close.")
        last = closes_of(facility).filter(month=month.first_day).first()
        if last and last.idempotency_key == seen:
            return
        if not note.strip() and (last or any(result.missing for result in results)):
            why = "The month was closed before." if last else "Some figures are incomplete."
            raise refusal(why, "Say why you close it now.", field="note")
        file.save()
        close = MonthClose.objects.create(
            facility=facility,
            month=month.first_day,
            figures=figures,
            traces=file,
            note=note,
            entered_by=by,
            idempotency_key=seen,
        )
        summary = f"Closed {month.name}{' again' * bool(last)}" + f": {note}" * bool(note)
        details = {"figures_sha256": audit.digest_of(figures), "traces_sha256": file.sha256, "reason": note}
        log.add("month.closed", summary, close.id, **details)


def closed_totals(close: MonthClose) -> list[Total]:
    return [Total(_as_result(figure)) for figure in close.figures]


def closed_trace(close: MonthClose, index: int) -> Figure:
    return Figure.from_json(json.loads(gzip.decompress(content_of(close.traces)))[index])


def differences(close: MonthClose, results: Iterable[Result]) -> list[Difference]:
    closed = {_key(total.result): total for total in closed_totals(close)}
    now = {_key(result): Total(result) for result in results}
    pairs = (Difference(closed.get(key), now.get(key)) for key in sorted({*closed, *now}))
    return [
        pair
        for pair in pairs
        if not (pair.closed and pair.now)
        or any(getattr(pair.closed.result, n) != getattr(pair.now.result, n) for n in _COMPARED)
    ]


def _key(result: Result) -> tuple[str, ...]:
    return tuple(getattr(result, name) for name in RESULT_KEY)


def _as_result(figure: dict[str, Any]) -> Result:
    """Unsaved, so that a closed figure is shown like a current one."""
    columns = {field.name: figure[field.name] for field in Result._meta.fields if field.name in figure}
    return Result(**columns | {"source": figure["source"] or ""})


def kept_trace(result: findings.Result) -> Figure:
    """A longer total keeps only its months' values. Their workings are kept when each of them is closed."""
    if result.window != "year" and not result.window.endswith("-month"):
        return result.trace
    return replace(
        result.trace, parts=tuple(replace(p, parts=(), equation="", lacks=p.missing) for p in result.trace.parts)
    )
