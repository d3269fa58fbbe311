import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from calculations.errors import quoted, refusal, suggestion
from calculations.trace import listing
from portal.startup import prepare


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("facility", help="its slug, as in its address, or its name")
    parser.add_argument("folder", type=Path, help="a new or empty folder")
    parser.add_argument("--originals", action="store_true", help="add the uploaded files and attached documents")


def run(arguments: Namespace) -> None:
    prepare()
    from compliance.accounts.models import Facility
    from compliance.ledger.scoping import within
    from compliance.transfer.exporting import export_folder

    wanted, facilities = arguments.facility.strip().casefold(), list(Facility.objects.order_by("slug"))
    found = [one for one in facilities if one.slug == wanted]
    found = found or [one for one in facilities if wanted in (one.name.casefold(), one.file_stem)]
    if not found:
        remedy = suggestion(wanted, [one.slug for one in facilities], otherwise="Its slug is in its pages' address.")
        raise refusal(f"There is no facility {quoted(arguments.facility)}.", remedy)
    if len(found) > 1:
        remedy = f"Give its slug. Theirs are {listing(f'{one.slug} ({one.organization})' for one in found)}."
        raise refusal(f"{len(found)} facilities go by {quoted(arguments.facility)}.", remedy)
    with within(facility := found[0]):
        export = export_folder(facility, arguments.folder, originals=arguments.originals)
    for note in (*export.notes, f"Exported {facility.name} to {arguments.folder}: {len(export.files):,} files."):
        print(note, file=sys.stderr)
