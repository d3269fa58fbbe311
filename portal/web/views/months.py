"""Closing months, and what has changed in them since."""

from collections import defaultdict
from dataclasses import replace
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from calculations.clock import Month
from compliance.accounts.models import Facility
from compliance.assessments import closing
from compliance.assessments.models import Result
from compliance.assessments.queries import Total, assessment_of, worst_of
from compliance.facilities.queries import closes_of, plant_of
from compliance.ledger import audit
from compliance.monitoring.sheets import open_months
from compliance.tracking import follow_up
from portal.web.forms import CloseForm, sent
from portal.web.tenancy import AtFacility, facility_page

MONTHS_A_PAGE = 13
_INPUTS = r"^(quantities|setup|upload\.stored)"


@facility_page()
def months(request: AtFacility) -> HttpResponse:
    facility = request.facility
    page = Paginator(open_months(plant_of(facility))[::-1], MONTHS_A_PAGE).get_page(request.GET.get("page"))
    rows = []
    for one in page:
        results, close = (
            list(closing.results_in(facility, one)),
            closes_of(facility).filter(month=one.first_day).first(),
        )
        state = "open_month" if close is None else "changed" if closing.differences(close, results) else "closed"
        if facility.clock.month(one).end > timezone.now():
            state = ""
        rows.append(
            {"month": one, "standing": worst_of(Total(r).standing for r in results), "state": state, "close": close}
        )
    return render(request, "emissions/months.html", {"page": page, "rows": rows})


@facility_page(post=True)
def month(request: AtFacility, month: Month) -> HttpResponse:
    facility = request.facility
    if month not in open_months(plant_of(facility)):
        raise Http404
    results = list(closing.results_in(facility, month))
    form = CloseForm(sent(request), initial={"seen": closing.figures_digest(results)})
    if form.is_valid():
        with form.showing_problems():
            closing.close_month(facility, month, **form.cleaned_data, by=request.user)
            follow_up(facility)
            messages.success(request, f"{month.name} is closed.")
            return redirect("month", facility.slug, month)
        form.renew("seen", form.initial["seen"])
    closes = list(closes_of(facility).filter(month=month.first_day))
    differences = closing.differences(closes[0], results) if closes else []
    since = (
        audit.entries_of(facility).filter(at__gt=closes[0].entered_at, action__regex=_INPUTS)[:20]
        if differences
        else ()
    )
    by_source = defaultdict(list)
    for total in sorted(
        map(Total, results), key=lambda t: (t.result.source, t.result.name.casefold(), len(t.result.window))
    ):
        by_source[total.result.source].append(total)
    missing = list(dict.fromkeys(gap for result in results if result.ended for gap in result.missing))
    context = {
        "month": month,
        "form": form,
        "has_ended": facility.clock.month(month).end <= timezone.now(),
        "groups": [
            (source, totals, not source or any(t.result.limits for t in totals)) for source, totals in by_source.items()
        ],
        "missing": missing,
        "cautions": [
            caution for caution in _cautions(facility, results) if month.name in caution and caution[:-1] not in missing
        ],
        "closes": closes,
        "differences": differences,
        "since": since,
    }
    return render(request, "emissions/month.html", context)


@facility_page()
def closed(request: AtFacility, id: UUID) -> HttpResponse:
    """The figures as they were closed, or with `figure`, the working of one of them."""
    close = get_object_or_404(closes_of(request.facility), id=id)
    totals = closing.closed_totals(close)
    context = {"close": close, "month": Month.of(close.month), "totals": totals}
    if (asked := request.GET.get("figure")) is None:
        return render(request, "emissions/closed.html", context)
    if asked not in map(str, range(len(totals))):
        raise Http404
    total = totals[index := int(asked)]
    trace = replace(closing.closed_trace(close, index), label=total.title)
    shown = {"total": total, "trace": trace, "pack_sha256": close.figures[index]["pack_sha256"]}
    return render(request, "facility/figure.html", context | shown)


def _cautions(facility: Facility, results: list[Result]) -> list[str]:
    assessment = assessment_of(facility)
    return list(
        dict.fromkeys([*(assessment.cautions if assessment else ()), *(c for r in results for c in r.cautions)])
    )
