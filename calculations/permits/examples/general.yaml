- title: A factor, a stated efficiency and a monthly limit
  # 3,000 tons × 4 lb/ton × (1 − 0.90) = 1,200 lb, which is over half a ton.
  setup:
    devices: [{id: BH, type: fabric_filter, efficiency: {PM10: 90 %}}]
    sources: [{id: K1, controls: [BH]}]
    factors: [{source: K1, item: clay, pollutant: PM10, value: 4 lb/ton, basis: published}]
    limits: [{condition: 3.1, result: PM10, window: month, at_most: 0.5 ton}]
  quantities: ["2025-01,K1,clay,3000,ton"]
  results: {PM10 2025-01: 0.6}
  deviations: [limit 3.1 PM10 2025-01-01 00:00 to 2025-02-01 00:00]
  conditions: {"3.1": deviation}

- title: A daily limit
  # 4 lb/gal × 25, 26 and 15 + 15 gallons is 100, 104 and 120 lb. The first equals the limit, and the others join.
  setup:
    sources: [{id: S1}]
    materials: [{id: paint, content: {VOC: 4 lb/gal}}]
    limits: [{condition: 5, result: VOC, source: S1, window: day, at_most: 100 lb}]
  quantities:
    - 2025-01-06,S1,paint,25,gal
    - 2025-01-07,S1,paint,26,gal
    - 2025-01-08,S1,paint,15,gal
    - 2025-01-08,S1,paint,15,gal
  results: {VOC 2025-01-06 day S1: 0.05, VOC 2025-01-08 day S1: 0.06}
  deviations: [limit 5 VOC 2025-01-07 00:00 to 2025-01-09 00:00]

- title: A month's total cannot show that a daily limit is met
  setup:
    sources: [{id: S1}]
    materials: [{id: paint, content: {VOC: 4 lb/gal}}]
    limits: [{condition: 5, result: VOC, window: day, at_most: 100 lb}]
  quantities: ["2025-01,S1,paint,500,gal", "2025-01-06,S1,paint,5,gal"]
  results: {VOC 2025-01-06 day: at least 0.01}
  conditions: {"5": missing}

- title: A limit on each batch
  # Two charges of 200 lb stay under 250 lb, even on one day. One of 260 lb does not.
  setup:
    sources: [{id: R1}]
    factors: [{source: R1, item: resin, pollutant: VOC, value: 20 lb/ton, basis: published}]
    limits: [{condition: 6, result: VOC, source: R1, window: batch, at_most: 250 lb}]
  quantities: ["2025-01-06,R1,resin,10,ton", "2025-01-06,R1,resin,10,ton", "2025-01-09,R1,resin,13,ton"]
  results: {VOC per batch 2025-01-06 day R1: 200}
  deviations: [limit 6 VOC 2025-01-09 00:00 to 2025-01-10 00:00]

- title: A daily limit on a CEM, and a limit that has not begun
  setup:
    sources: [{id: T1, cem: [NOx]}]
    limits:
      - {condition: 7, result: NOx, window: day, less_than: 60 lb}
      - {condition: 8, result: NOx, window: month, at_most: 1 lb, from: 2026-01-01}
  periods: ["T1,running,2025-01-06 22:00,2025-01-07 01:00"]
  readings:
    T1 NOx: {from: 2025-01-06 22:00, minutes: 60, values: [30, 30, 50]}
  results: {NOx 2025-01-06 day: 0.03, NOx 2025-01-07 day: 0.025, NOx 2025-01-08 day: 0}
  deviations: [limit 7 NOx 2025-01-06 00:00 to 2025-01-07 00:00]
  conditions: {"8": not_applicable}

- title: Expiry and renewal
  # 180 days before December 31, 2029 is July 4.
  setup:
    permits: [{id: general, from: 2025-01-01, number: A-17, expires: 2029-12-31}]
    settings: [{name: renewal_days, value: 180}]
  due: {Permit expiry: [2029-07-04, 2029-12-31]}
