"""Method A: pounds in each hour from a continuous emission monitor."""

import pytest

TURBINE = "sources: [{id: T1, cem: [NOx]}]\n"
FACTOR = "factors: [{source: T1, item: gas, pollutant: NOx, value: 100 lb/MMcf, basis: published}]\n"
TEN_HOURS = "T1,running,2025-01-06 08:00,2025-01-06 18:00\n"
TWO_MISSING = [200, 200, None, None, 200, 200, 200, 200, 200, 200]


@pytest.fixture
def turbine(judge, logged):
    def run(pounds, setup=TURBINE, periods=TEN_HOURS, **more):
        return judge(setup, periods=periods, readings=logged("T1 NOx", "2025-01-06 08:00", 60, pounds), **more)

    return run


def epa_file(rows):
    """Every hour of January is idle, except those given by day and hour. None leaves an hour out."""
    hours = {(day, hour): "0," for day in range(1, 32) for hour in range(24)} | rows
    lines = (f"1,T1,2025-01-{day:02},{hour},{cells}" for (day, hour), cells in hours.items() if cells)
    return "\n".join(["Facility ID,Unit ID,Date,Hour,Operating Time,NOx Mass (lbs)", *lines])


def test_hours_add_up_and_replace_the_factors(turbine):
    assert turbine([200] * 10, TURBINE + FACTOR, quantities="2025-01,T1,gas,999,MMcf").value("NOx") == "1"


def test_a_cem_earns_no_control_credit(turbine):
    setup = (
        "sources: [{id: T1, cem: [NOx], controls: [SCR]}]\ndevices: [{id: SCR, type: other, efficiency: {NOx: 90 %}}]"
    )
    assert turbine([200] * 10, setup).value("NOx") == "1"


def test_at_90_percent_availability_a_missing_hour_is_the_mean_of_its_neighbors(turbine):
    assert turbine([100, None, 300, *[200] * 7]).value("NOx") == "1"


def test_a_missing_last_hour_has_no_neighbor_to_lean_on(turbine):
    assert turbine([200] * 9).at_least("NOx") == "0.9"


def test_below_90_percent_missing_hours_fall_to_the_factor(turbine):
    found = turbine(TWO_MISSING, TURBINE + FACTOR, quantities="2025-01,T1,gas,50,MMcf")
    assert found.value("NOx") == "1.3"  # 1,600 lb measured, and 2 hours in 10 of 5,000 lb


@pytest.mark.parametrize(("factor", "rows"), [("", ""), (FACTOR, ""), (FACTOR, "2025-01,T1,gas,0,MMcf")])
def test_below_90_percent_with_nothing_to_fall_to_is_incomplete(turbine, factor, rows):
    assert turbine(TWO_MISSING, TURBINE + factor, quantities=rows).at_least("NOx") == "0.8"


def test_an_hour_marked_invalid_is_missing(turbine):
    assert turbine([200] * 10, invalid="T1 NOx,2025-01-06 10:00,2025-01-06 12:00,Audit").at_least("NOx") == "0.8"


def test_without_periods_every_hour_is_needed(turbine):
    assert "734 of 744 hours" in turbine([200] * 10, periods="").result("NOx").missing[0]


def test_a_month_with_no_record_at_all_is_zero_only_if_the_source_is_recorded_as_stopped(turbine):
    assert turbine([200] * 10, as_of="2025-03-01").at_least("NOx", "2025-02") == "0"
    stopped = TEN_HOURS + "T1,stopped,2025-01-06 18:00,"
    assert turbine([200] * 10, periods=stopped, as_of="2025-03-01").value("NOx", "2025-02") == "0"


def test_mass_measured_after_a_sources_last_day_still_counts(turbine):
    assert turbine([200] * 10, "sources: [{id: T1, cem: [NOx], to: 2024-12-31}]", periods="").value("NOx") == "1"


def test_epas_mass_already_includes_operating_time_and_idle_hours_are_zero(judge):
    assert judge(TURBINE, readings=epa_file({(6, 8): "0.5,1000", (6, 9): "1,3000"})).value("NOx") == "2"


@pytest.mark.parametrize("hour", [None, "1,"], ids=["no row", "ran without a mass"])
def test_a_hole_in_epas_file_is_not_filled(judge, hour):
    assert judge(TURBINE, readings=epa_file({(6, 8): "1,1000", (6, 9): hour})).at_least("NOx") == "0.5"


def test_epas_hours_stay_put_when_the_facilitys_stamps_end_their_intervals(judge):
    setup = TURBINE + "settings: [{name: stamps, value: end}]"
    assert judge(setup, readings=epa_file({(1, 0): "1,2000"})).value("NOx") == "1"
