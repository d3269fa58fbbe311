"""A source's running time as a line of a trace, which says where it came from."""

from collections.abc import Iterator

from calculations.spans import Span
from calculations.timeline import Stint, Timeline
from calculations.trace import MAY_BE_LOW, Figure, listing
from calculations.units import HOURS, Amount


def running_figure(label: str, timeline: Timeline, span: Span) -> Figure:
    stints, ref = timeline.within(span), f"periods:{timeline.source}"
    amount = Amount(timeline.running.within(span).hours, HOURS)
    notes = tuple(_note(stint, timeline.source) for stint in stints if stint.is_assumed)
    if len(stints) < 2:
        return Figure(label, amount, notes=notes, origin=listing(stint.words for stint in stints), ref=ref)
    parts = (Figure("Running", Amount(stint.time.hours, HOURS), origin=stint.words, ref=ref) for stint in stints)
    return Figure(label, amount, parts=tuple(parts), notes=notes)


def silence_flags(timeline: Timeline, span: Span, *, diluting: bool) -> Iterator[str]:
    """`diluting` says that time without control is divided by running time, so that too much of it flatters."""
    source, month = timeline.source, timeline.plant.clock.month_of(span.start).name
    for stint in timeline.within(span):
        if stint.basis == "silence" and diluting:
            yield f"{source} is taken to run while the signal {stint.name} is silent in {month}. {MAY_BE_LOW}"
    for name, silent in timeline.unwatched:
        if silent.within(span):
            yield f"The signal {name} is silent at times in {month}, and that time is not counted as a bypass."


def _note(stint: Stint, source: str) -> str:
    if stint.basis == "always":
        return f"With no running period on record, {source} is taken to run always."
    return f"While the signal {stint.name} is silent, {source} is taken to run."
