"""A plant as it is and with a scenario's changes, side by side."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import localcontext
from typing import Any

from calculations.findings import Screen, Tone
from calculations.limits import window_words
from calculations.numbers import WORKING, settled, shown
from calculations.operations import Operations
from calculations.plant import Plant
from calculations.pollutants import pollutant
from calculations.records import Records
from calculations.screens import NEEDED
from calculations.trace import listing
from calculations.whatif import doubts
from calculations.whatif.applying import applied, plant_from
from calculations.whatif.draft import Draft
from calculations.whatif.questions import Altered, Answer, analysis, prohibitions
from calculations.whatif.refitting import as_last_equipped, last_equipped_words
from calculations.whatif.running import Run, Supposed
from calculations.whatif.sides import Key, Side, months_of, sides, unlimited
from calculations.whatif.stale import stale
from calculations.whatif.steps import Spec, Step, naming


@dataclass(frozen=True)
class Row:
    key: Key
    # A pollutant, or the permit's title for its figure.
    name: str
    now: Side
    then: Side

    @property
    def title(self) -> str:
        return self.name + (f" from {self.key.source}" if self.key.source else "")

    @property
    def period(self) -> str:
        return window_words(self.key.window)

    @property
    def moves(self) -> bool:
        now, then = self.now, self.then
        return (now.value, now.threshold, now.standing, now.doubts) != (
            then.value,
            then.threshold,
            then.standing,
            then.doubts,
        )

    @property
    def difference(self) -> str:
        if not (self.now.figure.known and self.then.figure.known):
            return "cannot tell"
        change = settled(self.then.value - self.now.value)
        words = f"{'+' if change > 0 else '−'}{shown(abs(change))} {self.then.figure.amount.unit}" if change else "none"
        return words + " in what is known" * bool(
            self.now.figure.missing or self.then.figure.missing or self.then.doubts
        )


@dataclass(frozen=True)
class Comparison:
    # The months that it rests on, and what else it assumes.
    basis: str
    assumptions: list[str]
    credits: list[str]
    rows: list[Row]
    # Each screen now and with the change. None is not there.
    screens: list[tuple[Screen | None, Screen | None]]
    analyses: list[Answer]
    # Each prohibition as the records answer it now, if they do, and with the change.
    prohibitions: list[tuple[Answer | None, Answer]]

    @property
    def verdict(self) -> tuple[str, Tone]:
        over = dict.fromkeys(row.title for row in self.rows if row.then.is_over)
        if barred := [answer.condition for _, answer in self.prohibitions if answer.tone == "bad"]:
            return f"The permit does not allow this change: see {listing(barred)}.", "bad"
        if over:
            return f"With this change, {listing(over)} would be over the limit.", "bad"
        if failing := [then.title for _, then in self.screens if then and then.tone == "bad"]:
            return f"With this change, {listing(failing)} would fail the permit's rule.", "bad"
        if needed := [one.condition for one in self.analyses if one.outcome == NEEDED]:
            return f"This change needs an air quality analysis first: see {listing(needed)}.", "warn"
        open_ = [a.condition for a in (*self.analyses, *(a for _, a in self.prohibitions)) if a.tone != "good"]
        open_ += dict.fromkeys(row.title for row in self.rows if row.then.standing[1] == "warn")
        if open_:
            return f"No limit is shown to be broken, but this is not settled: see {listing(open_)}.", "warn"
        if not self.rows:
            return "No limit on a total is in force.", "info"
        return "Every limited total would stay within its limit.", "good"


def compare(
    plant: Plant,
    setup: Mapping[str, Any],
    records: Records,
    as_of: datetime,
    steps: Sequence[Step],
    answers: Mapping[str, str] | None = None,
) -> Comparison:
    """`setup` is the plant's, as facility.yaml gives it."""
    with localcontext(WORKING):
        refitted, setup = list(last_equipped_words(plant)), as_last_equipped(plant, setup)
        plant = plant_from(plant, Draft(setup, None))
        draft, changed = applied(plant, setup, steps, None)
        now, then = Run(Operations(plant, records, as_of)), Run(Supposed(changed, records, as_of, steps))
        months = months_of(now)
        before, after = sides(now, months), sides(then, months)
        for doubt in (*doubts.doubts(now, then, steps), *stale(then, months)):
            after |= {
                k: replace(s, doubts=(*dict.fromkeys([*s.doubts, doubt.text]),))
                for k, s in after.items()
                if doubt.bears_on(k, changed)
            }
        rows = [
            Row(
                key,
                _name(changed, key),
                before.get(key) or unlimited(now, key, months, after[key]),
                after.get(key) or unlimited(then, key, months, before[key]),
            )
            for key in sorted({*before, *after}, key=lambda key: (key.source or "", key.name.casefold(), *key[2:4]))
        ]
        screens = _screens(now), _screens(then)
        altered = list(_altered(Draft(setup, None), draft, steps, now))
        busier = _busier(now, steps)
        analyses, barred = [], list[tuple[Answer | None, Answer]]()
        for pack in changed.packs_at(changed.clock.start_of(then.today)):
            need = analysis(changed, pack, altered, list(screens[1].values()), busier)
            analyses += [need] if need else []
            at_present = prohibitions(pack, before, [], None, {})
            with_change = prohibitions(pack, after, list(screens[1].values()), need, answers or {})
            barred += [(None if a.is_asked else a, b) for a, b in zip(at_present, with_change, strict=True)]
        return Comparison(
            doubts.basis(months),
            list(dict.fromkeys(doubts.assumptions(then, steps))),
            [*doubts.credits(now, then), *refitted],
            rows,
            [(screens[0].get(k), screens[1].get(k)) for k in sorted(screens[0] | screens[1], key=lambda k: k[:2])],
            analyses,
            barred,
        )


def _name(plant: Plant, key: Key) -> str:
    variable = plant.result_variables.get(key.name)
    return variable.title if variable and not pollutant(key.name).listed else key.name


def check_steps(
    plant: Plant, setup: Mapping[str, Any], records: Records, as_of: datetime, steps: Sequence[Step]
) -> None:
    with localcontext(WORKING):
        setup = as_last_equipped(plant, setup)
        Supposed(applied(plant_from(plant, Draft(setup, None)), setup, steps, None)[1], records, as_of, steps)


def _screens(run: Run) -> dict[tuple[str, str, str], Screen]:
    """Without the inventory's, which is about a year that is past."""
    past = {(pack.id, pack.screens.inventory.condition) for pack in run.plant.packs if pack.screens.inventory}
    found = (screen for screen in run.screens_on(run.today) if (screen.permit, screen.condition) not in past)
    return {(screen.permit, screen.condition, screen.subject): screen for screen in found}


def _altered(before: Draft, after: Draft, steps: Sequence[Step], now: Run) -> Iterator[Altered]:
    def today(draft: Draft, section: str, values: Spec) -> Spec | None:
        holding = [e for e in draft.find(section, values) if e.first_day <= now.today <= e.last_day]
        return max(holding, key=lambda entry: entry.first_day).spec if holding else None

    for section, entry in after.edited:
        if section == "factors" and entry.spec.get("source") not in now.plant.sources:
            continue
        was = today(before, section, naming(section, entry.spec))
        if was is None and section == "sources" and entry.spec["id"] in now.plant.sources:
            was = {"id": entry.spec["id"], "controls": list(now.plant.sources[entry.spec["id"]].controls)}
        yield Altered(section, was, entry.spec)
    for step in (step for step in steps if step.kind == "material" and step.new):
        yield Altered("materials", None, today(after, "materials", {"id": step.new}))


def _busier(now: Run, steps: Sequence[Step]) -> list[str]:
    raising = (
        s for s in steps if s.kind in ("production", "material") and (s.amount or s.percent[:1] not in ("", "-"))
    )
    return sorted({name for step in raising for name in step.sources or now.plant.sources if name in now.plant.sources})
