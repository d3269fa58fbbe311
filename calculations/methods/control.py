"""A source's control efficiency over a month or a day: the mean over its running time."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from math import prod

from calculations.clock import Month, months_later
from calculations.facility import Device, Source
from calculations.findings import Deviation
from calculations.fittings import arrangements
from calculations.methods.choice import best_factor
from calculations.methods.credit import Credit, capture_of, overall_credit, standing_credit
from calculations.methods.device_tests import DeviceTests, Failure
from calculations.methods.running import running_figure, silence_flags
from calculations.monitoring import MonitorLog
from calculations.operations import Operations
from calculations.permits.tables import Control
from calculations.plant import Plant
from calculations.spans import END_OF_TIME, Span, Spans
from calculations.trace import Figure, listing
from calculations.units import HOURS, PERCENT, Amount

LABEL = "CE, control efficiency"
# Some running time, and what a device earns in it. None is nothing.
_Piece = tuple[Spans, Credit | None]


def control_efficiency(
    operations: Operations,
    logs: Mapping[str, MonitorLog],
    source: Source,
    name: str,
    month: Month,
    day: date | None = None,
) -> Figure:
    plant, clock = operations.plant, operations.clock
    span = clock.days(day, day) if day else clock.month(month)
    packs = plant.packs_at(span.start) if day else plant.packs_for(month)
    control = next((pack.control for pack in packs if pack.control), None)
    stretches, period = arrangements(plant, source, span), day or month.name
    running = operations.running(source.id).within(span)
    # Where it never ran, the least credit of any stretch stands.
    ran = [(equipped, during) for equipped, during in stretches if running.within(during)] or stretches
    figures = [_as_equipped(operations, logs, equipped, name, during, control, period) for equipped, during in ran]
    dated = (f"{one}{source.dates_words(one)}" for one in sorted({*source.fitted, *source.removed}))
    notes = (f"{source.id} has {listing(dated, 99)}. Outside its dates, each earns nothing.",) if source.refits else ()
    if len(figures) == 1 or not running:
        least = min(figures, key=lambda figure: figure.amount.base)
        return replace(least, notes=(*least.notes, *notes))
    parts, removed = [running_figure("Running time", operations.timeline(source.id), span)], Decimal(0)
    for (equipped, during), figure in zip(ran, figures, strict=True):
        hours, first = running.within(during).hours, clock.day_of(during.start)
        own = replace(figure, label=f"Control of {source.id} from {first}, with {equipped.equipment_words}")
        parts.append(Figure(f"Running time from {first}", Amount(hours, HOURS), parts=(own,)))
        removed += hours * figure.amount.base
    flags = tuple(silence_flags(operations.timeline(source.id), span, diluting=True))
    amount = Amount.of_base(removed / running.hours, PERCENT)
    return Figure(LABEL, amount, "the mean over running time", tuple(parts), notes=notes, flags=flags)


def _as_equipped(
    operations: Operations,
    logs: Mapping[str, MonitorLog],
    source: Source,
    name: str,
    span: Span,
    control: Control | None,
    period: date | str,
) -> Figure:
    """For a stretch in which its devices and its capture stay the same."""
    devices = [operations.plant.devices[device] for device in source.controls]
    credits = {d.id: credit for d in devices if (credit := standing_credit(d, source, name, control))}
    if not credits:
        note = f"No device on {source.id} has an efficiency for {name}."
        return Figure(LABEL, Amount(Decimal(0), PERCENT), notes=(note,))
    running = operations.running(source.id).within(span)
    if not running:
        lack = f"{source.id} has quantities for {period}, but no running time"
        amount = Amount.of_base(_together(list(credits.values()), source, control), PERCENT)
        return Figure(LABEL, amount, parts=tuple(credit.figure for credit in credits.values()), lacks=(lack,))

    periods = f"periods:{source.id}"
    bypassed = running & Spans(operations.bypasses(source.id))
    timeline = operations.timeline(source.id)
    parts = [running_figure("Running time", timeline, span)]
    if bypassed:
        parts.append(Figure("Bypassed, which earns nothing", Amount(bypassed.hours, HOURS), ref=periods))
    # Running time in pieces, each with the credits of the devices that work in it.
    pieces: list[tuple[Spans, list[Credit]]] = [(running - bypassed, [])]
    for device in (device for device in devices if device.id in credits):
        own = _DeviceTime(operations, logs, device, source, name, control)
        earned = [piece for piece in own.pieces(running - bypassed, span, credits[device.id]) if piece[0]]
        parts += own.figures(earned) or [credits[device.id].figure]
        pieces = [
            (shared, [*before, credit] if credit else before)
            for time, before in pieces
            for theirs, credit in earned
            if (shared := time & theirs)
        ]
    removed = sum((time.hours * _together(working, source, control) for time, working in pieces), Decimal(0))
    equation = "the mean over running time"
    if len(credits) > 1:
        hooded = f"{control.hood_capture} × " if control and capture_of(source) == "hood" else ""
        equation += f", of {hooded}(1 − (1 − a)(1 − b)) in series"
        equation += ", with a and b for total enclosure, and never less than one device alone" if hooded else ""
    varies = bool(bypassed) or len(pieces) > 1
    return Figure(
        LABEL,
        Amount.of_base(removed / running.hours, PERCENT),
        equation,
        tuple(parts),
        flags=(*_doubts(operations, source, span, control), *silence_flags(timeline, span, diluting=varies)),
    )


def credit_lost(plant: Plant, source: Source, name: str, month: Month, failed: Collection[str]) -> Decimal:
    """The share of a pollutant that the failed devices would have removed, at their required efficiency."""
    control = next((pack.control for pack in plant.packs_for(month) if pack.control), None)
    credits = {
        d: credit for d in source.controls if (credit := standing_credit(plant.devices[d], source, name, control))
    }
    working = [credit for device, credit in credits.items() if device not in failed]
    return _together(list(credits.values()), source, control) - _together(working, source, control)


def loses_control(plant: Plant, was: Source, new: Source, name: str) -> bool:
    """Whether more of the pollutant may get out. What a device that goes showed in a test counts for it."""
    control = next((pack.control for pack in plant.packs if pack.control), None)
    is_opened = was.capture == "enclosure" != new.capture
    if not (gone := was.controls if is_opened else [one for one in was.controls if one not in new.controls]):
        return False
    is_included = any(f.controlled and (f.source, f.pollutant) == (was.id, name) for f in plant.facility.factors)
    if is_included or name in was.cem or any(one not in plant.devices for one in (*was.controls, *new.controls)):
        return True
    earning = [one for one in gone if standing_credit(plant.devices[one], was, name, control)]
    before, after = (
        _together([c for d in s.controls if (c := standing_credit(plant.devices[d], s, name, control))], s, control)
        for s in (was, new)
    )
    return after < max([before, *(test.efficiency.base for one in earning for test in plant.tests[one])])


def _together(credits: list[Credit], source: Source, control: Control | None) -> Decimal:
    if len(credits) > 1 and control and capture_of(source) == "hood":
        inner = 1 - prod((1 - credit.inner for credit in credits), start=Decimal(1))
        return max(control.hood_capture.base * inner, *(credit.overall for credit in credits))
    return 1 - prod((1 - credit.overall for credit in credits), start=Decimal(1))


class _DeviceTime:
    """Cuts running time by what one device earns in it."""

    def __init__(
        self,
        operations: Operations,
        logs: Mapping[str, MonitorLog],
        device: Device,
        source: Source,
        name: str,
        control: Control | None,
    ) -> None:
        self.clock, self.tests = operations.clock, DeviceTests(operations, device.id, control)
        self.device, self.source, self.name, self.control = device, source, name, control
        self.logs = [log for log in logs.values() if log.monitor.device == device.id]

    def pieces(self, running: Spans, span: Span, standing: Credit) -> Iterator[_Piece]:
        failed = running & _out_of_range(self.logs, self.device)
        days = [test.date for test in self.tests.all]
        if self.control and self.control.tested:
            days += [months_later(day, 12 * self.control.tested.years) + timedelta(days=1) for day in days]
        edges = sorted({*span, *(at for at in map(self.clock.start_of, days) if span.start < at < span.end)})
        for start, end in pairwise(edges):
            yield from self._between_tests(
                (running - failed).within(Span(start, end)), self.clock.day_of(start), standing
            )
        yield failed, None

    def figures(self, pieces: list[_Piece]) -> list[Figure]:
        if len(pieces) == 1 and pieces[0][1]:
            return [pieces[0][1].figure]
        ref = f"readings:{self.logs[0].name}" if self.logs else ""
        return [
            Figure(
                f"Time in which {self.device.id} earns this", Amount(time.hours, HOURS), parts=(credit.figure,), ref=ref
            )
            if credit
            else Figure(f"{self.device.id} out of range, which earns nothing", Amount(time.hours, HOURS), ref=ref)
            for time, credit in pieces
        ]

    def _between_tests(self, time: Spans, day: date, standing: Credit) -> Iterator[_Piece]:
        control = self.control
        failed, passed = self.tests.capping(self.source, self.name, day), self.tests.crediting(self.name, day)
        passed = None if passed and self.tests.had_better_capture(passed, self.source) else passed
        if failed:
            note = "The test fell short of the required efficiency, so it caps the credit until a test passes."
            figure = self.tests.figure(failed, note, control.failed_test_condition if control else "")
            yield time, min(overall_credit(figure, standing, control), standing, key=lambda credit: credit.overall)
        elif passed and control and control.tested and passed.temperature and passed.efficiency.base > standing.overall:
            holds = control.tested.reading_holds
            hot = self._at_temperature(time, passed.temperature, holds)
            note = (
                f"It holds from each reading at or above {passed.temperature} to the next, for at most {holds}, "
                f"through {months_later(passed.date, 12 * control.tested.years)}."
            )
            yield hot, overall_credit(self.tests.figure(passed, note, control.tested.condition), standing, control)
            yield time - hot, standing
        else:
            yield time, standing

    def _at_temperature(self, time: Spans, temperature: Amount, holds: Amount) -> Spans:
        """Where two thermometers disagree, the colder one counts."""
        thermometers = [log for log in self.logs if log.monitor.unit.converts_to(temperature.unit)]
        longest = timedelta(seconds=round(holds.base * 3600))
        sides = [
            log.either_side(float(temperature.to(log.monitor.unit).value), longest)
            for log in [log for log in thermometers if log.is_required] or thermometers
        ]
        return Spans(span for hot, _ in sides for span in time & hot) - Spans(
            span for _, cold in sides for span in time & cold
        )


def is_uncontrolled_at_times(
    operations: Operations, logs: Mapping[str, MonitorLog], source: Source, month: Month
) -> bool:
    span, devices = operations.clock.month(month), operations.plant.devices
    failed = (
        _out_of_range(list(logs.values()), devices[device]) & operations.running_through(source.id, device).within(span)
        for device in source.controls
    )
    bypassed = Spans(operations.bypasses(source.id)).within(span)
    return bool(bypassed) or any(failed) or _outlived_its_device(operations.plant, source, month)


def _outlived_its_device(plant: Plant, source: Source, month: Month) -> bool:
    """Whether a factor that includes control still holds after a device of its time was removed."""
    own = [factor for factor in plant.facility.factors if factor.source == source.id]
    held = (best_factor([f for f in own if (f.item, f.pollutant) == (one.item, one.pollutant)], month) for one in own)
    gone = [last for last in source.removed.values() if last < month.last_day]
    return bool(gone) and any(factor and factor.controlled and factor.first_day <= max(gone) for factor in held)


def failed_test_deviations(operations: Operations) -> Iterator[Deviation]:
    """From a test below the efficiency required for any source on the device, until one passes."""
    plant, clock = operations.plant, operations.clock
    pack = next((pack for pack in plant.packs if pack.control), plant.packs[-1])
    for name in plant.devices:
        tests, failing = DeviceTests(operations, name, pack.control), dict[Span, Failure]()
        served = [plant.sources[source] for source in operations.served_by(name)]
        days = {*(test.date for test in tests.all), *(day for source in served for day in source.refits)}
        edges = [*sorted(map(clock.start_of, days)), END_OF_TIME]
        for span in map(Span, edges, edges[1:]):
            day = clock.day_of(span.start)
            for source in (source for source in served if name in source.on(day).controls):
                if failures := tests.failures(source, day).values():
                    failing[span] = min(failures, key=lambda failure: failure.test.efficiency.base)
        for span in Spans(failing) & operations.judged & plant.coverage[pack.id]:
            test, needed = next(found for during, found in failing.items() if during.overlaps(span))
            yield Deviation(
                "efficiency",
                pack.id,
                pack.control.failed_test_condition if pack.control else "Control efficiency",
                name,
                span.start,
                span.end,
                f"{name} tested at {test.efficiency} on {test.date}. It must reach {needed}.",
                "The stack test's result, held against the required efficiency.",
                ongoing=span.end >= operations.as_of,
            )


def _doubts(operations: Operations, source: Source, span: Span, control: Control | None) -> Iterator[str]:
    if source.capture == "hood" and not control:
        yield f"{source.id} is under a hood, and its devices' efficiencies are taken to allow for what the hood misses."
    if Spans(operations.bypasses(source.id)).within(span) - operations.running(source.id):
        yield f"{source.id} has bypass time outside its running periods, which does not lower its control credit."


def _out_of_range(logs: list[MonitorLog], device: Device) -> Spans:
    watching = [log for log in logs if log.monitor.device == device.id and device.is_oxidizer]
    return Spans(excursion.span for log in watching for excursion in log.lapses)
