from django.http import HttpResponse
from django.shortcuts import render

from compliance.facilities.queries import plant_of
from compliance.monitoring.queries import last_readings
from portal.web.tenancy import AtFacility, facility_page


@facility_page()
def devices(request: AtFacility) -> HttpResponse:
    plant, last = plant_of(request.facility), last_readings(request.facility)
    monitors = [(versions[-1], last.get(name)) for name, versions in plant.monitors.items()]
    groups = [(device, [m for m in monitors if m[0].device == device.id]) for device in plant.devices.values()]
    return render(request, "devices/list.html", {"groups": groups})
