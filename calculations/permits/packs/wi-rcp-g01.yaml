id: wi-rcp-g01
title: Wisconsin Type G01 registration construction permit
cite: >-
  Wisconsin Department of Natural Resources, Air Pollution Control Permit RCP-G01, dated February 1, 2019. The caps are
  those of its Table 1, which were current on December 1, 2018.
general_permit: true
methods_cite: D.1(b) and Attachment 2

conditions:
  - id: Construction authority
    title: Construction within 18 months
    summary: >-
      The authority to build, modify and first operate ends 18 months after coverage. It can be extended by up to 18
      months, on a request made before it ends.
    check: deadline
  - id: A.1(a)
    title: Acceptance into Green Tier 2
    summary: >-
      Proof of acceptance, with the signed contract, reaches the Air Management Program within 18 months of coverage.
    check: deadline
  - id: A.1(b)
    title: Extension of the Green Tier schedule
    summary: The department may grant 18 more months. Record it in the setting green_tier_extension.
    check: information
  - id: A.1(c)
    title: Another permit if Tier 2 is not reached
    summary: A facility that will miss the schedule applies for another construction permit before the schedule ends.
    check: attestation
  - id: A.1(d)
    title: Withdrawal of coverage
    summary: Coverage ends with the schedule, with another permit, or with a Type G02 permit.
    check: information
  - id: A.2(a)
    title: Facility-wide emission caps
    summary: >-
      In every 12 months, PM10, PM2.5, VOC, NOx, SO2, CO, each HAP and all HAPs together stay below 80 % of the major
      source threshold for the area.
    check: computed
  - id: A.2(b)
    title: Facility-wide lead cap
    summary: In every 12 months, lead is at most 0.5 ton.
    check: computed
  - id: A.3
    title: Other applicable requirements
    summary: The facility meets all other state and federal air rules, NSPS and NESHAP included.
    check: attestation
  - id: A.4
    title: Organic compounds from process lines
    summary: >-
      Each line that emits organic compounds and is not exempt takes one of three routes: 85 % control, LACT, or an
      approved coating or printing limit.
    check: computed
    needs: organics_choice
  - id: A.4(a)
    title: 85 % control
    summary: >-
      The line controls its VOC by at least 85 %. For a line from before August 1, 1979, this covers photochemically
      reactive compounds.
    check: computed
    sources: {organics: [control]}
  - id: A.4(b)
    title: LACT at all times
    summary: The line follows its latest available control techniques whenever it runs.
    check: attestation
    sources: {organics: [lact, lact_part_ib]}
  - id: A.4(c)
    title: Approved coating or printing limits
    summary: With the department's approval, the line meets the limits of NR 422.05 to 422.155 instead.
    check: attestation
    sources: {organics: [approved]}
  - id: A.5(a)
    title: LACT in Part Ib
    summary: The line follows the LACT conditions, monitoring and records approved for it.
    check: attestation
    sources: {organics: [lact_part_ib]}
  - id: A.5(b)(1)
    title: Reactive compounds from an older LACT line
    summary: >-
      A line from before August 1, 1979 emits less than 10 tons of photochemically reactive compounds in a calendar
      year.
    check: computed
    sources: {organics: [lact], built_before: 1979-08-01}
  - id: A.5(b)(2)
    title: VOC from a newer LACT line
    summary: A line from August 1, 1979 or later emits less than 10 tons of VOC in a calendar year.
    check: computed
    sources: {organics: [lact], built_from: 1979-08-01}
  - id: A.5(b)(3)
    title: High-transfer coating
    summary: A coating line under LACT uses a high-transfer method, such as electrostatic spray, dipping or HVLP.
    check: attestation
    sources: {organics: [lact], process: [coating], or_unstated: true}
  - id: A.5(b)(4)a
    title: Burner checks at an asphalt plant
    summary: >-
      The burner is checked within 30 days of each season's start, and then within 20,000 tons of each further
      100,000.
    check: deadline
    sources: {organics: [lact], process: [hot_mix_asphalt]}
  - id: A.5(b)(4)b
    title: A burner check every year
    summary: There is at least one check a year, unless the department waives it in writing.
    check: attestation
    sources: {organics: [lact], process: [hot_mix_asphalt]}
  - id: A.5(b)(4)c
    title: Weekly inspection of drum seals
    summary: Drum end seals and ducts are inspected each week for leaks.
    check: attestation
    sources: {organics: [lact], process: [hot_mix_asphalt]}
  - id: A.5(b)(4)d
    title: Records of optimum burner levels
    check: attestation
    sources: {organics: [lact], process: [hot_mix_asphalt]}
  - id: A.5(b)(4)e
    title: Dated records of checks and inspections
    check: attestation
    sources: {organics: [lact], process: [hot_mix_asphalt]}
  - id: B.1
    title: Stack direction and height
    summary: >-
      Stacks discharge upward, unobstructed and within 10 degrees of vertical, and are taller than any building within
      five times that building's height.
    check: computed
  - id: B.2
    title: Modeling in place of the stack rule
    summary: A stack may break B.1 if an air quality analysis shows that no ambient standard is put at risk.
    check: attestation
    only_if: failing_stack
  - id: B.3
    title: Air quality analysis before a change
    summary: >-
      A new stack or unit, or a change that raises the impact of PM10, NOx, SO2 or CO, needs an analysis first, unless
      maximum controlled emissions stay below the thresholds.
    check: attestation
  - id: C.1
    title: No acid rain or waste combustion source
    summary: >-
      No change makes the facility an affected source under NR 409, or a burner of municipal or infectious waste.
    check: attestation
  - id: C.2
    title: No change that would pass a cap
    summary: No change to equipment, materials or operations takes 12-month emissions past A.2.
    check: attestation
  - id: C.3
    title: No change that harms ambient air quality
    summary: No change causes or worsens a violation of an ambient standard.
    check: attestation
  - id: C.4
    title: No change to a major or Part 70 source
    check: attestation
  - id: C.5
    title: No case-by-case BACT or LAER outside Part Ib
    summary: No change calls for such a determination under NR 445, unless its conditions are in Part Ib.
    check: attestation
  - id: C.6
    title: Tier 2 status before the permit expires
    check: attestation
  - id: D.1
    title: Monthly emission calculations
    summary: >-
      Within 30 days of each month's end, the month's and the last 12 months' emissions are calculated and recorded.
    check: deadline
  - id: D.1(a)
    title: All units count, except those in Attachment 1
    check: information
  - id: D.1(b)
    title: The methods of Attachment 2
    summary: A CEM comes first, then a tested factor, then a material balance, fuel sulfur or a published factor.
    check: information
  - id: D.1(c)
    title: Which control efficiency counts
    summary: The one in Part Ib, or else the one in Section G, or a higher one that is tested or guaranteed.
    check: information
  - id: D.1(c)(2)i
    title: An oxidizer's tested efficiency
    summary: >-
      The department approved the test and the higher efficiency, which counts only at or above the tested
      temperature.
    check: attestation
    only_if: tested_credit
  - id: D.1(c)(2)ii
    title: A filter's guaranteed efficiency
    summary: The filter is run and maintained as its manufacturer specifies, and the guarantee is on file.
    check: attestation
    only_if: guarantee
  - id: D.1(d)
    title: Work practices
    summary: They are not control devices, but a reduction that can be quantified may count.
    check: information
  - id: D.2(a)
    title: Only listed control devices
    summary: A device that is needed to meet a limit is in Section G or Part Ib, or is required by another rule.
    check: attestation
    sources: {controlled: true}
  - id: D.2(b)
    title: Least control efficiency
    summary: Each such device reaches its listed efficiency. A test below it is a deviation until one passes.
    check: attestation
    sources: {controlled: true}
  - id: D.2(c)
    title: Controls in use whenever a unit runs
    check: computed
    sources: {controlled: true}
  - id: D.2(d)
    title: Retest within five years
    summary: A tested efficiency is confirmed within five years, or Section G's figure takes its place.
    check: deadline
  - id: D.2(e)
    title: A permit for a source-specific efficiency
    summary: Such an efficiency is established in a source-specific construction permit before operation.
    check: attestation
    only_if: own_efficiency
  - id: D.3
    title: Showing compliance with other requirements
    summary: Suitable methods are in place and followed for every other rule that applies.
    check: attestation
  - id: D.4
    title: Malfunction prevention and abatement plan
    summary: >-
      A unit that emits hazardous substances, or more than 15 lb in a day or 3 lb in an hour, has a written plan with
      items (a) to (h), updated at least every five years. Monitors are calibrated at least yearly.
    check: attestation
    only_if: plan_needed
  - id: D.5
    title: No objectionable odor
    summary: Emissions cause no objectionable odor, unless measures that satisfy the department are taken.
    check: attestation
  - id: E.1
    title: Records of 12-month emissions
    check: attestation
  - id: E.2
    title: Monitoring and records for other requirements
    check: attestation
  - id: E.3
    title: Drawings of each stack
    summary: They are kept on site, except for exempt units and general ventilation.
    check: attestation
  - id: E.4
    title: Records of air quality analyses
    summary: Model inputs and outputs are kept on site, with a description and the start date of each change.
    check: attestation
  - id: E.5
    title: Records kept for five years
    check: attestation
  - id: E.6
    title: Monitoring of control devices
    summary: Each device has the parameters of Part Ib or Table 2 monitored.
    check: computed
    sources: {controlled: true}
    needs: monitors
  - id: E.7
    title: Operating ranges of control devices
    summary: >-
      Each parameter has a proper range, based on the manufacturer's recommendation or, where there is none, on safety
      and good practice. A reading outside it is reported under this condition.
    check: computed
    sources: {controlled: true}
    needs: range_basis
  - id: E.8
    title: Records of control device parameters
    summary: Each parameter is recorded as often as Part Ib or Table 2 says.
    check: computed
    sources: {controlled: true}
  - id: F.1
    title: Annual monitoring summary and certification
    summary: By March 1, a responsible official certifies the past calendar year, with its units and its deviations.
    check: deadline
  - id: F.2
    title: Annual emission inventory
    summary: By March 1, the facility reports its emissions under NR 438, or shows that they are below the thresholds.
    check: deadline
  - id: F.3
    title: Notice of a change of ownership
    summary: The department is told within 30 calendar days, with the date on which responsibility passes.
    check: deadline
  - id: F.4
    title: Report of changes that needed an analysis
    summary: The annual certification describes each such change and gives the modeling results.
    check: attestation
  - id: F.5
    title: Report of changes that needed no analysis
    summary: >-
      The annual certification describes each change that raised emissions or lowered dispersion, and why it needed no
      modeling.
    check: attestation
  - id: F.6
    title: Before a change that ends eligibility
    summary: >-
      The facility first applies for another permit, asks in writing to withdraw from this one, and waits for the new
      permit.
    check: attestation
  - id: F.7
    title: Other reports and notices
    summary: They go to the facility's compliance inspector on time, with a copy to EPA where a rule asks for one.
    check: attestation
  - id: G
    title: Control efficiencies
    summary: The efficiency of each type of device, under a total enclosure or a hood.
    check: information
  - id: Table 3
    title: Cyclone efficiency classes
    summary: Four ratios each give a class, and the lowest counts.
    check: information
  - id: Attachment 1
    title: Exempt units
    summary: Each source that is marked exempt fits the numbered item that it claims.
    check: attestation
    sources: {exempt: true}
  - id: Attachment 2
    title: Calculation methods
    summary: Methods A to E, their order, and the 12-month total in the first year.
    check: information
  - id: Part Ib
    title: Source-specific conditions
    summary: >-
      The set-up has every limit, efficiency and monitor of the facility's Part Ib, if it has one, and the rest of
      that part is followed.
    check: attestation

settings:
  - name: ozone_status
    title: Ozone status of the area
    hint: It sets the VOC and NOx caps. Add a new entry from the day on which the area is reclassified.
    choices: [attainment, basic, rural_transport, marginal, moderate, serious, transport_region, severe, extreme]
  - name: pm_status
    title: Particulate status of the area
    hint: It sets the PM10 and PM2.5 caps.
    choices: [attainment, moderate, serious]
  - name: co_status
    title: Carbon monoxide status of the area
    hint: Choose serious only if the department has found that the facility adds significantly to the area's CO.
    choices: [attainment, moderate, serious]
  - name: green_tier_extension
    title: Months added to the Green Tier schedule
    hint: As the department approved under A.1(b), like 18.
    kind: count
    most: 18
  - name: construction_extension
    title: Months added to the construction period
    hint: As the department approved, like 18.
    kind: count
    most: 18
  - name: deviation_notice_days
    title: Days to give notice of a deviation
    hint: The permit sets none, and NR 439 was amended on July 1, 2025. Confirm with your agency.
    kind: count
    default: 1
    most: 365
  - name: deviation_notice_counting
    title: Days that count toward that notice
    hint: Business days are Monday to Friday. Confirm with your agency.
    choices: [business, calendar]
    default: business
  - name: inventory_voc
    title: Inventory threshold for VOC
    hint: A year's emissions, from the agency's site. Confirm with your agency.
    unit: lb
    default: 6000 lb
  - name: inventory_pm
    title: Inventory threshold for PM
    hint: A year's emissions, from the agency's site. Confirm with your agency.
    unit: lb
    default: 10000 lb
  - name: inventory_nox
    title: Inventory threshold for NOx
    hint: A year's emissions in lb. Take it from NR 438.
    unit: lb
  - name: inventory_so2
    title: Inventory threshold for SO2
    hint: A year's emissions in lb. Take it from NR 438.
    unit: lb
  - name: inventory_co
    title: Inventory threshold for CO
    hint: A year's emissions in lb. Take it from NR 438.
    unit: lb
  - name: inventory_lead
    title: Inventory threshold for lead
    hint: A year's emissions in lb. Take it from NR 438.
    unit: lb

limits:
  - {condition: A.2(a), result: PM10, window: 12-month, less_than: 80 ton, when: {pm_status: [attainment, moderate]}}
  - {condition: A.2(a), result: PM10, window: 12-month, less_than: 56 ton, when: {pm_status: [serious]}}
  - {condition: A.2(a), result: PM2.5, window: 12-month, less_than: 80 ton, when: {pm_status: [attainment, moderate]}}
  - {condition: A.2(a), result: PM2.5, window: 12-month, less_than: 56 ton, when: {pm_status: [serious]}}
  - {condition: A.2(a), result: VOC, window: 12-month, less_than: 80 ton,
     when: {ozone_status: [attainment, basic, rural_transport, marginal, moderate]}}
  - {condition: A.2(a), result: VOC, window: 12-month, less_than: 40 ton,
     when: {ozone_status: [serious, transport_region]}}
  - {condition: A.2(a), result: VOC, window: 12-month, less_than: 20 ton, when: {ozone_status: [severe]}}
  - {condition: A.2(a), result: VOC, window: 12-month, less_than: 8 ton, when: {ozone_status: [extreme]}}
  # Table 1 names rural transport areas for VOC only. Nothing in it lowers their NOx cap.
  - {condition: A.2(a), result: NOx, window: 12-month, less_than: 80 ton,
     when: {ozone_status: [attainment, basic, rural_transport, marginal, moderate]}}
  - {condition: A.2(a), result: NOx, window: 12-month, less_than: 40 ton,
     when: {ozone_status: [serious, transport_region]}}
  - {condition: A.2(a), result: NOx, window: 12-month, less_than: 20 ton, when: {ozone_status: [severe]}}
  - {condition: A.2(a), result: NOx, window: 12-month, less_than: 8 ton, when: {ozone_status: [extreme]}}
  - {condition: A.2(a), result: SO2, window: 12-month, less_than: 80 ton}
  - {condition: A.2(a), result: CO, window: 12-month, less_than: 80 ton, when: {co_status: [attainment, moderate]}}
  - {condition: A.2(a), result: CO, window: 12-month, less_than: 40 ton, when: {co_status: [serious]}}
  - {condition: A.2(a), result: each HAP, window: 12-month, less_than: 8 ton}
  - {condition: A.2(a), result: HAP, window: 12-month, less_than: 20 ton}
  - condition: A.2(b)
    result: lead
    window: 12-month
    at_most: 0.5 ton
    reading: Lead may equal 0.5 ton, since A.2(b) binds and Table 1 only informs.
  - condition: A.5(b)(1)
    result: reactive VOC
    otherwise: VOC
    sources: {organics: [lact], built_before: 1979-08-01}
    window: year
    less_than: 10 ton
    reading: VOC is taken to be reactive, except where a material's reactive groups show that it is not.
  - condition: A.5(b)(2)
    result: VOC
    sources: {organics: [lact], built_from: 1979-08-01}
    window: year
    less_than: 10 ton
    reading: A line without a date of construction is taken to be a newer one.

least_control:
  - condition: A.4(a)
    pollutant: VOC
    at_least: 85 %
    sources: {organics: [control]}
    reading: It is judged on each month's mean efficiency, which is the same for reactive compounds as for all VOC.

exemptions:
  condition: Attachment 1
  units:
    1: Space heaters under 5 MMBtu/hr together, on gas, liquid fuel or wood
    2: Convenience water heaters
    3: Upkeep of grounds, equipment and buildings, without organic clean-up solvents
    4: Upkeep of boilers, turbines, generators, heating and air conditioning
    5: Upkeep of pollution control equipment
    6: Engines of vehicles that move material, such as forklifts and loaders
    7: Fire control equipment
    8: Janitorial work
    9: Office work
    10: Fuel oil tanks of up to 10,000 gallons together
    11: Stockpiles of contaminated soil
    12: Demineralizing and oxygen scavenging of boiler water
    13: Purging natural gas lines
    14: Units below the levels in Table 3 of NR 407, with similar units counted together
    15: Units that emit only contaminants for which the facility is below five times those levels

control:
  condition: Section G
  failed_test_condition: D.2(b)
  # The hood columns are this share of the enclosure columns, to a whole percent.
  hood_capture: 80 %
  efficiencies:
    - {device_type: cyclone, cyclone_class: low, enclosure: {PM: 40 %, PM10: 20 %}, hood: {PM: 32 %, PM10: 16 %}}
    - {device_type: cyclone, cyclone_class: medium, enclosure: {PM: 60 %, PM10: 40 %}, hood: {PM: 48 %, PM10: 32 %}}
    - {device_type: cyclone, cyclone_class: high, enclosure: {PM: 80 %, PM10: 60 %}, hood: {PM: 64 %, PM10: 48 %}}
    - {device_type: multiple_cyclone, enclosure: {PM: 80 %, PM10: 60 %}, hood: {PM: 64 %, PM10: 48 %}}
    - {device_type: multiple_cyclone_reinjection, enclosure: {PM: 50 %, PM10: 38 %}, hood: {PM: 40 %, PM10: 30 %}}
    - {device_type: wet_cyclone, enclosure: {PM: 50 %, PM10: 38 %}, hood: {PM: 40 %, PM10: 30 %}}
    - {device_type: wall_filter, enclosure: {PM: 95 %, PM10: 95 %}, hood: {PM: 76 %, PM10: 76 %}}
    - {device_type: fabric_filter, enclosure: {PM: 98 %, PM10: 92 %}, hood: {PM: 78 %, PM10: 73 %}}
    - {device_type: spray_tower, enclosure: {PM: 80 %, PM10: 80 %, VOC: 70 %}, hood: {PM: 64 %, PM10: 64 %, VOC: 56 %}}
    - {device_type: venturi_scrubber, enclosure: {PM: 90 %, PM10: 85 %}, hood: {PM: 72 %, PM10: 68 %}}
    - {device_type: packed_bed_scrubber, enclosure: {PM: 90 %, PM10: 90 %}, hood: {PM: 72 %, PM10: 72 %}}
    - {device_type: impingement_scrubber, enclosure: {PM: 75 %, PM10: 75 %}, hood: {PM: 60 %, PM10: 60 %}}
    - {device_type: electrostatic_precipitator, enclosure: {PM: 95 %, PM10: 95 %}, hood: {PM: 76 %, PM10: 76 %}}
    - {device_type: thermal_oxidizer, enclosure: {VOC: 95 %}, hood: {VOC: 76 %}}
    - {device_type: catalytic_oxidizer, enclosure: {VOC: 95 %}, hood: {VOC: 76 %}}
    - {device_type: condenser, enclosure: {VOC: 70 %}, hood: {VOC: 56 %}}
    - {device_type: flare, enclosure: {VOC: 98 %}, hood: {VOC: 78 %}}
    - {device_type: biofilter, enclosure: {VOC: 80 %}, hood: {VOC: 64 %}}
    - {device_type: carbon_adsorber, enclosure: {VOC: 85 %}, hood: {VOC: 68 %}}
  cyclones:
    condition: Table 3
    ratios:
      H: {high_up_to: 0.44, low_from: 0.8}
      W: {high_up_to: 0.2, low_from: 0.375}
      De: {high_up_to: 0.4, low_from: 0.75}
      S: {high_up_to: 0.5, low_from: 0.875}
  tested:
    condition: D.1(c)(2)i
    retest_condition: D.2(d)
    device_types: [thermal_oxidizer, catalytic_oxidizer]
    years: 5
    reading_holds: 15 min
  guaranteed:
    condition: D.1(c)(2)ii
    device_types: [wall_filter]

# Table 2.
monitoring:
  range_condition: E.7
  gap_condition: E.8
  bypass_condition: D.2(c)
  any_parameter: true
  rules:
    - {device_type: cyclone, parameter: pressure_drop, every: &shift 8 operating hours or daily,
       also: &drop ["*pressure_drop*", "*diff*pressure*", "*pressure*diff*", pressure, dp, delta_p]}
    - {device_type: multiple_cyclone, parameter: pressure_drop, every: *shift, also: *drop}
    - {device_type: multiple_cyclone_reinjection, parameter: pressure_drop, every: *shift, also: *drop}
    - {device_type: wet_cyclone, parameter: pressure_drop, every: *shift, also: *drop}
    - {device_type: wet_cyclone, parameter: water_flow, every: *shift,
       also: &flow ["*water*flow*", "*liqu*flow*", flow, flow_rate]}
    - {device_type: wall_filter, parameter: pressure_drop, every: *shift, also: *drop}
    - {device_type: wall_filter, parameter: filter_condition, every: before each day,
       also: ["*condition*", "*visual*", "*inspection*"], instead_of: pressure_drop}
    - {device_type: fabric_filter, parameter: pressure_drop, every: *shift, also: *drop}
    - {device_type: fabric_filter, parameter: bag_leak_detection, every: daily,
       also: ["*leak*"], instead_of: pressure_drop}
    - {device_type: spray_tower, parameter: pressure_drop, every: *shift, also: *drop}
    - {device_type: spray_tower, parameter: water_flow, every: *shift, also: *flow}
    - {device_type: venturi_scrubber, parameter: pressure_drop, every: *shift, also: *drop}
    - {device_type: venturi_scrubber, parameter: liquor_flow, every: *shift, also: *flow}
    - {device_type: packed_bed_scrubber, parameter: pressure_drop, every: *shift, also: *drop}
    - {device_type: packed_bed_scrubber, parameter: liquor_flow, every: *shift, also: *flow}
    - {device_type: impingement_scrubber, parameter: pressure_drop, every: *shift, also: *drop}
    - {device_type: impingement_scrubber, parameter: liquor_flow, every: *shift, also: *flow}
    - {device_type: electrostatic_precipitator, parameter: primary_voltage, every: *shift}
    - {device_type: electrostatic_precipitator, parameter: secondary_voltage, every: *shift}
    - {device_type: electrostatic_precipitator, parameter: primary_current, every: *shift}
    - {device_type: electrostatic_precipitator, parameter: secondary_current, every: *shift}
    - {device_type: electrostatic_precipitator, parameter: spark_rate, every: *shift, also: ["*spark*"]}
    - {device_type: thermal_oxidizer, parameter: combustion_temperature, every: 15 min,
       also: ["*combustion*temp*", "*chamber*temp*", "temp*combustion*", "temp*chamber*", temperature]}
    - {device_type: catalytic_oxidizer, parameter: inlet_temperature, every: 15 min,
       also: ["*inlet*temp*", "temp*inlet*", temperature]}
    - {device_type: catalytic_oxidizer, parameter: catalyst_reactivity, also: ["*activity*"], laboratory: true}
    - {device_type: condenser, parameter: outlet_temperature, every: 15 min,
       also: ["*outlet_gas_temp*", "*gas_outlet_temp*", "outlet_temp*", "condenser_outlet_temp*", temperature]}
    - {device_type: flare, parameter: flame, every: continuous, also: ["*flame*"]}
    - {device_type: biofilter, parameter: bed_temperature, every: *shift, also: ["*bed*temp*", temperature]}
    - {device_type: biofilter, parameter: moisture, every: *shift, also: ["*moisture*"]}
    - {device_type: carbon_adsorber, parameter: pressure_drop, every: *shift, also: *drop}
    - {device_type: carbon_adsorber, parameter: outlet_voc, every: *shift,
       also: ["*outlet*voc*", "*voc*outlet*", "*outlet*concentration*", voc, voc_concentration, concentration]}

events:
  green_tier_accepted: Proof of acceptance into Green Tier 2 was submitted
  construction_complete: Construction was finished and operation began
  ownership_change: Ownership or control changed
  season_start: A year's hot-mix production began
  burner_check: An asphalt plant's burner was checked
  burner_waiver: The department waived a year's burner check in writing
  catalyst_test: A catalyst's reactivity was tested

deadlines:
  - kind: monthly
    condition: D.1
    subject: emissions
    title: Calculate and record emissions
    days: 30
    met_by_closing: true
  - kind: yearly
    condition: F.1
    subject: certification
    title: Submit the summary and certification
    on: 03-01
    met_by_report: annual
  - kind: yearly
    condition: F.2
    subject: inventory
    title: Submit the emission inventory
    on: 03-01
    met_by_report: inventory
  - kind: after
    condition: A.1(a)
    subject: Green Tier
    title: Submit proof of acceptance into Green Tier 2
    months: 18
    extension_setting: green_tier_extension
    met_by: green_tier_accepted
    extension_letter: green-tier-extension
  - kind: after
    condition: Construction authority
    subject: construction
    title: Finish construction, or have its period extended
    months: 18
    extension_setting: construction_extension
    met_by: construction_complete
    extension_letter: construction-extension
  - kind: after
    condition: F.3
    subject: ownership
    title: Give notice of the change of ownership or control
    event: ownership_change
    days: 30
    letter: ownership
  - kind: by_production
    condition: A.5(b)(4)a
    subject: burner
    title: Check the burner
    sources: {organics: [lact], process: [hot_mix_asphalt]}
    event: season_start
    met_by: burner_check
    waived_by: burner_waiver
    days: 30
    every: 100000 ton
    within: 20000 ton
  - {kind: laboratory_test, condition: E.6, subject: catalyst, title: Test the catalyst, met_by: catalyst_test}
  - kind: deviation_notice
    condition: F.7
    subject: deviation
    title: Give prompt notice (confirm the deadline with your agency)
    days_setting: deviation_notice_days
    counting_setting: deviation_notice_counting

checklists:
  - id: burner
    title: Burner check
    condition: A.5(b)(4)a
    sources: {organics: [lact], process: [hot_mix_asphalt]}
    event: burner_check
    production_unit: ton
    lines:
      - {id: co, text: Optimum CO in the drum, unit: ppm}
      - {id: o2, text: Optimum O2 in the drum, unit: "%"}
      - {id: draft, text: Optimum draft at the front of the drum, unit: inH2O}
      - {id: oil_temperature, text: Temperature of the liquid fuel, unit: °F, optional: true}
      - {id: oil_pressure, text: Pump pressure of the liquid fuel, unit: psi, optional: true}
      - {id: oil2_temperature, text: Temperature of a second liquid fuel, unit: °F, optional: true}
      - {id: oil2_pressure, text: Pump pressure of a second liquid fuel, unit: psi, optional: true}
      - {id: gas_pressure, text: Pressure of the gaseous fuel, unit: psi, optional: true}
  - id: seals
    title: Drum seals and ducts
    condition: A.5(b)(4)c
    sources: {organics: [lact], process: [hot_mix_asphalt]}
    every: 1 week
    lines:
      - {id: ends, text: Drum end seals are tight}
      - {id: ducts, text: Ducts keep air from leaking in}

letters:
  - id: ownership
    title: Notice of a change of ownership or control
    condition: F.3
    about: deadline
    text: >-
      Under condition F.3 of {permit}, this notifies the Bureau of Air Management that the ownership or control of
      {facility} changed on {period}.
    asks:
      - {name: former, title: Former owner or operator, hint: Name and address.}
      - {name: new, title: New owner or operator, hint: "Name, address and contact."}
      - name: transfer
        title: Date of the transfer of permit responsibility, coverage and liability
        hint: F.3 requires it.
        kind: date
  - id: withdrawal
    title: Request to withdraw from the registration permit
    condition: F.6
    text: >-
      {facility} plans a change after which it will not be eligible for {permit}. Under condition F.6(b), it asks that
      its coverage be withdrawn upon issuance of any required air permit. It will not make the change until every
      required permit is obtained.
    asks:
      - {name: change, title: The planned change}
      - name: application
        title: Application for a different type of permit
        hint: Which permit, and when it was or will be applied for; or why the change is exempt.
      - {name: planned, title: Planned date of the change, kind: date, optional: true}
  - id: green-tier-extension
    title: Request to extend the Green Tier 2 schedule
    condition: A.1(b)
    about: deadline
    text: >-
      Under condition A.1(b) of {permit}, {facility} applies for an additional 18 months to gain acceptance into Tier 2
      of the Green Tier Program. The present schedule ends on {due}.
    asks:
      - name: progress
        title: Steps taken and progress toward Tier 2
        hint: A.1(b) asks the facility to show both.
  - id: construction-extension
    title: Request to extend the construction period
    condition: Construction authority
    about: deadline
    text: >-
      {facility} requests an extension of its authority under {permit} to construct, modify, replace, reconstruct and
      initially operate. The present period ends on {due}.
    asks:
      - name: until
        title: New date requested
        hint: Up to 18 months later. Ask before the period ends.
        kind: later_date
      - {name: cause, title: Cause for the request}

screens:
  stacks: {condition: B.1, most_degrees: 10, building_heights: 5}
  modeling:
    condition: B.3
    thresholds:
      PM10: {less_than: 5 ton}
      SO2: {less_than: 25 ton, other_stacks: 5 ton}
      NOx: {less_than: 25 ton, other_stacks: 5 ton}
      CO: {less_than: 50 ton}
  plan: {condition: D.4, pollutants: [PM, PM10, PM2.5, VOC, NOx, SO2, CO, lead], hourly: 3 lb/hr, daily: 15 lb/day}
  # The glossary's definition, from NR 419.02(14).
  reactivity:
    condition: A.5(b)(1)
    together: 20 %
    groups: {A: 5 %, B: 8 %}
    compounds: [toluene, ethylbenzene, xylene, cumene, styrene, naphthalene, isophorone, methyl isobutyl ketone]
  inventory:
    condition: F.2
    settings:
      VOC: inventory_voc
      PM: inventory_pm
      NOx: inventory_nox
      SO2: inventory_so2
      CO: inventory_co
      lead: inventory_lead
  # C.6 is left out: it is a deadline, and no change bears on it.
  prohibitions:
    - condition: C.1
      question: Would it make the facility an affected source under NR 409, or burn municipal solid or infectious waste?
    - condition: C.2
      question: Would 12 months' emissions pass a limit in A.2?
      limits: [A.2(a), A.2(b)]
    - condition: C.3
      question: Would it cause or worsen a violation of an ambient air quality standard, as analyzed under Section B?
      by_analysis: true
    - condition: C.4
      question: Would the facility become a major source under NR 405 or NR 408, or need a Part 70 permit?
    - condition: C.5
      question: Would it need a case-by-case BACT or LAER determination under NR 445 that Part Ib does not hold?
  changes: {with_analysis: F.4, without_analysis: F.5}
