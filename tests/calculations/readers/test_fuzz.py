"""Damaged files give records or a refusal with its file and remedy, and never another error."""

import os
import random
import re
from datetime import datetime

import pytest

from calculations.documents import load_document
from calculations.errors import InputError
from calculations.facility import Facility
from calculations.records import SERIES_SCHEMA

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "25"))
SAMPLES = {
    "wide": 'Date,Time,TT-1,PDI-2\n,,°C,inH2O\n11/2/25,1:30 AM,"1,512.5",3\n11/2/25,1:00 AM,815,-999\nMean,,1,2\n',
    "long": "tag;time;value;unit;quality\nTT-1;2025-11-02 01:30;812,5;degC;192\nPDI-2;2025-11-02T01:30Z;3;inH2O;0\n",
    "round sheet": "Date:,1/14/25\nTime,TT-1,Unit,Status\n08:00,815,°C,OK\n16:00,9999,°C,C\nAll times are UTC\n",
    "in parts": "Year,Month,Day,Hour,Minute,TZ,Device,TT-1\n2025,11,2,1,30,-5,OX1,1500\n2025,11,2,1,0,-6,OX1,1501\n",
    "shifts": "Date,Source,State,Start (UTC),End,Time zone\n1/14/25,K1,on,22:00,06:00,CST\n1/15/25,1,off,0800,0900,\n",
    "months": "Year,Month,Source,Item,Amount\n,,,,ton\n2025,1,K1,clay,5\n2025,Feb,K1,Total,5\n",
    "statuses": "Unit: OX1 °F\nDate,Time Read,TT-1,TT-1 flag,Fan status\n1/14/25,0800 hrs,1512,N,ON\n,noon,9,C,OFF\n",
    "EPA": "Facility ID,Unit ID,Date,Hour,Operating Time,NOx Mass (lbs)\n42,1,7/2/25,0,.5,27\n42,1,7/2/25,1,0,\n",
    "quantities": "date,source,item,amount,unit,fate\n2025-01,K1,clay,5,ton,\n1/14/25,K1,enamel,2.5,gal,waste\n",
    "periods": "source,state,start,end\nK1,on,2025-01-14 08:00,2025-01-14 09:00\nK1,bypass,2025-11-02 01:40,\n",
    "invalid": "monitor,start,end,reason\nTT-1,2025-01-14 08:00,2025-01-14 09:00,Calibration\n",
    "inspections": "date,time,equipment,outcome\n2025-01-14,08:00,OX1,pass\n",
}
MORE_SETUP = """\
schedules: [{id: Days, sources: [K1], hours: [Mon-Fri 06:00-14:30, Sat 10 pm-6 am], from: 2025-01-13}]
signals: [{id: AMPS, sources: [K1], above: 5, unit: A, every: 1 hr}]
imports: [{files: "r*", timezone: UTC-06:00, columns: {Gauge: PDI-2}, units: {Gauge: kPa}, ignore: [Spare]}]
"""
PIECES = [
    *(
        "",
        " ",
        ",",
        ";",
        "\t",
        "\n",
        "\r",
        '"',
        "\x00",
        "-",
        ":",
        "(",
        "°",
        "٣",
        "ß",
        "$1",
        "{}",
        "^.*$",
        "nan",
        "1e999",
    ),
    *("0", "-1", "24:00", "9" * 30, "1,000", "0001-01-01", "9999-12-31", "1900-01-01", "2025-03-09 02:30", "+99:99"),
    *(
        "time",
        "date",
        "hour",
        "tag",
        "value",
        "unit",
        "status",
        "source",
        "Total",
        "UTC",
        "TT-1",
        "1/0",
        "*a",
        "[",
        "~",
    ),
]


def damaged(text, chance):
    for _ in range(chance.randint(1, 3)):
        parts = re.split(chance.choice([r"([,;\n])", r"(\W)", r"(?<=\n)"]), text)
        one, other = chance.randrange(len(parts)), chance.randrange(len(parts))
        match chance.randrange(6):
            case 0:
                parts[one], parts[other] = parts[other], parts[one]
            case 1:
                parts.insert(one, parts[other])
            case 2:
                parts = parts[: one + 1]
            case _:
                parts[one] = chance.choice(PIECES)
        text = "".join(parts)
    return text


def assert_clear(error):
    assert all(problem.file and problem.message and problem.remedy for problem in error.problems)


def assert_read_or_refused(load, content):
    try:
        records = load(content).records
    except InputError as error:
        assert_clear(error)
        return
    for series in records.series.values():
        assert series.schema == SERIES_SCHEMA
        assert series["value"].is_finite().all()
        assert series["time"].is_unique().all()
        assert series.null_count().row(0) == (0, 0)
    assert all(quantity.amount.value >= 0 for quantity in records.quantities)
    assert all(period.end is None or period.start < period.end for period in records.periods)


@pytest.mark.parametrize("kind", SAMPLES)
def test_damaged_text(load, kind):
    chance = random.Random(kind)
    for _ in range(ROUNDS):
        assert_read_or_refused(load, damaged(SAMPLES[kind], chance))


def test_damaged_bytes(load, xlsx, zipped):
    chance = random.Random(1)
    for whole in (xlsx(Log=[["Time", "TT-1"], [datetime(2025, 1, 14, 8), 1]]), zipped({"a.csv": SAMPLES["wide"]})):
        for _ in range(ROUNDS):
            content = bytearray(whole)
            content[int(chance.random() * len(content))] = chance.randrange(256)
            assert_read_or_refused(load, bytes(content))


@pytest.mark.parametrize("kind", SAMPLES)
def test_damaged_text_without_a_facility(read, kind):
    chance = random.Random(f"read {kind}")
    for _ in range(ROUNDS // 5):
        try:
            read(damaged(SAMPLES[kind], chance))
        except InputError as error:
            assert_clear(error)


def test_damaged_set_up(setup_text):
    chance = random.Random(2)
    for _ in range(ROUNDS * 10):
        try:
            assert load_document("facility.yaml", damaged(setup_text + MORE_SETUP, chance)).validated(Facility).permits
        except InputError as error:
            assert_clear(error)
