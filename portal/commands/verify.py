import hashlib
import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from calculations.errors import refusal
from compliance.ledger.seal import BrokenSealError, seal_of
from portal.home import data_home
from portal.startup import prepare

CHANGED = 1
MOST_LISTED = 200


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("pdf", nargs="?", type=Path, metavar="PDF", help="a signed report; without it, all records")
    parser.add_argument("--head", default="", help="a chain's head from a receipt, which the records must still hold")


def run(arguments: Namespace) -> int:
    return _verify_pdf(arguments.pdf) if arguments.pdf else verify_records(arguments.head)


def _verify_pdf(file: Path) -> int:
    try:
        content = file.read_bytes()
        seal = seal_of(content)
    except OSError as error:
        raise refusal(f"The file cannot be read ({error.strerror}).", "Check its path.", file=str(file)) from None
    except BrokenSealError as broken:
        print(f"FAILED: {file.name} is not a copy of record. {broken}")
        return CHANGED
    sha256 = hashlib.sha256(content).hexdigest()
    is_good, verdict = _standing(sha256, seal.reason)
    print(f"{'OK' if is_good else 'FAILED'}: {verdict}", f"SHA-256: {sha256}", f"Seal: {seal.fingerprint}", sep="\n")
    return 0 if is_good else CHANGED


def _standing(sha256: str, reason: str) -> tuple[bool, str]:
    """Anyone can seal a file with a key of their own, so an installation also looks for it among its reports."""
    unknown = (
        "It is unchanged since it was sealed. Nothing here says by whom: compare these two with the signer's receipt."
    )
    if not os.environ.get("DATABASE_URL") and not (data_home() / "airledger.sqlite3").exists():
        return True, unknown
    prepare()
    from django_scopes import scopes_disabled

    from compliance.reports.models import Certification
    from compliance.transfer.verifying import holds_head

    with scopes_disabled():
        if (signed := Certification.objects.filter(pdf__sha256=sha256).first()) is None:
            if not Certification.objects.exists():
                return True, unknown
            return False, "It has a seal, but it is not one of this installation's signed reports."
        verdict = f"It is the copy of record of {signed.report}, for {signed.facility}, signed by {signed.signer}."
        if not holds_head(reason):
            return False, f"{verdict} But the audit chain was rewritten: it lacks the entry that this file names."
        if signed.is_repudiated:
            return False, f"{verdict} The signer has repudiated it: {signed.repudiation.reason}"
        is_replaced = Certification.objects.filter(report__amends=signed.report_id, repudiation=None).exists()
        return True, verdict + " A later version replaces it." * is_replaced


def verify_records(head: str = "") -> int:
    prepare()
    from django_scopes import scopes_disabled

    from compliance.ledger.models import AuditEntry, StoredFile
    from compliance.ledger.moment import one_moment
    from compliance.transfer.verifying import HEAD, faults, holds_head

    if head and not HEAD.search(head):
        raise refusal(
            "This is not a chain's head.", 'Copy it from the receipt, like "entry 12, 9f3c…".', field="--head"
        )
    with scopes_disabled(), one_moment():
        found = list(faults())
        found += ["The audit chain was rewritten, or is another installation's: it lacks that entry."] * bool(
            head and not holds_head(head)
        )
        checked = (
            f"{AuditEntry.objects.count():,} audit entries, their evidence, and {StoredFile.objects.count():,} files"
        )
    print(
        *(f"FAILED: {fault}" for fault in found[:MOST_LISTED]),
        f"Checked {checked}: {len(found) or 'no'} faults.",
        sep="\n",
    )
    return CHANGED if found else 0
