"""A spreadsheet into a facility's set-up: previewed first, then stored whole or not at all."""

from functools import partial

from calculations.errors import InputError, raise_any, refusal
from compliance.accounts.models import Facility, User
from compliance.facilities.editing import Edit, edit_setup
from compliance.facilities.own_packs import add_attestations
from compliance.facilities.queries import entries_in, permits_for, plant_of, setup_of
from compliance.ledger import audit
from compliance.ledger.files import content_of, put_file
from compliance.ledger.models import StoredFile
from compliance.monitoring.fit import check_records_fit
from compliance.transfer.setup_changes import Changes, changes_from
from compliance.transfer.setup_columns import CONDITIONS
from compliance.transfer.setup_rows import Reading, read_rows


def keep_spreadsheet(facility: Facility, name: str, content: bytes, *, by: User) -> StoredFile:
    """Refuses one that cannot be read at all."""
    read_rows(name, content)
    file = put_file(facility, name, content)
    with audit.writing(facility, by) as log:
        if held := StoredFile.objects.filter(facility=facility, sha256=file.sha256, name=file.name).first():
            return held
        file.save()
        log.add("setup.previewed", f"Previewed {file.name} for the set-up", file.id, sha256=file.sha256)
    return file


def preview(facility: Facility, file: StoredFile) -> Changes:
    return _checked(facility, read_rows(file.name, content_of(file)))


def digest_of(changes: Changes) -> str:
    return audit.digest_of([(change.section, change.before, change.spec) for change in changes.wanted])


def import_spreadsheet(facility: Facility, file: StoredFile, *, seen: str, reason: str, by: User) -> Changes:
    """`seen` is the digest of the preview. With nothing left to add, as after a double click, nothing happens."""
    reading = read_rows(file.name, content_of(file))
    with audit.writing(facility, by) as log:
        changes = _checked(facility, reading)
        raise_any(changes.problems)
        if not changes.wanted:
            return changes
        if seen != digest_of(changes):
            raise refusal("The set-up was changed meanwhile.", "Check this new preview, and import again.")
        if changes.needs_a_reason and not reason.strip():
            raise refusal("The file changes entries, and so past totals too.", "Say why.", field="why")
        # First, since an own pack takes the general one's place only while the facility has no task.
        if worded := [change.spec for change in changes.wanted if change.section == CONDITIONS]:
            add_attestations(facility, worded, by=by)
        entries = [change for change in changes.wanted if change.section != CONDITIONS]
        held = {section: list(entries_in(facility, section)) for section in {change.section for change in entries}}
        edits = [Edit(c.section, None if c.index is None else held[c.section][c.index], c.spec) for c in entries]
        edit_setup(facility, edits, reason=reason, by=by, fits=partial(check_records_fit, facility))
        summary = f"Imported {file.name} into the set-up" + f": {reason}" * bool(reason)
        log.add("setup.imported", summary, file.id, sha256=file.sha256, reason=reason)
    return changes


def _checked(facility: Facility, reading: Reading) -> Changes:
    before = plant_of(facility)
    changes = changes_from(reading, setup_of(facility), before, permits_for(facility))
    if changes.after and changes.wanted:
        try:
            check_records_fit(facility, before, changes.after)
        except InputError as error:
            changes.problems += error.problems
    return changes
