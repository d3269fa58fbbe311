from datetime import UTC, datetime, timedelta

import polars as pl
from hypothesis import given
from hypothesis import strategies as st

from calculations.spans import Span
from calculations.thinning import Band, banded, thinned

START = datetime(2025, 1, 1, tzinfo=UTC)


def minutes(first, last):
    return Span(START + timedelta(minutes=first), START + timedelta(minutes=last))


def rows(values, lines=None):
    times = [START + timedelta(minutes=n) for n in range(len(values))]
    return pl.DataFrame({"time": times, "value": [float(v) for v in values], "line": lines or [0] * len(values)})


def test_a_bucket_keeps_its_first_lowest_highest_and_last_in_order():
    kept = thinned(rows([5, 6, 9, 6, 1, 4, 7, 7, 7, 7, 7, 7]), minutes(0, 12), 2)
    assert [(time.minute, value) for time, value in kept.select("time", "value").rows()] == [
        *((0, 5), (2, 9), (4, 1), (5, 4)),
        *((6, 7), (11, 7)),
    ]


@given(st.lists(st.integers(-99, 99), min_size=1, max_size=200), st.integers(1, 9))
def test_no_bucket_loses_an_extreme(values, buckets):
    kept = thinned(rows(values), minutes(0, 25 * buckets), buckets)
    for first in range(0, len(values), 25):
        ours = kept.filter(pl.col("time").is_between(*minutes(first, first + 25), "left"))["value"]
        assert (ours.min(), ours.max()) == (min(values[first : first + 25]), max(values[first : first + 25]))
        assert ours.len() <= 4


def test_a_line_breaks_between_buckets_and_a_lone_reading_stays_a_dot():
    kept = thinned(rows([1, 2, 3, 4, 5, 6, 7, 9], lines=[0, 0, 1, 1, 2, 2, 2, 3]), minutes(0, 8), 2)
    assert kept.select("value", "joined").rows() == [(1, False), (4, True), (5, False), (9, False)]


def test_spans_closer_than_a_bucket_are_one_band_that_knows_their_length():
    spans = [minutes(0, 1), minutes(5, 7), minutes(17, 18)]
    assert banded(spans, minutes(0, 100), 10) == [
        Band(minutes(0, 7), 2, timedelta(minutes=3)),
        Band(minutes(17, 18), 1, timedelta(minutes=1)),
    ]
