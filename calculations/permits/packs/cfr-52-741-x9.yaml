id: cfr-52-741-x9
title: Batch and process sources under 40 CFR 52.741(x)(9)
cite: >-
  40 CFR 52.741(x)(9)(i), the table in paragraph (A) and the equation in paragraph (B), from an excerpt that bears no
  date. The excerpt begins at row 8 and ends before equation (C). Rows 1 to 7 and the deadline on the 15th lie outside
  it: check them against the Code before relying on them.

conditions:
  - id: 52.741(x)(9)(i)(A)
    title: Highest VOC rates, and limits on batches, trucks and hours
    summary: Each source keeps to its row's VOC rate, its count for a month, and its count for 12 months.
    check: computed
  - id: 52.741(x)(9)(i)(B)
    title: VOC from one batch
    summary: >-
      Volume times molecular weight times vapor pressure, over a constant. It is for the charge of System 1, rows 2
      to 28, and row 53.
    check: information
  - id: 52.741(x)(9)(i)(C)
    title: Further equations
    summary: Equation (C) and those after it are not in this pack. Their sources count at the table's maximum.
    check: information
  - id: 52.741(x)(9) record
    title: Monthly record of the 12-month totals
    summary: Each month's rolling totals are worked out by the 15th of the next month.
    check: deadline

deadlines:
  - kind: monthly
    condition: 52.741(x)(9) record
    subject: totals
    title: Record the 12-month totals
    day: 15
    met_by_closing: true

rates:
  condition: 52.741(x)(9)(i)(A)
  pollutant: VOC
  reading: A figure equal to a limit meets it, and the 12-month rolling average is read as a sum.
  otherwise: This row may not use equation (B), and the later equations are not available, so the maximum is used.
  equation:
    condition: 52.741(x)(9)(i)(B)
    gallons_per_cubic_foot: 7.45
    cubic_feet_per_mole: 385
    atmosphere: 760 mmHg
    reading: The rule prints 7.45 gal/ft³, and that is used, although a cubic foot holds 7.48.
  rows:
    - {row: 1, source: System 1 charge, rate: 0.16 lb/batch, year: 280, month: 33, equation: true}
    - {row: 1, source: System 1 purge, rate: 1.35 lb/batch}
    - {row: 2, source: "24-T-156, 157", rate: 2.60 lb/batch, year: 300, month: 33, equation: true}
    - {row: 3, source: "28-T-217, 234", rate: 0.23 lb/batch, year: 402, month: 45, equation: true}
    - {row: 4, source: 28-T-214-216, rate: 5.70 lb/batch, year: 603, month: 65, equation: true}
    - {row: 5, source: "20-R-182, 185", rate: 0.02 lb/batch, year: 72, month: 8, equation: true}
    - {row: 6, source: 20-R-130, rate: 0.07 lb/batch, year: 340, month: 38, equation: true}
    - {row: 7, source: 20-R-155, rate: 0.21 lb/batch, year: 254, month: 29, equation: true}
    - {row: 8, source: 20-WT-174, rate: 0.21 lb/batch, year: 254, month: 29, equation: true}
    - {row: 9, source: 12-T-97-99, rate: 4.6E-4 lb/hr, year: 8760, month: 744, equation: true}
    - {row: 10, source: 12-T-95, rate: 4.0E-6 lb/hr, year: 8760, month: 744, equation: true}
    - {row: 11, source: 12-T-96, rate: 7.7E-5 lb/hr, year: 8760, month: 744, equation: true}
    - {row: 12, source: "12-T-67, 73", rate: 0.003 lb/hr, year: 8760, month: 744, equation: true}
    - {row: 13, source: 20-T-121-122, rate: 0.85 lb/batch, year: 312, month: 34, equation: true}
    - {row: 14, source: 20-T-123-125, rate: 5.4 lb/batch, year: 616, month: 68, equation: true}
    - {row: 15, source: "20-T-140, 142", rate: 8.0 lb/batch, year: 600, month: 65, equation: true}
    - {row: 16, source: 20-T-159, rate: 0.31 lb/batch, year: 416, month: 46, equation: true}
    - {row: 17, source: "20-R-193, 200", rate: 9.8 lb/batch, year: 540, month: 59, equation: true}
    - {row: 18, source: 32-R-300, rate: 0.18 lb/batch, year: 365, month: 41, equation: true}
    - {row: 19, source: 32-T-302, rate: 0.21 lb/batch, year: 365, month: 41, equation: true}
    - {row: 20, source: 32-T-304, rate: 0.21 lb/batch, year: 730, month: 81, equation: true}
    - {row: 21, source: 32-T-314, rate: 0.23 lb/batch, year: 365, month: 41, equation: true}
    - {row: 22, source: 32-T-322, rate: 0.21 lb/batch, year: 365, month: 41, equation: true}
    - {row: 23, source: 32-T-328, rate: 0.23 lb/batch, year: 365, month: 41, equation: true}
    - {row: 24, source: 10-T-61, rate: 0.001 lb/batch, year: 365, month: 31, equation: true,
       note: Only batches with organic material count.}
    - {row: 25, source: "24-T-441, 166", rate: 0.12 lb/batch, year: 730, month: 81, equation: true}
    - {row: 26, source: "25-T-284, 440, 443-444", rate: 0.28 lb/batch, year: 730, month: 81, equation: true}
    - {row: 27, source: 25-T-170, rate: 4E-6 lb/batch, year: 104, month: 12, equation: true}
    - {row: 28, source: Tank truck loading, rate: 0.12 lb/truck, year: 1600, month: 134, equation: true}
    - {row: 29, source: System 2, rate: 0.36 lb/batch, year: 280, month: 33}
    - {row: 30, source: System 4, rate: 2.88 lb/batch, year: 280, month: 33}
    - {row: 31, source: 25-R-164, rate: 0.10 lb/batch, year: 365, month: 41}
    - {row: 32, source: 25-R-205, rate: 0.14 lb/batch, year: 365, month: 41}
    - {row: 33, source: Drum station, rate: 3.51 lb/batch, year: 1005, month: 110}
    - {row: 34, source: V-4SAC, rate: 1.56 lb/batch, year: 254, month: 29}
    - {row: 35, source: 20-CT-155, rate: 13.90 lb/batch, year: 254, month: 29}
    - {row: 36, source: 12-SE-100, rate: 1.10 lb/hr, year: 8760, month: 744}
    - {row: 37, source: Drum exhaust hood A, rate: 1.00 lb/batch, year: 365, month: 31,
       note: Only batches with organic material count.}
    - {row: 38, source: 24-T-230, rate: 0.98 lb/batch, year: 730, month: 81}
    - {row: 39, source: 8-CT-1, rate: 0.002 lb/hr, year: 8760, month: 744}
    - {row: 40, source: 9-CT-1, rate: 0.002 lb/hr, year: 8760, month: 744}
    - {row: 41, source: 10-CT-1, rate: 0.005 lb/hr, year: 8760, month: 744}
    - {row: 42, source: 22-CT-1, rate: 0.003 lb/hr, year: 8760, month: 744}
    - {row: 43, source: 25-CT-1, rate: 0.005 lb/hr, year: 8760, month: 744}
    - {row: 44, source: 25-CT-2, rate: 0.002 lb/hr, year: 8760, month: 744}
    - {row: 45, source: 29-CT-1, rate: 0.002 lb/hr, year: 8760, month: 744}
    - {row: 46, source: 32-CT-1, rate: 0.005 lb/hr, year: 8760, month: 744}
    - {row: 47, source: 36-CT-1, rate: 0.002 lb/hr, year: 8760, month: 744}
    - {row: 48, source: 32-T-325, rate: 0 lb/batch, year: 365, month: 41,
       note: The rule marks the rate as assumed.}
    - {row: 49, source: 26-R-195, rate: 0.1 lb/batch, year: 365, month: 41,
       note: The rule marks the rate as assumed.}
    - {row: 50, source: Continuous polymer-blending, rate: 0.1 lb/hr, year: 2000,
       note: The rule marks the rate as assumed.}
    - {row: 51, source: Portafeed washer booth 1, rate: 0.84 lb/hr, year: 4160, month: 744,
       note: The rate rests on monitoring data.}
    - {row: 52, source: Portafeed washer booth 2, rate: 0.84 lb/hr, year: 8736, month: 744,
       note: The rate rests on monitoring data.}
    - {row: 53, source: 32-T-392, rate: 4.4E-7 lb/batch, year: 104, month: 12, equation: true}
