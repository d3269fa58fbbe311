import sys
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from calculations import read_folder
from calculations.errors import refusal
from portal.startup import prepare


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path)
    parser.add_argument("--org", metavar="SLUG", required=True, help="the organization; it is created if new")
    parser.add_argument("--agency", metavar="SLUG", help="the agency that gets its certified reports")


def run(arguments: Namespace) -> None:
    folder = read_folder(arguments.folder)
    prepare()
    from compliance import pipeline
    from compliance.accounts.models import Agency, Organization
    from compliance.accounts.services import body_named
    from compliance.assessments.queries import assessment_of
    from compliance.deviations.queries import standing
    from compliance.ledger import jobs
    from compliance.ledger.models import Job
    from compliance.ledger.scoping import within
    from compliance.transfer.loading import load_folder

    agency = body_named(Agency, arguments.agency) if arguments.agency else None
    organization = body_named(Organization, arguments.org)
    if organization.facilities.filter(name=folder.facility.name).exists():
        print(f"{organization} already has a facility of this name. This is a second one.", file=sys.stderr)
    facility = load_folder(folder, organization, agency)
    for note in folder.notes:
        print(note, file=sys.stderr)
    with within(facility):
        # A running portal may take the job first.
        while jobs.unfinished(facility).exists():
            pipeline.work(facility)
            time.sleep(0.05)
        if assessment_of(facility) is None and (job := jobs.latest(facility, Job.Kind.ASSESS)):
            raise refusal(f"{facility.slug} is stored, but could not be calculated.", job.error)
        print(f"Loaded {facility.name} into {organization}. Deviations: {standing(facility).count()}.", file=sys.stderr)
    print(facility.slug)
