"""An agency asks for records, and the facility releases copies of them for a time."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse

from calculations.errors import refusal
from compliance.accounts.models import Facility
from compliance.monitoring.sheets import open_months
from compliance.plans.queries import plans_of
from compliance.reviews import releases as services
from compliance.reviews.models import RecordsRequest, Release, ReleasedFile
from compliance.reviews.queries import dealing_with
from portal.api import fields as f
from portal.api.call import Call, Given, chosen, named, valid
from portal.api.filters import by_id
from portal.api.resource import Resource
from portal.api.serializers import LocalTime
from portal.api.shapes import FileSerializer, email, link, shown, words
from portal.downloads import stored_response
from portal.web.reports.forms import ReleaseForm
from portal.web.reports.releases import chosen_copies


def _parties() -> Given:
    return {"facility": words("facility.slug"), "agency": words("agency.slug"), "by": email("by"), "at": LocalTime()}


REQUEST = shown("RecordsWanted", RecordsRequest, "text", **_parties())
RELEASE = shown(
    "Release", Release, "note until", request=link("request_id"), ended_at=LocalTime(allow_null=True), **_parties()
)
FILE = shown("ReleasedFile", ReleasedFile, "title", release=link("release_id"), file=FileSerializer())


def _own(rows: Any, lookup: str = "facility") -> Any:
    """The facility's side of its dealings with its agency."""

    def at_facility(call: Call) -> QuerySet[Any]:
        call.scopes.enter_context(dealing_with(call.facility.agency_id))
        return rows().filter(**{lookup: call.facility})  # type: ignore[no-any-return]

    return at_facility


requests = Resource(
    "records_requests", "records_request", "What the agency has asked for.", REQUEST, _own(services.requests)
)
releases = Resource("releases", "release", "What was released to the agency.", RELEASE, _own(services.releases))
files = Resource(
    "released_files",
    "released_file",
    "The copies in each release.",
    FILE,
    _own(services.released_files, "release__facility"),
    {"release": by_id()},
)
files.download("file", "The copy.", lambda call, row: stored_response(row.file))
NEW = f.body(
    "NewRelease",
    request=f.id_of("The request that it answers.", **f.NULLABLE),
    logs=f.several(f.text(), "The ids of monitors.", default=list),
    first_day=f.Day(**f.NULLABLE, help_text="Of the logs."),
    last_day=f.Day(**f.NULLABLE),
    plans=f.several(f.id_of(), "Approved plans.", default=list),
    first_month=f.MonthText(**f.NULLABLE, help_text="Of quantities and totals."),
    last_month=f.MonthText(**f.NULLABLE),
    until=f.Day(help_text="The last day on which the agency can open it."),
    note=f.optional_prose("To decline a request, choose nothing and say why."),
)


@releases.create(NEW, managers="release records")
def add(call: Call, given: Given) -> Release:
    """The agency is told at once."""
    facility, made = call.facility, releases.rows(call)
    asked = given["request"] and named("request", given["request"], requests.rows(call))
    if asked and made.filter(request=asked).exists():
        raise refusal("That request is answered.", "Leave it out to release more.", field="request")
    plans = [named("plans", id, plans_of(facility).exclude(approval=None)) for id in given["plans"]]
    months = {name: str(given[name] or "") for name in ("first_month", "last_month")}
    form = ReleaseForm(given | months | {"key": call.key, "request": "", "plans": []})
    form.set_choices("logs", ((name, name) for name in call.plant.series_units))
    for name in months:
        form.set_choices(name, ((str(month), month.name) for month in open_months(call.plant)))
    copies = dict(chosen_copies(facility, call.plant, valid(form).cleaned_data))
    copies |= {str(plan): plan.approval.pdf for plan in plans}
    services.release(facility, copies, given["until"], given["note"], request=asked, by=call.user, key=call.key)
    return services.releases().get(facility=facility, idempotency_key=call.key)


@releases.action(managers="end a release")
def end(call: Call, release: Release, given: Given) -> None:
    """The agency can no longer open its records."""
    services.end_release(release, by=call.user)


def _agencys(name: str, about: str, shape: f.Shape, rows: Any, **more: Any) -> Resource:
    segment = f"{name.replace('_', '-')}s"
    return Resource(
        f"agency_{name}s", f"agency_{name}", about, shape, lambda call: rows(), under="", segment=segment, **more
    )


agency_requests = _agencys("records_request", "For a regulator: the agency's requests.", REQUEST, services.requests)
agency_releases = _agencys("release", "For a regulator: what was released to it.", RELEASE, services.releases)
agency_files = _agencys(
    "released_file",
    "For a regulator: the copies in each release.",
    FILE,
    services.released_files,
    filters={"release": by_id()},
)


def _opened(call: Call, released: ReleasedFile) -> HttpResponse | None:
    if not released.release.is_open:
        return None
    services.note_download(released, by=call.user)
    return stored_response(released.file)


agency_files.download("file", "While its release is open. The facility's history shows it.", _opened)


@agency_requests.create(f.body("NewRecordsWanted", facility=f.text("Its slug."), text=f.prose("What you need.")))
def ask(call: Call, given: Given) -> RecordsRequest:
    """Of a facility that is linked to the agency. Its managers are told at once."""
    linked = Facility.objects.filter(agency__in=call.access.agencies).select_related("agency")
    facility = chosen("facility", given["facility"], {one.slug: one for one in linked})
    assert facility.agency
    services.ask_for_records(facility.agency, facility, given["text"], by=call.user, key=call.key)
    return services.requests().get(facility=facility, idempotency_key=call.key)
