"""What an audit entry says was there before, what is there after, and why."""

import json
import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import yaml

from compliance.accounts.models import Facility
from compliance.facilities.models import PackText
from compliance.facilities.own_packs import SAVED
from compliance.facilities.sections import SECTIONS
from compliance.ledger.models import AuditEntry
from compliance.plans.models import Checklist
from portal.web.audit.kinds import first_word
from portal.web.audit.words import Words, is_shown, label_of
from portal.web.setup.shown import facts_of

# Each label, with its value in words.
Facts = dict[str, str]
# What names one of a list's members, best first.
_NAMING = ("title", "text", "name", "id", "condition")
# A permit's summary ends in the reason, after the clause that it quotes.
_PACK_REASON = re.compile(r"[^(:]*(?:\(.*?\))?: (.*)", re.DOTALL)


class Change(NamedTuple):
    label: str
    before: str
    after: str


class Account(NamedTuple):
    changes: list[Change]
    why: str


def compared(before: Facts, after: Facts) -> list[Change]:
    pairs = (Change(label, before.get(label, ""), after.get(label, "")) for label in {**after, **before})
    return [change for change in pairs if change.before != change.after]


def account_of(entry: AuditEntry, words: Words) -> Account:
    details = json.loads(entry.details)
    before, after = (_facts(entry, details, side, words) for side in ("before", "after"))
    return Account(compared(before, after), _why(entry, details))


def row_facts(first: str, row: Mapping[str, Any], facility: Facility | None, words: Words) -> Facts:
    """A row that takes another back has none."""
    return {} if row.get("is_void") else dict(_flat(first, row, facility, words))


def quantity_facts(row: Mapping[str, Any]) -> Facts:
    named = (
        row["source"],
        row["item"].replace("_", " "),
        row["fate"],
        str(row["day"] or row["month"])[: 10 if row["day"] else 7],
    )
    return {} if row["is_void"] else {", ".join(filter(None, named)): f"{row['amount']} {row['unit']}"}


def checklist_facts(checklist: Checklist) -> Facts:
    facts = {"Notes": checklist.notes}
    for number, line in enumerate(checklist.lines if checklist.answers else (), 1):
        label = f"{line.item.text} (line {number})" if line.item.text in facts else line.item.text
        facts[label] = ". ".join(filter(None, (line.words, line.answer.note)))
    return facts


def _facts(entry: AuditEntry, details: dict[str, Any], side: str, words: Words) -> Facts:
    first, is_after, given = first_word(entry.action), side == "after", details.get(side)
    if first == "setup" and "section" in details:
        return dict(facts_of(SECTIONS[details["section"]], given or {}))
    if first == "quantities":
        facts: Facts = {}
        for row in details.get("rows" if is_after else "replaced", ()):
            for label, amount in quantity_facts(row).items():
                facts[label] = f"{facts[label]}, and {amount}" if label in facts else amount
        return facts
    if first == "use_plan":
        planned = ((line, month, amount) for line in given or () for month, amount in line["amounts"].items())
        return {f"{one['source']}, {one['item']}, {month}": f"{amount} {one['unit']}" for one, month, amount in planned}
    if entry.action == SAVED:
        # A new permit is a blank one.
        return _pack_facts(details["sha256" if is_after else "earlier"]) if "earlier" in details else {}
    if entry.action == "agency.linked":
        given = {"agency_id": given}
    if not isinstance(given, dict):
        return {}
    if first == "upload":
        given = {name: value for name, value in given.items() if name != "reason"}
    facts = row_facts(first, given, entry.facility, words)
    if facts and (sheet := details.get("checklist" if is_after else "checklist_before")):
        facts |= checklist_facts(Checklist(form=sheet["form"], answers=sheet["answers"], notes=sheet["notes"]))
    return facts


def _why(entry: AuditEntry, details: dict[str, Any]) -> str:
    if entry.action == SAVED:
        return match[1] if (match := _PACK_REASON.match(entry.summary)) else ""
    after = details["after"] if isinstance(details.get("after"), dict) else {}
    given = (details.get("reason"), details.get("comment"), after.get("correction_reason"), after.get("reason"))
    return str(next(filter(None, given), ""))


def _flat(
    first: str, data: Mapping[str, Any], facility: Facility | None, words: Words, under: str = ""
) -> Iterator[tuple[str, str]]:
    for name, value in data.items():
        if not is_shown(first, name):
            continue
        label = under + label_of(first, name)
        if isinstance(value, dict):
            yield from _flat(first, value, facility, words, under if name in ("texts", "answers") else f"{label} › ")
        elif isinstance(value, list) and value and all(isinstance(one, dict) for one in value):
            for own, one in _named(value):
                yield from _flat(first, one, facility, words, f"{under}{own} › ")
        else:
            yield label, words.of(first, name, value, facility)


def _named(members: list[dict[str, Any]], naming: tuple[str, ...] = _NAMING) -> Iterator[tuple[str, dict[str, Any]]]:
    """By name rather than place, so that removing the first does not read as a change to all the others."""
    seen: list[str] = []
    for one in members:
        name = next((str(one[key]) for key in naming if one.get(key)), "")
        seen.append(name)
        yield f"{name} {seen.count(name) if seen.count(name) > 1 or not name else ''}".strip(), one


@lru_cache(maxsize=64)
def _pack_facts(sha256: str) -> Facts:
    # This loader makes nothing but text, lists and mappings.
    return dict(_as_written(yaml.load(PackText.objects.get(sha256=sha256).text, yaml.BaseLoader), ""))


def _as_written(value: Any, label: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _as_written(inner, f"{label} › {name.replace('_', ' ')}" if label else label_of("pack", name))
    elif isinstance(value, list) and value and all(isinstance(one, dict) for one in value):
        for name, one in _named(value, ("id", "name", "condition")):
            yield from _as_written(one, f"{label} {name}")
    else:
        yield label, ", ".join(map(str, value)) if isinstance(value, list) else str(value)
