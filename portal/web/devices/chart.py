"""A track as the data of a chart. Times are seconds since 1970, and every label is written here."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from html import escape
from typing import Any

import polars as pl

from calculations.averages import Averaging
from calculations.numbers import shown
from calculations.series import SIGNIFICANT_DIGITS
from calculations.spans import Span, Spans
from calculations.thinning import Band, banded, thinned
from calculations.tracks import IDLE, State, Track
from compliance.deviations.wording import period_words
from portal.web.devices.ticks import ticks
from portal.web.devices.wording import STATE_WORDS, counted, moment_words, signals_in, time_words, value_words

# About two pixels each on a wide screen.
BUCKETS = 500
MOST_TICKS = {"wide": 9, "narrow": 4}
_LONGEST_REASON = 80

Point = tuple[datetime, float, str] | None


def chart_of(track: Track) -> dict[str, Any]:
    span, clock = track.span, track.operations.clock
    lines = [*_readings(track), *_averages(track), _range(track)]
    return {
        "span": [edge.timestamp() for edge in span],
        "unit": _text(str(track.unit)),
        "ticks": {
            width: [(instant.timestamp(), label) for instant, label in ticks(span, clock, most)]
            for width, most in MOST_TICKS.items()
        },
        "lines": [line for line in lines if line["x"]],
        "lanes": list(_lanes(track)),
    }


def _line(kind: str, label: str, points: list[Point]) -> dict[str, Any]:
    """None breaks the line."""
    return {
        "kind": kind,
        "label": label,
        "x": [point and point[0].timestamp() for point in points],
        "y": [point and point[1] for point in points],
        "text": [point and point[2] for point in points],
    }


def _text(*lines: str) -> str:
    # Plotly reads a few HTML tags in its text.
    return "<br>".join(escape(line, quote=False) for line in lines if line)


def _readings(track: Track) -> Iterator[dict[str, Any]]:
    """Each kind is thinned by itself, or a cold, idle hour would hide a dip in the running one beside it."""
    rows, clock, state = track.lines(), track.operations.clock, pl.col("state")
    kinds = (
        ("readings", "Readings", ~state.is_in([*IDLE, State.EXCLUDED, State.INVALID])),
        ("idle", "Not judged", state.is_in([*IDLE, State.EXCLUDED])),
        ("invalid", "Marked invalid", state == State.INVALID),
    )
    for kind, label, is_of_kind in kinds:
        points: list[Point] = []
        for row in thinned(rows.filter(is_of_kind), track.span, BUCKETS).iter_rows(named=True):
            if points and not row["joined"]:
                points.append(None)
            value = value_words(row["value"], track.unit)
            points.append(
                (row["time"], row["value"], _text(value, moment_words(clock, row["time"]), STATE_WORDS[row["state"]]))
            )
        yield _line(kind, label, points)


def _averages(track: Track) -> Iterator[dict[str, Any]]:
    """Each is a step over the time that it is judged for."""
    span = track.span
    bounds = {bound for one in track.bounds for bound in (one.min, one.max) if bound is not None}
    for averaging, found in track.averages:
        kinds = (("average", str(averaging), True), ("sparse", "Average of fewer readings", False))
        for kind, label, is_full in kinds:
            rows = found.filter(is_full=is_full).with_columns(
                pl.col("value").round_sig_figs(SIGNIFICANT_DIGITS),
                line=(pl.col("time") != pl.col("until").shift()).fill_null(True).cum_sum(),
            )
            points: list[Point] = []
            for row in thinned(rows, span, BUCKETS).iter_rows(named=True):
                if points and not row["joined"]:
                    points.append(None)
                text = _average_text(track, averaging, row, bounds)
                start, end = max(row["time"], span.start), min(row["until"], span.end)
                # A pointer finds only points, so a step that is wide enough to point at has some along it.
                inner = min((end - start) * 20 // span.length + (end - start > span.length / 100), 20)
                points += [(start + (end - start) * n / (inner + 1), row["value"], text) for n in range(inner + 2)]
            yield _line(kind, label, points)


def _average_text(track: Track, averaging: Averaging, row: dict[str, Any], bounds: set[Decimal]) -> str:
    value = f"{shown(Decimal(repr(row['value'])), *bounds)} {track.unit}".strip()
    basis = counted(row["readings"], "reading")
    if averaging.average.unit == "hour":
        basis += f" in {row['valid']} of {counted(averaging.hours, 'hour')}"
    elif averaging.average.unit == "day":
        basis += f" in {counted(row['valid'], 'valid hour')}"
    sparsest = f"Its sparsest hour has {counted(row['fewest'], 'reading')}" if row["valid"] > 1 else ""
    period = period_words(track.operations.clock, Span(row["time"], row["until"]))
    return _text(f"{value}, {averaging}", f"For {period}", basis, "" if row["is_full"] else sparsest)


def _range(track: Track) -> dict[str, Any]:
    """A monitor's range, or a signal's thresholds."""
    signals = signals_in(track)
    levels = [(one.span, {"Minimum": one.min, "Maximum": one.max}) for one in track.bounds]
    levels += [(d.span, {"Allowance up to": d.monitor.allowance_up_to}) for d in track.duties]
    levels += [(span, {"On above": one.above, "On below": one.below}) for one, span in signals]
    points: list[Point] = []
    for term, sides in levels:
        for span in Spans([term]).within(track.span):
            for side, bound in sides.items():
                if bound is not None:
                    text = _text(f"{side}: {value_words(bound, track.unit)}")
                    points += [(span.start, float(bound), text), (span.end, float(bound), text), None]
    return _line("range", "Threshold" if signals else "Range", points)


def _lanes(track: Track) -> Iterator[dict[str, Any]]:
    lanes = (
        ("running", "Running", track.running),
        ("assumed", "Assumed", track.assumed),
        ("bypass", "Bypass", track.bypasses),
        ("excursion", "Excursion", track.excursions),
        # These two are drawn like time that is assumed and time without an average, and go by their own names.
        ("assumed", "Allowed", Spans(track.allowed).within(track.span)),
        ("unaveraged", "Excluded", track.excluded),
        ("gap", "Gap", track.gaps),
        ("unaveraged", "No average", track.unaveraged),
        ("invalid", "Invalid", track.invalid.within(track.span)),
    )
    for kind, label, spans in lanes:
        if spans or kind == "running":
            bands = [
                (*(edge.timestamp() for edge in band.span), _band_text(track, kind, label, band))
                for band in banded(spans, track.span, BUCKETS)
            ]
            yield {"kind": kind, "label": label, "bands": bands}


def _band_text(track: Track, kind: str, label: str, band: Band) -> str:
    length = time_words(band.length) + (f" in {band.parts:,} periods" if band.parts > 1 else "")
    is_cut = band.span.start == track.span.start or band.span.end == track.span.end
    marked = track.marked_invalid if kind == "invalid" else []
    reasons = "; ".join(dict.fromkeys(one.reason for one in marked if band.span.overlaps(Span(one.start, one.end))))
    return _text(
        f"{label}: {length}{' in view' * is_cut}",
        period_words(track.operations.clock, band.span),
        reasons if len(reasons) <= _LONGEST_REASON else f"{reasons[:_LONGEST_REASON]}…",
    )
