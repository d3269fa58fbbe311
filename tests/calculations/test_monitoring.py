"""Ranges, gaps and bypasses. Unless a test says otherwise, the line runs from 08:00 to 14:00 on January 6."""

import pytest

SHIFT = "L1,running,2025-01-06 08:00,2025-01-06 14:00\n"
ENDS = "settings: [{name: stamps, value: end}]"


@pytest.fixture
def watch(judge, logged):
    def run(monitor, values, *, start="2025-01-06 08:00", minutes=60, periods=SHIFT, setup="", **more):
        versions = [monitor] if isinstance(monitor, str) else monitor
        monitors = ", ".join(f"{{id: TT, device: OX, parameter: temperature, {keys}}}" for keys in versions)
        equipment = "sources: [{id: L1, controls: [OX]}]\ndevices: [{id: OX, type: thermal_oxidizer}]\n"
        readings = logged("TT", start, minutes, values) if values else None
        return judge(f"{equipment}monitors: [{monitors}]\n{setup}", periods=periods, readings=readings, **more)

    return run


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([2, 6, 4], []),
        ([4, 1, 1, 4], ["01-06 09:00 to 01-06 11:00"]),
        ([4, 1, 7, 4], ["01-06 09:00 to 01-06 11:00"]),
        ([4, 7], ["01-06 09:00 to 01-06 14:00"]),
        ([4, 4, 4, 4, 4, 4, 0, 0], []),
        ([4, -9999, 4], []),
    ],
    ids=["on the bounds", "low", "low then high", "until it stops", "after it stops", "a logger code"],
)
def test_a_reading_holds_until_the_next(watch, values, expected):
    assert watch("min: 2, max: 6", values).deviations("range") == expected


def test_a_reading_meets_the_range_of_its_own_day(watch):
    found = watch(["min: 2", "min: 5, from: 2025-01-07"], [4, 4, 4, 5], start="2025-01-06 22:00", periods="")
    assert found.deviations("range") == ["01-07 00:00 to 01-07 01:00"]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([1550, 1550, 1400, 1550, 1550], []),  # the means are exactly 1,500
        ([1550, 1550, 1390, 1550, 1550, 1550], ["01-06 10:00 to 01-06 13:00"]),
        ([1490, 1600, 1600], ["01-06 08:00 to 01-06 09:00"]),
        ([1900, None, None, 1490, 1600], ["01-06 11:00 to 01-06 12:00"]),
        ([1499.9, 1500.2, 1499.9], ["01-06 08:00 to 01-06 09:00"]),
    ],
    ids=["a dip that averages out", "a deeper dip", "the first hour alone", "clock hours", "no float noise"],
)
def test_a_three_hour_rolling_average(watch, values, expected):
    assert watch("min: 1500, average: 3 hr", values).deviations("range") == expected


def test_each_hour_weighs_the_same_however_many_readings_it_has(watch):
    found = watch("min: 1500, average: 3 hr", [1550, 1550, 1550, 1550, 1440], minutes=15)
    assert found.deviations("range") == ["01-06 09:00 to 01-06 10:00"]  # (1,550 + 1,440) / 2


def test_a_cold_reading_before_start_up_is_not_averaged_in(watch):
    assert watch("min: 1500, average: 3 hr", [70, 1550, 1550], start="2025-01-06 07:00").deviations("range") == []


def test_clock_hours_in_a_zone_half_an_hour_off(watch):
    found = watch("min: 1500, average: 1 hr", [1400, 1400, 1600, 1600], minutes=30, setup="timezone: America/St_Johns")
    assert found.deviations("range") == ["01-06 08:00 to 01-06 09:00"]


@pytest.mark.parametrize(
    ("values", "minutes", "expected"),
    [
        ([4] * 23, 16, []),
        ([4] * 22, 17, ["01-06 08:00 to 01-06 13:57"]),
        ([4, 4, None, *[4] * 21], 15, ["01-06 08:15 to 01-06 08:45"]),
        ([None, None, *[4] * 20], 15, ["01-06 08:00 to 01-06 08:30", "01-06 13:15 to 01-06 14:00"]),
        ([], 15, ["01-06 08:00 to 01-06 14:00"]),
    ],
    ids=["a minute's grace", "gaps that touch", "one missed", "late and early", "none at all"],
)
def test_a_reading_every_15_minutes(watch, values, minutes, expected):
    assert watch("every: 15 min", values, minutes=minutes).deviations("gap") == expected


def test_readings_marked_invalid_are_a_gap_and_not_out_of_range(watch):
    found = watch("min: 2, every: 1 hr", [4, 0, 4, 4, 4, 4], invalid="TT,2025-01-06 09:00,2025-01-06 10:00,Calibration")
    assert (found.deviations("range"), found.deviations("gap")) == ([], ["01-06 08:00 to 01-06 10:00"])


@pytest.mark.parametrize(
    ("stops", "values", "is_a_gap"),
    [("17:00", [4], False), ("17:01", [4], True), ("20:00", [4, 4], False), ("20:00", [None, 4], True)],
)
def test_each_block_of_8_operating_hours_needs_a_reading(watch, stops, values, is_a_gap):
    found = watch("every: 8 operating hours or daily", values, minutes=480, periods=SHIFT.replace("14:00", stops))
    assert found.deviations("gap") == ["01-06 00:00 to 01-07 00:00"] * is_a_gap


def test_a_night_shift_is_one_day_once_the_day_starts_in_the_morning(watch):
    night = {"start": "2025-01-06 23:00", "periods": "L1,running,2025-01-06 22:00,2025-01-07 06:00"}
    assert watch("every: daily", [4], **night).deviations("gap") == ["01-07 00:00 to 01-08 00:00"]
    assert not watch("every: daily", [4], setup="settings: [{name: day_starts, value: 06:00}]", **night).deviations(
        "gap"
    )


def test_the_day_in_progress_is_not_yet_a_gap(watch):
    assert watch("every: daily", [], as_of="2025-01-06 15:00").deviations("gap") == []


def test_nothing_at_or_after_the_as_of_instant_is_judged(watch):
    assert watch("min: 2", [4, 0], as_of="2025-01-06 09:00").deviations("range") == []
    (deviation,) = watch("min: 2", [4, 0], as_of="2025-01-06 09:30").findings.deviations
    assert deviation.ongoing


def test_each_bypass_period_is_one_deviation(watch):
    bypasses = "L1,bypass,2025-01-06 08:00,2025-01-06 09:00\nL1,bypass,2025-01-06 09:00,2025-01-06 09:30\n"
    assert watch("min: 2", [4], periods=SHIFT + bypasses + "L1,bypass,2025-01-31 20:00,").deviations("bypass") == [
        "01-06 08:00 to 01-06 09:00",
        "01-06 09:00 to 01-06 09:30",
        "01-31 20:00 to 02-01 00:00",
    ]


def test_a_monitor_without_a_range_or_a_frequency_is_pointed_out(watch):
    assert "TT has no frequency" in watch("min: 2", [4]).cautions
    assert "TT has no range" in watch("every: daily", [4]).cautions


class TestStampsThatEndTheirInterval:
    def test_a_reading_stands_for_the_interval_before_it(self, watch):
        found = watch("min: 2, every: 1 hr", [0, 4, 4, 4, 4, 4, 1], setup=ENDS)
        assert (found.deviations("range"), found.deviations("gap")) == (["01-06 13:00 to 01-06 14:00"], [])

    def test_a_fast_logger_moves_by_its_own_step_even_after_a_gap(self, watch):
        found = watch("every: 15 min", [None, *[4] * 12, *[None] * 3, *[4] * 57], minutes=5, setup=ENDS)
        assert found.deviations("gap") == ["01-06 08:55 to 01-06 09:15"]

    def test_one_extra_reading_makes_no_gap(self, watch):
        values = [4 if minute % 15 == 0 or minute == 61 else None for minute in range(361)]
        assert watch("every: 15 min", values, minutes=1, setup=ENDS).deviations("gap") == []

    def test_the_interval_in_progress_is_neither_a_gap_nor_judged(self, watch):
        found = watch("min: 2, every: 1 hr", [None, 4, 4, 0], setup=ENDS, as_of="2025-01-06 10:50")
        assert found.findings.deviations == []

    def test_an_overdue_stamp_is_a_gap(self, watch):
        found = watch("every: 1 hr", [None, 4, 4], setup=ENDS, as_of="2025-01-06 11:05")
        assert found.deviations("gap") == ["01-06 09:00 to 01-06 11:05"]

    def test_the_setting_applies_from_its_date(self, watch):
        setup = "settings: [{name: stamps, value: end, from: 2025-01-07}]"
        found = watch("min: 2", [0, 4, 4, 4, 0, 4], start="2025-01-06 22:00", periods="", setup=setup)
        assert found.deviations("range") == ["01-06 22:00 to 01-06 23:00", "01-07 01:00 to 01-07 02:00"]

    def test_daily_rounds_stay_put_even_if_a_logger_replaces_them_later(self, watch):
        found = watch(["every: daily", "every: 15 min, from: 2025-01-20"], [4], setup=ENDS)
        assert found.deviations("gap") == []

    def test_a_cems_midnight_value_belongs_to_the_month_before(self, judge, logged):
        found = judge(
            f"sources: [{{id: T1, cem: [NOx]}}]\n{ENDS}",
            periods="T1,running,2025-01-31 22:00,2025-02-01 00:00",
            readings=logged("T1 NOx", "2025-01-31 23:00", 60, [1000, 3000]),
        )
        assert found.value("NOx") == "2"
