- title: Downtime from a cold oxidizer and a bypass
  # The rolling averages from 08:00 are 1,550, 1,550, 1,466.7, 1,466.7, 1,466.7 and then 1,550: three hours fail.
  # The bypass from 12:00 to 14:00 overlaps one of them, so T_DT is 4 of 10 hours.
  # 3 × 1,000 × (0.4 + 0.05 × 0.6) = 1,290 lb, plus 5.5 × 20 = 110 lb from the boiler.
  setup:
    monitors: [{id: TT, device: RTO, parameter: combustion_temperature, unit: degF, min: 1500, every: 1 hr}]
    factors:
      - {name: EF_VOC_DR, value: 3 lb/ton, basis: permit}
      - {name: DRE, value: 95 %, basis: permit}
      - {name: EF_VOC_S2, value: 0.4 lb/ton, basis: permit}
      - {name: EF_VOC_SILO, value: 0.04 lb/ton, basis: permit}
  quantities: ["2025-01,DRY5,wood,600,ton", "2025-01,DRY6,wood,400,ton", "2025-01,BLR,natural_gas,20,MMcf"]
  periods:
    - DRY5,running,2025-01-06 08:00,2025-01-06 14:00
    - DRY6,running,2025-01-06 12:00,2025-01-06 18:00
    - BUR5,bypass,2025-01-06 12:00,2025-01-06 14:00
  readings:
    TT: {from: 2025-01-06 08:00, minutes: 60, values: [1550, 1550, 1300, 1550, 1550, 1550, 1550, 1550, 1550, 1550]}
  # The coolers and silos have no rows.
  results: {T_DR 2025-01: 10, T_DT 2025-01: 4, DT 2025-01: 40, VOC 2025-01: at least 0.7}
  deviations:
    - range 7.17d TT 2025-01-06 10:00 to 2025-01-06 13:00
    - bypass 7.17e BUR5 2025-01-06 12:00 to 2025-01-06 14:00
  conditions: {7.16a: met, 7.16b: missing, 7.17d: deviation, 7.17e: deviation, 7.17f: met, 6.12d: ""}

- title: One rolling total across the revision
  # January, by E-01-0: 1 × 2,000 = 2,000 lb. February, by E-01-1: 0.4 × 5,000 = 2,000 lb.
  as_of: 2025-03-01
  setup:
    permits: [{id: ga-pellets-e-01-0, from: 2025-01-01}, {id: ga-pellets-e-01-1, from: 2025-02-01}]
    factors: [{name: EF_VOC_S1, value: 1 lb/ton, basis: permit}, {name: EF_VOC_S2, value: 0.4 lb/ton, basis: permit}]
  quantities: ["2025-01,COOL1,wood,2000,ton", "2025-01,COOL2,wood,0,ton", "2025-02,COOL1,wood,5000,ton"]
  results: {VOC 2025-01: 1, VOC 2025-02 12-month: at least 2}
  conditions: {7.17d: missing}
