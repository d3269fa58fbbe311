"""A facility's jobs. Its history is one of the audit pages."""

from django.http import HttpResponse
from django.shortcuts import render
from django_htmx.http import HttpResponseClientRefresh

from portal.web.audit.views import history
from portal.web.tenancy import AtFacility, facility_page

__all__ = ["history", "progress"]


@facility_page()
def progress(request: AtFacility) -> HttpResponse:
    """Polled while jobs run. A page without a form reloads when they are done."""
    if request.job is None and "reload" in request.GET:
        return HttpResponseClientRefresh()
    return render(request, "components/progress.html", {"polled": True, "reload": "reload" in request.GET})
