- title: The weighted content against the achieved reduction
  # S = 3.68 / (1 − 3.68 / 7.36) = 7.36 lb/gal of solids.
  # January 6: (40 × 18.4 + 40 × 11.04) / 80 = 14.72, so 50 % is needed, and achieved.
  # January 7: 18.4 needs 60 %. January 8: 4.0 is below S, and needs none.
  setup:
    sources: &line [{id: L1}]
    settings:
      - &limit {source: L1, name: voc_limit, value: 3.68 lb/gal}
      - &half {source: L1, name: overall_reduction, value: 50 %}
    materials: &coatings
      - {id: varnish, solids: 20 %, voc_per_solids: 18.4 lb/gal}
      - {id: base, solids: 40 %, voc_per_solids: 11.04 lb/gal}
      - {id: waterborne, solids: 40 %, voc_per_solids: 4 lb/gal}
      - {id: thinner, solids: 0 %, content: {VOC: 7.36 lb/gal}}
      - {id: mystery}
  quantities:
    - 2025-01-06,L1,varnish,200,gal
    - 2025-01-06,L1,base,100,gal
    - 2025-01-07,L1,varnish,50,gal
    - 2025-01-08,L1,waterborne,50,gal
  results:
    required_reduction 2025-01-06 day L1: 50
    required_reduction 2025-01-07 day L1: 60
    required_reduction 2025-01-08 day L1: 0
  deviations: [limit 1.8(b)(3)(ii) required_reduction 2025-01-07 00:00 to 2025-01-08 00:00]

- title: The highest content in place of the average
  setup:
    sources: *line
    settings: [*limit, *half, {source: L1, name: voc_content, value: maximum}]
    materials: *coatings
  quantities: ["2025-01-06,L1,varnish,1,gal", "2025-01-06,L1,waterborne,900,gal"]
  results: {required_reduction 2025-01-06 day L1: 60}
  deviations: [limit 1.8(b)(3)(ii) required_reduction 2025-01-06 00:00 to 2025-01-07 00:00]

- title: Thinner adds VOC and no solids, and a bypass lowers the achieved reduction
  # (40 × 11.04 + 20 × 7.36) / 40 = 14.72 needs 50 %. With 1 of 10 hours bypassed, 45 % is achieved.
  setup: {sources: *line, settings: [*limit, *half], materials: *coatings}
  quantities: ["2025-01-06,L1,base,100,gal", "2025-01-06,L1,thinner,20,gal"]
  periods: ["L1,running,2025-01-06 08:00,2025-01-06 18:00", "L1,bypass,2025-01-06 09:00,2025-01-06 10:00"]
  results: {required_reduction 2025-01-06 day L1: 50}
  deviations:
    - limit 1.8(b)(3)(ii) required_reduction 2025-01-06 00:00 to 2025-01-07 00:00
    - bypass Use of controls L1 2025-01-06 09:00 to 2025-01-06 10:00

- title: A month as the averaging period
  setup:
    sources: *line
    settings: [*limit, *half, {source: L1, name: averaging_period, value: month}]
    materials: *coatings
  quantities: ["2025-01-06,L1,varnish,200,gal", "2025-01,L1,base,100,gal"]
  results: {required_reduction 2025-01 month L1: 50}
  conditions: {1.8(b)(3)(ii): met}

- title: A metric limit takes the metric density
  # S = 0.441 / (1 − 0.441 / 0.882) = 0.882 kg/L, and (3.528 − 0.882) / 3.528 is 75 %.
  setup:
    sources: *line
    settings: [{name: voc_limit, value: 0.441 kg/L}, {name: overall_reduction, value: 75 %}]
    materials: [{id: lacquer, solids: 15 %, voc_per_solids: 3.528 kg/L}]
  quantities: ["2025-01-06,L1,lacquer,400,L"]
  results: {required_reduction 2025-01-06 day L1: 75}
  conditions: {1.8(b)(3)(ii): met}

- title: A coating without its data leaves the day open
  setup: {sources: *line, settings: [*limit, *half], materials: *coatings}
  quantities: ["2025-01-06,L1,waterborne,100,gal", "2025-01-06,L1,mystery,100,gal"]
  results: {required_reduction 2025-01-06 day L1: at least 0}
  conditions: {1.8(b)(3)(ii): missing}

- title: Usage without a day cannot meet a daily limit
  setup: {sources: *line, settings: [*limit, *half], materials: *coatings}
  quantities: ["2025-01,L1,varnish,100,gal"]
  conditions: {1.8(b)(3)(ii): missing}

- title: A limit for the whole facility covers a line whose coating does not give its solids
  setup:
    sources: [{id: L1}, {id: L2}]
    settings: [{name: voc_limit, value: 3.68 lb/gal}]
    materials: [{id: waterborne, solids: 40 %, voc_per_solids: 4 lb/gal}, {id: lacquer, content: {VOC: 6 lb/gal}}]
  quantities: ["2025-01-06,L1,waterborne,100,gal", "2025-01-06,L2,lacquer,100,gal"]
  conditions: {1.8(b)(3)(ii): missing}

- title: A line without a limit
  setup: {sources: *line, materials: *coatings}
  quantities: ["2025-01-06,L1,varnish,100,gal"]
  conditions: {1.8(b)(3)(ii): missing}
