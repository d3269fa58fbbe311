"""Keeps the stored deviations in step with the findings, without losing an identity or a word that a person wrote."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.db.models import Max

from calculations import findings
from compliance.accounts.models import Facility
from compliance.deviations.models import ACCOUNT, FOUND, Deviation
from compliance.ledger import audit

_IDENTITY = ("kind", "condition", "subject", "source", "window")
_FACTS = ("permit", "start", "end", "ongoing", "description", "found_by")
_INHERITED = (
    *ACCOUNT,
    *("explained_by_id", "explained_at", "explained_start", "explained_end"),
    *("decision", "decided_by_id", "decided_at", "dismissal", "discovered_on"),
)
Status, Decision = Deviation.Status, Deviation.Decision


@dataclass(frozen=True)
class Missed(findings.Deviation):
    """A finding about an obligation, of which the calculations know nothing."""

    obligation_id: UUID | None = None
    label: str = ""


def identity_of(deviation: Deviation | findings.Deviation) -> dict[str, Any]:
    texts = {name: getattr(deviation, name) or "" for name in _IDENTITY}
    return texts | {"obligation_id": getattr(deviation, "obligation_id", None)}


def next_number(facility: Facility) -> int:
    """Call it under `audit.writing`."""
    return int(Deviation.objects.filter(facility=facility).aggregate(last=Max("number", default=0))["last"]) + 1


def reconcile(facility: Facility, found: Sequence[findings.Deviation], *, of_deadlines: bool = False) -> None:
    """`found` is either all missed deadlines, or all other findings."""
    with audit.writing(facility, None) as log:
        stored = Deviation.objects.filter(facility=facility).exclude(kind="reported").select_related("facility")
        held = list(stored.filter(kind="deadline") if of_deadlines else stored.exclude(kind="deadline"))
        overlaps = _overlaps(held, found)
        pairs = _pairs(overlaps)
        # A finding that lies within a deviation which another finding continues was split off from it.
        parents = {
            index: deviation
            for index, deviation in reversed(overlaps)
            if deviation.status in FOUND and deviation.start <= found[index].start < found[index].end <= deviation.end
        }
        number = next_number(facility)
        for index, finding in enumerate(found):
            if index not in pairs:
                _open(facility, number, finding, parents.get(index), log)
                number += 1
        absorbing = {deviation: pairs[index] for index, deviation in overlaps if index in pairs}
        for deviation in sorted(set(held) - set(pairs.values()), key=lambda one: one.number):
            if deviation.status != Status.NO_LONGER_FOUND and not deviation.stands_alone:
                _retire(deviation, absorbing.get(deviation), log)
        for index, deviation in sorted(pairs.items()):
            _update(deviation, found[index], log)


def _overlaps(held: list[Deviation], found: Sequence[findings.Deviation]) -> list[tuple[int, Deviation]]:
    """Each finding's index with each deviation that it may be. Exact ones come first, then those with an account."""
    alike = defaultdict(list)
    for deviation in held:
        alike[*identity_of(deviation).values()].append(deviation)
    ranked = []
    for index, finding in enumerate(found):
        for deviation in alike[*identity_of(finding).values()]:
            overlap = min(deviation.end, finding.end) - max(deviation.start, finding.start)
            if overlap > timedelta():
                is_exact = (deviation.start, deviation.end) == (finding.start, finding.end)
                worked_on = deviation.decision == Decision.CONFIRMED, bool(deviation.cause)
                rank = (is_exact, deviation.status != Status.MERGED, *worked_on, overlap, -deviation.number)
                ranked.append((rank, index, deviation))
    return [(index, deviation) for _, index, deviation in sorted(ranked, key=lambda one: one[0], reverse=True)]


def _pairs(overlaps: list[tuple[int, Deviation]]) -> dict[int, Deviation]:
    pairs: dict[int, Deviation] = {}
    taken = set()
    for index, deviation in overlaps:
        if index not in pairs and deviation not in taken:
            pairs[index] = deviation
            taken.add(deviation)
    return pairs


def _facts(finding: findings.Deviation) -> dict[str, Any]:
    excess = [one.as_json() for one in finding.excess]
    return {name: getattr(finding, name) for name in _FACTS} | {
        "excess": excess,
        "label": getattr(finding, "label", ""),
    }


def _open(
    facility: Facility, number: int, finding: findings.Deviation, parent: Deviation | None, log: audit.Log
) -> None:
    inherited = {name: getattr(parent, name) for name in _INHERITED} if parent else {"discovered_on": facility.today}
    facts = _facts(finding)
    deviation = Deviation(facility=facility, number=number, split_from=parent, **identity_of(finding), **facts)
    for name, value in inherited.items():
        setattr(deviation, name, value)
    if parent and _outgrows_dismissal(parent, finding):
        deviation.decision = ""
    deviation.discovered_on = max(deviation.discovered_on, min(facility.clock.day_of(finding.start), facility.today))
    deviation.status = deviation.status_if_found
    deviation.save(force_insert=True)
    summary = f"Opened deviation {number}{f', split off from {parent.number}' if parent else ''}: {deviation}"
    log.add("deviation.opened", summary, deviation.id, after=facts)


def _outgrows_dismissal(deviation: Deviation, finding: findings.Deviation) -> bool:
    """A dismissal covers what the person saw: that period, and those values."""
    if deviation.decision != Decision.DISMISSED or deviation.kind == "deadline":
        return False
    goes_on = deviation.is_one_fact and deviation.ongoing
    is_longer = finding.start < deviation.start or (finding.end > deviation.end and not goes_on)
    return is_longer or finding.description != deviation.description


def _update(deviation: Deviation, finding: findings.Deviation, log: audit.Log) -> None:
    before, facility = audit.fields_of(deviation), deviation.facility
    has_grown = finding.start < deviation.start or (finding.end > deviation.end and not deviation.ongoing)
    now = _facts(finding) | {"merged_into_id": None, "needs_review": False, "stands_alone": False}
    now["discovered_on"] = max(deviation.discovered_on, min(facility.clock.day_of(finding.start), facility.today))
    if _outgrows_dismissal(deviation, finding):
        now["decision"] = ""
    if deviation.explained_start and deviation.explained_end is None and not finding.ongoing:
        now["explained_end"] = finding.end
    for name, value in now.items():
        setattr(deviation, name, value)
    deviation.status = deviation.status_if_found
    if has_grown or deviation.status != before["status"]:
        # A form that was open meanwhile showed something else.
        deviation.version += 1
    deviation.round += deviation.status != before["status"]
    if not (after := {name: value for name, value in audit.fields_of(deviation).items() if before[name] != value}):
        return
    deviation.save(update_fields=list(after))
    # That one which is going on has grown with the clock is no news, nor that its month's usage has.
    if after.keys() - {"excess", *(["end"] if deviation.ongoing else [])}:
        summary = f"Recalculation changed deviation {deviation.number}"
        log.add("deviation.changed", summary, deviation.id, before={name: before[name] for name in after}, after=after)


def _retire(deviation: Deviation, into: Deviation | None, log: audit.Log) -> None:
    if into and deviation.merged_into_id == into.id:
        return
    deviation.needs_review = into is None and deviation.decision != Decision.DISMISSED
    deviation.status = Status.MERGED if into else Status.NO_LONGER_FOUND
    deviation.merged_into, deviation.ongoing = into, False
    deviation.round, deviation.version = deviation.round + 1, deviation.version + 1
    deviation.save()
    if into is None:
        log.add("deviation.vanished", f"The records no longer show deviation {deviation.number}", deviation.id)
        return
    log.add("deviation.merged", f"Deviation {deviation.number} became part of {into.number}", deviation.id)
    if deviation.discovered_on < into.discovered_on:
        # Joining a later one must not restart the time for giving notice.
        into.discovered_on = deviation.discovered_on
        into.save(update_fields=["discovered_on"])
