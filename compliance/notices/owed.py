"""The notices that are owed, and the letters that have met deadlines."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from uuid import UUID

from calculations.deadlines import deviation_notices
from calculations.plant import Plant
from calculations.trace import listing
from compliance.accounts.models import Facility
from compliance.deviations.models import Deviation
from compliance.deviations.queries import deviations_of, standing
from compliance.notices.queries import letters_for, sent_to_agency
from compliance.obligations.models import Obligation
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
    family = deviations_of(facility).order_by("number").values_list("id", "split_from", "merged_into") if told else ()
    for id, parent, whole in family:
        for giver, taker in ((parent, id), (id, whole)):
            if taker and giver in told:
                told[taker] = min(told[giver], told.get(taker, date.max))
    return told


def prompt_notices(facility: Facility, plant: Plant) -> Iterator[Owed]:
    """One for all that was discovered on a day, since one letter can give them all."""
    by_day, told = defaultdict(list), notice_days(facility)
    for deviation in to_give_notice_of(facility):
        by_day[deviation.discovered_on].append(deviation)
    for day, deviations in by_day.items():
        confirmed = [one for one in deviations if one.decision]
        waiting = [one for one in confirmed if one.id not in told]
        is_tentative = not waiting and any(one.id not in told for one in deviations)
        proof = None if waiting or is_tentative else Proof(max(told[one.id] for one in deviations), "Letter sent")
        numbers = listing(str(one.number) for one in deviations)
        for due in deviation_notices(plant, day):
            title = f"{due.title}: deviation{'s' * (len(deviations) > 1)} {numbers}"
            yield Owed(replace(due, title=title, opens=day), proof, is_tentative)
