"""Keeps the stored deviations in step with the findings, without losing an identity or a word that a person wrote."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import timedelta

from calculations import findings
from calculations.spans import Span
from compliance.accounts.models import Facility
from compliance.deviations.models import Deviation
from compliance.ledger import audit

_IDENTITY = ("kind", "condition", "subject", "source", "window")
_FACTS = ("permit", "start", "end", "ongoing", "description", "found_by")
Status = Deviation.Status


@dataclass
class News:
    # New, back again, or grown beyond what was explained.
    needing_a_cause: list[Deviation] = field(default_factory=list)
    vanished: list[Deviation] = field(default_factory=list)


def identity_of(deviation: Deviation | findings.Deviation) -> dict[str, str]:
    return {name: getattr(deviation, name) or "" for name in _IDENTITY}


def reconcile(facility: Facility, found: Sequence[findings.Deviation]) -> News:
    with audit.writing(facility, None) as log:
        held = list(Deviation.objects.filter(facility=facility))
        overlaps, news = _overlaps(held, found), News()
        pairs = _pairs(overlaps)
        number = max((deviation.number for deviation in held), default=0)
        for index, finding in enumerate(found):
            if deviation := pairs.get(index):
                was_open = deviation.status == Status.OPEN
                _update(deviation, finding, log)
            else:
                number, was_open = number + 1, False
                facts = {name: getattr(finding, name) for name in _FACTS}
                deviation = Deviation.objects.create(facility=facility, number=number, **identity_of(finding), **facts)
                log.add("deviation.opened", f"Opened deviation {number}: {deviation}", deviation.id, after=facts)
            if deviation.status == Status.OPEN and not was_open:
                news.needing_a_cause.append(deviation)
        matched, absorbing = (
            set(pairs.values()),
            {deviation: pairs[index] for index, deviation in overlaps if index in pairs},
        )
        for deviation in held:
            if deviation not in matched and deviation.status != Status.NO_LONGER_FOUND:
                _retire(deviation, absorbing.get(deviation), log, news)
    return news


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
                rank = (is_exact, deviation.status != Status.MERGED, bool(deviation.cause), overlap, -deviation.number)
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


def _update(deviation: Deviation, finding: findings.Deviation, log: audit.Log) -> None:
    now = {name: getattr(finding, name) for name in _FACTS} | {"merged_into_id": None}
    now["status"] = Status.EXPLAINED if deviation.explains(Span(finding.start, finding.end)) else Status.OPEN
    if now["status"] == Status.OPEN and deviation.status == Status.EXPLAINED:
        # A form that was open meanwhile showed the shorter period.
        now["version"] = deviation.version + 1
    if deviation.explained_start and deviation.explained_end is None and not finding.ongoing:
        now["explained_end"] = finding.end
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


def _retire(deviation: Deviation, into: Deviation | None, log: audit.Log, news: News) -> None:
    if into and deviation.merged_into_id == into.id:
        return
    deviation.status = Status.MERGED if into else Status.NO_LONGER_FOUND
    deviation.merged_into, deviation.ongoing = into, False
    deviation.save(update_fields=["status", "merged_into", "ongoing"])
    if into:
        log.add("deviation.merged", f"Deviation {deviation.number} became part of {into.number}", deviation.id)
    else:
        log.add("deviation.vanished", f"The records no longer show deviation {deviation.number}", deviation.id)
        news.vanished.append(deviation)
