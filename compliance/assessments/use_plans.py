"""What a facility expects to use in the coming months. A plan is no record, and changes no total."""

from collections.abc import Iterator
from decimal import Decimal

from calculations.checks import check_quantity
from calculations.clock import Month
from calculations.errors import InputError, Problem, raise_any, refusal
from calculations.forecast.lines import RUNNING, Line, Plan
from calculations.numbers import plain
from calculations.plant import Plant
from calculations.records import Quantity
from calculations.units import HOURS, Amount, parse_unit
from compliance.accounts.models import Facility, User
from compliance.assessments.models import UsePlan
from compliance.facilities.queries import plant_of
from compliance.ledger import audit, jobs
from compliance.ledger.models import Job


def plan_of(facility: Facility) -> UsePlan:
    return UsePlan.objects.filter(facility=facility).first() or UsePlan(facility=facility)


def planned_use(plan: UsePlan) -> Plan:
    """Empty once all its months have passed."""
    now = Month.of(plan.facility.today)
    lines = {
        Line(line["source"], line["item"], parse_unit(line["unit"])): {
            month: Decimal(amount) for text, amount in line["amounts"].items() if (month := Month.parse(text)) >= now
        }
        for line in plan.lines
    }
    return {line: amounts for line, amounts in lines.items() if amounts}


def check_line(plant: Plant, line: Line, month: Month) -> None:
    source = plant.sources.get(line.source)
    if source and (source.cem or source.id in plant.tabled):
        row = None if source.cem else plant.tabled[source.id].row
        item, unit = (row.item, row.counted_in) if row else (RUNNING, HOURS)
        if line.item != item or not line.unit.converts_to(unit):
            raise refusal(f"{source.id} is planned only by its {item}.", "Fill in that line.", field="item")
    else:
        check_quantity(plant, Quantity(month, line.source, line.item, Amount(Decimal(1), line.unit)))


def save_plan(facility: Facility, plan: Plan, *, seen: int, by: User) -> None:
    """An empty one removes the plan."""
    raise_any(_problems(plant_of(facility), plan))
    lines = [
        {
            "source": line.source,
            "item": line.item,
            "unit": line.unit.text,
            "amounts": {str(month): plain(amount) for month, amount in amounts.items()},
        }
        for line, amounts in plan.items()
        if amounts
    ]
    with audit.writing(facility, by) as log:
        held = plan_of(facility)
        if (before := held.lines) == lines:
            return
        held.advance_from(seen, "the plan")
        held.lines = lines
        held.save()
        summary = "Saved the plan of use for the look ahead" if lines else "Removed the plan of use"
        log.add("use_plan.changed", summary, held.id, before=before, after=lines)
        jobs.enqueue(facility, Job.Kind.ASSESS)


def _problems(plant: Plant, plan: Plan) -> Iterator[Problem]:
    for line, amounts in plan.items():
        if any(amount < 0 for amount in amounts.values()):
            yield Problem(f"An amount of {line.item} at {line.source} is negative.", "Give zero or more.")
        try:
            for month in amounts:
                check_line(plant, line, month)
        except InputError as error:
            yield from (Problem(f"{line.item} at {line.source}: {p.message}", p.remedy) for p in error.problems)
