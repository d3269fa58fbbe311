"""When one source ran, stopped or was bypassed, and what says so. docs/running-time.md gives the order of rank."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from calculations.numbers import brief
from calculations.plant import Plant
from calculations.records import EXCLUDABLE, Period, State
from calculations.signals import SignalTerm
from calculations.spans import DAWN_OF_TIME, END_OF_TIME, Span, Spans
from calculations.timetable import ScheduleTerm

Basis = Literal["signal", "periods", "silence", "schedule", "always"]
# A signal of any other state says nothing of running while it is off.
_TELLING = ("running", "stopped")


@dataclass(frozen=True)
class Stint:
    """Running time that has one basis. `name` is the signal's or the schedule's."""

    basis: Basis
    name: str
    time: Spans

    @property
    def is_assumed(self) -> bool:
        return self.basis in ("silence", "always")

    @property
    def words(self) -> str:
        return {
            "signal": f"by the signal {self.name}",
            "periods": "by recorded periods",
            "silence": f"assumed, while the signal {self.name} is silent",
            "schedule": f"by the schedule {self.name}",
            "always": "assumed, with no running period on record",
        }[self.basis]


def _joined(parts: Iterable[Iterable[Span]]) -> Spans:
    return Spans(span for part in parts for span in part)


def left_to_periods(plant: Plant, source: str) -> Spans:
    """The time for which no schedule and no signal says when the source runs."""
    schedules = (term for versions in plant.schedules.values() for term in plant.terms_of(versions))
    signals = (term for versions in plant.signals.values() for term in plant.terms_of(versions))
    told = [span for one, span in schedules if source in one.sources and one.state == "running"]
    told += [span for one, span in signals if source in one.sources and one.state in _TELLING]
    return Spans([Span(DAWN_OF_TIME, END_OF_TIME)]) - Spans(told)


def without_periods(plant: Plant, source: str, periods: Iterable[Period]) -> Spans:
    """Where it is taken to run always. Overtime under a schedule says nothing of the time outside its dates."""
    starts = [period.start for period in periods if (period.source, period.state) == (source, "running")]
    return Spans(span for span in left_to_periods(plant, source) if not any(span.start <= s < span.end for s in starts))


class Timeline:
    def __init__(
        self,
        plant: Plant,
        source: str,
        periods: Sequence[Period],
        schedules: Iterable[ScheduleTerm],
        signals: Iterable[SignalTerm],
        *,
        judged: Spans,
        in_service: Spans,
    ) -> None:
        self.plant, self.source, self.periods, self.judged = plant, source, periods, judged
        self.possible = in_service & judged
        self.schedules = [term for term in schedules if source in term.schedule.sources]
        own = [term for term in signals if source in term.signal.sources]
        self.signals = [term for term in own if term.signal.state in _TELLING]
        self.state_signals = [term for term in own if term.signal.state in EXCLUDABLE]
        self.bypass_signals = [term for term in own if term.signal.state == "bypass"]

    def with_periods(self, periods: Iterable[Period]) -> "Timeline":
        """As it would be with these in place of its own."""
        own = [one for one in periods if one.source == self.source]
        signals = [*self.signals, *self.bypass_signals, *self.state_signals]
        return Timeline(
            self.plant, self.source, own, self.schedules, signals, judged=self.judged, in_service=self.possible
        )

    @cached_property
    def stints(self) -> list[Stint]:
        """The running time in parts that do not overlap."""
        stops = Spans(self._recorded("stopped"))
        unstopped = self.possible - stops
        planned = unstopped - Spans(term.span for term in self.signals) - self._scheduled("stopped")
        claims: list[tuple[Basis, str, Spans]] = [
            *(("signal", t.signal.id, t.on if t.signal.state == "running" else t.off) for t in self.signals),
            ("periods", "", _joined([self._recorded("running"), *map(self._recorded, EXCLUDABLE)]) - stops),
            *(("signal", t.signal.id, t.on - stops) for t in self.state_signals),
            *(("silence", t.signal.id, t.silent & unstopped) for t in self.signals),
            *(("schedule", t.schedule.id, t.hours & planned) for t in self.schedules if t.schedule.state == "running"),
            ("always", "", without_periods(self.plant, self.source, self.periods) & planned),
        ]
        found, taken = dict[tuple[Basis, str], Spans](), Spans()
        for basis, name, time in claims:
            if time := (time & self.judged) - taken:
                found[basis, name] = time | found.get((basis, name), ())
                taken |= time
        return [Stint(basis, name, time) for (basis, name), time in found.items()]

    @cached_property
    def running(self) -> Spans:
        return _joined(stint.time for stint in self.stints)

    @cached_property
    def assumed(self) -> Spans:
        return _joined(stint.time for stint in self.stints if stint.is_assumed)

    @cached_property
    def stopped(self) -> Spans:
        """Time that something shows to be idle, unlike the time between running periods."""
        told = (self.judged - left_to_periods(self.plant, self.source)) | self._scheduled("stopped")
        return (told | self._recorded("stopped")) - self.running

    def in_states(self, states: Collection[State]) -> Spans:
        """The running time in startup, shutdown or malfunction, as asked. A silent signal shows none."""
        shown = _joined(term.on for term in self.state_signals if term.signal.state in states)
        return (_joined(map(self._recorded, states)) | shown) & self.running

    @cached_property
    def overruled_stops(self) -> Spans:
        """Recorded as stopped while a signal shows it running."""
        return Spans(self._recorded("stopped")) & self.running

    @cached_property
    def bypasses(self) -> list[Span]:
        """Periods that overlap are one bypass. Those that only touch stay apart."""
        joined: list[Span] = []
        for span in sorted([*self._recorded("bypass"), *(self._open_to_bypass & self.running)]):
            if joined and span.overlaps(joined[-1]):
                joined[-1] = Span(joined[-1].start, max(span.end, joined[-1].end))
            else:
                joined.append(span)
        return [part for span in joined for part in self.judged.within(span)]

    @cached_property
    def uncounted_bypass(self) -> Spans:
        """A damper often rests open while nothing runs. This is the part of that which no signal or stop confirms."""
        confirmed = Spans([*self._recorded("stopped"), *(term.span for term in self.signals)])
        return (self._open_to_bypass & self.possible) - self.running - confirmed

    @cached_property
    def unwatched(self) -> list[tuple[str, Spans]]:
        """Each bypass signal with the running time in which it is silent."""
        silent = dict[str, Spans]()
        for term in self.bypass_signals:
            silent[term.signal.id] = (term.silent & self.running) | silent.get(term.signal.id, ())
        return list(silent.items())

    def within(self, span: Span) -> list[Stint]:
        return [Stint(stint.basis, stint.name, time) for stint in self.stints if (time := stint.time.within(span))]

    def bypass_shown_by(self, span: Span) -> list[str]:
        recorded = ["record of bypass periods"] if self._recorded_bypasses.within(span) else []
        signals = (f"signal {term.signal.id}" for term in self.bypass_signals if term.on.within(span))
        planned = (term for term in self.schedules if term.schedule.state == "bypass" and term.hours.within(span))
        return list(dict.fromkeys([*recorded, *signals, *(f"schedule {term.schedule.id}" for term in planned)]))

    def unknowns(self, span: Span) -> list[str]:
        """Why the span's running time is not known for certain."""
        return [
            f"{self.source} has no running period on record"
            + (f" for {_hours(stint.time)} outside the dates of its schedules and signals" if self.is_told else "")
            if stint.basis == "always"
            else f"The signal {stint.name} is silent for {_hours(stint.time)}, in which {self.source} is taken to run"
            for stint in self.within(span)
            if stint.is_assumed
        ]

    def bypass_unknowns(self, span: Span) -> list[str]:
        return [
            f"The signal {name} is silent for {_hours(time)} of {self.source}'s running, so a bypass may be missed"
            for name, silent in self.unwatched
            if (time := silent.within(span))
        ]

    @property
    def is_told(self) -> bool:
        return bool(self.signals) or any(term.schedule.state == "running" for term in self.schedules)

    @cached_property
    def _open_to_bypass(self) -> Spans:
        return self._scheduled("bypass") | _joined(term.on for term in self.bypass_signals)

    @cached_property
    def _recorded_bypasses(self) -> Spans:
        return Spans(self._recorded("bypass"))

    def _scheduled(self, state: State) -> Spans:
        return _joined(term.hours for term in self.schedules if term.schedule.state == state)

    def _recorded(self, state: State) -> list[Span]:
        return [Span(period.start, period.end or END_OF_TIME) for period in self.periods if period.state == state]


def _hours(time: Spans) -> str:
    return f"{brief(time.hours, 4)} hr"
