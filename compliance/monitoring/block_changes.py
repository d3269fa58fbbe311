"""Putting an upload's readings into the blocks, and taking them out again."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime
from hashlib import sha256
from typing import Any
from uuid import UUID

import polars as pl
from django.db.models import QuerySet

from calculations.clock import Clock
from calculations.errors import InputError, refusal
from calculations.plant import Plant
from calculations.readers.channels import Channel
from calculations.readers.table import ROW
from calculations.records import SERIES_SCHEMA
from calculations.units import Unit
from compliance.accounts.models import Facility
from compliance.monitoring.blocks import frame_of, parquet_of
from compliance.monitoring.models import Confirmation, ReadingBlock, SpareReadings, Upload

Conflicts = Confirmation.Conflicts
MOST_CONFLICTS_SHOWN = 5
_NOTHING = pl.DataFrame(schema={**SERIES_SCHEMA, "upload": pl.String})
_COLUMNS = _NOTHING.columns


class BlockChanges:
    """Worked out ahead of the transaction that saves them, which keeps it short.

    Only a facility's one running job may use it, since nothing is locked until the blocks are saved.
    """

    def __init__(self, facility: Facility, plant: Plant) -> None:
        self.facility, self.plant = facility, plant
        self._blocks: dict[tuple[str, date], ReadingBlock] = {}
        self._spares: list[SpareReadings] = []
        self._withdrawn: list[Upload] = []
        self._returning: dict[str, list[pl.DataFrame]] = defaultdict(list)
        # A digest of the conflicts in each block that has any.
        self.clashes: set[str] = set()

    def save(self) -> None:
        SpareReadings.objects.filter(facility=self.facility, upload__in=self._withdrawn).delete()
        for block in self._blocks.values():
            if block.parquet:
                block.save()
            else:
                ReadingBlock.objects.filter(id=block.id).delete()
        for spare in self._spares:
            spare.save(force_insert=True)

    def add(self, upload: Upload, channels: Iterable[Channel], conflicts: str) -> list[dict[str, Any]]:
        by_name = defaultdict(list)
        for channel in channels:
            by_name[channel.name].append(channel)
        return [self._add_series(upload, name, parts, conflicts) for name, parts in by_name.items()]

    def _add_series(self, upload: Upload, name: str, parts: list[Channel], conflicts: str) -> dict[str, Any]:
        count, clock = _count(name, parts, self.plant.clock), self.plant.clock
        given = pl.concat(part.readings.with_columns(part=pl.lit(i, pl.UInt32)) for i, part in enumerate(parts))
        given = given.with_columns(upload=pl.lit(str(upload.id)), month=pl.col("time").dt.date().dt.month_start())
        first_clash = None
        for (month,), own in given.sort("time").group_by("month", maintain_order=True):
            held = self._held(name, month)
            theirs = held.select("time", held="value", held_in="upload")
            both = own.join(theirs, on="time", how="left", maintain_order="left")
            clashes, fresh = both.filter(pl.col("value") != pl.col("held")), both.filter(pl.col("held").is_null())
            count["stored"] += fresh.height
            count["conflicting"] += clashes.height
            count["duplicate"] += both.height - fresh.height - clashes.height
            count["conflicts"] += _examples(clashes.head(MOST_CONFLICTS_SHOWN - len(count["conflicts"])), clock)
            if clashes.height:
                listed = clashes.select("time", "value", "held").write_csv()
                self.clashes.add(sha256(f"{name}\n{listed}".encode()).hexdigest())
            first_clash = first_clash or next(iter(clashes.select("part", ROW).head(1).rows()), None)
            taken = pl.concat([fresh, clashes]) if conflicts == Conflicts.REPLACE else fresh
            self._set_aside(name, month, own.join(taken, on="time", how="anti", maintain_order="left"))
            self._set_aside(name, month, held.join(taken, on="time", how="semi", maintain_order="left"))
            if taken.height:
                staying = held.join(taken, on="time", how="anti")
                self._fill(name, month, pl.concat([staying, taken.select(_COLUMNS)]))
        if first_clash and conflicts == Conflicts.REFUSE:
            raise _conflict(count, clock).at(file=parts[first_clash[0]].file, row=first_clash[1], field=name)
        return count

    def take_out(self, upload: Upload) -> tuple[list[dict[str, Any]], list[str]]:
        """Where another upload has a reading for the instant, that one counts from now on. Gives counts and notes."""
        self._withdrawn.append(upload)
        counts, stepped_in = [], Counter[str]()
        for name, blocks in self._blocks_of(upload):
            own = kept = 0
            for month in blocks.values_list("month", flat=True):
                held = self._held(name, month)
                if (leaving := held.filter(pl.col("upload") == str(upload.id))).height:
                    spares = self._stepping_in(name, month, leaving)
                    staying = held.filter(pl.col("upload") != str(upload.id))
                    self._fill(name, month, pl.concat([staying, spares.select(_COLUMNS)]))
                    own, kept = own + leaving.height, kept + spares.height
                    stepped_in.update(dict(spares["upload"].value_counts().iter_rows()))
            counts.append({"what": name, "gone": own - kept, "kept": kept})
        return counts, [
            f"{_name_of(other)} has {count:,} of its readings too, and they count."
            for other, count in stepped_in.items()
        ]

    def would_return(self, upload: Upload) -> list[str]:
        """What `returning` would say after `take_out`, from only the blocks with spares. Do not `save` after it."""
        self._withdrawn.append(upload)
        others = SpareReadings.objects.filter(facility=self.facility).exclude(upload=upload)
        for name, blocks in self._blocks_of(upload):
            spared = blocks.filter(month__in=others.filter(series=name).values("month"))
            for month in spared.values_list("month", flat=True):
                self._stepping_in(name, month, self._held(name, month).filter(pl.col("upload") == str(upload.id)))
        return self.returning()

    def returning(self, channels: Sequence[Channel] = ()) -> list[str]:
        """Values that had been turned down or replaced, and count again. Those that `channels` meet are conflicts."""
        said = []
        for name, parts in self._returning.items():
            given = pl.concat(
                [_NOTHING.select("time"), *(c.readings.select("time") for c in channels if c.name == name)]
            )
            back = pl.concat(parts).join(given, on="time", how="anti").sort("time")
            for (upload,), own in back.group_by("upload", maintain_order=True):
                time, value, was = own.select("time", "value", "was").row(0)
                said.append(
                    f"{_name_of(upload)} has other values for {name}, which were set aside and count in its place. "
                    f"At {self.plant.clock.label(time)}, {value:.15g} takes the place of {was:.15g}."
                    + f" {own.height:,} readings change in all."
                    * (own.height > 1)
                )
        return said

    def _blocks_of(self, upload: Upload) -> Iterator[tuple[str, QuerySet[ReadingBlock]]]:
        for stored in (count for count in upload.outcome.counts if count.get("first")):
            first, last = (datetime.fromisoformat(stored[end]).astimezone(UTC).date() for end in ("first", "last"))
            blocks = ReadingBlock.objects.filter(facility=self.facility, series=stored["what"])
            yield stored["what"], blocks.filter(month__range=(first.replace(day=1), last))

    def _stepping_in(self, name: str, month: date, leaving: pl.DataFrame) -> pl.DataFrame:
        spares = self._best_spares(name, month).join(leaving.select("time", was="value"), on="time")
        self._returning[name].append(spares.filter(pl.col("value") != pl.col("was")))
        return spares

    def _best_spares(self, name: str, month: date) -> pl.DataFrame:
        """The last upload that was to replace other values comes first, and then the one that was stored first."""
        spares = SpareReadings.objects.filter(
            facility=self.facility, series=name, month=month, upload__withdrawal=None
        ).exclude(upload__in=self._withdrawn)
        replacing = {"upload__confirmation__conflicts": Conflicts.REPLACE}
        ranked = (
            spares.filter(**replacing).order_by("-upload__outcome__at"),
            spares.exclude(**replacing).order_by("upload__outcome__at"),
        )
        frames = (frame_of(spare, self._unit(name)) for part in ranked for spare in part.iterator(chunk_size=20))
        return pl.concat([_NOTHING, *frames]).unique("time", keep="first")

    def _unit(self, name: str) -> Unit:
        return self.plant.series_units[name]

    def _block(self, name: str, month: date) -> ReadingBlock:
        place = {"facility": self.facility, "series": name, "month": month}
        return self._blocks.get((name, month)) or ReadingBlock.objects.filter(**place).first() or ReadingBlock(**place)

    def _held(self, name: str, month: date) -> pl.DataFrame:
        block = self._block(name, month)
        return frame_of(block, self._unit(name)) if block.parquet else _NOTHING

    def _fill(self, name: str, month: date, readings: pl.DataFrame) -> None:
        block = self._blocks[name, month] = self._block(name, month)
        block.parquet, block.unit = b"", self._unit(name).text
        if readings.height:
            readings = readings.sort("time")
            block.parquet, block.last = parquet_of(readings), readings["time"][-1]

    def _set_aside(self, name: str, month: date, readings: pl.DataFrame) -> None:
        place = {"facility": self.facility, "series": name, "month": month, "unit": self._unit(name).text}
        for (upload,), own in readings.group_by("upload"):
            self._spares.append(SpareReadings(**place, upload_id=UUID(upload), parquet=parquet_of(own)))


def _count(name: str, channels: list[Channel], clock: Clock) -> dict[str, Any]:
    times = pl.concat([channel.readings["time"] for channel in channels]).sort()
    return {
        "what": name,
        "stored": 0,
        "duplicate": sum(channel.duplicates for channel in channels),
        "invalid": sum(channel.invalid for channel in channels),
        "conflicting": 0,
        "first": clock.local(times[0]).isoformat() if times.len() else None,
        "last": clock.local(times[-1]).isoformat() if times.len() else None,
        "conflicts": [],
    }


def _examples(clashes: pl.DataFrame, clock: Clock) -> list[dict[str, str]]:
    return [
        {
            "time": clock.local(time).isoformat(),
            "value": f"{value:.15g}",
            "held": f"{held:.15g}",
            "held_in": upload,
            "held_in_name": _name_of(upload),
        }
        for time, value, held, upload in clashes.select("time", "value", "held", "held_in").rows()
    ]


def _name_of(upload: str) -> str:
    return Upload.objects.values_list("file__name", flat=True).get(id=upload)


def _conflict(count: dict[str, Any], clock: Clock) -> InputError:
    first, others = count["conflicts"][0], count["conflicting"] - 1
    time = clock.label(datetime.fromisoformat(first["time"]))
    message = f"The value for {time} is {first['value']} here, but {first['held']} in {first['held_in_name']}."
    return refusal(
        message + f" {others:,} more readings differ." * bool(others),
        "Check that both have the same time zone and unit. Then send it again, and say which values count.",
    )
