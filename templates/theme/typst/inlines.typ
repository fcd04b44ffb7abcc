// Sets a run of text, as inlines.py describes it. A string is always printed as it stands.
#import "look.typ": *
#import "maths.typ": inline-equation

#let styles = (
  emphasis: emph,
  strong: strong,
  code: body => highlight(fill: code-ground, text(font: sans, body)),
  sub: sub,
  sup: super,
  underline: underline,
  highlight: highlight.with(fill: rgb("#fff2a8")),
  // The author's own strike-out lies on grey, so that it is not taken for a redline's.
  strikeout: body => highlight(fill: rgb("#e2e5e9"), strike(body)),
  smallcaps: smallcaps,
  quotation: body => body,
  confidential: body => highlight(
    fill: rgb("#f9e9f1"),
    underline(stroke: (paint: plum, thickness: 0.75pt, dash: "dashed"), offset: 0.25em, evade: false, body),
  ),
  inserted: body => highlight(fill: rgb("#dff3e4"), underline(body)),
  deleted: body => text(fill: plum, strike(body)),
  redacted: body => box(fill: ink, inset: (x: 0.2em), text(font: sans, fill: white, ..line-height(1.2), body)),
)

// A place to break a line that, unlike a zero-width space, adds nothing to the text that a reader copies.
#let break-point = h(0.001pt)

#let run(parts) = [#for part in parts {
  if type(part) == str {
    part
  } else if part.kind in styles {
    styles.at(part.kind)(run(part.body))
  } else if part.kind == "reference" {
    link(label(part.id), run(part.body))
  } else if part.kind == "footnote" {
    footnote(numbering: _ => part.number, run(part.body))
  } else if part.kind == "maths" {
    inline-equation(part)
  } else if part.kind == "link" {
    link(part.url, text(fill: accent, run(part.body)))
  } else if part.kind == "long-word" {
    part.pieces.join(break-point)
  } else if part.kind == "line-break" {
    linebreak()
  } else {
    panic("unknown inline", part.kind)
  }
}]
