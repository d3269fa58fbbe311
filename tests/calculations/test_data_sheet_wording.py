"""Substances and ranges as safety data sheets print them."""

import pytest

ROWS = "2025-01,S,paint,1,ton"


def shop(content):
    limit = "limits: [{condition: 1, result: VOC, window: month, at_most: 10 ton}]"
    return f"sources: [{{id: S}}]\n{limit}\nmaterials: [{{id: paint, content: {{{content}}}}}]"


@pytest.mark.parametrize(
    "name", ["Xylenes (mixed isomers)", "Xylene, all isomers", "Xylenes (o-, m-, p- isomers)", "Xylene (CAS 1330-20-7)"]
)
def test_a_qualified_name_counts_toward_its_hap(judge, name):
    found = judge(shop(f'VOC: 30 %, "{name}": 20 %'), quantities=ROWS)
    assert (found.value("xylene"), found.value("HAP")) == ("0.2", "0.2")


def test_an_unknown_qualifier_on_a_hap_is_refused(refused):
    assert 'Did you mean "toluene"' in refused(shop('VOC: 30 %, "Toluene (technical)": 20 %')).remedy


@pytest.mark.parametrize("text", ["≥10 - ≤25 %", ">= 10 - < 25 %", "10 % to 25 %", "≤25%"])
def test_a_range_counts_at_its_top(judge, text):
    assert judge(shop(f'VOC: "{text}"'), quantities=ROWS).value("VOC") == "0.25"


def test_a_lower_bound_alone_is_refused(refused):
    assert "≥10" in refused(shop('VOC: "≥10 %"')).message


@pytest.mark.parametrize(("solvent", "is_flagged"), [("toluene", True), ("methylene chloride", False)])
def test_more_of_one_hap_than_of_all_voc_is_flagged_unless_it_is_no_voc(judge, solvent, is_flagged):
    assert bool(judge(shop(f"VOC: 10 %, {solvent}: 60 %"), quantities=ROWS).result("VOC").cautions) == is_flagged


def test_a_mixs_trace_gives_each_ingredients_content(judge):
    setup = """
    sources: [{id: S}]
    materials:
      - {id: base, density: 10 lb/gal, content: {VOC: 40 %}}
      - {id: thinner, content: {VOC: 7 lb/gal}}
      - {id: paint, recipe: {base: 2, thinner: 1}}
    """
    trace = judge(setup, quantities="2025-01,S,paint,400,gal").trace("VOC")
    assert "base holds 4 lb/gal (40 %; density 10 lb/gal) and thinner holds 7 lb/gal (7 lb/gal)" in trace
    assert "Content of VOC: 5 lb/gal" in trace


def test_a_permit_cannot_be_held_twice_at_once(refused):
    problem = refused("permits: [{id: general, from: 2025-01-01}, {id: general, from: 2025-06-01, to: 2025-08-31}]")
    assert "overlap those of another entry for the same thing, the one from 2025-01-01" in problem.message
