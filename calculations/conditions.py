"""Each condition's status. None is met without records that show it."""

from collections.abc import Iterator

from calculations import stacks
from calculations.evidence import Dossier, Evidence
from calculations.facility import Limit, Monitor
from calculations.findings import COMPARISON_WORDS, ConditionStatus, Due, Screen, Status
from calculations.limits import window_words
from calculations.oversight import organic_lines, unchosen
from calculations.permits.format import Condition, Pack
from calculations.screens import NONE_NEEDED
from calculations.spans import END_OF_TIME, Span

MOST_REASONS = 12


class Conditions:
    def __init__(self, dossier: Dossier, due: list[Due], screens: list[Screen]) -> None:
        self.dossier, self.plant, self.due, self.screens = dossier, dossier.plant, due, screens

    def statuses(self) -> list[ConditionStatus]:
        since = Span(self.dossier.span.start, END_OF_TIME)
        packs = [pack for pack in self.plant.packs if self.plant.coverage[pack.id].within(since)]
        listed = [(pack, condition) for pack in packs for condition in pack.conditions]
        return [self._status(pack, condition) for pack, condition in (*listed, *self._unlisted(packs))]

    def _unlisted(self, packs: list[Pack]) -> Iterator[tuple[Pack, Condition]]:
        """The facility's own conditions, and those that a pack cites without describing them."""
        described = {condition.id for pack in packs for condition in pack.conditions}
        for name in (name for name in self.dossier.own if packs and name not in described):
            limits = [limit for limit in self.plant.facility.limits if limit.condition == name]
            monitors = list(dict.fromkeys(m.id for m in self.plant.facility.monitors if m.condition == name))
            titles = [f"Limit on {limit.result}" for limit in limits] + [f"Monitoring by {m}" for m in monitors]
            sentences = [
                f"The {window_words(limit.window)} total of {limit.result} from {limit.source or 'the facility'} "
                f"must be {COMPARISON_WORDS[limit.comparison]} {limit.threshold}"
                + (f" from {limit.start}." if limit.start else ".")
                for limit in limits
            ] + [f"{monitor} must be read on time and stay in range." for monitor in monitors]
            title, summary = "; ".join(dict.fromkeys(titles)), " ".join(sentences)
            yield packs[-1], Condition.model_construct(id=name, title=title, summary=summary, check="computed")
        for pack in packs:
            known = {condition.id for condition in pack.conditions}
            for (permit, name), evidence in list(self.dossier.found.items()):
                if permit == pack.id and name not in known and evidence != Evidence():
                    yield pack, Condition.model_construct(id=name, title=name, check="computed")

    def _status(self, pack: Pack, condition: Condition) -> ConditionStatus:
        status, reasons = self._judged(pack, condition)
        reasons = [reason if reason.endswith(".") else f"{reason}." for reason in dict.fromkeys(reasons)]
        if len(reasons) > MOST_REASONS:
            reasons = [*reasons[: MOST_REASONS - 1], f"There are {len(reasons) - MOST_REASONS + 1} more."]
        return ConditionStatus(
            pack.id, condition.id, condition.title, condition.summary, condition.check, status, tuple(reasons)
        )

    def _judged(self, pack: Pack, condition: Condition) -> tuple[Status, list[str]]:
        evidence = self._evidence(pack, condition)
        if evidence.against:
            return "deviation", [*evidence.against, *evidence.lacking]
        if condition.check == "information":
            return "not_applicable", ["It is a definition or a method, which cannot be broken."]
        if why_not := self._why_not(pack, condition):
            return "not_applicable", [why_not]
        if evidence.lacking:
            return "missing", evidence.lacking
        if condition.check == "attestation":
            return "", []
        if condition.check == "deadline":
            is_due = any((due.permit, due.condition) == (pack.id, condition.id) for due in self.due)
            joined_late = self.plant.records_from > self.plant.held[0].start
            since = f" since the records began on {self.plant.records_from}" if joined_late else ""
            return ("", []) if is_due else ("not_applicable", [f"Nothing has made it due{since}."])
        if evidence.shown:
            return "met", evidence.shown
        if not evidence.applies and self._rests_on_equipment(pack, condition) and self.dossier.ended:
            return "not_applicable", ["No equipment that it covers was in use."]
        return "missing", ["No period under it has ended with records to judge."]

    def _rests_on_equipment(self, pack: Pack, condition: Condition) -> bool:
        rules = pack.monitoring
        cited = (
            rules.range_condition,
            rules.gap_condition,
            rules.bypass_condition,
            *(m.condition for m in pack.monitors),
        )
        return condition.id in cited or condition.needs in ("monitors", "organics_choice")

    def _evidence(self, pack: Pack, condition: Condition) -> Evidence:
        found = self.dossier.of(pack.id, condition.id)
        against, lacking, shown = list(found.against), list(found.lacking), list(found.shown)
        totals, omissions = self.dossier.totals, self.dossier.judgment.omissions
        for name in (v.name for v in pack.variables if v.adds_up and condition.needs == "own_limit"):
            limits = [limit for limit in self.plant.facility.limits if self.plant.result_name(limit.result) == name]
            lacking += [] if limits else [f"The pack does not have the cap on {name}: add it under limits"]
            for theirs in (self.dossier.of(pack.id, limit.condition) for limit in limits):
                against, lacking, shown = against + theirs.against, lacking + theirs.lacking, shown + theirs.shown
        if condition.needs == "organics_choice":
            lacking += unchosen(totals, omissions, condition.id)
            shown += ["Each line that emits VOC has made its choice." for _ in organic_lines(totals, omissions)]
            lacking += [
                f"{e.source.id} has no factor and no content"
                for e in totals.sources
                if not e.pollutants
                and not e.source.exemption
                and "VOC" not in e.source.emits_none
                and not e.source.organics
            ]
        if condition.needs == "monitors":
            records = self.dossier.of(pack.id, pack.monitoring.gap_condition)
            lacking += [*records.lacking, *records.against]
            shown += records.shown
        if condition.needs == "range_basis":
            for monitor in self._ranges_under(pack, condition):
                whose = f"{monitor.id}'s range" + (f" from {monitor.start}" if monitor.start else "")
                lacking += [] if monitor.basis else [f"The set-up does not give the basis of {whose}"]
                shown += [f"{whose} is based on {monitor.basis_words}"] if monitor.basis and found.shown else []
        if pack.screens.stacks and pack.screens.stacks.condition == condition.id:
            outlets = self._screens(pack, condition.id)
            lacking += [gap for s in outlets if s.trace and s.outcome == stacks.UNKNOWN for gap in s.trace.missing]
            lacking += [] if outlets else ["The set-up has no stack"]
            shown += [f"{screen.title}: {screen.outcome}." for screen in outlets if self.dossier.operations.judged]
        return Evidence(against, lacking, shown, found.applies)

    def _ranges_under(self, pack: Pack, condition: Condition) -> Iterator[Monitor]:
        for log in self.dossier.logs.values():
            for duty in log.duties:
                is_cited = (duty.pack.id, duty.range_condition) == (pack.id, condition.id)
                if is_cited and duty.has_range and log.running.within(duty.span).within(self.dossier.span):
                    yield duty.monitor

    def _screens(self, pack: Pack, condition: str) -> list[Screen]:
        return [screen for screen in self.screens if (screen.permit, screen.condition) == (pack.id, condition)]

    def _why_not(self, pack: Pack, condition: Condition) -> str:
        """Why the condition does not apply, if it does not."""
        plant, rules = self.plant, pack.screens
        if condition.sources and not any(map(condition.sources.fits, plant.sources.values())):
            return "No source in the set-up falls under it."
        entries: list[Limit | Monitor] = [*plant.facility.limits, *plant.facility.monitors]
        own = [entry for entry in entries if entry.condition == condition.id and condition not in pack.conditions]
        own += [monitor for monitor in pack.monitors if monitor.condition == condition.id]
        has_more = any(limit.condition == condition.id for limit in pack.limits)
        if own and not has_more and not any(plant.span_of(entry).overlaps(self.dossier.span) for entry in own):
            return "Its dates lie outside the last 12 months."
        devices, control = plant.devices.values(), pack.control
        match condition.only_if:
            case "failing_stack" if not any(stack.modeled for stack in plant.facility.stacks):
                outcomes = {s.outcome for s in self._screens(pack, rules.stacks.condition if rules.stacks else "")}
                return "Every stack passes." if outcomes and outcomes <= {stacks.PASSES, stacks.EXEMPT} else ""
            case "plan_needed":
                outcomes = {s.outcome for s in self._screens(pack, rules.plan.condition if rules.plan else "")}
                return "No source needs a plan." if outcomes == {NONE_NEEDED} else ""
            case "own_efficiency" if not any(device.efficiency for device in devices):
                return "No device has an efficiency of the facility's own."
            case "guarantee" if not any(device.guaranteed for device in devices):
                return "No device has a guaranteed efficiency."
            case "tested_credit" if control and control.tested:
                tested = [d for d in devices if d.type in control.tested.device_types and plant.tests[d.id]]
                return "" if tested else "No device has a test that could earn extra credit."
        return ""
