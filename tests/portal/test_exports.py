import csv
import io

import fastexcel
import pytest

from tests.world import FILES, QUANTITIES, load, signed_in


@pytest.fixture
def export(world):
    files = FILES | {"quantities.csv": QUANTITIES + "2025-01,K1,clay,1234.567890123456789,ton\n"}
    world.facility = load({name: text.replace("K1", "=1+1") for name, text in files.items()}, world.organization)
    return lambda kind: signed_in(world.staff).get(world.url("export", kind)).content


def test_the_csv_has_every_digit_the_limit_and_what_is_missing(export):
    rows = {
        (r["source"], r["window"], r["period"]): r
        for r in csv.DictReader(io.StringIO(export("csv").decode("utf-8-sig")))
    }
    assert rows["'=1+1", "month", "2025-01"]["value"] == "1.234567890123456789"
    february = rows["", "12-month", "2025-02"]
    assert [february[name] for name in ("complete", "condition", "limit", "status")] == [
        "no",
        "7.10",
        "5",
        "Incomplete",
    ]
    assert february["missing"] == "'=1+1 has no quantity for February 2025"


def test_the_workbook_has_numbers_as_numbers_and_text_as_text(export):
    sheet = fastexcel.read_excel(export("xlsx")).load_sheet(0).to_polars()
    assert set(sheet["source"].drop_nulls()) == {"=1+1"}
    assert set(sheet["condition"].drop_nulls()) == {"7.10"}
    assert sheet["value"].max() == pytest.approx(1.234567890123456789, rel=1e-14)
