import pytest

from calculations.clock import Clock


def log_of(*stamps, header="time"):
    return f"{header},A\n" + "".join(f"{stamp},{number}\n" for number, stamp in enumerate(stamps))


@pytest.mark.parametrize(
    "stamp",
    [
        "2025-01-14T14:30:00.000",
        "1/14/25 2:30 PM",
        "14.01.2025 14.30",
        "14-Jan-25 14:30:00",
        '"Tuesday, January 14th, 2025 at 2:30 p.m."',
        "20250114 1430",
        "45671.6041666667",
        "1736886600",
        "2025-01-14T20:30Z",
        "2025-01-14 15:30-05:00",
        "2025-01-14 15:30 EST",
    ],
)
def test_spellings(read, stamp):
    assert read(log_of(stamp)).times["A"] == ["2025-01-14 14:30-06:00"]


@pytest.mark.parametrize(
    ("header", "stamp", "time"),
    [
        ("Date,Time", "1/14/2025,12:05 AM", "2025-01-14 00:05"),
        ("Date,Time", "1/14/2025,12:05 PM", "2025-01-14 12:05"),
        ("Date,Time", "1/31/2025,24:00", "2025-02-01 00:00"),
        ("Date,Time", "45671,0.75", "2025-01-14 18:00"),
        ("Date,Hour", "2025-01-14,7", "2025-01-14 07:00"),
        ("Date,Time,AM/PM", "1/14/2025,4:00,PM", "2025-01-14 16:00"),
        ("Date,Time,Shift", "1/14/2025,1:00,PM", "2025-01-14 01:00"),
        ("Timestamp,Time zone", "2025-01-14 16:00,UTC", "2025-01-14 10:00"),
    ],
)
def test_a_time_in_several_columns(read, header, stamp, time):
    assert read(log_of(stamp, header=header)).times == {"A": [f"{time}-06:00"]}


def test_hour_ending_stamps_point_to_the_setting(read):
    assert "stamps must be end" in read(log_of("2025-01-31,24", header="Date,Hour Ending")).notes


@pytest.mark.parametrize("stamp", ["2025-02-30 08:00", "2025-01-14 24:30", "2025-01-14 13:00 AM", "0025-01-14 08:00"])
def test_an_impossible_time_is_refused(read, refused, stamp):
    assert f'row 3, time: "{stamp}" is not a date' in refused(read, log_of("2025-01-14 07:00", stamp))


def test_times_that_cannot_be_read_do_not_become_midnight(read, refused):
    assert '"2025-01-14 lunch" is not a date' in refused(read, log_of("2025-01-14,lunch", header="Date,Time"))


def test_a_span_of_hours_is_not_an_offset(read, refused):
    stamps = (f"2025-01-14 0{hour}:00-0{hour + 1}:00" for hour in (6, 7, 8))
    assert "row 2, time: " in refused(read, log_of(*stamps))


def test_the_whole_file_decides_day_and_month(read):
    log = read(log_of("03/04/2025 08:00", "13/04/2025 08:00"))
    assert (log.times["A"][0], log.notes) == ("2025-04-03 08:00-05:00", "")


def test_an_assumed_order_is_said_and_can_be_changed(read):
    assert '"03/04/2025 08:00" is March 4, 2025' in read(log_of("03/04/2025 08:00")).notes
    assert read(log_of("03/04/2025 08:00"), date_order="dmy").times["A"] == ["2025-04-03 08:00-05:00"]


def test_running_through_midnight_shows_the_order(read):
    assert read(log_of("03/04/2025 23:45", "04/04/2025 00:00")).times["A"][0] == "2025-04-03 23:45-05:00"


def test_two_orders_in_one_file_are_refused(read, refused):
    assert "row 3" in refused(read, log_of("01/14/2025 08:00", "15/01/2025 08:00"))


@pytest.mark.parametrize(
    ("heading", "offset"),
    [
        ("time", "-05:00"),
        ("Time (UTC)", "+00:00"),
        ("DateTimeUTC", "+00:00"),
        ("time_utc", "+00:00"),
        ('"Date Time, GMT-04:00"', "-04:00"),
        ("Time (CST)", "-06:00"),
        ("Time (EST/EDT)", "-04:00"),
        ("Time zone: America/Denver\ntime", "-06:00"),
        ("Time zone: (UTC-08:00) Pacific Time (US & Canada)\ntime", "-07:00"),
        ("All times are UTC\ntime", "+00:00"),
    ],
)
def test_a_zone_in_the_heading(read, heading, offset):
    assert read(log_of("2025-07-14 08:00", header=heading)).times["A"] == [f"2025-07-14 08:00{offset}"]


def test_an_unknown_zone_is_said(read):
    assert "names no known time zone" in read(log_of("2025-07-14 08:00", header="Time zone: plant\ntime")).notes


def test_a_given_zone_overrides_the_headers(read):
    log = read(log_of("2025-07-14 08:00", header="Time (UTC)"), timezone=Clock.parse("UTC-06:00"))
    assert log.times["A"] == ["2025-07-14 08:00-06:00"]


def test_the_skipped_spring_hour_is_refused(read, refused):
    message = refused(read, log_of("2025-03-09 01:30", "2025-03-09 02:30"))
    assert "row 3" in message
    assert "standard time. If so, set the time zone to UTC-06:00" in message


def test_a_copied_row_in_the_autumn_hour_is_no_second_reading(read):
    log = read("time,A\n2025-11-02 01:15,1\n2025-11-02 01:15,1\n2025-11-02 01:30,2\n")
    assert log.times["A"] == ["2025-11-02 01:15-05:00", "2025-11-02 01:30-05:00"]


NIGHTS = {
    "half-hourly": ["00:30-05:00", "01:00-05:00", "01:30-05:00", "01:00-06:00", "01:30-06:00", "02:00-06:00"],
    "hourly": ["00:00-05:00", "01:00-05:00", "01:00-06:00", "02:00-06:00"],
    "uneven": ["00:50-05:00", "01:40-05:00", "01:10-06:00", "02:05-06:00"],
}


@pytest.mark.parametrize("night", NIGHTS)
@pytest.mark.parametrize("form", ["wide", "long by time", "long by tag"])
@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
def test_the_autumn_hour_is_two_hours(read, night, form, step):
    times = [f"2025-11-02 {time}" for time in NIGHTS[night]]
    readings = [(time[:16], number) for number, time in enumerate(times)][::step]
    rows = {
        "wide": ["time,A,B", *(f"{time},{n},{n}" for time, n in readings)],
        "long by time": ["tag,time,value", *(f"{tag},{time},{n}" for time, n in readings for tag in "AB")],
        "long by tag": ["tag,time,value", *(f"{tag},{time},{n}" for tag in "AB" for time, n in readings)],
    }
    log = read("\n".join(rows[form]))
    assert log.times == {"A": times, "B": times}
    assert log.values == {tag: list(range(len(times))) for tag in "AB"}


def test_a_logger_that_runs_straight_through_the_autumn_night_is_pointed_out(read):
    night = [f"2025-11-02 {time}" for time in ("00:00", "01:00", "02:00")]
    assert "set the time zone to UTC-06:00" in read(log_of(*night)).notes
    assert read(log_of(*night[:2])).notes == read(log_of(*night[:2], *night[1:])).notes == ""
