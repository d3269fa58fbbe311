"""Which numbers in a log are no readings, but a logger's codes."""

import polars as pl

from calculations.readers.table import Table

# Nines, from -999 to -999999999, with up to three more after the point.
LOGGER_CODES = [float(f"-{'9' * whole}.{'9' * part}") for whole in range(3, 10) for part in range(4)] + [999999999.0]
CAMPBELL_CODES = [7999.0, -7999.0, 6999.0, -6999.0]
# A full display or register. Each is also a possible flow, so it is a code only far from the other readings.
FULL_SCALES = [9999.0, 9999.9, 9999.99, 99999.0, 999999.0, 32767.0, -32767.0, -32768.0, 65535.0, 3276.7, -3276.8]
FULL_SCALES += [99999.9, 9999999.0, 6553.5, 2147483647.0, -2147483648.0, 4294967295.0, -99.9, -99.99, -8888.0]
# Loggers write the largest number that they can hold when a probe is open.
OVERFLOW = 1e30


def readings(table: Table, numbers: pl.Series) -> pl.Series:
    """One channel's numbers, with null for each code."""
    is_campbell = next(iter(table.head.values()))[0].upper().startswith("TOA")
    codes = [*LOGGER_CODES, *(CAMPBELL_CODES if is_campbell else ())]
    number, frame = pl.col("number"), numbers.to_frame("number")
    least, most = frame.select(least=number.min(), most=number.max()).row(0)
    if least is None:
        return numbers
    if scales := [scale for scale in FULL_SCALES if least <= scale <= most]:
        others = frame.filter(~number.is_in(codes + scales))["number"]
        codes += [scale for scale in scales if not (others / scale).is_between(0.5, 2).any()]
    is_code = pl.any_horizontal(False, *(number == code for code in codes if least <= code <= most))
    return frame.select(pl.when((number.abs() < OVERFLOW) & ~is_code).then(number)).to_series()
