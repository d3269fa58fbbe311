id: ga-pellets-e-01-1
title: Georgia wood pellet mill, revision E-01-1
cite: >-
  Georgia Environmental Protection Division, Permit No. 2499-075-0028-E-01-1, page 23 of 29. Only that page was
  available. Table 7.20 and the cap in condition 2.1 are not on it, so the facility supplies them.
revision_of: ga-pellets-e-01-0

conditions:
  - id: "2.1"
    title: Facility-wide emission caps
    summary: The caps are not on the page that this pack covers. Enter them under limits as condition 2.1.
    check: computed
    needs: own_limit
  - {id: 6.12d, title: Performance test of the dryers' uncontrolled VOC factor, check: attestation}
  - {id: 6.12e, title: Performance test of the RTO's control efficiency, check: attestation}
  - {id: 6.12f, title: Performance test of stack S2's VOC factor, check: attestation}
  - {id: 6.12g, title: Performance test of the silos' VOC factor, check: attestation}
  - {id: 7.16a, title: Monthly throughput of the dryers, check: computed}
  - {id: 7.16b, title: Monthly throughput of the coolers, check: computed}
  - {id: 7.16c, title: Monthly throughput of the silos, check: computed}
  - {id: 7.16g, title: Monthly natural gas burned in the boiler, check: computed}
  - id: 7.17d
    title: RTO combustion zone temperature
    summary: The three-hour rolling average is recorded and held against the minimum set point.
    check: computed
  - {id: 7.17e, title: Exhaust that bypasses the RTO, check: computed}
  - {id: 7.17f, title: Operating hours of the dryers, check: computed}
  - id: VOC equation
    title: Monthly VOC emissions of the whole facility
    summary: The equation on page 23. The page does not show its condition number.
    check: computed
  - id: Table 7.20
    title: VOC factors and efficiency before any test
    summary: The table is not on the page that this pack covers. Enter its values under factors.
    check: information

devices:
  - {id: RTO, name: Regenerative thermal oxidizer, type: thermal_oxidizer}

sources:
  - {id: DRY5, name: Dryer 5, controls: [RTO], items: {wood: ton}}
  - {id: DRY6, name: Dryer 6, controls: [RTO], items: {wood: ton}}
  # The RTO is judged while a dryer runs, so the burners matter only for their bypasses.
  - {id: BUR5, name: Burner 5}
  - {id: BUR6, name: Burner 6}
  - {id: BLR, name: Boiler, items: {natural_gas: MMcf}}
  - {id: COOL1, name: Cooler 1, items: {wood: ton}}
  - {id: COOL2, name: Cooler 2, items: {wood: ton}}
  - {id: COOL3, name: Cooler 3, items: {wood: ton}}
  - {id: COOL4, name: Cooler 4, items: {wood: ton}}
  - {id: SILO1, name: Pellet silo 1, items: {wood: ton}}
  - {id: SILO2, name: Pellet silo 2, items: {wood: ton}}
  - {id: SILO3, name: Pellet silo 3, items: {wood: ton}}
  - {id: SILO4, name: Pellet silo 4, items: {wood: ton}}
  - {id: SILO5, name: Pellet silo 5, items: {wood: ton}}
  - {id: SILO6, name: Pellet silo 6, items: {wood: ton}}
  - {id: SILO7, name: Pellet silo 7, items: {wood: ton}}
  - {id: SILO8, name: Pellet silo 8, items: {wood: ton}}
  - {id: SILO9, name: Pellet silo 9, items: {wood: ton}}
  - {id: SILO10, name: Pellet silo 10, items: {wood: ton}}
  - {id: SILO11, name: Pellet silo 11, items: {wood: ton}}
  - {id: SILO12, name: Pellet silo 12, items: {wood: ton}}
  - {id: SILO13, name: Pellet silo 13, items: {wood: ton}}
  - {id: SILO14, name: Pellet silo 14, items: {wood: ton}}
  - {id: SILO15, name: Pellet silo 15, items: {wood: ton}}
  - {id: SILO16, name: Pellet silo 16, items: {wood: ton}}

factors:
  - {name: EF_VOC_DR, title: Uncontrolled VOC factor of the dryers, unit: lb/ton, cite: Table 7.20 or a 6.12d test}
  - {name: DRE, title: RTO control efficiency, unit: "%", cite: Table 7.20 or a 6.12e test,
     test: {device: RTO, pollutant: VOC}}
  - {name: EF_VOC_BLR, title: VOC factor of the boiler, unit: lb/MMcf, value: 5.5 lb/MMcf, cite: "page 23, from AP-42"}
  - {name: EF_VOC_S2, title: VOC factor of stack S2, unit: lb/ton, cite: Table 7.20 or a 6.12f test}
  - {name: EF_VOC_SILO, title: VOC factor of the silos, unit: lb/ton, cite: Table 7.20 or a 6.12g test}

settings:
  - name: downtime_overlap
    title: How time that is both too cold and bypassed counts
    hint: Such time counts once toward the RTO's downtime, unless your agency wants the two times added.
    choices: [once, added]
    default: once

monitoring:
  range_condition: 7.17d
  gap_condition: 7.17d
  bypass_condition: 7.17e
  rules:
    - {device_type: thermal_oxidizer, parameter: combustion_temperature, average: 3 hr,
       also: [temperature, combustion_zone_temperature, combustion_chamber_temperature, chamber_temperature]}

variables:
  - {name: W_DR, title: Wood dried, method: quantity, sources: [DRY5, DRY6], item: wood, unit: ton, condition: 7.16a}
  - {name: H_BLR, title: Gas burned, method: quantity, sources: [BLR], item: natural_gas, unit: MMcf, condition: 7.16g}
  - name: W_COOL
    title: Wood cooled
    method: quantity
    sources: [COOL1, COOL2, COOL3, COOL4]
    item: wood
    unit: ton
    condition: 7.16b
  - name: W_SILO
    title: Pellets stored
    method: quantity
    sources: [SILO1, SILO2, SILO3, SILO4, SILO5, SILO6, SILO7, SILO8,
              SILO9, SILO10, SILO11, SILO12, SILO13, SILO14, SILO15, SILO16]
    item: wood
    unit: ton
    condition: 7.16c
  - name: T_DR
    title: Dryer operating time
    method: running_time
    sources: [DRY5, DRY6]
    condition: 7.17f
    result: true
  - name: T_DT
    title: RTO downtime
    method: downtime
    device: RTO
    parameter: combustion_temperature
    sources: [BUR5, BUR6, DRY5, DRY6]
    overlap_setting: downtime_overlap
    condition: VOC equation
    reading: A gap in the readings is a deviation, but not downtime.
    result: true
  - name: DT
    title: RTO percent downtime
    method: formula
    formula: min(T_DT / T_DR, 1) if T_DR > 0 else 0
    unit: "%"
    condition: VOC equation
    reading: Capped at 100 %, and 0 in a month in which no dryer ran.
    result: true
  - name: VOC
    title: VOC
    method: formula
    formula: >-
      EF_VOC_DR * W_DR * (DT + (1 - DRE) * (1 - DT))
      + EF_VOC_BLR * H_BLR + EF_VOC_S2 * W_COOL + EF_VOC_SILO * W_SILO
    unit: ton
    condition: VOC equation
    incomplete:
      - {when: W_DR > 0 and T_DR == 0, because: "Wood was dried, but no running time is recorded for a dryer"}
    result: true
    adds_up: true
