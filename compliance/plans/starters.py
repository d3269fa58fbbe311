"""A first draft for a type of equipment."""

import secrets
from datetime import date
from functools import cache
from importlib.resources import files
from typing import Any

import yaml

from calculations.plant import Plant
from calculations.schedules import Daily
from compliance.plans.content import LONGEST_CALIBRATION, Content, Routine
from compliance.plans.filling import Item
from compliance.plans.monitors import frequency_of, instruments_on, monitor_item, monitors_on

_LAST_STEPS = (
    "If that does not restore control promptly, stop the source as fast as is safe.",
    "Tell the person responsible, and record the times, the cause and what was done.",
)
_UPKEEP = "Keep each monitor's sensor, lines and wiring clean and tight, and compare its display with the log."


def new_key() -> str:
    return secrets.token_hex(4)


@cache
def _starters() -> dict[str, dict[str, Any]]:
    listed = yaml.safe_load(files(__package__).joinpath("starters.yaml").read_text("utf-8"))
    return {kind: starter for starter in listed for kind in starter["types"]}


def starter_for(plant: Plant, equipment: str, day: date) -> Content:
    starter = _starters()[plant.devices[equipment].type if equipment in plant.devices else "other"]
    routines = [
        Routine(
            key=new_key(),
            kind=kind,
            title=title,
            every=every,
            only_when_running=kind == "inspection",
            items=[Item(id=new_key(), text=text) for text in checks],
        )
        for kind, every, title, checks in starter["routines"]
    ]
    by_hand = (m for m in monitors_on(plant, equipment, day) if isinstance(frequency_of(plant, m, day), Daily))
    routines[0].items += [monitor_item(monitor) for monitor in by_hand]
    instruments = instruments_on(plant, equipment, day)
    routines += [
        Routine(
            key=new_key(), kind="calibration", title=f"Calibrate {m.id}", every=str(LONGEST_CALIBRATION), monitor=m.id
        )
        for m in instruments
    ]
    texts = {
        "spare_parts": "\n".join(starter["spare_parts"]),
        "procedures": "\n".join([*starter["procedures"], *_LAST_STEPS]),
        "instruments": _UPKEEP if instruments else "",
    }
    return Content(texts=texts, routines=routines)
