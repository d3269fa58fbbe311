"""From permits, set-up and records to findings."""

from collections.abc import Mapping
from datetime import UTC, date, datetime
from decimal import localcontext

from calculations.affected import first_affected_month
from calculations.bypasses import bypass_deviations
from calculations.cautions import cautions
from calculations.checks import check_quantities, checked_plant
from calculations.clock import Month
from calculations.conditions import Conditions
from calculations.deadlines import due_dates
from calculations.evidence import Dossier
from calculations.excess import with_excess
from calculations.facility import Facility
from calculations.findings import Findings
from calculations.limits import Judgment
from calculations.measures import Coverage, Measure, deviations_of, results_of
from calculations.methods.control import failed_test_deviations
from calculations.monitoring import MonitorLog, monitor_logs
from calculations.numbers import WORKING
from calculations.operations import Operations
from calculations.permits import Permit
from calculations.records import Records
from calculations.screens import screens
from calculations.short_limits import short_measures
from calculations.stacks import stack_deviations
from calculations.totals import Totals

__all__ = ["evaluate", "findings_of", "first_affected_month", "worked_out"]


def evaluate(
    permits: Mapping[str, Permit],
    facility: Facility,
    records: Records,
    as_of: date | datetime,
    since: Month | None = None,
) -> Findings:
    """Judges everything before `as_of`. A date means the facility's midnight that begins it.

    With `since`, the results are only those whose period ends in or after that month. All else stays whole.
    """
    return findings_of(*worked_out(permits, facility, records, as_of), since)


def worked_out(
    permits: Mapping[str, Permit], facility: Facility, records: Records, as_of: date | datetime
) -> tuple[Totals, dict[str, MonitorLog]]:
    """What both the findings and the look ahead are made from."""
    clock = facility.clock
    if not isinstance(as_of, datetime):
        as_of = clock.start_of(as_of)
    instant = (as_of if as_of.tzinfo else as_of.replace(tzinfo=clock.zone)).astimezone(UTC)
    with localcontext(WORKING):
        plant = checked_plant(permits, facility)
        check_quantities(plant, records.quantities)
        operations = Operations(plant, records, instant)
        logs = monitor_logs(operations)
        return Totals(operations, logs), logs


def findings_of(totals: Totals, logs: dict[str, MonitorLog], since: Month | None = None) -> Findings:
    operations = totals.operations
    clock, instant = operations.clock, operations.as_of
    with localcontext(WORKING):
        judgment = Judgment(totals)
        judged = list(short_measures(totals, logs))
        measures = [found for found in judged if isinstance(found, Measure)]
        coverage = [found for found in judged if isinstance(found, Coverage)]
        results = [*judgment.results, *results_of(measures, instant)]
        deviations = [*judgment.deviations(), *deviations_of(measures, instant), *bypass_deviations(operations)]
        deviations += [deviation for log in logs.values() for deviation in log.deviations()]
        deviations += [*failed_test_deviations(operations), *stack_deviations(operations)]
        deviations.sort(key=lambda d: (d.start, d.kind, d.subject, d.source or "", d.window or "", d.condition))
        deviations = with_excess(totals, logs, deviations)
        due, screened, dossier = due_dates(totals), screens(totals, judgment.omissions), Dossier(judgment, logs)
        dossier.gather(results, coverage, deviations)
        return Findings(
            clock,
            instant,
            [result for result in results if since is None or result.last_month >= since],
            deviations,
            cautions(totals, logs, results, coverage),
            due,
            Conditions(dossier, due, screened).statuses(),
            screened,
        )
