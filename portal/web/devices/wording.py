"""Series, readings and lengths of time in words."""

from datetime import date, datetime, timedelta
from decimal import Decimal

from calculations.clock import Clock
from calculations.numbers import brief
from calculations.plant import Plant
from calculations.spans import Span
from calculations.timekeeping import Signal
from calculations.tracks import State, Track
from compliance.deviations.wording import day_words, instant_words

# Every digit that a float has.
_DIGITS = 17
STATE_WORDS = {
    State.IN_RANGE: "In range",
    State.OUT_OF_RANGE: "Out of range",
    State.AVERAGE_OUT: "Its average is out of range",
    State.AVERAGED: "Out of range, but averaged",
    State.ALLOWED: "Out of range, but allowed",
    State.EXCLUDED: "Excluded from the limit",
    State.COUNTED: "Counted",
    State.NOT_RUNNING: "Not running",
    State.NOT_JUDGED: "Outside the dates judged",
    State.INVALID: "Marked invalid",
}


def value_words(value: float | Decimal, unit: object) -> str:
    return f"{brief(Decimal(str(value)), _DIGITS)} {unit}".strip()


def moment_words(clock: Clock, instant: datetime) -> str:
    """With its seconds, if it has any."""
    local = clock.local(instant)
    return f"{day_words(local)}, {local:%H:%M:%S %Z}" if local.second else instant_words(clock, instant)


def time_words(length: timedelta) -> str:
    """Rounded up, so that some time never reads as none."""
    hours, minutes = divmod(-(-length // timedelta(minutes=1)), 60)
    return " ".join(filter(None, (f"{hours:,} hr" * bool(hours), f"{minutes} min" * bool(minutes)))) or "None"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def range_words(low: Decimal | None, high: Decimal | None, unit: object) -> str:
    if low is not None and high is not None:
        return f"{value_words(low, '')} to {value_words(high, unit)}"
    if low is not None:
        return f"at least {value_words(low, unit)}"
    return "no range" if high is None else f"at most {value_words(high, unit)}"


def series_words(plant: Plant, name: str) -> str:
    """What it measures."""
    if name in plant.monitors:
        monitor = plant.monitors[name][-1]
        words = ", ".join(filter(None, (monitor.name, monitor.parameter.replace("_", " "))))
        return words[:1].upper() + words[1:]
    if name in plant.signals:
        signal = plant.signals[name][-1]
        return signal.name or f"{signal.state.capitalize()} signal of {', '.join(signal.sources)}"
    if name in plant.meters:
        meter = plant.meters[name][-1]
        return meter.name or f"Meter of {meter.item.replace('_', ' ')} at {meter.source}"
    return "Hourly values"


def duty_words(track: Track) -> str:
    """What was asked of a monitor at the end of the span."""
    duties = [duty for duty in track.duties if duty.span.overlaps(track.span)]
    if not duties:
        return next((_signal_words(signal) for signal, _ in reversed(signals_in(track))), "")
    asked = [(d.monitor.min, d.monitor.max, d.averaging, d.every, d.monitor.exception_words) for d in duties]
    low, high, averaging, every, exceptions = asked[-1]
    held = range_words(low, high, track.unit) + (f" as a {averaging}" if averaging else "")
    monitor = duties[-1].monitor
    if track.operations.plant.only_feeds(monitor):
        held = "used in a formula"
    words = f"{held}, read {every}" if every else held
    notes = [*exceptions, *filter(None, [monitor.formula_words])]
    words = ". ".join([words, *notes])
    if changes := [duty for duty, its, before in zip(duties[1:], asked[1:], asked, strict=False) if its != before]:
        since: date = track.operations.clock.day_of(changes[-1].span.start)
        return f"Since {day_words(since)}: {words}"
    return words[:1].upper() + words[1:]


def signals_in(track: Track) -> list[tuple[Signal, Span]]:
    """The versions of a signal that are in force in the span. Other series have none."""
    plant = track.operations.plant
    return [term for term in plant.terms_of(plant.signals.get(track.name, ())) if term[1].overlaps(track.span)]


def _signal_words(signal: Signal) -> str:
    sides = (("above", signal.above), ("below", signal.below))
    when = " and ".join(f"{side} {value_words(bound, signal.unit)}" for side, bound in sides if bound is not None)
    return f"{signal.state.capitalize()} while it is {when or 'on (not 0)'}, logged {signal.every}"
