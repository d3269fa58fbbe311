"""A made-up coating plant under Wisconsin's registration permit, on the day shift from Monday to Friday."""

import math
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

from calculations.clock import Month
from compliance.demo.shops import shop_files

SETUP = """
name: Example Coating Works
timezone: America/Chicago
address: A made-up facility. Its records and factors are no real plant's.
permits:
  - {{id: wi-rcp-g01, from: {start}, number: EXAMPLE-0004, agency_id: "000000000"}}
settings:
  - {{name: ozone_status, value: moderate, reason: Made up}}
  - {{name: pm_status, value: attainment, reason: Made up}}
  - {{name: co_status, value: attainment, reason: Made up}}
devices:
  - {{id: OX1, name: Thermal oxidizer, type: thermal_oxidizer}}
  - {{id: CY1, name: Cyclone, type: cyclone, dimensions: {{D: 48 in, H: 20 in, W: 9 in, De: 19 in, S: 26 in}}}}
tests:
  - {{device: OX1, date: {start}, efficiency: 98 %, temperature: 1480 °F, reference: made up}}
sources:
  - {{id: P1, name: Coating line, controls: [OX1], capture: enclosure, organics: control, process: coating,
     max_hourly: {{VOC: 2.5 lb/hr}}, hazardous: true}}
  - {{id: P2, name: Sander, controls: [CY1], capture: hood, max_hourly: {{PM10: 0.9 lb/hr}}, hazardous: false}}
stacks:
  - {{id: S1, sources: [P1, P2], height: 45 ft, angle: 0, building_height: 28 ft, building_distance: 0 ft}}
monitors:
  - {{id: TT-1, device: OX1, parameter: combustion_temperature, unit: °F, min: 1400}}
  - {{id: DP-2, device: CY1, parameter: pressure_drop, unit: inH2O, min: 2, max: 6, basis: manufacturer}}
  - {{id: DP-2, device: CY1, parameter: pressure_drop, unit: inH2O, min: 2.5, max: 5.5, from: {narrowed},
     basis: good_practice}}
materials:
  - {{id: enamel, density: 9.4 lb/gal, content: {{VOC: 48 %, xylene: 5-10 %, 100-41-4: 1-2 %}}}}
  - {{id: thinner, specific_gravity: 0.87, content: {{VOC: 100 %, toluene: 60 %}}}}
  - {{id: spray_mix, recipe: {{enamel: 4, thinner: 1}}}}
factors:
  - {{source: P2, item: panels, pollutant: PM10, value: 2 lb/ton, basis: published, reference: made up}}
  - {{source: P2, item: panels, pollutant: PM2.5, value: 0.7 lb/ton, basis: published, reference: made up}}
"""
USES = (("P1", "spray_mix", 9200, "gal"), ("P1", "thinner", 640, "gal"), ("P2", "panels", 310, "ton"))
SHIFT_STARTS, SHIFT_HOURS = time(7), 8


def coater_files(today: date) -> dict[str, str]:
    shifts = list(_shifts(Month(today.year - 1, 1).first_day, today))
    periods = (
        f"{source},running,{start},{start + timedelta(hours=SHIFT_HOURS)}\n"
        for start in shifts
        for source in ("P1", "P2")
    )
    temperatures = (
        f"{start + timedelta(minutes=15 * step)},{1502 + 26 * math.sin(start.toordinal() + step / 5):.0f}\n"
        for start in shifts
        for step in range(4 * SHIFT_HOURS)
    )
    rounds = (f"{start + timedelta(minutes=40)},{_pressure_drop(start):.1f}\n" for start in shifts)
    setup = SETUP.replace("{narrowed}", str(date(today.year - 1, 10, 1)))
    return shop_files(setup, USES, today) | {
        "periods.csv": "source,state,start,end\n" + "".join(periods),
        "readings/oxidizer.csv": "time,TT-1\n" + "".join(temperatures),
        "readings/rounds.csv": "time,DP-2\n" + "".join(rounds),
    }


def _pressure_drop(day: date) -> float:
    """It creeps up as dust cakes, until the cyclone is cleaned."""
    return 3.2 + day.toordinal() % 70 / 45 + 0.15 * math.sin(day.toordinal())


def _shifts(first: date, until: date) -> Iterator[datetime]:
    days = (first + timedelta(days=offset) for offset in range((until - first).days))
    return (datetime.combine(day, SHIFT_STARTS) for day in days if day.weekday() < 5)
