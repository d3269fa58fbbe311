"""A pack that is being written an entry at a time. It is plain pack data, so any pack can be edited this way."""

import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from graphlib import CycleError, TopologicalSorter
from typing import Any

import yaml

from calculations.documents import load_document
from calculations.errors import InputError, Problem, refusal
from calculations.fields import LONGEST_ID, LONGEST_NAME
from calculations.formula import Formula
from calculations.permits import Permit, own_permit
from calculations.permits.format import Pack
from calculations.pollutants import pollutant
from calculations.trace import listing
from calculations.units import Unit, parse_unit

Spec = dict[str, Any]
_JUDGED, _DUE = ("limits", "monitors", "variables", "least_control"), ("tasks", "deadlines")


class _Dumper(yaml.SafeDumper):
    """Packs are read as text, so 7.10 and true need no quotes. Only what would be read as nothing does."""

    yaml_implicit_resolvers: dict[Any, Any] = {
        first: [(tag, pattern) for tag, pattern in resolvers if tag.endswith(":null")]
        for first, resolvers in yaml.SafeDumper.yaml_implicit_resolvers.items()
    }

    def ignore_aliases(self, data: Any) -> bool:
        return True


def as_written(spec: Mapping[str, Any]) -> Spec:
    """Without its empty values, and with the rest as text."""
    return {key: _as_text(value) for key, value in spec.items() if value or (value == 0 and value is not False)}


def _as_text(value: Any) -> Any:
    if isinstance(value, dict):
        return as_written(value)
    if isinstance(value, list | tuple):
        return list(map(_as_text, value))
    return "true" if value is True else str(value)


class Draft:
    def __init__(self, data: Spec) -> None:
        self.data = deepcopy(data)
        # What nothing used even before this draft is its author's business, and stays.
        self._spare: set[str] = set()
        self._spare = {spec["name"] for section in ("factors", "variables") for spec in self[section]} - self._used()
        self._cited = {name: self._check_for(name) for name in (spec["id"] for spec in self["conditions"])}

    @classmethod
    def of(cls, permit: Permit) -> "Draft":
        return cls(load_document(permit.pack.id, permit.text).data)

    def __getitem__(self, section: str) -> list[Spec]:
        self.data[section] = self.data.get(section) or []
        return self.data[section]  # type: ignore[no-any-return]

    def named(self, section: str, name: str) -> Spec | None:
        return next((spec for spec in self[section] if name == spec.get("name" if "id" not in spec else "id")), None)

    def put(self, section: str, spec: Mapping[str, Any], old: Spec | None = None) -> Spec:
        """In place of `old`, whose other keys are kept, or else at the end."""
        if old is None:
            self[section].append(old := {})
        merged = as_written({**old, **spec})
        old.clear()
        old.update(merged)
        return old

    def remove(self, section: str, spec: Spec | None) -> None:
        self.data[section] = [other for other in self[section] if other is not spec]

    def drop(self, section: str, spec: Spec | None) -> None:
        """Removes a part of a condition, unless something else rests on it."""
        if section == "monitoring":
            del self.data[section]["bypass_condition"]
            return
        self.remove(section, spec)
        if section == "variables" and spec and spec["name"] in self._used():
            raise refusal(f"A limit or another equation uses {spec['name']}.", "Remove that first.")
        for name in (spec[key] for key in ("days_setting", "counting_setting") if spec and key in spec):
            self.remove("settings", self.named("settings", name))

    def quantity(self, item: str, sources: Sequence[str], unit: Unit, *, counted_only: bool = False) -> str:
        spec = {"method": "quantity", "item": item, "sources": sources, "counted_only": counted_only}
        return self._figure(f"{item.replace('_', ' ')} at {listing(sources)}", spec, unit)

    def hours(self, sources: Sequence[str]) -> str:
        spec = {"method": "running_time", "sources": sources}
        return self._figure(f"hours of {listing(sources)}", spec, parse_unit("hr"))

    def emission(self, name: str, sources: Sequence[str], unit: Unit) -> str:
        spec = {"method": "emission", "pollutant": name, "sources": sources}
        return self._figure(f"{name} from {listing(sources) or 'all sources'}", spec, unit)

    def ratio(self, of: str, to: str, unit: Unit) -> str:
        top, bottom = (self.named("variables", name) or {} for name in (of, to))
        each = bottom["title"]
        if top.get("sources") == bottom["sources"]:
            each = bottom["item"].replace("_", " ") if "item" in bottom else "running hour"
            each = {"hours": "hour"}.get(each.casefold(), each if "item" not in bottom else f"amount of {each}")
        return self._figure(f"{top['title']} per {each}", {"method": "ratio", "of": of, "to": to}, unit, adds_up=False)

    def permit(self) -> Permit:
        """Problems lose their rows, which belong to a text that nobody typed."""
        self._tidy()
        order = {info.alias or name: place for place, (name, info) in enumerate(Pack.model_fields.items())}
        data = {key: self.data[key] for key in sorted(self.data, key=lambda key: order[key]) if self.data[key]}
        text = yaml.dump(data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=120, default_flow_style=None)
        try:
            return own_permit(data["id"], text)
        except InputError as error:
            raise InputError(*(Problem(p.message, p.remedy, path=p.path) for p in error.problems)) from None

    def _figure(self, title: str, spec: Spec, unit: Unit, *, adds_up: bool = True) -> str:
        """Its name says what it is, so that conditions share it and it survives a change of the limit."""
        mark = hashlib.sha256(repr((sorted(as_written(spec).items()), sorted(unit.dimensions))).encode()).hexdigest()[
            :6
        ]
        same = {key: value for key, value in as_written(spec).items() if key != "counted_only"}
        for name in (title[:LONGEST_ID].strip(), f"{title[: LONGEST_ID - 9].strip()} ({mark})"):
            held = self.named("variables", name)
            if held and same.items() <= held.items() and parse_unit(held["unit"]).converts_to(unit):
                break
            if not held and not pollutant(name).listed:
                break
        head = {"name": name, "title": title[:LONGEST_NAME]}
        self.put(
            "variables",
            head | spec | {"unit": (held or {}).get("unit", unit), "result": True, "adds_up": adds_up},
            held,
        )
        return name

    def _inputs(self, variable: Spec) -> list[str]:
        doubts = [doubt["when"] for doubt in variable.get("incomplete") or ()]
        formulas = filter(None, [variable.get("formula"), *doubts])
        return [
            *(n for text in formulas for n in Formula.parse(text).names),
            *(variable[k] for k in ("of", "to") if k in variable),
        ]

    def _used(self) -> set[str]:
        used = {limit["result"] for limit in self["limits"]}
        used |= {spec["name"] for spec in self["variables"] if spec.get("condition")}
        used |= {rule["over"]["result"] for rule in self["deadlines"] if rule.get("over")}
        used |= {rule["factor"] for rule in self["deadlines"] if rule.get("factor")}
        used |= self._spare
        for _ in self["variables"]:
            used |= {name for spec in self["variables"] if spec["name"] in used for name in self._inputs(spec)}
        return used

    def _check_for(self, condition: str) -> str | None:
        def cites(sections: Sequence[str]) -> bool:
            return any(spec.get("condition") == condition for section in sections for spec in self[section])

        is_monitored = condition in (self.data.get("monitoring") or {}).values()
        return "computed" if cites(_JUDGED) or is_monitored else "deadline" if cites(_DUE) else None

    def _tidy(self) -> None:
        used = self._used()
        self.data["factors"] = [spec for spec in self["factors"] if spec["name"] in used]
        self.data["variables"] = list(self._in_order([spec for spec in self["variables"] if spec["name"] in used]))
        for condition in list(self["conditions"]):
            check, before = self._check_for(condition["id"]), self._cited.get(condition["id"])
            if check is None and before:
                self.remove("conditions", condition)
            elif check and check != before:
                condition["check"] = check
        self["conditions"].sort(key=lambda spec: _by_number(spec["id"]))

    def _in_order(self, variables: list[Spec]) -> Iterator[Spec]:
        """Each after all that it is worked out from."""
        by_name = {spec["name"]: spec for spec in variables}
        graph = {name: [other for other in self._inputs(spec) if other in by_name] for name, spec in by_name.items()}
        try:
            return (by_name[name] for name in list(TopologicalSorter(graph).static_order()))
        except CycleError as error:
            message = f"{error.args[1][0]} would be worked out from itself."
            raise refusal(message, "Give the result a name that its equation does not use.") from None


def _by_number(condition: str) -> list[tuple[int, str]]:
    """So that 7.10 follows 7.9."""
    return [(int(digits or -1), word.casefold()) for digits, word in re.findall(r"([0-9]+)|([^\W0-9]+)", condition)]
