"""Saved what-ifs. Until one is adopted it touches nothing but its own row."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from calculations.errors import InputError, Problem, refusal
from calculations.plant import Plant
from calculations.stacks import UNKNOWN
from calculations.whatif.adopting import Adoption, adoption, check_past_stays, edit_words
from calculations.whatif.applying import applied, plant_from
from calculations.whatif.comparison import Comparison, check_steps, compare
from calculations.whatif.draft import Draft
from calculations.whatif.refitting import as_last_equipped
from calculations.whatif.steps import Step, step_words
from compliance.accounts.models import Facility, User
from compliance.assessments.services import calculate
from compliance.facilities.editing import Edit, edit_setup
from compliance.facilities.queries import entries_in, plant_of, setup_of
from compliance.ledger import audit
from compliance.monitoring.fit import check_records_fit
from compliance.monitoring.queries import records_of
from compliance.reports.models import Scenario
from compliance.reports.proposals import ADOPTED

MOST_STEPS = 30


def scenarios_of(facility: Facility) -> QuerySet[Scenario]:
    found = Scenario.objects.filter(facility=facility).select_related("facility", "created_by", "adoption")
    return found.order_by("-changed_at")


def steps_of(scenario: Scenario) -> list[Step]:
    return [Step.model_validate(saved["step"]) for saved in scenario.steps]


def begin_scenario(facility: Facility, name: str, *, like: Scenario | None = None, by: User) -> Scenario:
    with audit.writing(facility, by):
        if same := scenarios_of(facility).filter(name=name, adoption=None).first():
            if (same.created_by, same.version) == (by, 1) and same.steps == (like.steps if like else []):
                return same
            raise refusal("A scenario already has this name.", "Choose another.", field="name")
        return Scenario.objects.create(facility=facility, name=name, steps=like.steps if like else [], created_by=by)


def discard_scenario(scenario: Scenario, *, by: User) -> None:
    with audit.writing(scenario.facility, by) as log:
        _refresh(scenario)
        log.add("scenario.discarded", f"Discarded the scenario {scenario.name}", scenario.id, steps=scenario.steps)
        scenario.delete()


def save_step(scenario: Scenario, id: str, step: Step, *, by: User) -> None:
    """Adds it, or replaces the one with this id, so a form that is sent twice adds one."""
    facility = scenario.facility
    with _editing(scenario, by):
        setup, plant, ids = setup_of(facility), plant_of(facility), [saved["id"] for saved in scenario.steps]
        index = ids.index(id) if id in ids else len(ids)
        if index >= MOST_STEPS:
            raise refusal(f"A scenario holds up to {MOST_STEPS} changes.", "Remove one, or start another scenario.")
        saved = {
            "id": id,
            "step": step.model_dump(mode="json", exclude_defaults=True),
            "rests_on": _rests_on(setup, step),
        }
        scenario.steps, scenario.answers = [*scenario.steps[:index], saved, *scenario.steps[index + 1 :]], {}
        with _naming_steps(besides=index):
            check_steps(plant, setup, records_of(facility, plant), timezone.now(), steps_of(scenario)[: index + 1])


def remove_step(scenario: Scenario, id: str, *, by: User) -> None:
    with _editing(scenario, by):
        scenario.steps, scenario.answers = [saved for saved in scenario.steps if saved["id"] != id], {}


def answer(scenario: Scenario, answers: Mapping[str, str], *, seen: int, by: User) -> None:
    """The answers are about these very steps, so editing one clears them."""
    with _editing(scenario, by, seen):
        scenario.answers = dict(answers)


def outdated(scenario: Scenario) -> list[int]:
    """The numbers of the steps whose entries in the set-up have changed since they were saved."""
    setup, pairs = setup_of(scenario.facility), zip(scenario.steps, steps_of(scenario), strict=True)
    return [number for number, (saved, step) in enumerate(pairs, 1) if saved["rests_on"] != _rests_on(setup, step)]


def before_step(scenario: Scenario, id: str) -> tuple[Draft, Plant]:
    """The set-up with the steps that come before this one, or as many of them as still fit."""
    ids, setup, plant = (
        [saved["id"] for saved in scenario.steps],
        setup_of(scenario.facility),
        plant_of(scenario.facility),
    )
    setup = as_last_equipped(plant, setup)
    plant = plant_from(plant, Draft(setup, None))
    steps = steps_of(scenario)[: ids.index(id) if id in ids else None]
    try:
        return applied(plant, setup, steps, None)
    except InputError as error:
        return applied(plant, setup, steps[: int(error.problems[0].path[0])], None)


def comparison_of(scenario: Scenario) -> Comparison:
    facility, plant = scenario.facility, plant_of(scenario.facility)
    records = records_of(facility, plant)
    with _naming_steps():
        return compare(plant, setup_of(facility), records, timezone.now(), steps_of(scenario), scenario.answers)


def adoption_of(scenario: Scenario, day: date) -> Adoption:
    if not scenario.steps:
        raise refusal("This scenario has no change yet.", "Add one first.")
    if numbers := outdated(scenario):
        message = f"The set-up that change {numbers[0]} rests on was edited after that change was saved."
        raise refusal(message, "Nothing was adopted. Open that change, check it, and save it again.")
    with _naming_steps():
        return adoption(plant_of(scenario.facility), setup_of(scenario.facility), steps_of(scenario), day)


def digest_of(scenario: Scenario, planned: Adoption) -> str:
    return audit.digest_of([scenario.steps, scenario.answers, planned.draft.day, list(edit_words(planned.draft))])


def adopt(scenario: Scenario, day: date, reason: str, *, seen: str, by: User) -> None:
    """`seen` is the digest of the edits that the manager was shown."""
    facility, now = scenario.facility, timezone.now()
    if not reason.strip():
        raise refusal("Adopting needs a reason.", "Say why.", field="why")

    def fits(before: Plant, after: Plant) -> None:
        check_records_fit(facility, before, after)
        check_past_stays(calculate(facility, before, now), calculate(facility, after, now), day)

    with audit.writing(facility, by) as log:
        _refresh(scenario)
        planned = adoption_of(scenario, day)
        if seen != digest_of(scenario, planned):
            raise refusal("The day, the scenario or the set-up is not what you were shown.", "Read this again first.")
        details = _account(scenario) | {"day": day, "reason": reason, "first_entry": log.chain.length + 1}
        edits = [
            Edit(section, None if entry.index is None else entries_in(facility, section)[entry.index], entry.spec)
            for section, entry in planned.draft.edited
        ]
        if edits:
            edit_setup(facility, edits, reason=reason, by=by, fits=fits)
        summary = f"Adopted the scenario {scenario.name} from {day}: {reason}"
        log.add(ADOPTED, summary, scenario.id, **details, notes=planned.notes)
        scenario.adoption, scenario.changed_at = audit.entries_of(facility).first(), now
        scenario.save()


def _account(scenario: Scenario) -> dict[str, Any]:
    """How the comparison stands, in words for the annual report."""
    steps, compared = steps_of(scenario), comparison_of(scenario)
    lines = [one.words for one in compared.analyses]
    lines += [
        f"{then.condition}. {then.title}: {then.outcome}."
        for now, then in compared.screens
        if then and (now is None or now.outcome != then.outcome)
    ]
    lines += [f"{one.condition}. {one.question} {one.outcome.capitalize()}." for _, one in compared.prohibitions]
    moving = [row for row in compared.rows if row.moves]
    lines += [
        f"{row.title}, {row.period}: {row.then.text}, was {row.now.text}."
        + f" It must be {row.then.limit}." * bool(row.then.limit)
        for row in moving
    ]
    lines += [compared.basis] if moving else []
    return {
        "description": "\n".join(map(step_words, steps)),
        "analysis": "\n".join(lines),
        "need": compared.analyses[0].outcome if compared.analyses else UNKNOWN,
        "changes_plant": any(step.kind != "setting" for step in steps),
    }


def _rests_on(setup: Mapping[str, Any], step: Step) -> str:
    draft = Draft(setup, None)
    return audit.digest_of([[entry.spec for entry in draft.find(*touched)] for touched in step.touched])


def _refresh(scenario: Scenario) -> None:
    if not Scenario.objects.filter(id=scenario.id).exists():
        raise refusal("This scenario was discarded meanwhile.", "Start another.")
    scenario.refresh_from_db()
    if scenario.adoption_id:
        raise refusal("This scenario is adopted already.", "To try something else, start another.")


@contextmanager
def _editing(scenario: Scenario, by: User, seen: int | None = None) -> Iterator[None]:
    with audit.writing(scenario.facility, by):
        _refresh(scenario)
        scenario.advance_from(scenario.version if seen is None else seen, "this scenario")
        yield
        scenario.changed_at = timezone.now()
        scenario.save()


@contextmanager
def _naming_steps(besides: int | None = None) -> Iterator[None]:
    """A problem of another step than the one in hand says which."""

    def named(problem: Problem) -> Problem:
        index = problem.path[0] if problem.path else None
        if not isinstance(index, int) or index == besides:
            return problem
        return replace(
            problem, message=f"Change {index + 1}: {problem.message}", field="day" * (problem.field == "day")
        )

    try:
        yield
    except InputError as error:
        raise InputError(*map(named, error.problems)) from None
