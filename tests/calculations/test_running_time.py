"""Running time from schedules and signals. The gauge is never read, so its gaps are the running time."""

from datetime import timedelta

import pytest

from calculations.errors import InputError
from calculations.weekly import parse_shift

LINE = """
sources: [{id: L1, controls: [OX]}]
devices: [{id: OX, type: thermal_oxidizer, efficiency: 90 %}]
monitors: [{id: TT, device: OX, parameter: temperature, min: 1500, every: 1 min}]
factors: [{source: L1, item: paint, pollutant: VOC, value: 1 lb/gal, basis: published}]
"""
PAINT = "2025-01,L1,paint,2000,gal"
SHIFT = "L1,running,2025-01-06 06:00,2025-01-06 10:00"


@pytest.fixture
def line(judge):
    """January 6 is a Monday."""

    def run(setup, first="2025-01-06", as_of="2025-01-08", **more):
        return judge(f"{LINE}permits: [{{id: general, from: {first}}}]\n{setup}", as_of=as_of, **more)

    return run


def schedules(*entries):
    return "schedules: [" + ", ".join(f"{{id: Shift, sources: L1, {entry}}}" for entry in entries) + "]\n"


def status(found, condition):
    (one,) = (c for c in found.findings.conditions if c.condition == condition)
    return one.status, " ".join(one.reasons)


@pytest.mark.parametrize(
    ("text", "days", "start", "end"),
    [
        ("Mon-Fri 06:00-14:30", [0, 1, 2, 3, 4], 6, 14.5),
        ("Monday to Wednesday: 6 am to 2:30 PM", [0, 1, 2], 6, 14.5),
        ("Sat, Sun 22:00 – 06:00", [5, 6], 22, 30),
        ("Fri-Mon 12 am-12 pm", [0, 4, 5, 6], 0, 12),
        ("Tues and Thursdays 16:00-24:00", [1, 3], 16, 24),
        ("weekends all day", [5, 6], 0, 24),
        ("daily 06:00-06:00", [0, 1, 2, 3, 4, 5, 6], 6, 30),
    ],
)
def test_hours_as_people_write_them(text, days, start, end):
    shift = parse_shift(text)
    assert (sorted(shift.weekdays), shift.start, shift.end) == (days, timedelta(hours=start), timedelta(hours=end))


@pytest.mark.parametrize(
    "text",
    ["06:00-14:00", "Mon", "Mon 9-5", "Mon 2:00-10:00 pm", "S 06:00-14:00", "Mon 06:00-25:00", "Mon 24:00-06:00", ""],
)
def test_hours_that_could_be_misread_are_refused(text):
    with pytest.raises(InputError):
        parse_shift(text)


class TestSchedules:
    def test_a_source_runs_in_its_weekly_hours(self, line):
        found = line(schedules("hours: [Mon-Tue 06:00-14:00, Sat 22:00-02:00]"), as_of="2025-01-13 07:00")
        assert found.deviations("gap") == [
            "01-06 06:00 to 01-06 14:00",
            "01-07 06:00 to 01-07 14:00",
            "01-11 22:00 to 01-12 02:00",
            "01-13 06:00 to 01-13 07:00",
        ]

    @pytest.mark.parametrize(
        ("hours", "saturday", "length"),
        [
            ("Sat 22:00-06:00", "2025-03-08", 7),
            ("Sat 22:00-06:00", "2025-11-01", 9),
            ("Sun 02:30-03:30", "2025-03-08", 0.5),
            ("Sun 01:30-02:30", "2025-11-01", 2),
            ("Sun all day", "2025-11-01", 25),
        ],
    )
    def test_hours_follow_the_wall_clock_when_it_changes(self, line, hours, saturday, length):
        found = line(schedules(f"hours: {hours}"), saturday, f"{saturday[:8]}{int(saturday[8:]) + 3:02}")
        assert [d.end - d.start for d in found.findings.deviations] == [timedelta(hours=length)]

    def test_outside_its_dates_the_source_runs_always_even_with_overtime_inside_them(self, line):
        found = line(
            schedules("hours: daily 06:00-14:00, from: 2025-01-07, to: 2025-01-07"),
            periods="L1,running,2025-01-07 16:00,2025-01-07 18:00",
            as_of="2025-01-09",
        )
        assert found.deviations("gap") == [
            "01-06 00:00 to 01-07 00:00",
            "01-07 06:00 to 01-07 14:00",
            "01-07 16:00 to 01-07 18:00",
            "01-08 00:00 to 01-09 00:00",
        ]
        assert "no running period on record for 48 hr outside the dates" in found.cautions
        assert status(found, "Use of controls")[0] == "missing"

    def test_periods_before_it_say_nothing_of_the_time_after_it(self, line):
        setup = schedules("hours: Sun all day, from: 2025-01-07, to: 2025-01-07")
        found = line(setup, periods=SHIFT, as_of="2025-01-09")
        assert found.deviations("gap") == ["01-06 06:00 to 01-06 10:00", "01-08 00:00 to 01-09 00:00"]

    def test_a_night_shift_keeps_the_version_of_the_day_on_which_it_began(self, line):
        found = line(schedules("hours: Mon-Fri 22:00-06:00", "hours: Mon-Fri 20:00-08:00, from: 2025-01-07"))
        assert found.deviations("gap") == ["01-06 22:00 to 01-07 06:00", "01-07 20:00 to 01-08 00:00"]

    def test_its_first_morning_is_the_end_of_a_night_shift(self, line):
        found = line(schedules("hours: Mon 22:00-06:00, from: 2025-01-07"))
        assert found.deviations("gap") == ["01-06 00:00 to 01-07 06:00"]

    def test_a_holiday_overrides_it(self, line):
        found = line(schedules("hours: daily 06:00-14:00"), periods="L1,stopped,2025-01-06 00:00,2025-01-07 00:00")
        assert found.deviations("gap") == ["01-07 06:00 to 01-07 14:00"]
        assert status(found, "Use of controls")[0] == "met"

    def test_a_stop_that_nobody_ended_is_pointed_out(self, line):
        found = line(schedules("hours: daily all day"), periods="L1,stopped,2025-01-06 00:00,", as_of="2025-01-20")
        assert "L1 has been stopped since 2025-01-06" in found.cautions

    def test_weekly_stops_come_off_a_source_that_runs_always(self, line):
        found = line(schedules("state: stopped, hours: Mon all day"))
        assert found.deviations("gap") == ["01-07 00:00 to 01-08 00:00"]

    def test_a_weekly_bypass_counts_while_the_source_runs(self, line):
        found = line(schedules("state: bypass, hours: daily 09:00-11:00"), periods=SHIFT)
        (bypass,) = (d for d in found.findings.deviations if d.kind == "bypass")
        assert (found.deviations("bypass"), bypass.found_by) == (
            ["01-06 09:00 to 01-06 10:00"],
            "The facility's schedule Shift.",
        )
        assert "open to its bypass for 3 hr outside its running time" in found.cautions

    def test_a_retired_source_keeps_no_hours(self, judge):
        setup = LINE.replace("[OX]}", "[OX], to: 2025-01-01}") + schedules("hours: daily 06:00-14:00")
        assert judge(setup).deviations("gap") == ["01-01 06:00 to 01-01 14:00"]

    def test_the_trace_says_where_running_time_came_from(self, line):
        periods = "L1,running,2025-01-07 06:00,2025-01-07 14:00\nL1,bypass,2025-01-07 06:00,2025-01-07 10:00"
        found = line(schedules("hours: Mon 06:00-14:00"), as_of="2025-02-01", periods=periods, quantities=PAINT)
        # Four Mondays and the overtime are 40 hours, of which 36 earn 90 %.
        assert found.value("VOC") == "0.19"
        assert "32 hr  [by the schedule Shift]" in found.trace("VOC")
        assert "8 hr  [by recorded periods]" in found.trace("VOC")


class TestSignals:
    @pytest.fixture
    def signal(self, line, logged):
        """Hourly values from Monday's midnight, judged until the last one's hour ends."""

        def run(values, keys="", setup="", as_of=None, **more):
            setup += f"signals: [{{id: M1, sources: L1, every: 1 hr, {keys}}}]\n"
            readings = logged("M1", "2025-01-06 00:00", 60, values)
            return line(setup, as_of=as_of or f"2025-01-06 {len(values):02}:00", readings=readings, **more)

        return run

    @pytest.mark.parametrize(
        ("keys", "values"),
        [
            ("", [0, 1, 1, 0]),
            ("", ["OFF", "ON", "ON", "OFF"]),
            ("above: 5, unit: A", [5, 5.1, 40, 0.2]),
            ("below: -1", [0, -2, -3, -1]),
            ("above: 1, below: 3", [1, 2, 2, 3]),
            ("state: stopped", [1, 0, 0, 1]),
        ],
    )
    def test_a_source_runs_while_its_signal_says_so(self, signal, keys, values):
        found = signal(values, keys)
        assert found.deviations("gap") == ["01-06 01:00 to 01-06 03:00"]
        assert status(found, "Use of controls")[0] == "met"

    @pytest.mark.parametrize("nothing", [None, -9999, "Bad"])
    def test_silence_is_never_stopped(self, signal, nothing):
        found = signal([nothing, 0, nothing, nothing, 0, nothing], setup=schedules("hours: Sun all day"))
        assert found.deviations("gap") == [f"01-06 0{a}:00 to 01-06 0{b}:00" for a, b in ((0, 1), (2, 4), (5, 6))]
        assert "The signal M1 is silent for 4 hr, in which L1 is taken to run" in found.cautions
        assert status(found, "Use of controls")[0] == "missing"

    def test_a_signal_without_any_reading_is_silent(self, line):
        found = line("signals: [{id: M1, sources: L1}]", periods=SHIFT)
        assert found.deviations("gap") == ["01-06 00:00 to 01-08 00:00"]

    def test_an_excursion_is_found_while_it_is_silent(self, line):
        log = "time,M1,TT\n2025-01-06 00:00,0,70\n2025-01-06 01:00,,900\n2025-01-06 02:00,0,70\n"
        found = line("signals: [{id: M1, sources: L1}]", as_of="2025-01-06 02:15", readings=log)
        assert found.deviations("range") == ["01-06 01:00 to 01-06 02:00"]

    def test_an_invalid_span_is_silence(self, signal):
        found = signal([0, 0, 0], invalid="M1,2025-01-06 00:30,2025-01-06 02:00,Loose wire")
        assert found.deviations("gap") == ["01-06 00:30 to 01-06 02:00"]

    @pytest.mark.parametrize(
        ("state", "first", "kind", "spans"),
        [
            ("running", 0, "gap", ["01-06 07:55 to 01-07 16:00"]),
            ("bypass", 0, "bypass", []),
            ("bypass", 1, "bypass", ["01-06 00:00 to 01-06 07:55", "01-06 08:05 to 01-07 16:00"]),
        ],
    )
    def test_an_invalid_change_of_state_does_not_leave_the_source_stopped(self, line, state, first, kind, spans):
        found = line(
            f"signals: [{{id: M1, sources: L1, every: 72 hr, state: {state}}}]",
            readings=f"time,M1\n2025-01-06 00:00,{first}\n2025-01-06 08:00,{1 - first}\n2025-01-07 16:00,0\n",
            invalid="M1,2025-01-06 07:55,2025-01-06 08:05,Restart of the PLC",
        )
        assert found.deviations(kind) == spans
        assert f"M1 is silent for {'0.1667' if first else '32.08'} hr" in found.cautions

    def test_a_recorded_stop_settles_silence_but_does_not_outrank_a_reading(self, signal):
        found = signal([None, None, 1, 0], periods="L1,stopped,2025-01-06 00:00,")
        assert found.deviations("gap") == ["01-06 02:00 to 01-06 03:00"]
        assert "recorded as stopped for 1 hr in which a signal shows it running" in found.cautions

    def test_a_recorded_run_outranks_off(self, signal):
        found = signal([0, 0, 0], periods="L1,running,2025-01-06 01:00,2025-01-06 02:00")
        assert found.deviations("gap") == ["01-06 01:00 to 01-06 02:00"]

    def test_it_takes_the_place_of_a_schedule(self, signal):
        assert signal([0, 0], setup=schedules("hours: daily all day")).deviations("gap") == []

    def test_before_its_first_day_the_source_runs_always(self, signal):
        assert signal([0, 0], "from: 2025-01-07").deviations("gap") == ["01-06 00:00 to 01-06 02:00"]

    def test_one_of_two_is_enough_to_run_and_both_are_needed_to_stop(self, line):
        log = "time,M1,M2\n2025-01-06 00:00,0,0\n2025-01-06 00:15,0,1\n2025-01-06 00:30,0,\n2025-01-06 00:45,0,0\n"
        setup = "signals: [{id: M1, sources: L1}, {id: M2, sources: L1}]"
        assert line(setup, as_of="2025-01-06 01:00", readings=log).deviations("gap") == ["01-06 00:15 to 01-06 00:45"]

    def test_a_new_threshold_holds_from_its_day(self, line, logged):
        versions = ("above: 5", "above: 2, from: 2025-01-07")
        setup = "signals: [" + ", ".join(f"{{id: M1, sources: L1, every: 1 hr, {v}}}" for v in versions) + "]"
        found = line(setup, readings=logged("M1", "2025-01-06 00:00", 60, [3] * 48))
        assert found.deviations("gap") == ["01-07 00:00 to 01-08 00:00"]

    def test_stamps_that_end_their_interval_move_it_like_a_monitor(self, signal):
        found = signal([0, 0, 1, 0], setup="settings: [{name: stamps, value: end}]\n", as_of="2025-01-06 03:00")
        assert found.deviations("gap") == ["01-06 01:00 to 01-06 02:00"]

    def test_a_bypass_lasts_until_a_reading_ends_it(self, signal):
        found = signal([1, 0, 0, 0, 0, 0, 0, 1, None, 0], "state: bypass", periods=SHIFT)
        assert found.deviations("bypass") == ["01-06 07:00 to 01-06 09:00"]

    def test_a_silent_bypass_signal_does_not_show_that_controls_were_used(self, signal):
        assert status(signal([0] * 10, "state: bypass", periods=SHIFT), "Use of controls")[0] == "met"
        standing, why = status(signal([*[0] * 8, None, 0], "state: bypass", periods=SHIFT), "Use of controls")
        assert (standing, "M1 is silent for 1 hr" in why) == ("missing", True)

    def test_silence_that_thins_out_a_bypass_is_flagged_beside_the_total(self, signal):
        bypass = "L1,bypass,2025-01-06 00:00,2025-01-06 01:00"
        found = signal([1], as_of="2025-02-01", periods=bypass, quantities=PAINT)
        assert found.result("VOC").cautions[0].endswith("silent in January 2025. The figure may be too low.")


@pytest.mark.parametrize(
    ("setup", "words"),
    [
        ("signals: [{id: tt, sources: L1}]", "already read as TT"),
        ("signals: [{id: M1, column: TT, sources: L1}]", "already read as TT"),
        ("signals: [{id: M1, sources: L2}]", "no source"),
        ("signals: [{id: M1, sources: L1, unit: A}]", "needs a threshold"),
        ("signals: [{id: M1, sources: L1, above: 5, below: 2}]", "No value is above"),
        ("signals: [{id: M1, sources: L1, every: daily}]", "not a length of time"),
        (schedules("hours: Mon all day", "hours: Tue all day"), "overlap"),
        (schedules("hours: []"), "empty"),
    ],
)
def test_a_set_up_that_cannot_tell_running_time_is_refused(refused, setup, words):
    assert words in refused(LINE + setup).message
