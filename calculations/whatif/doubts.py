"""What a comparison assumes, what a device is credited with, and the totals that cannot follow a change."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from calculations.clock import Month
from calculations.methods.choice import pollutants_of
from calculations.methods.credit import own_key, standing_credit
from calculations.permits.variables import AnyVariable, Downtime, Emission, Equation, Ratio, RunningTime
from calculations.plant import Plant
from calculations.pollutants import ALL_HAPS, REACTIVE, pollutant
from calculations.trace import listing
from calculations.whatif.running import Run
from calculations.whatif.sides import Key
from calculations.whatif.steps import Step


@dataclass(frozen=True)
class Doubt:
    source: str
    names: Collection[str]
    text: str
    # Whether a permit's own figures may be worked out from the doubtful ones.
    spreads: bool = True

    def bears_on(self, key: Key, plant: Plant) -> bool:
        variable = plant.result_variables.get(key.name)
        behind = _behind(plant, variable) if variable else []
        if self.spreads and any(isinstance(one, Equation) for one in behind):
            return True
        names = {*self.names, *([REACTIVE] if "VOC" in self.names else [])}
        names |= {ALL_HAPS} if any(pollutant(name).hap for name in self.names) else set()
        emissions = (one for one in behind if isinstance(one, Emission) and one.pollutant in names)
        return (
            (key.source in (None, self.source) and key.name in names)
            or any(names.intersection(one.inputs) for one in behind if not _weighs_downtime(plant, one, names))
            or any(self.source in one.sources or not one.sources for one in emissions)
        )


def _behind(plant: Plant, variable: AnyVariable) -> list[AnyVariable]:
    """Itself, and all that it is worked out from."""
    known, found = {one.name: one for pack in plant.packs for one in pack.variables}, [variable]
    for one in found:
        found += [known[name] for name in one.inputs if name in known and known[name] not in found]
    return found


def _weighs_downtime(plant: Plant, variable: AnyVariable, names: set[str]) -> bool:
    """Hours that only give downtime its share do not make a total grow."""
    behind = _behind(plant, variable)
    is_timed = any(isinstance(one, RunningTime) and one.name in names for one in behind)
    return is_timed and any(isinstance(one, Downtime) for one in behind)


def doubts(now: Run, then: Run, steps: Sequence[Step]) -> Iterator[Doubt]:
    plant = then.plant
    for step in steps:
        for name in _sources_of(step, then):
            source = plant.sources[name]
            if source.cem and (step.kind != "production" or step.item):
                text = f"A CEM measures {listing(source.cem)} at {name}, and its values cannot follow this change."
                yield Doubt(name, source.cem, text)
            if step.kind == "material" and step.old and plant.is_in_an_equation(name, step.old):
                text = f"The permit's equation is written for {step.old}, and not for {step.incoming}."
                yield Doubt(name, list(plant.result_variables), text)
            if step.kind == "production":
                yield from _of_hours(plant, step, name)
            if step.kind == "device":
                yield from _of_devices(then, step, name)
            if step.kind == "material" and name in now.plant.sources:
                before = pollutants_of(now.plant, name, step.old or step.incoming)
                after = pollutants_of(plant, name, step.incoming)
                # A new recipe may well drop a HAP, but hardly its VOC, solids or sulfur.
                if lost := [one for one in before if one not in after and not (after and pollutant(one).hap)]:
                    text = f"{step.incoming} at {name} has nothing for {listing(lost)}. Give a figure, if only a zero."
                    yield Doubt(name, lost, text)


def _of_hours(plant: Plant, step: Step, name: str) -> Iterator[Doubt]:
    """Fewer hours lower a total, but raise a rate for each hour."""
    variables = [variable for pack in plant.packs for variable in pack.variables]
    names = [one.name for one in variables if isinstance(one, RunningTime) and name in one.sources]
    if step.percent.startswith("-"):
        names = [one.name for one in variables if isinstance(one, Ratio) and one.to in names]
    yield Doubt(name, names, f"The hours of {name} stay as recorded, and may change with production.", spreads=False)


def _of_devices(then: Run, step: Step, name: str) -> Iterator[Doubt]:
    yield Doubt(name, (), "A permit's equation need not follow a device. Try a new value for its factor.")
    factors = (f for f in then.plant.facility.factors if f.source == name and f.controlled and f.pollutant)
    if step.old and (names := list(dict.fromkeys(str(factor.pollutant) for factor in factors))):
        text = f"The factor for {listing(names)} at {name} includes the old control. Try a new factor with it."
        yield Doubt(name, names, text)
    tested = [device for device in then.plant.sources[name].controls if then.plant.tests[device]]
    if step.capture == "hood" and tested:
        yield Doubt(name, emitted_at(then, name), f"The tests of {listing(tested)} were made with the old capture.")
    for rule in (pack.reduction for pack in then.plant.packs if pack.reduction):
        text = (
            f"The reduction that {name} achieves is the setting {rule.achieved_setting}, which a device does not move."
        )
        yield Doubt(name, [rule.result], text)


def _sources_of(step: Step, run: Run) -> list[str]:
    if step.kind == "factor":
        return [step.spec["source"]] if step.spec.get("source") else []
    if step.kind not in ("production", "material", "device"):
        return []
    item = step.incoming if step.kind == "material" else step.item
    return [s for s in step.sources or run.plant.sources if not item or item in run.operations.items.get(s, ())]


def emitted_at(run: Run, source: str) -> list[str]:
    return [name for emissions in run.totals.sources if emissions.source.id == source for name in emissions.pollutants]


def credits(now: Run, then: Run) -> Iterator[str]:
    """For each device that is new to a source."""
    plant = then.plant
    control = next((pack.control for pack in plant.packs_at(plant.clock.start_of(then.today)) if pack.control), None)
    for source in plant.sources.values():
        had = now.plant.sources[source.id].controls if source.id in now.plant.sources else ()
        for device in (plant.devices[name] for name in source.controls if name not in had):
            names = [name for name in emitted_at(then, source.id) if name != REACTIVE and name not in source.cem]
            earned = {name: c for name in names if (c := standing_credit(device, source, name, control))}
            what = listing((f"{credit.figure.amount} for {name}" for name, credit in earned.items()), 99)
            said = [f"{device.id} on {source.id} is credited with {what or 'nothing'}."]
            said += dict.fromkeys(text for c in earned.values() for text in (*c.figure.notes, *c.figure.flags))
            if any(own_key(device, name, control) for name in earned):
                said.append("Your own figure holds only if your permit grants it.")
            if not earned:
                said.append("Neither the permit nor its own efficiency covers anything that is calculated there.")
            elif device.id not in now.plant.devices:
                said.append("It has no test and no readings, so it is taken to stay in range and earns nothing more.")
            else:
                said.append("Its tests and readings on record count too.")
            yield " ".join(said)


def basis(months: Sequence[Month]) -> str:
    if not months:
        return "No month on record has ended yet, so there are no totals to compare."
    during = months[0].name + f" to {months[-1].name}" * (len(months) > 1)
    said = f"Both sides are worked out from the records of {during}, one as if the change had held throughout."
    if len(months) == 12:
        return said
    return (
        f"{said} That is only {len(months)} of the last 12 months, so a longer total is an estimate from their mean. "
        "Carried-in totals are not used."
    )


def assumptions(then: Run, steps: Sequence[Step]) -> Iterator[str]:
    yield "Limits are those in force today. Any 12 months stand for a calendar year; a shorter period is the highest."
    yield "Factors and data sheets that the scenario leaves alone are those of each month."
    yield "Running hours, bypasses and readings stay as recorded, and waste changes in step with usage."
    for step in steps:
        if step.kind == "source":
            yield f"{step.incoming} is taken to run always, with no bypass."
        if step.kind == "production" and not step.item:
            measured = [name for name in _sources_of(step, then) if then.plant.sources[name].cem]
            yield from (f"What the CEM at {name} measured changes in step with production." for name in measured)
