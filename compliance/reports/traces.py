"""The workings of a report's figures, kept with it so that they can be opened after the records have changed."""

import json
from typing import Any

from calculations.findings import Findings
from calculations.limits import window_words
from compliance.assessments.closing import kept_trace
from compliance.ledger.files import content_of, put_file
from compliance.ledger.models import StoredFile
from compliance.reports.models import Kind, Report


def keep_traces(report: Report, at_end: Findings) -> StoredFile:
    """The file's row is unsaved. A month of the year before is kept too, if a rolling total may rest on it."""
    rolling = {(r.name, r.source) for r in at_end.results if r.window.endswith("-month") and r.limits}
    kept = []
    for result in at_end.results if report.kind != Kind.EXCESS else ():
        subject, year = (result.name, result.source), result.last_month.year
        is_shown = year == report.year and (result.limits or not result.source)
        if is_shown or (year == report.year - 1 and result.window == "month" and subject in rolling):
            name = f"{result.name} from {result.source}" if result.source else result.name
            title = f"{window_words(result.window).capitalize()} figure of {name}"
            kept.append({"title": title, "period": result.period, "trace": _unlinked(kept_trace(result).as_json())})
    kept.sort(key=lambda one: (one["title"], one["period"]))
    return put_file(report.facility, "workings.json", json.dumps(kept).encode())


def traces_of(report: Report) -> list[dict[str, Any]]:
    found: list[dict[str, Any]] = json.loads(content_of(report.traces)) if report.traces else []
    return found


def _unlinked(figure: dict[str, Any]) -> dict[str, Any]:
    """A reference leads to live records, which may have changed and which a regulator cannot open."""
    return figure | {"ref": "", "parts": [_unlinked(part) for part in figure.get("parts", ())]}
