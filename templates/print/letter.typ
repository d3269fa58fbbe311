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

#letter.text

#if letter.figures.len() > 0 { facts(..letter.figures) }
#for deviation in letter.deviations {
  heading(level: 2, deviation.title)
  facts(..deviation.facts)
}
#for (title, answer) in letter.answers {
  heading(level: 2, title)
  given(answer)
}

#block(breakable: false, above: 2em)[
  Sincerely,
  #v(2.4em)
  #line(length: 2.8in, stroke: 0.5pt)
  #given(letter.signer) \
  #letter.signer_title

  #if letter.copy != "" { "cc: " + letter.copy }
]
