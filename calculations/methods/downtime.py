"""Hours in which a control device was too cold or bypassed."""

from collections.abc import Iterator, Mapping

from calculations import series
from calculations.clock import Month
from calculations.findings import Deviation
from calculations.methods.running import silence_flags
from calculations.monitoring import MonitorLog
from calculations.numbers import brief
from calculations.operations import Operations
from calculations.permits.variables import Downtime
from calculations.spans import HOUR, Span, Spans
from calculations.trace import Figure
from calculations.units import HOURS, Amount


def downtime(
    operations: Operations, logs: Mapping[str, MonitorLog], variable: Downtime, month: Month, span: Span
) -> Figure:
    served = _served(operations, variable)
    running = operations.any_running(served).within(span)
    watching = [log for log in logs.values() if _watches(log, variable)]
    low = running & Spans(e.span for log in watching for e in log.excursions if e.below)
    bypassed = Spans(bypass for name in variable.sources or served for bypass in operations.bypasses(name)).within(span)

    added = _overlap_is_added(operations, variable, month)
    hours = low.hours + bypassed.hours if added else (low | bypassed).hours
    gaps = [
        f"{log.name} has gaps, and time without readings is not counted as downtime."
        for log in watching
        if running & Spans(gap for _, gap in log.gaps)
    ]
    silences = (
        flag
        for name in dict.fromkeys([*served, *variable.sources])
        for flag in silence_flags(operations.timeline(name), span, diluting=bool(hours) and name in served)
    )
    return Figure(
        "",
        Amount(hours, HOURS),
        "both times together, " + ("an overlap counted twice" if added else "an overlap counted once"),
        (
            _stretches(
                operations,
                "Running below the minimum",
                low,
                {f"readings:{log.name}": Spans(e.span for e in log.excursions) for log in watching},
            ),
            _stretches(
                operations,
                "Bypassed",
                bypassed,
                {f"periods:{name}": Spans(operations.bypasses(name)) for name in variable.sources or served},
            ),
        ),
        tuple(_unwatched(variable, watching, running, month)),
        notes=tuple(
            dict.fromkeys(
                f"{log.name} is judged on its {d.averaging}."
                for log in watching
                for d in log.duties
                if d.averaging and d.span.overlaps(span)
            )
        ),
        flags=(*gaps, *silences),
    )


def downtime_of(
    operations: Operations, logs: Mapping[str, MonitorLog], variable: Downtime, month: Month, deviation: Deviation
) -> tuple[Spans, bool]:
    """A bypass's or an excursion's part in the month's downtime, and whether an overlap of the two counts twice."""
    served = _served(operations, variable)
    time = Spans([Span(deviation.start, deviation.end)]).within(operations.clock.month(month))
    if deviation.kind == "bypass":
        time = time if deviation.subject in (variable.sources or served) else Spans()
    elif _watches(log := logs[deviation.subject], variable):
        time &= Spans(
            e.span for e in log.excursions if e.below and e.span.overlaps(Span(deviation.start, deviation.end))
        )
        time = Spans(span for source in served for span in time & operations.running(source))
    else:
        time = Spans()
    return time, _overlap_is_added(operations, variable, month)


def _served(operations: Operations, variable: Downtime) -> list[str]:
    """Sources that the facility adds to the device are no part of the permit's equation."""
    declared = [s.id for pack in operations.plant.packs for s in pack.sources if variable.device in s.controls]
    return declared or operations.served_by(variable.device)


def _overlap_is_added(operations: Operations, variable: Downtime, month: Month) -> bool:
    setting = variable.overlap_setting
    return setting is not None and operations.plant.setting(setting, month.last_day) == "added"


def _watches(log: MonitorLog, variable: Downtime) -> bool:
    names = {log.monitor.parameter, *(duty.rule.parameter for duty in log.duties if duty.rule)}
    return log.monitor.device == variable.device and variable.parameter in names


def _unwatched(variable: Downtime, watching: list[MonitorLog], running: Spans, month: Month) -> Iterator[str]:
    what = f"{variable.parameter.replace('_', ' ')} of {variable.device}"
    with_minimum = Spans(s for log in watching for s in log.during(lambda duty: duty.monitor.min is not None))
    if running - with_minimum:
        yield f"No monitor with a minimum watches the {what} throughout {month.name}"
    for log in watching:
        if running and log.unaveraged and not running - log.unaveraged:
            yield f"{log.name} has no valid average in {month.name}"
    # With a frequency, missing readings are a deviation of their own. Without one, nothing else would tell.
    timed = Spans(s for log in watching for s in log.during(lambda d: d.every and d.monitor.min is not None))
    unread = (running & with_minimum) - timed
    for log in watching:
        unread &= _unread(log, unread)
    if unread:
        yield f"The {what} has no readings for {brief(unread.hours, 4)} running hours in {month.name}"


def _unread(log: MonitorLog, running: Spans) -> Spans:
    """Running time that is longer without a reading than the monitor's averaging time."""
    readings = series.while_running(log.readings, running & log.during(lambda duty: duty.monitor.min is not None))
    if readings.is_empty():
        return running
    hours = max(duty.average or 1 for duty in log.duties)
    return series.interval_gaps(series.while_running(readings.drop("stop"), running), running, hours * HOUR)


def _hours(label: str, spans: Spans, ref: str) -> Figure:
    return Figure(label, Amount(spans.hours, HOURS), ref=ref)


def _stretches(operations: Operations, label: str, spans: Spans, shown_by: dict[str, Spans]) -> Figure:
    def ref(span: Span) -> str:
        return next(name for name, theirs in shown_by.items() if theirs.within(span))

    at = operations.clock.label
    parts = tuple(_hours(f"{at(span.start)} to {at(span.end)}", Spans([span]), ref(span)) for span in spans)
    return Figure(label, Amount(spans.hours, HOURS), parts=parts, ref="" if parts else next(iter(shown_by), ""))
