"""What the rows of a spreadsheet would add to a set-up or change in it, checked as a whole."""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import BaseModel

from calculations import facility as schema
from calculations.checks import checked_plant
from calculations.documents import Document, Model
from calculations.errors import InputError, KeyPath, Problem, quoted
from calculations.fields import LONGEST_ID, LONGEST_NAME
from calculations.permits import OWN_PREFIX, Permit
from calculations.permits.format import Condition
from calculations.plant import Plant
from calculations.pollutants import parse_pollutant
from calculations.spellings import ITEM_KEYS, items_of, spelled_as
from compliance.facilities.editing import Spec
from compliance.facilities.sections import SECTIONS, title_of
from compliance.transfer.setup_columns import CONDITIONS
from compliance.transfer.setup_rows import Reading, Row

_LIMIT_KEYS = ("result", "source", "window", "at_most", "less_than")
_TASK_KEYS = ("due", "every", "after", "within")
# A value for one of a pair takes the place of the other's.
_EITHER = (("at_most", "less_than"), ("density", "specific_gravity"))
_COLUMN_FOR = {"id": "title", "note": "summary"}


@dataclass
class Change:
    # One of the set-up's sections, or CONDITIONS for the wording of a condition in the facility's own permit.
    section: str
    row: Row
    spec: Spec
    # The entry that is there, and its place in the section.
    before: Spec | None = None
    index: int | None = None
    outcome: Literal["add", "change", "same"] = "add"

    @property
    def title(self) -> str:
        return str(self.spec["id"]) if self.section == CONDITIONS else title_of(self.section, self.spec)


@dataclass
class Changes:
    all: list[Change] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    # The plant as it would be, if it holds together.
    after: Plant | None = None

    @property
    def wanted(self) -> list[Change]:
        return [change for change in self.all if change.outcome != "same"]

    @property
    def needs_a_reason(self) -> bool:
        return any(change.outcome == "change" for change in self.all)


def changes_from(reading: Reading, setup: dict[str, Any], plant: Plant, permits: Mapping[str, Permit]) -> Changes:
    planner = _Planner(reading, setup, plant)
    for row in (row for row in reading.rows if not row.is_faulty):
        for section, spec in planner.entries_of(row):
            planner.add(section, row, spec)
    planner.add_wordings([row for row in reading.rows if row.layout.key == CONDITIONS and not row.is_faulty])
    planner.check_whole(permits)
    found = planner.found
    sheets = list(dict.fromkeys([*(row.sheet for row in reading.rows), *(p.file for p in found.problems)]))
    found.problems = sorted(dict.fromkeys(found.problems), key=lambda p: (sheets.index(p.file), p.row or 0))
    return found


class _Planner:
    def __init__(self, reading: Reading, setup: dict[str, Any], plant: Plant) -> None:
        self.rows, self.setup, self.plant = reading.rows, setup, plant
        self.found = Changes(problems=list(reading.problems), doubts=list(reading.doubts))
        self.held = {
            self._identity(key, entry): index
            for key in SECTIONS
            if key in ("sources", "devices", "monitors", "materials", "factors", "limits", "tasks")
            for index, entry in enumerate(getattr(plant.facility, key))
        }
        self.seen: dict[Hashable, Row] = {}
        self.items = items_of(plant)

    def _respelled(self, section: str, values: Spec) -> Spec:
        """Each item as the set-up spells it, or else as the first row that names it does."""

        def as_item(typed: str) -> str:
            if (name := spelled_as(typed, self.items)) not in self.items:
                self.items.append(name)
            return name

        spec = values | {key: as_item(values[key]) for key in ITEM_KEYS.get(section, ()) if key in values}
        items = {as_item(item): unit for item, unit in values.get("items", {}).items()}
        # Two spellings in one cell stay, to be refused.
        if items and len(items) == len(values["items"]):
            spec["items"] = items
        return spec

    def entries_of(self, row: Row) -> Iterator[tuple[str, Spec]]:
        values = row.values
        if row.layout.key != CONDITIONS:
            yield row.layout.key, self._respelled(row.layout.key, values)
            return
        if _has(row, _LIMIT_KEYS):
            yield "limits", {key: values[key] for key in ("condition", *_LIMIT_KEYS, "from", "to") if key in values}
        if _has(row, _TASK_KEYS):
            task = {key: values[key] for key in ("condition", *_TASK_KEYS, "to") if key in values}
            task["id"] = self._cut(row, values.get("title") or f"Condition {values['condition']}", LONGEST_ID)
            yield (
                "tasks",
                task | ({"note": self._cut(row, values["summary"], LONGEST_NAME)} if "summary" in values else {}),
            )

    def add(self, section: str, row: Row, spec: Spec) -> None:
        if (entry := self._validated(SECTIONS[section].model, row, spec)) is None:
            return
        identity, change = self._identity(section, entry), Change(section, row, spec)
        if self._is_repeated(identity, row, "Keep one, or give the later one a first day under From."):
            return
        if (index := self.held.get(identity)) is not None:
            change.index, change.before = index, self.setup[section][index]
            change.spec = _merged(self.setup[section][index], spec)
            if (entry := self._validated(SECTIONS[section].model, row, change.spec)) is None:
                return
            is_same = _comparable(entry) == _comparable(getattr(self.plant.facility, section)[index])
            change.outcome = "same" if is_same else "change"
        self.found.all.append(change)

    def add_wordings(self, rows: list[Row]) -> None:
        """An attestation needs an own pack. If there is one, a limit's wording is kept in it too."""
        answered = [row for row in rows if not _has(row, (*_LIMIT_KEYS, *_TASK_KEYS))]
        for row in answered:
            if not self._is_repeated((CONDITIONS, row.values["condition"]), row, "Keep one, or join their texts."):
                self._add_wording(row, "attestation")
        own = [held.id for held in self.plant.held if held.id.startswith(OWN_PREFIX)]
        has_pack = own or any(change.section == CONDITIONS for change in self.found.wanted)
        worded = [row for row in rows if _has(row, _LIMIT_KEYS) and _has(row, ("title", "summary"))]
        for row in worded if has_pack else ():
            if self.seen.setdefault((CONDITIONS, row.values["condition"]), row) is row:
                self._add_wording(row, "computed")
        if worded and not has_pack:
            self.found.doubts.append(
                "A limit's title and text are not kept, since the facility has no permit of its own."
            )

    def check_whole(self, permits: Mapping[str, Permit]) -> None:
        setup = {key: list(value) if isinstance(value, list) else value for key, value in self.setup.items()}
        places: dict[KeyPath, Row] = {}
        for change in (change for change in self.found.wanted if change.section != CONDITIONS):
            entries = setup.setdefault(change.section, [])
            index = len(entries) if change.index is None else change.index
            entries[index : index + 1] = [change.spec]
            places[change.section, index] = change.row
        try:
            self.found.after = checked_plant(permits, Document("", setup).validated(schema.Facility))
        except InputError as error:
            # A row that has its own problem is not also missed by those that refer to it.
            faulty = [f"{quoted(row.values['id'])}." for row in self.rows if row.is_faulty and "id" in row.values]
            for problem in (p for p in error.problems if not p.message.endswith(tuple(faulty))):
                if row := places.get(problem.path[:2]):
                    self._refuse(row, problem.message, problem.remedy, problem.path[2:])
                else:
                    section = "".join(map(str, problem.path[:1])).replace("_", "-").capitalize()
                    self.found.problems.append(Problem(problem.message, problem.remedy, field=section))

    def _add_wording(self, row: Row, check: str) -> None:
        number, text = row.values["condition"], row.values.get("summary", "")
        if not (title := row.values.get("title") or _shortened(text, 80)):
            self._refuse(row, "It has no title, text, limit or deadline.", "Give at least a title.", ("title",))
            return
        change = Change(CONDITIONS, row, {"id": number, "title": title, "summary": text, "check": check})
        if (worded := self._validated(Condition, row, change.spec)) is None:
            return
        own = [held.id for held in self.plant.held if held.id.startswith(OWN_PREFIX)][-1:]
        for pack, known in ((p, c) for p in self.plant.packs for c in p.conditions if c.id == number):
            change.before = {"id": number, "title": known.title, "summary": known.summary, "check": known.check}
            given = {"title": worded.title if "title" in row.values else "", "summary": text}
            change.spec = change.before | {key: value for key, value in given.items() if value}
            change.outcome = "same" if change.spec == change.before else "change"
            if change.outcome == "change" and (pack.id not in own or known.sources or known.only_if or known.needs):
                if check == "attestation":
                    message = f"{pack.title} already has condition {number}."
                    self._refuse(row, message, "Delete the row, or give it another number.", ("condition",))
                return
        self.found.all.append(change)

    def _validated(self, model: type[Model], row: Row, spec: Spec) -> Model | None:
        try:
            return Document("", spec).validated(model)
        except InputError as error:
            for problem in error.problems:
                is_absent = problem.message.endswith(" is missing.")
                words = ("It is empty.", "Fill it in.") if is_absent else (problem.message, problem.remedy)
                self._refuse(row, *words, problem.path)
            return None

    def _refuse(self, row: Row, message: str, remedy: str, path: KeyPath) -> None:
        row.is_faulty = True
        if message == "A limit needs one threshold.":
            path, remedy = ("at_most",), "Fill in either At most or Less than, like 65 ton."
        keys = [" ".join(map(str, path[:2])), *path[:1], *(_COLUMN_FOR.get(str(key), "") for key in path[:1])]
        self.found.problems.append(row.problem(message, remedy, *keys))

    def _is_repeated(self, identity: Hashable, row: Row, remedy: str) -> bool:
        if (first := self.seen.setdefault(identity, row)) is not row:
            is_task = row.layout.key == CONDITIONS and _has(row, _TASK_KEYS) and not _has(row, _LIMIT_KEYS)
            where = f"row {first.number}" + f" of {first.sheet}" * (first.sheet != row.sheet)
            self.found.problems.append(
                row.problem(f"It repeats {where}.", "Give each deadline its own title." if is_task else remedy)
            )
        return first is not row

    def _identity(self, section: str, entry: Any) -> Hashable:
        names = [getattr(entry, key) for key in SECTIONS[section].naming]
        if section == "limits":
            names[1] = self.plant.result_name(entry.result)
        first_day = entry.start if SECTIONS[section].has_versions else None
        return section, *names, first_day, section == "factors" and entry.basis == "test"

    def _cut(self, row: Row, text: str, longest: int) -> str:
        if (short := _shortened(text, longest)).endswith("…"):
            self.found.doubts.append(
                f"{row.sheet}, row {row.number}: a deadline keeps only {longest} characters of this."
            )
        return short


def _has(row: Row, keys: tuple[str, ...]) -> bool:
    return any(key in row.values for key in keys)


def _shortened(text: str, longest: int) -> str:
    line = " ".join(text.split())
    return line if len(line) <= longest else f"{line[: longest - 1]}…"


def _merged(held: Spec, given: Spec) -> Spec:
    """An empty cell leaves what is there, also among a material's contents and a source's items."""
    replaced = {other for pair in _EITHER if set(pair) & given.keys() for other in pair}
    merged = {key: value for key, value in held.items() if key not in replaced} | given
    if "content" in held and "content" in given:
        named = set(map(_substance, given["content"]))
        merged["content"] = {k: v for k, v in held["content"].items() if _substance(k) not in named} | given["content"]
    if "items" in held and "items" in given:
        merged["items"] = held["items"] | given["items"]
    return merged


def _substance(name: str) -> str:
    with suppress(InputError):
        return parse_pollutant(name).casefold()
    return name.casefold()


def _comparable(entry: BaseModel) -> dict[str, Any]:
    """So that 45% is 45 %, and the order of contents does not count."""
    values = dict(entry)
    if "content" in values:
        values["content"] = sorted((name, amount.base, amount.unit.text) for name, amount in values["content"])
    return values
