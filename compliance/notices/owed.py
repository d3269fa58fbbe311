"""The notices that are owed, and the letters that have met deadlines."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from itertools import count
from uuid import UUID

from calculations.deadlines import deviation_notices, gives_prompt_notice
from calculations.findings import Due
from calculations.plant import Plant
from calculations.trace import listing
from compliance.accounts.models import Facility
from compliance.deviations.models import Deviation
from compliance.deviations.queries import deviations_of, standing
from compliance.notices.queries import letters_for, sent_to_agency
from compliance.obligations.models import Obligation
from compliance.obligations.queries import completions_of
from compliance.obligations.register import Owed, Proof


def proofs_by_letter(facility: Facility, plant: Plant) -> dict[tuple[str, ...], Proof]:
    """By the obligation's key. A request for more time meets nothing."""
    found: dict[tuple[str, ...], Proof] = {}
    for sent in sent_to_agency(facility).exclude(notice__obligation=None).select_related("notice__obligation"):
        obligation = sent.notice.obligation
        if obligation and (letter := letters_for(plant, obligation)[0]) and letter.id == sent.notice.letter:
            found.setdefault(obligation.key, Proof(sent.sent_on, f"Letter sent ({sent.get_method_display()})"))
    return found


def to_give_notice_of(facility: Facility, day: date | None = None) -> list[Deviation]:
    """A notice that was missed is a deviation, but needs no notice of its own, or there would be no end to them."""
    found = standing(facility).exclude(obligation__origin=Obligation.Origin.DISCOVERY).order_by("number")
    return list(found.filter(discovered_on=day) if day else found)


def notice_days(facility: Facility) -> dict[UUID, date]:
    """When the agency was first told of each deviation, or of one that it was split from or has absorbed."""
    sent = sent_to_agency(facility).exclude(notice__deviations=None).order_by("-sent_on")
    told: dict[UUID, date] = dict(sent.values_list("notice__deviations", "sent_on"))
    family = deviations_of(facility).order_by("number").values_list("id", "split_from", "merged_into", "start")
    for id, parent, whole, start in family if told else ():
        # No letter told of a part that had not begun.
        if parent in told and facility.clock.day_of(start) <= told[parent]:
            told[id] = min(told[parent], told.get(id, date.max))
        if whole and id in told:
            told[whole] = min(told[id], told.get(whole, date.max))
    return told


def prompt_notices(facility: Facility, plant: Plant) -> Iterator[Owed]:
    """One for all that was discovered on a day, since one letter can give them all."""
    if not gives_prompt_notice(plant):
        return
    by_day, told = defaultdict(list), notice_days(facility)
    for deviation in to_give_notice_of(facility):
        by_day[deviation.discovered_on].append(deviation)
    records = completions_of(facility).filter(obligation__origin=Obligation.Origin.DISCOVERY, superseded_by=None)
    recorded = {one.obligation.key[1:]: one.entered_at for one in records.select_related("obligation")}
    for day, deviations in by_day.items():
        for first in deviation_notices(plant, day):
            left = deviations
            # A person's record covers what was known when they made it. What comes later that day is owed anew.
            for turn in count(1):
                due = replace(first, subject=first.subject if turn == 1 else f"{first.subject} {turn}", opens=day)
                at = recorded.get((due.permit, due.condition, due.subject, due.period))
                later = [one for one in left if at and _known_since(one) > at]
                if covered := [one for one in left if one not in later]:
                    yield _owed(due, covered, told)
                if not (left := later):
                    break


def _known_since(deviation: Deviation) -> datetime:
    return max(deviation.start, _known_since(deviation.split_from) if deviation.split_from else deviation.opened_at)


def _owed(due: Due, deviations: list[Deviation], told: dict[UUID, date]) -> Owed:
    numbers = listing(str(one.number) for one in deviations)
    due = replace(due, title=f"{due.title}: deviation{'s' * (len(deviations) > 1)} {numbers}")
    untold = [one for one in deviations if one.id not in told]
    if any(one.decision for one in untold):
        return Owed(due)
    last = max((told[one.id] for one in deviations if one.id in told), default=None)
    # A letter that was late stays late, whatever is decided about the rest.
    if last and (not untold or (due.date and last > due.date)):
        return Owed(due, Proof(last, "Letter sent"))
    return Owed(due, is_tentative=True)
