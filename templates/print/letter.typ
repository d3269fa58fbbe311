#import "common.typ": *
#let letter = data
#show: paper.with(
  title: letter.title + ", " + letter.facility,
  foot: letter.facility + " · " + letter.title,
  warning: if letter.draft { "DRAFT: not for sending" },
)

#text(size: 15pt, weight: "bold", fill: ink, letter.facility) \
#text(fill: quiet, letter.sender.join("\n"))
#line(length: 100%, stroke: rule)

#letter.date

#given(letter.recipient)

#block(above: 1.6em, below: 1.4em)[
  #text(weight: "bold", "Re: " + letter.title) \
  #letter.references.join("\n")
]

#let parts = (
  (none, letter.text),
  ..if letter.figures.len() > 0 { ((none, facts(..letter.figures)),) },
  ..letter.deviations.map(deviation => (deviation.title, facts(..deviation.facts))),
  ..letter.answers.map(((title, answer)) => (title, given(answer))),
)
#for (index, (title, body)) in parts.enumerate() {
  if title != none { heading(level: 2, title) }
  // A signature on a page of its own could be put under any letter. A long part is left to break where it will.
  context block(width: 100%, sticky: index == parts.len() - 1 and measure(body, width: 6.5in).height < 4in, body)
}

#block(breakable: false, above: 2em)[
  Sincerely,
  #v(2.4em)
  #line(length: 2.8in, stroke: 0.5pt)
  #given(letter.signer) \
  #letter.signer_title

  #if letter.copy != "" { "cc: " + letter.copy }
]
