"""What the writers write, the readers read back the same."""

import csv
import io
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import polars as pl
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from calculations import InputError, read_folder
from calculations.checks import checked_plant
from calculations.clock import Month
from calculations.documents import Document, load_document
from calculations.facility import Facility
from calculations.permits import built_in_permits
from calculations.readers.batch import Batch, read_channels
from calculations.readers.options import ReadOptions
from calculations.records import SERIES_SCHEMA, Inspection, InvalidSpan, Period, Quantity, Records
from calculations.units import TON, Amount
from calculations.writers import readings
from calculations.writers.folder import folder_files
from calculations.writers.names import FileNames
from calculations.writers.setup import setup_yaml

IDS = [
    "=A1",
    '="1"',
    "-5",
    "'90",
    'a, "b"; c|d',
    "T (°C)",
    "[x]",
    "K（1）",
    "Notes",
    "time",
    "Total",
    "007",
    "7.10",
    "NO",
]
IDS += ["~", "TT-1", "TT.1a", "README", "../up", "炉"]
# The second 01:30 of that night in Chicago.
AUTUMN = datetime(2025, 11, 2, 7, 30, tzinfo=UTC)
HOSTILE_RULE = {
    "files": "*",
    "timezone": "Asia/Tokyo",
    "date_order": "dmy",
    "decimal_mark": "comma",
    "ignore": ["value"],
}


def setup_with(ids, zone="America/Chicago"):
    return {
        "name": "NO",
        "timezone": zone,
        "permits": [{"id": "general", "from": "2025-01-01"}],
        "devices": [{"id": "OX", "type": "other"}],
        "sources": [{"id": name, "items": {name: "ton"}} for name in ids] + [{"id": "CT", "cem": ["NOx"]}],
        "monitors": [{"id": name, "device": "OX", "parameter": "temperature", "unit": "degF"} for name in ids],
        "imports": [HOSTILE_RULE],
    }


def plant_from(setup):
    return checked_plant(built_in_permits(), Document("", setup).validated(Facility))


def written(root, setup, records):
    for name, pieces in folder_files(setup, {}, plant_from(setup), records):
        (root / name).parent.mkdir(exist_ok=True)
        (root / name).write_bytes(b"".join(pieces))
    return read_folder(root)


def series(values, start=AUTUMN, step=timedelta(hours=1)):
    return pl.DataFrame([(start + step * n, value) for n, value in enumerate(values)], SERIES_SCHEMA, orient="row")


@pytest.mark.parametrize("zone", ["America/Chicago", "UTC-06:00"])
def test_odd_ids_times_and_numbers_come_back(tmp_path, zone):
    first, end = AUTUMN - timedelta(hours=1), AUTUMN + timedelta(microseconds=123456)
    amounts = [Decimal(text) for text in ("1.512", "1512", "1E+3", "0.1234567890123456789012345678901")]
    records = Records(
        [Quantity(Month(2025, 2), name, name, Amount(amounts[0], TON), "", date(2025, 2, 3)) for name in IDS]
        + [Quantity(Month(2025, 3), "NO", "NO", Amount(amount, TON), "waste") for amount in amounts]
        + [Quantity(Month(2025, 3), "CT", item, Amount(amounts[1], TON)) for item in ("no", "Subtotal", "1/2/25")],
        [Period(name, state, first, stop) for name in IDS for state, stop in (("running", None), ("bypass", end))],
        [InvalidSpan(name, first, end, f"{name[0]} failed") for name in IDS],
        [Inspection(AUTUMN, name, "fail", name, name) for name in IDS],
        {
            name: series([9999.0, 0.1 + 0.2, 1.512, -1e-300], first, timedelta(minutes=20, microseconds=1))
            for name in IDS
        }
        | {f"CT {name}": series([0.25], AUTUMN.replace(minute=0)) for name in ("NOx", "operating time")},
    )
    folder = written(tmp_path, setup := setup_with(IDS, zone), records)
    assert (folder.setup, folder.notes) == (setup, [])
    for kind in ("quantities", "periods", "invalid"):
        assert set(getattr(folder.records, kind)) == set(getattr(records, kind))
    assert [one.equipment for one in folder.records.inspections] == IDS
    assert [(one.time, one.notes) for one in folder.records.inspections[:4]] == [(AUTUMN, name) for name in IDS[:4]]
    assert {name: frame.rows() for name, frame in folder.records.series.items()} == {
        name: frame.rows() for name, frame in records.series.items()
    }
    rows = (row for file in tmp_path.rglob("*.csv") for row in csv.reader(io.StringIO(file.read_text("utf-8-sig"))))
    assert not [cell for row in rows for cell in row if cell.startswith("=") or cell == "-5"]


def test_notes_of_several_lines_and_removed_equipment_do_not_spoil_the_folder(tmp_path):
    notes = "See below\n2025-01-02, 08:00, a, b, c\x01"
    inspections = [Inspection(AUTUMN, "OX", "pass", notes=notes), Inspection(AUTUMN, "gone", "pass")]
    folder = written(tmp_path, setup_with(["A"]), Records(inspections=inspections))
    assert [one.notes for one in folder.records.inspections] == ["See below 2025-01-02, 08:00, a, b, c"]
    assert folder.notes == []
    assert "gone" in (tmp_path / "originals/inspections-of-removed-equipment.csv").read_text()


PLANT = plant_from(setup_with(["A"]))


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=5))
def test_any_reading_keeps_its_last_digit(values):
    for name, pieces in readings.series_files(PLANT, "A", [series(values)], FileNames()):
        content = b"".join(pieces)
        assert Batch().read(name, content, PLANT).records.series["A"]["value"].to_list() == values
        assert read_channels(name, content, ReadOptions())[0][0].readings["value"].to_list() == values


def test_a_series_is_split_by_the_facilitys_year_and_by_size(monkeypatch):
    monkeypatch.setattr(readings, "MOST_ROWS_IN_A_FILE", 4)
    whole = series(range(9), datetime(2026, 1, 1, tzinfo=UTC))
    files = readings.series_files(PLANT, "A", [whole[:3], whole[3:]], FileNames())
    assert {name: b"".join(pieces).count(b"\n") - 1 for name, pieces in files} == {
        "readings/A-2025.csv": 4,
        "readings/A_2-2025.csv": 2,
        "readings/A-2026.csv": 3,
    }


@pytest.mark.parametrize(
    ("row", "says"),
    [
        ("A,2025-03-01 08:00,1,degF", "row 2, time"),
        ("A,2025-03-01T08:00:00-06:00,NaN,degF", "row 2, value"),
        ("B,2025-03-01T08:00:00-06:00,1,degF", "no monitor"),
        ("A,2025-03-01T08:00:00-06:00,1,gal", "does not convert"),
        ("CT NOx,2025-03-01T08:10:00-06:00,1,lb", "on the hour"),
    ],
)
def test_an_exported_file_that_was_edited_wrongly_is_refused(row, says):
    with pytest.raises(InputError, match=says):
        Batch().read("a.csv", f"airledger_series,time,value,unit\n{row}\n".encode(), PLANT)


@pytest.mark.parametrize(
    "text",
    [
        "Kiln log\n\nAirledger Series,Time,Value,Unit,\nA,2025-03-01 08:00:00-06:00,1.5,degF,\n",
        "unit,value,time,airledger_series,remark\ndegF,1.5,2025-03-01T08:00:00-06:00,A,checked\n",
    ],
)
def test_an_exported_file_keeps_its_series_after_a_spreadsheet(text):
    (channel,) = read_channels("a.csv", text.encode(), ReadOptions())[0]
    assert channel.name == "A"
    assert channel.readings.select("time", "value").rows() == [(datetime(2025, 3, 1, 14, tzinfo=UTC), 1.5)]


def test_the_set_up_stays_text_for_any_yaml_reader_and_is_in_the_schemas_order():
    texts = ["7.10", "NO", "~", "null", "06:00", "2025-01-01", "0042", "a: b", "# c", "*", "true"]
    limits = [{"window": "day", "from": text, "condition": text, "source": None} for text in texts]
    text = setup_yaml({"limits": limits, "devices": [], "sources": [{"controls": [], "id": "A"}], "name": "~"})
    assert yaml.safe_load(text) == (read := load_document("", text).data)
    assert list(read) == ["name", "sources", "limits"]
    assert read["sources"] == [{"id": "A", "controls": []}]
    assert [list(limit.items()) for limit in read["limits"]] == [
        [("condition", text), ("window", "day"), ("from", text)] for text in texts
    ]
