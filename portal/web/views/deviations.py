from uuid import UUID

from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from compliance.accounts.access import managers_of
from compliance.deviations.models import Deviation
from compliance.deviations.queries import deviations_of, unexplained
from compliance.deviations.services import explain
from compliance.facilities.queries import plant_of
from compliance.ledger import audit
from compliance.notifications.models import Notification
from compliance.notifications.services import mark_read
from portal.web.devices.panels import panel_around
from portal.web.forms import ExplanationForm, sent
from portal.web.tables import DeviationTable
from portal.web.tenancy import AtFacility, facility_page, must_manage


@facility_page()
def deviations(request: AtFacility) -> HttpResponse:
    mark_read(request.user, about=Notification.About.DEVIATIONS)
    rows, wanted = deviations_of(request.facility), request.GET.get("status", "")
    counts = dict(rows.order_by().values_list("status").annotate(Count("id")))
    choices = [("", "All", sum(counts.values()))]
    choices += [(name, str(label), counts.get(name, 0)) for name, label in Deviation.Status.choices]
    choices = [choice for choice in choices if choice[2] or choice[0] in ("", wanted, Deviation.Status.OPEN)]
    wanted = wanted if wanted in Deviation.Status.values else ""
    table = DeviationTable(request, rows.filter(status=wanted) if wanted else rows)
    return render(request, "deviations/list.html", {"table": table, "choices": choices, "wanted": wanted})


@facility_page(post=True)
def deviation(request: AtFacility, id: UUID) -> HttpResponse:
    facility = request.facility
    found = get_object_or_404(deviations_of(facility), id=id)
    if request.method == "POST":
        must_manage(request, "give a deviation's cause")
    form = ExplanationForm(sent(request), initial=vars(found))
    if form.is_valid():
        given = form.cleaned_data
        with form.showing_problems():
            explain(found, given["cause"], given["corrective_action"], seen=given["version"], by=request.user)
            messages.success(request, f"The cause of deviation {found.number} is saved.")
            return redirect("deviation", facility.slug, found.id)
        form.renew("version", found.version)
    mark_read(request.user, subject=found.id)
    plant = plant_of(facility)
    permit = plant.permits.get(found.permit)
    context = {
        "deviation": found,
        "form": form,
        "panel": panel_around(found, plant, timezone.now()),
        "pack": permit and permit.pack,
        "condition": permit and next((c for c in permit.pack.conditions if c.id == found.condition), None),
        "year": facility.clock.day_of(found.start).year,
        "managers": managers_of(facility),
        "next": unexplained(facility).exclude(id=found.id).first(),
        "history": audit.entries_of(facility).filter(subject=found.id)[:20],
    }
    return render(request, "deviations/detail.html", context)
