"""Big files take shortcuts, which must give exactly what the careful way gives: readings, notes and refusals."""

import random
from datetime import datetime, timedelta

import pytest
from polars.testing import assert_frame_equal

from calculations.errors import InputError
from calculations.readers import dates, delimited, splitting

ROUNDS = 40
PLAIN = ["1", "1512.5", "-3", "", "Bad", "2025-01-14 08:00", "°F", "#", "x^", "NA", "null", "\\"]
ODD = [
    " 7",
    "7 ",
    "\xa07",
    "\ufeff7",
    "\t",
    '""',
    '"a,b;c|d"',
    '" a "',
    '"a""b"',
    '"a\nb"',
    '6"',
    ' "a"',
    '"a" ',
    '="01"',
    '"',
]
STAMPS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%S.%fZ",
    "%Y-%m-%dT%H:%M-06:00",
    "%m/%d/%Y %I:%M %p",
    "%d/%m/%y %H:%M",
    "%d.%m.%Y %H:%M CST",
    "%d-%b-%y %H:%M:%S",
    "%b %d %Y %H:%M",
]
ODD_STAMPS = ["", "2025-02-30 08:00", "2025-01-14 24:00", "2025-01-14 25:00", "2025-01-14", "1-Foo-25 1:00", "45671.5"]


def outcome(call, *arguments):
    try:
        return call(*arguments)
    except InputError as error:
        return str(error)


def made_up_text(chance):
    separator, ending = chance.choice(delimited.SEPARATORS), chance.choice(["\n", "\r\n", "\r"])
    width, oddness, form = chance.randint(2, 5), chance.choice([0, 0.02, 0.2]), chance.choice(["{}", '"{}"'])

    def line():
        count = width if chance.random() < 0.9 else chance.randint(0, 7)
        cells = (
            chance.choice(ODD) if chance.random() < oddness else form.format(chance.choice(PLAIN)) for _ in range(count)
        )
        return separator.join(cells)

    return (ending.join([f"sep={separator}", *(line() for _ in range(15))]) + chance.choice(["", ending])).encode()


@pytest.mark.parametrize("seed", range(2))
def test_splitting_in_blocks_equals_splitting_the_whole(monkeypatch, seed):
    chance, quickly, taken = random.Random(seed), splitting._Splitter.quickly, []

    def watched(splitter, block):
        taken.append(quickly(splitter, block))
        return taken[-1]

    for _ in range(ROUNDS):
        content = made_up_text(chance)
        careful = outcome(delimited.read_delimited, "a.csv", content)
        with monkeypatch.context() as patch:
            patch.setattr(delimited, "FIRST_BLOCK", 1)
            patch.setattr(delimited, "LATER_BLOCKS", chance.choice([1, 60, 1000]))
            patch.setattr(splitting._Splitter, "quickly", watched)
            fast = outcome(delimited.read_delimited, "a.csv", content)
        if isinstance(careful, str) or isinstance(fast, str):
            assert fast == careful, content
        else:
            assert_frame_equal(fast.cells, careful.cells)
            assert_frame_equal(fast.widths, careful.widths)
            assert fast.unended_row == careful.unended_row
    assert sum(rows is not None for rows in taken) > ROUNDS


@pytest.mark.parametrize("spelling", STAMPS)
def test_days_and_times_read_apart_equal_whole_stamps(read, monkeypatch, spelling):
    chance = random.Random(spelling)
    for _ in range(ROUNDS // 10):
        start = chance.choice([datetime(2025, 11, 2), datetime(2025, 3, 9), datetime(2025, 1, 31, 22)])
        step = timedelta(minutes=chance.choice([20, 600, 5000]))
        stamps = [f"{start + step * (n // 2):{spelling}}" for n in range(16)]
        if chance.random() < 0.3:
            stamps[chance.randrange(16)] = chance.choice(ODD_STAMPS)
        content = "time,tag,value\n" + "".join(f"{stamp},{'AB'[n % 2]},{n}\n" for n, stamp in enumerate(stamps))
        careful = outcome(lambda text: vars(read(text)), content)
        with monkeypatch.context() as patch:
            patch.setattr(dates, "MANY_STAMPS", 1)
            assert outcome(lambda text: vars(read(text)), content) == careful
