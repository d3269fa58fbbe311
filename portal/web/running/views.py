from django.http import HttpResponse
from django.shortcuts import render

from compliance.monitoring.models import Period
from compliance.monitoring.queries import current
from portal.web.running.tables import PeriodTable
from portal.web.tenancy import AtFacility, facility_page


@facility_page()
def periods(request: AtFacility) -> HttpResponse:
    rows, source = (
        current(Period, request.facility).select_related("facility").order_by("-start"),
        request.GET.get("source"),
    )
    table = PeriodTable(request, rows.filter(source=source) if source else rows)
    return render(request, "running/periods.html", {"table": table, "source": source})
