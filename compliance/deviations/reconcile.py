"""Keeps the stored deviations in step with the findings, without losing an identity or a word that a person wrote."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta

from calculations import findings
from compliance.accounts.models import Facility
from compliance.deviations.models import Deviation
from compliance.ledger import audit

_IDENTITY = ("kind", "condition", "subject", "source", "window")
_FACTS = ("permit", "start", "end", "ongoing", "description", "found_by")
Status = Deviation.Status


def reconcile(facility: Facility, found: Sequence[findings.Deviation]) -> list[Deviation]:
    """Returns those that newly need a cause."""
    with audit.writing(facility, None) as log:
        held = list(Deviation.objects.filter(facility=facility))
        pairs = _pairs(held, found)
        number, opened = max((deviation.number for deviation in held), default=0), []
        for index, finding in enumerate(found):
            if deviation := pairs.get(index):
                returned = deviation.status == Status.NO_LONGER_FOUND
                _update(deviation, finding, log)
                opened += [deviation] if returned and deviation.status == Status.OPEN else []
            else:
                number += 1
                facts = {name: getattr(finding, name) for name in _FACTS}
                deviation = Deviation(facility=facility, number=number, **_identity(finding), **facts)
                opened.append(deviation)
                deviation.save(force_insert=True)
                log.add("deviation.opened", f"Opened deviation {number}: {deviation}", deviation.id, after=facts)
        matched = {deviation.id for deviation in pairs.values()}
        for deviation in held:
            if deviation.id not in matched and deviation.status != Status.NO_LONGER_FOUND:
                deviation.status, deviation.ongoing = Status.NO_LONGER_FOUND, False
                deviation.save(update_fields=["status", "ongoing"])
                log.add("deviation.vanished", f"The records no longer show deviation {deviation.number}", deviation.id)
    return opened


def _identity(deviation: Deviation | findings.Deviation) -> dict[str, str]:
    return {name: getattr(deviation, name) or "" for name in _IDENTITY}


def _pairs(held: list[Deviation], found: Sequence[findings.Deviation]) -> dict[int, Deviation]:
    """By the finding's index. Of several that overlap it, one with an account comes first, then the closest."""
    alike = defaultdict(list)
    for deviation in held:
        alike[*_identity(deviation).values()].append(deviation)
    candidates = [
        (
            (deviation.start, deviation.end) == (finding.start, finding.end),
            bool(deviation.cause),
            overlap,
            index,
            deviation,
        )
        for index, finding in enumerate(found)
        for deviation in alike[*_identity(finding).values()]
        if (overlap := min(deviation.end, finding.end) - max(deviation.start, finding.start)) > timedelta()
    ]
    pairs: dict[int, Deviation] = {}
    taken = set()
    for *_, index, deviation in sorted(candidates, key=lambda candidate: candidate[:3], reverse=True):
        if index not in pairs and deviation.id not in taken:
            pairs[index] = deviation
            taken.add(deviation.id)
    return pairs


def _update(deviation: Deviation, finding: findings.Deviation, log: audit.Log) -> None:
    now = {name: getattr(finding, name) for name in _FACTS}
    now["status"] = Status.EXPLAINED if deviation.cause else Status.OPEN
    after = {name: value for name, value in now.items() if getattr(deviation, name) != value}
    if not after:
        return
    before = {name: getattr(deviation, name) for name in after}
    for name, value in after.items():
        setattr(deviation, name, value)
    deviation.save(update_fields=list(after))
    # That one which is going on has grown with the clock is no news.
    if not (deviation.ongoing and list(after) == ["end"]):
        summary = f"Recalculation changed deviation {deviation.number}"
        log.add("deviation.changed", summary, deviation.id, before=before, after=after)
