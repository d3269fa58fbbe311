"""What an exported folder says of itself."""

from datetime import datetime

from compliance.accounts.models import Facility

_TEXT = """\
{name}
Exported from AirLedger on {when}, at audit {head}.

This is a facility folder: the set-up and the records that counted at that moment, as plain files.

    airledger evaluate FOLDER           prints its totals and deviations, with no database
    airledger load FOLDER --org SLUG    loads it into any AirLedger, as a new facility

What is in it. A file with nothing to hold is left out.

    facility.yaml     permits, sources, devices, monitors, materials, factors, limits, settings and import rules
    permits/          your own permits, word for word
    quantities.csv    what each source used or made, as last corrected
    periods.csv       when sources ran, stopped or were bypassed; an empty end is still going on
    invalid.csv       times in which a monitor's readings do not count
    inspections.csv   inspections, those from rounds too
    readings/         a file for each monitor and year, from uploads, programs and rounds alike
    originals/        if asked for: files as they were uploaded, attached or signed, listed in index.csv.
                      Also any records of equipment that was removed. Nothing in it is evaluated or loaded

Times carry their offset from UTC. Text that a spreadsheet would run as a formula begins with an apostrophe, which is
no part of it. Do not save the tables from a spreadsheet, which would round their numbers and change their dates.

What is not in it

    - records that were withdrawn or corrected, and the history of changes
    - people, roles and notifications
    - explanations of deviations, deviations entered by hand, and answers to conditions
    - closed months and met deadlines, so the portal may show missed deadlines that `evaluate` does not
    - plans, rounds' checklists, letters and reports, apart from their PDFs under originals/
"""


def readme_text(facility: Facility, at: datetime, head: str, notes: list[str]) -> str:
    text = _TEXT.format(name=facility.name, when=facility.clock.label(at), head=head)
    return text + ("\nAt the time of the export\n\n" if notes else "") + "".join(f"    - {note}\n" for note in notes)
