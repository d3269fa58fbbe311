"""What each condition still needs: of the set-up and the records, and of people's answers and the calendar."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date

from django.utils import timezone

from calculations.evaluation import evaluate
from calculations.evidence import MONTHS_JUDGED
from calculations.findings import ConditionStatus
from calculations.needs.by_condition import Needs, totals_of
from calculations.needs.need import Need, adding, need
from calculations.plant import Plant
from calculations.spans import Span
from compliance.accounts.models import Facility
from compliance.deviations.conditions import conditions_of
from compliance.monitoring.queries import records_of
from compliance.obligations.attestations import ANSWERABLE, answers_by_condition, unanswered_time
from compliance.obligations.models import Attestation, Obligation
from compliance.obligations.queries import obligations_of, overdue

# Places at which a need is met: a condition's own page, and a date in the calendar.
CONDITION, DUE = "condition", "due"
_NOTHING_ENDED = "No period under it has ended"


@dataclass
class Standing:
    permit: str
    condition: str
    title: str
    needs: list[Need] = field(default_factory=list)
    # What the calculations miss in the records, besides the needs.
    lacks: list[str] = field(default_factory=list)
    # Where nothing is asked for: deviation, waiting, not_applicable or ready.
    state: str = "ready"
    remark: str = ""
    lacks_an_answer: bool = False

    @property
    def is_open(self) -> bool:
        return bool(self.needs or self.lacks)


def needs_of(facility: Facility, plant: Plant) -> tuple[list[Need], list[Standing]]:
    """The facility's own needs, and each condition's. Calculated afresh, since stored results lag behind a change."""
    now, records = timezone.now(), records_of(facility, plant)
    findings = evaluate(plant.permits, plant.facility, records, now)
    needs = Needs(totals_of(plant, records, now), findings.screens)
    this_month = plant.clock.month_of(now)
    has_ended = plant.records_from < this_month.first_day
    judged = Span(plant.clock.month(this_month - MONTHS_JUDGED).start, now)
    answers = answers_by_condition(facility)
    broken = {(one.permit, one.condition) for one in conditions_of(facility, plant) if one.status == "deviation"}
    found = {}
    for condition in findings.conditions:
        key = condition.permit, condition.condition
        standing = _standing(condition, needs.of(*key), has_ended=has_ended)
        if condition.check == ANSWERABLE and condition.status != "not_applicable":
            _add_answer(standing, plant, answers.get(key, []), judged, this_month.first_day)
        if key in broken:
            standing.state = "deviation"
        if condition.check != "information" or standing.is_open:
            found[needs.key(*key)] = standing
    for (permit, name), listed in needs.found.items():
        if listed and (permit, name) not in found:
            found[permit, name] = Standing(permit or plant.packs[-1].id, name, "", listed)
    _add_dates(facility, plant, needs, found)
    return list(needs.of_the_facility()), list(found.values())


def _standing(condition: ConditionStatus, needs: list[Need], *, has_ended: bool) -> Standing:
    standing = Standing(condition.permit, condition.condition, condition.title, list(needs))
    if condition.status == "deviation":
        standing.state = "deviation"
    elif condition.status == "not_applicable":
        standing.state, standing.remark = "not_applicable", " ".join(condition.reasons)
    elif condition.status == "missing":
        said = [one.repeats for one in needs if one.repeats]
        said += [r"^There are \d+ more"] * bool(needs) + [_NOTHING_ENDED] * (bool(needs) or not has_ended)
        standing.lacks = [r for r in condition.reasons if not any(re.search(pattern, r) for pattern in said)]
        standing.state = "waiting"
    return standing


def _add_answer(standing: Standing, plant: Plant, answers: list[Attestation], judged: Span, month_began: date) -> None:
    gaps = [plant.clock.day_of(gap.start) for gap in unanswered_time(plant, standing.permit, answers, judged)]
    if not answers or (gaps and gaps[0] < month_began):
        text = f"No answer covers the time from {gaps[0]}" if answers else "It cannot be calculated, and has no answer"
        standing.needs.append(need(text, adding("Answer it", CONDITION, permit=standing.permit, id=standing.condition)))
        standing.lacks_an_answer = True


def _add_dates(facility: Facility, plant: Plant, needs: Needs, found: dict[tuple[str | None, str], Standing]) -> None:
    """A task of the facility's own can be a condition that no pack lists."""
    for task in plant.facility.tasks:
        if task.condition and not any(name == task.condition for _, name in found):
            found[None, task.condition] = Standing(plant.packs[-1].id, task.condition, task.id)
    late = set(overdue(facility).values_list("id", flat=True))
    lacking: dict[tuple[str | None, str], list[Obligation]] = defaultdict(list)
    for due in obligations_of(facility).exclude(status=Obligation.Status.LAPSED):
        if due.id in late or due.is_unshown:
            key = needs.key(due.permit, due.condition)
            lacking[key if key in found else (None, due.condition)].append(due)
    for key, dates in lacking.items():
        standing = found.setdefault(key, Standing(dates[0].permit, key[1], ""))
        more = f", nor {len(dates) - 1} more of its dates" * (len(dates) > 1)
        way = adding("Record it", DUE, id=str(dates[0].id))
        standing.needs.append(need(f"Nothing shows that this was done{more}: {dates[0]}", way))
