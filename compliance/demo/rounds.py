"""An approved plan for a device, with its rounds of the last two weeks. Today's is still to do."""

from datetime import time, timedelta

from compliance.accounts.models import Facility, User
from compliance.facilities.queries import plant_of
from compliance.plans import services
from compliance.plans.entries import Filled, Signed, enter
from compliance.plans.filling import PASS, Answer
from compliance.plans.sheets import sheet_named

DAYS = 14
ROUND_AT = time(9, 30)


def plan_and_rounds(facility: Facility, device: str, staff: User, manager: User) -> None:
    plan, today = services.begin(facility, device, by=staff), facility.today
    texts = dict.fromkeys(("intervals", "checked", "calibration", "other"), "") | plan.content.texts
    services.write(plan, texts | {"responsible": str(staff)}, seen=plan.version, by=staff)
    usual = plan.content.routines[0]
    # The demo's logs already have these days' readings.
    usual = usual.model_copy(update={"items": [item for item in usual.items if not item.monitor]})
    services.save_routine(plan, usual, seen=plan.version, by=staff)
    services.approve(plan, today - timedelta(days=DAYS), seen=plan.version, by=manager)
    sheet = sheet_named(facility, plant_of(facility), f"{plan.id.hex}-{usual.key}")
    assert sheet
    passed, step = (
        Filled({item.id: Answer(value=PASS) for item in sheet.items}),
        (usual.interval.after(today) - today).days,
    )
    for back in range(DAYS, 0, -step):
        when = facility.clock.start_of(today - timedelta(days=back), ROUND_AT)
        enter(Signed(facility, staff, f"demo:{back}", when, arrived_at=when), sheet, passed)
