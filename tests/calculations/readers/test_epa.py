from datetime import UTC, datetime

import pytest

OLD = """\
"STATE","FACILITY_NAME","ORISPL_CODE","UNITID","OP_DATE","OP_HOUR","OP_TIME","NOX_MASS (lbs)","UNIT_ID"
"ID","Example, LLC","42","001","07-02-2025","0",".5","27.675","4071"
"ID","Example, LLC","42","001","07-02-2025","1","0","","4071"
"ID","Example, LLC","42","001","07-02-2025","2","1","","4071"
"""
CURRENT = """\
State,Facility ID,unit_id,Unit ID,Date,Hour,Operating Time,NOx Mass Measure Indicator,NOx Mass (lbs)
ID,42,4071,1,2025-07-02,0,0.5,Measured,27.675
ID,42,4071,1,2025-07-02,1,0,,
ID,42,4071,1,2025-07-02,2,1,,
"""
STATE = CURRENT + "ID,7,4072,1,2025-07-02,0,1,Measured,99\n"


@pytest.mark.parametrize("content", [OLD, CURRENT], ids=["old", "current"])
def test_hours_are_standard_time_and_only_an_idle_hour_is_zero(load, content):
    series = load(content).records.series
    hours = [datetime(2025, 7, 2, hour, tzinfo=UTC) for hour in (6, 7)]
    assert series["001 NOx"].rows() == list(zip(hours, [27.675, 0], strict=True))
    assert series["001 operating time"]["value"].to_list() == [0.5, 0, 1]


def test_the_hour_that_clocks_skip_exists_in_epas_files(read):
    log = read(CURRENT.replace("2025-07-02", "2025-03-09"))
    assert log.times["42 1 operating time"][2] == "2025-03-09 02:00-06:00"


def test_a_states_file_needs_the_facilitys_id(load, refused):
    assert load(STATE, more="epa_facility_id: 7").records.series["001 NOx"]["value"].to_list() == [99]
    assert "It holds 2 plants: 42 and 7" in refused(load, STATE)
    assert "no rows for EPA facility 8" in refused(load, STATE, more="epa_facility_id: 8")


def test_other_units_and_footers_are_named(load):
    notes = "\n".join(load(CURRENT + "ID,42,4073,2,2025-07-02,0,1,Measured,5\nTotal,,,,,,2.5,,32.675\n").notes)
    assert "Unit 2 counts in no total" in notes
    assert "row 6" in notes


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (CURRENT.replace("27.675", "-1"), 'row 2, NOx Mass (lbs): "-1" is not a mass'),
        (CURRENT.replace(",2,1,,", ",24,1,,"), 'row 4, Hour: "24" is not an hour'),
        (CURRENT.replace(",0.5,", ",30,"), 'row 2, Operating Time: "30" is not a fraction'),
        (CURRENT.replace("27.675", "1,027.675"), "row 2: The row has more cells"),
        (CURRENT.replace(",Hour", ",Quarter"), "has no column for the hour"),
        (CURRENT + "ID,42,4071,1,2025-07-02,0,0.5,Measured,30\n", "two values"),
        (CURRENT + OLD, "row 5: The columns change here"),
        (OLD + '"ID","Example, LLC","42","001","07-02-2025","3","1",2', "row 5: The file stops"),
        (CURRENT.splitlines()[0], "row 1: It has a header, but no hours"),
    ],
    ids=range(9),
)
def test_an_edited_file_is_refused(load, refused, content, says):
    assert says in refused(load, content)


def test_a_unit_id_that_a_program_wrote_as_a_decimal(load):
    assert load(CURRENT.replace(",4071,1,", ",4071,1.0,")).records.series["001 NOx"]["value"].to_list() == [27.675, 0]
