- title: The listed CO factor, and a month above 20.75 tons
  # 0.194 × 220,000 / 2,000 = 21.34 tons of CO. 1.1 × 20,000 / 2,000 = 11 tons of VOC.
  setup:
    factors: [{name: EF_VOC_S1, value: 1.1 lb/ton, basis: permit}]
    limits: [{condition: "2.1", result: VOC, window: 12-month, at_most: 249 ton}]
  quantities:
    - 2025-01,BUR1,heat_input,55000,MMBtu
    - 2025-01,BUR2,heat_input,55000,MMBtu
    - 2025-01,BUR3,heat_input,55000,MMBtu
    - 2025-01,BUR4,heat_input,55000,MMBtu
    - 2025-01,COOL1,wood,12000,ton
    - 2025-01,COOL2,wood,8000,ton
  results: {CO 2025-01: 21.34, VOC 2025-01: 11}
  due: {"7.9": [2025-02-15], "6.7": []}
  # Condition 2.1 caps CO too, and the set-up lacks that cap.
  conditions: {"7.10": met, 7.9 calculation: met, "7.9": "", "6.7": not_applicable, "2.1": missing}

- title: A higher tested factor, and exactly 20.75 tons
  # 0.25 × 166,000 / 2,000 = 20.75, which does not exceed the threshold.
  setup:
    factors: [{name: EF_CO_S1, value: 0.25 lb/MMBtu, basis: test, from: 2025-01-20}]
  quantities:
    - 2025-01,BUR1,heat_input,166000,MMBtu
    - 2025-01,BUR2,heat_input,0,MMBtu
    - 2025-01,BUR3,heat_input,0,MMBtu
    - 2025-01,BUR4,heat_input,0,MMBtu
  results: {CO 2025-01: 20.75, VOC 2025-01: at least 0}
  due: {"7.9": [], "6.7": [undated]}

- title: With a burner unrecorded, nobody knows whether a notice is due
  quantities: ["2025-01,BUR1,heat_input,100000,MMBtu"]
  results: {CO 2025-01: at least 9.7}
  conditions: {"7.9": missing, 7.6d and e: missing}
