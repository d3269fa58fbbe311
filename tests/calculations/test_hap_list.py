"""Our lists of pollutants against EPA's, and what the members of a group count toward."""

import csv
import re

import pytest

from calculations.pollutants import listed_pollutants, parse_pollutant, pollutant
from calculations.reference.substances import suggestions, verdict_on


def table(shared, name):
    return list(csv.DictReader((shared / "reference" / name).read_text("utf-8").splitlines()))


def test_our_haps_are_the_legal_list_and_1_bromopropane(shared):
    legal = {"1-bromopropane"}
    for row in table(shared, "hap_list_caa112b.csv"):
        without_marks = re.sub(r"( [1-5])?( \(.*\))?( [1-5])?$", "", row["HAP"])
        found = pollutant(row["CAS No"] if row["CAS No"][:1].isdigit() else without_marks)
        assert found.is_single_hap, row
        legal.add(found.name)
    assert {listed.name for listed, _ in listed_pollutants() if listed.is_single_hap} == legal
    assert pollutant("106-94-5").name == "1-bromopropane"


def test_each_member_of_a_group_is_a_current_or_former_hap_in_epas_inventory(shared):
    codes = {row["pollutant_code"] for row in table(shared, "eis_pollutants.csv") if row["pollutant_type"] == "HAP"}
    numbers = [
        name for one, names in listed_pollutants() if one.groups for name in names if re.match(r"\d+-\d\d-", name)
    ]
    assert len(numbers) > 80
    assert {number.replace("-", "") for number in numbers} <= codes


def test_every_suggestion_and_other_name_is_accepted_and_means_one_thing():
    for listed, names in listed_pollutants():
        assert {parse_pollutant(name) for name in names} == {listed.name}
        assert names[0] in suggestions()
        assert all(pollutant(group).is_single_hap for group in listed.groups)
        assert all(pollutant(total).hap for total in listed.part_of)


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("Benzo(a)pyrene", "hap"),
        ("ethyl cellosolve", "hap"),
        ("lead chromate", "hap"),
        ("78-93-3", "other"),
        ("butyl cellosolve", "other"),
        ("Sulphur", "other"),
        ("propylene glycol monomethyl ether", "unknown"),
        ("108-88-4", "refused"),
    ],
)
def test_what_counts_as_a_hap(name, kind):
    assert verdict_on(name)[0] == kind


def test_glycol_ethers_add_up_to_one_hap_and_count_once(judge):
    contents = "{VOC: 50 %, 112-34-5: 10 %, 2-ethoxyethanol: 5 %, glycol ethers: 1 %, 111-76-2: 20 %}"
    outcome = judge(
        f"sources: [{{id: A}}]\nmaterials: [{{id: ink, content: {contents}}}]", quantities="2025-01,A,ink,100,ton,"
    )
    assert [outcome.value(name) for name in ("glycol ethers", "HAP", "VOC")] == ["16", "16", "50"]
