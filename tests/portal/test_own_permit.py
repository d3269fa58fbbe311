"""Writing a permit in forms. In the kiln's records, January has 1,000 tons of clay and February 2,000."""

import pytest
from django.forms import BoundField

from calculations.permits.clauses import clauses_of
from compliance import pipeline
from compliance.assessments.models import Result
from compliance.facilities.own_packs import add_attestations, own_packs_of, permit_of, versions_of
from compliance.facilities.queries import plant_of
from compliance.ledger.models import AuditEntry
from tests.world import signed_in

MONTHLY = {"window": "month", "comparison": "at_most"}
CLAUSES = {
    "emission": {"pollutant": "nox", "window": "months", "months": 12, "comparison": "less_than", "amount": "3 tpy"},
    "throughput": {"item": "clay", "sources": ["K1"], **MONTHLY, "amount": "1,500 tons/month"},
    "hours": {"sources": ["K1"], "window": "year", "comparison": "at_most", "amount": "500 hr"},
    "ratio": {"top": "NOx", "item": "clay", "sources": ["K1"], **MONTHLY, "amount": "1.9 lb/ton"},
    "equation": {
        "name": "kiln_dust",
        "unit": "lb",
        "formula": "EF × W × (1 − CE)",
        "EF-method": "constant",
        "EF-value": "0.4 lb/ton",
        "CE-method": "constant",
        "CE-value": "75 %",
        "W-method": "quantity",
        "W-item": "clay",
        "W-unit": "ton",
        "W-sources": ["K1"],
    },
    "monitor": {
        "id": "OP-1",
        "device": "K1",
        "parameter": "opacity",
        "unit": "%",
        "max": "20",
        "every": "1 min",
        "average": "6 min",
        "averaging": "block",
        "allowance": "1 per hour",
        "allowance_up_to": "27",
        "excluding": ["startup"],
    },
    "bypass": {},
    "attestation": {"title": "No odor", "summary": "null"},
    "recurring": {"id": "Send the report", "due": "2025-07-30", "every": "6 months"},
    "event": {"id": "Send the results", "after": "Stack test", "within": "60 days"},
    "closing": {"count": 15, "counting": "day"},
    "report": {"month": 3, "day": 1},
    "notice": {"days": 0, "counting": "business"},
}


class Writer:
    def __init__(self, world):
        self.world, self.client = world, signed_in(world.manager)
        self.client.post(world.url("own_new"), {"title": "State permit", "start": "2025-01-01"})

    @property
    def own(self):
        return own_packs_of(self.world.facility).get()

    def url(self, name, *more):
        return self.world.url(name, self.own.id, *more)

    def add(self, kind, condition="1", **changes):
        return self.client.post(self.url("own_write", kind), {"condition": condition, **CLAUSES[kind], **changes})

    def saved(self, *arguments, **changes):
        response = self.add(*arguments, **changes)
        assert response.status_code == 302, response.context["form"].errors
        pipeline.work()

    def tried(self, kind, **changes):
        return self.client.post(self.url("own_trial", kind), {**CLAUSES[kind], **changes}).text

    def part(self, condition, index=0):
        clause = [c for c in clauses_of(permit_of(self.own).pack) if c.condition == condition][index]
        return clause, f"?part={clause.section}.{clause.index}&of={self.own.version}"

    def edit(self, condition, **changes):
        """Sends what the form shows, as a browser would."""
        clause, query = self.part(condition)
        url = self.url("own_write", clause.kind) + query
        fields: list[BoundField] = list(self.client.get(url).context["form"])
        shown = {field.name: field.value() for field in fields if field.value()}
        shown = {name: [v for v in value if v] if isinstance(value, list) else value for name, value in shown.items()}
        return url, {**shown, "why": "Misread", **changes}


@pytest.fixture
def writer(world):
    return Writer(world)


def test_a_new_permit_takes_the_place_of_the_empty_pack(writer, world):
    Writer(world)
    assert [held.id for held in plant_of(world.facility).held] == ["own-state-permit"]


def test_every_kind_of_condition_is_saved_judged_and_opens_as_it_was_typed(writer, world):
    for number, kind in enumerate(CLAUSES, 1):
        assert writer.add(kind, f"7.{number}").status_code == 302, kind
    pipeline.work()
    text = writer.own.text.text
    for number in range(1, len(CLAUSES) + 1):
        response = writer.client.post(*writer.edit(f"7.{number}"))
        assert response.status_code == 302, response.context["form"].errors
        assert writer.own.text.text == text
    pack = permit_of(writer.own).pack
    assert [condition.id for condition in pack.conditions] == [f"7.{n}" for n in range(1, 14)]
    assert [c.check for c in pack.conditions] == ["computed"] * 7 + ["attestation"] + ["deadline"] * 5
    assert pack.conditions[7].summary == "null"
    limits = {(d.condition, str(d.start.date())) for d in world.deviations() if d.kind == "limit"}
    assert limits == {("7.1", "2025-02-01"), ("7.2", "2025-02-01"), ("7.4", "2025-01-01")}
    assert world.result("2025-02", name="kiln_dust").value == "200"
    assert world.result("2025", "year", "hours of K1").value == "3"
    assert [str(world.due(n).date) for n in ("7.9", "7.11", "7.12")] == ["2025-07-30", "2025-02-15", "2026-03-01"]
    assert "kiln dust is calculated, but has no limit" in writer.client.get(writer.url("own_permit")).text


def test_a_trial_shows_the_verdicts_and_stores_nothing(writer):
    before = (writer.own.version, AuditEntry.objects.count(), Result.objects.count())
    shown = writer.tried("throughput")
    assert "The monthly total of clay at K1 was 2,000.00 tons for February 2025" in shown
    assert "at least 0.00 tons" in shown
    assert "It is tried once you have given: Limit" in writer.tried("throughput", amount="")
    assert "does not come out in gal" in writer.tried("equation", unit="gal")
    assert (writer.own.version, AuditEntry.objects.count(), Result.objects.count()) == before


@pytest.mark.parametrize(
    ("kind", "changes", "field", "words"),
    [
        ("emission", {"amount": "12 lb/hr"}, "amount", "limit on a ratio"),
        ("emission", {"amount": "12 lb/day"}, "amount", "not for the period"),
        ("emission", {"amount": "95"}, "amount", "Give its unit"),
        ("emission", {"pollutant": "tolune"}, "pollutant", "toluene"),
        ("throughput", {"amount": "5 gal"}, "__all__", "would no longer fit"),
        ("ratio", {"item": ""}, "item", "Name that item"),
        ("equation", {"formula": "EF + W"}, "__all__", "do not balance"),
        ("equation", {"formula": "__import__('os')"}, "__all__", "not allowed"),
        ("equation", {"formula": "EF * W / 2,000"}, "formula", "apply twice"),
        ("equation", {"formula": "EF * W * (100 - CE)"}, "formula", "apply twice"),
        ("equation", {"W-sources": []}, "W-sources", "Fill this in"),
        ("equation", {"name": "W"}, "formula", "from itself"),
        ("monitor", {"id": "TT-1", "unit": "degC"}, "unit", "read in degF"),
        ("monitor", {"max": ""}, "max", "Give this"),
        ("monitor", {"averaging": "rolling"}, "allowance", "block"),
        ("closing", {"count": 40}, "count", "no such day"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_saved(writer, kind, changes, field, words):
    assert words in writer.add(kind, **changes).context["form"].errors[field][0]
    assert writer.own.version == 1


def test_a_second_limit_on_a_monitor_leaves_its_own_range_alone(writer, world):
    given = {"id": "TT-1", "device": "OX", "unit": "degF", "max": "1524", "every": "15 min", "average": "1 hr"}
    given |= {"allowance": "", "allowance_up_to": ""}
    writer.saved("monitor", **given)
    assert [d.subject for d in world.deviations() if d.kind == "range"] == ["TT-1 1 hr"] * 2
    assert plant_of(world.facility).monitors["TT-1"][0].min == 1500
    assert "already has this limit" in writer.add("monitor", **given).text


def test_a_formula_brings_the_monitors_that_it_needs(writer, world):
    formula = {"formula": "CO * (20.9 - 7) / (20.9 - O2)", "CO-unit": "ppm", "O2-unit": "%", "every": "15 min"}
    plain = {"average": "", "allowance": "", "allowance_up_to": ""}
    writer.saved("monitor", id="CO7", parameter="CO", unit="ppm", max="100", **formula, **plain)
    world.upload("time,CO,O2\n2025-01-10 08:00,100,7\n2025-01-10 08:15,60,13.95\n2025-01-10 08:30,10,7\n")
    (found,) = (d for d in world.deviations() if d.kind == "range")
    assert "reaching 120" in found.description


def test_each_change_is_a_version_and_a_stale_one_is_refused(writer):
    writer.saved("throughput")
    stale = writer.edit("1", amount="1 ton")
    assert writer.client.post(*writer.edit("1", amount="2500 ton", why="")).status_code == 200
    writer.client.post(*writer.edit("1", amount="2500 ton"))
    assert "Someone else changed this permit" in writer.client.post(*stale).text
    assert "edit the condition there" in writer.client.get(stale[0]).text
    newest, second, _ = versions_of(writer.own)
    assert (newest.number, newest.summary) == (3, "Changed condition 1: Misread")
    assert writer.client.get(writer.url("own_download", 2)).text == second.text
    assert "2500 ton" in writer.client.get(writer.url("own_versions")).text


def test_removing_a_part_takes_what_only_it_needed(writer):
    empty = writer.own.text.text
    writer.saved("equation")
    writer.saved("emission", "2", pollutant="kiln_dust", amount="100 lb")
    writer.saved("notice", "3")

    def remove(condition):
        return writer.client.post(writer.url("own_remove") + writer.part(condition)[1], {"why": "Not ours"})

    assert "uses kiln_dust" in remove("1").text
    assert [remove(condition).status_code for condition in "321"] == [302] * 3
    assert writer.own.text.text == empty


def test_a_limit_does_not_silently_take_over_an_answered_condition(writer):
    writer.saved("attestation")
    assert "a manager answers" in writer.add("emission").text


def test_imported_attestations_begin_a_pack(world):
    for title in ("No odor", "No odors"):
        add_attestations(world.facility, [{"id": "4", "title": title, "summary": ""}], by=world.manager)
    (pack,) = plant_of(world.facility).packs
    assert [(c.id, c.title, c.check) for c in pack.conditions] == [("4", "No odors", "attestation")]


def test_a_condition_can_be_typed_as_the_permit_prints_it(writer, world):
    writer.saved("throughput", "Condition 4.1.", item="Clay", amount="1,500 tons of clay per calendar month")
    writer.saved("equation", "5", name="Kiln dust", formula="E = EF x W x (1 − CE)", **{"W-item": "CLAY"})
    writer.saved("emission", "5", pollutant="kiln dust", amount="250 lbs in any 12 consecutive months")
    writer.saved("monitor", "6", max="20%", average="six-minute", allowance="one per hour", allowance_up_to="27 %")
    limits = {(d.condition, str(d)) for d in world.deviations() if d.kind == "limit"}
    assert limits == {("4.1", "clay at K1 over its limit"), ("5", "Kiln dust over its limit")}
    assert "at most 20 % on 6-minute block averages, but for 1 per hour of up to 27 %" in writer.part("6")[0].sentence
    assert "cannot be over 100 %" in writer.tried("equation", **{"CE-value": "75"})
    assert "not in the monitor&#x27;s unit" in writer.tried("monitor", max="20 ppm")


def test_a_limit_on_hours_reads_the_hour_meter(writer, world):
    writer.saved("throughput", item="engine hours", amount="50 hr", meter="HM-1")
    writer.saved("hours", "2")
    assert "total of engine hours at K1 must be at most 500 hr" in writer.part("2")[0].sentence


def test_an_equation_that_a_cap_leaves_out_is_pointed_out(writer, world):
    writer.saved("equation", name="kiln HF")
    writer.saved("emission", "2", pollutant="combined HAPs")
    for url in (writer.url("own_permit"), world.url("setup_step", "needs")):
        assert "The equation for kiln HF counts toward no total" in writer.client.get(url).text
    writer.saved("equation", "3", name="HF", formula="kiln_HF")
    assert "counts toward no total" not in writer.client.get(writer.url("own_permit")).text
