"""Submitting a report, and what the agency and the facility then say to each other."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db.models import F
from django.urls import reverse
from django.utils import timezone

from calculations.errors import refusal
from compliance.accounts.access import managers_of, signers_of
from compliance.accounts.models import User
from compliance.ledger import audit
from compliance.ledger.scoping import within
from compliance.notifications import outbox
from compliance.reports.drafting import tell
from compliance.reports.filing import record_filing
from compliance.reports.models import Certification, Filing, Repudiation
from compliance.reports.queries import filings_of
from compliance.reviews.flags import flags
from compliance.reviews.models import Remark, Review, Submission
from compliance.reviews.queries import dealing_with, last_years, regulators_of, versions_of

State, Kind = Review.State, Remark.Kind
CHECKLIST = {
    "signature": "It is signed by a responsible official, and came on time",
    "coverage": "It covers every unit and the whole period",
    "figures": "The figures follow from their workings",
    "deviations": "Each deviation has an adequate cause and corrective action",
    "exclusions": "Gaps, dismissed findings and invalidated hours are justified",
}


def submit(certification: Certification, *, by: User) -> None:
    facility, report = certification.facility, certification.report
    if (agency := facility.agency) is None:
        raise refusal("No agency is linked to this facility.", "File the PDF yourself, and record how and when.")
    with audit.writing(facility, by), dealing_with(agency.id):
        if Submission.objects.filter(certification=certification).exists():
            return
        submission = Submission.objects.create(agency=agency, certification=certification)
        others = versions_of(submission).exclude(id=submission.id)
        if others.filter(certification__entered_at__gt=certification.entered_at).exists():
            raise refusal("The agency already has a later version.", "This one stays on record here.")
        given = {"method": Filing.Method.PORTAL, "filed_on": facility.today, "recipient": agency.name, "reference": ""}
        record_filing(certification, **given, by=by, key=certification.digest)  # type: ignore[arg-type]
        same = {"certification__report__period": report.period, "certification__report__end": report.end}
        filed = filings_of(facility).filter(
            **same, certification__report__kind=report.kind, certification__repudiation=None
        )
        before, earlier = last_years(submission), others.first()
        found = flags(certification.snapshot, before.certification.snapshot if before else None, filed[0].filed_on)
        assignee = earlier.review.assignee if earlier else None
        Review.objects.create(agency=agency, submission=submission, assignee=assignee, flags=list(found))
        replaced = Review.objects.filter(submission__in=others.values("id")).exclude(state=State.REPUDIATED)
        replaced.update(state=State.REPLACED, version=F("version") + 1)
        if assignee:
            _mail(submission, "A new version was submitted", "")


def note_opened(submission: Submission, by: User) -> None:
    if submission.review.first_opened_at is None:
        with _changing(submission, by) as (review, log):
            if review.first_opened_at is None:
                review.first_opened_at = timezone.now()
                report = submission.certification.report
                log.add("report.opened", f"{submission.agency} opened: {report}", report.id)


def keep_progress(submission: Submission, assignee: User | None, checked: list[str], *, seen: int, by: User) -> None:
    """The agency's own business, so the facility's history does not tell of it."""
    if assignee and assignee not in regulators_of(submission.agency):
        raise refusal(f"{assignee} is not at {submission.agency}.", "Choose someone who is.", field="assignee")
    with _changing(submission, by) as (review, _):
        review.advance_from(seen, "this review")
        is_handed_over = assignee not in (None, by, review.assignee)
        review.assignee, review.checked = assignee, [name for name in CHECKLIST if name in checked]
        if review.state == State.NEW and (assignee or review.checked):
            review.state = State.IN_REVIEW
        if is_handed_over:
            _mail(submission, f"{by} assigned you a report", "")


def remark(submission: Submission, kind: str, text: str, *, section: str = "", by: User, key: str) -> None:
    """A regulator's comment, private note, questions or acceptance."""
    report = submission.certification.report
    if kind != Kind.ACCEPTANCE and not text.strip():
        raise refusal("This needs some words.", "Say what the reader should know or answer.", field="text")
    with _changing(submission, by) as (review, log):
        if Remark.objects.filter(submission=submission, idempotency_key=key, kind=kind, text=text).exists():
            return
        # New facts can reopen an accepted report.
        if (kind == Kind.ACCEPTANCE and not review.is_open) or (
            kind == Kind.QUESTION and review.state in (State.REPLACED, State.REPUDIATED)
        ):
            raise refusal(f"This report is already {review.get_state_display().lower()}.", "Add a comment instead.")
        made = _say(submission, kind, text, section, by, key)
        outcomes: dict[str, str] = {Kind.QUESTION: State.RETURNED, Kind.ACCEPTANCE: State.ACCEPTED}
        review.state = outcomes.get(kind, State.IN_REVIEW if review.state == State.NEW else review.state)
        if kind in outcomes and review.assignee is None:
            review.assignee, review.version = by, review.version + 1
        if kind != Kind.NOTE:
            verb = {Kind.COMMENT: "commented on", Kind.QUESTION: "returned", Kind.ACCEPTANCE: "accepted"}[Kind(kind)]
            log.add(f"review.{kind}", f"{submission.agency} {verb} {report}", report.id, text=text, section=section)
            people = list(dict.fromkeys([*managers_of(report.facility), *signers_of(report.facility)]))
            with within(report.facility):
                tell(people, report, made.id, f"{submission.agency} {verb} a report", text)


def answer(submission: Submission, text: str, *, by: User, key: str) -> None:
    """A returned report goes back into review."""
    with dealing_with(submission.agency_id), _changing(submission, by) as (review, log):
        if not Remark.objects.filter(submission=submission, idempotency_key=key, text=text).exists():
            _say(submission, Kind.ANSWER, text, "", by, key)
            review.state = State.IN_REVIEW if review.state == State.RETURNED else review.state
            report = submission.certification.report
            log.add("review.answer", f"Answered {submission.agency} on {report}", report.id, text=text)
            _mail(submission, "The facility answered", text)


def tell_of_repudiation(repudiation: Repudiation) -> None:
    if submission := getattr(repudiation.certification, "submission", None):
        with dealing_with(submission.agency_id), _changing(submission, repudiation.entered_by) as (review, _):
            review.state = State.REPUDIATED
            _mail(submission, "A signature was repudiated", repudiation.reason)


def mail(people: Iterable[User], subject: str, text: str, path: str) -> None:
    for person in people:
        outbox.post(person, subject, "\n\n".join(filter(None, [subject, text, settings.SITE_URL + path])))


@contextmanager
def _changing(submission: Submission, by: User | None) -> Iterator[tuple[Review, audit.Log]]:
    with audit.writing(submission.certification.facility, by) as log:
        review = submission.review
        review.refresh_from_db()
        yield review, log
        review.save()


def _say(submission: Submission, kind: str, text: str, section: str, by: User, key: str) -> Remark:
    return Remark.objects.create(
        agency=submission.agency,
        submission=submission,
        kind=kind,
        section=section,
        text=text,
        by=by,
        idempotency_key=key,
    )


def _mail(submission: Submission, news: str, text: str) -> None:
    """To whoever has the review, or else to the whole agency."""
    report, everyone = submission.certification.report, regulators_of(submission.agency)
    people = [person for person in everyone if person == submission.review.assignee] or everyone
    mail(people, f"{news}: {report.facility}, {report}", text, reverse("review", args=[report.id]))
