"""A facility folder into the portal, whole or not at all."""

from django.db import transaction

from calculations.checks import checked_plant
from calculations.permits import OWN_PREFIX
from calculations.readers.batch import Batch
from calculations.readers.folder import Folder, content_of
from compliance.accounts.models import Agency, Facility, Organization, User
from compliance.accounts.services import new_facility
from compliance.facilities.services import create_facility
from compliance.ledger import jobs
from compliance.ledger.files import put_file
from compliance.ledger.models import Job
from compliance.ledger.scoping import within
from compliance.monitoring.importing import Import
from compliance.monitoring.upload_options import saved_options
from compliance.monitoring.uploads import Terms, confirm, keep_upload


def load_folder(folder: Folder, organization: Organization, agency: Agency | None, by: User | None = None) -> Facility:
    """Each file becomes an upload, so that the originals are kept as evidence."""
    plant = checked_plant(folder.permits, folder.facility)
    facility = new_facility(organization, agency, folder.facility.name, plant.clock.name)
    files = []
    for name, path in folder.files.items():
        content = content_of(name, path)
        files.append(
            (put_file(facility, name, content), Batch().read(name, content, plant, expected=folder.kinds[name]))
        )
    own = [permit for name, permit in folder.permits.items() if name.startswith(OWN_PREFIX)]
    with within(facility), transaction.atomic():
        create_facility(facility, folder.setup, own, by)
        for index, (file, batch) in enumerate(files):
            upload = keep_upload(facility, file, by=by, key=f"load:{index}", options={})
            confirm(upload, saved_options(file.name, plant), terms := Terms(), by=by)
            Import(upload, batch, plant, terms.conflicts, None).store(compared=False)
        jobs.enqueue(facility, Job.Kind.ASSESS)
    return facility
