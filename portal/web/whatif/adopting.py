from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from calculations.clock import Month
from calculations.whatif.adopting import edit_words
from compliance.reports import scenarios
from portal.web.forms import Form, day_field, long_text, sent
from portal.web.tenancy import AtFacility, facility_page, must_manage


class AdoptForm(Form):
    day = day_field("From", "The first day on which the changes hold. Earlier months stay as they are.")
    why = long_text("Reason", "It goes into the history.", rows=2)
    seen = forms.CharField(widget=forms.HiddenInput, required=False)


@facility_page(post=True)
def adopt(request: AtFacility, id: UUID) -> HttpResponse:
    """The first sending shows what would be saved, and the second saves that."""
    facility = request.facility
    scenario = get_object_or_404(scenarios.scenarios_of(facility), id=id)
    must_manage(request, "adopt a scenario")
    if scenario.adoption:
        return redirect("whatif_scenario", facility.slug, id)
    form = AdoptForm(sent(request), initial={"day": (Month.of(facility.today) + 1).first_day})
    context: dict[str, Any] = {"scenario": scenario, "form": form}
    if form.is_valid():
        day, reason, seen = (form.cleaned_data[key] for key in ("day", "why", "seen"))
        with form.showing_problems():
            planned = scenarios.adoption_of(scenario, day)
            context |= {"notes": planned.notes, "edits": list(edit_words(planned.draft)), "day": day}
            context["verdict"] = scenarios.comparison_of(scenario).verdict
            form.renew("seen", scenarios.digest_of(scenario, planned))
            if seen:
                scenarios.adopt(scenario, day, reason, seen=seen, by=request.user)
                messages.success(request, f"{scenario.name} is adopted.")
                return redirect("whatif_scenario", facility.slug, id)
    return render(request, "whatif/adopt.html", context)
