import gzip
from datetime import date, datetime, time
from pathlib import Path

import pytest

from calculations.readers import containers, limits

JANUARY, FEBRUARY = (
    "time,A\n2025-01-31 23:45,1\n2025-02-01 00:00,2\n",
    "time,A\n2025-02-01 00:00,2\n2025-02-01 00:15,3\n",
)
ROUNDS = Path(__file__).with_name("rounds.xls")
EIGHT = datetime(2025, 1, 14, 8)


def test_a_workbook_with_a_title_and_a_sheet_of_notes(read, xlsx):
    rows = [[], [None, "Oxidizer log"], [None, "Time", "A"], [None, EIGHT, 1.23456789012e-7]]
    log = read(xlsx(About=[["Kept by", "the night shift"]], Log=rows))
    assert (log.times, log.values) == ({"A": ["2025-01-14 08:00-06:00"]}, {"A": [1.23456789012e-7]})
    assert "sheet About: This sheet is left out" in log.notes


@pytest.mark.parametrize("from_1904", [False, True])
def test_date_cells_and_time_cells(read, xlsx, from_1904):
    day = date(2025, 1, 31)
    rows = [["Date", "Time", "A"], [day, (0, "h:mm"), 1], [day, time(13, 15), 2], [day, (1, "[h]:mm"), 3]]
    times = read(xlsx({"date_1904": from_1904}, Log=rows)).times["A"]
    assert times == ["2025-01-31 00:00-06:00", "2025-01-31 13:15-06:00", "2025-02-01 00:00-06:00"]


def test_an_opendocument_sheet_is_read_unless_it_has_time_cells(read, refused, zipped):
    def row(*cells):
        cells = (f'<table:table-cell office:value-type="{kind}" office:{key}="{text}"/>' for kind, key, text in cells)
        return f"<table:table-row>{''.join(cells)}</table:table-row>"

    def ods(time_cell):
        rows = row(*(("string", "string-value", name) for name in ("Date", "Time", "A")))
        rows += row(("date", "date-value", "2025-01-14"), time_cell, ("float", "value", 1.5))
        files = {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f'<office:body><table:table table:name="Log">{rows}</table:table></office:body>',
        }
        return zipped(files)

    log = read(ods(("string", "string-value", "13:15")))
    assert (log.times, log.values) == ({"A": ["2025-01-14 13:15-06:00"]}, {"A": [1.5]})
    assert "Save it as xlsx" in refused(read, ods(("time", "time-value", "PT13H15M00S")))


def test_a_time_filled_by_adding_does_not_slip_into_the_month_before(read, xlsx):
    rows = [["Time", "A"], [(45688.99999998, "m/d/yy h:mm"), 1]]
    assert read(xlsx(Log=rows)).times["A"] == ["2025-02-01 00:00-06:00"]


def test_a_problem_names_the_sheet_and_the_row_that_people_see(read, refused, xlsx):
    good, bad = [["Time", "A"], [EIGHT, 1]], [[], [], ["Time", "B"], [EIGHT, 1], [EIGHT, 2]]
    assert "log.csv, sheet Feb, row 5, B: " in refused(read, xlsx(Jan=good, Feb=bad))


def test_dates_that_a_spreadsheet_half_converted_are_refused(read, refused, xlsx):
    rows = [["Time", "A"], [datetime(2025, 12, 1, 8), 1], ["13/01/2025 08:00", 2]]
    assert "row 2, Time: Only dates after the 12th are text" in refused(read, xlsx(Log=rows))
    rows[1][0] = datetime(2025, 1, 12, 8)
    assert read(xlsx(Log=rows)).values["A"] == [1, 2]


def test_error_cells_are_named(read, xlsx):
    log = read(xlsx(Log=[["Time", "A", "B"], [EIGHT, "=#N/A", 1]]))
    assert log.values == {"B": [1]}
    assert 'A has no valid reading, from row 2: "#N/A"' in log.notes


def test_an_error_cell_does_not_leave_a_period_open(load, refused, xlsx):
    rows = [["source", "state", "start", "end"], ["K1", "stopped", EIGHT, "=#REF!"]]
    assert '"#REF!" is not a date' in refused(load, xlsx(Runs=rows))


def test_a_formula_that_was_never_worked_out_is_not_zero(load, refused, xlsx):
    rows = [["date", "source", "item", "amount", "unit"], ["2025-01", "K1", "clay", "=600+650", "ton"]]
    assert 'row 2, amount: "#NOT CALCULATED"' in refused(load, xlsx(Use=rows))


@pytest.mark.parametrize("cell", [(0.155, "0%"), (0.155, "0.0%"), (15.5, '0.0"%"'), (15.5, r"0.0\%"), 15.5])
def test_a_percent_is_read_as_the_sheet_shows_it(read, xlsx, cell):
    assert read(xlsx(Log=[["Time", "Opacity (%)"], [EIGHT, cell]])).values == {"Opacity (%)": [15.5]}


def test_full_width_digits_in_a_workbook(read, xlsx):
    assert read(xlsx(Log=[["Time", "A"], [EIGHT, "１４９８．５"]])).values == {"A": [1498.5]}


def test_an_xls(read):
    log = read(ROUNDS.read_bytes())
    assert (log.values, log.units["TT-1"]) == ({"TT-1": [1512.5, 1498], "PDI-2": [3.25]}, "°F")
    assert log.times["TT-1"] == ["2025-01-14 00:00-06:00", "2025-01-14 16:30-06:00"]


def test_an_xls_that_would_end_the_process_is_refused(read, refused):
    # The record that gives a sheet's size, changed from nine rows to billions.
    size = b"\x00\x02\x0e\x00" + bytes(4)
    content = ROUNDS.read_bytes().replace(size + b"\x09\x00\x00\x00", size + b"\x09\x00\x00\x7f")
    assert "damaged" in refused(read, content)


def test_text_with_a_decimal_comma_does_not_multiply_the_number_cells(read, refused, xlsx):
    rows = [["Time", "A"], [EIGHT, 1.125], [EIGHT.replace(hour=9), "1,5"]]
    assert 'row 2, A: In "1.125"' in refused(read, xlsx(Log=rows))


def test_a_stray_cell_in_a_far_corner_is_refused(read, refused, xlsx):
    assert "more than 2,000 columns" in refused(read, xlsx(Log=[[*[None] * 3000, "x"]]))


def test_overlapping_files_in_a_zip_count_once(read, zipped, xlsx):
    files = {
        "b/feb.csv.gz": gzip.compress(FEBRUARY.encode()),
        "a/jan.csv": JANUARY,
        "c.xlsx": xlsx(Log=[["Time", "A"], [datetime(2025, 3, 1, 8), 4]]),
        "__MACOSX/._jan.csv": b"\x00\x05",
        "README.txt": "Exported by the night shift",
    }
    assert read(zipped(files)).values == {"A": [1, 2, 3, 4]}


def test_files_that_disagree_are_refused(read, refused, zipped):
    message = refused(read, zipped({"1.csv": JANUARY, "2.csv": FEBRUARY.replace(",2\n", ",7\n")}))
    assert "log.csv/2.csv, row 2, A: The value for 2025-02-01 00:00 CST is 7 here, but 2 in log.csv/1.csv" in message


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b"", "It is empty"),
        (b"\xef\xbb\xbf\r\n,,\r\n", "It is empty"),
        (b"%PDF-1.7\n", "not a table"),
        (b"<html><table><tr><td>time</td>", "a web page"),
        (bytes(range(256)), "not a table"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged or locked"),
        (gzip.compress(JANUARY.encode(), mtime=0)[:-9], "cut short"),
        (b"a," * 2001, "more than 2,000 columns"),
    ],
    ids=["empty", "blank", "PDF", "HTML", "binary", "xls", "gzip", "too wide"],
)
def test_a_file_that_is_no_table(read, refused, content, says):
    assert says in refused(read, content)


def test_archives_that_are_cut_short_or_nested_deep(read, refused, zipped, xlsx):
    archive = zipped({"jan.csv": JANUARY})
    assert "cut short" in refused(read, archive[:-30])
    assert "cut short" in refused(read, xlsx(Log=[["Time"]])[:2000])
    assert "Unpack it first" in refused(read, zipped({"a": zipped({"b": zipped({"c": archive})})}))


def test_sizes_past_the_limits(read, refused, zipped, monkeypatch):
    assert "over 500 MB" in refused(containers.check_size, "log.csv", limits.LARGEST_FILE + 1)
    assert "1,000 files" in refused(read, zipped({f"{n}.csv": "" for n in range(1001)}))
    monkeypatch.setattr(containers, "LARGEST_UNPACKED", 1000)
    assert "It unpacks to over" in refused(read, zipped({"big.csv": JANUARY * 100}))
    assert "It unpacks to over" in refused(read, gzip.compress(JANUARY.encode() * 100))
