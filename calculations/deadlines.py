"""What the permits make due, past and coming. Deadlines do not move for weekends."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from itertools import accumulate

from calculations.clock import Month, months_later
from calculations.delays import BUSINESS_DAY, Delay
from calculations.facility import Event
from calculations.findings import Due, Evidence
from calculations.methods.credit import standing_credit
from calculations.methods.device_tests import DeviceTests
from calculations.numbers import brief, settled
from calculations.operations import Operations
from calculations.permits.duties import (
    COVERAGE,
    After,
    ByProduction,
    Deadline,
    DeviationNotice,
    HigherTest,
    LaboratoryTest,
    Monthly,
    Yearly,
)
from calculations.permits.format import Pack
from calculations.plant import Plant
from calculations.settings import RENEWAL_DAYS
from calculations.tasks import OWN_TASK
from calculations.totals import Totals
from calculations.units import POUND

EXPIRY = "Permit expiry"
MONTHS_AHEAD = 12


def due_dates(totals: Totals) -> list[Due]:
    plant = totals.plant
    listed = [*(due for pack in plant.packs for due in _Calendar(totals, pack).all()), *_tasks(totals.operations)]
    found = [*(due for due in listed if (due.date or date.max) >= plant.records_from), *_expiries(plant)]
    return sorted(dict.fromkeys(found), key=lambda due: (due.date or date.max, due.condition, due.subject, due.period))


def gives_prompt_notice(plant: Plant) -> bool:
    return any(isinstance(rule, DeviationNotice) for pack in plant.packs for rule in pack.deadlines)


def deviation_notices(plant: Plant, discovered: date) -> list[Due]:
    """The prompt notices for a deviation that was discovered on this day."""
    found = []
    for pack in plant.packs_at(plant.clock.start_of(discovered)):
        for rule in (rule for rule in pack.deadlines if isinstance(rule, DeviationNotice)):
            unit = BUSINESS_DAY if plant.setting(rule.counting_setting, discovered) == "business" else "day"
            day = Delay(int(plant.setting(rule.days_setting, discovered) or 0), unit).after(discovered)
            found.append(Due(pack.id, rule.condition, rule.subject, str(discovered), day, rule.title, None, "notice"))
    return found


def rule_behind(plant: Plant, permit: str, condition: str, subject: str) -> Deadline | None:
    """A due date's subject is its rule's, and then perhaps a source or a device."""
    rules = plant.permits[permit].pack.deadlines if permit in plant.permits else ()
    fitting = (r for r in rules if r.condition == condition and f"{subject} ".startswith(f"{r.subject} "))
    return max(fitting, key=lambda rule: len(rule.subject), default=None)


def _tasks(operations: Operations) -> Iterator[Due]:
    plant, today = operations.plant, operations.clock.day_of(operations.as_of)
    for setter, task in plant.tasks:
        condition = task.condition or OWN_TASK
        # Not by date: a revision of the permit must not make a task that was met a new one.
        citing = (pack for pack in plant.packs if any(known.id == condition for known in pack.conditions))
        pack = setter or next(citing, plant.packs[0])
        due = partial(Due, pack.id, condition, task.id, binding=not task.reminder_only)
        for opens, day in task.dates(today, months_later(today, MONTHS_AHEAD)):
            if not setter or plant.is_in_force(pack.id, day):
                yield due(str(day), day, task.id, opens=opens)
        for event in (event for event in plant.facility.events if event.kind == task.after):
            applies = not setter or plant.is_in_force(pack.id, event.date)
            if applies and task.within and (day := task.within.after(event.date)) <= (task.end or date.max):
                what = f"{plant.event_kinds[event.kind]}{f' at {event.subject}' * bool(event.subject)}"
                period = f"{event.date} {event.subject or ''}".strip()
                yield due(period, day, f"{task.id} ({what}, {event.date})", opens=event.date)


def _expiries(plant: Plant) -> Iterator[Due]:
    for held in plant.held:
        expires = held.expires
        # A permit that was replaced before its expiry has none to meet.
        if expires and plant.coverage[held.id].within(plant.span_of(held)).within(plant.clock.days(expires, expires)):
            name = held.number or held.id
            yield Due(held.id, EXPIRY, "expiry", str(expires), expires, f"Permit {name} expires")
            if days := plant.setting(RENEWAL_DAYS.name, expires):
                day = expires - timedelta(days=int(days))
                yield Due(held.id, EXPIRY, "renewal", str(expires), day, f"Apply to renew permit {name}")


class _Calendar:
    def __init__(self, totals: Totals, pack: Pack) -> None:
        self.totals, self.operations, self.plant, self.pack = totals, totals.operations, totals.plant, pack
        self.clock, self.months = self.plant.clock, totals.operations.months_under(pack.id)
        self.began = min(held.start for held in self.plant.held if held.id == pack.id)

    def all(self) -> Iterator[Due]:
        for rule in self.pack.deadlines:
            match rule:
                case Monthly():
                    yield from self._monthly(rule)
                case Yearly():
                    for year in sorted({month.year for month in self.months}):
                        day = _day_in(Month(year + 1, rule.on[0]), rule.on[1])
                        yield replace(self._due(rule, str(year), day, f"for {year}"), opens=date(year + 1, 1, 1))
                case After():
                    yield from self._after(rule)
                case HigherTest():
                    yield from self._higher_tests(rule)
                case ByProduction():
                    for source in filter(rule.sources.fits, self.plant.sources.values()):
                        for year in sorted({month.year for month in self.months}):
                            yield from self._season(rule, source.id, year)
                case LaboratoryTest():
                    yield from self._laboratory_tests(rule)
        yield from self._retests()

    def _due(
        self, rule: Deadline, period: str, day: date | None, more: str = "", *, of: str = "", met_on: date | None = None
    ) -> Due:
        subject, title = f"{rule.subject} {of}".strip(), f"{rule.title} {more}".strip()
        return Due(self.pack.id, rule.condition, subject, period, day, title, met_on, _evidence_for(rule))

    def _has_begun(self, day: date) -> bool:
        return self.clock.start_of(day) < self.operations.as_of

    def _is_in_force(self, day: date) -> bool:
        return self.plant.is_in_force(self.pack.id, day)

    def _events(self, kind: str | None, subject: str | None = None) -> list[Event]:
        events = (e for e in self.plant.facility.events if e.kind == kind and subject in (None, e.subject))
        return sorted((event for event in events if self._has_begun(event.date)), key=lambda event: event.date)

    def _monthly(self, rule: Monthly) -> Iterator[Due]:
        now = self.clock.month_of(self.operations.as_of)
        ahead = (
            () if rule.over else (month for month in now.through(now + MONTHS_AHEAD - 1) if month not in self.months)
        )
        covered = self.plant.coverage[self.pack.id]
        for month in (*self.months, *(month for month in ahead if covered.within(self.clock.month(month)))):
            if rule.over:
                figure = self.totals.over((self.plant.result_name(rule.over.result), None), "month", month)
                if settled(figure.amount.base) <= settled(rule.over.amount.base):
                    continue
            day = _day_in(month + 1, rule.day) if rule.day else month.last_day + timedelta(days=rule.days or 0)
            # A month that is already over its threshold can be acted on before it ends.
            opens = None if rule.over else (month + 1).first_day
            yield replace(self._due(rule, str(month), day, f"for {month.name}"), opens=opens)

    def _after(self, rule: After) -> Iterator[Due]:
        days = [self.began] if rule.event == COVERAGE else [event.date for event in self._events(rule.event)]
        for start in filter(self._is_in_force, days):
            settings = (s for s in self.plant.facility.settings if s.name == rule.extension_setting)
            granted = [s for s in settings if s.start is None or self._has_begun(s.start)]
            extension = int(max(granted, key=lambda s: s.first_day).value) if granted else 0
            day = months_later(start, rule.months + extension) + timedelta(days=rule.days)
            met = (e.date for e in self._events(rule.met_by) if rule.event == COVERAGE or e.date >= start)
            more = f"(extended by {extension} months)" if extension else ""
            if self._is_in_force(day) or rule.event != COVERAGE:
                yield self._due(rule, str(start), day, more, met_on=next(met, None))

    def _higher_tests(self, rule: HigherTest) -> Iterator[Due]:
        listed = next(factor.value for factor in self.pack.factors if factor.name == rule.factor)
        for factor in self.plant.facility.factors:
            day = max(factor.first_day, self.began)
            is_tested = (factor.name, factor.basis) == (rule.factor, "test") and self._has_begun(day)
            if listed and is_tested and self._is_in_force(day) and settled(factor.value.base) > settled(listed.base):
                yield self._due(rule, str(factor.start or day), None, f"({factor.value} tested, {listed} listed)")

    def _retests(self) -> Iterator[Due]:
        control = self.pack.control
        if not control or not (rule := control.tested):
            return
        for name, device in self.plant.devices.items():
            tests = DeviceTests(self.operations, name, control)
            approved = [test for test in tests.all if test.approved and self._has_begun(test.date)]
            for test in approved if device.type in rule.device_types else ():
                measured, day = tests.vouched_for(test), months_later(test.date, 12 * rule.years)
                sources = (source.on(day) for source in self.plant.sources.values())
                credits = (
                    standing_credit(device, s, key, control) for s in sources if name in s.controls for key in measured
                )
                if self._is_in_force(day) and any(c and c.overall < test.efficiency.base for c in credits):
                    title = f"Test {name} again, to keep its tested efficiency of {test.efficiency}"
                    met_on = next((later.date for later in approved if later.date > test.date), None)
                    yield Due(self.pack.id, rule.retest_condition, name, str(test.date), day, title, met_on, "test")

    def _laboratory_tests(self, rule: LaboratoryTest) -> Iterator[Due]:
        for name, device in self.plant.devices.items():
            rules = [found for _, found in self.plant.rules_of(name, [self.pack]) if found.laboratory]
            if not rules or not device.test_months:
                continue
            logs = [m.id for *_, m in self.plant.monitors.values() if m.device == name and rules[0].names(m.parameter)]
            read = {self.clock.day_of(time) for log in logs for time in self.operations.readings(log)["time"]}
            tested = sorted({*read, *(event.date for event in self._events(rule.met_by, name))})
            fitted = (self.plant.sources[s].fitted.get(name, date.min) for s in self.operations.served_by(name))
            start = max(self.began, self.plant.records_from, min(fitted, default=date.min))
            days = [max((day for day in tested if day <= start), default=start), *(d for d in tested if d > start)]
            for last, met_on in zip(days, [*days[1:], None], strict=True):
                # One that was overdue before the records began is still owed.
                day = max(months_later(last, device.test_months), start)
                if self._is_in_force(day) and not self.operations.is_gone(name, day):
                    yield self._due(rule, str(last), day, f"of {name}", of=name, met_on=met_on)

    def _season(self, rule: ByProduction, source: str, year: int) -> Iterator[Due]:
        produced = self._production(source, year)
        starts = [event.date for event in self._events(rule.event, source) if event.date.year == year]
        first_rows = (
            row.day or row.month.first_day
            for month in self.months
            for row in self.operations.quantities(source, month)
            if month.year == year and row.amount.value and not row.fate
        )
        if not (start := min(starts or first_rows, default=None)):
            return
        checks = [event for event in self._events(rule.met_by, source) if event.date.year == year]
        waivers = [event for event in self._events(rule.waived_by, source) if event.date.year == year]
        # A waiver takes the first check's place, and the later ones are then counted from no production.
        checks = sorted([*waivers[:1], *checks], key=lambda event: event.date)
        met_on, day = checks[0].date if checks else None, start + timedelta(days=rule.days)
        more = f"of {source}, the first of {year}" + " (waived)" * bool(checks and checks[0] in waivers)
        yield self._due(rule, str(year), day, more, of=source, met_on=met_on)
        if not checks:
            return
        first, unit = checks[0].amount.base if checks[0].amount else Decimal(0), rule.every.unit
        so_far = max((pounds for _, pounds in produced), default=Decimal(0))
        # The next two are listed, and no more than a season could hold.
        for step in range(1, min(int(max(so_far - first, Decimal(0)) / rule.every.base) + 3, 100)):
            low, high = (first + step * rule.every.base + side * rule.within.base for side in (-1, 1))
            met_on = next((c.date for c in checks[1:] if c.amount and low <= c.amount.base <= high), None)
            passed = next((day for day, pounds in produced if pounds > high), None)
            if passed or met_on or self.operations.as_of < self.clock.year(year).end:
                bounds = " to ".join(
                    brief(pounds * unit.scale.denominator / unit.scale.numerator) for pounds in (low, high)
                )
                more = f"of {source}, at {bounds} {unit} of {year}'s production"
                yield self._due(rule, f"{year} check {step + 1}", passed, more, of=source, met_on=met_on)

    def _production(self, source: str, year: int) -> list[tuple[date, Decimal]]:
        """Running totals in pounds of the heaviest item, which is the product and not a fuel."""
        by_item = defaultdict(list)
        for month in (month for month in self.months if month.year == year):
            for row in self.operations.quantities(source, month):
                if not row.fate and row.amount.unit.converts_to(POUND):
                    by_item[row.item].append((row.day or month.last_day, row.amount.base))
        rows = sorted(max(by_item.values(), key=lambda rows: sum(pounds for _, pounds in rows), default=[]))
        return list(zip((day for day, _ in rows), accumulate(pounds for _, pounds in rows), strict=True))


def _evidence_for(rule: Deadline) -> Evidence:
    if getattr(rule, "letter", None):
        return "notice"
    if getattr(rule, "met_by", None):
        return "event"
    return "closed_month" if isinstance(rule, Monthly) and rule.met_by_closing else "record"


def _day_in(month: Month, day: int) -> date:
    return month.last_day.replace(day=min(day, month.last_day.day))
