#import "common.typ": *
#let plan = data
#show: paper.with(
  title: plan.name + ", " + plan.facility,
  foot: plan.facility + " · " + plan.name,
  warning: if plan.draft { "DRAFT: not approved" },
)

#text(size: 21pt, weight: "bold", fill: ink)[Malfunction prevention and abatement plan]
#facts(..plan.facts)

#for section in plan.sections {
  heading(level: 1, text(size: 13pt, section.title))
  if section.text != "" { par(section.text) }
  if section.routines.len() > 0 {
    table(
      columns: (1.6fr, 1.1fr, 1fr, 1.5fr),
      stroke: (x, y) => (bottom: rule),
      inset: (left: 0pt, right: 6pt, y: 4pt),
      table.header(..("Work", "At least every", "Manufacturer's", "Notes").map(label => text(fill: quiet, label))),
      ..section.routines.map(one => (one.title, one.every, one.manufacturers, one.notes)).flatten(),
    )
  }
  for (title, items) in section.checks {
    heading(level: 2, title)
    list(..items)
  }
  if section.text == "" and section.routines.len() + section.checks.len() == 0 { text(fill: quiet)[None.] }
}
