"""Words like ON and OFF, which say whether equipment runs."""

import polars as pl

_SWITCH = dict.fromkeys(("on", "run", "running", "true", "yes", "start", "started", "active", "operating"), "1")
_SWITCH |= dict.fromkeys(("off", "stop", "stopped", "false", "no", "not running", "inactive"), "0")
_DAMPER = {"open": "1", "opened": "1", "closed": "0", "close": "0", "shut": "0"}
STATUS_WORD = f"(?i:^(?:{'|'.join(_SWITCH | _DAMPER)})$)"


def holds_statuses(cells: pl.Series, numbers: pl.Series) -> bool:
    """`numbers` are the readings among the cells. An analyzer that writes OFF between its values is no status."""
    return bool(((numbers == 0) | (numbers == 1)).all() and cells.str.contains(STATUS_WORD).any())


def as_digits(cell: pl.Expr) -> pl.Expr:
    """Among ON and OFF, Open is a broken circuit and not a position."""
    word = cell.str.to_lowercase()
    switched = word.is_in(list(_SWITCH)).any()
    return (
        pl.when(switched)
        .then(word.replace_strict(_SWITCH, default=cell))
        .otherwise(word.replace_strict(_DAMPER, default=cell))
    )
