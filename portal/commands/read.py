import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl

from calculations.clock import Clock
from calculations.errors import InputError
from calculations.readers.batch import read_channels
from calculations.readers.folder import content_of
from calculations.readers.options import ReadOptions
from portal.cells import inert


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path)
    parser.add_argument("--timezone", help="a zone (America/Chicago) or an offset (UTC-06:00); overrides a header's")
    parser.add_argument("--date-order", choices=("mdy", "dmy", "ymd"))
    parser.add_argument("--decimal-mark", choices=("point", "comma"))
    parser.add_argument("--status-words", action="store_true", help="read ON and OFF as 1 and 0, as a signal does")


def run(arguments: Namespace) -> None:
    try:
        timezone = Clock.parse(arguments.timezone) if arguments.timezone else None
    except InputError as error:
        raise error.at(field="--timezone") from None
    options = ReadOptions(
        None, timezone, arguments.date_order, arguments.decimal_mark, status_words=arguments.status_words
    )
    name = arguments.file.name
    channels, clock, notes = read_channels(name, content_of(str(arguments.file), arguments.file), options)
    for note in notes:
        print(note, file=sys.stderr)
    print("time,channel,value")
    for channel in channels:
        rows = channel.readings.select(_with_offset(clock), pl.lit(inert(channel.name)).alias("channel"), "value")
        sys.stdout.write(rows.write_csv(include_header=False))


def _with_offset(clock: Clock) -> pl.Expr:
    if isinstance(clock.zone, ZoneInfo):
        return pl.col("time").dt.convert_time_zone(clock.name).dt.strftime("%Y-%m-%dT%H:%M:%S%.f%:z")
    offset = clock.name.removeprefix("UTC") or "+00:00"
    return (pl.col("time") + clock.zone.utcoffset(None)).dt.strftime(f"%Y-%m-%dT%H:%M:%S%.f{offset}")
