"""What the records show for and against each condition, over the last 12 ended months and the month in progress."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from calculations import series
from calculations.emissions import PASSED_OVER
from calculations.exclusions import LARGEST_SHARE, excluded_states, exclusion_doubts
from calculations.findings import Deviation, Result
from calculations.fittings import without_devices
from calculations.limits import Judgment
from calculations.measures import Coverage
from calculations.monitoring import MonitorLog
from calculations.numbers import brief
from calculations.oversight import unmonitored
from calculations.permits.duties import Monthly
from calculations.permits.format import Pack
from calculations.permits.variables import Ratio, RunningTime
from calculations.spans import Span, Spans
from calculations.totals import window_months
from calculations.trace import MAY_BE_LOW, listing

MONTHS_JUDGED = 12
NOT_ENDED = "which has not ended."
_WITHIN = "Each ended period is within the limit."


@dataclass
class Evidence:
    against: list[str] = field(default_factory=list)
    lacking: list[str] = field(default_factory=list)
    shown: list[str] = field(default_factory=list)
    # Whether anything falls under the condition, even if nothing can be judged yet.
    applies: bool = False


class Dossier:
    """The evidence by permit and condition. A condition of the facility's own is the same under every permit."""

    def __init__(self, judgment: Judgment, logs: Mapping[str, MonitorLog]) -> None:
        self.judgment, self.totals, self.logs = judgment, judgment.totals, logs
        self.operations, self.plant = judgment.operations, judgment.plant
        clock, facility, as_of = self.plant.clock, self.plant.facility, self.operations.as_of
        self.first = clock.month_of(as_of) - MONTHS_JUDGED
        self.span = Span(clock.month(self.first).start, as_of)
        self.ended = [m for m in self.operations.recorded_months if m >= self.first and self.operations.has_ended(m)]
        declared = {(monitor.id, monitor.condition) for pack in self.plant.packs for monitor in pack.monitors}
        own: list[str | None] = [limit.condition for limit in facility.limits]
        own += [m.condition for m in facility.monitors if (m.id, m.condition) not in declared]
        self.own = list(dict.fromkeys(filter(None, own)))
        self.found: dict[tuple[str | None, str], Evidence] = defaultdict(Evidence)

    def of(self, permit: str, condition: str) -> Evidence:
        return self.found[None if condition in self.own else permit, condition]

    def gather(self, results: Iterable[Result], coverage: Iterable[Coverage], deviations: Iterable[Deviation]) -> None:
        at = self.plant.clock.label
        for found in (found for found in deviations if self.span.overlaps(Span(found.start, found.end))):
            self.of(found.permit, found.condition).against.append(f"From {at(found.start)}: {found.description}")
        for result in (result for result in results if result.limits and result.last_month >= self.first):
            self._add_result(result)
        for covered in coverage:
            evidence = self.of(covered.rule.permit, covered.rule.condition)
            evidence.applies |= covered.month >= self.first
            if covered.month in self.ended:
                evidence.lacking += covered.lacks
                evidence.shown.append(_WITHIN)
        for log in self.logs.values():
            self._add_monitor(log)
        for pack in self.plant.packs:
            self._add_variables(pack)
            self._add_devices(pack)

    def unmonitored(self, pack: Pack) -> list[str]:
        return [str(lack) for lack in unmonitored(self.operations, self.logs, pack, Spans([self.span]))]

    def _add_result(self, result: Result) -> None:
        what = f"{result.name} from {result.source}" if result.source else result.name
        subject, judged, missing = (result.name, result.source), result.ended, result.missing if result.ended else ()
        # A ratio's year so far is held against nothing, since it can still come down.
        is_a_year_so_far = result.window == "year" and not isinstance(
            self.plant.result_variables.get(result.name), Ratio
        )
        if not judged and is_a_year_so_far and self.ended and self.ended[-1].year == result.last_month.year:
            judged, missing = True, self.totals.over(subject, "year", self.ended[-1]).missing
        doubts = [caution for caution in result.cautions if caution.endswith((PASSED_OVER, MAY_BE_LOW))]
        if subject in self.totals.monthly or result.source is None:
            months = [result.last_month] if result.window == "day" else window_months(result.window, result.last_month)
            doubts += self.judgment.omissions.of(subject, months)
        for verdict in result.limits:
            evidence = self.of(verdict.permit, verdict.condition)
            evidence.applies = True
            if verdict.standing == "passing":
                evidence.against.append(f"{what} is already over its limit for {result.period}, {NOT_ENDED}")
            if judged:
                evidence.lacking += [*missing, *doubts]
                evidence.shown += [_WITHIN, *result.cautions]
            if verdict.standing == "incomplete" and not missing:
                evidence.lacking += result.cautions or ["Its limit is in doubt"]

    def _add_variables(self, pack: Pack) -> None:
        for month in (month for month in self.ended if (pack.id, month) in self.totals.variables):
            for variable in (variable for variable in pack.variables if variable.condition):
                evidence = self.of(pack.id, variable.condition or "")
                evidence.lacking += self.totals.variables[pack.id, month][variable.name].missing
                evidence.shown.append(f"{variable.name} is complete for each ended month.")
                if isinstance(variable, RunningTime):
                    evidence.lacking += [*self._untimed(variable.sources), *self._idle(variable.sources)]
            for rule in pack.deadlines:
                if isinstance(rule, Monthly) and rule.over:
                    figure = self.totals.over((self.plant.result_name(rule.over.result), None), "month", month)
                    self.of(pack.id, rule.condition).lacking += figure.missing

    def _add_monitor(self, log: MonitorLog) -> None:
        idle = list(self._idle(self.operations.served_by(log.monitor.device)))
        worked = "its device worked" if log.monitor.device in self.plant.devices else f"{log.monitor.device} ran"
        doubts = list(exclusion_doubts(log, self.span, LARGEST_SHARE))
        for duty in (duty for duty in log.duties if duty.span.overlaps(self.span) and not duty.is_laboratory):
            running = log.running.within(duty.span).within(self.span)
            only_feeds = self.plant.only_feeds(duty.monitor)
            if only_feeds and not duty.every:
                continue
            # What a formula's input lacks shows in the formula's own record.
            ranges = Evidence() if only_feeds else self.of(duty.pack.id, duty.range_condition)
            times = self.of(duty.pack.id, duty.gap_condition)
            count = (
                series.while_running(
                    series.at_next_start(log.readings, running) if duty.is_before_running else log.readings, running
                ).height
                if running
                else 0
            )
            for evidence in (ranges, times):
                evidence.lacking += idle
                if not self.operations.served_by(log.monitor.device):
                    evidence.lacking.append(f"No source lists {log.monitor.device} among its controls")
                evidence.lacking += self._left_without(log, duty.span)
                if running:
                    evidence.applies = True
                    evidence.lacking += [] if duty.every else [f"{log.name} has no frequency, so gaps go unnoticed"]
                    evidence.shown += [f"{log.name} has readings for the time in which {worked}."] if count else []
            if running and not duty.has_range and count:
                ranges.lacking.append(f"{log.name} has no range")
            if running & Spans(gap for _, gap in log.gaps):
                ranges.lacking.append(f"{log.name} has gaps in its readings")
            if running & log.unaveraged:
                ranges.lacking.append(f"{log.name} has running hours without a valid average")
            elif running - log.excluded and duty.has_range and duty.averaging and not self._has_an_average(log):
                ranges.lacking.append(f"No {duty.averaging} of {log.name} has ended yet")
            if running & log.excluded:
                hours, states = brief(log.excluded.within(self.span).hours, 4), listing(excluded_states(log))
                ranges.lacking += doubts
                ranges.shown.append(f"{log.name} is not held to its range for {hours} hr of {states}.")
            if running and duty.monitor.allowance and (used := series.between(log.allowed, self.span).height):
                ranges.shown.append(f"{log.name}'s allowance covers {used:,} of its averages.")

    def _left_without(self, log: MonitorLog, span: Span) -> list[str]:
        """A permit that names a monitor still asks for it when the device is gone."""
        device, plant = log.monitor.device, self.plant
        served = self.operations.served_by(device)
        bare = (self.operations.any_running(served) - log.running).within(span).within(self.span)
        for start, _ in bare:
            if self.operations.is_gone(device, plant.clock.day_of(start)) and plant.pack_declaring(log.name, start):
                return [f"The permit asks for {log.name}, but {listing(served)} ran after {device} was removed"]
        return []

    def _has_an_average(self, log: MonitorLog) -> bool:
        return any((found["until"] > self.span.start).any() for _, found in log.averages)

    def _add_devices(self, pack: Pack) -> None:
        rules, during = pack.monitoring, self.plant.coverage[pack.id].within(self.span)
        if lacks := self.unmonitored(pack):
            for condition in (rules.range_condition, rules.gap_condition):
                self.of(pack.id, condition).lacking += lacks
        controlled = [
            s.id
            for s in self.plant.sources.values()
            if s.controls and (self.plant.in_service(s) & during) - without_devices(self.plant, s)
        ]
        if controlled and ("bypass_condition" in rules.model_fields_set or len(self.plant.packs) == 1):
            evidence = self.of(pack.id, rules.bypass_condition)
            evidence.lacking += [*self._untimed(controlled), *self._idle(controlled)]
            for name in controlled:
                evidence.lacking += self.operations.timeline(name).bypass_unknowns(self.span)
            if self.operations.any_running(controlled) & during:
                evidence.shown.append("Running time is on record, and no bypass is.")

    def _untimed(self, sources: Iterable[str]) -> list[str]:
        return [reason for name in sources for reason in self.operations.timeline(name).unknowns(self.span)]

    def _idle(self, sources: Iterable[str]) -> Iterator[str]:
        for source in sources:
            for month in self.ended:
                used = any(row.amount.value and not row.fate for row in self.operations.quantities(source, month))
                if used and not self.operations.running(source).within(self.plant.clock.month(month)):
                    yield f"{source} has quantities for {month.name}, but no running time"
