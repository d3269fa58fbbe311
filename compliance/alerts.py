"""What needs someone's attention at a facility, and whose."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from functools import partial
from itertools import takewhile

from django.db.models import Q

from calculations.clock import Month
from compliance.accounts.access import managers_of, staff_of
from compliance.accounts.models import Facility
from compliance.assessments.ahead import warnings_of
from compliance.assessments.queries import Total, Verdict, results_of
from compliance.deviations.models import Deviation
from compliance.deviations.queries import undecided
from compliance.deviations.wording import day_words, instant_words
from compliance.ledger.archived import is_archived
from compliance.notifications.models import About
from compliance.notifications.preferences import thresholds_of
from compliance.notifications.services import News, told_about, watch
from compliance.obligations.models import OPEN, Obligation
from compliance.obligations.queries import obligations_of, open_until

Status = Deviation.Status
PASSED = 101


def raise_alerts(facility: Facility) -> None:
    if is_archived(facility):
        return
    attention = _Attention(facility)
    watch(facility, [*attention.deviations(), *attention.limits(), *attention.projections(), *attention.deadlines()])


class _Attention:
    def __init__(self, facility: Facility) -> None:
        self.facility, self.thresholds, self.managers = facility, thresholds_of(facility), managers_of(facility)

    def deviations(self) -> Iterator[News]:
        waiting = list(undecided(self.facility).select_related("obligation__owner").order_by("number"))
        announced = told_about(self.facility, (f"announced:{one.id}" for one in waiting if one.needs_review))
        owed = obligations_of(self.facility).filter(origin=Obligation.Origin.DISCOVERY, status__in=OPEN)
        notice_by = {one.period: one.date for one in owed.reverse()}
        for one in waiting:
            key, body = f"deviation:{one.id}:{one.round}", one.description
            people, title = self.managers, f"Possible deviation: {one}"
            if one.needs_review:
                # Readings that only came late are no news, since nobody was told of a deviation.
                if not one.decision and f"announced:{one.id}" not in announced:
                    continue
                title = f"The records no longer show deviation {one.number}: {one}"
                body = "New records or a change to the set-up made the finding go away. Check that this is right."
            elif one.has_grown:
                title = f"A deviation has grown: {one}"
            elif one.status != Status.POSSIBLE:
                continue
            elif one.kind == "gap" and one.ongoing:
                yield from self._silence(one)
                continue
            elif one.obligation:
                people, title = [*filter(None, [one.obligation.owner]), *people], str(one)
            if one.status == Status.POSSIBLE and (day := notice_by.get(str(one.discovered_on))):
                body += f" If it is confirmed, notice to the agency is due on {day_words(day)}."
            yield News(people, key, title, body, About.DEVIATION, one.id, True, (f"announced:{one.id}",))

    def _silence(self, gap: Deviation) -> Iterator[News]:
        """A gap that is still open may be only readings on their way, which staff can send."""
        # By the day, since the gap of a logger that lags begins later with every reading.
        key = f"silent:{gap.id}:{self.facility.clock.day_of(gap.start)}"
        if gap.span.length >= timedelta(hours=self.thresholds.silent_hours) or told_about(self.facility, [key]):
            since = instant_words(self.facility.clock, gap.start)
            body = f"It has had no valid reading since {since}. Check the instrument, or upload its readings."
            title = f"{gap.subject} has gone silent"
            yield News(staff_of(self.facility), key, title, body, About.DEVIATION, gap.id, is_urgent=True)

    def limits(self) -> Iterator[News]:
        """Of the month in progress and the one before it, whose quantities often come after it has ended."""
        last_month = Month.of(self.facility.today) - 1
        # A rolling total's run may have begun at any time.
        recent = Q(window__endswith="-month") | Q(period__gte=str(last_month.year))
        series = defaultdict(list)
        for result in results_of(self.facility).filter(recent, has_limit=True).exclude(unit="%").reverse():
            total = Total(result)
            if not total.is_of_a_day or not result.ended:
                for verdict in total.verdicts:
                    series[result.name, result.source, result.window, verdict.condition].append(verdict)
        for identity, verdicts in series.items():
            for index, verdict in enumerate(verdicts[:2]):
                if verdict.total.span(self.facility.clock).end > self.facility.clock.month(last_month).start:
                    yield from self._nearing(repr(identity), verdicts[index:])

    def _nearing(self, limit: str, verdicts: list[Verdict]) -> Iterator[News]:
        """The first verdict is the one in question, and the others go back from it."""
        verdict, total = verdicts[0], verdicts[0].total
        # A rolling total that stays high is news once, and not every month.
        linked, keys, run = verdicts if total.result.window.endswith("-month") else [verdict], [], []
        for level in (level for level in (*self.thresholds.limit_percents, PASSED) if _has_reached(verdict, level)):
            run = list(takewhile(partial(_has_reached, level=level), linked))
            keys.append(f"limit:{limit}:{verdict.threshold}:{run[-1].total.result.period}:{level}")
        if keys:
            how = "already over" if verdict.standing == "passing" else f"at {verdict.percent} % of"
            body = f"{total.period}: {total.text}. Condition {verdict.condition}: {verdict.limit}."
            # One that is over its limit in an ended period is a deviation, and is told as that.
            people = [] if any(earlier.standing == "exceeded" for earlier in run) else self.managers
            title = f"{total.title} is {how} its limit"
            yield News(people, keys[-1], title, body, About.FACILITY, is_urgent=True, implies=tuple(keys[:-1]))

    def projections(self) -> Iterator[News]:
        """Once for each limit and month. They do not escalate, since nothing has happened yet."""
        for warning in (one for one in warnings_of(self.facility) if one.is_well_founded):
            key = f"ahead:{warning.identity}:{warning.first_over}"
            yield News(self.managers, key, warning.headline, warning.text, About.OUTLOOK)

    def deadlines(self) -> Iterator[News]:
        today, steps = self.facility.today, self.thresholds.reminder_days
        for one in open_until(today + timedelta(days=max(steps)), self.facility):
            people, left = [one.owner] if one.owner else [], one.days_left
            if one.status == Obligation.Status.IF_CONFIRMED or (one.opens or today) > today:
                continue
            if one.date is None or left is None:
                key, title, body = (
                    f"due:{one.id}:{one.owner_id}",
                    f"To do: {one}",
                    f"{one.condition} sets no date for it.",
                )
                is_urgent = one.is_unshown
            elif left >= 0:
                step = min(step for step in steps if step >= left)
                # Today lists the rounds. A reminder that is as long as their interval would come with every one.
                if one.evidence == "round" and one.opens and (one.date - one.opens).days <= step:
                    continue
                when = {0: "today", 1: "tomorrow"}.get(left, f"in {left} days")
                key, title = f"due:{one.id}:{one.date}:{step}:{one.owner_id}", f"Due {when}: {one}"
                body, is_urgent = f"{one.condition}, due on {day_words(one.date)}.", step == min(steps)
            elif not one.binding:
                key, title = f"overdue:{one.id}:{one.date}:{one.owner_id}", f"Overdue: {one}"
                body, is_urgent = f"It was due on {day_words(one.date)}.", True
            else:
                continue
            yield News(people, key, title, body, About.OBLIGATION, one.id, is_urgent)


def _has_reached(verdict: Verdict, level: int) -> bool:
    if verdict.standing in ("passing", "exceeded"):
        return True
    return (
        level != PASSED and verdict.total.value > 0 and verdict.total.value * 100 >= Decimal(verdict.threshold) * level
    )
