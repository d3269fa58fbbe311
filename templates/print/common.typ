// What all printed documents share. Their content arrives as JSON, whose strings are shown and never evaluated.
#let data = json(bytes(sys.inputs.data))
#let ink = rgb("14323c")
#let quiet = rgb("55656b")
#let rule = 0.5pt + rgb("c9d3d6")
#let alarm = rgb("a4262c")

#let paper(title: "", foot: "", warning: none, body) = {
  set document(title: title, date: none)
  set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "us", number-width: "tabular")
  set page(
    paper: "us-letter",
    margin: (x: 1in, y: 0.95in),
    header: if warning != none { align(right, text(fill: alarm, weight: "bold", warning)) },
    footer: context text(size: 8.5pt, fill: quiet, grid(
      columns: (1fr, auto),
      column-gutter: 1em,
      foot,
      [Page #counter(page).display("1 of 1", both: true)],
    )),
  )
  show heading: set text(fill: ink)
  show heading.where(level: 1): set block(above: 1.6em, below: 0.8em)
  show heading.where(level: 2): set text(size: 11pt)
  show heading.where(level: 2): set block(above: 1.3em, below: 0.6em)
  // An unbroken run of characters would leave the page.
  show regex("\S{45,}"): run => run.text.clusters().chunks(15).map(part => box(part.join())).join()
  show "\r": none
  body
}

#let facts(..pairs) = table(
  columns: (1.3in, 1fr),
  stroke: (x, y) => (top: rule, bottom: rule),
  inset: (x: 0pt, y: 4.5pt),
  ..pairs.pos().filter(pair => pair.at(1) != "").map(((label, value)) => (text(fill: quiet, label), value)).flatten(),
)
#let given(words) = if words == "" { text(fill: alarm)[Not given yet] } else { words }
