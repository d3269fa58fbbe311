"""What a person can say about a file that the file cannot say for itself."""

from dataclasses import dataclass, field
from typing import Literal

from calculations.clock import Clock

DateOrder = Literal["mdy", "dmy", "ymd"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True)
class ReadOptions:
    # `timezone` overrides a header's zone, which overrides `clock`. An offset on a time overrides all three.
    clock: Clock | None = None
    timezone: Clock | None = None
    date_order: DateOrder | None = None
    decimal_mark: DecimalMark | None = None
    # By heading: the series that a column feeds, and the unit that it is in.
    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    ignore: tuple[str, ...] = ()
    # Whether a column of words like ON and OFF is read, as 1 and 0.
    status_words: bool = False
