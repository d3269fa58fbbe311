"""Materials as data sheets give them. The booth uses 1,000 gallons of the one named m."""

import pytest

USED = "2025-01,B1,m,1000,gal"
BASE = "{id: base, density: 10 lb/gal, solids: 50 %, content: {VOC: 30 %, xylene: 10 %}}"
THINNER = "{id: thinner, density: 7 lb/gal, solids: 0 %, content: {VOC: 7 lb/gal}}"


def booth(*materials):
    return f"sources: [{{id: B1}}]\nmaterials: [{', '.join(materials)}]"


@pytest.mark.parametrize(
    ("sheet", "tons"),
    [
        ("density: 10 lb/gal, content: {VOC: 30-40 %}", "2"),
        ("content: {VOC: 3 lb/gal}", "1.5"),
        ("density: 10 lb/gal, volatiles: 70 %, water: 40 %, exempt_solvents: 10 %", "1"),
        ("density: 10 lb/gal, volatiles: 60-70 %, water: 40-50 %", "1.5"),  # the top, less the bottom
        ("density: 10 lb/gal, volatiles: 70 %, water: <40 %", "3.5"),
        ("voc_less_water: 3 lb/gal, water_by_volume: 50 %, exempt_by_volume: 10 %", "0.6"),
        ("voc_less_water: 3 lb/gal", "1.5"),
        ("voc_less_water: 3 lb/gal, specific_gravity: 1.25, water: 40 %", "0.75"),  # half its volume is water
        ("solids: 25 %, voc_per_solids: 12 lb/gal", "1.5"),
        ("voc_less_water: 3 lb/gal, content: {VOC: 1 lb/gal}", "0.5"),
    ],
)
def test_the_ways_to_give_voc(judge, sheet, tons):
    assert judge(booth(f"{{id: m, {sheet}}}"), quantities=USED).value("VOC") == tons


def test_specific_gravity_is_against_a_kilogram_a_liter(judge):
    # 1,000 L × 0.90718474 kg/L is 2,000 lb.
    setup = booth("{id: m, specific_gravity: 0.90718474, content: {VOC: 100 %}}")
    assert judge(setup, quantities="2025-01,B1,m,1000,L").value("VOC") == "1"


def test_a_mix_by_volume(judge):
    found = judge(booth(BASE, THINNER, "{id: m, recipe: {base: 4, thinner: 1}}"), quantities=USED)
    assert (found.value("VOC"), found.value("xylene")) == ("1.9", "0.4")  # 800 × 3 + 200 × 7 lb, and 800 × 1 lb
    assert "Mixed by volume: 4 of base, 1 of thinner." in found.trace("VOC")


def test_a_mix_by_weight_has_the_density_of_its_parts(judge):
    # 30 lb of base is 3 gallons and 7 lb of thinner is 1, and they hold 9 + 7 lb of VOC.
    mix = "{id: m, recipe: {base: 30, thinner: 7}, recipe_by: weight}"
    assert judge(booth(BASE, THINNER, mix), quantities=USED).value("VOC") == "2"


def test_a_mix_follows_its_ingredients_sheets(judge):
    newer = "{id: thinner, from: 2025-02-01, to: 2025-02-28, content: {VOC: 2 lb/gal}}"
    older = THINNER.replace("thinner,", "thinner, to: 2025-01-31,")
    rows = "\n".join(USED.replace("01", month, 1) for month in ("01", "02", "03"))
    found = judge(
        booth(BASE, older, newer, "{id: m, recipe: {base: 4, thinner: 1}}"), quantities=rows, as_of="2025-04-01"
    )
    assert (found.value("VOC"), found.value("VOC", "2025-02")) == ("1.9", "1.4")
    assert found.at_least("VOC", "2025-03") == "0"


@pytest.mark.parametrize(
    ("materials", "field", "words"),
    [
        ("{id: m, recipe: {bass: 1}}", "materials.recipe", 'Did you mean "base"?'),
        ("{id: m, recipe: {m: 1}}", "materials.recipe", "its own recipe"),
        ("{id: m, recipe: {base: 0}}", "materials.recipe", "more than zero"),
        ("{id: m, recipe: {base: 1, x: 1}}, {id: x}", "materials.recipe", "x lacks a content"),
        ("{id: m, recipe: {x: 1}}, {id: x, content: {VOC: 5 %}}", "materials.recipe", "Give x a density"),
        ("{id: m, recipe: {base: 1}, content: {VOC: 1 %}}", "materials.recipe", "from its recipe"),
        ("{id: m, density: 8 lb/gal, specific_gravity: 1}", "materials.specific_gravity", "one of the two"),
        ("{id: m, volatiles: 40 %, water: 50 %}", "materials.water", "more than the total volatiles"),
        ("{id: m, solids: 101 %}", "materials.solids", "above 100 %"),
        ("{id: m, content: {VOC: 90-110 %}}", "materials.content.VOC", "above 100 %"),
        ("{id: m, content: {108-88-4: 5 %}}", "materials.content.108-88-4", "check digit"),
    ],
)
def test_a_faulty_sheet_is_refused_with_its_place(refused, materials, field, words):
    problem = refused(booth(BASE, materials))
    assert (problem.file, problem.row, problem.field) == ("facility.yaml", 2, field)
    assert words in str(problem)
