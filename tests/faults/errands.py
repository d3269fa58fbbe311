"""What the attendant can be asked. Unless one says otherwise, the stack's own workers run the jobs."""

from contextlib import redirect_stdout
from functools import cache, wraps
from io import StringIO
from unittest.mock import patch

from django.conf import settings
from django.core.cache import cache as counts
from django.db import transaction
from django.utils import timezone
from django_scopes import scopes_disabled

from compliance import pipeline
from compliance.accounts.models import Facility
from compliance.accounts.tokens import issue_token
from compliance.assessments.queries import results_of
from compliance.deviations.models import FOUND
from compliance.deviations.queries import deviations_of
from compliance.deviations.services import accept_gone
from compliance.ledger import audit, jobs
from compliance.ledger.models import Job, StoredFile
from compliance.ledger.scoping import within
from compliance.monitoring.models import Inspection, Quantity, ReadingBlock, Upload, UploadOutcome
from compliance.monitoring.uploads import receive_upload
from compliance.notifications.models import Mail
from compliance.reports.models import Certification, Filing
from portal import tasks
from portal.commands.verify import verify_records
from tests import world
from tests.running import eventually


def settle(*_):
    with scopes_disabled():
        eventually(lambda: not Job.objects.filter(state__in=jobs.UNFINISHED).exists())


leaving_the_jobs = patch.object(pipeline, "work", settle)
_people = cache(world.World)


def at_a_facility(errand):
    @wraps(errand)
    def run(slug, *arguments):
        with within(facility := Facility.objects.get(slug=slug)):
            return errand(facility, *arguments)

    return run


@leaving_the_jobs
def new_kiln():
    people = _people()
    people.facility = world.load(world.FILES, people.organization, people.agency)
    sessions = {
        role: world.signed_in(getattr(people, role)).cookies[settings.SESSION_COOKIE_NAME].value
        for role in ("staff", "manager", "admin")
    }
    return {"slug": people.facility.slug, "token": issue_token(people.manager, None), "sessions": sessions}


@at_a_facility
@leaving_the_jobs
def approved_report(facility):
    assert _people().facility == facility
    gone = deviations_of(facility).filter(needs_review=True)
    accept_gone([(deviation, deviation.version) for deviation in gone], by=_people().manager)
    return _people().approved().id


def signers_proof():
    return {"password": world.PASSWORD, "code": _people().code()}


@at_a_facility
def upload_as_the_store_fails(facility, text):
    """No worker sees the job before the store is gone."""
    with transaction.atomic():
        receive_upload(facility, "march.csv", text.encode(), by=_people().staff, key="march")
        settings.MEDIA_ROOT.rename(settings.HOME / "away")
        settings.MEDIA_ROOT.touch()


@at_a_facility
def skip_the_waits(facility):
    Job.objects.filter(state=Job.State.QUEUED).update(run_after=timezone.now())


@at_a_facility
def jobs_of(facility, kind):
    found = Job.objects.filter(kind=kind).order_by("queued_at")
    return list(found.values("id", "state", "attempts", "lease_until", "error"))


def deliver_every_task(times):
    for task in [tasks.work, tasks.send_mail, tasks.assess_on_time] * times:
        task.delay()


def run_every_task():
    """Here, as one more worker."""
    for task in (tasks.work, tasks.send_mail, tasks.assess_on_time):
        task.run()


def work():
    """Here, where there is no stack."""
    jobs.release_all()
    pipeline.work()


def count_in_the_cache(key):
    counts.add(key, 0)
    return counts.incr(key)


@at_a_facility
def inspections(facility):
    return sorted(Inspection.objects.values_list("notes", flat=True))


@at_a_facility
def records(facility):
    """How often each is there."""
    models = (Upload, UploadOutcome, ReadingBlock, Quantity, Certification, Filing)
    found = {model.__name__: model.objects.count() for model in models}
    found["readings"] = sum(count["stored"] for one in UploadOutcome.objects.all() for count in one.counts)
    found["receipts"] = Mail.objects.filter(subject__startswith="Receipt", text__contains=facility.slug).count()
    found["files"] = StoredFile.objects.exclude(name__endswith="-draft.pdf").exclude(name="workings.json").count()
    entries = audit.entries_of(facility)
    return found | {name: entries.filter(action=name).count() for name in ("upload.stored", "report.certified")}


@at_a_facility
def findings(facility):
    """Those of 2025, which the time of day does not change."""
    results = results_of(facility).filter(period__startswith="2025")
    deviations = deviations_of(facility).filter(start__year=2025, status__in=FOUND).order_by("start", "kind")
    return {
        "results": list(results.values("name", "source", "window", "period", "value", "unit", "complete", "limits")),
        "deviations": list(deviations.values("kind", "condition", "subject", "start", "end", "description", "excess")),
    }


def verify():
    with redirect_stdout(said := StringIO()):
        return verify_records(), said.getvalue()
