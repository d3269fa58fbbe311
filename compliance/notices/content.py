"""All that a notice says, as plain data. The page and the PDF both show this and nothing else."""

from contextlib import suppress
from datetime import date
from typing import Any

from calculations.clock import Month, parse_date
from calculations.deadlines import rule_behind
from calculations.errors import InputError
from calculations.numbers import shown
from calculations.permits.duties import Monthly
from calculations.permits.letters import Question
from calculations.plant import Plant
from compliance.assessments.queries import Total, results_of
from compliance.deviations.models import Deviation
from compliance.deviations.wording import condition_words, excess_words, instant_words, length_words, period_words
from compliance.notices.models import Notice
from compliance.notices.queries import letter_of
from compliance.obligations.models import Obligation

UNDER_INVESTIGATION = "Under investigation."


def content_of(notice: Notice, plant: Plant) -> dict[str, Any]:
    facility, letter = notice.facility, letter_of(notice)
    held = plant.held_as(notice.permit) if notice.permit in plant.permits else plant.held[-1]
    blanks = {"facility": facility.name, "permit": f"permit {held.number}" if held.number else "its air permit"}
    figures: list[list[str]] = []
    if notice.obligation:
        of_the_deadline, figures = _of_a_deadline(plant, notice.obligation)
        blanks |= of_the_deadline
    references = {"Permit": held.number, "Facility ID": held.agency_id, "Condition": letter.condition}
    answers = ((question, notice.answers.get(question.name, "")) for question in letter.asks)
    return {
        "title": letter.title,
        "facility": facility.name,
        "sender": list(filter(None, [facility.organization.name, plant.facility.address])),
        "date": _long(facility.today),
        "recipient": notice.recipient,
        "references": [facility.name, *(f"{label} {value}" for label, value in references.items() if value)],
        "text": letter.filled(blanks),
        "figures": figures,
        "deviations": [_deviation(plant, one) for one in notice.deviations.order_by("start", "number")],
        "answers": [[q.title, _answer(q, text)] for q, text in answers if text or not q.optional],
        "signer": notice.signer,
        "signer_title": notice.signer_title,
        "copy": notice.epa_copy,
    }


def is_outdated(notice: Notice, plant: Plant) -> bool:
    """Whether the records would now give another letter than the finished one."""
    copy = notice.fair_copy
    return copy is not None and content_of(notice, plant) | {"date": copy.content["date"]} != copy.content


def _long(day: date) -> str:
    return f"{day:%B} {day.day}, {day.year}"


def _answer(question: Question, text: str) -> str:
    return _long(parse_date(text)) if text and question.kind != "text" else text


def _of_a_deadline(plant: Plant, obligation: Obligation) -> tuple[dict[str, str], list[list[str]]]:
    period = obligation.period
    with suppress(InputError):
        period = _long(parse_date(period)) if period.count("-") == 2 else Month.parse(period).name
    due = _long(obligation.date) if obligation.date else "no set date"
    blanks = {"task": obligation.title, "condition": obligation.condition, "due": due, "period": period}
    rule = rule_behind(plant, obligation.permit, obligation.condition, obligation.subject)
    if not isinstance(rule, Monthly) or not rule.over:
        return blanks | {"figure": ""}, []
    name = plant.result_name(rule.over.result)
    results = results_of(obligation.facility).filter(name=name, source="", period=obligation.period)
    totals = sorted(map(Total, results), key=lambda total: total.result.window != "month")
    # With enough digits to show that it is above the threshold.
    threshold = rule.over.amount.to(plant.result_unit(name)).value
    texts = [f"{'at least ' * (not t.result.complete)}{shown(t.value, threshold)} {t.result.unit}" for t in totals[:1]]
    texts += [total.text for total in totals[1:]]
    figures = [
        [total.heading, f"{text} of {name}" + "".join(f". Condition {v.condition}: {v.limit}" for v in total.verdicts)]
        for total, text in zip(totals, texts, strict=True)
    ]
    figure = texts[0] + "s" * texts[0].endswith(" ton") if texts else "not known"
    return blanks | {"figure": figure}, figures


def _deviation(plant: Plant, deviation: Deviation) -> dict[str, Any]:
    clock, span = plant.clock, deviation.span
    period = f"{period_words(clock, span)} ({length_words(clock, span)})"
    facts = {
        "Condition": condition_words(plant, deviation),
        "Period": f"From {instant_words(clock, span.start)}. It has not ended." if deviation.ongoing else period,
        "Discovered on": _long(deviation.discovered_on),
        "Description": f"{deviation.description}\n{deviation.details}".strip(),
        "Found by": deviation.found_by,
        "Excess emissions": excess_words(deviation),
        "Cause": deviation.cause if deviation.explained_at else UNDER_INVESTIGATION,
        "Corrective action": deviation.corrective_action if deviation.explained_at else UNDER_INVESTIGATION,
    }
    return {"title": f"{deviation.number}. {deviation}", "facts": [[k, value] for k, value in facts.items() if value]}
