"""A facility out of the portal, as a folder or as a zip of one, whole or not at all."""

import hashlib
import io
import shutil
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile, mkdtemp
from typing import IO

import polars as pl
from django.utils import timezone

from calculations.errors import refusal
from calculations.plant import Plant
from calculations.readers.matching import converted
from calculations.records import SERIES_SCHEMA, Records
from calculations.units import Unit, parse_unit
from calculations.writers.folder import SETUP_FILE, File, folder_files
from compliance.accounts.models import Facility, User
from compliance.facilities.queries import permits_for, plant_of, setup_of
from compliance.ledger import audit
from compliance.monitoring.models import Inspection, InvalidSpan, Period, Quantity, ReadingBlock
from compliance.monitoring.queries import current, uploads_of
from compliance.monitoring.upload_states import awaiting, status_of
from compliance.transfer.originals import original_files, originals_of
from compliance.transfer.readme import readme_text

Opener = Callable[[str], IO[bytes]]


@dataclass(frozen=True)
class Export:
    # The SHA-256 of each file, by its name in the folder.
    files: dict[str, str]
    notes: list[str]


def export_folder(facility: Facility, folder: Path, *, originals: bool = False, by: User | None = None) -> Export:
    with _filling(folder) as partial:

        def opened(name: str) -> IO[bytes]:
            (partial / name).parent.mkdir(parents=True, exist_ok=True)
            return (partial / name).open("xb")

        export = _write(facility, opened, originals=originals)
    _log(facility, export, by, originals=originals)
    return export


def export_zip(facility: Facility, target: IO[bytes], *, originals: bool = False, by: User | None = None) -> Export:
    """The zip holds one folder, named for the facility."""
    now = facility.clock.local(timezone.now()).timetuple()[:6]
    with zipfile.ZipFile(target, "w") as archive:

        def opened(name: str) -> IO[bytes]:
            member = zipfile.ZipInfo(f"{facility.file_stem}/{name}", now)
            member.compress_type, member.external_attr = zipfile.ZIP_DEFLATED, 0o100644 << 16
            return archive.open(member, "w")

        export = _write(facility, opened, originals=originals)
    _log(facility, export, by, originals=originals)
    return export


def pending_uploads(facility: Facility) -> list[str]:
    """A sentence for each upload that is about to change the records."""
    unread = uploads_of(facility).filter(outcome=None, withdrawal=None)
    waiting = [
        (upload, "is still being read, and is not counted") for upload in unread if status_of(upload) == "waiting"
    ]
    return [f"{upload.file.name} {words}." for upload, words in (*awaiting(facility), *waiting)]


def _write(facility: Facility, opened: Opener, *, originals: bool) -> Export:
    with TemporaryFile() as spool:
        # Only copying happens under the lock. It makes all that is exported the state of one moment.
        with audit.writing(facility, None):
            facility.refresh_from_db()
            setup, permits, plant = setup_of(facility), permits_for(facility), plant_of(facility)
            records, readings = _entries(facility), _spooled_readings(facility, plant, spool)
            documents = originals_of(facility) if originals else []
            notes = pending_uploads(facility)
            readme = readme_text(facility, timezone.now(), audit.head_of(facility.organization_id), notes)
        files = _put(folder_files(setup, permits, plant, records, readings), opened)
    files |= _put(original_files(facility, documents), opened)
    return Export(files | _put(iter([("README.txt", [readme.encode()])]), opened), notes)


def _put(files: Iterator[File], opened: Opener) -> dict[str, str]:
    hashes = {}
    for name, pieces in files:
        digest = hashlib.sha256()
        with opened(name) as file:
            for piece in pieces:
                file.write(piece)
                digest.update(piece)
        hashes[name] = digest.hexdigest()
    return hashes


def _entries(facility: Facility) -> Records:
    return Records(
        [row.record for row in current(Quantity, facility)],
        [row.record for row in current(Period, facility)],
        [row.record for row in current(InvalidSpan, facility)],
        [row.record for row in current(Inspection, facility)],
    )


def _spooled_readings(facility: Facility, plant: Plant, spool: IO[bytes]) -> dict[str, Iterator[pl.DataFrame]]:
    places = defaultdict(list)
    blocks = ReadingBlock.objects.filter(facility=facility, series__in=plant.series_units)
    for series, unit, id in blocks.order_by("month").values_list("series", "unit", "id"):
        parquet = blocks.values_list("parquet", flat=True).get(id=id)
        places[series].append((spool.tell(), spool.write(parquet), parse_unit(unit)))

    def parts(found: list[tuple[int, int, Unit]], wanted: Unit) -> Iterator[pl.DataFrame]:
        for start, size, unit in found:
            spool.seek(start)
            yield converted(pl.read_parquet(io.BytesIO(spool.read(size)), columns=SERIES_SCHEMA.names()), unit, wanted)

    return {series: parts(found, plant.series_units[series]) for series, found in places.items()}


@contextmanager
def _filling(folder: Path) -> Iterator[Path]:
    """A hidden folder inside it, whose files move up once all are written, and facility.yaml last."""
    made, written = [], []
    try:
        if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
            message = "It is not empty." if folder.is_dir() else "It is a file."
            raise refusal(message, "Give a new folder, or an empty one.", file=str(folder))
        for missing in [path for path in (*reversed(folder.parents), folder) if not path.exists()]:
            missing.mkdir(exist_ok=True)
            made.append(missing)
        written.append(partial := Path(mkdtemp(prefix=".partial-", dir=folder)))
        yield partial
        for path in sorted(partial.iterdir(), key=lambda path: path.name == SETUP_FILE):
            written.append(path.rename(folder / path.name))
        partial.rmdir()
    except BaseException as error:
        for path in written:
            shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
        for path in reversed(made):
            with suppress(OSError):
                path.rmdir()
        if isinstance(error, OSError):
            remedy = "Check its path, your access to it, and the space on the disk."
            raise refusal(f"It cannot be written ({error.strerror}).", remedy, file=str(folder)) from None
        raise


def _log(facility: Facility, export: Export, by: User | None, *, originals: bool) -> None:
    summary = f"Exported {facility.name} as a folder" + (", with its original files" if originals else "")
    with audit.writing(facility, by) as log:
        log.add(
            "facility.exported", summary, facility.id, files=len(export.files), sha256=audit.digest_of(export.files)
        )
