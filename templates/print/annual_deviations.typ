#import "common.typ": *
#let report = data
#let signed = report.signature
#show: paper.with(
  title: report.title + ", " + report.facility,
  foot: report.facility + " · " + report.title,
  warning: if signed == none { "DRAFT: not certified" },
)

#text(size: 21pt, weight: "bold", fill: ink, report.title)

#facts(
  ("Facility", report.facility),
  ("Operator", report.organization),
  ("Address", report.address),
  ..report.permits.map(permit => ("Permit", if permit.number != "" { permit.number + ": " } + permit.title)),
  ("Period", report.period + if report.interim { ". The year had not ended, so this is an interim report. A total is judged only when its period has ended." }),
  ("Times", "By the facility's clock, " + report.timezone),
  ("Agency", report.agency),
  ("Replaces", report.amends),
)

#text(size: 12pt, weight: "bold", report.finding)

#if report.missing.len() + report.cautions.len() > 0 [
  = What the records lack
  #if report.missing.len() > 0 [A total that says "at least" is the sum of what is known.]
  #list(..report.missing.map(gap => gap + "."), ..report.cautions)
]

#if report.deviations.len() > 0 [= Deviations]
#for deviation in report.deviations {
  heading(level: 2, str(deviation.number) + ". " + deviation.title)
  facts(
    ("Condition", deviation.condition),
    ("Period", deviation.period),
    ("Description", deviation.description),
    ("Found by", deviation.found_by),
    ("Excess emissions", deviation.excess),
    ("Class of cause", deviation.cause_class),
    ("Cause", given(deviation.cause)),
    ("Corrective action", given(deviation.corrective_action)),
  )
}

#if report.dismissed.len() > 0 [
  == Found, and dismissed
  #list(..report.dismissed)
]

#if report.no_longer_found.len() > 0 [
  == Opened, but no longer shown by the records
  #list(..report.no_longer_found)
]

#if report.limits.len() > 0 [= Totals against limits]
#for limit in report.limits {
  heading(level: 2, "Condition " + limit.condition + ": " + limit.title)
  table(
    columns: (1fr, 1.7fr, 1.2fr, 0.9fr),
    align: (left, right, right, right),
    stroke: (x, y) => (bottom: rule),
    inset: (x: 0pt, y: 4pt),
    table.header(..("Period", "Total", "Limit", "Status").map(label => text(fill: quiet, label))),
    ..limit.rows.map(row => (
      row.period,
      if row.doubtful { text(fill: alarm, size: 9pt)[may be too low: ] + row.total } else { row.total },
      row.limit,
      if row.standing == "met" { row.verdict } else { text(fill: alarm, weight: "bold", row.verdict) },
    )).flatten(),
  )
}

#block(breakable: false, above: 1.6em)[
  = Certification
  #if signed == none [
    This draft is not certified.
  ] else [
    #signed.statement
    #facts(("Certified by", signed.signer), ("Title", signed.title), ("On", signed.at))
  ]

  #text(size: 8pt, fill: quiet)[
    Report #report.id \
    SHA-256 of its content: #report.digest
    #for permit in report.permits [\ SHA-256 of the permit pack #permit.id: #permit.sha256]
  ]
]
