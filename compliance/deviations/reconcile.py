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
    *("decision", "decided_by_id", "decided_at", "dismissal"),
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
        # A finding whose deviation another finding continues was split off from it.
        parents = dict(reversed(overlaps))
        if fresh := [index for index in range(len(found)) if index not in pairs]:
            for number, index in enumerate(fresh, next_number(facility)):
                _open(facility, number, found[index], parents.get(index), log)
        absorbing = {deviation: pairs[index] for index, deviation in reversed(overlaps) if index in pairs}
        for deviation in sorted(set(held) - set(pairs.values()), key=lambda one: one.number):
            if not deviation.stands_alone and (deviation.status != Status.NO_LONGER_FOUND or deviation in absorbing):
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
            if overlap > timedelta() and not _began_after_decision(deviation, finding):
                is_exact = (deviation.start, deviation.end) == (finding.start, finding.end)
                worked_on = deviation.decision == Decision.CONFIRMED, bool(deviation.cause)
                is_current = deviation.status in FOUND, deviation.status != Status.MERGED
                rank = (is_exact, *is_current, *worked_on, overlap, -deviation.number)
                ranked.append((rank, index, deviation))
    return [(index, deviation) for _, index, deviation in sorted(ranked, key=lambda one: one[0], reverse=True)]


def _began_after_decision(deviation: Deviation, finding: findings.Deviation) -> bool:
    """Late readings can cut what looked like one long gap into several. Nobody decided on those still to come."""
    times = [time for time in (deviation.decided_at, deviation.explained_at) if time]
    return bool(times) and finding.start > max(times)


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
    inherited: dict[str, Any] = {"discovered_on": facility.today}
    if parent:
        inherited = {name: getattr(parent, name) for name in _INHERITED} | _carried_over(parent, finding)
    facts = _facts(finding)
    deviation = Deviation(
        facility=facility, number=number, split_from=parent, **identity_of(finding), **facts, **inherited
    )
    deviation.status = deviation.status_if_found
    deviation.save(force_insert=True)
    summary = f"Opened deviation {number}{f', split off from {parent.number}' if parent else ''}: {deviation}"
    log.add("deviation.opened", summary, deviation.id, after=facts)


def _carried_over(deviation: Deviation, finding: findings.Deviation) -> dict[str, Any]:
    """What changes in people's work on a deviation when it is applied to this finding."""
    today, began = deviation.facility.today, deviation.facility.clock.day_of(finding.start)
    discovered_on = today if deviation.is_written_off else max(deviation.discovered_on, min(began, today))
    changes: dict[str, Any] = {"discovered_on": discovered_on}
    if (
        _outgrows_dismissal(deviation, finding)
        if deviation.decision == Decision.DISMISSED
        else deviation.is_written_off
    ):
        changes["decision"] = ""
    if deviation.explained_start and deviation.explained_end is None and not finding.ongoing:
        changes["explained_end"] = finding.end
    return changes


def _outgrows_dismissal(deviation: Deviation, finding: findings.Deviation) -> bool:
    """A dismissal covers what the person saw: that period, and those values."""
    goes_on = deviation.is_one_fact and deviation.ongoing
    is_longer = finding.start < deviation.start or (finding.end > deviation.end and not goes_on)
    if isinstance(finding, Missed):
        # Its description changes when the work is done, which makes nothing worse.
        return is_longer or (finding.ongoing and not goes_on) or finding.label != deviation.label
    return is_longer or finding.description != deviation.description


def _shows_more(deviation: Deviation, finding: findings.Deviation) -> bool:
    """More than the passing of time, which a person who looks at something that goes on expects."""
    goes_on = deviation.ongoing and finding.ongoing and deviation.kind != "limit"
    has_changed = finding.end > deviation.end or finding.description != deviation.description
    return finding.start < deviation.start or (has_changed and not goes_on)


def _update(deviation: Deviation, finding: findings.Deviation, log: audit.Log) -> None:
    before, shows_more = audit.fields_of(deviation), _shows_more(deviation, finding)
    now = _facts(finding) | _carried_over(deviation, finding)
    now |= {"merged_into_id": None, "needs_review": False, "stands_alone": False}
    for name, value in now.items():
        setattr(deviation, name, value)
    deviation.status = deviation.status_if_found
    if shows_more or deviation.status != before["status"]:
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
    was_owed, before = deviation.is_standing or deviation.needs_review, deviation.status
    if deviation.explained_start and deviation.explained_end is None:
        deviation.explained_end = deviation.end
    deviation.needs_review = into is None and deviation.decision != Decision.DISMISSED
    deviation.status = Status.MERGED if into else Status.NO_LONGER_FOUND
    deviation.merged_into, deviation.ongoing = into, False
    deviation.round, deviation.version = deviation.round + 1, deviation.version + 1
    deviation.save()
    moved = audit.moved(before, deviation.status)
    if into is None:
        log.add("deviation.vanished", f"The records no longer show deviation {deviation.number}", deviation.id, **moved)
        return
    log.add("deviation.merged", f"Deviation {deviation.number} became part of {into.number}", deviation.id, **moved)
    if was_owed:
        # Joining another must neither restart the time for giving notice, nor bring it under that one's dismissal.
        into.discovered_on = min(into.discovered_on, deviation.discovered_on)
        into.decision = "" if into.decision == Decision.DISMISSED else into.decision
        into.save(update_fields=["discovered_on", "decision"])
