// The report arrives as JSON. Its strings are shown as text, and never evaluated.
#let report = json(bytes(sys.inputs.report))
#let signed = report.signature
#let ink = rgb("14323c")
#let quiet = rgb("55656b")
#let rule = 0.5pt + rgb("c9d3d6")
#let alarm = rgb("a4262c")

#set document(title: report.title + ", " + report.facility, date: none)
#set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "us", number-width: "tabular")
#set page(
  paper: "us-letter",
  margin: (x: 1in, y: 0.95in),
  header: if signed == none { align(right, text(fill: alarm, weight: "bold")[DRAFT: not certified]) },
  footer: context text(size: 8.5pt, fill: quiet, grid(
    columns: (1fr, auto),
    column-gutter: 1em,
    [#report.facility · #report.title],
    [Page #counter(page).display("1 of 1", both: true)],
  )),
)
#show heading: set text(fill: ink)
#show heading.where(level: 1): set block(above: 1.6em, below: 0.8em)
#show heading.where(level: 2): set text(size: 11pt)
#show heading.where(level: 2): set block(above: 1.3em, below: 0.6em)
// An unbroken run of characters would leave the page.
#show regex("\S{45,}"): run => run.text.clusters().chunks(15).map(part => box(part.join())).join()

#let facts(..pairs) = table(
  columns: (1.3in, 1fr),
  stroke: (x, y) => (top: rule, bottom: rule),
  inset: (x: 0pt, y: 4.5pt),
  ..pairs.pos().filter(pair => pair.at(1) != "").map(((label, value)) => (text(fill: quiet, label), value)).flatten(),
)
#let given(words) = if words == "" { text(fill: alarm)[Not given yet] } else { words.replace("\r", "") }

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
    ("Cause", given(deviation.cause)),
    ("Corrective action", given(deviation.corrective_action)),
  )
}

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
