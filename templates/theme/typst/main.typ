// The theme of the Typst engine. The document reaches it as JSON, so nothing that a user wrote is ever Typst source:
// no file of the theme may call `eval`, or import a package.
#import "look.typ": *
#import "blocks.typ": blocks
#import "front.typ": contents, cover, page-footer, page-header, title-block

#let front = json("front.json")

// Where the floats have landed, which notes are apart from their calls, and which equations are shrunk. It goes
// behind the first page, and prints nothing: in the text, it would have Typst lay that out again.
#let survey = context if here().page() == 1 {
  let floats = query(<float>).map(mark => (..mark.value, mark.location().page()))
  let slipped = query(<note>).filter(mark => mark.location().page() != mark.value.last().page())
  let shrunk = query(<shrunk>).map(mark => mark.value)
  [#metadata((floats: floats, slipped: slipped.map(mark => int(mark.value.first())), shrunk: shrunk))<survey>]
}

#set document(
  title: front.plain_title,
  author: front.authors,
  date: datetime(..front.date, hour: 0, minute: 0, second: 0),
)
#set page(
  paper: house.paper,
  margin: (top: top-margin, right: 24mm, bottom: 22mm, left: 36mm),
  numbering: "1",
  header: page-header(front),
  header-ascent: 8mm,
  footer: page-footer(front),
  footer-descent: 9mm,
  background: survey,
)
#set text(font: serif, size: 10.5pt, fill: ink, fallback: false, overhang: false, ..line-height(1.42))
#set text(lang: front.language, region: front.region, dir: ltr, hyphenate: false)
#set par(leading: 0pt, spacing: 7pt, linebreaks: "simple")
#set strong(delta: 0)
#show strong: set text(weight: bold)
#set super(typographic: false, size: 0.72em, baseline: -0.36em)
#set sub(typographic: false, size: 0.72em, baseline: 0.18em)
// As with a line-height of 0 in CSS, a raised or lowered letter does not move its line.
#show selector.or(super, sub): set text(top-edge: 0pt, bottom-edge: 0pt)
#set highlight(top-edge: 0.9em, bottom-edge: -0.27em)

#set figure(supplement: none, numbering: none, gap: 5pt)
#set figure.caption(position: top)
#show figure: set align(left)
#show figure.caption: caption => block(
  sticky: true,
  breakable: false,
  width: 100%,
  text(size: 10pt, weight: bold, ..line-height(1.25), caption.body),
)

#set footnote.entry(separator: line(length: 100%, stroke: 0.4pt + rule-grey), gap: 2.5pt, clearance: 10pt, indent: 0pt)
#show footnote.entry: set text(font: sans, size: 8.5pt, fill: rgb("#30373e"), ..line-height(1.3))
#show footnote.entry: set par(leading: 0pt)
#show footnote.entry: entry => {
  let call = entry.note
  let number = link(call.location(), (call.numbering)(0))
  let mark = [#metadata(((call.numbering)(0), call.location()))<note>]
  par(hanging-indent: 6mm, box(width: 6mm, mark + number + " ") + call.body)
}

#show math.equation: set text(font: (house.fonts.symbols, house.fonts.text), weight: 400, style: "normal")

#for (name, content) in front.attachments {
  pdf.attach(name, bytes(content), relationship: "source", mime-type: "application/yaml", description: name)
}

#if front.is_extract { title-block(front) } else { cover(front) }
#if front.listings != () {
  contents(front)
  if front.runs_on { v(36pt, weak: true) } else { pagebreak() }
}
#blocks(json("blocks.json"))
