"""Facilities, worst first. The number of queries does not depend on how many there are."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from enum import IntEnum
from functools import cached_property
from textwrap import shorten
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from compliance.accounts.models import Facility
from compliance.assessments.across import recent_verdicts
from compliance.assessments.models import Assessment
from compliance.assessments.queries import WORST_FIRST, Verdict
from compliance.deviations.models import STANDING
from compliance.deviations.queries import deviations_of, undecided
from compliance.ledger.archived import in_use
from compliance.ledger.models import Job
from compliance.monitoring.models import Upload, UploadOutcome
from compliance.notifications.models import Thresholds
from compliance.obligations.models import OPEN
from compliance.obligations.queries import obligations_of, overdue
from compliance.reports.queries import reports_of

# Every facility is recalculated each hour, so an older calculation means that the worker has stopped.
OUTDATED_AFTER = timedelta(days=1)
LONGEST_CAUTION = 110


class Rank(IntEnum):
    OVER = 0
    DEVIATIONS = 1
    OVERDUE = 2
    UNCALCULATED = 3
    INCOMPLETE = 4
    UNJUDGED = 5
    CLOSE = 6
    FINE = 7


@dataclass(frozen=True)
class Reason:
    rank: Rank
    # A word or two, and then a sentence.
    label: str
    words: str
    # The name of the facility's page that shows it, and what else its address needs.
    page: str = "facility"
    subject: UUID | None = None
    query: str = ""
    # Within a rank, more is worse.
    weight: int = 0


@dataclass
class Standing:
    facility: Facility
    assessment: Assessment | None
    has_failed: bool
    verdicts: list[Verdict]
    undecided: int
    ongoing: int
    overdue: int
    uncounted: list[Upload]
    close_from: int

    @cached_property
    def reasons(self) -> list[Reason]:
        """Worst first, and never empty. Only a facility with no other reason is called fine."""
        found = [*self._of_limits(), *self._of_duties(), *self._of_the_calculation(), *self._of_uploads()]
        fine = Reason(Rank.FINE, "Within limits", "No limit is close, and no deadline is overdue", weight=self._peak)
        return sorted(found, key=lambda reason: (reason.rank, -reason.weight)) or [fine]

    @property
    def worst(self) -> Reason:
        return self.reasons[0]

    @cached_property
    def telling(self) -> Verdict | None:
        """The one figure to show: the worst, or where none is over or incomplete, the nearest to its limit."""
        sound = WORST_FIRST.index("in_progress")

        def order(verdict: Verdict) -> tuple[int, int, bool]:
            return min(WORST_FIRST.index(verdict.standing), sound), -verdict.percent, not verdict.total.result.ended

        return min(self.verdicts, key=order, default=None)

    @property
    def limit_count(self) -> int:
        return len(set(map(_limit_of, self.verdicts)))

    @property
    def _peak(self) -> int:
        return max((verdict.percent for verdict in self.verdicts), default=0)

    def _of_limits(self) -> Iterator[Reason]:
        if over := [v for v in self.verdicts if v.standing in ("exceeded", "passing")]:
            yield _about(over, Rank.OVER, "Over a limit", "is over its limit")
        if incomplete := [v for v in self.verdicts if v.standing == "incomplete"]:
            yield _about(incomplete, Rank.INCOMPLETE, "Incomplete", "is incomplete")
        elif doubtful := [v for v in self.verdicts if v.total.result.cautions]:
            yield _about(doubtful, Rank.INCOMPLETE, "May be too low", "may be too low")
        passed = set(map(_limit_of, over))
        if close := [v for v in self.verdicts if v.percent >= self.close_from and _limit_of(v) not in passed]:
            yield _about(close, Rank.CLOSE, "Close to a limit", f"is at {max(v.percent for v in close)} % of its limit")
        if self.assessment and not self.verdicts:
            words = "No limit has a figure for this month or the last"
            yield Reason(Rank.UNJUDGED, "No limit judged", words, "permit")
        elif self.verdicts and all(v.standing == "in_progress" for v in self.verdicts):
            yield Reason(Rank.UNJUDGED, "In progress", "No limit's period has ended yet", weight=-1)

    def _of_duties(self) -> Iterator[Reason]:
        if count := self.undecided:
            words = f"{_counted(count, 'deviation needs', 'deviations need')} a decision"
            yield Reason(
                Rank.DEVIATIONS, "Needs a decision", words, "deviations", query="?status=waiting", weight=count
            )
        if count := self.ongoing:
            words = f"{_counted(count, 'explained deviation is', 'explained deviations are')} still going on"
            yield Reason(Rank.DEVIATIONS, "Still deviating", words, "deviations")
        if count := self.overdue:
            words = f"{_counted(count, 'deadline is', 'deadlines are')} overdue"
            yield Reason(Rank.OVERDUE, "Overdue", words, "calendar", query="?show=overdue", weight=count)

    def _of_the_calculation(self) -> Iterator[Reason]:
        if self.has_failed:
            words = "The last recalculation failed, so these figures may be out of date"
            yield Reason(Rank.UNCALCULATED, "Calculation failed", words, weight=2)
        elif self.assessment is None:
            yield Reason(Rank.UNCALCULATED, "Not calculated", "It has not been calculated yet")
        elif (age := timezone.now() - self.assessment.as_of) > OUTDATED_AFTER:
            words = f"It was last calculated {_counted(age.days, 'day', 'days')} ago"
            yield Reason(Rank.UNCALCULATED, "Out of date", words, weight=1)
        if self.assessment is None:
            return
        if count := sum(condition["status"] == "missing" for condition in self.assessment.conditions):
            yield Reason(
                Rank.INCOMPLETE, "Incomplete", f"{_counted(count, 'condition lacks', 'conditions lack')} data", "permit"
            )
        if cautions := self.assessment.cautions:
            words = shorten(cautions[0], LONGEST_CAUTION, placeholder="…") + _and_more(len(cautions) - 1)
            yield Reason(Rank.INCOMPLETE if self.verdicts else Rank.UNJUDGED, "Has cautions", words, weight=-1)

    def _of_uploads(self) -> Iterator[Reason]:
        for upload in self.uncounted:
            if hasattr(upload, "confirmation") or upload.preview.status == "waiting":
                words = f"{upload.file.name} could not be read"
                yield Reason(Rank.UNCALCULATED, "File not read", words, "upload", upload.id)
            else:
                yield Reason(Rank.INCOMPLETE, "Incomplete", f"{upload.file.name} needs confirming", "upload", upload.id)


def worst_first(facilities: Sequence[Facility]) -> list[Standing]:
    """Call it in a scope that has them all. Those that are archived are left out."""
    facilities = in_use(facilities)
    verdicts, uncounted = recent_verdicts(facilities), _uncounted_uploads(facilities)
    assessments = {
        one.facility_id: one for one in Assessment.objects.filter(facility__in=facilities).defer("screens", "due")
    }
    failed = {
        job.facility_id
        for job in _failed_last(facilities)
        if job.facility_id not in assessments or assessments[job.facility_id].as_of < job.queued_at
    }
    waiting, late = _counts(undecided(*facilities)), _counts(overdue(*facilities))
    going_on = deviations_of(*facilities).filter(ongoing=True, status__in=STANDING)
    ongoing = _counts(going_on.exclude(id__in=undecided(*facilities).values("id")))
    percents = dict(Thresholds.objects.filter(facility__in=facilities).values_list("facility", "limit_percents"))
    standings = [
        Standing(
            facility,
            assessments.get(facility.id),
            has_failed=facility.id in failed,
            verdicts=verdicts[facility.id],
            undecided=waiting[facility.id],
            ongoing=ongoing[facility.id],
            overdue=late[facility.id],
            uncounted=uncounted[facility.id],
            close_from=min(percents.get(facility.id) or Thresholds().limit_percents),
        )
        for facility in facilities
    ]
    return sorted(standings, key=lambda one: (one.worst.rank, -one.worst.weight, one.facility.name.casefold()))


class Unfinished(NamedTuple):
    """How many of each an admin leaves behind by archiving a facility."""

    deviations: int
    deadlines: int
    overdue: int
    reports: int


def unfinished_at(facility: Facility) -> Unfinished:
    going_on = deviations_of(facility).filter(ongoing=True, status__in=STANDING)
    return Unfinished(
        (undecided(facility) | going_on).count(),
        obligations_of(facility).filter(status__in=OPEN).count(),
        overdue(facility).count(),
        reports_of(facility).filter(certification=None).count(),
    )


def _about(verdicts: list[Verdict], rank: Rank, label: str, predicate: str) -> Reason:
    first, more = max(verdicts, key=lambda verdict: verdict.percent), len(set(map(_limit_of, verdicts))) - 1
    return Reason(rank, label, f"{first.total.title} {predicate}{_and_more(more)}", weight=first.percent)


def _and_more(count: int) -> str:
    return f" (and {count} more)" if count else ""


def _limit_of(verdict: Verdict) -> tuple[str, ...]:
    result = verdict.total.result
    return result.name, result.source, result.window, verdict.condition


def _counted(count: int, one: str, several: str) -> str:
    return f"{count:,} {one if count == 1 else several}"


def _counts(rows: QuerySet[Any]) -> Counter[UUID]:
    return Counter(dict(rows.order_by().values_list("facility").annotate(Count("id"))))


def _failed_last(facilities: Sequence[Facility]) -> QuerySet[Job]:
    runs = Job.objects.filter(facility__in=facilities, kind=Job.Kind.ASSESS)
    latest = runs.filter(facility=OuterRef("facility")).order_by("-queued_at").values("id")[:1]
    return runs.filter(state=Job.State.FAILED, id=Subquery(latest))


def _uncounted_uploads(facilities: Sequence[Facility]) -> dict[UUID, list[Upload]]:
    """What `unread_uploads` and `unconfirmed_uploads` give for one facility."""
    same_file = UploadOutcome.objects.filter(
        facility=OuterRef("facility"), upload__file__sha256=OuterRef("file__sha256")
    )
    read_since = same_file.filter(upload__withdrawal=None, at__gte=OuterRef("entered_at"))
    failed = Job.objects.filter(kind__in=(Job.Kind.PREVIEW, Job.Kind.IMPORT), state=Job.State.FAILED).values("subject")
    unread = (Q(preview__status="waiting") | ~Q(confirmation=None)) & Q(id__in=failed)
    uploads = Upload.objects.filter(~Exists(read_since), facility__in=facilities, withdrawal=None, outcome=None)
    uploads = uploads.filter(unread | Q(preview__status="unconfirmed", confirmation=None)).order_by("-entered_at")
    found = defaultdict(list)
    for upload in uploads.select_related("file", "preview", "confirmation").defer("preview__understood"):
        found[upload.facility_id].append(upload)
    return found
