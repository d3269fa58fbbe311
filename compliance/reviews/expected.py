"""Tells a linked agency which reports it has yet to get, and nothing else of the facility's calendar."""

from django_scopes import scopes_disabled

from calculations.plant import Plant
from compliance.accounts.models import Facility
from compliance.obligations.models import Obligation
from compliance.obligations.queries import obligations_of
from compliance.reports.filing import proofs_by_report
from compliance.reports.models import Filing
from compliance.reports.periods import reporting_rules
from compliance.reviews.models import Expected

_COLUMNS = ("agency_id", "kind", "period", "due", "filed_on")


def keep_expected(facility: Facility, plant: Plant) -> None:
    wanted = set()
    if facility.agency_id and (rules := reporting_rules(plant)):
        submitted = proofs_by_report(facility, plant, method=Filing.Method.PORTAL)
        dates = obligations_of(facility).filter(origin=Obligation.Origin.SETUP, subject__in=[key[2] for key in rules])
        for one in dates.exclude(status=Obligation.Status.LAPSED):
            if (kind := rules.get((one.permit, one.condition, one.subject))) and (kind, one.period) not in submitted:
                wanted.add((facility.agency_id, kind, one.period, one.date, one.met_on))
    # The rows may be those of an agency that the facility has left.
    with scopes_disabled():
        held = Expected.objects.filter(facility=facility)
        if set(held.values_list(*_COLUMNS)) != wanted:
            held.delete()
            Expected.objects.bulk_create(
                Expected(facility=facility, **dict(zip(_COLUMNS, row, strict=True))) for row in wanted
            )
