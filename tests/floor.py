"""A baghouse under Wisconsin's permit, and short ways to plan for it and walk its rounds."""

import io
from datetime import date
from uuid import uuid4

from django.utils import timezone
from PIL import Image

from compliance import pipeline
from compliance.facilities.queries import plant_of
from compliance.obligations.queries import obligations_of
from compliance.plans import services
from compliance.plans.content import SECTIONS
from compliance.plans.entries import Filled, Signed, enter
from compliance.plans.filling import Answer
from compliance.plans.sheets import sheets_of
from compliance.tracking import follow_up

# It has run since 06:00 on the tests' day, April 15.
BAGHOUSE = {
    "facility.yaml": """
name: Example Sanding Shop
timezone: America/Chicago
permits: [{id: wi-rcp-g01, from: 2025-04-01}]
devices: [{id: BH 1/2, name: Baghouse, type: fabric_filter}]
sources:
  - {id: P1, name: Sander, controls: [BH 1/2], max_hourly: {PM10: 3.1 lb/hr}, hazardous: false}
  - {id: P2, max_hourly: {PM10: 0.5 lb/hr}, hazardous: false}
monitors: [{id: DP-1, device: BH 1/2, parameter: pressure_drop, unit: inH2O, min: 2, max: 6}]
""",
    "periods.csv": "source,state,start,end\nP1,running,2025-04-15 06:00,\n",
}
DEVICE = "BH 1/2"


def picture(kind="PNG"):
    Image.new("RGB", (40, 30), "teal").save(content := io.BytesIO(), kind)
    return content.getvalue()


def drafted(world, equipment=DEVICE):
    plan = services.begin(world.facility, equipment, by=world.staff)
    texts = {section.name: "" for section in SECTIONS} | plan.content.texts | {"responsible": "The millwright"}
    services.write(plan, texts, seen=plan.version, by=world.staff)
    return plan


def approved(world, plan=None, day=None):
    plan = plan or drafted(world)
    services.approve(
        plan, date.fromisoformat(day) if day else world.facility.today, seen=plan.version, by=world.manager
    )
    follow_up(world.facility)
    return plan


def sheet(world, title):
    return next(one for one in sheets_of(world.facility, plant_of(world.facility)) if one.title == title)


def fill(world, title, *values, by=None, key=None, correction=None, explained=True, **more):
    """Each value answers one item, in order."""
    found = correction.of.sheet if correction else sheet(world, title)
    said = {"note": "Seen to.", "looked_again": True} if explained else {}
    answers = {item.id: Answer(value=str(value), **said) for item, value in zip(found.items, values, strict=False)}
    signed = Signed(world.facility, by or world.staff, key or str(uuid4()), timezone.now().replace(microsecond=0))
    made = enter(signed, found, Filled(answers, **more), correction)
    follow_up(world.facility)
    pipeline.work()
    return made


def dates_of(world, title):
    found = obligations_of(world.facility).filter(title__endswith=title).exclude(status="lapsed")
    return [(str(one.date), one.status) for one in found]
