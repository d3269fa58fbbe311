"""A report as a page, a workbook and its workings: the same for the facility and for the regulator."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse

from calculations.trace import Figure
from compliance.reports.layout import Cell, Table, facts_of, sections_of
from compliance.reports.models import Report
from compliance.reports.pdf import file_stem
from compliance.reports.traces import traces_of
from portal.downloads import pdf_response
from portal.exports import Cell as Exported
from portal.exports import Heading, document_response
from portal.web.templatetags.components import at


def document_of(report: Report) -> dict[str, Any]:
    """What reports/document.html needs."""
    if not report.content:
        return {"report": report}
    return {"report": report, "facts": facts_of(report.content), "sections": sections_of(report.content)}


def pdf_of(report: Report) -> HttpResponse:
    if report.pdf is None:
        raise Http404
    return pdf_response(report.pdf)


def workbook_of(report: Report) -> HttpResponse:
    if report.pdf is None:
        raise Http404
    content, signed = report.content, report.signed
    standing = "DRAFT: not signed"
    if signed:
        standing = (
            f"Signed by {signed.signer} on {at(signed.entered_at, report.facility)}. The PDF is the copy of record."
        )
        standing += " The signature was repudiated." * signed.is_repudiated
    cover: list[Sequence[Exported]] = [[Heading(content["title"])], [standing], *facts_of(content)]
    sheets = {"Report": [*cover, [content["finding"]]]}
    for section in sections_of(content):
        rows: list[Sequence[Exported]] = [[Heading(section.title)], *([note] for note in section.notes)]
        sheets[section.id.capitalize()] = rows + [row for table in section.tables for row in _rows(table)]
    return document_response(file_stem(report) + "-draft" * (signed is None), sheets)


def workings_of(request: HttpRequest, report: Report) -> dict[str, Any]:
    """What reports/workings.html needs."""
    kept = traces_of(report)
    titles = list(dict.fromkeys(one["title"] for one in kept))
    title = request.GET.get("figure", "")
    title = title if title in titles else next((one for one in titles if "-month" in one), next(iter(titles), ""))
    periods = {one["period"]: one["trace"] for one in kept if one["title"] == title}
    period = request.GET.get("period", "")
    period = period if period in periods else next(reversed(periods), "")
    return {
        "report": report,
        "figures": [(one, one) for one in titles],
        "periods": [(one, one) for one in periods],
        "figure": title,
        "period": period,
        "working": Figure.from_json(periods[period]) if periods else None,
    }


def _rows(table: Table) -> list[Sequence[Exported]]:
    """A figure stands as it is printed, and in a column of its own as a number with all its digits."""
    figures = [n for n in range(len(table.columns)) if any(row[n].value for row in table.rows)]
    header = [*table.columns, *(f"{table.columns[n]}, as a number" for n in figures)]
    above: list[Sequence[Exported]] = [
        [],
        *([[Heading(table.title)]] if table.title else []),
        *([n] for n in table.notes),
    ]
    body = ([*(cell.text for cell in row), *(_number(row[n]) for n in figures)] for row in table.rows)
    return [*above, list(map(Heading, header)), *body]


def _number(cell: Cell) -> Decimal | None:
    return Decimal(cell.value) if cell.value else None
