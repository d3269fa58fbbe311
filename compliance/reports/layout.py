"""A snapshot as sections of tables. The page, the PDF, the workbook and the differences are all made of these."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_DOWN, Decimal
from typing import Any, Literal, NamedTuple

from calculations.numbers import shown
from compliance.reports.models import Kind
from compliance.reports.parts.conditions import COMPLIANCE_WORDS

Content = dict[str, Any]
# From 40 CFR 60.7(d): at these shares of the operating time, the summary alone is not enough.
FULL_REPORT_EXCESS, FULL_REPORT_DOWNTIME = Decimal(1), Decimal(5)
NOT_GIVEN = "Not given yet"
UNTOLD = "Cannot be told"


@dataclass(frozen=True)
class Cell:
    text: str
    # For a workbook: the figure with all its digits.
    value: str | None = None
    is_alarm: bool = False


class Labeled(NamedTuple):
    column: str
    cell: Cell


@dataclass(frozen=True)
class Table:
    """A row's first cell names it. As `records`, each row is a heading with its cells listed below."""

    columns: Sequence[str]
    rows: list[list[Cell]]
    title: str = ""
    notes: Sequence[str] = ()
    style: Literal["table", "records"] = "table"
    # Each column's share of a printed page.
    widths: Sequence[float] = ()
    numbers: Sequence[int] = ()

    @property
    def labeled_rows(self) -> list[list[Labeled]]:
        return [list(map(Labeled, self.columns, row)) for row in self.rows]


@dataclass(frozen=True)
class Section:
    id: str
    title: str
    tables: list[Table] = field(default_factory=list)
    notes: Sequence[str] = ()


def facts_of(content: Content) -> list[tuple[str, str]]:
    interim = (
        ". The year had not ended, so this is an interim report. A total is judged only when its period has ended."
    )
    facts = [
        ("Facility", content["facility"]),
        ("Operator", content["organization"]),
        ("Address", content["address"]),
        *(("Permit", ": ".join(filter(None, [one["number"], one["title"]]))) for one in content["permits"]),
        ("Period", content["period"] + interim * content["interim"]),
        ("Times", f"By the facility's clock, {content['timezone']}"),
        ("Agency", content["agency"]),
        ("Replaces", content["amends"]),
    ]
    return [(label, value) for label, value in facts if value]


def sections_of(content: Content) -> list[Section]:
    body = {
        Kind.ANNUAL: (_units, _conditions, _limits, _monitors, _deviations, _set_aside, _changes),
        Kind.INVENTORY: (_emissions, _inventory, _thresholds),
        Kind.BELOW_THRESHOLDS: (_thresholds, _emissions),
        Kind.EXCESS: (_performance, _deviations, _set_aside),
    }[content["kind"]]
    return [section for part in (_remarks, _differences, _gaps, *body) for section in part(content)]


def percent_of(lines: list[list[str]], running: str) -> Decimal | None:
    total = sum((Decimal(hours) for _, hours in lines), Decimal(0))
    return total * 100 / Decimal(running) if Decimal(running) else None


def _row(*cells: str | Cell) -> list[Cell]:
    return [cell if isinstance(cell, Cell) else Cell(cell) for cell in cells]


def _hours(value: str, before: str = "") -> Cell:
    return Cell(f"{before}{shown(Decimal(value))}", value)


def _is_ratio(row: Content) -> bool:
    return "/" in row.get("unit", "")


def _total(row: Content) -> Cell:
    # A ratio that lacks its amounts has no value, and must not reach a workbook as zero.
    if _is_ratio(row) and row["total"].startswith("at least") and not Decimal(row["value"]):
        return Cell(UNTOLD, is_alarm=True)
    return Cell(row["total"] + ", which may be too low" * row["doubtful"], row["value"], row["doubtful"])


def _remarks(content: Content) -> Iterator[Section]:
    if content["remarks"]:
        yield Section("remarks", "The facility's remarks", notes=[content["remarks"]])


def _differences(content: Content) -> Iterator[Section]:
    if (found := content.get("differences")) is not None:
        table = Table(("What", "Was", "Is now"), [_row(*one) for one in found], widths=(1, 1, 1))
        same = "No figure or statement differs from the report that this one replaces."
        yield Section("differences", "What this amendment changes", [table] if found else [], [] if found else [same])


def _gaps(content: Content) -> Iterator[Section]:
    rows = [_row(g["text"], g["explanation"] or Cell(NOT_GIVEN, is_alarm=True)) for g in content["gaps"]]
    if rows:
        table = Table(("Gap", "The facility's explanation"), rows, widths=(1, 1))
        yield Section(
            "gaps", "What the records lack", [table], ['A total that says "at least" is the sum of what is known.']
        )


def _units(content: Content) -> Iterator[Section]:
    rows = [
        _row(
            ": ".join(filter(None, [unit["id"], unit["name"]])),
            ", ".join(unit["controls"]) or "None",
            unit["operated"] + f" (exemption {unit['exemption']})" * bool(unit["exemption"]),
            "\n".join(unit["throughput"]),
            "Not recorded" if unit["hours"] is None else _hours(unit["hours"], "at least " * (not unit["is_whole"])),
        )
        for unit in content["units"]
    ]
    table = Table(
        ("Unit", "Controls", "Operated", "Throughput", "Hours"), rows, widths=(3, 1.6, 1.6, 4, 2), numbers=[4]
    )
    yield Section("units", "Units operated", [table] * bool(rows), ["The set-up lists no unit."] * (not rows))


def _conditions(content: Content) -> Iterator[Section]:
    tables, columns = [], ("Condition", "Compliance", "Method and basis")
    permits = {permit["id"]: permit["title"] for permit in content["permits"]}
    for permit in dict.fromkeys(one["permit"] for one in content["conditions"]):
        rows = [
            _row(
                ": ".join(filter(None, dict.fromkeys([c["condition"], c["title"]]))),
                Cell(COMPLIANCE_WORDS[c["compliance"]], is_alarm=c["compliance"] in ("intermittent", "not_shown")),
                f"{c['method']}. {c['basis']}".strip(),
            )
            for c in content["conditions"]
            if c["permit"] == permit
        ]
        tables.append(Table(columns, rows, permits.get(permit, permit) if len(permits) > 1 else "", widths=(3, 1.7, 5)))
    yield Section("conditions", "Compliance with each condition", tables, ["No condition is on record."] * (not tables))


def _limits(content: Content) -> Iterator[Section]:
    tables = [
        Table(
            ("Period", "Figure" if any(map(_is_ratio, limit["rows"])) else "Total", "Limit", "Status"),
            [
                _row(row["period"], _total(row), row["limit"], Cell(row["verdict"], is_alarm=row["standing"] != "met"))
                for row in limit["rows"]
            ],
            f"Condition {limit['condition']}: {limit['title']}",
            widths=(1, 1.7, 1.2, 0.9),
            numbers=(1, 2),
        )
        for limit in content["limits"]
    ]
    yield Section("limits", "Totals against limits", tables, ["No total has a limit in this period."] * (not tables))
    if content["emissions"]:
        yield from _emissions(content)


def _emissions(content: Content) -> Iterator[Section]:
    rows = [_row(one["title"], _total(one)) for one in content["emissions"]]
    table = Table(("Pollutant", "Total"), rows, widths=(1, 1), numbers=[1])
    yield Section("emissions", "The year's emissions", [table] * bool(rows), ["No emission is on record."] * (not rows))


def _monitor_name(monitor: Content) -> str:
    about = ", ".join(filter(None, [monitor["title"], monitor["device"]]))
    return str(monitor["name"]) + f" ({about})" * bool(about)


def _running(monitor: Content) -> Cell:
    return _hours(monitor["running"], "at most " * monitor["is_assumed"])


def _is_untold(monitor: Content) -> bool:
    """It ran with no frequency set, so no reading can be found missing."""
    return monitor["availability"] is None and bool(Decimal(monitor["running"]))


def _availability(monitor: Content) -> Cell:
    if monitor["availability"] is not None:
        return Cell(f"{monitor['availability']} %", monitor["availability"])
    return Cell(UNTOLD, is_alarm=True) if _is_untold(monitor) else Cell("No reading was due")


def _monitors(content: Content) -> Iterator[Section]:
    rows = [
        _row(
            _monitor_name(m),
            "\n".join(m["ranges"]) or "None",
            _running(m),
            _availability(m),
            Cell(f"{m['excursions']:,}", str(m["excursions"]), bool(m["excursions"])) if m["ranges"] else "No range",
            _hours(m["excursion_hours"]) if m["ranges"] else "",
        )
        for m in content["monitors"]
    ]
    columns = ("Monitor", "Range", "Running hours", "Availability", "Excursions", "Hours out of range")
    table = Table(columns, rows, widths=(3, 2.6, 1.7, 1.8, 1.7, 1.5), numbers=(2, 3, 4, 5))
    note = "Availability is the share of the time that needed readings in which none was missing."
    notes = [note, *(line for monitor in content["monitors"] for line in _excused(monitor))]
    yield Section("monitors", "Monitors", [table] * bool(rows), notes if rows else ["No monitor was in use."])


def _excused(monitor: Content) -> Iterator[str]:
    if excluded := monitor.get("excluded_hours"):
        yield (
            f"{monitor['name']} was not held to its range for {_hours(excluded).text} of its running hours, "
            "which are on record as a startup, a shutdown or a malfunction that its limit excludes."
        )
    if allowed := monitor.get("allowed"):
        yield f"{monitor['name']}'s allowance covered {allowed:,} of its averages, which are not counted as excursions."


def _deviations(content: Content) -> Iterator[Section]:
    def needed(text: str) -> Cell:
        return Cell(text or NOT_GIVEN, is_alarm=not text)

    columns = ("Deviation", "Condition", "Period", "Description", "Found by", "Excess emissions", "Class of cause")
    rows = [
        _row(
            f"{d['number']}. {d['title']}",
            *(d[name] for name in ("condition", "period", "description", "found_by", "excess", "cause_class")),
            needed(d["cause"]),
            needed(d["corrective_action"]),
        )
        for d in content["deviations"]
    ]
    table = Table((*columns, "Cause", "Corrective action"), rows, style="records")
    title = "Each excess and each gap in the readings" if content["kind"] == Kind.EXCESS else "Deviation Summary Report"
    yield Section("deviations", title, [table] * bool(rows), [] if rows else [_no_deviation(content)])


def _no_deviation(content: Content) -> str:
    """The flat statement is made only when nothing else in the report qualifies it."""
    doubts = [
        *["The records are not complete."] * bool(content["gaps"]),
        *["The facility dismissed the findings listed below."] * bool(content["dismissed"]),
        *["A limit is already passed in a period that had not ended."] * bool(content["already_over"]),
    ]
    is_flat = not doubts and content["kind"] == Kind.ANNUAL
    return "There were no deviations." if is_flat else " ".join(["None is on record.", *doubts])


def _set_aside(content: Content) -> Iterator[Section]:
    dismissed = [_row(f"{d['number']}. {d['title']}", d["period"], d["reason"]) for d in content["dismissed"]]
    gone = [_row(f"{d['number']}. {d['title']}", d["period"]) for d in content["no_longer_found"]]
    tables = [
        Table(("Finding", "Period", "Why it was dismissed"), dismissed, widths=(3, 3, 4)),
        Table(("Finding", "Period"), gone, "Opened, but no longer shown by the records", widths=(1, 1)),
    ]
    notes = ["No finding was dismissed."] * (not dismissed)
    yield Section("dismissed", "Dismissed findings", [table for table in tables if table.rows], notes)
    rows = [_row(f"{m['monitor']}, {m['period']}", m["reason"], _hours(m["hours"])) for m in content["invalidated"]]
    table = Table(("Monitor and period", "Reason", "Hours"), rows, widths=(4, 4, 1), numbers=[2])
    yield Section("invalidated", "Invalidated hours", [table] * bool(rows), ["None was marked invalid."] * (not rows))


def _changes(content: Content) -> Iterator[Section]:
    kinds = {
        True: ("Changes that needed an air quality analysis", "Modeling results"),
        False: ("Changes that needed no air quality analysis", "Why no modeling was needed"),
    }
    tables = [
        Table(("Date", "Change", last), rows, title, widths=(1.5, 4, 4))
        for was_modeled, (title, last) in kinds.items()
        if (
            rows := [
                _row(c["day"], c["description"], c["analysis"])
                for c in content["changes"]
                if c["was_modeled"] == was_modeled
            ]
        )
    ]
    yield Section("changes", "Changes to the facility", tables, ["The facility reports no change."] * (not tables))


def _inventory(content: Content) -> Iterator[Section]:
    rows = [
        _row(
            f"{line['source']}: {line['pollutant']}",
            Cell(line["total"], line["value"]),
            *("\n".join(line[name]) for name in ("throughput", "factors", "methods")),
        )
        for line in content["inventory"]
    ]
    table = Table(("Source and pollutant", "Emissions", "Throughput", "Factors", "Method"), rows, style="records")
    notes = ["A factor that changed in the year is given from its lowest to its highest. Emissions are after control."]
    notes += [f"Exempt, and in no total: {', '.join(content['exempt'])}."] * bool(content["exempt"])
    yield Section("inventory", "By source and pollutant", [table] * bool(rows), notes)


def _thresholds(content: Content) -> Iterator[Section]:
    is_claimed = content["kind"] == Kind.BELOW_THRESHOLDS
    rows = [
        _row(one["name"], one["total"], Cell(one["outcome"], is_alarm=is_claimed and not one["is_below"]))
        for one in content["thresholds"]
    ]
    if rows:
        table = Table(("Pollutant", "Total", "Against its threshold"), rows, widths=(1, 1, 1), numbers=[1])
        yield Section("thresholds", "Inventory thresholds", [table])


def _performance(content: Content) -> Iterator[Section]:
    tables = []
    for monitor in content["monitors"]:
        excess, downtime = (percent_of(monitor[name], monitor["running"]) for name in ("excess", "downtime"))
        rows = [_row("Operating time", _running(monitor), "")]
        for name, share, most in (("excess", excess, FULL_REPORT_EXCESS), ("downtime", downtime, FULL_REPORT_DOWNTIME)):
            if name == "downtime" and _is_untold(monitor):
                rows.append(_row("Total downtime", Cell(UNTOLD, is_alarm=True), ""))
            elif name == "downtime" or monitor["ranges"] or share:
                rows += [_row(f"{name.capitalize()}: {line.lower()}", _hours(h), "") for line, h in monitor[name]]
                total = str(sum((Decimal(hours) for _, hours in monitor[name]), Decimal(0)))
                rows.append(_row(f"Total {name}", _hours(total), _share(share, most)))
        notes = [f"Units: {', '.join(monitor['sources']) or 'none'}. Range: {'; '.join(monitor['ranges']) or 'none'}."]
        notes += _excused(monitor)
        if (excess or 0) >= FULL_REPORT_EXCESS or (downtime or 0) >= FULL_REPORT_DOWNTIME:
            notes.append(
                "At 1 % of excess or 5 % of downtime, 40 CFR 60.7(d) also asks for each event. They are below."
            )
        columns = ("Time", "Hours", "Of operating time")
        tables.append(Table(columns, rows, _monitor_name(monitor), notes, widths=(3, 1, 1.2), numbers=(1, 2)))
    note = (
        "Excess is running time out of range or bypassed. Downtime is time that needed readings and lacks them. "
        "The time of a dismissed finding counts among the other known causes."
    )
    yield Section("performance", "By monitor and cause", tables, [note if tables else "No monitor was in use."])


def _share(percent: Decimal | None, threshold: Decimal) -> Cell:
    if percent is None:
        return Cell("")
    # Rounded down, so that it never shows a threshold that it has not reached.
    cut = percent.quantize(Decimal("0.01"), ROUND_DOWN)
    return Cell(f"{cut} %" if cut or not percent else "under 0.01 %", str(percent), percent >= threshold)
