import hashlib
import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from calculations.errors import refusal
from compliance.ledger.seal import BrokenSealError, sealer_of
from portal.home import data_home
from portal.startup import prepare

CHANGED = 1


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("pdf", nargs="?", type=Path, metavar="PDF", help="a signed report; without it, all records")


def run(arguments: Namespace) -> int:
    return _verify_pdf(arguments.pdf) if arguments.pdf else _verify_records()


def _verify_pdf(file: Path) -> int:
    try:
        content = file.read_bytes()
        fingerprint = sealer_of(content)
    except OSError as error:
        raise refusal(f"The file cannot be read ({error.strerror}).", "Check its path.", file=str(file)) from None
    except BrokenSealError as broken:
        print(f"FAILED: {file.name} is not a copy of record. {broken}")
        return CHANGED
    sha256 = hashlib.sha256(content).hexdigest()
    is_good, verdict = _standing(sha256)
    print(f"{'OK' if is_good else 'FAILED'}: {verdict}", f"SHA-256: {sha256}", f"Seal: {fingerprint}", sep="\n")
    return 0 if is_good else CHANGED


def _standing(sha256: str) -> tuple[bool, str]:
    """Anyone can seal a file with a key of their own, so an installation also looks for it among its reports."""
    unknown = (
        "It is unchanged since it was sealed. Nothing here says by whom: compare these two with the signer's receipt."
    )
    if not os.environ.get("DATABASE_URL") and not (data_home() / "airledger.sqlite3").exists():
        return True, unknown
    prepare()
    from django_scopes import scopes_disabled

    from compliance.reports.models import Certification

    with scopes_disabled():
        if (signed := Certification.objects.filter(pdf__sha256=sha256).first()) is None:
            if not Certification.objects.exists():
                return True, unknown
            return False, "It has a seal, but it is not one of this installation's signed reports."
        verdict = f"It is the copy of record of {signed.report}, for {signed.facility}, signed by {signed.signer}."
        if signed.is_repudiated:
            return False, f"{verdict} The signer has repudiated it: {signed.repudiation.reason}"
        is_replaced = Certification.objects.filter(report__amends=signed.report_id, repudiation=None).exists()
        return True, verdict + " A later version replaces it." * is_replaced


def _verify_records() -> int:
    prepare()
    from django_scopes import scopes_disabled

    from compliance.ledger.models import Chain, StoredFile

    with scopes_disabled():
        faults = list(_faults())
        checked = f"{Chain.objects.count():,} audit chains and {StoredFile.objects.count():,} stored files"
    print(*(f"FAILED: {fault}" for fault in faults), f"Checked {checked}: {len(faults) or 'no'} faults.", sep="\n")
    return CHANGED if faults else 0


def _faults() -> Iterator[str]:
    from compliance.accounts.models import Organization
    from compliance.ledger import audit
    from compliance.ledger.files import ChangedFileError, content_of
    from compliance.ledger.models import Chain, StoredFile
    from compliance.reports.models import Certification

    for organization in Organization.objects.filter(id__in=Chain.objects.values("organization_id")):
        if (number := audit.first_break(organization.id)) is not None:
            yield f"The audit chain of {organization.slug} breaks at entry {number:,}."
    for file in StoredFile.objects.iterator():
        try:
            content_of(file)
        except (ChangedFileError, OSError):
            yield f"The stored file {file.path} ({file.name}) is changed or missing."
    for signed in Certification.objects.select_related("traces").iterator(chunk_size=20):
        if (
            audit.digest_of(signed.snapshot) != signed.digest
            or signed.snapshot["traces_sha256"] != signed.traces.sha256
        ):
            yield f"The content of the signed report {signed.report_id} is not what was signed."
