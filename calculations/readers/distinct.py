"""A year's log repeats the same few days, times of day and numbers, and each need be worked out only once."""

from dataclasses import dataclass

import polars as pl


@dataclass(frozen=True)
class Distinct:
    # A row for each different text, and for each cell of the column, the number of its row there.
    rows: pl.DataFrame
    places: pl.Series

    @classmethod
    def of(cls, cells: pl.Series) -> "Distinct":
        texts = cells.drop_nulls().unique()
        places = cells.cast(pl.Enum(texts)).to_physical().cast(pl.UInt32).fill_null(texts.len())
        return cls(texts.extend_constant(None, int(cells.has_nulls())).to_frame(), places)

    def spread(self, value: pl.Expr) -> pl.Series:
        """The value for every cell. It must depend on that cell alone."""
        return self.rows.with_columns(spread=value)["spread"].gather(self.places)
