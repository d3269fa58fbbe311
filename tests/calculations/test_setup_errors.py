"""A mistake in a folder is reported with its file, its row and what to do about it."""

import pytest

BOILER = "sources: [{id: B1}]\n"
FACTOR = "{source: B1, item: gas, pollutant: NOx, value: 100 lb/MMcf, basis: published}"
LIMIT = "{condition: 1, result: NOx, window: month, at_most: 5 ton}"
FILTER = "devices: [{id: F1, type: fabric_filter}]\n"
GEORGIA = "permits: [{id: ga-pellets-e-01-1, from: 2025-01-01}]\n"
THERMOMETER = "id: T, device: RTO, parameter: combustion_temperature, min: 1500"

# The mistake: (the set-up, the row at fault, words of the message or its remedy)
MISTAKES = {
    "an unclosed bracket": ("address: here\nsources: [{id: B1}\n", 2, "brackets and quotes are closed"),
    "a tab": ("sources:\n\t- id: B1", 2, "spaces, not tabs"),
    "a repeated key": (BOILER + BOILER, 2, "given twice"),
    "an unknown key": ("sources:\n  - id: B1\n    control: [F1]", 3, 'Did you mean "controls"'),
    "a missing key": ("devices:\n  - id: F1", 2, '"type" is missing'),
    "an unknown pack": ("permits:\n  - {id: generl, from: 2025-01-01}", 2, 'Did you mean "general"'),
    "dates in the wrong order": (
        "permits:\n  - {id: general, from: 2025-02-01, to: 2025-01-01}",
        2,
        "before it begins",
    ),
    "no permit": ("permits: []", 1, "at least one"),
    "an unknown zone": ("timezone: America/Chicgo", 1, 'Did you mean "America/Chicago"'),
    "a repeated id": ("sources:\n  - id: B1\n  - id: b1", 3, "used twice"),
    "an unknown device": (FILTER + "sources: [{id: B1, controls: [F2]}]", 2, "Use one of: F1"),
    "a device listed twice": (FILTER + "sources: [{id: B1, controls: [F1, F1]}]", 2, "List it once"),
    "an efficiency without %": ("devices: [{id: F1, type: cyclone, efficiency: {PM10: 0.9}}]", 1, "like 95 %"),
    "an efficiency over 100 %": ("devices: [{id: F1, type: cyclone, efficiency: {PM10: 110 %}}]", 1, "0 to 100"),
    "a comma in a number": (FILTER + "monitors: [{id: T, device: F1, parameter: t, min: 1,500}]", 2, "Drop the comma"),
    "a range upside down": (FILTER + "monitors: [{id: T, device: F1, parameter: t, min: 6, max: 2}]", 2, "Swap them"),
    "an unknown source": (BOILER + f"factors:\n  - {FACTOR.replace('B1', 'B2')}", 3, "Use one of: B1"),
    "an unknown unit": (BOILER + f"factors:\n  - {FACTOR.replace('MMcf', 'MMcff')}", 3, 'Did you mean "MMcf"'),
    "a factor that is no rate": (BOILER + f"factors:\n  - {FACTOR.replace('/MMcf', '')}", 3, "like 1.8 lb/ton"),
    "two factors at once": (BOILER + f"factors:\n  - {FACTOR}\n  - {FACTOR}", 4, "dates overlap"),
    "an item spelled two ways": (BOILER + f"materials: [{{id: Gas}}]\nfactors: [{FACTOR}]", 3, "Spell both alike"),
    "a limit in gallons": (f"limits:\n  - {LIMIT.replace('ton', 'gal')}", 2, "a unit like ton"),
    "a limit without a unit": (f"limits:\n  - {LIMIT.replace(' ton', '')}", 2, "a unit like ton"),
    "a limit on an unknown result": (f"limits:\n  - {LIMIT.replace('NOx', 'smoke')}", 2, 'no result "smoke"'),
    "a limit by the week": (f"limits:\n  - {LIMIT.replace('month', 'week')}", 2, "like 12-month"),
    "a misspelled HAP": ("materials: [{id: m, content: {tolune: 5 %}}]", 1, 'Did you mean "toluene"'),
    "a mistyped CAS number": ("materials: [{id: m, content: {108-88-4: 5 %}}]", 1, "wrong check digit"),
    "more content than weight": ("materials: [{id: m, density: 7 lb/gal, content: {VOC: 9 lb/gal}}]", 1, "weighs"),
    "an unknown choice": ("settings: [{name: stamps, value: middle}]", 1, "start, end"),
    "a day that starts at no time": ("settings: [{name: day_starts, value: 6am}]", 1, "like 06:00"),
    "a recorded month carried in": ("carried_in: [{result: NOx, month: 2025-01, value: 1 ton}]", 1, "records_from"),
    "a dryer taken off the RTO": (GEORGIA + FILTER + "sources: [{id: DRY5, controls: [F1]}]", 3, "Keep RTO"),
    "the RTO as another type": (GEORGIA + "devices: [{id: RTO, type: other}]", 2, "thermal_oxidizer"),
    "a longer average": (GEORGIA + f"monitors: [{{{THERMOMETER}, average: 24 hr}}]", 2, "3-hour average"),
    "an efficiency as a fraction": (GEORGIA + "factors: [{name: DRE, value: 0.95, basis: test}]", 2, "a unit like %"),
    "a controlled factor in the equation": (
        GEORGIA + "factors: [{name: EF_VOC_DR, value: 1 lb/ton, basis: test, controlled: true}]",
        2,
        "remove this key",
    ),
    "a published factor over the permit's": (
        GEORGIA + "factors: [{name: EF_VOC_BLR, value: 1 lb/MMcf, basis: published}]",
        2,
        "5.5 lb/MMcf",
    ),
}


@pytest.mark.parametrize(("setup", "row", "words"), MISTAKES.values(), ids=MISTAKES)
def test_a_mistake_in_the_setup(refused, setup, row, words):
    problem = refused(setup)
    assert (problem.file, problem.row) == ("facility.yaml", row)
    assert words in str(problem)


@pytest.mark.parametrize(
    ("row", "field", "words"),
    [
        ("2025-01,B2,gas,1,MMcf", "source", "add it to the set-up"),
        ("2025-01,B1,gas,1,MMBtu", "unit", "a density or a heating value"),
        ("2025-01,B1,gas,-1,MMcf", "amount", "zero or more"),
    ],
)
def test_a_quantity_that_does_not_fit_the_setup(refused, row, field, words):
    problem = refused(BOILER + f"factors: [{FACTOR}]", quantities=f"2025-01,B1,gas,1,MMcf\n{row}")
    assert (problem.file, problem.row, problem.field) == ("quantities.csv", 3, field)
    assert words in problem.remedy


def test_values_are_read_as_written(judge):
    found = judge(
        """
        sources: [{id: NO}]
        factors: [{source: NO, item: gas, pollutant: NOx, value: 4E-6 ton/cf, basis: published}]
        limits: [{condition: 7.10, result: nox, window: month, at_most: 5 ton}]
        """,
        quantities="2025-01,NO,gas,1,MMcf",
    )
    assert found.value("NOx", source="NO") == "4"
    assert found.result("NOx").limits[0].condition == "7.10"
