"""One condition of a pack that is not saved yet, judged on the facility's records. Nothing is stored."""

from dataclasses import dataclass

from django.utils import timezone

from calculations.checks import checked_plant
from calculations.errors import InputError
from calculations.evaluation import evaluate
from calculations.findings import ConditionStatus, Deviation, Due, Result, Verdict
from calculations.permits import Permit
from calculations.plant import Plant
from compliance.accounts.models import Facility
from compliance.facilities.own_packs import in_the_setup
from compliance.facilities.queries import permits_for
from compliance.monitoring.fit import check_records_fit
from compliance.monitoring.queries import records_of


@dataclass(frozen=True)
class Trial:
    # None while the facility does not hold the permit.
    status: ConditionStatus | None
    # Newest first. An equation's own results have no verdict.
    results: list[tuple[Result, Verdict | None]]
    deviations: list[Deviation]
    due: list[Due]


def try_condition(facility: Facility, before: Plant, permit: Permit, condition: str) -> Trial:
    pack = permit.pack
    try:
        plant = checked_plant(permits_for(facility) | {pack.id: permit}, before.facility)
    except InputError as error:
        raise InputError(*map(in_the_setup, error.problems)) from None
    check_records_fit(facility, before, plant)
    findings = evaluate(plant.permits, plant.facility, records_of(facility, plant), timezone.now())
    key = pack.id, condition
    results: list[tuple[Result, Verdict | None]] = [
        (result, verdict)
        for result in findings.results
        for verdict in result.limits
        if (verdict.permit, verdict.condition) == key
    ]
    if not results:
        names = {variable.name for variable in pack.variables if variable.condition == condition}
        results = [(r, None) for r in findings.results if r.name in names and r.window == "month" and not r.source]
    return Trial(
        next((one for one in findings.conditions if (one.permit, one.condition) == key), None),
        sorted(results, key=lambda pair: pair[0].period, reverse=True),
        [found for found in findings.deviations if (found.permit, found.condition) == key][::-1],
        [due for due in findings.due if (due.permit, due.condition) == key],
    )
