"""One facility from February 2025 into April 2026, past a year's end and three changes of the clock.

Every date here is worked out from the permit's words and a calendar, not taken from the product.
"""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from compliance.accounts.models import Organization
from compliance.accounts.services import body_named
from compliance.deviations.queries import deviations_of
from compliance.ledger.scoping import within
from compliance.notifications.models import Alert
from compliance.notifications.services import acknowledge, notifications_for
from compliance.obligations.queries import obligations_of
from compliance.obligations.services import complete
from compliance.tracking import follow_up
from tests.world import World, load, member

CHICAGO = ZoneInfo("America/Chicago")
SETUP = """
name: Example Boiler House
timezone: America/Chicago
permits: [{id: wi-rcp-g01, from: 2025-02-01}]
sources: [{id: B1}]
tasks:
  - {id: Spring task, due: 2025-03-09}
  - {id: Autumn task, due: 2025-11-02}
  - {id: Year-end task, due: 2025-12-31}
events: [{kind: ownership_change, date: 2026-02-06}]
"""
# Thirty days after each month's last day.
MONTHLY = dict(
    zip(
        [f"2025-{month:02}" for month in range(2, 13)] + ["2026-01", "2026-02"],
        map(
            date.fromisoformat,
            [
                *("2025-03-30", "2025-04-30", "2025-05-30", "2025-06-30", "2025-07-30", "2025-08-30", "2025-09-30"),
                *("2025-10-30", "2025-11-30", "2025-12-30", "2026-01-30", "2026-03-02", "2026-03-30"),
            ],
        ),
        strict=True,
    )
)
# Each month is closed on its last possible day, but for these.
CLOSED = MONTHLY | {"2025-05": date(2025, 6, 1), "2025-11": date(2026, 1, 1)}
RECORDED = {date(2025, 3, 10): "Spring task", date(2025, 11, 3): "Autumn task", date(2026, 3, 1): "certification"}
RECORDED |= {date(2026, 1, 1): "Year-end task"}
BEGINS, ENDS = date(2025, 2, 1), date(2026, 4, 1)


def expected_reminders():
    """The day of each, with its subject and period."""

    def of(subject, period, due, opens=BEGINS, met=None):
        days = {max(due - timedelta(days=ahead), opens) for ahead in (90, 30, 7, 1)}
        return {(day, subject, period) for day in days if day <= (met or ENDS)}

    firsts = {month: (date.fromisoformat(f"{month}-28") + timedelta(days=4)).replace(day=1) for month in MONTHLY}
    return set().union(
        *(of("emissions", month, due, firsts[month], CLOSED[month]) for month, due in MONTHLY.items()),
        {(ENDS, "emissions", "2026-03")},
        of("Spring task", "2025-03-09", date(2025, 3, 9)),
        of("Autumn task", "2025-11-02", date(2025, 11, 2)),
        of("Year-end task", "2025-12-31", date(2025, 12, 31)),
        of("certification", "2025", date(2026, 3, 1), date(2026, 1, 1)),
        of("inventory", "2025", date(2026, 3, 1), date(2026, 1, 1)),
        of("ownership", "2026-02-06", date(2026, 3, 8), date(2026, 2, 6)),
    )


def visits():
    """The last minutes of the day before and the first of the day, wherever anything should happen."""
    deadlines = [*MONTHLY.values(), *(date.fromisoformat(d) for d in ("2025-03-09", "2025-11-02", "2025-12-31"))]
    passed = [day + timedelta(days=1) for day in (*deadlines, date(2026, 3, 1), date(2026, 3, 8))]
    days = {*(day for day, _, _ in expected_reminders()), *CLOSED.values(), *RECORDED, *passed} - {BEGINS}
    for day in sorted(days):
        midnight = datetime.combine(day, time(), CHICAGO).astimezone(UTC)
        yield from ((midnight - timedelta(minutes=3), False), (midnight + timedelta(minutes=3), True))


def test_every_date_reminder_and_deviation_comes_on_its_day(db, now):
    now.move_to(datetime(2025, 2, 1, 12, tzinfo=CHICAGO).astimezone(UTC))
    world, organization = World.__new__(World), body_named(Organization, "boilers")
    world.staff = manager = member("manager@example.com", organization, "manager")
    world.facility = facility = load({"facility.yaml": SETUP}, organization)
    with within(facility):
        for instant, is_morning in visits():
            now.move_to(instant)
            if not is_morning:
                follow_up(facility)
                continue
            world.tick()
            for month in (month for month, day in CLOSED.items() if day == facility.today):
                world.close(month, "Nothing ran.")
            if subject := RECORDED.get(facility.today):
                due = obligations_of(facility).filter(subject=subject)[:1]
                complete(facility, due, "done", facility.today, "Done.", by=manager, key=subject)
                follow_up(facility)
            for told in notifications_for(manager).filter(alerts__is_open=True).distinct():
                acknowledge(told, by=manager)

        def day(instant):
            return instant.astimezone(CHICAGO).date()

        held = {one.id: one for one in obligations_of(facility)}
        assert {one.period: one.date for one in held.values() if one.period in MONTHLY} == MONTHLY
        assert {
            (one.subject, one.period): one.status
            for one in held.values()
            if one.status not in ("met", "coming") and one.origin == "setup"
        } == {
            ("Spring task", "2025-03-09"): "met_late",
            ("Autumn task", "2025-11-02"): "met_late",
            ("emissions", "2025-11"): "met_late",
            ("Year-end task", "2025-12-31"): "met_late",
            ("inventory", "2025"): "overdue",
            ("ownership", "2026-02-06"): "overdue",
        }
        reminders = [
            (day(a.created_at), held[a.subject].subject, held[a.subject].period)
            for a in Alert.objects.filter(about="obligation")
        ]
        assert sorted(reminders) == sorted(expected_reminders())

        found = deviations_of(facility).order_by("number")
        assert [(d.subject, d.start.isoformat(), str(day(d.opened_at)), d.ongoing) for d in found] == [
            ("Spring task", "2025-03-10T05:00:00+00:00", "2025-03-10", False),
            ("Autumn task", "2025-11-03T06:00:00+00:00", "2025-11-03", False),
            ("emissions", "2025-12-31T06:00:00+00:00", "2025-12-31", False),
            ("Year-end task", "2026-01-01T06:00:00+00:00", "2026-01-01", False),
            ("inventory", "2026-03-02T06:00:00+00:00", "2026-03-02", True),
            ("ownership", "2026-03-09T05:00:00+00:00", "2026-03-09", True),
        ]
        assert Alert.objects.filter(title__startswith="Missed deadline", notifications__recipient=manager).count() == 6
        assert not notifications_for(manager).filter(is_escalation=True)
        # The next business day after each was found.
        notices = obligations_of(facility).filter(origin="discovery")
        assert [str(one.date) for one in notices] == [
            "2025-03-11",
            "2025-11-04",
            "2026-01-01",
            "2026-01-02",
            "2026-03-03",
            "2026-03-10",
        ]
        # November's was missed in one year and made good in the next, so both years' reports have it.
        for year in (2025, 2026):
            assert 3 in [one["number"] for one in world.draft(year).snapshot["deviations"]]
