"""One change in a scenario. Its values are text, as in facility.yaml, so that it is stored as it was typed."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

from calculations.facility import Device, Factor, Material, Setting, Source, Stack
from calculations.fields import Strict
from calculations.trace import listing

Spec = dict[str, Any]
Kind = Literal["production", "material", "device", "source", "stack", "factor", "setting", "retirement"]
# The section of the set-up that a step's `spec` belongs to.
SECTION_OF = {kind: f"{kind}s" for kind in ("material", "device", "source", "stack", "factor", "setting")}
MODELS: dict[str, type[Strict]] = {
    "materials": Material,
    "devices": Device,
    "sources": Source,
    "stacks": Stack,
    "factors": Factor,
    "settings": Setting,
}
_NAMING = {"factors": ("name", "source", "item", "pollutant"), "settings": ("name", "source")}


class Step(Strict):
    kind: Kind
    # An entry of the set-up: a new one, or all the new values of one that exists.
    spec: Spec = {}
    # Where it applies. For production and materials, none means everywhere.
    sources: tuple[str, ...] = ()
    item: str = ""
    # Production changes by `percent`, or becomes `amount` a month. So does the use of a material in another's place.
    percent: str = ""
    amount: str = ""
    # The material or device that is taken out, and the one already in the set-up that is put in.
    old: str = ""
    new: str = ""
    # What changes on the sources with their devices.
    capture: str = ""
    max_hourly: dict[str, str] = {}
    # A new source's factors by pollutant, their reference, and the stack that it joins. Or a stack that is removed.
    factors: dict[str, str] = {}
    reference: str = ""
    stack: str = ""

    @property
    def incoming(self) -> str:
        """The id of what it puts in."""
        return str(self.spec.get("id", self.new))

    @property
    def touched(self) -> Iterator[tuple[str, Spec]]:
        """The entries of the set-up that it rests on, each as its section and the values that pick it."""
        if section := SECTION_OF.get(self.kind):
            named = [self.spec] if self.spec else []
            yield from ((section, naming(section, spec)) for spec in named)
            yield from ((section, {"id": name}) for name in (self.old, self.new) if name)
        for source in self.sources:
            yield from (("sources", {"id": source}), ("factors", {"source": source}))
        yield from [("stacks", {"id": self.stack})] if self.stack else []


def naming(section: str, spec: Mapping[str, Any]) -> Spec:
    """The values that all versions of an entry share."""
    return {key: spec.get(key) for key in _NAMING.get(section, ("id",))}


def title(section: str, spec: Mapping[str, Any]) -> str:
    return ", ".join(filter(None, naming(section, spec).values()))


def step_words(step: Step) -> str:
    where = _at(listing(step.sources, 99))
    change = f"{'down' if step.percent.startswith('-') else 'up'} {step.percent.lstrip('+-')} %"
    match step.kind:
        case "production":
            what = f"Use of {step.item}{where}" if step.item else f"Production{where or ' of the whole facility'}"
            return f"{what} becomes {step.amount} a month." if step.amount else f"{what} goes {change}."
        case "material" if step.old:
            sheet = f" ({values_words('materials', step.spec)})" if step.spec else ""
            more = f", and the amount goes {change}" if step.percent else ""
            return f"{step.incoming}{sheet} takes the place of {step.old}{where}{more}."
        case "device":
            new = f"The new device {step.incoming} ({values_words('devices', step.spec)})" if step.spec else step.new
            done = f"{new} takes the place of {step.old}" if step.old else f"{new} is added"
            said = values_words("sources", {"capture": step.capture, "max_hourly": step.max_hourly})
            return f"{done if new else f'{step.old} is taken out'}{where}{f' ({said})' if said else ''}."
        case "source":
            facts = [f"{step.amount} of {step.item} a month", values_words("sources", step.spec)]
            facts += [f"factors: {_value(step.factors)}"] if step.factors else []
            facts += [f"stack: {step.stack}"] if step.stack else []
            return f"The source {step.incoming} is added ({'; '.join(filter(None, facts))})."
        case "retirement":
            gone = [f"The source {name} is retired." for name in step.sources]
            return " ".join([*gone, *([f"The stack {step.stack} is removed."] if step.stack else [])])
        case "setting":
            return (
                f"The {_value(step.spec['name'])}{_at(step.spec.get('source'))} becomes {_value(step.spec['value'])}."
            )
    section = SECTION_OF[step.kind]
    return f"The {step.kind} {title(section, step.spec)} has these values: {values_words(section, step.spec)}."


def values_words(section: str, spec: Mapping[str, Any], before: Mapping[str, Any] | None = None) -> str:
    """In the schema's order. With `before`, only what differs from it."""
    said = []
    for name, info in MODELS[section].model_fields.items():
        key, label = info.alias or name, str(info.title)
        label = label if label[1:2].isupper() else label[0].lower() + label[1:]
        if before is None and spec.get(key) and key not in naming(section, spec):
            said.append(f"{label}: {_value(spec[key])}")
        elif before is not None and (before.get(key) or None) != (spec.get(key) or None):
            said.append(f"{label}: {_value(spec.get(key))}, was {_value(before.get(key))}")
    return "; ".join(said)


def _at(place: str | None) -> str:
    return f" at {place}" if place else ""


def _value(value: Any) -> str:
    if not value:
        return "none"
    if isinstance(value, dict):
        return ", ".join(f"{key} {inner}" for key, inner in sorted(value.items()))
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    return {"true": "yes", "false": "no"}.get(value, str(value).replace("_", " "))
