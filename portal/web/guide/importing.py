"""Importing the set-up from a spreadsheet: templates, the preview, and the import."""

from collections import Counter
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from calculations.errors import InputError
from compliance.facilities.guide import step_left_at
from compliance.facilities.sections import SECTIONS
from compliance.ledger.models import StoredFile
from compliance.transfer import setup_import
from compliance.transfer.setup_changes import Change, Changes
from compliance.transfer.setup_columns import CONDITIONS, LAYOUTS
from compliance.transfer.setup_rows import LARGEST_FILE
from portal.web.forms import Form, long_text, sent
from portal.web.guide.blank_sheets import csv_template, workbook_template
from portal.web.tenancy import AtFacility, facility_page, must_manage

_WORDING = {"title": "Title", "summary": "Text", "check": "Judged"}
_CHECKS = {"attestation": "by a manager's answer", "computed": "by calculation", "deadline": "by the calendar"}


class FileForm(Form):
    file = forms.FileField(
        label="Spreadsheet",
        help_text="An xlsx workbook or a CSV file. Nothing is saved until you have seen the preview.",
        error_messages={"required": "Choose a file.", "empty": "The file is empty. Save it again."},
    )


class ConfirmForm(Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    why = long_text("Reason for the changes", "They recalculate every month that they cover.", required=False, rows=2)


@dataclass(frozen=True)
class Line:
    change: Change

    @property
    def facts(self) -> list[tuple[str, str, str]]:
        """Each label with its earlier and its new value. A change lists only what differs."""
        change = self.change
        if change.section == CONDITIONS:
            labels = _WORDING
        else:
            section = SECTIONS[change.section]
            labels = {key: info.title or key for key, info in section.fields.items() if key not in section.naming}
        before = (change.outcome == "change" and change.before) or {}
        return [
            (label, _words(key, before.get(key)), _words(key, change.spec.get(key)))
            for key, label in labels.items()
            if _words(key, change.spec.get(key)) != _words(key, before.get(key))
        ]


@facility_page(post=True)
def choose(request: AtFacility) -> HttpResponse:
    must_manage(request, "change the set-up")
    form = FileForm(sent(request), request.FILES or None)
    if form.is_valid():
        file = form.cleaned_data["file"]
        with form.showing_problems():
            kept = setup_import.keep_spreadsheet(
                request.facility, file.name, file.read(LARGEST_FILE + 1), by=request.user
            )
            return redirect("setup_import_preview", request.facility.slug, kept.id)
    context = {"form": form, "layouts": LAYOUTS.values(), "is_guided": step_left_at(request.facility)}
    return render(request, "guide/import.html", context)


@facility_page()
def template(request: AtFacility) -> HttpResponse:
    if "sheet" not in request.GET:
        return workbook_template()
    if request.GET["sheet"] not in LAYOUTS:
        raise Http404
    return csv_template(LAYOUTS[request.GET["sheet"]])


@facility_page(post=True)
def preview(request: AtFacility, id: UUID) -> HttpResponse:
    facility, file = request.facility, get_object_or_404(StoredFile.objects.filter(facility=request.facility), id=id)
    must_manage(request, "change the set-up")
    form = ConfirmForm(sent(request))
    if form.is_valid():
        with form.showing_problems():
            seen, reason = form.cleaned_data["seen"], form.cleaned_data["why"]
            done = setup_import.import_spreadsheet(facility, file, seen=seen, reason=reason, by=request.user)
            messages.success(request, f"{file.name} is imported: {_tally(done)}.")
            return redirect("setup_guide", facility.slug)
    try:
        changes = setup_import.preview(facility, file)
    except InputError as error:
        changes = Changes(problems=list(error.problems))
    form.initial["seen"] = setup_import.digest_of(changes)
    if form.is_bound:
        form.renew("seen", form.initial["seen"])
    groups: dict[str, list[Line]] = {}
    for change in changes.wanted:
        title = "Conditions in your own permit" if change.section == CONDITIONS else SECTIONS[change.section].title
        groups.setdefault(title, []).append(Line(change))
    context = {"form": form, "file": file, "changes": changes, "groups": groups.items(), "tally": _tally(changes)}
    return render(
        request,
        "guide/preview.html",
        context | {"again": FileForm(), "back": reverse("setup_import", args=[facility.slug])},
    )


def _tally(changes: Changes) -> str:
    counts = Counter[str](change.outcome for change in changes.all)
    named = {"add": "new", "change": "changed", "same": "already there"}
    return ", ".join(f"{counts[key]:,} {words}" for key, words in named.items() if counts[key]) or "none"


def _words(key: str, value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{name}: {value[name]}" for name in sorted(value))
    if isinstance(value, list):
        return "; ".join(value)
    return _CHECKS.get(value, "") if key == "check" else {"true": "yes", "false": "no"}.get(value, value or "")
