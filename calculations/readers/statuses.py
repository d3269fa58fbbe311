"""Words like ON and OFF, which say whether equipment runs."""

import polars as pl

_SWITCH = dict.fromkeys(("on", "run", "running", "true", "yes", "y", "start", "started", "active", "operating"), "1")
_SWITCH |= dict.fromkeys(("off", "stop", "stopped", "false", "no", "n", "not running", "inactive"), "0")
_DAMPER = dict.fromkeys(("open", "opened", "bypass", "bypassed"), "1") | dict.fromkeys(("closed", "close", "shut"), "0")
STATUS_WORD = f"(?i:^(?:{'|'.join(_SWITCH | _DAMPER)})$)"


def holds_statuses(cells: pl.Series, numbers: pl.Series) -> bool:
    """`numbers` are the readings among the cells. An analyzer that writes OFF between its values is no status."""
    return bool(((numbers == 0) | (numbers == 1)).all() and cells.str.contains(STATUS_WORD).any())


def as_digits(cell: pl.Expr) -> pl.Expr:
    """In a column that says ON, Open is a broken circuit. In one that says only OFF, it is the other position."""
    word = cell.str.to_lowercase()
    switched = word.is_in([text for text, digit in _SWITCH.items() if digit == "1"]).any()
    return (
        pl.when(switched)
        .then(word.replace_strict(_SWITCH, default=cell))
        .otherwise(word.replace_strict(_SWITCH | _DAMPER, default=cell))
    )
