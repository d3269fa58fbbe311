"""The page that asks before a period or an invalid span is ended or taken back."""

from collections.abc import Callable

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from compliance.monitoring.models import Period
from compliance.monitoring.typed_spans import Row, Typing
from portal.web.forms import sent
from portal.web.running.forms import TypingForm
from portal.web.tenancy import AtFacility


def confirmed(
    request: AtFacility, row: Row, change: Callable[[Typing, Row], Row], done: str, *, ending: bool = False
) -> HttpResponse:
    if isinstance(row, Period):
        what, back, onward = f"{row.source}'s {row.state} period", "period_detail", "periods"
    else:
        what, back, onward = f"{row.monitor}'s invalid span", "invalid_detail", "invalid_spans"
    form = TypingForm(sent(request))
    if form.is_valid():
        with form.showing_problems():
            change(form.typing(request), row)
            messages.success(request, done)
            return redirect(onward, request.facility.slug)
    context = {"form": form, "row": row, "what": what, "back": back, "ending": ending}
    return render(request, "running/confirm.html", context)
