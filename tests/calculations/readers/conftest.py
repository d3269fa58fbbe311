import io
import zipfile
from datetime import date, datetime, time

import pytest
import xlsxwriter

from calculations.checks import checked_plant
from calculations.clock import Clock
from calculations.documents import load_document
from calculations.errors import InputError
from calculations.facility import Facility
from calculations.permits import built_in_permits
from calculations.readers.batch import Batch, read_channels
from calculations.readers.options import ReadOptions

SETUP = """\
name: Example Brick Works
timezone: America/Chicago
permits: [{id: general, from: 2025-01-01}]
devices: [{id: OX1, type: thermal_oxidizer}]
sources:
  - {id: K1, controls: [OX1], capture: enclosure}
  - {id: SUM-1}
  - {id: 001, cem: [NOx]}
monitors:
  - {id: TT-1, device: OX1, parameter: temperature, unit: degF, min: 1500}
  - {id: TT-10, device: OX1, parameter: temperature, unit: degF}
  - {id: PDI-2, device: OX1, parameter: pressure_drop, unit: inH2O, column: Bed drop}
materials: [{id: enamel, density: 10 lb/gal, content: {VOC: 2 lb/gal}}]
factors: [{source: K1, item: clay, pollutant: CO, value: 1 lb/ton, basis: published}]
"""


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


class Log:
    """What was read, with times as Chicago's clocks or the file's own showed them."""

    def __init__(self, channels, clock, notes):
        self.notes, self.values, self.times, self.units = "\n".join(notes), {}, {}, {}
        for channel in channels:
            for _, instant, value in channel.readings.rows():
                self.values.setdefault(channel.name, []).append(value)
                self.times.setdefault(channel.name, []).append(clock.local(instant).isoformat(" ", "minutes"))
            self.units[channel.name] = channel.unit


@pytest.fixture(scope="session")
def read():
    def read(content, **options):
        return Log(*read_channels("log.csv", as_bytes(content), ReadOptions(Clock.parse("America/Chicago"), **options)))

    return read


@pytest.fixture(scope="session")
def setup_text():
    return SETUP


@pytest.fixture(scope="session")
def load():
    """Reads files, in order, for the facility above with `more` added to its set-up."""

    def load(*contents, more="", expected=None, **options):
        plant = checked_plant(built_in_permits(), load_document("facility.yaml", SETUP + more).validated(Facility))
        batch = Batch()
        for name, content in zip("abcdef", contents, strict=False):
            batch.read(f"{name}.csv", as_bytes(content), plant, ReadOptions(**options) if options else None, expected)
        return batch

    return load


@pytest.fixture(scope="session")
def refused():
    """The message of a call that must be refused with a file and a remedy."""

    def refused(call, *arguments, **options):
        with pytest.raises(InputError) as caught:
            call(*arguments, **options)
        assert all(problem.file and problem.remedy for problem in caught.value.problems)
        return str(caught.value)

    return refused


@pytest.fixture(scope="session")
def xlsx():
    def xlsx(settings=None, **sheets):
        content = io.BytesIO()
        with xlsxwriter.Workbook(content, settings) as book:
            styles = {datetime: "m/d/yy h:mm", date: "m/d/yy", time: "h:mm"}
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for row, cells in enumerate(rows):
                    for column, cell in enumerate(cells):
                        # A pair is a value and its number format.
                        value, style = cell if isinstance(cell, tuple) else (cell, styles.get(type(cell)))
                        result = [value[1:]] if str(value).startswith("=#") else []
                        sheet.write(row, column, value, style and book.add_format({"num_format": style}), *result)
        return content.getvalue()

    return xlsx


@pytest.fixture(scope="session")
def zipped():
    def zipped(files):
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, member in files.items():
                archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED)
        return content.getvalue()

    return zipped
