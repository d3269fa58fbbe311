"""Monitor limits as permits write them. Each figure is worked out by hand."""

import random
from datetime import UTC, datetime, timedelta
from statistics import fmean

import polars as pl
import pytest

from calculations import series
from calculations.averages import Averaging
from calculations.clock import Clock
from calculations.records import SERIES_SCHEMA
from calculations.schedules import parse_average
from calculations.spans import Span, Spans

TWO_HOURS = "K1,running,2025-01-06 08:00,2025-01-06 10:00"
OPACITY = "id: OP, device: K1, parameter: opacity, unit: '%', max: 20, every: 1 min, condition: '3.1'"
ALLOWED = "average: 6 min, allowance: 1 per hour, allowance_up_to: 27"


def kiln(*monitors, more=""):
    return f"sources: [{{id: K1}}]\nmonitors: [{', '.join(f'{{{monitor}}}' for monitor in monitors)}]\n{more}"


def status(found, condition="3.1"):
    (one,) = (one for one in found.findings.conditions if one.condition == condition)
    return one


def blocks(**values):
    """Two hours of minutes at 10, but for the 6-minute blocks given like b3=25."""
    return [values.get(f"b{minute // 6}", 10) for minute in range(120)]


@pytest.fixture
def opacity(judge, logged):
    def run(keys, values, periods=TWO_HOURS, more="", **others):
        readings = logged("OP", "2025-01-06 08:00", 1, values)
        return judge(kiln(f"{OPACITY}, {keys}", more=more), periods=periods, readings=readings, **others)

    return run


def test_minute_blocks_follow_the_clock_and_rolling_minutes_do_not(opacity):
    # 08:04 to 08:07 are 28. Each block has two of them and averages 16; six minutes with all four average 22.
    values = [28 if 4 <= minute < 8 else 10 for minute in range(120)]
    found = opacity("average: 6 min, averaging: block", values)
    assert (found.deviations("range"), status(found).status) == ([], "met")
    found = opacity("average: 6 min, averaging: rolling", values, more="settings: [{name: averaging, value: block}]")
    assert found.deviations("range") == ["01-06 08:07 to 01-06 08:10"]
    assert "6-minute rolling average of OP (opacity of K1) was above the maximum of 20 %, reaching 22.0 %" in (
        found.findings.deviations[0].description
    )


def test_blocks_without_a_reading_are_not_met(judge, logged):
    setup = kiln(OPACITY.replace("1 min", "15 min") + ", average: 6 min, averaging: block")
    found = judge(setup, periods=TWO_HOURS, readings=logged("OP", "2025-01-06 08:00", 15, [10] * 8))
    assert status(found).status == "missing"
    assert "no valid average for 1.2 running hours" in found.cautions


@pytest.mark.parametrize(
    ("values", "expected", "words"),
    [
        ({"b9": 27, "b10": 27}, [], ""),
        ({"b1": 24, "b5": 21}, ["08:30 to 01-06 08:36"], "It was used up by the period from 08:06 (24.0 %)."),
        ({"b1": 27.1, "b5": 21}, ["08:06 to 01-06 08:12"], "1 per hour, up to 27 %. 1 period goes beyond what"),
        ({"b8": 22, "b9": 23, "b10": 24, "b11": 25}, ["08:54 to 01-06 09:00", "09:06 to 01-06 09:12"], "08:48 (22.0"),
    ],
)
def test_one_period_an_hour_may_reach_27(opacity, values, expected, words):
    found = opacity(ALLOWED, blocks(**values))
    assert found.deviations("range") == [f"01-06 {span}" for span in expected]
    assert words in " ".join(deviation.description for deviation in found.findings.deviations)
    assert status(found).status == ("deviation" if expected else "met")


def test_an_allowance_for_the_day(opacity):
    found = opacity("average: 6 min, allowance: 2 per day", blocks(b0=90, b12=30, b19=21))
    assert found.deviations("range") == ["01-06 09:54 to 01-06 10:00"]


def test_a_startup_counts_as_running_and_is_left_out_of_the_average(opacity):
    periods = "K1,startup,2025-01-06 08:00,2025-01-06 08:09\nK1,running,2025-01-06 08:09,2025-01-06 10:00"
    values = [80] * 9 + [10] * 111
    keys = "average: 6 min, averaging: block, excluding: "
    assert opacity(keys + "shutdown", values, periods).deviations("range") == ["01-06 08:00 to 01-06 08:12"]
    found = opacity(keys + "[startup]", values, periods)
    assert status(found).status == "met"
    assert "OP is not held to its range for 0.15 hr of startup." in status(found).reasons
    assert opacity(keys + "[startup]", [None] * 9 + [10] * 111, periods).deviations("gap")


@pytest.mark.parametrize(
    ("period", "expected", "caution"),
    [
        ("2025-01-06 08:00,2025-01-06 08:30", "met", "not judged for 0.5 of 2 running hours"),
        ("2025-01-06 08:00,2025-01-06 09:30", "missing", "not judged for 1.5 of 2 running hours"),
        ("2025-01-06 09:55,", "missing", "malfunction of K1 from 2025-01-06 09:55 CST has no end"),
    ],
)
def test_much_excluded_time_is_never_a_silent_pass(opacity, period, expected, caution):
    periods = f"{TWO_HOURS}\nK1,malfunction,{period}"
    found = opacity("excluding: [malfunction]", [10] * 120, periods, as_of="2025-01-06 10:00")
    assert status(found).status == expected
    assert caution in found.cautions


def test_a_daily_reading_taken_in_the_startup_shows_nothing(judge):
    setup = kiln(OPACITY.replace("1 min", "daily") + ", excluding: startup")
    periods = f"{TWO_HOURS}\nK1,startup,2025-01-06 08:00,2025-01-06 08:10"
    found = judge(setup, periods=periods, readings="time,OP\n2025-01-06 08:05,60\n")
    assert status(found).reasons == ("OP was read only in excluded time on 2025-01-06, so the rest is not judged.",)


@pytest.mark.parametrize("counted", ["clock", "operating"])
def test_without_any_reading_every_kind_of_limit_has_a_gap(judge, counted):
    kinds = [f"average: {time}, averaging: {kind}" for time in ("6 min", "2 days") for kind in ("block", "rolling")]
    kinds += [ALLOWED, "formula: OP0 / OP1"]
    monitors = (f"{OPACITY.replace('OP', f'OP{n}')}, {kind}" for n, kind in enumerate(kinds))
    found = judge(kiln(*monitors, more=f"settings: [{{name: averaging_hours, value: {counted}}}]"), periods=TWO_HOURS)
    assert found.deviations("gap") == ["01-06 08:00 to 01-06 10:00"] * len(kinds)


def test_a_signal_shows_a_startup_and_says_nothing_of_running(judge):
    signal = "signals: [{id: SU, sources: K1, state: startup, every: 1 hr}]"
    setup = kiln(OPACITY.replace("1 min", "1 hr") + ", excluding: startup", more=signal)
    readings = "time,OP,SU\n2025-01-06 08:00,50,1\n2025-01-06 08:10,10,0\n2025-01-06 09:00,50,0\n"
    assert judge(setup, periods=TWO_HOURS, readings=readings).deviations("range") == ["01-06 09:00 to 01-06 10:00"]


OXIDIZER = """
    sources: [{id: A, controls: [OX]}, {id: B, controls: [OX]}]
    devices: [{id: OX, type: thermal_oxidizer, efficiency: {VOC: 90 %}}]
    monitors: [{id: TT, device: OX, parameter: temperature, min: 1500, every: 1 hr, excluding: startup}]
    factors: [{source: A, item: ink, pollutant: VOC, value: 1 lb/lb, basis: published}]
    """


def test_a_cold_oxidizer_earns_nothing_in_a_startup_and_is_judged_for_another_source(judge, logged):
    periods = "A,startup,2025-01-06 08:00,2025-01-06 09:00\nA,running,2025-01-06 09:00,2025-01-06 10:00\n"
    given = {"readings": logged("TT", "2025-01-06 08:00", 60, [900, 1600]), "quantities": "2025-01,A,ink,1,ton"}
    found = judge(OXIDIZER, periods=periods + "B,running,2025-01-06 09:00,2025-01-06 10:00", **given)
    assert (found.deviations("range"), found.value("VOC", source="A")) == ([], "0.55")
    given["readings"] = logged("TT", "2025-01-06 08:00", 30, [900, 900, 1600])
    found = judge(OXIDIZER, periods=periods + "B,running,2025-01-06 08:30,2025-01-06 10:00", **given)
    assert found.deviations("range") == ["01-06 08:30 to 01-06 09:00"]


NOX = "id: NOX, device: K1, parameter: nox, max: 100, every: 1 hr"
# January 6 has two hours of 130, the 7th none, and the 9th six hours of 80.
TWO_DAYS = "K1,running,2025-01-06 08:00,2025-01-06 10:00\nK1,running,2025-01-09 08:00,2025-01-09 14:00"
OPERATING = "settings: [{name: averaging_hours, value: operating}]"


@pytest.mark.parametrize(
    ("keys", "more", "limit", "expected"),
    [
        ("average: 1 day", "", 100, ["01-06 00:00 to 01-07 00:00"]),
        ("average: 2 days", "", 90, ["01-06 00:00 to 01-07 00:00"]),
        # (2 × 130 + 6 × 80) / 8 is 92.5.
        ("average: 2 days", OPERATING, 92.4, ["01-06 00:00 to 01-07 00:00", "01-09 00:00 to 01-10 00:00"]),
        ("average: 30 days", "", 92.5, ["01-06 00:00 to 01-07 00:00"]),
        ("average: 10 days, averaging: block", "", 92.4, ["01-01 00:00 to 01-11 00:00"]),
        ("average: 2 days, averaging: block", OPERATING, 92.4, ["01-06 00:00 to 01-10 00:00"]),
    ],
)
def test_days_average_their_valid_hours(judge, logged, keys, more, limit, expected):
    readings = logged("NOX", "2025-01-06 08:00", 60, [130] * 2 + [500] * 70 + [80] * 6)
    setup = kiln(f"{NOX.replace('100', str(limit))}, {keys}", more=more)
    assert judge(setup, periods=TWO_DAYS, readings=readings).deviations("range") == expected


def test_the_day_on_which_clocks_go_forward_has_23_hours(judge, logged):
    values = [123, 100, None, *[100] * 21, 0]
    given = {"periods": "K1,running,2025-03-09 00:00,2025-03-10 01:00", "as_of": "2025-04-01"}
    found = judge(kiln(f"{NOX}, average: 1 day"), readings=logged("NOX", "2025-03-09 00:00", 60, values), **given)
    assert found.deviations("range") == ["03-09 00:00 to 03-10 00:00"]
    assert "daily average of NOX (nox of K1) was above the maximum of 100, reaching 101.0" in (
        found.findings.deviations[0].description
    )


CO, O2 = "id: CO-1, device: K1, parameter: co, every: 30 min", "id: O2, device: K1, parameter: oxygen"
CORRECTED = "id: CO7, device: K1, parameter: co, max: 100, condition: '3.1', formula: CO_1 * (20.9 - 7) / (20.9 - O2)"


def stack_log(*pairs):
    """The oxygen's logger stamps 7 seconds later."""
    stamps = ("08:00", "08:30", "09:00", "09:30")
    rows = (f"2025-01-06 {at}:00,{co},\n2025-01-06 {at}:07,,{o2}" for at, (co, o2) in zip(stamps, pairs, strict=True))
    return "\n".join(["time,CO-1,O2", *rows]) + "\n"


def test_a_correction_to_7_percent_oxygen(judge):
    # 50 × 13.9 / 6.95 is exactly 100, and 51 makes it 102.
    readings = stack_log((100, 7), (50, 13.95), (51, 13.95), (60, 7))
    found = judge(kiln(CO, O2, CORRECTED), periods=TWO_HOURS, readings=readings)
    assert (found.deviations("range"), found.deviations("gap")) == (["01-06 09:00 to 01-06 09:30"], [])
    assert "reaching 102.0" in found.findings.deviations[0].description
    found = judge(kiln(CO, O2, f"{CORRECTED}, average: 1 hr"), periods=TWO_HOURS, readings=readings)
    assert {one.status for one in found.findings.conditions} == {"met"}
    assert "has no range" not in found.cautions


@pytest.mark.parametrize("oxygen", ["20.9", "21", ""])
def test_a_formula_without_a_result_leaves_a_gap(judge, oxygen):
    readings = stack_log((10, 7), (10, oxygen), (10, 7), (10, 7))
    found = judge(kiln(CO, O2, CORRECTED), periods=TWO_HOURS, readings=readings)
    assert [(d.subject, d.kind) for d in found.findings.deviations] == [("CO7", "gap")]
    assert found.deviations("gap") == ["01-06 08:00 to 01-06 09:00"]


def test_a_second_limit_follows_its_channel_and_its_invalid_spans(judge):
    second = "id: PEAK, device: K1, parameter: co, max: 50, formula: 'max(CO_1, 0) if O2 < 15 else 0'"
    given = {"periods": TWO_HOURS, "readings": stack_log((60, 16), (60, 7), (10, 7), (70, 7))}
    found = judge(kiln(CO, O2, second), invalid="O2,2025-01-06 09:20,2025-01-06 09:40,Calibration", **given)
    assert found.deviations("range") == ["01-06 08:30 to 01-06 09:00"]


PACK = f"""
    id: own-kiln
    title: Kiln permit
    conditions: [{{id: '3.1', title: Opacity, check: computed}}]
    monitors: [{{{OPACITY}, {ALLOWED}}}]
    """
HELD = "permits: [{id: general, from: 2025-01-01}, {id: own-kiln, from: 2025-01-06, to: 2025-01-06}]"
AGAIN = "id: OP, device: K1, parameter: opacity"


def test_a_packs_monitor_holds_while_the_pack_does_and_the_facility_names_its_column(judge, logged):
    periods = "K1,running,2025-01-06 23:00,2025-01-07 01:00"
    readings = logged("Stack COMS", "2025-01-06 23:00", 1, blocks(b2=30, b12=30))
    setup = kiln(f"{AGAIN}, column: Stack COMS, condition: '3.1'", more=HELD)
    found = judge(setup, pack=PACK, periods=periods, readings=readings)
    assert found.deviations("range") == ["01-06 23:12 to 01-06 23:18"]
    assert (found.findings.deviations[0].permit, status(found).permit) == ("own-kiln", "own-kiln")
    assert status(found).status == "deviation"


def test_a_packs_later_version_takes_over_on_its_day_and_the_facility_may_be_stricter(judge, logged):
    pack = f"id: own-kiln\ntitle: Kiln\nmonitors: [{{{OPACITY}}}, {{{OPACITY.replace('20', '30')}, from: 2025-01-07}}]"
    held = "permits: [{id: own-kiln, from: 2025-01-01}]"
    given = {"pack": pack, "readings": logged("OP", "2025-01-06 23:00", 1, [25] * 120)}
    given["periods"] = "K1,running,2025-01-06 23:00,2025-01-07 01:00"
    assert judge(kiln(more=held), **given).deviations("range") == ["01-06 23:00 to 01-07 00:00"]
    stricter = kiln(f"{AGAIN}, max: 24, from: 2025-01-07", more=held)
    assert judge(stricter, **given).deviations("range") == ["01-06 23:00 to 01-07 01:00"]


def test_a_packs_monitor_on_unknown_equipment_is_named(refused):
    assert "The pack's monitor OP: There is no device or source" in refused(HELD, pack=PACK).message


@pytest.mark.parametrize("key", ["max: 21", "every: 5 min", "average: 1 hr", "excluding: startup", "unit: ppm"])
def test_a_facility_cannot_loosen_a_packs_monitor(refused, key):
    assert "cannot loosen it" in refused(kiln(f"{AGAIN}, {key}", more=HELD), pack=PACK).message


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("formula: OP * 2", "worked out from itself"),
        ("formula: CO * 2", '"CO", which is no monitor'),
        ("formula: O2 ** 2", "is not allowed"),
        ("formula: O2, column: X", "not read from a log"),
        ("allowance: 1 per hour", "counts block averages"),
        ("average: 6 min, averaging: rolling, allowance: 1 per hour", "counts block averages"),
        ("average: 6 min, allowance: 10 per hour", "would cover every"),
        ("average: 6 min, allowance: 1 per hour, allowance_up_to: 20", "inside the range"),
        ("averaging: block", "no averaging time"),
        ("average: 1 week", "not an averaging time"),
    ],
)
def test_what_cannot_be_judged_is_refused(refused, keys, words):
    assert words in refused(kiln(O2, f"{OPACITY}, {keys}")).message


def test_nothing_is_uploaded_into_a_formula(judge):
    found = judge(kiln(CO, O2, CORRECTED), periods=TWO_HOURS, readings="time,CO7,O2\n2025-01-06 08:00,500,7\n")
    assert found.deviations("range") == []


def slow_averages(readings, average, block, clock):
    """By the definitions, one average at a time."""
    if average.unit == "minute":
        minutes = {time: time.replace(second=0) for time in readings}
        if block:
            local = {time: clock.local(time) for time in readings}
            starts = {t: minutes[t] - timedelta(minutes=local[t].minute % average.count) for t in readings}
            return {start: fmean(v for t, v in readings.items() if starts[t] == start) for start in starts.values()}
        return {
            last: fmean(v for t, v in readings.items() if last - average.length < minutes[t] <= last)
            for last in minutes.values()
        }
    hours = {}
    for time, value in readings.items():
        hours.setdefault(time - timedelta(minutes=clock.local(time).minute, seconds=time.second), []).append(value)
    days = {hour: clock.day_of(hour) for hour in hours}
    return {
        clock.start_of(last): fmean(fmean(v) for h, v in hours.items() if 0 <= (last - days[h]).days < average.count)
        for last in days.values()
    }


@pytest.mark.parametrize("seed", range(12))
def test_averages_agree_with_plain_python(seed):
    chance = random.Random(seed)
    text, block = [("6 min", True), ("15 min", True), ("6 min", False), ("1 day", True), ("3 days", False)][seed % 5]
    average, clock = parse_average(text), Clock.parse(chance.choice(["America/Chicago", "America/St_Johns"]))
    # Clocks go back in the midst of it.
    length = timedelta(hours=8) if average.unit == "minute" else timedelta(days=8)
    start = datetime(2025, 11, 2, 6, tzinfo=UTC) - length / 2
    moments = [start + timedelta(seconds=n) for n in chance.sample(range(int(length.total_seconds())), 306)]
    edges = sorted(moments[:6])
    running = Spans(map(Span, edges[::2], edges[1::2]))
    readings = {time: chance.uniform(0, 100) for time in sorted(moments[6:])}
    frame = series.while_running(pl.DataFrame(list(readings.items()), SERIES_SCHEMA, orient="row"), running)
    found = Averaging(average, block).of(frame, running, clock, start + 2 * length)
    expected = slow_averages({t: v for t, v in readings.items() if running.holds(t)}, average, block, clock)
    assert expected
    assert dict(found.select("time", "value").iter_rows()) == pytest.approx(expected, rel=1e-12)


def test_a_scaled_correction_for_oxygen_does_not_turn_negative(judge):
    scaled = CORRECTED.replace("* (20.9 - 7) / (20.9 - O2)", "/ ((20.9 - O2) / 13.9)")
    found = judge(kiln(CO, O2, scaled), periods=TWO_HOURS, readings=stack_log((10, 7), (10, 21), (10, 7), (10, 7)))
    assert found.deviations("gap") == ["01-06 08:00 to 01-06 09:00"]


def test_a_limit_is_not_met_before_its_first_average_has_ended(judge):
    monitor = f"{CO}, max: 100, condition: '3.1', average: 30 days, averaging: block"
    readings = "time,CO-1\n" + "".join(f"2025-01-06 {at},500\n" for at in ("08:00", "08:30", "09:00", "09:30"))
    found = judge(kiln(monitor), periods=TWO_HOURS, readings=readings, as_of="2025-01-20")
    (condition,) = found.findings.conditions
    assert (condition.status, condition.reasons) == ("missing", ("No 30-day block average of CO-1 has ended yet.",))
