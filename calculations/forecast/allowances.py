"""What each limit still allows, in its own unit and in the plant's terms, and what keeps all of them."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from decimal import Decimal
from functools import cache, cached_property, partial

from calculations.clock import Month
from calculations.forecast.bounds import Bound, Room
from calculations.forecast.lines import RUNNING, Line
from calculations.forecast.rounding import VAST, is_counted, most_that_keeps
from calculations.forecast.scene import Scene
from calculations.forecast.shapes import Allowance, Binding, Item, Use
from calculations.forecast.terms import MonthResponses, Response, added, use_of
from calculations.forecast.trial import Trial
from calculations.numbers import settled
from calculations.trace import Figure, listing

_ALONE = "Each item's amount holds only if nothing else is used."


class Allowances:
    def __init__(self, scene: Scene, bounds: list[Bound]) -> None:
        self.scene, self.lines, self.now = scene, scene.usage.lines, scene.now
        self._subjects = {bound.subject for bound in bounds}
        self._responses = cache(self._responses_in)
        # By item and period: each limit's most, and whether a limit could not tell.
        self._caps: dict[tuple[Line, str], list[Binding]] = defaultdict(list)
        self._doubted: set[tuple[Line, str]] = set()
        self._uses: list[tuple[Use, Line, str]] = []

    def in_month(self, bound: Bound, month: Month, *, complete: bool) -> Allowance | None:
        if not self.scene.covered(month)[0] or not (room := bound.tightest(month)):
            return None
        responses, uses, period = self._responses(month), [], str(month)
        for line in self._lines_of(bound, self.lines):
            respond = responses.of(line, bound.subject)
            uses.append(use := use_of(line, respond, room, responses.unavoidable(bound.subject)))
            if use and use.missing:
                use.missing = tuple(lack.replace(responses.trial.month.name, month.name) for lack in use.missing)
            self._note(bound, line, period, use, complete=complete and not respond(VAST)[1])
        if month == self.now:
            words = ["Control and downtime stay as they have been this month.", "Use not entered yet comes off it."]
        else:
            shared = self.now in bound.months(room.month)
            words = [f"Whatever more is added in {self.now.name} comes off it."] * shared
            words.append(self.scene.conditions_words(month))
        return self._allowance(bound, period, room, uses, words)

    def so_far_today(self, bound: Bound) -> Figure:
        return self._today.of_the_day(bound.subject, {})

    def rest_of_today(self, bound: Bound, room: Room, *, complete: bool) -> Allowance:
        uses = self._by_the_day(bound, self._today, room, "today", complete=complete)
        return self._allowance(bound, "today", room, uses, ["Control stays as it has been today."])

    def each(self, bound: Bound, room: Room, *, complete: bool) -> Allowance:
        if bound.window == "day":
            uses = self._by_the_day(bound, self._a_day, room, "day", complete=complete)
        else:
            uses = [self._in_a_batch(bound, line, room, complete=complete) for line in self._batch_lines(bound)]
        return self._allowance(bound, bound.window, room, uses, ["Control works as it has today."])

    def items(self) -> list[Item]:
        """Call it last: it also tells each use which limit binds its item."""
        for use, line, period in self._uses:
            use.all_limits = self._binding(line, period)
        periods = (str(self.now), str(self.now + 1), "day", "batch")
        lines = dict.fromkeys([*self.lines, *(line for _, line, _ in self._uses)])
        return [
            Item(
                line.source,
                line.item,
                line.unit.text,
                self.scene.usage.recent(line) if line in self.lines else None,
                line in self.lines,
                *(self._binding(line, period) for period in periods),
            )
            for line in lines
        ]

    def _binding(self, line: Line, period: str) -> Binding | None:
        caps = list(self._caps[line, period])
        if period[0].isdigit():
            caps += [cap for cap in self._caps[line, "batch"] if not cap.amount]
            if daily := self._binding(line, "day"):
                month, today = Month.parse(period), self._binding(line, "today")
                days = month.last_day.day - (self.scene.today.day if month == self.now else 0)
                rest = today.amount if today and month == self.now else 0
                caps.append(replace(daily, amount=daily.amount * days + rest))
        if not caps:
            return None
        complete = (line, period) not in self._doubted and all(cap.complete for cap in caps)
        return replace(min(caps, key=lambda cap: cap.amount), complete=complete)

    def _note(self, bound: Bound, line: Line, period: str, use: Use | None, *, complete: bool) -> None:
        if use:
            binding = Binding(use.amount, *bound.subject, bound.window, bound.condition, complete)
            self._caps[line, period].append(binding)
            self._uses.append((use, line, period))
        elif self._responses_lack(bound, line, period):
            self._doubted.add((line, period))

    def _responses_lack(self, bound: Bound, line: Line, period: str) -> bool:
        """An item without its factor adds nothing to a total, and must not pass for harmless."""
        return period[0].isdigit() and bool(self._responses(Month.parse(period)).of(line, bound.subject)(VAST)[1])

    def _allowance(self, bound: Bound, period: str, room: Room, found: list[Use | None], words: list[str]) -> Allowance:
        uses, limit = [use for use in found if use], room.in_force
        for use in (use for use in uses if use.item == RUNNING and use.source in self.scene.usage.hours):
            months = listing(month.name for month in self.scene.usage.hours[use.source].months)
            words.append(f"An hour of {use.source} is like its mean running hour in {months}.")
        amount = most_that_keeps(room.keeps, room.left, bound.unit)
        assumption = " ".join([*words, *[_ALONE] * (len(uses) > 1)])
        return Allowance(
            period, amount, room.month, limit.limit.comparison, limit.threshold, settled(room.taken), assumption, uses
        )

    def _responses_in(self, month: Month) -> MonthResponses:
        trial = self.scene.trial(month, month, recorded=True) if month == self.now else self.scene.empty(month)
        return MonthResponses(trial, self._subjects)

    def _lines_of(self, bound: Bound, lines: Iterable[Line]) -> list[Line]:
        return [line for line in lines if bound.subject[1] in (None, line.source)]

    @cached_property
    def _today(self) -> Trial:
        return Trial(self.scene.usage, self.scene.logs, self.now, recorded=True, day=self.scene.today)

    @cached_property
    def _a_day(self) -> Trial:
        return Trial(self.scene.usage, self.scene.logs, self.now, recorded=False, day=self.scene.today)

    def _by_the_day(self, bound: Bound, trial: Trial, room: Room, period: str, *, complete: bool) -> list[Use | None]:
        before, uses = trial.of_the_day(bound.subject, {}), []
        for line in self._lines_of(bound, self.lines):
            respond = _response(before, partial(_on_the_day, trial, bound, line))
            uses.append(use := use_of(line, respond, room, Decimal(0) if trial.recorded else before.amount.value))
            self._note(bound, line, period, use, complete=complete and not respond(VAST)[1])
        return uses

    def _batch_lines(self, bound: Bound) -> list[Line]:
        sources = (e for e in self.scene.totals.sources if e.tabled)
        charges = (line for emissions in sources for line in self.scene.usage.items_of(emissions))
        return self._lines_of(bound, dict.fromkeys([*(one for one in self.lines if one.item != RUNNING), *charges]))

    def _in_a_batch(self, bound: Bound, line: Line, room: Room, *, complete: bool) -> Use | None:
        tried = partial(self._a_day.of_a_batch, bound.subject, line)
        use = use_of(line, _response(None, tried), room)
        # Counted batches are judged one by one, so either any number keeps the limit or none does.
        if use and use.amount and is_counted(line.unit):
            use = None
        self._note(bound, line, "batch", use, complete=complete and not (use and use.missing))
        return use


def _on_the_day(trial: Trial, bound: Bound, line: Line, amount: Decimal) -> Figure:
    return trial.of_the_day(bound.subject, {line: amount})


def _response(before: Figure | None, tried: Callable[[Decimal], Figure]) -> Response:
    return cache(lambda amount: added(before, tried(amount)))
