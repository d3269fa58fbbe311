from hashlib import sha256
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from calculations.trace import listing
from compliance.demo.samples import samples_for
from compliance.deviations.queries import unexplained
from compliance.facilities.queries import plant_of
from compliance.monitoring import previews
from compliance.monitoring.models import Confirmation, Upload
from compliance.monitoring.queries import uploads_of
from compliance.monitoring.upload_states import status_of
from compliance.monitoring.uploads import Terms, receive_upload
from compliance.monitoring.withdrawals import effects_of_withdrawing, obstacles_to_withdrawing, withdraw
from portal.downloads import stored_response
from portal.web.forms import sent
from portal.web.tenancy import AtFacility, facility_page
from portal.web.uploads.forms import USUAL_UNITS, PreviewForm, UploadForm, WithdrawForm
from portal.web.uploads.summary import choices_in, linked_counts
from portal.web.uploads.tables import UploadTable


@facility_page(post=True)
def uploads(request: AtFacility) -> HttpResponse:
    facility, form = request.facility, UploadForm(sent(request), request.FILES or None)
    try:
        old = get_object_or_404(uploads_of(facility), id=id) if (id := request.GET.get("supersedes")) else None
    except ValidationError:
        raise Http404 from None
    if old and status_of(old) != "stored":
        messages.warning(
            request, "Nothing was uploaded. This upload has no records that count, so none can supersede it."
        )
        return redirect("upload", facility.slug, old.id)
    if form.is_valid():
        with form.showing_problems():
            name, content = form.cleaned_data["file"].name, form.cleaned_data["file"].read()
            # Back and another file send the same form again, so its key alone does not name the upload.
            key = f"{form.cleaned_data['key']}:{sha256(content).hexdigest()}"
            terms = Terms(supersedes=old)
            received = receive_upload(facility, name, content, by=request.user, key=key, terms=terms, preview=True)
            return redirect("upload", facility.slug, received.id)
    rows, batches = uploads_of(facility), "batches" in request.GET
    context = {
        "form": form,
        "table": UploadTable(request, rows.filter(is_batch=batches)),
        "batches": batches,
        "has_batches": rows.filter(is_batch=True).exists(),
        "samples": samples_for(facility),
        "superseded": old,
    }
    return render(request, "uploads/list.html", context)


@facility_page(post=True)
def upload(request: AtFacility, id: UUID) -> HttpResponse:
    found = get_object_or_404(uploads_of(request.facility), id=id)
    status = status_of(found)
    if status in ("unconfirmed", "refused") and not hasattr(found, "confirmation"):
        return _preview(request, found, status)
    if request.method == "POST":
        if not _is_sent_again(request, found, status):
            messages.warning(request, "It was confirmed, changed or withdrawn meanwhile. What you chose was not used.")
        return redirect("upload", request.facility.slug, id)
    context = {"upload": found, "status": status, "unexplained": unexplained(request.facility).count()}
    if outcome := getattr(found, "outcome", None):
        options = found.confirmation.options if hasattr(found, "confirmation") else found.options
        context["notes"] = [*_without_name(outcome.notes, found), *choices_in(options)]
        context["counts"] = linked_counts(found, plant_of(request.facility))
        context["has_conflicts"] = any(count["conflicting"] for count in outcome.counts)
    return render(request, "uploads/detail.html", context)


def _is_sent_again(request: AtFacility, upload: Upload, status: str) -> bool:
    """A double click, and not a form that another has overtaken."""
    if confirmation := getattr(upload, "confirmation", None):
        form = (
            PreviewForm(request.POST, upload.preview, plant_of(request.facility), {})
            if hasattr(upload, "preview")
            else None
        )
        if not form or not form.is_valid() or form.reads_it_differently or hasattr(upload, "withdrawal"):
            return False
        given = form.cleaned_data
        chosen = (request.user, given["conflicts"] or Confirmation.Conflicts.REFUSE, given["reason"])
        return chosen == (confirmation.entered_by, confirmation.conflicts, confirmation.reason)
    return status == "waiting"


def _preview(request: AtFacility, upload: Upload, status: str) -> HttpResponse:
    preview, plant, kept_as = upload.preview, plant_of(request.facility), f"upload:{upload.id}"
    data = sent(request)
    if data and data.get("version") != str(preview.version):
        # Its fields are numbered by columns that may no longer be the same.
        messages.warning(request, "The preview has changed since you opened it. Nothing was stored: check it again.")
        return redirect("upload", request.facility.slug, upload.id)
    typed = request.session.get(kept_as, {})
    form = PreviewForm(data, preview, plant, typed)
    if form.is_valid():
        given = form.cleaned_data
        with form.showing_problems():
            if "confirm" in request.POST and not form.reads_it_differently and not previews.is_outdated(preview):
                pattern = given["pattern"] if given["remember"] and form.can_remember else ""
                terms = {"conflicts": given["conflicts"], "reason": given["reason"], "pattern": pattern}
                previews.confirm_preview(upload, seen=given["version"], **terms, by=request.user)
                request.session.pop(kept_as, None)
            else:
                previews.adjust(upload, form.options, form.superseded, seen=given["version"], by=request.user)
                request.session[kept_as] = typed | form.to_keep | {"was_cut_short": "confirm" in request.POST}
            return redirect("upload", request.facility.slug, upload.id)
    context = {"upload": upload, "status": status, "form": form, "understood": preview.understood}
    context |= {"conflicting": previews.conflicting(preview), "units": USUAL_UNITS}
    context |= {"superseded": preview.supersedes, "not_replaced": _not_replaced(preview.understood)}
    # The table of columns shows which are not used.
    context["notes"] = [n for n in _without_name(preview.understood["notes"], upload) if not n.startswith("Not used")]
    return render(request, "uploads/preview.html", context)


def _not_replaced(understood: dict[str, Any]) -> str:
    """What the superseded upload has and this one has none of, as when the wrong one was chosen."""
    brought = {count["what"] for count in understood["counts"]}
    lost = [count["what"] for count in understood["withdrawn"] if count["gone"] and count["what"] not in brought]
    return listing(lost) if lost else ""


def _without_name(notes: list[str], upload: Upload) -> list[str]:
    return [note.removeprefix(f"{upload.file.name}: ") for note in notes]


@facility_page()
def original(request: AtFacility, id: UUID) -> HttpResponse:
    return stored_response(get_object_or_404(uploads_of(request.facility), id=id).file)


@facility_page(post=True)
def withdraw_upload(request: AtFacility, id: UUID) -> HttpResponse:
    found, form = get_object_or_404(uploads_of(request.facility), id=id), WithdrawForm(sent(request))
    if withdrawal := getattr(found, "withdrawal", None):
        if (withdrawal.entered_by, withdrawal.reason) != (request.user, request.POST.get("reason", "").strip()):
            messages.warning(request, "This upload has already been withdrawn.")
        return redirect("upload", request.facility.slug, id)
    if form.is_valid():
        with form.showing_problems():
            withdraw(found, form.cleaned_data["reason"], by=request.user)
            return redirect("upload", request.facility.slug, id)
    context: dict[str, Any] = {"upload": found, "status": status_of(found), "form": form}
    if context["status"] == "stored":
        context["obstacles"] = obstacles_to_withdrawing(found)
        context["effects"] = [] if context["obstacles"] else effects_of_withdrawing(found)
    return render(request, "uploads/withdraw.html", context)
