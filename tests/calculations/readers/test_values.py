import pytest


def log_of(*cells, separator=",", header="A"):
    rows = (f"2025-01-14 08:{minute:02}{separator}{cell}\n" for minute, cell in enumerate(cells))
    return f"time{separator}{header}\n" + "".join(rows)


@pytest.mark.parametrize(
    ("separator", "cells", "values"),
    [
        (",", ['"1,512"', '"1,498.5"'], [1512, 1498.5]),
        (",", ['"1,512"'], [1512]),
        (",", ['"3,5"', '"3,75"', '"3,125"'], [3.5, 3.75, 3.125]),
        (",", ["1 512.5", "1'512", "1\xa0498"], [1512.5, 1512, 1498]),
        (",", ["−0.5", "(0.5)", "0.5-", "+.5", "4E-6", "0"], [-0.5, -0.5, -0.5, 0.5, 4e-6, 0]),
        (";", ["1.512,5", "1.498"], [1512.5, 1498]),
        (";", ["1,512", "0,5"], [1.512, 0.5]),
        (";", ["1.512", "0.5"], [1.512, 0.5]),
    ],
)
def test_numbers(read, separator, cells, values):
    assert read(log_of(*cells, separator=separator)).values["A"] == values


@pytest.mark.parametrize(
    ("separator", "cells"),
    [
        (";", ["1,512"]),
        (";", ["1.512"]),
        ("\t", ["1,512"]),
        (",", ['"1,512"', '"12,50"']),
        (";", ["1,512", "1,5", "1.5"]),
    ],
)
def test_a_number_that_could_be_a_thousand_times_off_is_refused(read, refused, separator, cells):
    assert "row 2, A: In " in refused(read, log_of(*cells, separator=separator))


@pytest.mark.parametrize(("mark", "value"), [("point", 1.512), ("comma", 1512)])
def test_the_decimal_mark_settles_it(read, mark, value):
    assert read(log_of("1.512", separator=";"), decimal_mark=mark).values["A"] == [value]


def test_between_tabs_a_point_is_a_decimal_point_and_that_is_said(read):
    log = read(log_of("1.512", separator="\t"))
    assert log.values["A"] == [1.512]
    assert "read as a decimal point" in log.notes


@pytest.mark.parametrize("cell", ["-999", "-9999.0", "NAN", "inf", "3.4E+38", "Bad", "I/O Timeout", "#N/A", "<5"])
def test_a_code_or_a_word_is_no_reading(read, cell):
    log = read(log_of("7", cell, "9"))
    assert log.values["A"] == [7, 9]
    assert f'A has 1 invalid reading, from row 3: "{cell}"' in log.notes


def test_an_empty_cell_is_not_zero(read):
    assert read(log_of("7", "", "9")).values["A"] == [7, 9]


def test_7999_is_a_code_only_in_campbell_files(read):
    assert read(log_of("7", "7999")).values["A"] == [7, 7999]
    assert read('"TOA5","Station"\n' + log_of("7", "7999", header="Temp")).values["Temp"] == [7]


def test_a_unit_typed_in_a_cell_must_be_the_columns(read):
    log = read(log_of("1512", "1498 °F", "1490F", "815 °C", header="A (degF)"))
    assert log.values["A (degF)"] == [1512, 1498, 1490]
    assert '"815 °C"' in log.notes


def test_a_unit_in_every_cell_is_the_columns(read):
    log = read(log_of("815 °C", "816 °C"))
    assert (log.values["A"], log.units["A"]) == ([815, 816], "°C")


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("Quality", "Good", "Uncertain"),
        ("Quality", "192", "0"),
        ("Status", "192", "24"),
        ("Status", "LOW", "Cal"),
        ("Valid", "Y", "N"),
    ],
)
def test_a_row_of_bad_quality_is_no_reading(read, header, good, bad):
    assert read(log_of(f"7,{good}", f"0,{bad}", header=f"A,{header}")).values == {"A": [7]}


def test_an_alarm_marks_a_true_reading(read):
    log = read(log_of("1512,OK", "1400,ALARM", header="A,Status"))
    assert log.values == {"A": [1512, 1400]}
    assert 'marked "ALARM" under "Status" count as valid' in log.notes


def test_a_quality_column_is_about_the_channel_that_it_names(read):
    assert read(log_of("1,2,Good", "3,4,Bad", header="A,B,A quality")).values == {"A": [1], "B": [2, 4]}


def test_a_quality_code_of_unknown_meaning_is_refused(read, refused):
    assert 'row 3, Quality: The quality code "1"' in refused(read, log_of("7,0", "8,1", header="A,Quality"))


def test_a_status_of_0_and_1_is_a_channel(read):
    assert read(log_of("7,0", "8,1", header="A,Fan status")).values == {"A": [7, 8], "Fan status": [0, 1]}
