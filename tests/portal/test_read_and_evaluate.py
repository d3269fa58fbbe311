import json
from decimal import Decimal

import pytest

from portal.cli import BAD_INPUT, main

SETUP = """\
name: Example Brick Works
timezone: America/Chicago
permits: [{id: general, from: 2025-01-01}]
sources: [{id: K1}]
factors: [{source: K1, item: clay, pollutant: CO, value: 2 lb/ton, basis: published}]
limits: [{condition: 7.10, result: CO, window: month, less_than: 3 ton}]
"""


@pytest.fixture
def run(capsys):
    def run(*arguments):
        return main([str(argument) for argument in arguments]), *capsys.readouterr()

    return run


@pytest.fixture
def log(tmp_path):
    def log(text):
        (tmp_path / "log.csv").write_text(text, encoding="utf-8")
        return tmp_path / "log.csv"

    return log


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "facility.yaml").write_text(SETUP)
    (tmp_path / "quantities.csv").write_text("date,source,item,amount,unit\n" + "2025-01,K1,clay,1500,ton\n" * 2)
    return tmp_path


def test_read_prints_readings_and_keeps_notes_apart(run, log):
    file = log("time,TT-1\n2025-11-02 01:30,1501\n2025-11-02 01:30,1502.5\n2025-11-02 02:30,-9999\n")
    status, out, err = run("read", file, "--timezone", "America/Chicago")
    assert status == 0
    assert out == "time,channel,value\n2025-11-02T01:30:00-05:00,TT-1,1501.0\n2025-11-02T01:30:00-06:00,TT-1,1502.5\n"
    assert err == 'log.csv: TT-1 has 1 invalid reading, from row 4: "-9999".\n'


def test_read_shows_status_words_when_asked(run, log):
    file = log("time,FAN\n2025-01-14 08:00,ON\n2025-01-14 09:00,OFF\n")
    assert [line[-7:] for line in run("read", file, "--status-words")[1].splitlines()[1:]] == ["FAN,1.0", "FAN,0.0"]


def test_read_takes_what_the_file_cannot_say(run, log):
    options = ("--timezone", "UTC-06:00", "--date-order", "dmy", "--decimal-mark", "comma")
    _, out, err = run("read", log("Time (UTC);A\n03/04/2025 08:00;1.512\n"), *options)
    assert (out.splitlines()[1], err) == ("2025-04-03T08:00:00-06:00,A,1512.0", "")


def test_read_says_when_it_assumes_utc(run, log):
    _, out, err = run("read", log("time,A\n2025-01-14 08:00,1\n"))
    assert out.splitlines()[1] == "2025-01-14T08:00:00+00:00,A,1.0"
    assert "read as UTC" in err


def test_read_reads_its_own_output(run, log):
    _, out, _ = run("read", log('time,"Température, °F"\n2025-01-14 08:00:00.25,4E-6\n'), "--timezone", "UTC-06:00")
    assert run("read", log(out), "--timezone", "UTC-06:00") == (0, out, "")


def test_read_prints_no_name_that_a_spreadsheet_would_run(run, log):
    assert run("read", log("time,=A1\n2025-01-14 08:00,1\n"))[1].endswith(",'=A1,1.0\n")


@pytest.mark.parametrize(
    ("text", "options", "says"),
    [
        ("", (), "log.csv: It is empty."),
        ("time,A\n2025-01-14 08:00,1\n2025-01-32 08:00,2\n", (), "log.csv, row 3, time: "),
        ("time,A\n2025-01-14 08:00,1\n", ("--timezone", "Chicago"), '--timezone: "Chicago" is not a time zone.'),
        ("date,source,item,amount,unit\n2025-01-14,K1,clay,5,ton\n", (), "log.csv, row 1: It is a table of quantities"),
    ],
)
def test_read_refuses_and_prints_nothing(run, log, text, options, says):
    status, out, err = run("read", log(text), *options)
    assert (status, out) == (BAD_INPUT, "")
    assert err.startswith(says)


def test_read_refuses_what_it_cannot_open(run, tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        status, _, err = run("read", path)
        assert status == BAD_INPUT
        assert err.startswith(f"{path}: It cannot be opened")


def test_evaluate_prints_json_and_succeeds_despite_a_deviation(run, folder):
    status, out, err = run("evaluate", folder, "--as-of", "2025-03-01", "--json")
    findings = json.loads(out)
    monthly = {r["period"]: r for r in findings["results"] if (r["source"], r["window"]) == (None, "month")}
    assert status == 0
    assert (Decimal(monthly["2025-01"]["value"]), monthly["2025-01"]["complete"]) == (3, True)
    assert monthly["2025-02"]["complete"] is False
    assert [(d["kind"], d["condition"], d["start"]) for d in findings["deviations"]] == [
        ("limit", "7.10", "2025-01-01T00:00:00-06:00")
    ]
    assert "Identical rows add up" in err


def test_evaluate_prints_a_summary(run, folder):
    _, out, _ = run("evaluate", folder, "--as-of", "2025-03-01")
    assert out.startswith("Example Brick Works, as of 2025-03-01 00:00 CST\n")
    assert "CO, month, 2025-02: at least 0.00 ton" in out
    assert "Deviations: 1" in out


@pytest.mark.parametrize("as_of", ["2025-02-01", "2025-02-01 00:00", "2025-02-01T06:00Z"])
def test_as_of_is_on_the_facilitys_clock(run, folder, as_of):
    assert "as of 2025-02-01 00:00 CST" in run("evaluate", folder, "--as-of", as_of)[1]


def test_evaluate_explains_a_figure_down_to_its_rows(run, folder):
    assert "quantities.csv, row 2" in run("evaluate", folder, "--as-of", "2025-03-01", "--explain", "CO", "2025-01")[1]


@pytest.mark.parametrize(
    ("options", "begins"),
    [
        (("CO", "2025-01", "--source", "K1"), "CO from K1: "),
        (("co", "2025-02", "--window", "12-month"), "CO, January 2025 to February 2025: "),
        (("CO", "2025"), "CO, January 2025 to February 2025: "),
    ],
)
def test_evaluate_explains_any_source_and_window(run, folder, options, begins):
    assert run("evaluate", folder, "--as-of", "2025-03-01", "--explain", *options)[1].startswith(begins)


@pytest.mark.parametrize(
    ("options", "says"),
    [
        (("--as-of", "3/1/25"), '--as-of: "3/1/25" is not a date.'),
        (("--as-of", "0001-01-01 00:00"), "is not a date."),
        (("--as-of", "2025-03-01", "--explain", "C0", "2025-01"), 'Did you mean "CO 2025-01"?'),
        (("--as-of", "2025-03-01", "--explain", "CO", "2025-01", "--source", "K9"), "Use one of: K1"),
        (("--as-of", "2025-03-01", "--explain", "CO", "2025-01", "--window", "week"), "12-month, month"),
        (("--source", "K1"), "Add --explain"),
    ],
)
def test_evaluate_refuses_a_bad_option(run, folder, options, says):
    status, out, err = run("evaluate", folder, *options)
    assert (status, out) == (BAD_INPUT, "")
    assert says in err


def test_evaluate_prints_no_findings_from_a_bad_folder(run, folder):
    (folder / "periods.csv").write_text("source,state,start,end\nK9,bypass,2025-01-14 08:00,\n")
    status, out, err = run("evaluate", folder, "--json")
    assert (status, out) == (BAD_INPUT, "")
    assert err.startswith('periods.csv, row 2, source: The facility has no source "K9".')
