# A made-up plant. Its factors, limits and condition numbers are no real permit's.
name: Example Brick Works
timezone: America/Chicago
permits:
  - {id: general, from: 2025-01-01}

sources:
  - {id: K1, name: Kiln, controls: [BH1], items: {clay: ton}, emits_none: [VOC]}
  - {id: B1, name: Boiler, items: {natural_gas: MMcf}}
  - {id: S1, name: Sealing booth, items: {sealer: gal}}

devices:
  - {id: BH1, name: Baghouse, type: fabric_filter, efficiency: {PM10: 99 %}}

monitors:
  - {id: DP-1, device: BH1, parameter: pressure_drop, unit: inH2O, min: 2, max: 6, every: daily, condition: 4.2}

materials:
  - {id: natural_gas, heating_value: 1020 Btu/scf}
  - {id: sealer, density: 8 lb/gal, content: {VOC: 50 %, toluene: 5 %}}

factors:
  - {source: K1, item: clay, pollutant: PM10, value: 2 lb/ton, basis: test}
  - {source: B1, item: natural_gas, pollutant: NOx, value: 100 lb/MMcf, basis: published}
  - {source: B1, item: natural_gas, pollutant: VOC, value: 5 lb/MMcf, basis: published}

limits:
  - {condition: 3.1, result: VOC, window: 12-month, less_than: 10 ton}
  - {condition: 3.2, result: VOC, source: S1, window: month, at_most: 1 ton}
