from datetime import UTC, datetime, timedelta

import pytest

from calculations.availability import Availability
from calculations.spans import Span, Spans


def minutes(first, last):
    return Span(*(datetime(2025, 1, 1, tzinfo=UTC) + timedelta(minutes=n) for n in (first, last)))


@pytest.mark.parametrize(
    ("needed", "missing", "percent"), [(1_000_000, 1, "99.9"), (300, 100, "66.6"), (60, 0, "100"), (60, 60, "0.0")]
)
def test_it_is_rounded_down(needed, missing, percent):
    assert str(Availability(Spans([minutes(0, needed)]), Spans([minutes(0, missing)])).percent) == percent


def test_a_gap_counts_only_where_readings_were_needed():
    whole = Availability(Spans([minutes(0, 60), minutes(120, 180)]), Spans([minutes(30, 130)]))
    assert (whole.needed_time, whole.missing_time) == (timedelta(minutes=120), timedelta(minutes=40))
    assert whole.within(minutes(0, 60)).percent == 50
    assert whole.within(minutes(60, 120)).percent is None
