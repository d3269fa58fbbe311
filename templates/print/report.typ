#import "common.typ": *
#let signed = data.signature
#show: paper.with(
  title: data.title + ", " + data.facility,
  foot: data.facility + " · " + data.title,
  warning: if signed == none { "DRAFT: not signed" },
)

// A table's columns are narrower than the page, so a shorter run of characters must be able to break.
#let cell(one) = {
  show regex("\S{19,}"): run => run.text.clusters().chunks(5).map(part => box(part.join())).join()
  if one.is_alarm { text(fill: alarm, weight: "bold", one.text) } else { one.text }
}

// Only what surely fits on a page is kept whole, because what cannot break would run off it.
#let line-end = regex("[\n\u{b}\u{c}\u{85}\u{2028}\u{2029}]")
#let is-short(cells, most) = cells.map(one => one.text.len() + 40 * one.text.matches(line-end).len()).sum() < most

#let rows(one) = {
  set text(size: 9.5pt)
  table(
    columns: one.widths.map(width => width * 1fr),
    align: (x, y) => if x in one.numbers { right } else { left },
    stroke: (x, y) => (bottom: rule),
    inset: (x, y) => (left: if x == 0 { 0pt } else if x - 1 in one.numbers and x not in one.numbers { 16pt } else { 8pt }, right: 0pt, y: 4pt),
    table.header(..one.columns.map(label => text(fill: quiet, label))),
    ..one.rows.map(row => row.map(each => table.cell(breakable: not is-short(row, 220), cell(each)))).flatten(),
  )
}

#let records(one) = for row in one.rows {
  show table: set block(breakable: not is-short(row, 900))
  heading(level: 2, row.first().text)
  facts(..one.columns.zip(row).slice(1).filter(pair => pair.at(1).text != "").map(((label, value)) => (
    label,
    if value.is_alarm { text(fill: alarm, value.text) } else { value.text },
  )))
}

#text(size: 19pt, weight: "bold", fill: ink, data.title)

#facts(..data.facts)

#if data.finding != "" { text(size: 12pt, weight: "bold", data.finding) }

#for section in data.sections {
  heading(level: 1, section.title)
  for note in section.notes { block(sticky: section.tables.len() > 0, note) }
  for one in section.tables {
    // A year of months stays with the title that says whose they are.
    let is-whole = one.title != "" and one.numbers.len() > 0 and one.rows.len() <= 14 and is-short(one.rows.flatten(), 1200)
    show table: set block(breakable: not is-whole)
    if one.title != "" { heading(level: 2, one.title) }
    for note in one.notes { block(sticky: true, text(size: 9.5pt, note)) }
    if one.style == "records" { records(one) } else { rows(one) }
  }
}

#block(breakable: false, above: 1.6em)[
  = Certification
  #if signed == none [
    This draft is not signed.
  ] else [
    #signed.statement
    #facts(("Signed by", signed.signer), ("Title", signed.title), ("On", signed.at), ("Approved by", signed.approved))
  ]

  #text(size: 8pt, fill: quiet)[
    Report #data.id \
    SHA-256 of its content: #data.digest
    #for permit in data.permits [\ SHA-256 of the permit pack #permit.id: #permit.sha256]
    #if signed != none [\ The audit chain before signing: #signed.chain \ The seal's fingerprint: #signed.seal]
  ]
]
