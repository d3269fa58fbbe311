"""A facility's own deadlines, and the letters of a pack."""

from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from calculations.delays import BUSINESS_DAY, Delay, parse_delay


def dates(outcome):
    return [str(due.date) for due in outcome.findings.due]


def test_a_monthly_task_keeps_to_the_end_of_the_month(judge):
    found = judge("tasks: [{id: Read the meter, due: 2025-01-31, every: monthly, to: 2025-04-30}]")
    assert dates(found) == ["2025-01-31", "2025-02-28", "2025-03-31", "2025-04-30"]
    assert [str(due.opens) for due in found.findings.due[:2]] == ["None", "2025-02-01"]


def test_the_next_date_is_listed_however_far_off_and_no_more_than_thirteen_are(judge):
    assert dates(judge("tasks: [{id: Test, due: 2025-01-10, every: 5 years}]")) == ["2025-01-10", "2030-01-10"]
    assert dates(judge("tasks: [{id: Look, due: 2025-01-30, every: daily}]"))[-1] == "2025-02-13"


def test_each_event_starts_its_own_deadline(judge):
    found = judge(
        """
        sources: [{id: K1}, {id: K2}]
        tasks: [{id: Send the report, condition: "5.10", after: Stack test, within: 60 days, reminder_only: yes}]
        events: [{kind: Stack test, date: 2025-01-06, subject: K1}, {kind: Stack test, date: 2025-01-06, subject: K2}]
        """
    )
    assert [(d.condition, d.period, str(d.date), d.binding) for d in found.findings.due] == [
        ("5.10", "2025-01-06 K1", "2025-03-07", False),
        ("5.10", "2025-01-06 K2", "2025-03-07", False),
    ]


@given(st.dates(date(2024, 1, 1), date(2026, 1, 1)), st.integers(0, 40))
def test_business_days_are_those_counted_one_by_one(day, count):
    following = (day + timedelta(days=n) for n in range(1, 70))
    assert Delay(count, BUSINESS_DAY).after(day) == [day, *(d for d in following if d.weekday() < 5)][count]


@pytest.mark.parametrize(
    ("text", "meant"),
    [("Semi-annually", "6 months"), ("every 2 Weeks", "2 weeks"), ("30 calendar days", "30 days"), ("year", "1 year")],
)
def test_a_length_of_time_as_people_write_it(text, meant):
    assert str(parse_delay(text)) == meant


@pytest.mark.parametrize(
    ("task", "words"),
    [
        ("{id: A}", "either a date or an event"),
        ("{id: A, after: test}", "goes with an event"),
        ("{id: A, due: 2025-01-05, every: 0 days}", "cannot repeat"),
        ("{id: A, due: 2025-01-05, every: -3 days}", "not a length of time"),
        ("{id: A, due: 2025-01-05, every: 9999 years}", "too long"),
        ("{id: A, due: 2025-01-05, to: 2025-01-01}", "before it is due"),
        ("{id: A, due: 2025-01-05}, {id: a, due: 2025-02-05}", "used twice"),
    ],
)
def test_a_task_without_a_clear_date_is_refused(refused, task, words):
    assert words in refused(f"tasks: [{task}]").message


def test_monthly_dates_are_listed_a_year_ahead_but_not_past_the_permit(judge):
    def monthly(more):
        due = judge(f"permits: [{{id: cfr-52-741-x9, from: 2025-01-01{more}}}]", as_of="2025-02-10").findings.due
        return [(str(one.date), one.evidence) for one in due]

    assert monthly("")[-1] == ("2026-02-15", "closed_month")
    assert monthly(", to: 2025-04-30")[-1] == ("2025-05-15", "closed_month")


@pytest.mark.parametrize(
    ("pack", "words"),
    [
        ("letters: [{id: a, title: A, text: 'Due {due}'}]", "Nothing fills the blank"),
        ("letters: [{id: deviation, title: A, text: B}]", "already a letter"),
        ("deadlines: [{kind: yearly, condition: 1, subject: s, title: T, on: 03-01, letter: a}]", "has no letter"),
        (
            "checklists: [{id: a, title: A, condition: 1, sources: {}, lines: [{id: production, text: B}]}]",
            "is taken",
        ),
    ],
)
def test_a_letter_or_a_checklist_that_cannot_be_filled_in_is_refused(refused, pack, words):
    setup = "permits: [{id: own-a, from: 2025-01-01}]"
    assert words in refused(setup, pack=f"id: own-a\ntitle: A\n{pack}").message
