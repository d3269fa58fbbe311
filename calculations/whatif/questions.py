"""What a permit asks about a change itself: whether it needs an analysis, and whether the permit allows it at all."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from calculations.documents import Document
from calculations.facility import Factor, Material, Source, Stack
from calculations.findings import Screen, Tone
from calculations.methods.control import loses_control
from calculations.permits.duties import Prohibition
from calculations.permits.format import Pack
from calculations.plant import Plant, pollutants_in
from calculations.screens import NEEDED, NOT_NEEDED
from calculations.stacks import FAILS, MODELED, UNKNOWN
from calculations.trace import listing
from calculations.whatif.sides import Key, Side
from calculations.whatif.steps import MODELS, Spec

ALLOWED, PROHIBITED = "no", "yes"
Need = Literal["needed", "not needed", "cannot tell"]


@dataclass(frozen=True)
class Altered:
    """An entry of the set-up before and after. None is not there."""

    section: str
    before: Spec | None
    after: Spec | None


@dataclass(frozen=True)
class Answer:
    permit: str
    condition: str
    question: str
    outcome: str
    tone: Tone
    working: tuple[str, ...]
    # Whether only a person can answer it.
    is_asked: bool = False

    @property
    def key(self) -> str:
        return f"{self.permit} {self.condition}"

    @property
    def words(self) -> str:
        return "\n".join([f"{self.condition}. {self.question} {self.outcome.capitalize()}.", *self.working])


def analysis(
    plant: Plant, pack: Pack, altered: Sequence[Altered], after: Sequence[Screen], busier: Sequence[str] = ()
) -> Answer | None:
    """`after` are the screens with the change, and `busier` the sources whose production rises."""
    if not (rule := pack.screens.modeling):
        return None
    needs: list[Need] = []
    working = []
    screens = [s for s in after if (s.permit, s.condition) == (pack.id, rule.condition) and s.trace]
    for screen in screens:
        assert screen.trace
        name, emitters = screen.subject, {part.label for part in screen.trace.parts}
        causes = [cause for one in altered for cause in _causes(plant, one, name, emitters)]
        causes += [
            (f"{source} produces more, and has no most in an hour to hold that against", False)
            for source in busier
            if source in emitters and name not in plant.sources[source].max_hourly
        ]
        if not causes:
            continue
        is_sure = screen.outcome == NEEDED and any(sure for _, sure in causes)
        needs.append("not needed" if screen.outcome == NOT_NEEDED else "needed" if is_sure else "cannot tell")
        facts = [f"{text}." for text in dict.fromkeys(text for text, _ in causes)]
        facts += [f"{screen.trace.label} is {screen.trace.shown}.", *screen.trace.notes]
        facts += [f"{gap.replace('max_hourly', 'hourly maximum')}." for gap in screen.trace.missing[:3]]
        facts += [f"It is {screen.outcome}."] if screen.outcome not in (NEEDED, NOT_NEEDED, UNKNOWN) else []
        working.append(f"{name}, {needs[-1]}: {' '.join(facts)}")
    if not working:
        names = listing(rule.thresholds).replace(" and ", " or ")
        working.append(f"No unit or stack that emits {names} is added or made worse.")
        working.append("This holds if each source stays within the most in an hour that its set-up gives.")
    outcome = NEEDED if NEEDED in needs else UNKNOWN if UNKNOWN in needs or not screens else NOT_NEEDED
    question = "Does this change need an air quality analysis first?"
    return Answer(pack.id, rule.condition, question, outcome, "good" if outcome == NOT_NEEDED else "warn", (*working,))


def _causes(plant: Plant, altered: Altered, name: str, emitters: set[str]) -> Iterator[tuple[str, bool]]:
    """Why the change bears on the pollutant, and whether that is certain."""
    if altered.section not in MODELS or altered.after is None:
        return
    model = MODELS[altered.section]
    old = Document("", altered.before).validated(model) if altered.before else None
    match Document("", altered.after).validated(model), old:
        case Source() as new, None if new.id in emitters:
            yield f"{new.id} is a new unit", True
        case Source() as new, Source() as was if new.id in emitters:
            before, after = was.max_hourly.get(name), new.max_hourly.get(name)
            was, new = was.on(date.max), new.on(date.max)
            # A device that earns no credit may still have removed some of it.
            is_dropped = len(new.controls) < len(was.controls)
            loses = is_dropped or loses_control(plant, was, new, name)
            if before and after and after.base > before.base:
                yield f"The most in an hour at {new.id} rises from {before} to {after}", True
            elif was.max_hours and (new.max_hours or was.max_hours + 1) > was.max_hours:
                yield f"{new.id} can run more hours", True
            elif loses and (not before or not after or before == after):
                yield f"{new.id} loses control, which may raise its most in an hour", False
            elif was.exemption != new.exemption or (before and not after):
                yield f"{new.id} may emit more in an hour", False
        case Stack() as new, _ if not new.ventilation_only and (not new.sources or emitters & {*new.sources}):
            if not isinstance(old, Stack):
                yield f"{new.id} is a new stack", bool(new.sources)
            elif _may_disperse_less(old, new):
                yield f"{new.id} changes in a way that may raise its impact", bool(new.sources)
        case Material() as new, _ if emitters and _may_give_more(plant, old, new, name):
            yield f"{new.id} may raise the most in an hour where it is used", False
        case Factor() as new, _ if new.pollutant == name and new.source in emitters:
            if not isinstance(old, Factor) or old.value.base < new.value.base:
                yield f"A new factor may raise the most in an hour at {new.source}", False
        case _ if altered.section == "devices" and altered.before:
            served = [s.id for s in plant.sources.values() if altered.after["id"] in s.controls and s.id in emitters]
            yield from ((f"A changed device may raise the most in an hour at {source}", False) for source in served)


def _may_give_more(plant: Plant, old: object, new: Material, name: str) -> bool:
    by_factor = any(f.pollutant == name and f.item in (new.id, new.kind) for f in plant.facility.factors)
    if not isinstance(old, Material) or (old.id, old.kind, old.recipe) != (new.id, new.kind, new.recipe):
        return by_factor or bool(new.recipe) or name in pollutants_in(new)

    def giving(material: Material) -> object:
        amounts = [
            pair for pair in material.content if name in pollutants_in(material.model_copy(update={"content": (pair,)}))
        ]
        return amounts, material.weight_per_volume, material.heating_value

    return (by_factor or name in pollutants_in(new)) and giving(old) != giving(new)


def _may_disperse_less(old: Stack, new: Stack) -> bool:
    """Anything but a taller, straighter or uncapped stack in the same place, for the same sources."""
    is_lower = old.height != new.height and not (old.height and new.height and new.height.base >= old.height.base)
    tilts = old.angle != new.angle and (old.angle is None or new.angle is None or new.angle > old.angle)
    moved = (old.building_height, old.building_distance) != (new.building_height, new.building_distance)
    serves_more = bool(set(new.sources) - set(old.sources)) or old.ventilation_only
    return is_lower or tilts or moved or serves_more or (new.obstructed and not old.obstructed)


def prohibitions(
    pack: Pack, totals: Mapping[Key, Side], screens: Sequence[Screen], need: Answer | None, given: Mapping[str, str]
) -> Iterator[Answer]:
    """`given` holds a person's answers, yes or no, by `Answer.key`. A yes prohibits the change."""
    for rule in pack.screens.prohibitions:
        if rule.limits:
            yield _by_limits(pack, rule, totals)
            continue
        stacks = pack.screens.stacks
        outlets = [s for s in screens if stacks and (s.permit, s.condition) == (pack.id, stacks.condition)]
        open_stacks = [s for s in outlets if s.outcome in (FAILS, MODELED, UNKNOWN)]
        if rule.by_analysis and need and need.outcome == NOT_NEEDED and not open_stacks:
            why = f"{need.condition} asks for no analysis, and no stack fails."
            yield Answer(pack.id, rule.condition, rule.question, ALLOWED, "good", (why,))
            continue
        said = given.get(f"{pack.id} {rule.condition}", UNKNOWN)
        working = ["The records cannot show this, so it takes your answer." if said == UNKNOWN else "As you answered."]
        working += [f"{s.title}: {s.outcome}." for s in open_stacks if rule.by_analysis]
        tones: dict[str, Tone] = {ALLOWED: "good", PROHIBITED: "bad"}
        yield Answer(pack.id, rule.condition, rule.question, said, tones.get(said, "warn"), (*working,), is_asked=True)


def _by_limits(pack: Pack, rule: Prohibition, totals: Mapping[Key, Side]) -> Answer:
    capped = {key: side for key, side in totals.items() if key.permit == pack.id and key.condition in rule.limits}
    answer: tuple[str, Tone] = (ALLOWED, "good")
    if deciding := {key: side for key, side in capped.items() if side.is_over}:
        answer = (PROHIBITED, "bad")
    elif (deciding := {key: side for key, side in capped.items() if side.standing[1] != "good"}) or not capped:
        answer = (UNKNOWN, "warn")
    working = [f"{k.name} is {s.text}, and must be {s.limit}: {s.standing[0].lower()}." for k, s in deciding.items()]
    working = working or [f"Each total under {listing(rule.limits)} is complete and within its limit."] * bool(capped)
    return Answer(pack.id, rule.condition, rule.question, *answer, tuple(working))
