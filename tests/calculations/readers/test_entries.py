from datetime import UTC, date, datetime, time, timedelta

import pytest

from calculations.readers.entries import PERIODS, QUANTITIES

QUANTITY = "date,source,item,amount,unit,fate\n"
CLAY = "2025-01,K1,clay,1250.5,ton,\n"
PERIOD = "source,state,start,end\n"
EIGHT = datetime(2025, 1, 14, 14, tzinfo=UTC)
HOUR = timedelta(hours=1)


def quantities(batch):
    return [(str(q.month), q.day, q.source, q.item, q.amount.text, q.fate) for q in batch.quantities]


def periods(batch):
    return [(period.source, period.state, period.start, period.end) for period in batch.periods]


@pytest.mark.parametrize(
    "content",
    [
        QUANTITY + CLAY,
        'Kiln use\n\nUOM,Qty,Material,Source ID,Month\nton,"1,250.5",Clay,k1,Jan-25\n',
        "DATE;SOURCE;ITEM;AMOUNT;UNIT\n01.2025;K1;clay;1.250,5;ton\n",
        f"{QUANTITY}January\n{CLAY}{QUANTITY.upper()}Total,,,1250.5,ton,\nChecked by Ann\n",
        QUANTITY + CLAY.replace("2025-01", "202501"),
        "date,source,item,amount\n,,,ton\n2025-01,K1,clay,1250.5\n",
        "Year,Month,Source,Item,Amount (ton)\n2025,January,K1,clay,1250.5\n",
        f"{QUANTITY}(month),,,(number),,\n{CLAY}2025-01,K1,Total,1250.5,ton,\nJanuary total,,,1250.5,ton,\n",
    ],
    ids=["clean", "other words", "European", "remarks", "compact month", "row of units", "year apart", "totals"],
)
def test_forms_of_a_quantity(load, content):
    assert quantities(load(content)) == [("2025-01", None, "K1", "clay", "1250.5 ton", "")]


def test_a_workbook_keeps_ids_and_digits(load, xlsx):
    rows = [QUANTITY.strip().split(","), [date(2025, 1, 14), "001", "enamel", 0.1 + 0.2, "gal", "Waste"]]
    assert quantities(load(xlsx(Use=rows))) == [("2025-01", date(2025, 1, 14), "001", "enamel", "0.3 gal", "waste")]


def test_an_id_typed_another_way_is_the_same_id(load):
    batch = load(QUANTITY + "2025-01,ｋ１,ENAMEL,5,gal,\n")
    assert quantities(batch) == [("2025-01", None, "K1", "enamel", "5 gal", "")]


def test_an_id_that_lost_its_zeros_is_found_and_that_is_said(load):
    batch = load(QUANTITY + "2025-01,1,enamel,5,gal,\n")
    assert batch.quantities[0].source == "001"
    assert 'The source "1" is read as 001' in batch.notes[0]


@pytest.mark.parametrize("stamp", ["2025-01-31 24:00", "2025-02-01T03:00Z", "2025-01-31T00:00:00Z"])
def test_a_quantity_stays_in_the_facilitys_month(load, stamp):
    assert quantities(load(QUANTITY + CLAY.replace("2025-01", stamp)))[0][:2] == ("2025-01", date(2025, 1, 31))


def test_a_night_shift_ends_on_the_next_day(load, refused):
    shift = "Date,Source,State,Start,End\n1/14/25,K1,on,{}\n"
    assert periods(load(shift.format("22:00,06:00"))) == [("K1", "running", EIGHT + 14 * HOUR, EIGHT + 22 * HOUR)]
    assert "not after its start" in refused(load, shift.format("8:00,4:00"))


def test_identical_rows_add_up_with_a_note(load):
    batch = load(QUANTITY + CLAY + CLAY, QUANTITY + CLAY)
    assert len(batch.quantities) == 3
    assert batch.notes == [
        "a.csv: Identical rows add up: row 3 repeats row 2.",
        "b.csv: Identical rows add up: row 2 repeats a.csv, row 2.",
    ]


def test_what_is_left_out_is_counted(load):
    notes = "\n".join(load(QUANTITY.replace("fate", "lot") + CLAY + "Checked by Ann\n" * 30).notes)
    assert 'The column "lot" is not read' in notes
    assert "row 3, 4, 5, 6, 7 and 25 more" in notes


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (QUANTITY + "2025-01,K1,clay,,ton,\n", "row 2, amount: The cell is empty"),
        (QUANTITY + "2025-01,K1,clay,n/a,ton,\n", 'row 2, amount: "n/a" is not a number'),
        (QUANTITY + "2025-01,K1,clay,(5),ton,\n", "row 2, amount: The amount -5 ton is negative"),
        (QUANTITY + "2025-01,K1,clay,5,ton,sold\n", 'row 2, fate: "sold"'),
        (QUANTITY + "2025-13,K1,clay,5,ton,\n", "row 2, date: "),
        (QUANTITY + ",K1,clay,5,ton,\n", "row 2, date: "),
        (QUANTITY + "2025-01,K1,clay,1,250,ton,\n", "row 2"),
        (QUANTITY + CLAY + "2025-01,K1,enamel,5,gal", "row 3: The file stops"),
        (CLAY + QUANTITY + CLAY, "row 1: There are records above the header"),
        ("date;source;item;amount;unit\n2025-01;K1;clay;12.500;ton\n", 'row 2, amount: In "12.500"'),
        ("date,source,item,amount\n", 'row 1: The column "unit" is missing'),
        ("date,source,item,amount,qty,unit\n", "row 1: Two columns give the amount"),
        (CLAY, "row 1: It has no header row"),
        (QUANTITY.replace("amount", "amount (1000 ton)") + CLAY, "row 2, unit: The heading"),
        (QUANTITY.replace("amount", "amount (lb)") + CLAY, "row 2, unit: The heading"),
        (QUANTITY + CLAY.replace("clay", "5/7/2025"), "turned into a date"),
    ],
    ids=range(16),
)
def test_a_bad_quantity_is_refused(load, refused, content, says):
    assert says in refused(load, content, expected=QUANTITIES)


def test_every_bad_row_is_reported(load, refused):
    first, second = refused(load, QUANTITY + "2025-01,K2,clay,5,ton,\n2025-01,K1,clay,5,tom,\n").splitlines()
    assert 'row 2, source: The facility has no source "K2"' in first
    assert "row 3, unit: " in second


@pytest.mark.parametrize(
    "content",
    [
        PERIOD + "K1,bypass,2025-01-14 08:00,2025-01-14 09:00\n",
        "Source,Status,From,To\nk1,Bypassed,1/14/25 8:00 AM,1/14/25 9 AM\n",
        "Source,State,Start time,Start date,End date,End time\nK1,bypass,08:00,2025-01-14,2025-01-14,09:00\n",
        f"Time zone: UTC\n{PERIOD}K1,bypass,2025-01-14 14:00,2025-01-14 15:00\n",
        "source,state,start (UTC),end (UTC)\nK1,bypass,2025-01-14 14:00,2025-01-14 15:00\n",
        "source,state,start,end,timezone\nK1,bypass,2025-01-14 09:00,2025-01-14 10:00,America/New_York\n",
        "Date,Equipment,Status,Start Time,Stop Time\n1/14/25,K1,bypass,0800,9:00 AM\n",
        "Source,State,Start date,Start time,End time\nK1,bypass,1/14/25,08:00,09:00\n",
        "source,state,start date,start time,end date,end time\nK1,bypass,45671,0.3333333333,45671,0.375\n",
    ],
    ids=range(9),
)
def test_forms_of_a_period(load, content):
    assert periods(load(content, expected=PERIODS)) == [("K1", "bypass", EIGHT, EIGHT + HOUR)]


def test_periods_from_date_cells_and_time_cells(load, xlsx):
    header, day = ["Source", "State", "Start date", "Start time", "End date", "End time"], date(2025, 1, 14)
    batch = load(xlsx(Runs=[header, ["K1", "on", day, time(8), day, time(9)]]))
    assert periods(batch) == [("K1", "running", EIGHT, EIGHT + HOUR)]


def test_an_open_period_of_a_source_named_like_a_total(load):
    assert periods(load(PERIOD + "SUM-1,bypass,2025-01-14 08:00,\n")) == [("SUM-1", "bypass", EIGHT, None)]


def test_an_end_without_a_time_is_said_to_leave_out_its_day(load):
    batch = load(PERIOD + "K1,running,2025-01-14,2025-01-15\n")
    assert batch.periods[0].end - batch.periods[0].start == 24 * HOUR
    assert "that day is left out: row 2" in batch.notes[0]


def test_a_period_inside_the_autumn_hour(load):
    batch = load(PERIOD + "K1,bypass,2025-11-02 01:40,2025-11-02 01:10\n")
    assert batch.periods[0].end - batch.periods[0].start == HOUR / 2
    assert "twice" in batch.notes[0]


@pytest.mark.parametrize(
    ("row", "says"),
    [
        ("K1,running,2025-01-14 08:00,2025-01-14 08:00", "row 2, end: It ends at"),
        ("K1,running,,2025-01-14 08:00", "row 2, start: The cell is empty"),
        ("K1,idle,2025-01-14 08:00,", "running, stopped, bypass"),
        ("K1,running,2025-03-09 02:30,", "does not exist"),
        ("K1,running,2025-01-14 08:00,09:00", '"09:00" is not a date'),
    ],
)
def test_a_bad_period_is_refused(load, refused, row, says):
    assert says in refused(load, f"{PERIOD}{row}\n")


def test_an_invalid_span_needs_an_end_and_a_reason(load, refused):
    table = "monitor,start,end,reason\ntt-1,2025-01-14 08:00,{},{}\n"
    (span,) = load(table.format("2025-01-14 09:00", "Calibration")).invalid
    assert (span.monitor, span.start, span.end, span.reason) == ("TT-1", EIGHT, EIGHT + HOUR, "Calibration")
    assert "row 2, end: " in refused(load, table.format("", "Calibration"))
    assert "row 2, reason: " in refused(load, table.format("2025-01-14 09:00", ""))


def test_an_inspection(load):
    (done,) = load(
        'Date,Time,Device,Result,Inspector,Notes\n1/14/25,8:00,ox1,Failed,José,"Worn, replaced"\n'
    ).inspections
    assert (done.time, done.equipment, done.outcome) == (EIGHT, "OX1", "fail")
    assert (done.inspector, done.notes, str(done.origin)) == ("José", "Worn, replaced", "a.csv, row 2")


@pytest.mark.parametrize("title", ["Amounts in thousands", "Usage (000s)", "Gallons x 1000"])
def test_a_scale_in_the_title_is_refused(load, refused, title):
    assert "row 1: The title says" in refused(load, f"{title}\ndate,source,item,amount,unit\n2025-01,K1,clay,5,ton\n")


def test_a_zone_in_the_footer_of_periods(load):
    content = "source,state,start,end\nK1,bypass,1/14/25 14:00,1/14/25 15:00\nAll times are UTC\n"
    (period,) = load(content).periods
    assert f"{period.start:%d %H:%M %Z} to {period.end:%d %H:%M}" == "14 14:00 UTC to 14 15:00"


def test_a_start_and_an_end_in_different_zones_are_refused(load, refused):
    content = "source,state,start (UTC),end (local)\nK1,bypass,1/14/25 14:00,1/14/25 15:00\n"
    assert "different time zones" in refused(load, content)


@pytest.mark.parametrize(("month", "says"), [("2025.1", "or October"), ("2026-12-25", "a spreadsheet reads Dec-25")])
def test_a_month_that_a_spreadsheet_changed_is_refused(load, refused, month, says):
    assert says in refused(load, f"month,source,item,amount,unit\n{month},K1,clay,5,ton\n")
