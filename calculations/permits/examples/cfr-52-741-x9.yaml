- title: Counts at the table's maximum
  # Row 15: 66 batches × 8.0 lb, one more than its 65. Row 36: 744 hours × 1.10 lb. Row 28: 134 trucks × 0.12 lb.
  quantities:
    - 2025-01,"20-T-140, 142",batches,66,batch
    - 2025-01,12-SE-100,hours,744,hr
    - 2025-01,Tank truck loading,trucks,134,truck
  results:
    VOC 2025-01 month 20-T-140, 142: 0.264
    VOC 2025-01 month 12-SE-100: 0.4092
    trucks 2025-01 12-month Tank truck loading: 134
    VOC 2025-01: 0.68124
  deviations: [limit 52.741(x)(9)(i)(A) batches 2025-01-01 00:00 to 2025-02-01 00:00]
  due: {52.741(x)(9) record: [2025-02-15]}

- title: Equation (B), batch by batch
  # The constant is 7.45 × 385 × 760 = 2,179,870. With M × P = 2,179.87, each gallon gives 0.001 lb.
  # Row 16 allows 0.31 lb, so 310 gallons pass and 311 do not.
  setup:
    materials: [{id: solvent, molecular_weight: 100 lb/lbmol, vapor_pressure: 21.7987 mmHg}]
  quantities: ["2025-01-06,20-T-159,solvent,310,gal", "2025-01-09,20-T-159,solvent,311,gal"]
  results:
    VOC per batch 2025-01-06 day 20-T-159: 0.31
    batches 2025-01 month 20-T-159: 2
    VOC 2025-01 month 20-T-159: 0.0003105
  deviations: [limit 52.741(x)(9)(i)(A) VOC 2025-01-09 00:00 to 2025-01-10 00:00]

- title: A row that may not use equation (B)
  # Row 30 counts one batch at its maximum, 2.88 lb.
  setup:
    materials: [{id: solvent, molecular_weight: 100 lb/lbmol, vapor_pressure: 21.7987 mmHg}]
  quantities: ["2025-01-06,System 4,solvent,9000,gal"]
  results: {VOC 2025-01: 0.00144, batches 2025-01 month System 4: 1}
  conditions: {52.741(x)(9)(i)(A): met}

- title: The 12-month count is a sum
  # Row 50 allows 2,000 hours, and has no monthly limit.
  as_of: 2025-04-01
  quantities:
    - 2025-01,Continuous polymer-blending,hours,700,hr
    - 2025-02,Continuous polymer-blending,hours,650,hr
    - 2025-03,Continuous polymer-blending,hours,651,hr
  results: {hours 2025-03 12-month Continuous polymer-blending: 2001}
  deviations: [limit 52.741(x)(9)(i)(A) hours 2025-03-01 00:00 to 2025-04-01 00:00]

- title: A batch of a material without its properties, and a month without a row
  as_of: 2025-03-01
  setup:
    materials: [{id: solvent}]
  quantities: ["2025-01-06,20-T-159,solvent,310,gal"]
  results: {VOC 2025-01: at least 0, batches 2025-02 12-month 20-T-159: at least 1}
  conditions: {52.741(x)(9)(i)(A): missing}

- title: A volume does not give the hours of a row that is limited by the hour
  setup:
    materials: [{id: solvent, molecular_weight: 100 lb/lbmol, vapor_pressure: 21.7987 mmHg}]
  quantities: ["2025-01-06,12-T-95,solvent,1000,gal"]
  results: {hours 2025-01 month 12-T-95: at least 0, VOC 2025-01: at least 0.0005}
