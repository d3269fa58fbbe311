"""Answers to the conditions that cannot be computed."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.db.models import QuerySet

from calculations.errors import quoted, refusal
from calculations.findings import Deviation
from calculations.plant import Plant
from calculations.spans import Span, Spans
from compliance.accounts.models import Facility, User
from compliance.facilities.queries import plant_of
from compliance.ledger import audit, jobs
from compliance.ledger.files import put_document
from compliance.ledger.models import Job
from compliance.obligations.models import Attestation

Answer = Attestation.Answer
ANSWERABLE = "attestation"


def attestations_of(facility: Facility) -> QuerySet[Attestation]:
    rows = Attestation.objects.filter(facility=facility).exclude(answer=Answer.WITHDRAWN)
    return rows.select_related("facility", "entered_by", "file", "superseded_by").order_by("-last_day", "-entered_at")


def answers_by_condition(facility: Facility) -> dict[tuple[str, str], list[Attestation]]:
    """Those that stand, by permit and condition, latest first."""
    found = defaultdict(list)
    for answer in attestations_of(facility).filter(superseded_by=None):
        found[answer.permit, answer.condition].append(answer)
    return dict(found)


def unanswered_time(plant: Plant, permit: str, answers: list[Attestation], span: Span) -> Spans:
    recorded = Span(max(span.start, plant.clock.start_of(plant.records_from)), span.end)
    return plant.coverage.get(permit, Spans()).within(recorded) - Spans(answer.span for answer in answers)


def admitted_deviations(facility: Facility) -> list[Deviation]:
    """An admission stands until it is withdrawn, whatever a later answer says about the same days."""
    return [
        Deviation("attested", permit, condition, condition, *answer.span, answer.statement, "A manager's review.")
        for (permit, condition), answers in answers_by_condition(facility).items()
        for answer in answers
        if answer.answer == Answer.DEVIATION
    ]


def attest(
    facility: Facility,
    conditions: Sequence[tuple[str, str]],
    days: tuple[date, date],
    answer: str,
    statement: str,
    *,
    file: tuple[str, bytes] | None = None,
    by: User,
    key: str,
) -> None:
    """`conditions` are pairs of a permit and a condition. All get the same answer."""
    plant, (first_day, last_day) = plant_of(facility), days
    answerable = {(pack.id, c.id) for pack in plant.packs for c in pack.conditions if c.check == ANSWERABLE}
    for _, condition in set(conditions) - answerable:
        raise refusal(f"Condition {quoted(condition)} takes no answer.", "Choose one on the Permit page.")
    if last_day > facility.today:
        raise refusal("That day has not come yet.", "Answer through today at the latest.", field="last_day")
    if not plant.held[0].start <= first_day <= last_day:
        remedy = f"Give a day from {plant.held[0].start}, when the permit began, through the last day."
        raise refusal("The period cannot begin then.", remedy, field="first_day")
    if not statement.strip():
        raise refusal("An answer needs its evidence.", "Say what you checked.", field="statement")
    stored = put_document(facility, file)
    given = {"facility": facility, "answer": answer, "statement": statement, "idempotency_key": key}
    given |= {"first_day": first_day, "last_day": last_day}
    with audit.writing(facility, by) as log:
        held = set(Attestation.objects.filter(**given).values_list("permit", "condition"))
        for permit, condition in (one for one in conditions if one not in held):
            if stored and stored._state.adding:
                stored.save()
            made = Attestation.objects.create(**given, permit=permit, condition=condition, file=stored, entered_by=by)
            summary = f"Answered condition {condition} for {first_day} to {last_day}: {Answer(answer).label.lower()}"
            log.add(
                "condition.answered", summary, made.id, after=audit.fields_of(made), sha256=stored and stored.sha256
            )
        # Only an admission is a finding. Other answers are read where they are shown.
        if answer == Answer.DEVIATION:
            jobs.enqueue(facility, Job.Kind.ASSESS)


def withdraw(earlier: Attestation, reason: str, *, by: User) -> None:
    if not reason.strip():
        raise refusal("Withdrawing an answer needs a reason.", "Say why.", field="reason")
    with audit.writing(earlier.facility, by) as log:
        if not Attestation.objects.filter(supersedes=earlier).exists():
            same = {
                name: getattr(earlier, name) for name in ("facility", "permit", "condition", "first_day", "last_day")
            }
            Attestation.objects.create(
                **same,
                answer=Answer.WITHDRAWN,
                statement=reason,
                supersedes=earlier,
                entered_by=by,
                idempotency_key=str(earlier.id),
            )
            summary = f"Withdrew an answer to condition {earlier.condition}: {reason}"
            before, after = {"answer": earlier.answer}, {"answer": Answer.WITHDRAWN}
            log.add("condition.withdrawn", summary, earlier.id, before=before, after=after, reason=reason)
            jobs.enqueue(earlier.facility, Job.Kind.ASSESS)
