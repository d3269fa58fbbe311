"""A regulator's review of one signed report."""

from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from compliance.reviews import services
from compliance.reviews.flags import FLAG_WORDS, comparison
from compliance.reviews.models import Remark, Submission
from compliance.reviews.queries import last_years, regulators_of, remarks_on, submissions, versions_of
from portal.web.forms import Form, KeyedForm, PersonField, long_text
from portal.web.reports import document
from portal.web.tenancy import SignedIn

Kind = Remark.Kind
_DONE: dict[str, str] = {
    Kind.COMMENT: "Your comment is sent to the facility.",
    Kind.NOTE: "Your note is kept. The facility cannot see it.",
    Kind.QUESTION: "The report is returned with your questions.",
    Kind.ACCEPTANCE: "The report is accepted.",
}


class ProgressForm(Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    assignee = PersonField(label="Assigned to", required=False)
    checked = forms.MultipleChoiceField(
        label="Checklist", required=False, choices=services.CHECKLIST, widget=forms.CheckboxSelectMultiple
    )


class RemarkForm(KeyedForm):
    section = forms.ChoiceField(label="About", required=False)
    text = long_text("Your words", "The facility sees all but a private note, at once.", required=False)


@require_http_methods(["GET", "HEAD", "POST"])
def review(request: SignedIn, id: UUID) -> HttpResponse:
    submission, act = _opened(request, id), request.POST.get("act", "")
    state, context = submission.review, document.document_of(submission.certification.report)
    initial = {"version": state.version, "assignee": state.assignee_id, "checked": state.checked}
    progress = ProgressForm(request.POST if "version" in request.POST else None, initial=initial)
    progress.use_people(regulators_of(submission.agency))
    saying = RemarkForm(request.POST if act else None)
    titles = {section.id: section.title for section in context["sections"]}
    saying.set_choices("section", titles.items(), "The whole report")
    # The checklist and the words share a form, so that no button loses what was entered for another.
    if progress.is_valid() and (act == "progress" or {"assignee", "checked"} & set(progress.changed_data)):
        given = progress.cleaned_data
        with progress.showing_problems():
            services.keep_progress(
                submission, given["assignee"], given["checked"], seen=given["version"], by=request.user
            )
            if act == "progress":
                has_words = bool(request.POST.get("text", "").strip())
                messages.success(request, "Your progress is saved." + " Your words are not sent yet." * has_words)
                if not has_words:
                    return redirect("review", id)
        state.refresh_from_db()
        progress.renew("version", state.version)
    if act in _DONE and not progress.errors and saying.is_valid():
        with saying.showing_problems():
            services.remark(submission, act, **saying.cleaned_data, by=request.user)
            messages.success(request, _DONE[act])
            return redirect("review", id)
    before = last_years(submission)
    context |= {
        "submission": submission,
        "review": state,
        "flags": [(FLAG_WORDS[kind], words) for kind, words in state.flags],
        "versions": list(versions_of(submission)),
        "last_year": before,
        "compared": comparison(submission.certification.snapshot, before.certification.snapshot) if before else [],
        "remarks": list(remarks_on(submission)),
        "progress": progress,
        "saying": saying,
    }
    return render(request, "reviews/review.html", context)


@require_safe
def pdf(request: SignedIn, id: UUID) -> HttpResponse:
    return document.pdf_of(_opened(request, id).certification.report)


@require_safe
def workbook(request: SignedIn, id: UUID) -> HttpResponse:
    return document.workbook_of(_opened(request, id).certification.report)


@require_safe
def workings(request: SignedIn, id: UUID) -> HttpResponse:
    return render(
        request, "reviews/workings.html", document.workings_of(request, _opened(request, id).certification.report)
    )


def _opened(request: SignedIn, report: UUID) -> Submission:
    submission: Submission = get_object_or_404(submissions(), certification__report=report)
    services.note_opened(submission, request.user)
    return submission
