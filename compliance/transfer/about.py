"""What an inspector's workbook says of itself on its first sheet."""

from collections.abc import Sequence

from calculations.findings import Findings
from calculations.plant import Plant
from calculations.spreadsheet.book import Book
from calculations.spreadsheet.grid import CALCULATION, DAILY, FACTORS, INPUTS, LIMITS, MONTHLY, ROLLING
from calculations.trace import listing

_SHEETS = {
    LIMITS: "Each total against each of its limits, with its status.",
    ROLLING: "Totals over 12 months, a calendar year or another window, as sums of Monthly. A rolling total is named "
    "by its last month, and reaches no further back than the first month under a permit.",
    MONTHLY: "Each result for each month, for the whole facility and for each source, from Calculation.",
    DAILY: "The same for each day or largest batch that has a limit.",
    CALCULATION: "A line for each step: each source, item, pollutant and month, then control. Each shows its formula "
    "and the unit conversions in it.",
    INPUTS: "Each quantity, with who entered it. Also carried-in totals, and what AirLedger added up from monitors and "
    "running time: a CEM's mass, hours run, bypassed or out of range.",
    FACTORS: "Each emission factor, content, density, efficiency and limit once, with its reference and dates. A later "
    "one replaces one that has no last day.",
}
_READING = {
    "Follow a total": "Start on Limits or Rolling, and go to the cells that its formula names, until you reach Inputs "
    "and Factors. Filter the sheets as you like, but do not sort them.",
    "Try a change": "Type over a shaded cell on Inputs or Factors, in the unit beside it, and every total and status "
    "follows. Which method, factor and data sheet applies to a quantity, and which records are missing, stay as "
    "AirLedger found them. A month in which a source emitted nothing has no step for control, so what you type there "
    "earns no credit.",
    "Incomplete totals": 'Where records are missing, a total reads "at least" or "missing", and its notes say what it '
    'lacks. Its status can be "Over limit", but never "Within limit". While any input or factor is not a number, no '
    "total is complete.",
    "Periods not ended": 'They are "In progress", or "Already over" if they have passed their limit.',
    "Units": "A ton is 2,000 lb. Base units are lb, gal, Btu and hr. A percentage is given as a number, so 95 is 95 %.",
    "Digits": "Nothing is rounded between steps. A spreadsheet keeps about 15 digits, so a status compares 12 of them. "
    "AirLedger compares 20.",
    "Not in here": "Single readings, and deviations from operating ranges, monitoring and deadlines. Ask the facility "
    "for its reports or its exported records.",
}


def about_rows(plant: Plant, findings: Findings, book: Book, by: str, notes: Sequence[str]) -> list[tuple[str, str]]:
    permits = (
        f"{plant.permits[held.id].pack.title} ({', '.join(filter(None, [held.id, held.number]))}), from {held.start}"
        for held in plant.held
    )
    fixed = f"No formula gave AirLedger's own figure, so these do not follow the inputs: {listing(book.fallbacks, 20)}."
    facts = {
        "Facility": ", ".join(filter(None, [plant.facility.name, plant.facility.address])),
        "Permits": "\n".join(permits),
        "Months": f"{book.first.name} through {book.last.name}. Totals that reach back bring in earlier ones.",
        "Made": f"By AirLedger{f' for {by}' * bool(by)}, from the records as of {plant.clock.label(findings.as_of)}. "
        "It is a working, and not a certified report.",
        "Uploads": "\n".join(notes),
        "Fixed numbers": fixed * bool(book.fallbacks),
    }
    return [
        *((label, text) for label, text in facts.items() if text),
        ("The sheets", ""),
        *((name, _SHEETS[name]) for name in book.sheets),
        ("How to read it", ""),
        *_READING.items(),
        *([("Cautions", "")] if findings.cautions else []),
        *((str(number), caution) for number, caution in enumerate(findings.cautions, 1)),
    ]
