"""What a pack asks, entry by entry, each in a sentence."""

import calendar
from collections.abc import Iterator
from dataclasses import dataclass

from calculations.facility import Limit, Monitor
from calculations.fields import Dated
from calculations.findings import COMPARISON_WORDS
from calculations.limits import window_words
from calculations.permits.duties import AnyDeadline, DeviationNotice, Monthly, Yearly
from calculations.permits.format import Pack
from calculations.permits.variables import Emission, Equation, QuantityTotal, Ratio, RunningTime
from calculations.tasks import Task
from calculations.trace import listing

_KINDS = {QuantityTotal: "throughput", RunningTime: "hours", Ratio: "ratio"}


@dataclass(frozen=True)
class Clause:
    """`kind` names the form that can edit it, and is empty if only the pack's text can."""

    condition: str
    section: str
    index: int
    kind: str
    sentence: str


def clauses_of(pack: Pack) -> list[Clause]:
    found = list(_clauses(pack))
    cited = {clause.condition for clause in found}
    for index, condition in enumerate(pack.conditions):
        if condition.id not in cited and condition.check == "attestation":
            found.append(
                Clause(condition.id, "conditions", index, "attestation", "A manager answers it, with evidence.")
            )
    return found


def _clauses(pack: Pack) -> Iterator[Clause]:
    for index, variable in enumerate(pack.variables):
        if isinstance(variable, Equation) and variable.condition:
            sentence = f"{variable.name} = {variable.formula.text}" + f", in {variable.unit}" * bool(variable.unit.text)
            yield Clause(variable.condition, "variables", index, "equation", f"{sentence}.")
    for index, limit in enumerate(pack.limits):
        kind = "" if limit.sources or limit.when else _kind_of(pack, limit)
        yield Clause(limit.condition, "limits", index, kind, _limit(pack, limit))
    for index, monitor in enumerate(pack.monitors):
        yield Clause(monitor.condition or "", "monitors", index, "monitor", _monitor(monitor))
    for index, task in enumerate(pack.tasks):
        yield Clause(task.condition or "", "tasks", index, "event" if task.after else "recurring", _task(task))
    for index, deadline in enumerate(pack.deadlines):
        yield Clause(deadline.condition, "deadlines", index, *_deadline(pack, deadline))
    if "bypass_condition" in pack.monitoring.model_fields_set:
        yield Clause(pack.monitoring.bypass_condition, "monitoring", 0, "bypass", "No source may bypass its controls.")


def _kind_of(pack: Pack, limit: Limit) -> str:
    variables = {variable.name: variable for variable in pack.variables}
    variable = variables.get(limit.result)
    if isinstance(variable, Ratio):
        top, bottom = variables[variable.of], variables[variable.to]
        return "ratio" * (isinstance(top, Emission | QuantityTotal) and isinstance(bottom, QuantityTotal | RunningTime))
    return _KINDS.get(type(variable), "emission")  # type: ignore[arg-type]


def _dates(entry: Dated) -> str:
    return f" from {entry.start}" * bool(entry.start) + f" through {entry.end}" * bool(entry.end)


def _limit(pack: Pack, limit: Limit) -> str:
    variable = next((variable for variable in pack.variables if variable.name == limit.result), None)
    what = (variable.title if variable else limit.result) + f" from {limit.source}" * bool(limit.source)
    total = "figure for" if variable and not variable.is_a_sum else "total of"
    total = "average of" if isinstance(variable, Ratio) else total
    bound = f"{COMPARISON_WORDS[limit.comparison]} {limit.threshold}"
    sentence = f"The {window_words(limit.window)} {total} {what} must be {bound}{_dates(limit)}."
    later = [o.start for o in pack.limits if _versions(o) == _versions(limit) and o.start and o.start > limit.first_day]
    return f"{sentence} The next version replaces it from {min(later)}." if later and not limit.end else sentence


def _versions(limit: Limit) -> tuple[str | None, ...]:
    """What the versions of one limit have in common."""
    return limit.condition, limit.result, limit.source, limit.window


def _monitor(monitor: Monitor) -> str:
    what = f"{monitor.id} ({words[0].lower()}{words[1:]})" if (words := monitor.formula_words) else monitor.id
    bounds = [
        f"{words} {f'{n} {monitor.unit}'.strip()}"
        for words, n in (("at least", monitor.min), ("at most", monitor.max))
        if n is not None
    ]
    parts = [f"must be {listing(bounds)}" if bounds else "has no limit of its own"]
    if monitor.average:
        parts[0] += f" on {' '.join(filter(None, [str(monitor.average), monitor.averaging]))} averages"
    if monitor.allowance:
        parts.append(
            f"but for {monitor.allowance}"
            + f" of up to {monitor.allowance_up_to} {monitor.unit}".rstrip() * bool(monitor.allowance_up_to)
        )
    if monitor.excluding:
        parts.append(f"leaving out {listing(monitor.excluding)}")
    return f"{what} at {monitor.device} {', '.join(parts)}{_dates(monitor)}." + f" It is read {monitor.every}." * bool(
        monitor.every
    )


def _task(task: Task) -> str:
    if task.after:
        return f"{task.id}: due within {task.within} of each {task.after.replace('_', ' ')}."
    return f"{task.id}: due on {task.due}" + f", and then every {task.every}" * bool(task.every) + "."


def _deadline(pack: Pack, rule: AnyDeadline) -> tuple[str, str]:
    match rule:
        case Monthly(met_by_closing=True, over=None):
            when = f"on day {rule.day} of the next month" if rule.day else f"{rule.days} days after each month"
            return "closing", f"{rule.title}: due {when}."
        case Yearly(met_by_report="annual"):
            return (
                "report",
                f"{rule.title}: due each {calendar.month_name[rule.on[0]]} {rule.on[1]}, for the year before.",
            )
        case DeviationNotice():
            days, counting = (
                next(s.default for s in pack.settings if s.name == name)
                for name in (rule.days_setting, rule.counting_setting)
            )
            return "notice", f"{rule.title}: due {days} {counting} day{'s' * (days != '1')} after it is discovered."
    return "", f"{rule.title}."
