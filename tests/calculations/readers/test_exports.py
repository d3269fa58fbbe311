"""Made-up files in the shapes that historians, PLC loggers and people give them."""

import pytest

EIGHT = "2025-01-14 08:00-06:00"
# Each has one good reading of TT-1, 1512.5 at eight, and then one that is not good.
FLAGGED = {
    "letters beside milliseconds": ";Date,Time,Millitm,Tagname,Value,Status,Marker\n"
    "01/14/2025,08:00:00,123,TT-1,1512.5,,B\n01/14/2025,08:01:00,125,TT-1,0,E,\n",
    "numbered statuses": "Date,Time,Millitm,TT-1,Sts_00\n01/14/2025,08:00:00,1,1512.5,\n01/14/2025,08:01:00,2,0,S\n",
    "panel": '"VarName";"TimeString";"VarValue";"Validity"\n'
    '"TT-1";"14.01.2025 08:00:00";1512,5;1\n"TT-1";"14.01.2025 08:01:00";0;0\n',
    "questionable": "Tag,Timestamp,Value,Questionable\n"
    "TT-1,14-Jan-25 08:00:00,1512.5,False\nTT-1,14-Jan-25 08:01:00,0,True\n",
    "good": "Name,Timestamp,Value,Good\n"
    "TT-1,2025-01-14T14:00:00.0000000Z,1512.5,True\nTT-1,2025-01-14T14:01Z,248,False\n",
    "two qualities": "DateTime,TagName,Value,Quality,QualityDetail,OPCQuality\n"
    "2025-01-14 08:00,TT-1,1512.5,0,192,192\n2025-01-14 08:01,TT-1,3,16,64,64\n",
    "status code": "SourceTimestamp,DisplayName,Value,StatusCode\n"
    "2025-01-14T14:00:00Z,TT-1,1512.5,Good\n2025-01-14T14:01:00Z,TT-1,0,BadSensorFailure\n",
    "valid": "time,TT-1,Valid\n2025-01-14 08:00,1512.5,1\n2025-01-14 08:01,0,0\n",
    "calibration letter": "time,TT-1,TT-1 flag\n2025-01-14 08:00,1512.5,H\n2025-01-14 08:01,0,C\n",
    "sensor fault": "time,TT-1,Status\n2025-01-14 08:00,1512.5,OK\n2025-01-14 08:01,0,Sensor Fault\n",
    "quality first": "time,Quality TT-1,Quality B,TT-1,B\n"
    "2025-01-14 08:00,Good,Bad,1512.5,1\n2025-01-14 08:01,Bad,Good,0,1\n",
    "Q": "time,TT-1,TT-1 Q\n2025-01-14 08:00,1512.5,Good\n2025-01-14 08:01,0,Bad\n",
    "full register": "time,TT-1\n2025-01-14 08:00,1512.5\n2025-01-14 08:01,32767\n2025-01-14 08:02,9999\n",
    "full counter": "time,TT-1\n2025-01-14 08:00,1512.5\n2025-01-14 08:01,2147483647\n2025-01-14 08:02,-99.9\n",
    "more nines": "time,TT-1\n2025-01-14 08:00,1512.5\n2025-01-14 08:01,-999.999\n2025-01-14 08:02,-99999.9\n",
    "state": "Time,Tag,Value,State\n2025-01-14 08:00,TT-1,1512.5,Good\n2025-01-14 08:01,TT-1,1600,Bad\n",
    "status before value": "Time,Reading No,Tag,Value Status,Value\n"
    "2025-01-14 08:00,1,TT-1,Good,1512.5\n2025-01-14 08:01,2,TT-1,Bad,1600\n",
    "integrity": "t_stamp,tagpath,floatvalue,dataintegrity\n"
    "2025-01-14 08:00,TT-1,1512.5,192\n2025-01-14 08:01,TT-1,1600,0\n",
    "fields": "_time,_measurement,_field,_value\n2025-01-14T14:00Z,rto,TT-1,1512.5\n2025-01-14T14:01Z,rto,TT-1,NaN\n",
    "overridden": "time,TT-1,Quality\n2025-01-14 08:00,1512.5,Good\n2025-01-14 08:01,1600,Good_LocalOverride\n",
    **{
        word: f"time,TT-1,Status\n2025-01-14 08:00,1512.5,Fail\n2025-01-14 08:01,1600,{word}\n"
        for word in ("Sensor Open", "Frozen", "Substituted", "Span", "Simulated")
    },
    "day's average": "Date,Time,TT-1\n1/14/25,08:00,1512.5\n1/14/25,Average,1512.5\n1/15/25,,\n",
}


@pytest.mark.parametrize("form", FLAGGED)
def test_only_the_good_reading_counts(read, form):
    log = read(FLAGGED[form])
    assert (log.values["TT-1"], log.times["TT-1"]) == ([1512.5], [EIGHT])


def test_a_full_scale_among_its_like_is_a_reading(read):
    assert read("time,Flow\n2025-01-14 08:00,10020\n2025-01-14 08:01,9999\n").values == {"Flow": [10020, 9999]}


def test_an_ignored_flag_rules_nothing_out(read):
    assert read("time,A,Quality\n2025-01-14 08:00,7,3\n", ignore=("quality",)).values == {"A": [7]}


@pytest.mark.parametrize(
    "heading_and_time",
    [
        "t_stamp,TT-1\n1736886600000",
        "t_stamp,TT-1\nTue Jan 14 14:30:00 CST 2025",
        "time,TT-1\n14:30:00 01/14/2025",
        "time,TT-1\n01/14/2025 14:30:00:123",
        "time,TT-1\nDT#2025-01-14-14:30:00",
        "time,TT-1\n'2025-01-14 14:30",
        "Date,Time,TT-1\n1/14/25,2:30p",
        "Date,Time,TT-1\n20250114,143000",
        "Date,Time,TT-1\n1/14/2025 12:00:00 AM,14:30",
        "Date,Hour,Minute,TT-1\n2025-01-14,14,30",
        "Year,Month,Day,Hour,Min,Sec,TT-1\n2025,1,14,14,30,0",
        "End time,Start time,TT-1\n2025-01-14 15:30,2025-01-14 14:30",
        "Date: 1/14/2025\nTime,TT-1\n14:30",
        "Date,1/14/2025\nTime,TT-1\n2:30 PM",
    ],
)
def test_forms_of_a_time(read, heading_and_time):
    assert read(f"{heading_and_time},1500\n").times == {"TT-1": ["2025-01-14 14:30-06:00"]}


def test_each_day_of_a_round_sheet_has_its_date_above_it(read):
    log = read("Date:,1/14/25\nTime,A1\n08:00,1\n\nDate:,1/15/25\nTime,A1\n07:00,2\n")
    assert log.times == {"A1": [EIGHT, "2025-01-15 07:00-06:00"]}


@pytest.mark.parametrize("times", ["8:00 11:00 2:00 5:00", "22:00 23:00 00:00 01:00"])
def test_a_round_sheet_that_runs_past_noon_or_midnight_unsaid_is_refused(read, refused, times):
    content = "Date,Time,A\n" + "".join(f"1/14/25,{time},1\n" for time in times.split())
    assert "row 4, Date: " in refused(read, content)


def test_a_late_entry_is_put_in_its_place(read):
    assert read("Date,Time,A\n1/14/25,8:00,1\n1/14/25,16:00,3\n1/14/25,12:00,2\n").values == {"A": [1, 2, 3]}


@pytest.mark.parametrize("heading", ["HE", "Hour"])
def test_hours_up_to_24_point_to_the_setting(read, heading):
    log = read(f"Date,{heading},A\n2025-01-31,23,1\n2025-01-31,24,2\n")
    assert log.times == {"A": ["2025-01-31 23:00-06:00", "2025-02-01 00:00-06:00"]}
    assert "stamps must be end" in log.notes


def test_a_heading_settles_the_date_order_unless_the_dates_deny_it(read):
    assert read("Date (dd/mm/yyyy),A\n01/02/2025,1\n").times["A"] == ["2025-02-01 00:00-06:00"]
    assert read("Date (dd/mm/yyyy),A\n01/14/2025,1\n").times["A"] == ["2025-01-14 00:00-06:00"]


@pytest.mark.parametrize(
    ("content", "time"),
    [
        ("Oxidizer log (UTC)\ntime,TT-1\n{},1\n", "08:00+00:00"),
        ("UTC offset,-07:00\ntime,TT-1\n{},1\n", "08:00-07:00"),
        ("Time (-07:00),TT-1\n{},1\n", "08:00-07:00"),
        ("Time (ET),TT-1\n{},1\n", "08:00-04:00"),
        ("Time (LST),TT-1\n{},1\n", "08:00-06:00"),
        ("Time (Eastern Standard Time),TT-1\n{},1\n", "08:00-05:00"),
        ("time,TT-1\n{},1\nAll times are UTC\n", "08:00+00:00"),
        ("time,Time zone,TT-1\n{},America/Denver,1\n", "08:00-06:00"),
        ("time,UTC offset,TT-1\n{},-4,1\n", "07:00-05:00"),
    ],
)
def test_where_a_zone_is_stated(read, content, time):
    assert read(content.format("2025-07-14 08:00")).times == {"TT-1": [f"2025-07-14 {time}"]}


def test_a_column_of_unknown_zones_is_refused(read, refused):
    assert 'row 2, TZ: "plant"' in refused(read, "time,TZ,A\n2025-07-14 08:00,plant,1\n")


def test_overlapping_exports_joined_across_the_autumn_hour(read):
    rows = [f"2025-11-02 {time},{n}\n" for n, time in enumerate(["00:30", "01:00", "01:30", "01:00", "01:30", "02:00"])]
    assert read("".join(["time,A\n", *rows[:3], *rows])).values == {"A": [0, 1, 2, 3, 4, 5]}


@pytest.mark.parametrize(
    "content",
    [
        "Units,degC\nTime,TT-1\n2025-01-14 08:00,815\n",
        "Time,TT-1,Unit\n2025-01-14 08:00,815,°C\n",
        "Tag,TT-1\nTime,Chamber\n,°C\n2025-01-14 08:00,815\n",
        "Time,TT-1 (°C),TT-1 (°C)\n,Value,Quality\n2025-01-14 08:00,815,Good\n",
        "Time,Instrument,Average,UnitsAbbreviation\n2025-01-14 08:00,TT-1,815,°C\n",
        "Equipment,Start time,TT-1 (°C)\nOX1,2025-01-14 08:00,815\n",
    ],
)
def test_where_a_unit_is_stated(load, content):
    assert load(content).records.series["TT-1"]["value"].to_list() == [1499]


@pytest.mark.parametrize(("header", "tag"), [("Unit,Temp", ""), ("Device,Parameter,Value", "Temp,")])
def test_two_devices_in_one_file_stay_apart(read, header, tag):
    log = read(f"time,{header}\n2025-01-14 08:00,RTO1,{tag}1500\n2025-01-14 08:01,RTO2,{tag}900\n")
    assert log.values == {"RTO1 Temp": [1500], "RTO2 Temp": [900]}


def test_columns_separated_by_spaces_are_refused(read, refused):
    assert "row 2: The time and the values are all in one cell" in refused(read, "time  A\n2025-01-14 08:00  1.5\n")


@pytest.mark.parametrize(
    "heading", ["Time (Z)", "Time Zulu", "Exported in UTC\nTime", "TZ: UTC\nTime", "Time base,UTC\nTime"]
)
def test_other_ways_to_say_utc(read, heading):
    assert read(f"{heading},TT-1\n2025-01-14 14:00,1\n").times == {"TT-1": ["2025-01-14 14:00+00:00"]}


def test_the_zone_of_a_time_of_printing_is_only_pointed_out(read):
    log = read("Printed 2025-02-01 09:00 UTC\nTime,TT-1\n2025-01-14 08:00,1\n")
    assert log.times == {"TT-1": [EIGHT]}
    assert "is not taken for the zone" in log.notes


@pytest.mark.parametrize(
    ("heading", "cells", "time"),
    [
        ("Date,Time Checked", "1/14/25,1430", "14:30"),
        ("Date,Time", "1/14/25,1430 hrs", "14:30"),
        ("Date,Time", "1/14/25,14h30", "14:30"),
        ("Date,HHMM", "1/14/25,1430", "14:30"),
        ("Time", "45671.3333", "08:00"),
        ("Date,Time", "1/14/25,Noon", "12:00"),
        ("Date Entered,Date Read", "1/20/25,1/14/25", "00:00"),
        ("Received,Measured", "2025-01-20 09:00,2025-01-14 14:30", "14:30"),
    ],
)
def test_the_time_is_that_of_the_reading(read, heading, cells, time):
    assert read(f"{heading},TT-1\n{cells},1500\n").times == {"TT-1": [f"2025-01-14 {time}-06:00"]}


@pytest.mark.parametrize(
    ("content", "says"),
    [
        ("Date,Shift,TT-1\n1/14/25,06:00-12:00,1500\n", '"1/14/25 06:00 to 12:00" is not a date'),
        ("Time,TT-1\n2025-01-14 06:00-14:00,1500\n", "is a span of time"),
        ("Time,TT-1\n1736863200000,1500\n1.73686E+12,1500\n", '"1.73686E+12" is not a date'),
        ("Date,TT-1,Date,PDI-2\n1/14/25,1500,1/15/25,3\n", "row 2, Date: A second column of times"),
        ("Date,Time,TT-1\n1/14/25,08:00,1500\nsame,16:00,1400\n", 'row 3, Date: "same 16:00"'),
    ],
)
def test_a_reading_is_neither_moved_nor_dropped_for_its_date(read, refused, content, says):
    assert says in refused(read, content)


@pytest.mark.parametrize(
    ("first", "second", "says"),
    [
        ("TT-1", "TT-10", "of something else"),
        ("Tag,TT-1", "Tag,TT-10", "of something else"),
        ("Unit: Kiln", "Unit: Dryer", "of something else"),
        ("Trend of RTO1", "Trend of RTO2", "of something else"),
        ("Times in UTC", "Times in CST", "time zone changes"),
    ],
)
def test_a_second_block_under_another_title_is_refused(read, refused, first, second, says):
    blocks = "{}\nTime,Value\n2025-01-14 08:00,1500\n{}\nTime,Value\n2025-01-14 08:15,900\n"
    assert says in refused(read, blocks.format(first, second))
    assert list(read(blocks.format(first, first)).values.values()) == [[1500, 900]]


def test_pages_of_one_report_are_one_log(read):
    page = "RTO1 page {0}\nTime,A1\n2025-01-14 08:0{0},{0}\n"
    assert read(page.format(1) + page.format(2)).values == {"A1": [1, 2]}


def test_last_years_number_in_january_is_pointed_out(read):
    assert "both sides: row 3" in read("Date,A\n12/31/24,1\n1/1/24,2\n1/2/25,3\n").notes


def test_a_status_in_a_historians_own_numbers_is_refused_unless_ignored(read, refused):
    content = "Time,Tag,Value,Status\n2025-01-14 08:00,A,7,0\n2025-01-14 08:01,A,0,248\n"
    assert 'row 3, Status: The status changes to "248"' in refused(read, content)
    assert read(content, ignore=("status",)).values == {"A": [7, 0]}
    assert "row 3, A status: " in refused(read, "Time,A,A status\n2025-01-14 08:00,7,0\n2025-01-14 08:01,0,248\n")
