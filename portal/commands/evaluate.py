import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from datetime import UTC, date, datetime
from pathlib import Path

from calculations import evaluate, read_folder
from calculations.clock import FIRST_YEAR, LAST_YEAR, parse_date
from calculations.errors import InputError, quoted, refusal, suggestion
from calculations.findings import STANDING_WORDS, Due, Findings, Result
from calculations.limits import COMPARISON_WORDS
from calculations.numbers import brief, shown


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path)
    parser.add_argument("--as-of", metavar="DATE", help="judge everything before this date (default: now)")
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print every finding as JSON")
    output.add_argument("--explain", nargs=2, metavar=("NAME", "PERIOD"), help="trace one figure, like VOC 2025-03")
    parser.add_argument("--source", metavar="ID", help="with --explain: one source's figure")
    parser.add_argument("--window", help="with --explain: day, month, year, or months, like 12-month")


def run(arguments: Namespace) -> None:
    as_of = _as_of(arguments.as_of) if arguments.as_of else datetime.now(UTC)
    if (arguments.source or arguments.window) and not arguments.explain:
        raise refusal("--source and --window only narrow down --explain.", "Add --explain NAME PERIOD.")
    folder = read_folder(arguments.folder)
    findings = evaluate(folder.permits, folder.facility, folder.records, as_of)
    for note in folder.notes:
        print(note, file=sys.stderr)
    if arguments.json:
        print(json.dumps(findings.as_json(), indent=1))
    elif arguments.explain:
        name, period = arguments.explain
        print(*_explained(findings, name, period, arguments.source, arguments.window).trace.lines(), sep="\n")
    else:
        print(f"{folder.facility.name}, as of {findings.clock.label(findings.as_of)}", *_summary(findings), sep="\n")


def _as_of(text: str) -> date | datetime:
    try:
        if ":" in text and FIRST_YEAR <= (instant := datetime.fromisoformat(text)).year <= LAST_YEAR:
            return instant
        return parse_date(text)
    except (InputError, ValueError):
        raise refusal(f"{quoted(text)} is not a date.", "Write it like 2025-03-31.", field="--as-of") from None


def _explained(findings: Findings, name: str, period: str, source: str | None, window: str | None) -> Result:
    """Where the options leave a choice, the whole facility comes before a source, and a month before longer totals."""
    known = {f"{r.name} {r.period}" for r in findings.results}
    found = [r for r in findings.results if (r.name.casefold(), r.period) == (name.casefold(), period)]
    if not found:
        wanted = f"{name} {period}"
        raise refusal(f"There is no result {quoted(wanted)}.", suggestion(wanted, sorted(known)), field="--explain")
    sources = {r.source for r in found}
    if source is None and None not in sources and len(sources) > 1:
        remedy = f"Add --source with one of: {', '.join(sorted(filter(None, sources)))}."
        raise refusal(f"{name} is calculated for each source.", remedy, field="--explain")
    if source is not None and source not in sources:
        remedy = suggestion(source, sorted(filter(None, sources)), otherwise="Or leave --source out.")
        raise refusal(f"{name} has no result for {quoted(source)} in {period}.", remedy, field="--source")
    found = [r for r in found if r.source == source or len(sources) == 1]
    windows = {r.window for r in found}
    if window is not None and window not in windows:
        raise refusal(f"It has no window {quoted(window)}.", suggestion(window, sorted(windows)), field="--window")
    return min((r for r in found if window in (None, r.window)), key=lambda r: r.window != "month")


def _summary(findings: Findings) -> Iterator[str]:
    latest = {}
    for result in sorted(findings.results, key=lambda result: (result.ended, result.period)):
        if result.limits or (result.source is None and result.window != "year"):
            latest[result.name, result.source or "", result.window] = result
    yield "\nLatest totals"
    for _, result in sorted(latest.items()):
        value = shown(result.value, *(verdict.threshold for verdict in result.limits))
        subject = f"{result.name} from {result.source}" if result.source else result.name
        value = value if result.complete else f"at least {value}"
        yield f"  {subject}, {result.window}, {result.period}: {value} {result.unit}"
        for verdict in result.limits:
            limit = f"{COMPARISON_WORDS[verdict.comparison]} {brief(verdict.threshold, 20)} {result.unit}"
            yield f"    {STANDING_WORDS[verdict.standing]}: condition {verdict.condition}, {limit}"
        yield from (f"    Missing: {gap}" for gap in result.missing[:3])
    yield f"\nDeviations: {len(findings.deviations)}"
    for deviation in findings.deviations:
        period = f"{findings.clock.label(deviation.start)} to {findings.clock.label(deviation.end)}"
        yield f"  {period}, condition {deviation.condition}\n    {deviation.description}"
        yield from (
            f"    Excess {e.name}: {'about ' * (not e.complete)}{shown(e.value)} {e.unit}" for e in deviation.excess
        )
    today = findings.clock.day_of(findings.as_of)
    coming: dict[tuple[str, str], Due] = {}
    for due in (due for due in findings.due if not due.met_on and (due.date is None or due.date >= today)):
        coming.setdefault((due.condition, due.subject), due)
    if coming:
        yield "\nNext due"
        yield from (f"  {due.date or 'No date'}, condition {due.condition}: {due.title}" for due in coming.values())
    if unmet := [condition for condition in findings.conditions if condition.status == "missing"]:
        yield "\nConditions with data missing"
        yield from (f"  {condition.condition}: {condition.reasons[0]}" for condition in unmet)
    if findings.screens:
        yield "\nScreens"
        yield from (f"  {screen.condition}, {screen.title}: {screen.outcome}" for screen in findings.screens)
    if findings.cautions:
        yield "\nCautions"
        yield from (f"  {caution}" for caution in findings.cautions)
