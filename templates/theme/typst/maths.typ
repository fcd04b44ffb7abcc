// Builds an equation from the nodes that maths.py makes of its MathML. A string is a symbol, and an array is a row.
#import "look.typ": *

#let align-point = $&$.body
#let alphabets = (
  upright: math.upright, italic: math.italic, bold: math.bold, double-struck: math.bb, script: math.cal,
  fraktur: math.frak, sans-serif: math.sans, monospace: math.mono,
)
#let styles = (display: math.display, inline: math.inline, script: math.script)
#let marks = (
  overline: math.overline, underline: math.underline, overbrace: math.overbrace, underbrace: math.underbrace,
  overparen: math.overparen, underparen: math.underparen, overbracket: math.overbracket,
  underbracket: math.underbracket,
)

#let build(node) = {
  if node == none { return none }
  if type(node) == str { return [#symbol(node)] }
  if type(node) == array { return node.map(build).sum(default: []) }
  let kind = node.kind
  let body = build(node.at("body", default: none))
  if kind == "text" {
    text(node.text)
  } else if kind == "operator" {
    math.op(node.text)
  } else if kind == "attach" {
    let base = if node.limits { math.limits(body) } else { math.scripts(body) }
    math.attach(base, b: build(node.below), t: build(node.above))
  } else if kind == "fraction" {
    math.frac(body, build(node.below))
  } else if kind == "fenced" {
    math.lr(body)
  } else if kind == "class" {
    math.class(node.name, body)
  } else if kind == "space" {
    h(node.ems * 1em)
  } else if kind == "alphabet" {
    alphabets.at(node.name)(body)
  } else if kind == "style" {
    styles.at(node.name)(body)
  } else if kind == "root" {
    math.root(build(node.index), body)
  } else if kind == "accent" {
    math.accent(body, node.sign)
  } else if kind == "mark" {
    marks.at(node.name)(body)
  } else if kind == "stretched" {
    math.stretch(body, size: if node.ems == none { 100% } else { node.ems * 1em })
  } else if kind == "middle" {
    math.mid(body)
  } else if kind == "struck" {
    math.cancel(body, inverted: node.down, cross: node.up and node.down)
  } else if kind == "framed" {
    let fill = if node.fill != none { rgb(node.fill) }
    let stroke = node.sides.map(side => (side, 0.5pt + ink)).to-dict()
    let inside = math.equation(alt: node.alt, math.display(body))
    box(fill: fill, stroke: stroke, inset: 0.25em, text(top-edge: "bounds", bottom-edge: "bounds", inside))
  } else if kind == "coloured" {
    text(fill: rgb(node.colour), body)
  } else if kind == "hidden" {
    hide(body)
  } else if kind == "aligned" {
    if node.side == "left" { align-point + body } else { body + align-point }
  } else if kind == "table" {
    math.mat(
      delim: none,
      row-gap: node.row_gap * 1em,
      column-gap: node.column_gap * 1em,
      augment: (hline: node.row_rules, vline: node.column_rules, stroke: 0.5pt),
      ..node.rows.map(row => row.map(build)),
    )
  } else {
    panic("unknown part of an equation", kind)
  }
}

// Typst lets what is too wide run off the page and says nothing, so it is measured and set smaller.
// It leaves a mark for the survey, with the equation's index.
#let shrunk(body, width, height, index) = {
  let size = measure(body)
  let scale = calc.min(1, width / calc.max(size.width, 1pt), height / calc.max(size.height, 1pt))
  if scale < 1 [#metadata((index, scale))<shrunk>#text(size: scale * 1em, body)] else { body }
}

// One that is struck, underlined or shaded is put in a box to be marked, and so cannot break across lines.
#let inline-equation(node) = {
  let body = math.equation(alt: node.alt, build(node.body))
  let has(..names) = names.pos().any(name => name in node.styles)
  let fill = node.styles.map(name => shades.at(name, default: none)).find(shade => shade != none)
  if fill == none and not has("deleted", "underline") and not node.may_overflow { return body }
  box(fill: fill, layout(room => {
    let fitted = shrunk(body, room.width, 150mm, node.index)
    let rule = line(length: measure(fitted).width, stroke: 0.5pt + text.fill)
    fitted
    if has("deleted", "strikeout") { place(horizon + left, dy: 0.08em, rule) }
    if has("inserted", "underline", "confidential") { place(bottom + left, dy: -0.2em, rule) }
  }))
}

#let displayed-equation(node) = {
  let number-width = house.equation_number_width * 1pt
  let body = math.equation(block: true, alt: node.alt, build(node.body))
  let number = par(text(font: sans, size: 9.5pt, fill: grey, node.number))
  block(above: 10pt, below: 12pt, breakable: false, sticky: node.sticky, grid(
    columns: (1fr, number-width),
    align: (center + horizon, right + horizon),
    context shrunk(body, node.room * 1pt - number-width, 190mm, node.index),
    number,
  ))
}
