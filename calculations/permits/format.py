"""The pack format: a permit written as data. docs/packs.md describes it."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from calculations.errors import InputError, KeyPath, Problem, quoted, raise_any, refusal, suggestion
from calculations.facility import Device, DeviceType, Meter, Monitor, Source
from calculations.fields import Id, Name, Strict
from calculations.findings import Check
from calculations.permits.checklists import Checklist
from calculations.permits.duties import (
    COVERAGE,
    AnyDeadline,
    DeviationNotice,
    HigherTest,
    LeastControl,
    Monthly,
    PackLimit,
    Screens,
    Selector,
)
from calculations.permits.letters import COMMON_LETTERS, Letter
from calculations.permits.tables import Control, Exemptions, Rates, Reduction
from calculations.permits.variables import AnyVariable, Downtime, Emission, Equation, NamedFactor, QuantityTotal, Ratio
from calculations.pollutants import ALL_HAPS, pollutant
from calculations.schedules import AverageField, Frequency
from calculations.settings import Choice
from calculations.tasks import Task
from calculations.units import HOURS, PERCENT, TON, Unit, combined


class Condition(Strict):
    id: Id
    title: Name
    summary: str = ""
    check: Check = "attestation"
    # It applies only if a source fits, and only if the facility has this.
    sources: Selector | None = None
    only_if: Literal["failing_stack", "plan_needed", "own_efficiency", "tested_credit", "guarantee"] | None = None
    # What a computed condition looks at, besides the limits, variables and rules that cite it.
    needs: Literal["own_limit", "organics_choice", "monitors", "range_basis"] | None = None


class MonitoringRule(Strict):
    """What a type of device must have monitored."""

    device_type: DeviceType
    parameter: Id
    every: Frequency | None = None
    average: AverageField | None = None
    # Other names for the parameter. A * stands for any text.
    also: tuple[Id, ...] = ()
    # The parameter that may be monitored in its place.
    instead_of: Id | None = None
    laboratory: bool = False

    def names(self, parameter: str) -> bool:
        given = "_".join(parameter.casefold().replace("-", " ").split())
        return any(fnmatchcase(given, name.casefold()) for name in (self.parameter, *self.also))


class Monitoring(Strict):
    range_condition: Id = "Operating range"
    gap_condition: Id = "Monitoring frequency"
    bypass_condition: Id = "Use of controls"
    rules: tuple[MonitoringRule, ...] = ()
    # Whether a monitor of any other parameter takes the frequency of its device type's first rule.
    any_parameter: bool = False


class Pack(Strict):
    format: Literal["1"] = "1"
    id: Id
    title: Name
    cite: str = ""
    revision_of: Id | None = None
    # Written for many kinds of plant, so a capped pollutant that nothing gives is zero, and not missing.
    general_permit: bool = False
    conditions: tuple[Condition, ...] = ()
    sources: tuple[Source, ...] = ()
    devices: tuple[Device, ...] = ()
    monitors: tuple[Monitor, ...] = ()
    meters: tuple[Meter, ...] = ()
    factors: tuple[NamedFactor, ...] = ()
    settings: tuple[Choice, ...] = ()
    variables: tuple[Annotated[AnyVariable, Field(discriminator="method")], ...] = ()
    monitoring: Monitoring = Monitoring()
    limits: tuple[PackLimit, ...] = ()
    # Where the permit sets out the methods, for traces.
    methods_cite: str = ""
    exemptions: Exemptions | None = None
    control: Control | None = None
    least_control: tuple[LeastControl, ...] = ()
    rates: Rates | None = None
    reduction: Reduction | None = None
    events: dict[Id, Name] = {}
    deadlines: tuple[Annotated[AnyDeadline, Field(discriminator="kind")], ...] = ()
    tasks: tuple[Task, ...] = ()
    checklists: tuple[Checklist, ...] = ()
    letters: tuple[Letter, ...] = ()
    screens: Screens = Screens()

    @model_validator(mode="after")
    def _names_and_units_agree(self) -> Self:
        raise_any(self._problems())
        return self

    def behind(self, *names: str) -> set[str]:
        """These variables, and all that they are worked out from."""
        found = set(names)
        for variable in reversed(self.variables):
            if variable.name in found:
                found.update(variable.inputs)
        return found

    @cached_property
    def emission_inputs(self) -> set[str]:
        """What goes into an equation for a pollutant, which then stands in for factors and contents."""
        equations = (v for v in self.variables if isinstance(v, Equation) and v.result and pollutant(v.name).listed)
        return self.behind(*(equation.name for equation in equations))

    @cached_property
    def limited_figures(self) -> set[str]:
        """What its limits rest on, other than through an equation for a pollutant."""
        return self.behind(*(limit.result for limit in self.limits if not pollutant(limit.result).listed))

    def _problems(self) -> Iterator[Problem]:
        yield from self._reference_problems()
        yield from self._setting_problems()
        yield from self._deadline_problems()
        units: dict[str, Unit] = {}
        for index, factor in enumerate(self.factors):
            path: KeyPath = ("factors", index)
            yield from _if_taken(factor.name, units, path)
            units[factor.name] = factor.unit
            if factor.value and not factor.value.unit.converts_to(factor.unit):
                yield Problem(f"{factor.value} does not convert to {factor.unit}.", "Correct one.", path=path)
        for index, variable in enumerate(self.variables):
            path = ("variables", index)
            yield from _if_taken(variable.name, units, path)
            try:
                self._check(variable, units)
            except InputError as error:
                yield from (Problem(p.message, p.remedy, path=(*path, *p.path)) for p in error.problems)
            units[variable.name] = variable.unit

    def _reference_problems(self) -> Iterator[Problem]:
        if self.revision_of == self.id:
            yield Problem("A pack cannot revise itself.", "Name the earlier pack.", path=("revision_of",))
        for index, checklist in enumerate(self.checklists):
            yield from _if_undeclared("event", [checklist.event], self.events, ("checklists", index))
        letters = [letter.id for letter in (*COMMON_LETTERS, *self.letters)]
        for name in {name for name in letters if letters.count(name) > 1}:
            yield Problem(f"There is already a letter {quoted(name)}.", "Rename it.", path=("letters",))
        conditions = [condition.id for condition in self.conditions]
        for index in (index for index, name in enumerate(conditions) if name in conditions[:index]):
            message = f"There is already a condition {quoted(conditions[index])}."
            yield Problem(message, "Give each its own number.", path=("conditions", index, "id"))
        devices = [device.id for device in self.devices]
        for index, factor in enumerate(self.factors):
            if factor.test:
                yield from _if_undeclared("device", [factor.test.device], devices, ("factors", index, "test"))
            if factor.test and not factor.unit.converts_to(PERCENT):
                yield Problem("A device's test gives a percentage.", "Use the unit %.", path=("factors", index, "unit"))
        for index, source in enumerate(self.sources):
            for name in (name for name in source.controls if name not in devices):
                yield replace(_unknown("device", name, devices), path=("sources", index, "controls"))
            if len(set(source.controls)) < len(source.controls):
                yield Problem("A device is listed twice.", "List it once.", path=("sources", index, "controls"))

    def _setting_problems(self) -> Iterator[Problem]:
        settings = {setting.name: setting for setting in self.settings}
        for index, limit in enumerate(self.limits):
            for name, values in limit.when.items():
                path: KeyPath = ("limits", index, "when")
                yield from _if_undeclared("setting", [name], settings, path)
                yield from _if_undeclared(
                    "choice", values, settings[name].choices if name in settings else values, path
                )
        if self.reduction:
            yield from _if_undeclared("setting", self.reduction.settings, settings, ("reduction",))
            amounts = (self.reduction.limit_setting, self.reduction.density_setting)
            yield from self._if_not_offered("lb/gal", amounts, ("reduction",))
            yield from self._if_not_offered("%", [self.reduction.achieved_setting], ("reduction",))
        if inventory := self.screens.inventory:
            yield from self._if_not_offered("lb", inventory.settings.values(), ("screens", "inventory"))

    def _if_not_offered(self, kind: str, names: Iterable[str | None], path: KeyPath) -> Iterator[Problem]:
        """`kind` is "count", or a unit."""
        fitting = [s.name for s in self.settings if kind in (s.kind, s.unit and s.unit.text) and not s.choices]
        yield from _if_undeclared(f"{kind} setting", names, fitting, path)

    def _deadline_problems(self) -> Iterator[Problem]:
        results = {variable.name: variable.unit for variable in self.variables if variable.result}
        for index, deadline in enumerate(self.deadlines):
            path: KeyPath = ("deadlines", index)
            events = (getattr(deadline, key, None) for key in ("event", "met_by", "waived_by"))
            yield from _if_undeclared("event", events, [COVERAGE, *self.events], path)
            letters = (getattr(deadline, key, None) for key in ("letter", "extension_letter"))
            fitting = [letter.id for letter in self.letters if letter.about == "deadline"]
            yield from _if_undeclared("letter about a deadline", letters, fitting, path)
            counts = (getattr(deadline, key, None) for key in ("extension_setting", "days_setting"))
            yield from self._if_not_offered("count", counts, path)
            if isinstance(deadline, DeviationNotice):
                yield from _if_undeclared("setting", [deadline.counting_setting], [s.name for s in self.settings], path)
            if isinstance(deadline, HigherTest):
                yield from _if_undeclared("factor", [deadline.factor], [f.name for f in self.factors if f.value], path)
            if isinstance(deadline, Monthly) and (over := deadline.over):
                if not pollutant(over.result).listed:
                    yield from _if_undeclared("result", [over.result], results, path)
                if not over.amount.unit.converts_to(unit := results.get(over.result, TON)):
                    yield Problem(f"{over.amount} does not convert to {unit}.", "Correct it.", path=path)

    def _check(self, variable: AnyVariable, units: dict[str, Unit]) -> None:
        is_a_hap = pollutant(variable.name).hap or pollutant(variable.name).name == ALL_HAPS
        if variable.result and is_a_hap and not variable.unit.converts_to(TON):
            message = f"A result named {variable.name} counts toward the total of all HAPs, so it must be a mass."
            raise refusal(message, "Give it in a unit like ton, or give it another name.")
        if isinstance(variable, Equation):
            variable.formula.check(units, variable.unit)
            for doubt in variable.incomplete:
                doubt.when.check_test(units)
            return
        if isinstance(variable, Ratio):
            self._check_ratio(variable, units)
            return
        # A pack that declares no sources names the facility's, which are checked with the set-up.
        sources = {source.id: source for source in self.sources}
        raise_any(_unknown("source", name, sources) for name in variable.sources if sources and name not in sources)
        if isinstance(variable, Emission):
            TON.conversion_to(variable.unit)
            return
        if isinstance(variable, QuantityTotal):
            for source in (sources[name] for name in variable.sources if sources):
                if variable.item not in source.items:
                    raise InputError(_unknown(f"item of {source.id}", variable.item, source.items))
                source.items[variable.item].conversion_to(variable.unit)
            return
        HOURS.conversion_to(variable.unit)
        if isinstance(variable, Downtime):
            devices, settings = {d.id: d for d in self.devices}, {s.name: s for s in self.settings}
            if variable.device not in devices:
                raise InputError(_unknown("device", variable.device, devices))
            if variable.overlap_setting and variable.overlap_setting not in settings:
                raise InputError(_unknown("setting", variable.overlap_setting, settings))

    def _check_ratio(self, ratio: Ratio, units: dict[str, Unit]) -> None:
        sums = [v.name for v in self.variables if v.name in units and v.result and v.is_a_sum]
        raise_any(_if_undeclared("earlier result that adds up named", ratio.inputs, sums, ()))
        top, bottom = units[ratio.of], units[ratio.to]
        if combined(top.dimensions, bottom.dimensions, -1) != ratio.unit.dimensions:
            message = f"{top} divided by {bottom} does not come out in {ratio.unit.text or 'a plain number'}."
            raise refusal(message, f"Use a unit like {'%' if top.converts_to(bottom) else f'{top}/{bottom}'}.")
        if ratio.adds_up:
            raise refusal("Ratios do not add up.", "Remove adds_up: a limit over several months divides the sums.")


def _if_taken(name: str, units: dict[str, Unit], path: KeyPath) -> Iterator[Problem]:
    if name in units:
        yield Problem(f"The name {quoted(name)} is declared twice.", "Rename one.", path=(*path, "name"))


def _if_undeclared(kind: str, names: Iterable[str | None], known: Collection[str], path: KeyPath) -> Iterator[Problem]:
    return (replace(_unknown(kind, name, known), path=path) for name in names if name and name not in known)


def _unknown(kind: str, name: str, known: Iterable[str]) -> Problem:
    return Problem(f"The pack has no {kind} {quoted(name)}.", suggestion(name, known, otherwise="Or declare it."))
