"""Which agency a facility reports to, and who sits in an agency."""

from django.db.models import F
from django.urls import reverse

from compliance.accounts import installation
from compliance.accounts.models import Agency, Facility, Regulator, User
from compliance.ledger import audit, jobs
from compliance.ledger.base import StaleEditError
from compliance.ledger.models import Job
from compliance.reviews.models import Expected, Release, Review
from compliance.reviews.queries import dealing_with, regulators_of, submissions
from compliance.reviews.releases import end_release, releases
from compliance.reviews.services import mail


def link_agency(facility: Facility, agency: Agency | None, *, seen: str, by: User) -> None:
    """`seen` is the id of the agency that the form showed. What was submitted stays with the agency that got it."""
    with audit.writing(facility, by) as log:
        facility.refresh_from_db(fields=["agency"])
        if (before := facility.agency) == agency:
            return
        if seen != str(facility.agency_id or ""):
            raise StaleEditError(f"the agency of {facility}")
        # The facility's pages list only its present agency's releases, so nobody could end these later.
        still_open = open_releases(facility)
        with dealing_with(facility.agency_id):
            for release in still_open:
                end_release(release, by=by)
            Expected.objects.filter(facility=facility).delete()
        facility.agency = agency
        facility.save(update_fields=["agency"])
        summary = f"Linked {facility} to {agency or 'no agency'}{f', in place of {before}' if before else ''}"
        log.add("agency.linked", summary, facility.id, before=before and before.id, after=facility.agency_id)
        # The recalculation tells the new agency which reports to expect.
        jobs.enqueue(facility, Job.Kind.ASSESS)
        if before:
            text = "The reports that it submitted stay in your queue. Any records that it had released are closed."
            subject = f"{facility}, {facility.organization}, no longer reports to {before} through AirLedger"
            mail(regulators_of(before), subject, text, reverse("queue"))


def open_releases(facility: Facility) -> list[Release]:
    with dealing_with(facility.agency_id):
        return [release for release in releases().filter(facility=facility) if release.is_open]


def count_submitted(facility: Facility) -> int:
    """To its present agency."""
    with dealing_with(facility.agency_id):
        return submissions().filter(certification__facility=facility).count()


def remove_regulator(seat: Regulator, *, by: User) -> None:
    """Their unfinished reviews go back to the whole agency, so that none waits for someone who has left."""
    with installation.writing(by) as log, dealing_with(seat.agency_id):
        if Regulator.objects.filter(id=seat.id).delete()[0]:
            unfinished = [review.id for review in Review.objects.filter(assignee=seat.user) if review.is_open]
            Review.objects.filter(id__in=unfinished).update(assignee=None, version=F("version") + 1)
            log.add("regulator.removed", f"Removed {seat.user.signature} from {seat.agency}", seat.agency_id)
