#import "common.typ": *
#show: paper.with(title: "Blank sheets, " + data.facility, foot: data.facility + " · Enter this in AirLedger afterwards, with the time at which it was done.")
#let tick(label) = box[#box(width: 0.9em, height: 0.9em, stroke: 0.6pt, baseline: 0.1em) #label]
#let blank = box(width: 1fr, line(length: 100%, stroke: 0.5pt))

#for sheet in data.sheets {
  pagebreak(weak: true)
  text(size: 17pt, weight: "bold", fill: ink, sheet.title)
  v(1.4em)
  [Date #blank Time #blank Name #box(width: 2fr, line(length: 100%, stroke: 0.5pt))]
  v(0.8em)
  if sheet.note != "" { par(sheet.note) }
  table(
    columns: (1.5fr, 1.35fr, 1.4fr),
    align: horizon,
    stroke: rule,
    inset: (x: 6pt, y: 11pt),
    table.header(..("Check", "Result", "What was wrong or done").map(label => text(fill: quiet, label))),
    ..sheet.items.map(item => (
      [#item.text #if item.range != "" { linebreak() + text(fill: quiet, item.range) }],
      if item.number { [#blank #item.unit] } else { [#tick[Pass] #h(0.4em) #tick[Fail] #h(0.4em) #tick[N/A]] },
      [],
    )).flatten(),
  )
  v(1em)
  [Notes #blank #v(1.2em) #blank #v(1.2em) Signature #blank]
}
