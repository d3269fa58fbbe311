"""The sheets from which a set-up is imported, and what their headings mean. The columns come from the schema."""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from typing import Any, Literal, get_args, get_origin

from calculations.errors import InputError, quoted, refusal
from calculations.facility import SOLIDS, SULFUR
from calculations.pollutants import parse_pollutant, pollutant
from calculations.readers.table import words
from calculations.units import parse_unit
from compliance.facilities.sections import SECTIONS

Kind = Literal["text", "list", "pairs", "date", "yes_no", "choice", "substance"]
CONDITIONS = "conditions"
# A row that begins like this is part of the template.
HINT, EXAMPLE = "Hint:", "Example:"
# What a spreadsheet makes of 7440-02-0 or of the range 5-10.
AS_A_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}( .*)?|[0-9]+/[0-9]+/[0-9]+|[0-9]+-[A-Za-z]{3}|[A-Za-z]{3}-[0-9]{2}")
_BY_WEIGHT = re.compile(r"(?i)\s*\b(by weight|by wt\.?|weight|wt\.?|w/w)(?!\w)")


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    hint: str = ""
    kind: Kind = "text"
    required: bool = False
    choices: tuple[str, ...] = ()
    # Other headings for it.
    also: tuple[str, ...] = ()


@dataclass(frozen=True)
class Heading:
    """A column as one file heads it. The `unit` is for cells that hold only a number."""

    text: str
    column: Column
    unit: str = ""


@dataclass(frozen=True)
class Layout:
    key: str
    title: str
    columns: tuple[Column, ...]
    # The template's rows, by column. It has the columns that they name.
    examples: tuple[dict[str, str], ...]

    @cached_property
    def by_words(self) -> dict[str, Column]:
        found = {words(name): column for column in self.columns for name in (column.key, *column.also)}
        return found | {words(column.title): column for column in self.columns}

    @property
    def usual(self) -> list[Column]:
        known = {column.key: column for column in self.columns}
        keys = dict.fromkeys(key for example in self.examples for key in example)
        hint = "By weight, like 45 % or 5-10 %, or like 4 lb/gal. Each substance has a column, by name or CAS number."
        return [known.get(key) or Column(key, key, hint, "substance") for key in keys]

    def known(self, text: str) -> Heading | None:
        name, unit = split_unit(text)
        if self.key == "materials" and words(name) == SOLIDS:
            return None
        if column := self.by_words.get(words(name)) or self.by_words.get(words(text)):
            return Heading(text, column, unit if words(name) in self.by_words else "")
        return None

    def heading(self, text: str, cells: list[str]) -> Heading | None:
        """None for a column of the person's own, like Supplier. A likely slip is refused."""
        if found := self.known(text):
            return found
        if self.key == "materials" and (found := _substance(text, cells, if_listed=True)):
            return found
        if close := get_close_matches(words(split_unit(text)[0]), self.by_words, n=1, cutoff=0.8):
            remedy = f"Did you mean {quoted(self.by_words[close[0]].title)}? Otherwise delete the column."
            raise refusal("This is not a heading of this sheet.", remedy)
        return _substance(text, cells, if_listed=False) if self.key == "materials" else None


def split_unit(heading: str) -> tuple[str, str]:
    """Like Density (lb/gal), VOC lb/gal, toluene % or % water."""
    heading = re.sub(r"^%\s*(.+)", r"\1 %", heading)
    match = re.fullmatch(r"(.+?)[\s,]*(?:[(\[]([^()\[\]]+)[)\]]|(%)|\s(\S+/\S+))", heading)
    unit = _BY_WEIGHT.sub("", match[2] or match[3] or match[4]).strip() if match else ""
    try:
        return (match[1], unit) if match and unit and parse_unit(unit) else (heading, "")
    except InputError:
        return heading, ""


def is_listed(substance: str) -> bool:
    """Refuses a misspelled name and a wrong CAS number."""
    return substance.casefold() in (SOLIDS, SULFUR, "sulphur") or pollutant(parse_pollutant(substance)).listed


def _substance(text: str, cells: list[str], *, if_listed: bool) -> Heading | None:
    if AS_A_DATE.fullmatch(text):
        remedy = "Format the cell as text and type the CAS number again, or give the substance's name."
        raise refusal("The spreadsheet has turned this heading into a date.", remedy)
    name, unit = split_unit(re.sub(r"\(\s*\)", "", _BY_WEIGHT.sub("", text)).strip() or text)
    if cas_number := re.search(r"(?<![0-9-])[0-9]{2,7}-[0-9]{2}-[0-9](?![0-9-])", name):
        name = cas_number[0]
    name = re.sub(r"(?i)^total (?=\w+$)|\s+content$|(?<=VOC|HAP)s$", "", name)
    if name.casefold() == SOLIDS and not _BY_WEIGHT.search(text) and "/" not in unit:
        raise refusal("Solids can be by weight or by volume.", 'Head it "Solids by weight" or "Solids by volume".')
    if re.search(r"(?i)\bvol(ume)?\b|\bv/v\b", text) and "%" in text + "".join(cells):
        raise refusal("A substance's share must be by weight.", "Give it by weight or in lb/gal, and head it so.")
    is_known = (cas_number or re.search(r"[^\W\d]", name)) and (is_listed(name) or cas_number)
    has_amounts = "%" in text or "/" in unit or any(re.search(r"[0-9] ?(%|lb/gal|g/L)$", cell) for cell in cells)
    if is_known or (has_amounts and not if_listed and re.search(r"[^\W\d]", name)):
        return Heading(text, Column(name, name, kind="substance"), unit)
    return None


def _parts(annotation: Any) -> list[Any]:
    is_whole = get_origin(annotation) in (None, Literal, tuple, dict)
    return [annotation] if is_whole else [inner for part in get_args(annotation) for inner in _parts(part)]


def _columns(section: str, *only: str, **also: tuple[str, ...]) -> list[Column]:
    columns = []
    for key, info in SECTIONS[section].fields.items():
        parts = _parts(info.annotation)
        origins = {get_origin(part) or getattr(part, "__name__", "") for part in parts}
        choices = tuple(name for part in parts if get_origin(part) is Literal for name in get_args(part))
        kinds: dict[object, Kind] = {dict: "pairs", tuple: "list", "date": "date", "bool": "yes_no", Literal: "choice"}
        found: list[Kind] = [kinds[origin] for origin in kinds if origin in origins]
        kind: Kind = "pairs" if key == "content" else found[0] if found else "text"
        hint = f"{info.description}{' Put ; between several.' * (kind in ('pairs', 'list'))}"
        hint += f" One of: {', '.join(choices).replace('_', ' ')}." * bool(choices)
        if not only or key in only:
            required = info.is_required() and not only
            columns.append(Column(key, info.title or key, hint, kind, required, choices, also.get(key, ())))
    return columns


def _layout(section: str, *examples: dict[str, str], more: tuple[Column, ...] = (), **also: tuple[str, ...]) -> Layout:
    noun = SECTIONS[section].noun.split()[-1]
    names = {"id": (noun, f"{noun} ID", "tag"), "name": (f"{noun} name", "description")} if section != "factors" else {}
    return Layout(section, SECTIONS[section].title, (*_columns(section, **names | also), *more), examples)


_CONDITIONS = Layout(
    CONDITIONS,
    "Conditions",
    (
        Column(
            "condition",
            "Number",
            "As the permit prints it. A row without a limit or a deadline is one that a manager answers.",
            required=True,
            also=("condition number", "condition ID", "ID", "no"),
        ),
        Column("title", "Title", "A few words. For a deadline, what is to be done.", also=("name", "task")),
        Column("summary", "Text", "The condition's own words.", also=("description", "requirement")),
        *_columns(
            "limits", "result", "source", "window", "at_most", "less_than", "from", "to",
            result=("pollutant",), at_most=("limit", "maximum"),
        ),
        Column("unit", "Unit", "Of the limit, if its cell holds only a number."),
        *_columns("tasks", "due", "every", "after", "within", due=("due date", "deadline"), every=("frequency",)),
    ),
    (
        {"condition": "2.1", "title": "VOC cap", "summary": "", "result": "VOC", "source": "", "window": "12-month"}
        | {"at_most": "40 ton", "less_than": ""},
        {"condition": "6.2", "title": "Send the semiannual report", "due": "2026-07-30", "every": "6 months"}
        | {"after": "", "within": ""},
        {"condition": "7.10", "title": "Closed containers", "summary": "Keep solvents in closed containers."},
    ),
)  # fmt: skip

LAYOUTS = {
    layout.key: layout
    for layout in (
        _layout(
            "sources",
            {"id": "P10", "name": "Paint line", "items": "primer", "unit": "gal", "controls": "OX1"}
            | {"capture": "enclosure", "transfer_efficiency": "65 %", "emits_none": "", "from": "", "to": ""},
            {"id": "B1", "name": "Boiler", "items": "natural gas: MMcf; fuel oil: gal"},
            more=(Column("unit", "Unit", "Of the items that have none of their own, like gal."),),
            items=("records", "item"),
            controls=("control device", "device", "devices"),
        ),
        _layout("devices", {"id": "OX1", "name": "Oxidizer", "type": "thermal oxidizer", "efficiency": "VOC: 95 %"},
                efficiency=("control efficiency",)),
        _layout(
            "monitors",
            {"id": "TT-10", "name": "", "device": "OX1", "parameter": "combustion_temperature", "unit": "degF"}
            | {"min": "1400", "max": "", "every": "15 min", "average": "3 hr", "basis": "permit", "condition": "5.2"},
            every=("frequency",),
        ),
        _layout(
            "materials",
            {"id": "primer", "name": "Gray primer", "density": "9.2 lb/gal", "VOC": "45 %", "toluene": "5-10 %"}
            | {"1330-20-7": "2 %", "Solids by weight": "55 %", "solids": "38 %", "from": ""},
            name=("product", "product name", "description", "material name"),
            specific_gravity=("SG",),
            voc_less_water=("regulatory VOC", "coating VOC"),
            water=("water by wt", "water wt"),
        ),
        _layout(
            "factors",
            {"source": "B1", "item": "natural gas", "pollutant": "NOx", "value": "100 lb/MMcf", "basis": "published"}
            | {"controlled": "no", "reference": "Where it is printed", "from": ""},
            more=(Column("unit", "Unit", "Of the value, if its cell holds only a number."),),
            value=("factor", "emission factor"),
        ),
        _CONDITIONS,
    )
}  # fmt: skip
