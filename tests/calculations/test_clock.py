from datetime import UTC, date, datetime, timedelta

import pytest

from calculations import InputError
from calculations.clock import Clock, Month, parse_date


@pytest.mark.parametrize(
    ("zone", "month", "hours"),
    [
        ("America/Chicago", "2025-01", 744),
        ("America/Chicago", "2025-03", 743),
        ("America/Chicago", "2025-11", 721),
        ("UTC-06:00", "2025-03", 744),
        ("UTC", "2024-02", 696),
    ],
)
def test_a_month_has_the_hours_of_the_facilitys_clock(zone, month, hours):
    assert Clock.parse(zone).month(Month.parse(month)).length == timedelta(hours=hours)


def test_a_day_begins_at_the_facilitys_midnight():
    assert Clock.parse("america/chicago").start_of(date(2025, 7, 1)) == datetime(2025, 7, 1, 5, tzinfo=UTC)


def test_an_evening_belongs_to_the_local_month():
    assert Clock.parse("UTC-06:00").month_of(datetime(2025, 2, 1, 3, tzinfo=UTC)) == Month(2025, 1)


def test_months_count_across_years():
    assert Month(2025, 1) - 11 == Month(2024, 2)
    assert [str(month) for month in Month(2024, 12).through(Month(2025, 1))] == ["2024-12", "2025-01"]


@pytest.mark.parametrize("text", ["EST", "Chicago", "UTC-25:00", ""])
def test_an_unclear_time_zone_is_refused(text):
    with pytest.raises(InputError, match="not a time zone"):
        Clock.parse(text)


@pytest.mark.parametrize("text", ["2025-02-29", "03/04/2025", "2025-13-01", "0025-01-01"])
def test_an_unclear_or_impossible_date_is_refused(text):
    with pytest.raises(InputError, match="not a date"):
        parse_date(text)
