"""A plan as a PDF, and blank sheets for when there is no tablet."""

from typing import Any

from django.utils.text import slugify

from calculations.plant import Plant
from compliance.accounts.models import Facility
from compliance.deviations.wording import day_words
from compliance.ledger.typesetting import pdf_of
from compliance.monitoring.inspections import equipment_of
from compliance.plans.content import Routine
from compliance.plans.filling import Item, Sheet
from compliance.plans.models import Approval, Plan
from compliance.plans.queries import UNDER_ANY_PERMIT, plan_condition


def plan_pdf(plan: Plan, plant: Plant, approval: Approval | None) -> tuple[str, bytes]:
    """Its file name and content."""
    facility, (permit, condition) = plan.facility, plan_condition(plant)
    served = (source.id for source in plant.sources.values() if plan.equipment in source.controls)
    facts = {
        "Facility": f"{facility}, {facility.organization}",
        "Equipment": equipment_of(plant).get(plan.equipment, plan.equipment),
        "Serves": ", ".join(served),
        "Permit": plant.held_as(permit).number or "",
        "Condition": "" if condition == UNDER_ANY_PERMIT else condition,
        "Version": str(plan.number),
    }
    if approval:
        facts["Approved"] = f"By {approval.entered_by}, on {day_words(facility.today)}"
        facts["In force from"], facts["Review by"] = day_words(approval.effective_on), day_words(approval.review_on)
    sections = [
        {
            "title": f"({section.letter}) {section.title}",
            "text": text,
            "checks": [[r.title, [item_words(i) for i in r.items]] for r in routines if not section.kinds],
            "routines": [_routine(plant, routine) for routine in routines if section.kinds],
        }
        for section, text, routines in plan.content.sections()
    ]
    data = {"facility": str(facility), "name": str(plan), "facts": list(facts.items()), "sections": sections}
    name = f"{facility.file_stem}-plan-{slugify(plan.equipment)}-{plan.number}{'' if approval else '-draft'}.pdf"
    return name, pdf_of("plan", data | {"draft": approval is None})


def blank_pdf(facility: Facility, sheets: list[Sheet]) -> tuple[str, bytes]:
    pages = [
        {
            "title": f"{sheet.equipment}: {sheet.title}",
            "note": f"The plan's tolerance is ±{sheet.tolerance:f} {sheet.items[0].unit}" if sheet.tolerance else "",
            "items": [
                {"text": i.text, "range": i.range_words, "unit": i.unit, "number": i.is_number} for i in sheet.items
            ],
        }
        for sheet in sheets
    ]
    return f"{facility.file_stem}-blank-sheets.pdf", pdf_of(
        "blank_sheets", {"facility": str(facility), "sheets": pages}
    )


def item_words(item: Item) -> str:
    if item.monitor:
        return f"{item.text}: read, and held against its operating range"
    return f"{item.text} ({item.range_words or item.unit or 'a number'})" if item.is_number else item.text


def tolerance_words(plant: Plant, routine: Routine) -> str:
    unit = plant.series_units.get(routine.monitor, "")
    return f"Tolerance ±{routine.tolerance:f} {unit}".strip() if routine.tolerance else ""


def _routine(plant: Plant, routine: Routine) -> dict[str, Any]:
    notes = [tolerance_words(plant, routine), routine.reason and f"Reason for the interval: {routine.reason}"]
    about = routine.monitor or routine.kind_name.lower()
    return {
        "title": routine.title if about in routine.title.split() else f"{routine.title} ({about})",
        "every": f"{routine.interval}{', in operation' * routine.only_when_running}",
        "manufacturers": routine.manufacturers or "None stated",
        "notes": "\n".join(filter(None, notes)),
    }
