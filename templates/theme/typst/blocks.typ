// Sets the blocks of a document, as blocks.py describes them.
#import "look.typ": *
#import "inlines.typ": run
#import "maths.typ": displayed-equation
#import "exhibits.typ": exhibit-block

#let inset-of(node) = (left: node.at("inset", default: 0) * 1pt)

#let paragraph(node) = {
  let body = run(node.body)
  if node.number != "" {
    let number = text(font: sans, size: 9.5pt, fill: grey, ..line-height(1), node.number + " ")
    body = h(-number-margin) + box(width: node.number_width * 1pt, number) + body
  }
  let whole = labelled(node.id, par(body))
  if "loose" in node { whole = { set text(costs: (widow: 0%, orphan: 0%)); whole } }
  let breakable = "whole" not in node
  if breakable and not node.sticky { return whole }
  context block(sticky: node.sticky, breakable: breakable, spacing: par.spacing, width: 100%, inset: inset-of(node), whole)
}

#let heading-looks = (
  (size: 19pt, fill: accent, above: 30pt, below: 11pt),
  (size: 13pt, fill: accent, above: 16pt, below: 6pt),
  (size: 11pt, fill: ink, above: 12pt, below: 4pt),
)

// The heading's own body is its plain title, which becomes its bookmark. What is printed is given by the rule.
#let heading-block(node) = {
  let look = heading-looks.at(calc.min(node.level, heading-looks.len()) - 1)
  let body = run(node.body)
  if node.label != "" {
    if node.level > 1 {
      body = node.label + " " + body
    } else if node.is_appendix {
      body = text(size: 11pt, fill: grey, ..line-height(1.5), node.label + " ") + linebreak() + body
    } else {
      body = hanging(node.label) + body
    }
  }
  show heading: _ => block(
    above: node.at("above", default: look.above),
    below: look.below,
    inset: inset-of(node),
    sticky: true,
    breakable: false,
    text(font: sans, weight: bold, size: look.size, fill: look.fill, ..line-height(1.2), body),
  )
  let supplement = if node.level == 1 { metadata(node.running_head) }
  labelled(node.id, heading(level: node.depth, outlined: node.listed, bookmarked: true, supplement: supplement, node.title))
}

#let list-block(node, blocks) = context {
  let indent = node.indent * 1pt
  let gap = 5.5pt
  let spacing = if node.in_cell { par.spacing } else { 3pt }
  let marker(body) = box(width: indent - gap, align(right, body))
  let options = (indent: 0pt, body-indent: gap, spacing: spacing, tight: false)
  block(spacing: par.spacing, width: 100%, sticky: node.sticky, {
    set par(spacing: spacing)
    set align(left)
    let items = node.items.map(blocks)
    if node.markers == () {
      list(marker: marker([•] + h(2pt)), ..options, ..items)
    } else {
      enum(numbering: position => marker(node.markers.at(position - 1)), ..options, ..items)
    }
  })
}

#let definitions(node, blocks) = {
  let items = node.definitions.map(((term, meaning)) => {
    block(sticky: true, below: 1pt, text(weight: bold, blocks(term)))
    pad(left: node.indent * 1pt, blocks(meaning))
  })
  list(marker: [], indent: 0pt, body-indent: 0pt, tight: false, ..items)
}

#let box-looks = (
  question: (fill: rgb("#f1f4f7"), stroke: (left: 3pt + accent)),
  decision: (stroke: (top: 3pt + accent, rest: 0.75pt + accent)),
  note: (fill: rgb("#f5f5f3")),
  // Two thin lines, as CSS draws a double border.
  views: (stroke: (left: 1pt + accent)),
  quote: (stroke: (left: 1pt + rgb("#aab2ba")), spacing: 0.8em),
  confidential: (stroke: (y: (paint: plum, thickness: 0.75pt, dash: "dashed"))),
  references: (spacing: 7pt),
)
#let box-padding = (quote: 0pt, references: 0pt, confidential: 0.4em)

#let box-block(node, blocks) = {
  let look = box-looks.at(node.box)
  let (before, after) = node.padding.map(points => points * 1pt)
  let inset = (left: before, right: after, y: box-padding.at(node.box, default: 0.75em))
  let body = {
    set text(font: sans) if node.box in ("question", "decision")
    set text(size: 9.5pt) if node.box == "references"
    set par(hanging-indent: 1.5em, spacing: 4pt) if node.box == "references"
    if node.title != () {
      set text(font: sans, weight: bold, fill: accent)
      set text(size: 0.85em, fill: plum) if node.box == "confidential"
      block(sticky: node.blocks != (), below: 0.2em, par(run(node.title)))
    }
    blocks(node.blocks)
  }
  if node.box == "views" {
    body = block(width: 100%, inset: inset + (left: before - 2pt), ..look, body)
    inset = (left: 2pt)
  }
  let framed(breakable) = {
    let frame = block(width: 100%, spacing: 1.1em, inset: inset, breakable: breakable, sticky: node.sticky, ..look, body)
    if node.listing == none { return labelled(node.id, frame) }
    // Only a heading or a numbered figure can be listed.
    show figure.where(kind: node.listing): it => it.body
    labelled(node.id, figure(frame, kind: node.listing, numbering: "1"))
  }
  if node.whole {
    // What may not break, and is too tall, would run off the page.
    context framed(measure(body, width: node.room * 1pt).height > house.tallest_whole_box * 1pt)
  } else {
    framed(true)
  }
}

#let code-block(node) = block(
  width: 100%,
  fill: code-ground,
  inset: (x: 0.8em, y: 0.6em),
  spacing: 1em,
  par(text(font: sans, run(node.body))),
)

// A paragraph with a footnote, and the equation that it leads up to. footnotes.py says why they are one block.
#let tied-block(node, blocks) = context {
  let body = blocks(node.blocks)
  let equation = node.blocks.last()
  if measure(body, width: equation.room * 1pt).height > house.tallest_whole_box * 1pt { return body }
  block(width: 100%, above: par.spacing, below: 12pt, breakable: false, sticky: equation.sticky, body)
}

#let blocks(nodes) = [#for node in nodes {
  let kind = node.kind
  if kind == "paragraph" {
    paragraph(node)
  } else if kind == "heading" {
    heading-block(node)
  } else if kind == "exhibit" {
    exhibit-block(node, blocks)
  } else if kind == "list" {
    labelled(node.id, list-block(node, blocks))
  } else if kind == "box" {
    box-block(node, blocks)
  } else if kind == "equation" {
    labelled(node.id, displayed-equation(node))
  } else if kind == "tied" {
    tied-block(node, blocks)
  } else if kind == "definitions" {
    labelled(node.id, definitions(node, blocks))
  } else if kind == "code" {
    labelled(node.id, code-block(node))
  } else if kind == "landscape" {
    page(flipped: true, margin: (left: 24mm), blocks(node.blocks))
  } else if kind == "settle-floats" {
    place.flush()
  } else if kind == "page-break" {
    if node.nested { colbreak(weak: "follows_floats" not in node) } else { pagebreak(weak: true) }
  } else {
    panic("unknown block", kind)
  }
}]
