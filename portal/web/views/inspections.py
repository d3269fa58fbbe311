from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from compliance.facilities.queries import plant_of
from compliance.monitoring.inspections import equipment_of, log_inspection
from compliance.monitoring.models import Inspection
from compliance.monitoring.queries import current
from compliance.notifications.models import Notification
from compliance.notifications.services import mark_read
from portal.web.forms import InspectionForm, sent
from portal.web.tables import InspectionTable
from portal.web.tenancy import AtFacility, facility_page


@facility_page(post=True)
def inspections(request: AtFacility) -> HttpResponse:
    facility = request.facility
    form = InspectionForm(sent(request), equipment_of(plant_of(facility)), facility.clock)
    if form.is_valid():
        with form.showing_problems():
            logged = log_inspection(facility, **form.cleaned_data, by=request.user)
            messages.success(request, f"The inspection of {logged.equipment} is logged.")
            return redirect("inspections", facility.slug)
    mark_read(request.user, about=Notification.About.INSPECTIONS)
    rows = current(Inspection, facility).select_related("facility").order_by("-time", "id")
    return render(request, "inspections/list.html", {"form": form, "table": InspectionTable(request, rows)})
