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
    columns: dict[str, str] = field(default_factory=dict)
