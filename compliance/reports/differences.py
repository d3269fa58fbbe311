"""How two versions of a report differ, in the words of the report itself."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from calculations.numbers import brief
from compliance.reports.layout import Cell, facts_of, sections_of

ABSENT = "Not in the report"
# They speak of the version, not of the period.
_OWN_TO_A_VERSION = ("differences", "remarks", "Replaces")
Rows = dict[str, dict[str, Cell]]


class Difference(NamedTuple):
    what: str
    was: str
    now: str


def differences(before: dict[str, Any], after: dict[str, Any]) -> list[Difference]:
    old, new = _rows(before), _rows(after)
    return [one for name in {**new, **old} for one in _compare(name, old.get(name), new.get(name))]


def _compare(name: str, old: dict[str, Cell] | None, new: dict[str, Cell] | None) -> Iterator[Difference]:
    if old is None or new is None:
        yield Difference(name, _whole(old), _whole(new))
        return
    for column in {**new, **old}:
        was, now = old.get(column, Cell("")), new.get(column, Cell(""))
        what = f"{name}: {column.lower()}" if column else name
        if was.text != now.text:
            yield Difference(what, was.text or "Empty", now.text or "Empty")
        elif was.value and now.value and Decimal(was.value) != Decimal(now.value):
            # The change is smaller than the rounding.
            yield Difference(what, brief(Decimal(was.value), 20), brief(Decimal(now.value), 20))


def _whole(row: dict[str, Cell] | None) -> str:
    if row is None:
        return ABSENT
    return "\n".join(f"{column}: {cell.text}" if column else cell.text for column, cell in row.items() if cell.text)


def _rows(content: dict[str, Any]) -> Rows:
    named = [(label, {"": Cell(value)}) for label, value in facts_of(content) if label not in _OWN_TO_A_VERSION]
    named.append(("Summary", {"": Cell(content["finding"])}))
    for section in (one for one in sections_of(content) if one.id not in _OWN_TO_A_VERSION):
        for table in section.tables:
            for first, *rest in table.rows:
                name = " › ".join(filter(None, [section.title, table.title, first.text]))
                named.append((name, dict(zip(table.columns[1:], rest, strict=True))))
    seen: Counter[str] = Counter()
    found = {}
    for name, cells in named:
        seen[name] += 1
        found[name + f" ({seen[name]})" * (seen[name] > 1)] = cells
    return found
