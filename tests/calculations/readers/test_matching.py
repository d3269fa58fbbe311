import pytest

from calculations.clock import Clock
from calculations.readers.merge import not_yet_held
from calculations.readers.rules import fits, pattern_for


def log_of(header, cells, time="08:00"):
    return f"time,{header}\n2025-01-14 {time},{cells}\n"


def values(batch):
    return {name: series["value"].to_list() for name, series in batch.records.series.items()}


@pytest.mark.parametrize("header", ["TT-1", "tt_1", "TT1", "TT-1 (°F)", "Plant.RTO.TT-1.PV", "Chamber temp TT-1"])
def test_a_column_belongs_to_the_monitor_that_it_names(load, header):
    assert values(load(log_of(header, 1512))) == {"TT-1": [1512]}


def test_a_name_found_inside_a_header_is_said(load):
    assert load(log_of("RTO2 TT-1", 1512)).notes == ['a.csv: "RTO2 TT-1" is read as TT-1.']


def test_near_names_are_kept_apart(load):
    batch = load(log_of("TT-10,TT-1,TT-1 Max,TT-100,bed drop", "1,2,3,4,5"))
    assert values(batch) == {"TT-10": [1], "TT-1": [2], "PDI-2": [5]}
    assert '"TT-1 Max" and "TT-100"' in batch.notes[0]


@pytest.mark.parametrize(
    "header",
    [
        "TT-1 SP",
        "TT-1 (setpoint)",
        '"TT-1, low alarm"',
        "TT-1-2",
        "TT-1A",
        "TT-1_SV",
        "TT-1.OP",
        "TT-1.HiLim",
        "TT-1 StdDev",
        "TT-1 Max",
        "TT-1 (max)",
        "TT-1 Min",
        "TT-1 daily average",
    ],
)
def test_a_set_point_or_another_probe_is_not_the_monitor(load, refused, header):
    assert "No column or tag names one of" in refused(load, log_of(header, 1550))


def test_two_columns_for_one_monitor_are_refused(load, refused):
    assert "all name the monitor TT-1" in refused(load, log_of("TT-1 east,TT-1 west", "1,2"))


@pytest.mark.parametrize(
    "header",
    [
        "TT-1 (°C)",
        "TT-1 [degC]",
        "TT-1 (degrees Celsius)",
        "TT-1 deg. C",
        "TT-1_degC",
        "TT-1 (Â°C)",
        "TT-1 (\ufffdC)",
        "TT-1（°C）",
        "TT-1\n,Deg C",
    ],
)
def test_a_unit_is_converted_to_the_monitors(load, header):
    assert values(load(log_of(header, 815))) == {"TT-1": [1499]}


def test_a_tags_unit_holds_for_its_later_rows(load):
    log = "tag,time,value,unit\nTT-1,2025-01-14 08:00,815,°C\nTT-1,2025-01-14 08:15,800,\n"
    assert values(load(log)) == {"TT-1": [1499, 1472]}


@pytest.mark.parametrize(
    ("header", "says"),
    [("TT-1 (psi)", "does not convert"), ("TT-1\n,(furlongs)", "does not convert"), ("TT-1 C", "may be a unit")],
)
def test_a_doubtful_unit_is_refused(load, refused, header, says):
    assert says in refused(load, log_of(header, 815))


def test_a_saved_rule_maps_columns_and_sets_the_zone(load):
    batch = load(log_of("Ch 3", 1512), more="imports: [{files: '*.CSV', timezone: UTC, columns: {Ch 3: TT-1}}]")
    assert values(batch) == {"TT-1": [1512]}
    assert batch.records.series["TT-1"]["time"][0].hour == 8


def test_overlapping_exports_count_once(load, refused):
    first, second = log_of("TT-1", 1499), log_of("TT-1 (°C)", 815) + "2025-01-14 07:45,800\n"
    batch = load(first, second)
    assert values(batch) == {"TT-1": [1472, 1499]}
    assert [channel.duplicates for channel in batch.channels] == [0, 1]
    assert "1400 here, but 1499 in a.csv" in refused(load, first, log_of("TT-1", 1400))


def test_only_readings_not_yet_held_are_new(load):
    held = load(log_of("TT-1", 1)).records.series["TT-1"]
    (channel,) = load(log_of("TT-1", 1) + "2025-01-14 08:15,2\n").channels
    assert not_yet_held(held, channel, Clock.parse("UTC"), "the ledger")["value"].to_list() == [2]


def test_a_cems_log_is_hourly_mass(load, refused):
    assert values(load(log_of("001 NOx (ton/hr)", 0.5))) == {"001 NOx": [1000]}
    assert "must be on the hour" in refused(load, log_of("001 NOx", 12, time="08:15"))


def test_a_rule_gives_a_columns_unit_and_leaves_another_out(load):
    rule = "imports: [{files: '*', columns: {Temp C: TT-1}, units: {Temp C: degC}, ignore: [TT-10]}]"
    batch = load(log_of("Temp C,TT-10", "815,3"), more=rule)
    assert (values(batch), batch.notes) == ({"TT-1": [1499]}, ['a.csv: Not used, as asked: "TT-10".'])


def test_a_mapped_column_that_may_be_in_celsius_needs_its_unit(load, refused):
    assert "may be a unit" in refused(
        load, log_of("Temp C", 815), more="imports: [{files: '*', columns: {Temp C: TT-1}}]"
    )


def test_a_renamed_tag_can_feed_the_same_monitor(load):
    log = "tag,time,value\nOLD,2025-01-14 08:00,1\nNEW,2025-01-14 08:15,2\n"
    assert values(load(log, more="imports: [{files: '*', columns: {OLD: TT-1, NEW: TT-1}}]")) == {"TT-1": [1, 2]}


def test_the_rule_that_spells_out_most_of_the_name_applies(load):
    rules = "imports: [{files: '*.csv', columns: {X: TT-10}}, {files: 'a*.csv', columns: {X: TT-1}}]"
    assert values(load(log_of("X", 1), log_of("X", 2), more=rules)) == {"TT-1": [1], "TT-10": [2]}


def test_status_words_feed_a_signal_but_never_a_monitor_or_a_threshold(load):
    signals = "signals: [{id: FAN, sources: ['001']}, {id: AMPS, sources: ['001'], above: 5}]"
    batch = load(log_of("FAN,AMPS,TT-1", "ON,ON,OFF"), more=signals)
    assert values(batch) == {"FAN": [1], "AMPS": [], "TT-1": []}
    assert [channel.invalid for channel in batch.channels] == [0, 1, 1]


@pytest.mark.parametrize(
    ("file", "pattern"),
    [
        ("rto_2025-03-10.csv", "rto_*.csv"),
        ("RTO2 20250310_0800.xlsx", "RTO2 *.xlsx"),
        ("Baghouse 3 March 2025.csv", "Baghouse 3 *.csv"),
        ("dryer 03-10-2025 (1).csv", "dryer *.csv"),
        ("export (2).csv", "export*.csv"),
        ("logger-1.csv", "logger-1.csv"),
        ("TT-5012.csv", "TT-5012.csv"),
        ("2025-03.csv", "2025-03.csv"),
        ("[old] decanter.csv", "?old? decanter*.csv"),
    ],
)
def test_the_offered_pattern_fits_later_exports_of_the_same_logger(file, pattern):
    assert (pattern_for(file), fits(pattern, file)) == (pattern, True)


@pytest.mark.parametrize(
    "content",
    [
        log_of("TT-1 Temp deg C avg", 815),
        log_of("TT-1 °C Avg", 815),
        log_of("°C TT-1", 815),
        log_of('"TT-1 (°C, avg)"', 815),
        log_of("TT-1 (Avg °C)", 815),
        log_of("TT-1 (°C)", 815).encode("cp437"),
        log_of("TT-1 (°C)", 815).encode("mac_roman"),
        ",degC\n" + log_of("TT-1", 815),
        "Eng Units:,degC\n" + log_of("TT-1", 815),
        log_of("Tag,Value,Unit of Measure", "TT-1,815,degC"),
        log_of("Tag,Value,EngUnits", "TT-1,815,degC"),
    ],
)
def test_celsius_is_found_wherever_it_stands(load, content):
    assert values(load(content)) == {"TT-1": [1499]}


@pytest.mark.parametrize(
    ("header", "cell", "inches"),
    [
        ("PDI-2_kPa_Avg", 1, 4.0146),
        ("PDI-2 mm H2O", 127, 5),
        ("PDI-2 (cmH2O)", 12.7, 5),
        ("PDI-2 psig", 1, 27.6799),
        ("PDI-2\n,psid", 1, 27.6799),
        ("PDI-2 (inches of water)", 5, 5),
        ("PDI-2 beside PSI-101", 5, 5),
    ],
)
def test_a_pressure_is_converted(load, header, cell, inches):
    assert values(load(log_of(header, cell)))["PDI-2"] == pytest.approx([inches], abs=1e-4)


def test_a_unit_in_the_title_is_not_passed_over(load, refused):
    assert 'or footer names "°C"' in refused(load, "Temperatures in °C\n" + log_of("TT-1", 815))
    assert 'or footer names "°C"' in refused(load, log_of("TT-1", 815) + "Temperatures in °C\n")
    assert values(load("Temperatures in °C\n" + log_of("TT-1 (°F),PDI-2", "1500,3"))) == {"TT-1": [1500], "PDI-2": [3]}
    assert values(load("Keep above 1500 °F\n" + log_of("TT-1", 1512))) == {"TT-1": [1512]}
    assert "may be a unit" in refused(load, log_of("TT-1_C_Avg", 815))


@pytest.mark.parametrize("header", ["TT-1 Avg", "TT-1 15 min avg", "TT-1 (min 1500)", "TT-1 1-min"])
def test_the_reading_is_found_between_its_extremes(load, header):
    assert values(load(log_of(f"TT-1 Min,{header},TT-1 Max", "1,2,3"))) == {"TT-1": [2]}


def test_a_monitors_own_name_or_unit_is_no_set_point_or_minimum(load):
    signals = "signals: [{id: SP-1, sources: [K1]}, {id: FLOW, sources: [K1], above: 1, unit: gpm}]"
    assert values(load(log_of("Fan SP-1,FLOW (gal/min)", "1,2"), more=signals)) == {"SP-1": [1], "FLOW": [2]}


@pytest.mark.parametrize("options", [{}, {"columns": {"Value": "TT-1"}}])
def test_a_sheet_for_each_monitor(load, xlsx, options):
    sheets = {name: [["Time", "Value"], [f"2025-01-14 0{n}:00", n]] for n, name in enumerate(["TT-1", "TT-10"])}
    assert values(load(xlsx(**sheets), **options)) == {"TT-1": [0], "TT-10": [1]}


def test_a_cover_sheet_or_another_logger_is_left_out_and_named(load, refused, xlsx, zipped):
    book = xlsx(Cover=[["Printed", "2025-02-01 09:00"]], Data=[["Time", "TT-1"], ["2025-01-14 08:00", 1512]])
    archive = zipped({"a.csv": log_of("Wind", 3), "b.csv": log_of("TT-1", 1512)})
    for batch in (load(book), load(archive)):
        assert values(batch) == {"TT-1": [1512]}
        assert "It is left out" in batch.notes[0]
    assert "No column or tag names" in refused(load, zipped({"a.csv": log_of("Wind", 3)}))


SIGNAL = "signals: [{id: FAN, sources: [K1]}]"


@pytest.mark.parametrize(
    "header",
    ["FAN Fault", "FAN Stopped", "FAN_Closed", "FAN not running", "FAN Run Hours", "TT-1.Status", "001 NOx Rate"],
)
def test_a_column_that_means_something_else_needs_a_rule(load, refused, header):
    assert "No column or tag names" in refused(load, log_of(header, 0), more=SIGNAL)


@pytest.mark.parametrize("header", ["FAN Status", "FAN On/Off", "FAN (Stop/Run)", "FAN.Running"])
def test_a_signals_usual_headings(load, header):
    assert values(load(log_of(header, 1), more=SIGNAL)) == {"FAN": [1]}


def test_a_concentration_is_no_mass(load, refused):
    assert "does not convert" in refused(load, log_of("001 NOx ppm corrected", 9))
    assert values(load(log_of("001 NOx Rate (lb/hr)", 9))) == {"001 NOx": [9]}
