from datetime import datetime

import pytest

from calculations.clock import Clock
from calculations.readers.containers import read_tables
from calculations.readers.logs import read_log
from calculations.readers.options import ReadOptions


def log_of(header, *rows):
    return (f"time,{header}\n" + "".join(f"2025-01-14 08:{n:02},{row}\n" for n, row in enumerate(rows))).encode()


def channels_of(content, status_words=True):
    (table,) = read_tables("log.csv", content)
    channels, _ = read_log(table, ReadOptions(Clock.parse("UTC"), status_words=status_words))
    return {c.name: (c.readings["value"].to_list(), c.is_status) for c in channels}


@pytest.mark.parametrize("header", ["Dryer", "Dryer status", "Run status", "Status", "Run flag"])
@pytest.mark.parametrize(
    "cells",
    [
        "ON off",
        "Running STOPPED",
        "run Stop",
        "TRUE False",
        "Yes No",
        "Open Closed",
        "1 OFF",
        "on 0.0",
        "Y N",
        "Open Off",
        "Bypass No",
    ],
)
def test_words_are_1_and_0(header, cells):
    on, off = cells.split()
    content = log_of(f"A,{header}", f"7,{on}", f"8,{off}")
    assert channels_of(content) == {"A": ([7, 8], False), header: ([1, 0], True)}


def test_words_are_no_readings_unless_asked_for():
    content = log_of("A,Fan,Dryer status", "7,ON,ON", "8,OFF,OFF")
    assert channels_of(content, status_words=False) == {"A": ([7, 8], False), "Fan": ([], False)}


def test_other_words_and_codes_are_invalid_and_spare_the_other_columns():
    content = log_of("A,Dryer status", "1,ON", "2,Bad", "3,I/O Timeout", "4,-999", "5,Open", "6,OFF")
    assert channels_of(content) == {"A": ([1, 2, 3, 4, 5, 6], False), "Dryer status": ([1, 0], True)}


@pytest.mark.parametrize(("cells", "values"), [("1 OFF 2", [1, 2]), ("High Low", []), ("0 1", [0, 1])])
def test_what_is_no_status(cells, values):
    assert channels_of(log_of("A", *cells.split())) == {"A": (values, False)}


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("Valid", "Yes", "No"),
        ("Quality", "True", "False"),
        ("QC flag", "Yes", "No"),
        ("Status", "Good", "Bad"),
        ("Status", "Run", "Fault"),
        ("Analyzer status", "Run", "Cal"),
        ("A status", "Run", "Fault"),
        ("A flag", "N", "C"),
    ],
)
def test_a_flag_still_rules_out_readings(header, good, bad):
    assert channels_of(log_of(f"A,{header}", f"7,{good}", f"0,{bad}"))["A"] == ([7], False)


def test_a_status_has_a_quality_too():
    content = log_of("A,Fan status,Quality", "7,ON,Good", "8,OFF,Bad")
    assert channels_of(content) == {"A": ([7], False), "Fan status": ([1], True)}


def test_each_tag_of_a_long_log_is_judged_alone():
    content = log_of("tag,value", "Fan,ON", "A,1500", "Fan,OFF", "A,OFF")
    assert channels_of(content) == {"Fan": ([1, 0], True), "A": ([1500], False)}


def test_a_spreadsheets_booleans(xlsx):
    rows = [["Time", "Fan"], [datetime(2025, 1, 14, 8), True], [datetime(2025, 1, 14, 9), False]]
    assert channels_of(xlsx(Log=rows)) == {"Fan": ([1, 0], True)}


@pytest.mark.parametrize("time", [b"", b"later"])
def test_a_status_without_its_time_is_refused(refused, time):
    content = log_of("Fan", "OFF", "ON", "OFF").replace(b"2025-01-14 08:01", time)
    assert "row 3, time" in refused(channels_of, content)
