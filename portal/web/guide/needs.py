"""The guide's last step: each need with the address of the form that meets it."""

from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from calculations.fields import in_force
from calculations.needs.need import EARLIER_TOTALS, PERIODS, QUANTITIES, READINGS, Need, Way
from calculations.plant import Plant
from compliance.accounts.models import Facility
from compliance.deviations.needs import CONDITION, DUE, needs_of
from compliance.facilities.queries import entries_in
from portal.web.guide import steps

_PAGES = {QUANTITIES: "quantities", READINGS: "uploads", PERIODS: "period_add", CONDITION: "condition"}


def needs_context(facility: Facility, plant: Plant) -> dict[str, Any]:
    general, standings = needs_of(facility, plant)

    def linked(needs: list[Need]) -> list[tuple[str, list[tuple[str, str]]]]:
        return [(need.text, [(way.label, _address(facility, plant, way)) for way in need.ways]) for need in needs]

    to_answer = [one for one in standings if one.lacks_an_answer and len(one.needs) == 1 and not one.lacks]
    return {
        "general": linked(general),
        "open": [(one, linked(one.needs)) for one in standings if one.is_open and one not in to_answer],
        "to_answer": to_answer,
        "others": [one for one in standings if not one.is_open and one.state != "not_applicable"],
        "not_applicable": [one for one in standings if not one.is_open and one.state == "not_applicable"],
    }


def _address(facility: Facility, plant: Plant, way: Way) -> str:
    values = dict(way.values)
    if way.place == DUE:
        return reverse("obligation", args=[facility.slug, values["id"]])
    if way.place == EARLIER_TOTALS:
        return reverse("setup_step", args=[facility.slug, steps.EARLIER.key])
    if way.place in _PAGES:
        path = reverse(_PAGES[way.place], args=[facility.slug])
    else:
        path = reverse("setup_step_entry", args=[facility.slug, steps.NEEDS.key, way.place])
        if way.changes and (held := _entry_id(facility, plant, way.place, values["id"])):
            values = {"entry": held}
    query = urlencode([*values.items(), *(("show", key) for key in way.keys)])
    return f"{path}?{query}" if query else path


def _entry_id(facility: Facility, plant: Plant, section: str, name: str) -> str | None:
    """Of several versions, the one in force."""
    pairs = zip(getattr(plant.facility, section), entries_in(facility, section), strict=False)
    versions = [(one, str(entry.id)) for one, entry in pairs if one.id == name]
    current = in_force((one for one, _ in versions), facility.today) if len(versions) > 1 else None
    return next((id for one, id in reversed(versions) if current is None or one is current), None)
