"""What the set-up's forms offer: fields to show first, lists to choose from, and names to suggest."""

from typing import Any

from calculations.plant import Plant
from calculations.records import EXCLUDABLE
from calculations.spellings import items_of
from compliance.facilities.queries import labels_of

# The other fields are folded away until they have a value. A section that is not named here shows all.
FIRST_SHOWN = {
    "sources": ("name", "controls", "capture", "fitted", "removed", "from", "to"),
    "devices": ("name", "efficiency"),
    "monitors": ("unit", "min", "max", "basis", "reference", "every", "average", "from", "to"),
    "signals": ("state", "above", "unit", "every", "from", "to"),
    "materials": ("name", "density", "specific_gravity", "content", "from", "to"),
}


def choices_for(
    section: str, key: str, plant: Plant, packs: dict[str, str], spec: dict[str, Any]
) -> dict[str, str] | None:
    """Labels by value, or None if the value is typed."""
    if key in ("source", "sources"):
        return labels_of(plant.sources.values())
    if (section, key) == ("monitors", "device"):
        return labels_of([*plant.devices.values(), *plant.sources.values()])
    if key in ("device", "controls"):
        return labels_of(plant.devices.values())
    if key == "excluding":
        return {state: state.capitalize() for state in EXCLUDABLE}
    match section, key:
        case "permits", "id":
            return packs
        case "settings", "name":
            return {name: setting.title for name, setting in plant.settings.items()}
        case "settings", "value" if (setting := plant.settings.get(spec.get("name", ""))) and setting.choices:
            held = {spec["value"]: spec["value"]} if spec.get("value") else {}
            return held | {choice: choice.replace("_", " ") for choice in setting.choices}
        case "events", "kind":
            return dict(plant.event_kinds)
        case "factors", "name":
            return {factor.name: f"{factor.name}: {factor.title}" for pack in plant.packs for factor in pack.factors}
    return None


def suggestions_for(key: str, plant: Plant) -> list[str]:
    match key:
        case "item":
            return sorted(items_of(plant))
        case "pollutant" | "result":
            results = plant.result_variables if key == "result" else ()
            return list(dict.fromkeys([*results, *plant.pollutants, "VOC", "NOx", "CO", "SO2", "PM10", "PM2.5", "HAP"]))
        case "parameter":
            return sorted({rule.parameter for pack in plant.packs for rule in pack.monitoring.rules})
        case "window":
            return ["month", "12-month", "year", "day"]
        case "subject":
            return [*plant.sources, *plant.devices]
    return []
