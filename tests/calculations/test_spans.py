from datetime import UTC, datetime

from hypothesis import given
from hypothesis import strategies as st

from calculations.spans import HOUR, Span, Spans

MIDNIGHT = datetime(2025, 1, 1, tzinfo=UTC)
PAIRS = st.lists(st.tuples(st.integers(0, 24), st.integers(0, 24)), max_size=5)


def span(start, end):
    return Span(MIDNIGHT + start * HOUR, MIDNIGHT + end * HOUR)


def spans(*pairs):
    return Spans(span(*pair) for pair in pairs)


def hours_in(stretches):
    return {hour for hour in range(24) if any(s.start <= MIDNIGHT + hour * HOUR < s.end for s in stretches)}


def test_spans_that_touch_or_overlap_become_one():
    assert list(spans((4, 6), (1, 2), (2, 5), (8, 9))) == [span(1, 6), span(8, 9)]


def test_a_span_excludes_its_end():
    assert not span(1, 2).overlaps(span(2, 3))


def test_an_overlap_counts_once():
    assert spans((0, 10), (5, 12)).hours == 12


def test_cutting_to_a_window():
    assert list(spans((0, 3), (5, 9), (12, 13)).within(span(2, 6))) == [span(2, 3), span(5, 6)]


@given(PAIRS, PAIRS)
def test_combining_spans_agrees_with_counting_hour_by_hour(first, second):
    a, b = spans(*first), spans(*second)
    assert hours_in(a | b) == hours_in(a) | hours_in(b)
    assert hours_in(a & b) == hours_in(a) & hours_in(b)
    assert hours_in(a - b) == hours_in(a) - hours_in(b)
