"""A facility's jobs and its history."""

from django.http import HttpResponse
from django.shortcuts import render
from django_htmx.http import HttpResponseClientRefresh

from compliance.ledger import audit
from portal.web.tables import HistoryTable
from portal.web.tenancy import AtFacility, facility_page


@facility_page()
def progress(request: AtFacility) -> HttpResponse:
    """Polled while jobs run. A page without a form reloads when they are done."""
    if request.job is None and "reload" in request.GET:
        return HttpResponseClientRefresh()
    return render(request, "components/progress.html", {"polled": True, "reload": "reload" in request.GET})


@facility_page()
def history(request: AtFacility) -> HttpResponse:
    entries = audit.entries_of(request.facility).select_related("facility").defer("details")
    return render(request, "facility/history.html", {"table": HistoryTable(request, entries)})
