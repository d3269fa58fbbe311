from datetime import UTC, datetime, timedelta

import pytest

from calculations.next_reading import next_reading
from calculations.schedules import parse_frequency
from calculations.spans import Span, Spans

MIDNIGHT = datetime(2025, 1, 10, tzinfo=UTC)
SHIFTS = "8 operating hours or daily"


def at(hour):
    return MIDNIGHT + timedelta(hours=hour)


@pytest.mark.parametrize(
    ("every", "runs", "readings", "now", "by"),
    [
        (SHIFTS, [(6, 7)], [], 7, 14),
        (SHIFTS, [(6, 13)], [6.5], 13, "nothing"),
        # Five hours in the morning and three from noon end the first block at 15:00.
        (SHIFTS, [(5, 10), (12, 16)], [14], 16, 23),
        (SHIFTS, [(5, 10), (12, 16)], [15], 16, "nothing"),
        (SHIFTS, [(20, 21)], [], 21, 24),
        (SHIFTS, [(6, 7)], [5], 7, 14),
        (SHIFTS, [], [], 5, "if it runs"),
        ("daily", [(-5, 20)], [-1], 20, 24),
        ("daily", [(-5, 20)], [1], 20, "nothing"),
        ("before each day", [], [], 5, "if it runs"),
        ("before each day", [], [4], 5, "nothing"),
        ("2 hr", [(6, 12)], [7], 12, 9),
        ("2 hr", [(6, 7.5)], [7], 7.5, "nothing"),
        ("15 min", [(6, 12)], [], 12, "nothing"),
    ],
)
def test_when_the_next_reading_is_due(every, runs, readings, now, by):
    running = Spans(Span(at(start), at(end)) for start, end in runs)
    found = next_reading(parse_frequency(every), running, list(map(at, readings)), Span(at(0), at(24)), at(now))
    assert ("nothing" if found is None else found.by or "if it runs") == (by if isinstance(by, str) else at(by))
