"""Every row of Table 2 in Wisconsin's permit, typed from its text, and the ranges of E.7."""

from datetime import datetime, timedelta

import pytest

# By the permit's names for the devices. These need all of their parameters, every 8 hours of operation and daily.
EACH_SHIFT = {
    "Centrifugal collector (cyclone)": ["pressure drop"],
    "Multiple cyclone w/out flyash reinjection": ["pressure drop"],
    "Multiple cyclone with flyash reinjection": ["pressure drop"],
    "Wet cyclone separator": ["pressure drop", "water flow rate"],
    "Wall filter": ["pressure drop"],
    "Fabric filter": ["pressure drop"],
    "Spray towers": ["pressure drop", "water flow rate"],
    "Venturi scrubber": ["pressure drop", "scrubber liquor flow rate"],
    "Condensation scrubber (packed bed)": ["pressure drop", "scrubber liquor flow rate"],
    "Impingement plate scrubber": ["pressure drop", "scrubber liquor flow rate"],
    "Electrostatic precipitator": [
        "primary voltage",
        "secondary voltage",
        "primary current",
        "secondary current",
        "sparking rate",
    ],
    "Bio-filter": ["bed temperature", "moisture content"],
    "Carbon adsorption": ["pressure drop", "VOC concentration at outlet"],
}
BY_THE_CLOCK = [
    ("Thermal oxidizer", "temperature in the combustion chamber", 15),
    ("Catalytic oxidizer", "temperature in the inlet to the catalytic bed", 15),
    ("Condenser", "condenser outlet gas temperature", 15),
    ("Flaring or direct combustor", "presence of flame", 1),
]
CONDITION, LEAK = "condition of filter", "output of bag leak detection system"
DAY, START = "01-06 00:00 to 01-07 00:00", datetime(2025, 1, 6, 6)
BOTH_SHIFTS = [60, 540]
MET, MISSING = ["met"] * 3, ["missing"] * 3


@pytest.fixture
def plant(judge):
    """It runs from 06:00 to 22:00. Each parameter comes with the minutes after 06:00 at which it was read."""

    def run(device, read, more="test_months: 12", ranges=("min: 1, basis: manufacturer",), value=2):
        monitors = ", ".join(
            f"{{id: M{n}, device: D, parameter: {parameter}, {keys}}}"
            for n, parameter in enumerate(read)
            for keys in ranges
        )
        rows = [
            f"{START + timedelta(minutes=minute)}," + ",".join(f"{value}" * (minute in own) for own in read.values())
            for minute in sorted({minute for own in read.values() for minute in own})
        ]
        setup = f"""
            permits: [{{id: wi-rcp-g01, from: 2025-01-01}}]
            sources: [{{id: P1, controls: [D]}}]
            devices: [{{id: D, type: "{device}", {more}}}]
            monitors: [{monitors}]
            """
        log = "\n".join(["time," + ",".join(f"M{n}" for n in range(len(read))), *rows]) if rows else None
        return judge(setup, periods="P1,running,2025-01-06 06:00,2025-01-06 22:00", readings=log)

    return run


def condition(found, name):
    return next(c for c in found.findings.conditions if c.condition == name)


def statuses(found):
    return [condition(found, name).status for name in ("E.6", "E.7", "E.8")]


def gaps(found):
    return [(d.condition, d.subject) for d in found.findings.deviations if d.kind == "gap"]


@pytest.mark.parametrize(("device", "parameters"), EACH_SHIFT.items())
def test_each_parameter_is_needed_in_each_8_hours(plant, device, parameters):
    in_full = dict.fromkeys(parameters, BOTH_SHIFTS)
    assert statuses(plant(device, in_full)) == MET
    for n, parameter in enumerate(parameters):
        once = plant(device, in_full | {parameter: [60]})
        assert (gaps(once), once.deviations("gap")) == ([("E.8", f"M{n}")], [DAY])
        assert statuses(plant(device, {p: BOTH_SHIFTS for p in parameters if p != parameter})) == MISSING


@pytest.mark.parametrize(("device", "parameter", "minutes"), BY_THE_CLOCK)
def test_a_parameter_that_is_read_by_the_clock(plant, device, parameter, minutes):
    times = list(range(0, 960, minutes))
    assert statuses(plant(device, {parameter: times})) == MET
    found = plant(device, {parameter: [time for time in times if not 60 < time < 90]})
    assert found.deviations("gap") == ["01-06 07:00 to 01-06 07:30"]
    assert gaps(plant(device, {parameter: times[:: 2 if minutes > 1 else 3]})) == [("E.8", "M0")]
    assert statuses(plant(device, {})) == MISSING


def test_a_catalytic_oxidizer_needs_its_catalyst_tested_too(plant):
    found = plant("Catalytic oxidizer", {"inlet temperature": range(0, 960, 15)}, more="")
    assert statuses(found) == MISSING
    assert "catalyst_reactivity" in found.cautions


@pytest.mark.parametrize(
    ("device", "read", "missed"),
    [
        ("Wall filter", {CONDITION: [-30]}, []),
        ("Wall filter", {CONDITION: [30]}, ["M0"]),
        ("Wall filter", {"pressure drop": [60], CONDITION: [-30]}, []),
        ("Wall filter", {"pressure drop": BOTH_SHIFTS, CONDITION: []}, []),
        ("Wall filter", {"pressure drop": [60], CONDITION: [30]}, ["M0"]),
        ("Fabric filter", {LEAK: [600]}, []),
        ("Fabric filter", {LEAK: [-30]}, ["M0"]),
        ("Fabric filter", {"pressure drop": [60], LEAK: [600]}, []),
        ("Fabric filter", {"pressure drop": BOTH_SHIFTS, LEAK: []}, []),
        ("Fabric filter", {"pressure drop": [60], LEAK: []}, ["M0"]),
    ],
)
def test_either_parameter_serves_where_the_table_says_or(plant, device, read, missed):
    found = plant(device, read)
    assert gaps(found) == [("E.8", name) for name in missed]
    assert statuses(found) == (["missing", "missing", "deviation"] if missed else MET)


def test_the_other_parameter_does_not_serve_for_a_condition_of_the_facilitys_own(plant):
    own = ["min: 1, every: 8 operating hours, condition: Ib.3"]
    assert gaps(plant("Fabric filter", {"pressure drop": [], LEAK: BOTH_SHIFTS}, ranges=own)) == [("Ib.3", "M0")]


def test_a_gap_by_the_clock_does_not_hide_the_unread_days_after_it(judge):
    setup = """
        permits: [{id: wi-rcp-g01, from: 2025-01-01}]
        sources: [{id: P1, controls: [D]}]
        devices: [{id: D, type: cyclone}]
        monitors: [{id: DP, device: D, parameter: pressure_drop, min: 1, every: 1 hr}]
        """
    ends = {6: "09:00", 7: "06:50", 8: "06:50"}
    runs = "\n".join(f"P1,running,2025-01-0{day} 06:00,2025-01-0{day} {end}" for day, end in ends.items())
    assert judge(setup, periods=runs).deviations("gap") == ["01-06 06:00 to 01-06 09:00", "01-07 00:00 to 01-09 00:00"]


@pytest.mark.parametrize(
    ("device", "read"),
    [
        ("Wall filter", [LEAK]),
        ("Fabric filter", [CONDITION]),
        ("Centrifugal collector (cyclone)", ["differential temperature"]),
        ("Carbon adsorption", ["pressure drop", "inlet VOC concentration"]),
        ("Condenser", ["coolant outlet temperature"]),
        ("Catalytic oxidizer", ["outlet temperature"]),
        ("Thermal oxidizer", ["stack temperature"]),
    ],
)
def test_a_parameter_with_a_similar_name_does_not_serve(plant, device, read):
    assert statuses(plant(device, dict.fromkeys(read, range(0, 960, 15)))) == MISSING


class TestRanges:
    def test_one_without_a_basis_does_not_meet_e_7(self, plant):
        found = plant("cyclone", {"pressure drop": BOTH_SHIFTS}, ranges=["min: 1"])
        assert statuses(found) == ["met", "missing", "met"]
        assert condition(found, "E.7").reasons == ("The set-up does not give the basis of M0's range.",)

    def test_a_reading_is_held_against_the_range_of_its_day_which_names_its_basis(self, plant):
        ranges = [
            "min: 1, basis: good_practice",
            "min: 3, basis: manufacturer, reference: Manual p. 4, from: 2025-01-06",
        ]
        (deviation,) = plant("cyclone", {"pressure drop": BOTH_SHIFTS}, ranges=ranges).findings.deviations
        assert deviation.found_by.endswith("based on the manufacturer's recommendation (Manual p. 4).")
        later = plant("cyclone", {"pressure drop": BOTH_SHIFTS}, ranges=[r.replace("01-06", "01-07") for r in ranges])
        assert statuses(later) == MET
        assert (
            "M0's range is based on safety and good air pollution control practice." in condition(later, "E.7").reasons
        )
