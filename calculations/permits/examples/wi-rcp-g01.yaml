- title: The caps of A.2, at their edges
  # VOC is exactly 80 tons, which is not less than 80. Lead is exactly 0.5, which is allowed.
  # Toluene is 8 tons, and all HAPs together are 8.5.
  setup:
    settings: &attainment
      - {name: ozone_status, value: attainment}
      - {name: pm_status, value: attainment}
      - {name: co_status, value: attainment}
    sources: [{id: P1}]
    materials: [{id: ink, content: {VOC: 80 %, toluene: 8 %, lead: 0.5 %}}]
  quantities: &ink ["2025-01,P1,ink,100,ton"]
  results: {VOC 2025-01 12-month: 80, lead 2025-01 12-month: 0.5, HAP 2025-01 12-month: 8.5, SO2 2025-01 12-month: 0}
  deviations:
    - limit A.2(a) VOC 2025-01-01 00:00 to 2025-02-01 00:00
    - limit A.2(a) toluene 2025-01-01 00:00 to 2025-02-01 00:00
  conditions: {A.2(a): deviation, A.2(b): met, A.4: missing, D.5: "", E.7: not_applicable}

- title: A reclassified area lowers the cap from that month
  as_of: 2025-03-01
  setup:
    settings: [{name: ozone_status, value: moderate}, {name: ozone_status, value: serious, from: 2025-02-20}]
    sources: [{id: P1}]
    materials: [{id: ink, content: {VOC: 45 %}}]
  quantities: ["2025-01,P1,ink,100,ton", "2025-02,P1,ink,0,ton"]
  deviations: [limit A.2(a) VOC 2025-02-01 00:00 to 2025-03-01 00:00]

- title: Without the area's status, no total meets its cap
  setup:
    sources: [{id: P1}]
    materials: [{id: ink, content: {VOC: 45 %}}]
  quantities: *ink
  results: {VOC 2025-01 12-month: 45}
  conditions: {A.2(a): missing}

- title: An exempt unit counts in no total
  setup:
    settings: *attainment
    sources: [{id: H1, exemption: 1}, {id: P1, organics: exempt}]
    materials: [{id: ink, content: {VOC: 5 %}}]
    factors: [{source: H1, item: natural_gas, pollutant: VOC, value: 5.5 lb/MMcf, basis: published}]
  quantities: ["2025-01,P1,ink,100,ton", "2025-01,H1,natural_gas,1000,MMcf"]
  results: {VOC 2025-01: 5}
  conditions: {A.2(a): met, A.4: met, Attachment 1: ""}

- title: Devices in series under a hood
  # A medium cyclone and a fabric filter, from the enclosure columns.
  # PM10 and lead: 0.8 × (1 − 0.6 × 0.08) = 76.16 %. PM: 0.8 × (1 − 0.4 × 0.02) = 79.36 %.
  setup:
    devices:
      - {id: CY, type: cyclone, dimensions: {D: 40 in, H: 17 in, W: 8 in, De: 16 in, S: 22 in}}
      - {id: BH, type: fabric_filter}
    sources: [{id: S1, controls: [CY, BH], capture: hood}]
    factors:
      - {source: S1, item: panels, pollutant: PM, value: 20 lb/ton, basis: published}
      - {source: S1, item: panels, pollutant: PM10, value: 20 lb/ton, basis: published}
      - {source: S1, item: panels, pollutant: lead, value: 0.2 lb/ton, basis: published}
  quantities: ["2025-01,S1,panels,1000,ton"]
  results: {PM10 2025-01: 2.384, PM 2025-01: 2.064, lead 2025-01: 0.02384}
  conditions: {E.6: missing, E.7: missing, E.8: missing}
  screens: {Table 3 CY: medium}

- title: A guaranteed overspray filter under a hood
  # 10 tons of solids × (1 − 0.6 transferred) × (1 − 0.99 × 0.8) = 0.832.
  setup:
    devices: [{id: F1, type: wall_filter, guaranteed: {PM10: 99 %}}]
    sources: [{id: B1, controls: [F1], capture: hood, transfer_efficiency: 60 %}]
    materials: [{id: paint, content: {solids: 50 %}}]
  quantities: ["2025-01,B1,paint,20,ton"]
  results: {PM10 2025-01: 0.832, PM 2025-01: 0.832}

- title: An oxidizer's tested efficiency
  # Of eight quarter hours, four are at the tested temperature (99 %), two are only in range (95 %), one has no
  # reading (95 %) and one is too cold (0). The mean is 85.125 %, so 14.875 of 100 tons escape.
  setup:
    devices: [{id: OX, type: thermal_oxidizer}]
    tests: [{device: OX, date: 2020-01-06, efficiency: 99 %, temperature: 1500 degF}]
    sources: [{id: P1, controls: [OX], capture: enclosure, organics: control}]
    monitors: &thermometer
      [{id: TT, device: OX, parameter: combustion_temperature, unit: degF, min: 1400, basis: manufacturer}]
    materials: &solvent [{id: ink, content: {VOC: 100 %}}]
  quantities: *ink
  periods: ["P1,running,2025-01-06 08:00,2025-01-06 10:00"]
  readings:
    TT: {from: 2025-01-06 08:00, minutes: 15, values: [1500, 1510, "", 1450, 1450, 1300, 1500, 1500]}
  results: {VOC 2025-01: 14.875, VOC not controlled 2025-01 month P1: 14.875}
  deviations:
    - gap E.8 TT 2025-01-06 08:15 to 2025-01-06 08:45
    - range E.7 TT 2025-01-06 09:15 to 2025-01-06 09:30
  due: {D.2(d): [2025-01-06]}
  # The 85 % rests on the quarter hour without a reading.
  conditions: {A.4(a): missing}

- title: The day after the fifth anniversary, and a test that is not approved
  setup:
    devices:
      - id: OX
        type: thermal_oxidizer
        tests:
          - {date: 2020-01-05, efficiency: 99 %, temperature: 1500 degF}
          - {date: 2024-06-01, efficiency: 99 %, temperature: 1500 degF, approved: false}
    sources: [{id: P1, controls: [OX], capture: enclosure}]
    monitors: *thermometer
    materials: *solvent
  quantities: *ink
  periods: &half_hour ["P1,running,2025-01-06 08:00,2025-01-06 08:30"]
  readings: &hot
    TT: {from: 2025-01-06 08:00, minutes: 15, values: [1550, 1550]}
  results: {VOC 2025-01: 5}
  due: {D.2(d): [2025-01-05]}
  conditions: {E.6: met, E.7: met, E.8: met, D.2(c): met}

- title: A failed test under a hood
  # 70 % is below Section G's 76 %, so it caps the credit. That misses the 85 % of A.4(a) too.
  setup:
    devices: [{id: OX, type: thermal_oxidizer}]
    tests:
      - {device: OX, date: 2025-01-03, efficiency: 70 %}
      - {device: OX, date: 2025-01-20, efficiency: 76 %}
    sources: [{id: P1, controls: [OX], capture: hood, organics: control}]
    monitors: *thermometer
    materials: *solvent
  quantities: *ink
  periods: *half_hour
  readings: *hot
  results: {VOC 2025-01: 30}
  deviations:
    - efficiency A.4(a) VOC not controlled 2025-01-01 00:00 to 2025-02-01 00:00
    - efficiency D.2(b) OX 2025-01-03 00:00 to 2025-01-20 00:00
  due: {D.2(d): []}
  conditions: {D.2(b): deviation, A.4(a): deviation}

- title: Section G's figure alone does not show 85 % control
  setup:
    devices: [{id: OX, type: thermal_oxidizer}]
    sources: [{id: P1, controls: [OX], capture: enclosure, organics: control}]
    materials: *solvent
  quantities: *ink
  periods: *half_hour
  results: {VOC not controlled 2025-01 month P1: 5}
  conditions: {A.4(a): missing}

- title: LACT on a newer and an older line
  # The older line's solvent is not reactive as a whole, so 20 % of its 30 tons count. The newer one emits 10.
  setup:
    sources: [{id: OLD, organics: lact, built: 1979-07-31}, {id: NEW, organics: lact, built: 1979-08-01}]
    materials: [{id: wash, content: {VOC: 100 %}, reactive_groups: {A: 5 %, B: 8 %, C: 7 %}}]
  quantities: ["2025-01,OLD,wash,30,ton", "2025-01,NEW,wash,10,ton"]
  results: {reactive VOC 2025-01 month OLD: 6}
  deviations: [limit A.5(b)(2) VOC 2025-01-01 00:00 to 2026-01-01 00:00]
  conditions: {A.5(b)(1): met, A.5(b)(2): deviation}
  screens: {A.5(b)(1) wash: "no"}

- title: A solvent that is reactive as a whole
  setup:
    sources: [{id: OLD, organics: lact, built: 1970-01-01}]
    materials: [{id: wash, content: {VOC: 100 %}, reactive_groups: {A: 5.1 %, B: 8 %, C: 7 %}}]
  quantities: ["2025-01,OLD,wash,30,ton"]
  deviations: [limit A.5(b)(1) reactive VOC 2025-01-01 00:00 to 2026-01-01 00:00]
  screens: {A.5(b)(1) wash: "yes"}

- title: Without reactive groups, all of an older line's VOC counts
  setup:
    sources: [{id: OLD, organics: lact, built: 1970-01-01}]
    materials: *solvent
  quantities: ["2025-01,OLD,ink,30,ton"]
  deviations: [limit A.5(b)(1) VOC 2025-01-01 00:00 to 2026-01-01 00:00]

- title: Either parameter of a fabric filter
  # The gauge is read on the 6th and the leak detector on the 7th. On the 8th, neither is.
  setup:
    devices: [{id: BH, type: fabric_filter}]
    sources: [{id: S1, controls: [BH], capture: enclosure}]
    monitors:
      - {id: DP, device: BH, parameter: pressure_drop, min: 2, max: 6}
      - {id: BLD, device: BH, parameter: bag_leak_detection, max: 10}
  periods: &three_days
    - S1,running,2025-01-06 08:00,2025-01-06 16:00
    - S1,running,2025-01-07 08:00,2025-01-07 16:00
    - S1,running,2025-01-08 08:00,2025-01-08 16:00
  readings:
    DP: {from: 2025-01-06 09:00, minutes: 1440, values: [4]}
    BLD: {from: 2025-01-07 09:00, minutes: 1440, values: [1]}
  deviations: [gap E.8 DP 2025-01-08 00:00 to 2025-01-09 00:00]

- title: Both parameters of a scrubber
  setup:
    devices: [{id: VS, type: venturi_scrubber}]
    sources: [{id: S1, controls: [VS], capture: enclosure}]
    monitors: [{id: DP, device: VS, parameter: pressure_drop, min: 2, max: 6}]
  periods: *three_days
  readings:
    DP: {from: 2025-01-06 09:00, minutes: 1440, values: [4, 4, 4]}
  conditions: {E.6: missing, E.8: missing}

- title: A filter's condition, before each day's first run
  # The checks are at 07:10, 07:40 and 08:10, so the third is late. The second finds a fault, and the line runs anyway.
  setup:
    devices: [{id: F1, type: wall_filter}]
    sources: [{id: S1, controls: [F1], capture: enclosure}]
    monitors: [{id: FC, device: F1, parameter: filter_condition, min: 1}]
  periods: *three_days
  readings:
    FC: {from: 2025-01-06 07:10, minutes: 1470, values: [1, 0, 1]}
  deviations:
    - range E.7 FC 2025-01-07 08:00 to 2025-01-07 16:00
    - gap E.8 FC 2025-01-08 00:00 to 2025-01-09 00:00

- title: A shift that begins with the day is checked just before it
  setup:
    settings: [{name: day_starts, value: "08:00"}]
    devices: [{id: F1, type: wall_filter}]
    sources: [{id: S1, controls: [F1], capture: enclosure}]
    monitors: [{id: FC, device: F1, parameter: filter_condition, min: 1, basis: good_practice}]
  periods: *three_days
  readings:
    FC: {from: 2025-01-06 07:50, minutes: 1440, values: [1, 1, 1]}
  conditions: {E.7: met, E.8: met}

- title: The calendar
  # 18 months from August 31 is clamped to February 28. With 6 more, it is August 31.
  setup:
    permits: [{id: wi-rcp-g01, from: 2024-08-31}]
    records_from: 2024-12-01
    settings: [{name: construction_extension, value: 6}]
    devices: [{id: CAT, type: catalytic_oxidizer, test_months: 12}]
    events:
      - {kind: ownership_change, date: 2025-01-10}
      - {kind: catalyst_test, subject: CAT, date: 2024-05-20}
  due:
    D.1: [2025-01-30, 2025-03-02]
    F.1: [2025-03-01, 2026-03-01]
    F.2: [2025-03-01, 2026-03-01]
    F.3: [2025-02-09]
    A.1(a): [2026-02-28]
    Construction authority: [2026-08-31]
    E.6: [2025-05-20]

- title: Burner checks
  # The first is due 30 days into the season. It is made at 5,000 tons, so the next falls between 85,000 and
  # 125,000, which production passes in June.
  as_of: 2025-07-01
  setup:
    sources: [{id: A1, organics: lact, process: hot_mix_asphalt}]
    events:
      - {kind: season_start, subject: A1, date: 2025-04-10}
      - {kind: burner_check, subject: A1, date: 2025-04-20, amount: 5000 ton}
  quantities: ["2025-04,A1,mix,20000,ton", "2025-05,A1,mix,60000,ton", "2025-06,A1,mix,50000,ton"]
  due: {A.5(b)(4)a: [2025-05-10, 2025-06-30, undated, undated]}
  titles: ["85,000 to 125,000 ton", "185,000 to 225,000 ton"]

- title: Stacks, and the modeling that a failing one brings
  # 5 lb/hr of NOx is 21.9 tons a year, 1.2 of PM10 is 5.256, and 11.4 of CO is 49.932.
  setup:
    sources: &boiler [{id: B1, max_hourly: {NOx: 5 lb/hr, PM10: 1.2 lb/hr, CO: 11.4 lb/hr}}]
    stacks:
      - {id: NEAR, height: 30 ft, angle: 10, building_height: 30 ft, building_distance: 150 ft}
      - &far {id: FAR, height: 30 ft, angle: 10, building_height: 30 ft, building_distance: 151 ft}
      - {id: BENT, height: 30 ft, angle: 11, building_height: 0 ft, modeled: 2024-12-01}
      - {id: ROOF, obstructed: true, ventilation_only: true}
      - {id: BLANK, height: 30 ft}
  deviations: [stack B.1 NEAR 2025-01-01 00:00 to 2025-02-01 00:00]
  conditions: {B.1: deviation}
  screens:
    B.1 NEAR: fails
    B.1 FAR: passes
    B.1 BENT: fails, but cleared by modeling
    B.1 ROOF: exempt
    B.1 BLANK: cannot tell
    B.3 NOx: needed
    B.3 PM10: needed
    B.3 CO: not needed

- title: With every stack passing, that NOx needs no modeling
  setup: {sources: *boiler, stacks: [*far]}
  conditions: {B.1: met, B.2: not_applicable}
  screens: {B.3 NOx: not needed}

- title: With no stack described, it depends
  setup: {sources: *boiler}
  conditions: {B.1: missing}
  screens: {B.3 NOx: needed only if a stack fails B.1}

- title: Malfunction plans
  setup:
    sources:
      - {id: AT, hazardous: false, max_hourly: {VOC: 3 lb/hr}, max_daily: {VOC: 15 lb/day}}
      - {id: OVER, hazardous: false, max_hourly: {VOC: 3.1 lb/hr}, max_daily: {VOC: 15 lb/day}}
      - {id: ALLDAY, hazardous: false, max_hourly: {VOC: 1 lb/hr}}
      - {id: TOXIC, max_hourly: {toluene: 0.1 lb/hr}}
      - {id: BLANK}
  screens: {D.4 AT: none needed, D.4 OVER: needed, D.4 ALLDAY: needed, D.4 TOXIC: needed, D.4 BLANK: cannot tell}

- title: A cyclone takes the lowest class of its four ratios
  setup:
    devices:
      - {id: TALL, type: cyclone, dimensions: {D: 40 in, H: 32 in, W: 8 in, De: 16 in, S: 22 in}}
      - {id: BEST, type: cyclone, dimensions: {D: 40 in, H: 17 in, W: 8 in, De: 16 in, S: 20 in}}
      - {id: BLANK, type: cyclone}
  screens: {Table 3 TALL: low, Table 3 BEST: high, Table 3 BLANK: "low, for lack of dimensions"}
