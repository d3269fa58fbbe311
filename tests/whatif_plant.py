"""A paint line and a boiler under Wisconsin's permit. Each month: 2 tons of VOC, and 0.5 ton of NOx."""

from calculations.clock import Month

SETUP = """
name: Example Finishing
timezone: America/Chicago
permits: [{id: wi-rcp-g01, from: 2024-04-01}]
settings:
  - {name: ozone_status, value: serious}
  - {name: pm_status, value: attainment}
  - {name: co_status, value: attainment}
devices: [{id: LNB, type: other, efficiency: {NOx: 50 %}}]
sources:
  - {id: P1, capture: hood, hazardous: false, max_hourly: {VOC: 0.5 lb/hr}}
  - {id: B1, controls: [LNB], max_hourly: {NOx: 2 lb/hr}, hazardous: false,
     emits_none: [VOC, CO, SO2, PM10, PM2.5, lead, HAP]}
stacks: [{id: S1, sources: [P1, B1], height: 40 ft, angle: 0, building_height: 30 ft, building_distance: 0 ft}]
schedules: [{id: Days, sources: [P1, B1], hours: [Mon-Fri 06:00-14:00]}]
materials:
  - {id: paint, density: 10 lb/gal, content: {VOC: 40 %}}
  - {id: waterborne, density: 10 lb/gal, content: {VOC: 10 %}}
factors: [{source: B1, item: gas, pollutant: NOx, value: 100 lb/MMcf, basis: published}]
"""


def files(setup=SETUP, first="2024-04", last="2025-03"):
    months = Month.parse(first).through(Month.parse(last))
    rows = "".join(f"{month},P1,paint,1000,gal\n{month},B1,gas,20,MMcf\n" for month in months)
    return {"facility.yaml": setup, "quantities.csv": "date,source,item,amount,unit\n" + rows}
