"""The averaging settings. The oxidizer must average 1,500 over three hours."""

import pytest

MORNING = "L1,running,2025-01-06 06:00,2025-01-06 12:00"


@pytest.fixture
def failing(judge, logged):
    def run(settings, values, periods=MORNING, minutes=60, start="2025-01-06 06:00", whole=False, **more):
        setup = f"""
            sources: [{{id: L1, controls: [OX]}}]
            devices: [{{id: OX, type: thermal_oxidizer}}]
            monitors: [{{id: TT, device: OX, parameter: temperature, min: 1500, average: 3 hr, every: 1 hr}}]
            settings: [{", ".join(f"{{name: {name}, value: {value}}}" for name, value in settings.items())}]
            """
        found = judge(setup, periods=periods, readings=logged("TT", start, minutes, values), **more)
        return found if whole else found.deviations("range")

    return run


DIP_AT_8 = [1550, 1550, 1300, 1550, 1550, 1550]


def test_a_rolling_average_fails_for_three_hours_after_a_dip(failing):
    assert failing({}, DIP_AT_8) == ["01-06 08:00 to 01-06 11:00"]


def test_a_block_fails_as_a_whole(failing):
    assert failing({"averaging": "block"}, DIP_AT_8) == ["01-06 06:00 to 01-06 09:00"]


def test_a_block_in_progress_waits(failing):
    assert failing({"averaging": "block"}, [1300, 1300], as_of="2025-01-06 08:30") == []


def test_blocks_follow_the_wall_clock_when_it_changes(failing):
    # 02:00 does not exist on March 9, so the first block has two hours.
    night = {"periods": "L1,running,2025-03-09 00:00,2025-03-09 06:00", "start": "2025-03-09 00:00"}
    values = [1300, 1550, None, 1550, 1550, 1550]
    assert failing({"averaging": "block"}, values, as_of="2025-04-01", **night) == ["03-09 00:00 to 03-09 03:00"]


TWO_RUNS = "L1,running,2025-01-06 06:00,2025-01-06 08:00\nL1,running,2025-01-06 12:00,2025-01-06 14:00"
COLD_BEFORE_THE_BREAK = [1550, 1300, None, None, None, None, 1550, 1550]


def test_clock_hours_forget_what_came_before_a_break(failing):
    assert failing({}, COLD_BEFORE_THE_BREAK, TWO_RUNS) == ["01-06 07:00 to 01-06 08:00"]


def test_operating_hours_reach_across_a_break(failing):
    found = failing({"averaging_hours": "operating"}, COLD_BEFORE_THE_BREAK, TWO_RUNS)
    assert found == ["01-06 07:00 to 01-06 08:00", "01-06 12:00 to 01-06 14:00"]


def test_a_block_of_operating_hours(failing):
    found = failing({"averaging_hours": "operating", "averaging": "block"}, COLD_BEFORE_THE_BREAK, TWO_RUNS)
    assert found == ["01-06 06:00 to 01-06 13:00"]


def test_an_average_with_too_few_hours_is_not_judged_and_not_met(failing):
    cold_start = [1450, 1600, 1600, 1600, 1600, 1600]
    assert failing({}, cold_start) == ["01-06 06:00 to 01-06 07:00"]
    found = failing({"minimum_valid_hours": 2}, cold_start, whole=True)
    assert found.deviations("range") == []
    assert "no valid average for 1 running hours" in found.cautions
    assert {c.condition: c.status for c in found.findings.conditions}["Operating range"] == "missing"


@pytest.mark.parametrize(
    ("ran_until", "values", "deviations"),
    [("07:00", [1300, 1300, 1300, 1300], 1), ("07:00", [1300, None, 1300, 1300], 0), ("06:30", [1300, 1300], 1)],
)
def test_an_hour_needs_a_reading_in_each_quarter_that_ran(failing, ran_until, values, deviations):
    periods = f"L1,running,2025-01-06 06:00,2025-01-06 {ran_until}"
    assert len(failing({"quarter_hours": "required"}, values, periods, minutes=15)) == deviations


@pytest.mark.parametrize("settings", [{"averaging": "block"}, {"averaging_hours": "operating", "averaging": "block"}])
def test_no_reading_while_running_is_a_gap_and_no_average(failing, settings):
    found = failing(settings, [1550], start="2025-01-05 06:00", whole=True)
    assert (found.deviations("range"), found.deviations("gap")) == ([], ["01-06 06:00 to 01-06 12:00"])


def test_one_warm_reading_does_not_pass_for_a_full_hour(failing):
    # Counted as an hour, the lone 1,900 would lift the mean of the first two hours to 1,650.
    values = [1900, None, None, None, 1400, 1400, 1400, 1400]
    two_hours = {"periods": "L1,running,2025-01-06 06:00,2025-01-06 08:00", "minutes": 15, "whole": True}
    found = failing({"quarter_hours": "required"}, values, **two_hours)
    (deviation,) = found.findings.deviations
    assert found.deviations("range") == ["01-06 07:00 to 01-06 08:00"]
    assert "reaching 1,400.0" in deviation.description
    assert "no valid average for 1 running hours" in found.cautions


def test_without_that_setting_a_thin_hour_is_a_gap_and_its_range_is_not_met(judge, logged):
    setup = """
        sources: [{id: L1, controls: [OX]}]
        devices: [{id: OX, type: thermal_oxidizer}]
        monitors: [{id: TT, device: OX, parameter: temperature, min: 1500, average: 3 hr, every: 15 min}]
        """
    log = logged("TT", "2025-01-06 06:00", 15, [1900, None, None, None, *[1550] * 20])
    found = judge(setup, periods=MORNING, readings=log)
    assert found.deviations("gap") == ["01-06 06:00 to 01-06 07:00"]
    assert {c.condition: c.status for c in found.findings.conditions}["Operating range"] == "missing"
