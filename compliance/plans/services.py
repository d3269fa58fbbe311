"""Drafting, approving, superseding and retiring plans."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import date

from calculations.errors import Problem, quoted, raise_any, refusal
from calculations.plant import Plant
from compliance.accounts.models import Facility, User
from compliance.facilities.queries import plant_of
from compliance.ledger import audit
from compliance.ledger.base import StaleEditError
from compliance.ledger.files import put_file
from compliance.monitoring.inspections import equipment_of
from compliance.plans.content import SECTIONS, Content, Routine
from compliance.plans.models import Approval, Plan
from compliance.plans.monitors import instruments_on, monitors_on
from compliance.plans.printing import plan_pdf
from compliance.plans.queries import plans_in_force, plans_of
from compliance.plans.starters import starter_for

Status = Plan.Status


def begin(facility: Facility, equipment: str, *, by: User) -> Plan:
    """The equipment's one draft: a copy of its last approved plan, or else the template for its type."""
    plant = plant_of(facility)
    if equipment not in equipment_of(plant):
        raise refusal(f"The facility has no equipment {quoted(equipment)}.", "Choose from the list.")
    with audit.writing(facility, by) as log:
        versions = plans_of(facility).filter(equipment=equipment).exclude(status=Status.DISCARDED)
        if (last := versions.first()) and last.status == Status.DRAFT:
            return last
        content = last.content if last else starter_for(plant, equipment, facility.today)
        made = Plan.objects.create(
            facility=facility,
            equipment=equipment,
            number=last.number + 1 if last else 1,
            draft=content.model_dump(mode="json"),
            is_from_template=last is None,
        )
        log.add("plan.begun", f"Began a draft: {made}", made.id, after=made.draft)
    return made


def write(plan: Plan, texts: Mapping[str, str], *, seen: int, by: User) -> None:
    written = {section.name: texts[section.name].strip() for section in SECTIONS}
    _change(plan, lambda content: content.model_copy(update={"texts": written}), "Changed the draft", seen, by)


def save_routine(plan: Plan, routine: Routine, *, seen: int, by: User) -> None:
    raise_any(routine.problems())
    if routine.last_done and routine.last_done > plan.facility.today:
        raise refusal("That day has not come yet.", "Give the day on which it was last done.", field="last_done")

    def with_it(content: Content) -> Content:
        routines = {one.key: one for one in content.routines} | {routine.key: routine}
        return content.model_copy(update={"routines": list(routines.values())})

    _change(plan, with_it, f"Saved the routine {routine.title}", seen, by)


def remove_routine(plan: Plan, routine: Routine, *, seen: int, by: User) -> None:
    def without_it(content: Content) -> Content:
        return content.model_copy(update={"routines": [one for one in content.routines if one.key != routine.key]})

    _change(plan, without_it, f"Removed the routine {routine.title}", seen, by)


def _change(plan: Plan, changed: Callable[[Content], Content], what: str, seen: int, by: User) -> None:
    with audit.writing(plan.facility, by) as log:
        plan.refresh_from_db()
        if (after := changed(plan.content).model_dump(mode="json")) == plan.draft:
            return
        _must_be_a_draft(plan)
        plan.advance_from(seen, "this plan")
        log.add("plan.changed", f"{what}: {plan}", plan.id, before=plan.draft, after=after)
        plan.draft = after
        plan.save()


def lacks(plan: Plan, plant: Plant) -> Iterator[Problem]:
    """What keeps a draft from being approved."""
    content, today = plan.content, plan.facility.today
    instruments = instruments_on(plant, plan.equipment, today)
    if plan.equipment not in equipment_of(plant):
        yield Problem(f"{plan.equipment} is no longer in the set-up.", "Discard this draft.")
    for section, text, routines in content.sections():
        if not text and (section.is_required or (section.name == "instruments" and instruments and not routines)):
            yield Problem(f"Section ({section.letter}) is empty.", "Fill it in.", field=section.name)
    if not any(routine.kind == "inspection" for routine in content.routines):
        yield Problem("The plan has no inspection.", "Add one under (b).", field="intervals")
    calibrated = Counter(routine.monitor for routine in content.routines if routine.kind == "calibration")
    for name in (name for name, count in calibrated.items() if count > 1):
        remedy = "Keep one, and list any other check of it under (f)."
        yield Problem(f"{name} has more than one calibration.", remedy, field="calibration")
    for monitor in (monitor for monitor in instruments if monitor.id not in calibrated):
        yield Problem(f"{monitor.id} has no calibration.", "Add one under (g).", field="calibration")
    known = {"", *(monitor.id for monitor in monitors_on(plant, plan.equipment, today))}
    for routine in content.routines:
        yield from (replace(p, message=f"{routine.title}: {p.message}", field="") for p in routine.problems())
        for name in {routine.monitor, *(item.monitor for item in routine.items)} - known:
            yield Problem(f"{routine.title}: {plan.equipment} has no monitor {quoted(name)} now.", "Change that.")


def approve(plan: Plan, effective_on: date, *, seen: int, by: User) -> None:
    """It freezes the plan, and ends the version before it."""
    facility, plant, content = plan.facility, plant_of(plan.facility), plan.content
    raise_any(lacks(plan, plant))
    if not plant.records_from <= effective_on <= facility.today:
        raise refusal(
            "It cannot take effect then.", f"Give a day from {plant.records_from} to today.", field="effective_on"
        )
    if plan.number > 1 and effective_on != facility.today:
        # An earlier day would make work that was missed under the old version no longer due.
        raise refusal("A new version takes effect when it is approved.", "Give today.", field="effective_on")
    approval = Approval(facility=facility, plan_id=plan.id, effective_on=effective_on, entered_by=by)
    approval.content, approval.idempotency_key = content.model_dump(mode="json"), str(plan.id)
    pdf = put_file(facility, *plan_pdf(plan, plant, approval))
    with audit.writing(facility, by) as log:
        plan.refresh_from_db()
        if plan.status == Status.APPROVED:
            return
        _must_be_a_draft(plan)
        plan.advance_from(seen if plan.draft == approval.content else 0, "this plan")
        for earlier in plans_in_force(facility).filter(equipment=plan.equipment):
            moved = audit.moved(earlier.status, Status.SUPERSEDED, ended_on=effective_on)
            earlier.status, earlier.ended_on = Status.SUPERSEDED, effective_on
            earlier.save(update_fields=["status", "ended_on"])
            log.add("plan.superseded", f"Superseded by version {plan.number}: {earlier}", earlier.id, **moved)
        pdf.save()
        approval.pdf = pdf
        approval.save()
        plan.status = Status.APPROVED
        plan.save()
        details = {"digest": audit.digest_of(approval.content), "sha256": pdf.sha256}
        details |= audit.moved(Status.DRAFT, plan.status, effective_on=effective_on)
        log.add("plan.approved", f"Approved, in force from {effective_on}: {plan}", plan.id, **details)


def end(plan: Plan, reason: str, *, by: User) -> None:
    """A draft is discarded, and a plan in force is retired."""
    if not reason.strip():
        raise refusal("This needs a reason.", "Say why.", field="why")
    with audit.writing(plan.facility, by) as log:
        seen = plan.status
        plan.refresh_from_db()
        if ended := {"draft": Status.DISCARDED, "approved": Status.RETIRED}.get(plan.status):
            # Anyone may discard, but only a manager may retire.
            if plan.status != seen:
                raise StaleEditError("this plan")
            plan.status, plan.ended_on = ended, plan.facility.today
            plan.save()
            details = audit.moved(seen, ended) | {"reason": reason}
            log.add(f"plan.{ended}", f"{ended.label}: {plan}. Reason: {reason}", plan.id, **details)


def _must_be_a_draft(plan: Plan) -> None:
    if plan.status != Status.DRAFT:
        raise refusal(f"This version is {plan.status}, and cannot be changed.", "Begin a new version.")
