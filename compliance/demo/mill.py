"""A made-up pellet mill close to its cap, with the last three days' log and three of last month's amounts to come."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from calculations.clock import Clock, Month
from calculations.spans import HOUR, Span, Spans

NAME = "Example Pellet Mill"
CLOCK = Clock.parse("America/New_York")
STEP = timedelta(minutes=15)
_CLEANING = timedelta(hours=36)
_TICKS_BETWEEN_SPIKES = 2609
UNTYPED = ("DRY5", "DRY6", "BLR")
SETUP = """
name: {name}
timezone: {clock}
address: A made-up facility. Its limits and factors are no real permit's.
permits:
  - {{id: ga-pellets-e-01-1, from: {start}, number: EXAMPLE-0001}}
monitors:
  - {{id: TT-501, device: RTO, parameter: combustion_temperature, unit: °F, min: 1500, every: 15 min,
     basis: test, reference: made up}}
limits:
  - {{condition: "2.1", result: VOC, window: 12-month, at_most: 249 ton}}
factors:
  - {{name: EF_VOC_DR, value: 6.0 lb/ton, basis: permit, reference: made up}}
  - {{name: DRE, value: 95 %, basis: permit, reference: made up}}
  - {{name: EF_VOC_S2, value: 0.37 lb/ton, basis: permit, reference: made up}}
  - {{name: EF_VOC_SILO, value: 0.04 lb/ton, basis: permit, reference: made up}}
tasks:
  - {{id: Send the semiannual report, due: {report_due}, every: 6 months, note: A made-up task.}}
"""
# Production in each month before this one, as a share of the usual. It grows, and last month's breaks the cap.
_GROWTH = (1.14, 1.1, 1.04, 1.05, 1.01, 1.02, 0.98, 0.99, 1.0, 0.95, 0.96, 0.94, 0.86, 0.92, 0.88, 0.91)


@dataclass(frozen=True)
class Mill:
    today: date

    @property
    def start(self) -> date:
        return date(self.today.year - 1, 1, 1)

    @property
    def last_month(self) -> Month:
        return Month.of(self.today) - 1

    @property
    def logged_until(self) -> datetime:
        return CLOCK.start_of(self.today - timedelta(days=3), time(6))

    @property
    def shut_down(self) -> datetime:
        """The dryers stop for maintenance, so that the demo does not lack new readings as it ages."""
        return CLOCK.start_of(self.today)

    @property
    def upsets(self) -> list[Span]:
        return [
            self._hours(self.last_month - 7, 11, 2, 4),
            self._hours(self.last_month - 2, 19, 13, 3),
            self._late_upset,
        ]

    @property
    def cleanings(self) -> Spans:
        """The dryers stop for a day and a half each month."""
        planned = (
            self._hours(month, 15, 2, _CLEANING / HOUR) for month in Month.of(self.start).through(self.last_month + 1)
        )
        return Spans(span for span in planned if span.end < self.logged_until)

    def files(self) -> dict[str, str]:
        months = Month.of(self.start).through(self.last_month)
        rows = [row for month in months for row in self.quantities(month) if not self._is_untyped(row)]
        report_due = (self.last_month + 2).first_day.replace(day=15)
        return {
            "facility.yaml": SETUP.format(name=NAME, clock=CLOCK.name, start=self.start, report_due=report_due),
            "quantities.csv": "date,source,item,amount,unit\n" + "".join(rows),
            "periods.csv": "source,state,start,end\n" + "".join(self._periods()),
            "invalid.csv": "monitor,start,end,reason\n" + "".join(self._calibrations()),
            "readings/rto-logger.csv": self.log(Span(CLOCK.start_of(self.start), self.logged_until)),
        }

    def untyped_quantities(self) -> str:
        return "date,source,item,amount,unit\n" + "".join(filter(self._is_untyped, self.quantities(self.last_month)))

    def quantities(self, month: Month) -> Iterator[str]:
        back = len(list(month.through(self.last_month))) - 1
        share = _GROWTH[back] if back < len(_GROWTH) else 0.88 + 0.02 * math.sin(back)
        yield f"{month},DRY5,wood,{30_600 * share:.0f},ton\n"
        yield f"{month},DRY6,wood,{29_400 * share:.0f},ton\n"
        yield f"{month},BLR,natural_gas,{6.2 * share:.2f},MMcf\n"
        yield from (f"{month},COOL{n},wood,{(13_600 + 160 * n) * share:.0f},ton\n" for n in range(1, 5))
        yield from (f"{month},SILO{n},wood,{(3_330 + 20 * n) * share:.0f},ton\n" for n in range(1, 17))

    def log(self, span: Span) -> str:
        """Each value follows from its time alone, so that overlapping exports agree."""
        rows = ["Date Time,TT-501 (°F)\n"]
        upset = {cold.start + step * STEP for cold in self.upsets for step in range(cold.length // STEP)}
        cooled = {stop.start + step * STEP: step for stop in self.cleanings for step in range(stop.length // STEP)}
        for step in range(span.length // STEP):
            instant = span.start + step * STEP
            tick = instant.timestamp() / 900
            value = 1565 + 14 * math.sin(tick / 15.3) + 6 * math.sin(tick * 1.7)
            value -= 170 * (instant in upset)
            # A valve that sticks for one reading: a spike for the chart, which the average rides out.
            value -= 110 * (tick % _TICKS_BETWEEN_SPIKES == 0)
            if instant in cooled:
                # The burner idles while the dryers are cleaned.
                value -= 240 * math.sin(math.pi * cooled[instant] * STEP / _CLEANING) ** 0.5
            rows.append(f"{CLOCK.local(instant).isoformat(' ')[:16]},{value:.1f}\n")
        return "".join(rows)

    @property
    def _late_upset(self) -> Span:
        start = CLOCK.start_of(self.today - timedelta(days=1), time(4))
        return Span(start, start + timedelta(hours=3))

    def _is_untyped(self, row: str) -> bool:
        return row.startswith(tuple(f"{self.last_month},{source}," for source in UNTYPED))

    def _hours(self, month: Month, day: int, hour: int, hours: float) -> Span:
        start = CLOCK.start_of(month.first_day.replace(day=day), time(hour + 4))
        return Span(start, start + timedelta(hours=hours))

    def _calibrations(self) -> Iterator[str]:
        for stop in list(self.cleanings)[::-3]:
            yield f"TT-501,{_cells(Span(stop.start + 4 * HOUR, stop.start + 6 * HOUR))},Quarterly calibration\n"

    def _periods(self) -> Iterator[str]:
        def row(source: str, state: str, span: Span) -> str:
            return f"{source},{state},{_cells(span)}\n"

        for span in Spans([Span(CLOCK.start_of(self.start), self.shut_down)]) - self.cleanings:
            yield from (row(source, "running", span) for source in ("DRY5", "DRY6"))
        yield row("DRY6", "bypass", self._hours(self.last_month - 4, 8, 9, 0.75))


def _cells(span: Span) -> str:
    return ",".join(f"{CLOCK.local(edge):%Y-%m-%d %H:%M}" for edge in span)
