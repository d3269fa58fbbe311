import pytest

CLEAN = "time,TT-1,PDI-2\n2025-01-14 08:00,1512.5,3.5\n2025-01-14 08:15,1498,3.75\n"
HEADER, FIRST, SECOND = CLEAN.splitlines(keepends=True)
VALUES = {"TT-1": [1512.5, 1498], "PDI-2": [3.5, 3.75]}
TIMES = ["2025-01-14 08:00-06:00", "2025-01-14 08:15-06:00"]
SAME_LOG = {
    "clean": CLEAN,
    "Windows": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without its mark": CLEAN.encode("utf-16-be"),
    "semicolons and decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "bars and padding": CLEAN.replace(",", " | "),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "no last line break": CLEAN.strip(),
    "full-width digits": CLEAN.replace("1498", "１４９８"),
    "title, blank rows and footer": f"RTO log\nPrinted,2025-02-01\n\n{HEADER}{FIRST},,\n{SECOND}Average,1505,3.6\n",
    "subtotal": f"{HEADER}{FIRST}Daily max,1512.5,3.5\n{SECOND}",
    "repeated heading": f"Logger,1234\n{HEADER}{FIRST}Logger,1235\n{HEADER.upper()}{SECOND}",
    "limits under the header": f"{HEADER}Min,1500,\n{FIRST}{SECOND}",
    "newest first": HEADER + SECOND + FIRST,
    "row counter": f"No.,{HEADER}1,{FIRST}2,{SECOND}",
    "date only on its first row": "Date,Time,TT-1,PDI-2\n1/14/25,0800,1512.5,3.5\n,815,1498,3.75\n",
    "a time column for each tag": "time,TT-1,time,PDI-2\n"
    "2025-01-14 08:00,1512.5,2025-01-14 08:00,3.5\n2025-01-14 08:15,1498,2025-01-14 08:15,3.75\n",
    "long": "Value,Tag Name,Timestamp\n1512.5,TT-1,2025-01-14 08:00\n3.5,PDI-2,2025-01-14 08:00\n"
    "1498,TT-1,2025-01-14 08:15\n3.75,PDI-2,2025-01-14 08:15\n",
}


@pytest.mark.parametrize("form", SAME_LOG)
def test_every_form_gives_the_clean_result(read, form):
    log = read(SAME_LOG[form])
    assert log.values == VALUES
    assert log.times == {"TT-1": TIMES, "PDI-2": TIMES}


def test_windows_1252_keeps_the_degree_sign(read):
    assert read(CLEAN.replace("TT-1", "TT-1 (°F)").encode("cp1252")).units["TT-1 (°F)"] == "°F"


def test_rows_left_out_are_named(read):
    assert "row 2 and 5" in read(f"{HEADER}Min,1500,\n{FIRST}{SECOND}Average,1505,3.6\n").notes


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (f"{HEADER}Janury 14 2025 07:45,1400,3\n{FIRST}{SECOND}", "row 2, time: "),
        ("time,tag,value,unit\nJanury 14 2025,A,1,degF\n2025-01-15,A,2,degF\n", "row 2, time: "),
        (f"{HEADER},1400,3\n{FIRST}{SECOND}", "row 2, time: The date and time are missing"),
        (f"{HEADER}{FIRST}same,1400,3\n{SECOND}", "row 3, time: The row has readings"),
        (f"{HEADER}{FIRST}#VALUE!,1400,3\n{SECOND}", 'row 3, time: "#VALUE!"'),
        (f"{CLEAN}Janury 14 2025 08:30,1400,3\n", "row 4, time: "),
        (f"{FIRST}{HEADER}{SECOND}", "row 1: There are readings above the header"),
        (f"time,TT-1\n2025-01-13 08:00,1400\n{CLEAN}", "row 2: There are readings above the header"),
        (f"{HEADER}{FIRST}Timestamp,PDI-2,TT-1\n{SECOND}", "row 3: The columns or their units change"),
        (f"{HEADER},°F,inH2O\n{FIRST}{HEADER},°C,inH2O\n{SECOND}", "row 5: The columns or their units change"),
        ("time,A,time,B\n2025-01-14 08:00,1,2025-01-14 09:30,2\n", "row 2, time: A second column of times"),
        (f"{HEADER}{FIRST}Time zone: UTC\n{HEADER}{SECOND}", "row 3: The time zone changes"),
        ("time,A,A\n2025-01-14 08:00,1,2\n", '2 columns are named "A"'),
        ("tag,time,value\n,2025-01-14 08:00,1\n", "row 2, tag: The reading names no monitor"),
        (f"{HEADER}2025-01-14 08:00,1,512.5,3.5\n", "row 2: The row has more cells"),
        (f"{CLEAN}2025-01-14 08:30,1,512,\n", 'row 4: The row has more cells than the header, and "1,512"'),
        ("time,TT-1,notes\n2025-01-14 08:00,1,512,ok\n", 'row 2: The row has more cells than the header, and "1,512"'),
        (f"{CLEAN}2025-01-14 08:30,15", "row 4: The file stops in the middle"),
        ('time,A,notes\n2025-01-14 08:00,1,"ok\n2025-01-14 08:15,2,\n', "row 2: A quotation mark is not closed"),
        ('time,A,notes\n2025-01-14 08:00,1,"\n2025-01-14 08:15,2,"\n', "row 2: A quotation mark here is closed only"),
        (HEADER, "row 1: It has a header, but no rows"),
        ("a,b\n1,2\n", "No column of dates and times"),
        ("time,A\n2025-01-14 08:00,Bad\n", 'A has no valid reading, from row 2: "Bad"'),
    ],
)
def test_a_doubtful_row_is_refused(read, refused, content, says):
    assert says in refused(read, content)


def test_a_note_may_hold_a_line_break_or_a_bare_comma(read):
    log = read('time,A,notes\n2025-01-14 08:00,1,"ok,\nrelit"\n2025-01-14 08:15,2,ok, again\n')
    assert log.values == {"A": [1, 2]}


def test_a_short_row_or_a_short_last_number_is_said(read):
    assert "the last ones, in row 3" in read(f"{HEADER}{FIRST}2025-01-14 08:10,3\n{SECOND}").notes
    assert 'in row 3 with "14"' in read("time,A\n2025-01-14 08:00,1512\n2025-01-14 08:15,14").notes
    assert read(CLEAN.strip()).notes == ""


def test_a_run_time_is_not_the_time_of_day(read):
    log = read("Date,TT-1,Run time,PDI-2\n2025-01-14,1512,16:00,3\n")
    assert log.times["TT-1"] == ["2025-01-14 00:00-06:00"]


def test_no_is_nitric_oxide_unless_it_counts_rows(read):
    assert read("time,NO\n2025-01-14 08:00,12\n2025-01-14 08:15,15\n").values == {"NO": [12, 15]}


def test_columns_that_are_not_read_are_named(read):
    assert "Column 2 is not read" in read("time,,A\n2025-01-14 08:00,1.5,2\n").notes
    assert 'Not read: "Min"' in read("tag,time,value,Min\nA,2025-01-14 08:00,2,1\n").notes


def test_a_repeated_reading_counts_once(read):
    log = read(CLEAN + SECOND)
    assert log.values == VALUES
    assert "repeated, 1 in all" in log.notes


def test_two_values_for_one_instant_are_refused(read, refused):
    message = refused(read, CLEAN + SECOND.replace("1498", "1377"))
    assert "row 4, TT-1: There are two values for 2025-01-14 08:15 CST: 1498 in row 3 and 1377" in message
