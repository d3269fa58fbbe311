"""US EPA's hourly emissions files, in the older layout and the current one, for one plant or a whole state."""

import re
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from calculations.clock import Clock
from calculations.errors import quoted
from calculations.readers.channels import Channel, unit_in
from calculations.readers.dates import wall_times
from calculations.readers.instants import standard_time, with_instants
from calculations.readers.marks import with_plain_numbers
from calculations.readers.options import ReadOptions
from calculations.readers.shape import check_shape, named_width
from calculations.readers.table import ROW, Table, words
from calculations.records import OPERATING_TIME
from calculations.trace import listing

# The files also have FAC_ID and a second unit id, UNIT_ID or unit_id. Those are EPA's database keys.
_FIELDS = {
    "plant": ("orispl code", "facility id", "facility id orispl"),
    "unit": ("unitid", "unit id"),
    "date": ("op date", "date"),
    "hour": ("op hour", "hour"),
    OPERATING_TIME: ("op time", "operating time"),
}
_USUAL_UNITS = {"SO2": "lb", "NOx": "lb", "CO2": "ton"}


@dataclass(frozen=True)
class EpaFile:
    table: Table
    header_row: int
    # Column keys, by field or pollutant.
    keys: dict[str, str]

    @classmethod
    def recognize(cls, table: Table) -> "EpaFile | None":
        for number, cells in list(table.head.items())[:30]:
            names = [words(cell) for cell in cells]
            if names.count("unit id") > 1:
                names = [
                    "" if cell.casefold() == "unit_id" and "unit id" in map(str.casefold, cells) else name
                    for name, cell in zip(names, cells, strict=True)
                ]
            keys = {f: str(names.index(n)) for f, known in _FIELDS.items() for n in reversed(known) if n in names}
            masses = {
                name: str(index)
                for name in _USUAL_UNITS
                for index, header in enumerate(names)
                if re.fullmatch(rf"{name.lower()} mass( (?!measure).*)?", header)
            }
            if masses and {"plant", "unit"} <= keys.keys():
                if absent := [known[-1] for field, known in _FIELDS.items() if field not in keys]:
                    message = f"It looks like a file of EPA's, but has no column for the {absent[0]}."
                    raise table.refusal(message, "Download the hourly emissions, with all columns.", number)
                return cls(table, number, keys | masses)
        return None

    @cached_property
    def rows(self) -> pl.DataFrame:
        """Without repeated headers and footers."""
        table, header = self.table, self.table.head[self.header_row]
        has_digit = {name: pl.col(key).str.contains("[0-9]").fill_null(False) for name, key in self.keys.items()}
        is_data = pl.sum_horizontal(has_digit[name] for name in ("plant", "date", "hour")) > 1
        cells = table.below(self.header_row)
        left_out = cells.filter(~is_data)
        for number, *given in left_out.iter_rows():
            texts = [words(cell or "") for cell in given]
            if set(texts) & set(_FIELDS["plant"]) and any(
                texts[int(k)] != words(header[int(k)]) for k in self.keys.values()
            ):
                raise table.refusal("The columns change here.", "Split the file at this row.", number)
        cells = cells.filter(is_data)
        if cells.is_empty():
            raise table.refusal("It has a header, but no hours.", "Download it from EPA again.", self.header_row)
        if left_out.height:
            table.note(f"Left out, since they name no plant and hour: row {listing(map(str, left_out[ROW]))}.")
        check_shape(table, cells, named_width(header))
        rows = cells.select(ROW, **{name: pl.col(key) for name, key in self.keys.items()})
        return rows.with_columns(
            pl.col("plant").str.replace(r"\.0+$", "").str.replace_all(r"[,.\s]|^0+", ""),
            pl.col("unit").str.replace(r"^([0-9]+)\.0$", "$1"),
        )

    def channels(self, rows: pl.DataFrame, options: ReadOptions) -> tuple[dict[tuple[str, str, str], Channel], Clock]:
        """By plant, unit and measure."""
        measures = [name for name in (OPERATING_TIME, *_USUAL_UNITS) if name in self.keys]
        rows = with_plain_numbers(self.table, rows, {m: self._header(m) for m in measures}, options.decimal_mark)
        self._check(rows, measures)
        rows, clock = self._timed(rows, options)
        found = {}
        for (plant, unit), hours in rows.group_by("plant", "unit", maintain_order=True):
            idle = pl.col(OPERATING_TIME).cast(pl.Float64) == 0
            for measure in measures:
                value = pl.coalesce(pl.col(measure).cast(pl.Float64), pl.when(idle).then(0.0))
                values = hours.select(ROW, "time", value=value).drop_nulls("value")
                in_unit = "hr" if measure == OPERATING_TIME else unit_in(self._header(measure)) or _USUAL_UNITS[measure]
                name = f"{plant} {unit} {measure}"
                channel = Channel.of(self.table.file, name, in_unit, values, clock, hours.height - values.height)
                found[str(plant), str(unit), measure] = channel
        return found, clock

    def _header(self, field: str) -> str:
        return self.table.head[self.header_row][int(self.keys[field])]

    def _check(self, rows: pl.DataFrame, measures: list[str]) -> None:
        def number(field: str, most: float) -> pl.Expr:
            return pl.col(field).cast(pl.Float64, strict=False).is_between(0, most)

        rules = {
            "plant": (pl.col("plant").is_not_null(), "a facility id"),
            "unit": (pl.col("unit").is_not_null(), "a unit id"),
            "hour": (pl.col("hour").str.contains(r"^([01]?[0-9]|2[0-3])([.,]0+|:00)?$"), "an hour from 0 to 23"),
            OPERATING_TIME: (pl.col(OPERATING_TIME).is_null() | number(OPERATING_TIME, 1), "a fraction from 0 to 1"),
            **{m: (pl.col(m).is_null() | number(m, 1e12), "a mass of zero or more") for m in measures[1:]},
        }
        for field, (is_right, wanted) in rules.items():
            for row, text in rows.filter(~is_right.fill_null(False)).select(ROW, field).head(1).rows():
                remedy = "Download the file from EPA again, and do not edit it."
                raise self.table.refusal(f"{quoted(text or '')} is not {wanted}.", remedy, row, self._header(field))

    def _timed(self, rows: pl.DataFrame, options: ReadOptions) -> tuple[pl.DataFrame, Clock]:
        # EPA's older files are month first, and one day's file could not show it.
        as_published = rows["date"].str.contains(r"^(0[1-9]|1[0-2])-[0-9]{2}-[0-9]{4}$").all()
        order = options.date_order or ("mdy" if as_published else None)
        stamps = wall_times(self.table, rows.select(ROW, text="date"), self._header("date"), order)
        hour = rows["hour"].str.extract("^([0-9]+)").cast(pl.Int64)
        stamps = stamps.with_columns(wall=pl.col("wall").dt.truncate("1d") + pl.duration(hours=pl.lit(hour)))
        zone = options.timezone or options.clock
        if zone is None:
            self.table.note("EPA's hours are in local standard time, but no zone is set, so they are read as UTC.")
        clock = standard_time(zone or Clock.parse("UTC"), stamps["wall"][0].year if stamps.height else 2000)
        return rows.with_columns(with_instants(self.table, stamps, clock, "")["time"]), clock
