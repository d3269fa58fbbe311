"""Writing a notice, finishing it, and recording how it was sent."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from django.utils.text import slugify

from calculations.errors import Problem, quoted, raise_any, refusal
from calculations.permits.letters import Letter
from calculations.plant import Plant
from compliance.accounts.models import Facility, User
from compliance.deviations.models import Deviation
from compliance.facilities.queries import plant_of
from compliance.ledger import audit
from compliance.ledger.files import put_document, put_file
from compliance.ledger.typesetting import pdf_of
from compliance.notices.content import content_of
from compliance.notices.models import Dispatch, FairCopy, Notice
from compliance.notices.queries import dispatches_of, letter_named, letter_of, letters_for, notices_of, sent_to_agency
from compliance.obligations.models import Obligation

Status = Notice.Status
WRITTEN = ("recipient", "epa_copy", "signer", "signer_title")


def begin(
    facility: Facility,
    permit: str,
    name: str,
    *,
    obligation: Obligation | None = None,
    deviations: Sequence[Deviation] = (),
    by: User,
) -> Notice:
    """A draft of the same letter about the same things is taken up again."""
    plant = plant_of(facility)
    permit = permit if permit in plant.permits else plant.packs[-1].id
    letter = letter_named(plant, permit, name)
    _check_subject(plant, letter, obligation, deviations)
    with audit.writing(facility, by) as log:
        same = notices_of(facility).filter(permit=permit, letter=name, obligation=obligation, status=Status.DRAFT)
        if draft := next((one for one in same if set(one.deviations.all()) == set(deviations)), None):
            return draft
        last = notices_of(facility).exclude(status=Status.DISCARDED).exclude(recipient="").first()
        usual = {"recipient": str(facility.agency or ""), "signer": by.name}
        usual |= {key: getattr(last, key) for key in ("recipient", "signer", "signer_title")} if last else {}
        form = {"permit": permit, "letter": name, "title": letter.title, "form": letter.model_dump(mode="json")}
        made = Notice.objects.create(facility=facility, **form, obligation=obligation, begun_by=by, **usual)
        made.deviations.add(*deviations)
        log.add("notice.begun", f"Began a letter: {made}", made.id)
    return made


def _check_subject(
    plant: Plant, letter: Letter, obligation: Obligation | None, deviations: Sequence[Deviation]
) -> None:
    if (letter.about == "deadline") != (obligation is not None and letter in letters_for(plant, obligation)):
        raise refusal("That letter does not go with that deadline.", "Begin it from the deadline's page.")
    if (letter.about == "deviations") != bool(deviations):
        raise refusal("A notice of deviations needs at least one, and no other letter takes any.", "Select again.")
    for deviation in (deviation for deviation in deviations if not deviation.is_standing):
        state = deviation.get_status_display().lower()
        raise refusal(f"Deviation {deviation.number} is marked {quoted(state)}.", "Leave it out, or confirm it first.")


def write(notice: Notice, written: Mapping[str, str], answers: Mapping[str, str], *, seen: int, by: User) -> None:
    after: dict[str, Any] = {name: written[name].strip() for name in WRITTEN}
    after["answers"] = {name: text.strip() for name, text in answers.items()}
    with audit.writing(notice.facility, by) as log:
        notice.refresh_from_db()
        if (before := {name: getattr(notice, name) for name in after}) == after:
            return
        _must_be(notice, Status.DRAFT)
        notice.advance_from(seen, "this letter")
        for name, value in after.items():
            setattr(notice, name, value)
        notice.save()
        log.add("notice.written", f"Changed the draft: {notice}", notice.id, before=before, after=after)


def _lacks(notice: Notice) -> Iterator[Problem]:
    """What keeps it from being finished."""
    for name in (name for name in ("recipient", "signer") if not getattr(notice, name)):
        yield Problem("The letter needs this.", "Fill it in.", field=name)
    for question in letter_of(notice).asks:
        if not question.optional and not notice.answers.get(question.name):
            yield Problem("The letter cannot be finished without this.", "Fill it in.", field=f"ask_{question.name}")
        due, asked = notice.obligation and notice.obligation.date, notice.answers.get(question.name)
        if question.kind == "later_date" and due and asked and asked <= str(due):
            yield Problem(
                f"That is not after the present date, {due}.", "Give a later one.", field=f"ask_{question.name}"
            )
    for one in notice.deviations.exclude(status__in=(Deviation.Status.CONFIRMED, Deviation.Status.EXPLAINED)):
        state = quoted(one.get_status_display())
        yield Problem(f"Deviation {one.number} is marked {state}.", "Confirm it, or begin a letter without it.")
    if notice.obligation and notice.obligation.status == Obligation.Status.LAPSED:
        yield Problem(f"This is no longer due: {notice.obligation}.", "Check the records, or discard the letter.")


def draft_pdf(notice: Notice) -> tuple[str, bytes]:
    content = content_of(notice, plant_of(notice.facility)) | {"draft": True}
    return _file_name(notice, "draft"), pdf_of("letter", content)


def finish(notice: Notice, *, by: User) -> None:
    """It freezes the notice as it stood when the caller read it."""
    facility, seen = notice.facility, notice.version
    plant = plant_of(facility)
    content = content_of(notice, plant)
    raise_any(_lacks(notice))
    pdf = put_file(facility, _file_name(notice, str(facility.today)), pdf_of("letter", content | {"draft": False}))
    with audit.writing(facility, by) as log:
        notice.refresh_from_db()
        if (copy := notice.fair_copy) and copy.content == content:
            return
        _must_be(notice, Status.DRAFT)
        notice.advance_from(seen, "this letter")
        pdf.save()
        whose = {"entered_by": by, "idempotency_key": pdf.sha256}
        FairCopy.objects.create(facility=facility, notice=notice, content=content, pdf=pdf, **whose)
        _move(notice, Status.FINISHED, log, "Finished", sha256=pdf.sha256, digest=audit.digest_of(content))


def reopen(notice: Notice, *, by: User) -> None:
    with audit.writing(notice.facility, by) as log:
        notice.refresh_from_db()
        if notice.status != Status.DRAFT:
            _must_be(notice, Status.FINISHED, Status.DISCARDED)
            if dispatches_of(notice.facility).filter(notice=notice, taken_back_by=None).exists():
                raise refusal("A copy of this letter has been sent.", "Write a new letter to correct it.")
            _move(notice, Status.DRAFT, log, "Reopened")


def discard(notice: Notice, *, by: User) -> None:
    with audit.writing(notice.facility, by) as log:
        notice.refresh_from_db()
        if notice.status != Status.DISCARDED:
            _must_be(notice, Status.DRAFT)
            _move(notice, Status.DISCARDED, log, "Discarded")


def record_sending(
    notice: Notice,
    *,
    to: str,
    method: str,
    sent_on: date,
    reference: str,
    file: tuple[str, bytes] | None = None,
    by: User,
    key: str,
) -> None:
    facility, stored = notice.facility, put_document(notice.facility, file)
    given = {"notice": notice, "to": to, "method": method, "sent_on": sent_on, "idempotency_key": key}
    with audit.writing(facility, by) as log:
        notice.refresh_from_db()
        if (copy := notice.fair_copy) is None:
            raise refusal("The letter is not finished.", "Finish it, and send the PDF that this gives.")
        if not (written := facility.clock.day_of(copy.entered_at)) <= sent_on <= facility.today:
            remedy = f"Give a day from {written} through today. An earlier letter is recorded on its deadline's page."
            raise refusal("This letter cannot have been sent then.", remedy, field="sent_on")
        if Dispatch.objects.filter(**given).exists():
            return
        if stored:
            stored.save()
        more = {"copy": copy, "reference": reference, "file": stored, "entered_by": by}
        made = Dispatch.objects.create(facility=facility, **given, **more)
        whom = "EPA" if to == Dispatch.To.EPA else "the agency"
        status = Status.SENT if to == Dispatch.To.AGENCY else Status(notice.status)
        details = {"after": audit.fields_of(made), "sha256": stored and stored.sha256}
        _move(notice, status, log, f"Sent to {whom} on {sent_on} ({made.get_method_display()})", **details)


def take_back_sending(dispatch: Dispatch, reason: str, *, by: User) -> None:
    if not reason.strip():
        raise refusal("Taking a record back needs a reason.", "Say why.", field="why")
    with audit.writing(dispatch.facility, by) as log:
        if not Dispatch.objects.filter(takes_back=dispatch).exists():
            same = {name: getattr(dispatch, name) for name in ("facility", "notice", "copy", "to", "method", "sent_on")}
            whose = {"entered_by": by, "idempotency_key": str(dispatch.id)}
            Dispatch.objects.create(**same, **whose, reference=reason, takes_back=dispatch)
            notice = Notice.objects.get(id=dispatch.notice_id)
            status = Status.SENT if sent_to_agency(notice.facility).filter(notice=notice) else Status.FINISHED
            _move(notice, status, log, f"Took back a record of sending ({reason})", reason=reason)


def _must_be(notice: Notice, *statuses: str) -> None:
    if notice.status not in statuses:
        raise refusal(f"The letter is now marked {quoted(notice.get_status_display())}.", "Nothing was changed.")


def _move(notice: Notice, status: Status, log: audit.Log, what: str, **details: Any) -> None:
    moved = audit.moved(notice.status, status, **details.pop("after", {}))
    notice.status = status
    notice.save()
    log.add(f"notice.{status}", f"{what}: {notice}", notice.id, **details, **moved)


def _file_name(notice: Notice, mark: str) -> str:
    return f"{notice.facility.file_stem}-{slugify(notice.letter)}-{mark}.pdf"
