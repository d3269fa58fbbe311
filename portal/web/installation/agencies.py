"""An organization's admin links each facility to its agency."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from compliance.accounts.models import Agency, Role
from compliance.reviews.linking import count_submitted, link_agency, open_releases
from portal.web.forms import sent
from portal.web.installation.forms import LinkForm
from portal.web.tenancy import AtFacility, SignedIn, facility_page


@require_safe
def links(request: SignedIn) -> HttpResponse:
    if not request.access.administered:
        raise Http404
    facilities = [grant.facility for grant in request.access.grants.values() if grant.role == Role.ADMIN]
    return render(request, "people/agencies.html", {"facilities": facilities})


@facility_page(post=True)
def link(request: AtFacility) -> HttpResponse:
    if request.grant.role != Role.ADMIN:
        raise PermissionDenied("Only an admin can link a facility to its agency.")
    facility, agencies = request.facility, {str(one.id): one for one in Agency.objects.order_by("name")}
    form = LinkForm(sent(request), initial=dict.fromkeys(("seen", "agency"), str(facility.agency_id or "")))
    form.set_choices("agency", agencies.items(), "None: we file our reports ourselves")
    if form.is_valid():
        given = form.cleaned_data
        with form.showing_problems():
            link_agency(facility, agencies.get(given["agency"]), seen=given["seen"], by=request.user)
            messages.success(request, f"{facility} is linked to {facility.agency or 'no agency'}.")
            return redirect("agency_links")
        form.renew("seen", str(facility.agency_id or ""))
    context = {"form": form, "submitted": count_submitted(facility), "released": len(open_releases(facility))}
    return render(request, "people/link_agency.html", context)
