"""Malfunction plans."""

from django.http import HttpResponse

from calculations.errors import refusal
from compliance.monitoring.inspections import equipment_of
from compliance.plans import services
from compliance.plans.content import KIND_NAMES, SECTIONS, Routine
from compliance.plans.models import Plan
from compliance.plans.monitors import monitors_on
from compliance.plans.printing import plan_pdf
from compliance.plans.queries import plans_of
from compliance.plans.starters import new_key
from compliance.tracking import follow_up
from portal.api import fields as f
from portal.api.call import Call, Given, chosen, must_be_known, valid
from portal.api.filters import by_choice, by_name
from portal.api.plan_serializers import PlanSerializer
from portal.api.resource import Resource
from portal.downloads import PDF, attachment, pdf_response
from portal.web.plans.forms import MOST_LINES, RoutineForm

plans = Resource(
    "plans",
    "plan",
    "Every version of each malfunction plan. Discarded drafts are listed only when asked for by status.",
    PlanSerializer,
    lambda call: plans_of(call.facility),
    {"equipment": by_name(lambda call: equipment_of(call.plant)), "status": by_choice(Plan.Status.values)},
    lambda rows, wanted: rows if "status" in wanted else rows.exclude(status=Plan.Status.DISCARDED),
)


def _pdf(call: Call, plan: Plan) -> HttpResponse:
    return pdf_response(plan.approved.pdf) if plan.approved else attachment(*plan_pdf(plan, call.plant, None), PDF)


plans.download("pdf", "The draft, or the plan as it was approved.", _pdf)


@plans.create(f.body("NewPlan", equipment=f.text()))
def add(call: Call, given: Given) -> Plan:
    """Begins a draft, or gives the one that the equipment has."""
    return services.begin(call.facility, given["equipment"], by=call.user)


_TEXTS = f.body("PlanSections", **{section.name: f.kept(f"{section.title}.") for section in SECTIONS})


@plans.action(f.body("PlanChange", version=f.version(), sections=_TEXTS()))
def change(call: Call, plan: Plan, given: Given) -> None:
    """Changes the words of a draft."""
    texts = {section.name: "" for section in SECTIONS} | plan.content.texts | given["sections"]
    services.write(plan, texts, seen=given["version"], by=call.user)


_ITEM = f.body(
    "RoutineItem",
    id=f.optional("That of the item whose place it takes.", 8),
    text=f.optional(),
    is_number=f.Flag(default=False),
    min=f.Digits(**f.NULLABLE),
    max=f.Digits(**f.NULLABLE),
    unit=f.optional(longest=20),
    monitor=f.optional("For a reading of a monitor, which brings its own unit and range."),
)
ROUTINE = f.body(
    "RoutineChange",
    version=f.version(),
    key=f.optional("That of the routine which it replaces.", 8),
    kind=f.one_of(KIND_NAMES),
    title=f.text(longest=100),
    every=f.text("Like 1 day or 6 months.", 40),
    manufacturers=f.optional("The manufacturer's interval.", 40),
    reason=f.optional_prose("Needed if the interval is longer than the manufacturer's."),
    last_done=f.Day(**f.NULLABLE),
    only_when_running=f.Flag(default=False),
    monitor=f.optional("The one that a calibration is of."),
    tolerance=f.Digits(**f.NULLABLE),
    items=f.several(_ITEM(), default=list),
)


def _routine(plan: Plan, key: str) -> Routine:
    return chosen("key", key, {one.key: one for one in plan.content.routines})


def _typed(given: Given) -> Given:
    return {
        name: f"{value:f}" if name in ("min", "max", "tolerance") and value else value for name, value in given.items()
    }


@plans.action(ROUTINE)
def save_routine(call: Call, plan: Plan, given: Given) -> None:
    """Adds a routine to a draft, or replaces one."""
    if given["key"] and _routine(plan, given["key"]).kind != given["kind"]:
        raise refusal("A routine keeps its kind.", "Remove it, and add another.", field="kind")
    unused = ("items", "only_when_running") if given["kind"] == "calibration" else ("monitor", "tolerance")
    for name in (name for name in unused if given[name]):
        raise refusal("It would not be used in a routine of this kind.", "Leave it out.", field=name)
    if len(given["items"]) > MOST_LINES:
        raise refusal("That is too many items.", f"Give up to {MOST_LINES}.", field="items")
    monitors = monitors_on(call.plant, plan.equipment, call.facility.today)
    data = _typed(given) | {"key": given["key"] or new_key()}
    for index, item in enumerate(given["items"]):
        place = f"items[{index}]"
        if monitor := item["monitor"]:
            must_be_known(f"{place}.monitor", monitor, [one.id for one in monitors])
        elif not item["text"]:
            raise refusal("It says nothing.", "Give a text or a monitor.", field=place)
        elif not item["is_number"] and (item["unit"] or {item["min"], item["max"]} != {None}):
            raise refusal("Only a number has a unit and a range.", "Set is_number.", field=place)
        kind = f"monitor {monitor}" if monitor else "number" if item["is_number"] else "check"
        # An item of a monitor gets its id from the monitor.
        line = _typed(item) | {"type": kind} | ({"id": ""} if monitor else {})
        data |= {f"{name}_{index}": value for name, value in line.items()}
    routine = valid(RoutineForm(data, given["kind"], None, monitors)).routine
    if len({item.id for item in routine.items}) < len(routine.items):
        raise refusal("Two items have the same id or monitor.", "Give each once.", field="items")
    services.save_routine(plan, routine, seen=given["version"], by=call.user)


@plans.action(f.body("RoutineRemoval", version=f.version(), key=f.text()))
def remove_routine(call: Call, plan: Plan, given: Given) -> None:
    """From a draft."""
    services.remove_routine(plan, _routine(plan, given["key"]), seen=given["version"], by=call.user)


APPROVAL = f.body(
    "PlanApproval",
    version=f.version(),
    effective_on=f.Day(),
    checked=f.Flag(help_text="That you have checked every section and interval against the equipment and its manual."),
)


@plans.action(APPROVAL, managers="approve a plan")
def approve(call: Call, plan: Plan, given: Given) -> None:
    """Puts its routines on the calendar."""
    if not given["checked"]:
        raise refusal("A plan is approved only once it is checked.", "Check it, and send true.", field="checked")
    services.approve(plan, given["effective_on"], seen=given["version"], by=call.user)
    follow_up(call.facility)


@plans.action(f.REASON)
def end(call: Call, plan: Plan, given: Given) -> None:
    """Discards a draft. A manager can also retire a plan in force."""
    if plan.status != Plan.Status.DRAFT:
        call.must_manage("retire a plan")
    services.end(plan, given["reason"], by=call.user)
    follow_up(call.facility)
