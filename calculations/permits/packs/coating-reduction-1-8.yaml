id: coating-reduction-1-8
title: Required overall reduction on a coating line
cite: >-
  Section 1.8, Required Overall Emissions Reduction Efficiency, Rev. 0 of July 1991. The excerpt does not name its
  agency. Each line's limit and its achieved reduction come from other sections, so the facility supplies them.

conditions:
  - id: 1.8(a)
    title: When this procedure applies
    summary: It is used wherever a required VOC reduction has to be worked out.
    check: information
  - id: 1.8(b)(1)
    title: The applicable limit
    summary: Each line's voc_limit setting is the limit that applies to it, less water and exempt compounds.
    check: attestation
  - id: 1.8(b)(2)
    title: The limit per volume of solids
    summary: S = C / (1 − C / d), where d is 7.36 lb/gal or 0.882 kg/L unless another is approved.
    check: information
  - id: 1.8(b)(3)(i)
    title: The required reduction
    summary: (VOCa − S) / VOCa for each day or other specified period. The highest content may stand for VOCa.
    check: information
  - id: 1.8(b)(3)(ii)
    title: Achieved reduction at least the required one
    summary: In each period, the reduction that a line achieves is no less than the one that its coatings require.
    check: computed
  - id: 1.8(b)(4)
    title: The weighted VOC content
    summary: VOCa is the VOC in all coatings used, over the volume of their solids.
    check: information

settings:
  - name: voc_limit
    title: VOC limit of the line
    hint: Per volume of coating less water and exempt compounds, like 3.5 lb/gal.
    unit: lb/gal
    per_source: true
  - name: overall_reduction
    title: Overall reduction achieved
    hint: Capture times destruction, like 70 %. Without it, the line is taken to have no control.
    unit: "%"
    per_source: true
  - name: voc_content
    title: VOC content used
    hint: The weighted average of the period's coatings, or the highest of them.
    choices: [weighted, maximum]
    default: weighted
    per_source: true
  - name: voc_density
    title: Density of VOC
    hint: Only if one other than 7.36 lb/gal or 0.882 kg/L is approved.
    unit: lb/gal
    per_source: true
  - name: averaging_period
    title: Averaging period
    hint: A day, unless the agency has specified a month.
    choices: [day, month]
    default: day
    per_source: true

reduction:
  condition: 1.8(b)(3)(ii)
  result: required_reduction
  densities: [7.36 lb/gal, 0.882 kg/L]
  reading: The rule prints Σ V × CS as the denominator. That has the wrong units and would pass every line.
  limit_setting: voc_limit
  achieved_setting: overall_reduction
  content_setting: voc_content
  density_setting: voc_density
  period_setting: averaging_period
