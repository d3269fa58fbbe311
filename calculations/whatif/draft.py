"""A copy of the set-up to make changes in: from a day, or as if they had always held."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from calculations.clock import parse_date
from calculations.errors import refusal
from calculations.whatif.steps import Spec, naming, title


@dataclass
class Entry:
    spec: Spec
    # Its place in its section, and its values, in the set-up that was copied. None if it is new.
    index: int | None = None
    was: Spec | None = None

    @property
    def first_day(self) -> date:
        return parse_date(self.spec["from"]) if self.spec.get("from") else date.min

    @property
    def last_day(self) -> date:
        return parse_date(self.spec["to"]) if self.spec.get("to") else date.max


class Draft:
    def __init__(self, setup: Mapping[str, Any], day: date | None) -> None:
        self.day = day
        self._single = {key: value for key, value in setup.items() if not isinstance(value, list)}
        self.sections = {
            key: [Entry(dict(spec), index, spec) for index, spec in enumerate(specs)]
            for key, specs in setup.items()
            if isinstance(specs, list)
        }

    @property
    def setup(self) -> dict[str, Any]:
        return self._single | {key: [entry.spec for entry in entries] for key, entries in self.sections.items()}

    @property
    def edited(self) -> Iterator[tuple[str, Entry]]:
        for section in sorted(self.sections):
            yield from ((section, entry) for entry in self.sections[section] if entry.spec != entry.was)

    def find(self, section: str, values: Mapping[str, Any]) -> list[Entry]:
        entries = self.sections.get(section, [])
        return [entry for entry in entries if all(entry.spec.get(key) == value for key, value in values.items())]

    def add(self, section: str, spec: Spec, *, dated: bool = True) -> Entry:
        entry = Entry(spec | ({"from": str(self.day)} if self.day and dated else {}))
        self.sections.setdefault(section, []).append(entry)
        return entry

    def source(self, name: str) -> Entry:
        """A source that only a permit lists gets an entry of its own."""
        return next(iter(self.find("sources", {"id": name})), None) or self.add("sources", {"id": name}, dated=False)

    def end(self, section: str, name: str) -> None:
        """With a day, its versions keep the time before that."""
        self.put(section, {"id": name})
        self.sections[section].pop()
        if versions := self.find(section, {"id": name}):
            self._end(versions, every=True)

    def drop(self, section: str, entries: list[Entry]) -> None:
        self.sections[section] = [e for e in self.sections.get(section, []) if all(e is not gone for gone in entries)]

    def put(self, section: str, spec: Spec, versions: list[Entry] | None = None) -> None:
        """Adds it in the place of its other versions. With a day, they keep the time before that."""
        versions = self.find(section, naming(section, spec)) if versions is None else versions
        self.drop(section, [entry for entry in versions if self.day is None or entry.was is None])
        kept = sorted((entry for entry in versions if entry.was), key=lambda entry: entry.first_day)
        if self.day and kept:
            if kept[-1].first_day >= self.day:
                message = f"{title(section, spec)} already has new values from {kept[-1].first_day}."
                raise refusal(message, "Choose a later day, or remove those in the set-up.", field="day")
            self._end(kept, every=section == "factors" and any(e.spec.get("basis") == "test" for e in kept))
        self.add(section, spec)

    def revise(self, section: str, name: str, change: Callable[[Spec], Spec]) -> None:
        """Changes each version of an entry that holds on the day or after it."""
        versions = sorted(self.find(section, {"id": name}), key=lambda entry: entry.first_day)
        day = self.day or date.min
        for entry in (entry for entry in versions if entry.first_day >= day):
            entry.spec = change(entry.spec)
        holding = [entry for entry in versions if entry.first_day <= day <= entry.last_day]
        if holding and (last := holding[-1]).first_day < day and (changed := change(last.spec)) != last.spec:
            self._end([last], every=False)
            self.add(section, changed)

    def _end(self, versions: list[Entry], *, every: bool) -> None:
        """A later version replaces an open-ended one, except that a tested factor outranks it."""
        assert self.day
        for entry in versions:
            if entry.last_day >= self.day and (every or entry.last_day < date.max):
                later = [e for e in versions if e.first_day > entry.first_day and _is_test(e) == _is_test(entry)]
                following = min([self.day, *(e.first_day for e in later)])
                entry.spec = entry.spec | {"to": str(following - timedelta(days=1))}


def _is_test(entry: Entry) -> bool:
    return entry.spec.get("basis") == "test"
