// Sets a run of text, as inlines.py describes it. A string is always printed as it stands.
#import "look.typ": *
#import "maths.typ": inline-equation

#let styles = (
  emphasis: emph,
  strong: strong,
  code: body => highlight(fill: code-ground, text(font: sans, body)),
  sub: sub,
  sup: super,
  highlight: highlight.with(fill: shades.highlight),
  // The author's own strike-out lies on grey, so that it is not taken for a redline's.
  strikeout: body => highlight(fill: shades.strikeout, strike(body)),
  smallcaps: smallcaps,
  quotation: body => body,
  // A word joiner would do as well, but would be in the text that a reader searches and copies.
  unbroken: box,
  deleted: body => text(fill: plum, strike(body)),
  redacted: body => box(fill: ink, inset: (x: 0.2em), text(font: sans, fill: white, ..line-height(1.2), body)),
)

// Each of these is given the function that draws its line.
#let underlined-styles = (
  underline: (line, body) => line(body),
  inserted: (line, body) => highlight(fill: shades.inserted, line(body)),
  confidential: (line, body) => highlight(
    fill: shades.confidential,
    line(stroke: (paint: plum, thickness: 0.75pt, dash: "dashed"), offset: 0.25em, body),
  ),
)

// A place to break a line that, unlike a zero-width space, adds nothing to the text that a reader copies.
#let break-point = h(0.001pt)

#let run(parts) = [#for part in parts {
  if type(part) == str {
    part
  } else if part.kind in styles {
    styles.at(part.kind)(run(part.body))
  } else if part.kind in underlined-styles {
    let line = if "by_strike" in part { strike } else { underline.with(evade: false) }
    underlined-styles.at(part.kind)(line.with(offset: 0.13em), run(part.body))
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
