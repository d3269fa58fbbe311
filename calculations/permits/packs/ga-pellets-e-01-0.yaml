id: ga-pellets-e-01-0
title: Georgia wood pellet mill, permit E-01-0
cite: >-
  Georgia Environmental Protection Division, Permit No. 2499-075-0028-E-01-0, conditions 7.9 and 7.10, under Georgia
  rule 391-3-1-.02(6)(b)1. Only that page was available, and it bears no date. The VOC factor of stack S1 and the caps
  in condition 2.1 are not on it, so the facility supplies them.

conditions:
  - id: "2.1"
    title: Facility-wide emission caps
    summary: The caps are not on the page that this pack covers. Enter them under limits as condition 2.1.
    check: computed
    needs: own_limit
  - {id: 6.3b.i, title: Performance test of stack S1's CO factor, check: attestation}
  - {id: "6.4", title: Further performance tests, check: attestation}
  - id: "6.7"
    title: A tested factor above the listed one
    summary: >-
      It applies once a test finds more CO than Table 7.10 lists. Its text and its deadline are not on the page that
      this pack covers.
    check: deadline
  - {id: 7.6b, title: Monthly throughput of the coolers, check: computed}
  - {id: 7.6d and e, title: Monthly heat input of the burners, check: computed}
  - id: 7.9 calculation
    title: Monthly CO emissions of the whole facility
    summary: Each month's CO is the factor of stack S1 times the heat input of burners 1 to 4.
    check: computed
  - id: "7.9"
    title: Notice of a month above 20.75 tons of CO
    summary: >-
      The Division gets written notice, postmarked by the 15th of the next month, that explains how the facility
      will stay within the CO cap of condition 2.1.
    check: deadline
  - id: "7.10"
    title: Monthly VOC emissions of the whole facility
    summary: Each month's VOC is the factor of stack S1 times the throughput of coolers 1 and 2.
    check: computed

sources:
  - {id: BUR1, name: Burner 1, items: {heat_input: MMBtu}}
  - {id: BUR2, name: Burner 2, items: {heat_input: MMBtu}}
  - {id: BUR3, name: Burner 3, items: {heat_input: MMBtu}}
  - {id: BUR4, name: Burner 4, items: {heat_input: MMBtu}}
  - {id: COOL1, name: Cooler 1, items: {wood: ton}}
  - {id: COOL2, name: Cooler 2, items: {wood: ton}}

factors:
  - {name: EF_CO_S1, title: CO factor of stack S1, unit: lb/MMBtu, value: 0.194 lb/MMBtu, cite: Table 7.10}
  - {name: EF_VOC_S1, title: VOC factor of stack S1, unit: lb/ton, cite: condition 7.10 or a test}

variables:
  - name: H_B
    title: Heat input
    method: quantity
    sources: [BUR1, BUR2, BUR3, BUR4]
    item: heat_input
    unit: MMBtu
    condition: 7.6d and e
  - {name: W_COOL, title: Wood cooled, method: quantity, sources: [COOL1, COOL2], item: wood, unit: ton, condition: 7.6b}
  - name: CO
    title: CO
    method: formula
    formula: EF_CO_S1 * H_B
    unit: ton
    condition: 7.9 calculation
    reading: The month takes the factor in force on its last day. Above 20.75 tons a notice is due, which is no deviation.
    result: true
    adds_up: true
  - name: VOC
    title: VOC
    method: formula
    formula: EF_VOC_S1 * W_COOL
    unit: ton
    condition: "7.10"
    reading: The month takes the factor in force on its last day.
    result: true
    adds_up: true

deadlines:
  - kind: monthly
    condition: "7.9"
    subject: CO
    title: Postmark the notice of CO above 20.75 tons
    over: {result: CO, amount: 20.75 ton}
    day: 15
    letter: co-notice
  - kind: higher_test
    condition: "6.7"
    subject: EF_CO_S1
    title: Follow condition 6.7 for a CO factor above Table 7.10
    factor: EF_CO_S1

letters:
  - id: co-notice
    title: Notice of monthly CO emissions above 20.75 tons
    condition: "7.9"
    about: deadline
    text: >-
      As condition 7.9 of {permit} requires, {facility} notifies the Division that its facility-wide CO emissions in
      {period} were {figure}, which is above 20.75 tons.
    asks:
      - name: explanation
        title: How the facility intends to maintain compliance with the CO limit in condition 2.1
        hint: Condition 7.9 requires this explanation.
