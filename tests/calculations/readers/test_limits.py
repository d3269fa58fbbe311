"""Past each limit, `airledger read` and `evaluate` refuse with a clear message, in a process with little memory."""

import gzip
import io
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from calculations.readers import limits

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap.")

MEMORY_KB = 800_000
MANAGE = Path(__file__).parents[3] / "manage.py"
LOG = [["Time", "A"], ["2025-01-14 08:00", 1512.5]]
MEGABYTE = b"2025-01-14 08:00,15\n" * 50_000


@pytest.fixture
def capped(tmp_path):
    def capped(command, name, content):
        if content is not None:
            (tmp_path / name).write_bytes(content)
        target = tmp_path / name if command == "read" else tmp_path
        words = ["sh", "-c", f'ulimit -d {MEMORY_KB} && exec "$@"', "sh", sys.executable, MANAGE, command, target]
        environment = {"AIRLEDGER_HOME": str(tmp_path / "home"), "POLARS_MAX_THREADS": "2"}
        return subprocess.run(words, env=environment, capture_output=True, text=True, check=False)

    return capped


def assert_refused(done, says):
    assert done.returncode == 2, done.stderr
    assert says in done.stderr
    assert len(done.stderr.splitlines()) == 1


def with_sheet_edited(workbook, old, new):
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as given, zipfile.ZipFile(content, "w") as edited:
        assert old in given.read("xl/worksheets/sheet1.xml")
        for name in given.namelist():
            edited.writestr(name, given.read(name).replace(old, new))
    return content.getvalue()


def test_a_file_too_large(capped, tmp_path):
    with (tmp_path / "log.csv").open("wb") as file:
        file.truncate(2 * limits.LARGEST_FILE)
    assert_refused(capped("read", "log.csv", None), "It is over 500 MB. Split it")


def test_a_gzip_that_unpacks_too_large(capped):
    assert_refused(capped("read", "log.gz", gzip.compress(MEGABYTE) * 1_001), "It unpacks to over 1,000 MB")


def test_a_zip_that_unpacks_too_large(capped, tmp_path):
    with zipfile.ZipFile(tmp_path / "log.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number in range(101):
            archive.writestr(f"{number}.csv", MEGABYTE * 10)
    assert_refused(capped("read", "log.zip", None), "It unpacks to over 1,000 MB")


TOO_MUCH_TEXT = {
    "columns": (lambda: b"time" + b",a" * 2_000, "more than 2,000 columns"),
    "rows": (lambda: b"time,A\n" + b"1\n" * limits.MOST_ROWS, "10,000,000 rows"),
    "cells": (lambda: (b"," * 1_000 + b"\n") * 81_000, "80,000,000 cells"),
    "short rows under a wide one": (lambda: b"a," * 1_500 + b"\n1" * 5_000_000, "80,000,000 cells"),
    "one line": (lambda: b"1," * 30_000_000, "A row is over 1 MB long"),
    "one row of many lines": (lambda: b'"1\n",' * 10_000_000, "row 1: A quotation mark is not closed"),
}


@pytest.mark.parametrize("kind", TOO_MUCH_TEXT)
def test_a_table_too_large(capped, kind):
    make, says = TOO_MUCH_TEXT[kind]
    assert_refused(capped("read", "log.csv", make()), says)


@pytest.mark.parametrize(
    ("cell", "says"),
    [
        (b'<c r="XFD1048576"><v>1</v></c>', "delete stray cells"),
        (b'<c r="ZZ1048576"><v>1</v></c>', "delete stray cells"),
        (b'<c t="n" r="XFD1048576"><v>1</v></c>', "too large for its format"),
    ],
)
def test_a_sheet_with_a_cell_far_away(capped, xlsx, cell, says):
    content = with_sheet_edited(xlsx(Log=LOG), b"</sheetData>", b'<row r="1048576">%b</row></sheetData>' % cell)
    assert_refused(capped("read", "log.xlsx", content), says)


def test_a_sheet_that_only_declares_or_formats_a_huge_range_is_read(capped, xlsx):
    content = with_sheet_edited(xlsx(Log=LOG), b'ref="A1:B2"', b'ref="A1:XFD1048576"')
    far = b'<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
    done = capped("read", "log.xlsx", with_sheet_edited(content, b"</sheetData>", far))
    assert done.stdout.splitlines()[1:] == ["2025-01-14T08:00:00+00:00,A,1512.5"]


ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))
TOO_MUCH_YAML = {
    "size": ("#" * 2_000_001, "It is over 2 MB"),
    "nesting": ("[" * 1_000_000, "more than 20 levels"),
    "aliases of aliases": (ALIASES, "over 300,000 values"),
    "aliases of long text": (f"a: &a |\n  {'x' * 500_000}\nb: [{'*a, ' * 100_000}]", "aliases (*name) repeat"),
}


@pytest.mark.parametrize("kind", TOO_MUCH_YAML)
def test_a_set_up_too_large(capped, kind):
    text, says = TOO_MUCH_YAML[kind]
    assert_refused(capped("evaluate", "facility.yaml", text.encode()), says)
