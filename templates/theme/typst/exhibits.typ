// Sets tables and figures, as exhibits.py and tables.py describe them.
#import "look.typ": *
#import "inlines.typ": run

#let heavy-rule = 0.75pt + accent
#let rules = (heavy: heavy-rule, light: 0.4pt + rule-grey, faint: 0.3pt + pale)
#let sides = (left: left, decimal: right, right: right, centre: center)
#let space-above = 13pt
#let space-below = 15pt

#let table-cell(cell, row, blocks) = {
  let body = if "blocks" in cell { blocks(cell.blocks) } else { run(cell.body) }
  if row.kind == "group" {
    body = text(weight: bold, fill: accent, body)
  } else if row.kind != "body" {
    body = text(weight: bold, body)
  }
  let options = (:)
  if "span" in cell { options.colspan = cell.span }
  if "rows" in cell { options.rowspan = cell.rows }
  if "padding" in cell or row.kind == "group" {
    let (before, after) = cell.at("padding", default: (0.5, 0.5))
    let above = if row.kind == "group" { 0.6em } else { 0.3em }
    options.inset = (left: before * 1em, right: after * 1em, top: above, bottom: 0.3em)
  }
  if row.kind == "result" { options.fill = rgb("#edf1f5") }
  if "spanning" in cell {
    // The rule stops short of its neighbour's, so that each group of columns is seen to have its own.
    body += place(bottom + right, dx: 0.5em, dy: 0.3em, line(length: 100% + 0.5em, stroke: rules.light))
  }
  let level = if row.kind == "header" { bottom } else { top }
  table.cell(align: sides.at(cell.align) + level, breakable: row.breakable, ..options, body)
}

// Typst cannot be told to keep one row with the next, but never breaks within a cell that spans them. So a table that
// may break has a last column of no width, whose cells tie its rows, and a last row that saves room for its notes.
// tags.py takes both out of what a screen reader is given.
#let table-of(part, blocks, notes-height) = {
  let columns = part.widths.map(width => width * 1pt)
  let tie(rows, breakable) = table.cell(rowspan: rows, breakable: breakable, inset: 0pt, [])
  let cells(row) = {
    if row.rule != none { (table.hline(stroke: rules.at(row.rule)),) }
    for cell in row.cells {
      // Most cells are one plain string. Typst remembers each call of a function, so these are set without one.
      let is-plain = row.kind == "body" and cell.len() == 2 and cell.at("body", default: ()).map(type) == (str,)
      if is-plain {
        (table.cell(align: sides.at(cell.align) + top, breakable: row.breakable, cell.body.first()),)
      } else {
        (table-cell(cell, row, blocks),)
      }
    }
    if row.ties > 0 { (tie(row.ties, row.tie_breaks),) }
  }
  let children = ()
  if part.header != () {
    children.push(table.header(..part.header.map(cells).flatten(), table.hline(stroke: heavy-rule)))
  }
  children += part.body.map(cells).flatten()
  children.push(table.hline(stroke: heavy-rule))
  if part.has_ties {
    children.push(table.cell(colspan: columns.len(), inset: 0pt, block(height: notes-height)))
    columns.push(0pt)
  }
  set text(size: part.type_size * 1pt, ..line-height(1.25))
  set par(spacing: 0.4em)
  table(columns: columns, stroke: none, inset: (x: 0.5em, y: 0.3em), ..children)
}

#let picture-of(picture) = {
  let source = if "svg" in picture { bytes(picture.svg) } else { picture.file }
  image(source, alt: picture.alt, width: picture.width * 1pt, height: picture.height * 1pt, fit: "stretch")
}

#let notes-of(exhibit) = if exhibit.notes != () {
  set text(size: 8.25pt, fill: note-grey, ..line-height(1.3))
  set par(spacing: 1.2pt)
  block(width: 100%, spacing: 0pt, inset: (top: 5pt), exhibit.notes.map(note => par(run(note))).join())
}

#let exhibit-body(exhibit, blocks) = {
  let notes = notes-of(exhibit)
  if "picture" in exhibit {
    block(width: 100%, spacing: 0pt, sticky: notes != none, align(center, picture-of(exhibit.picture)))
    notes
  } else if "withheld" in exhibit {
    block(width: 100%, fill: rgb("#eceff2"), inset: 1.6em, align(center, par(exhibit.withheld)))
  } else if exhibit.table.has_ties and notes != none {
    context {
      let height = calc.min(measure(notes, width: exhibit.table.widths.sum() * 1pt).height + 0.1pt, 60mm)
      block(spacing: 0pt, table-of(exhibit.table, blocks, height))
      v(-height)
      notes
    }
  } else {
    block(spacing: 0pt, table-of(exhibit.table, blocks, 0pt))
    notes
  }
}

// `blocks` sets what a cell holds. It is passed in because blocks.typ imports this file.
#let exhibit-block(exhibit, blocks) = {
  let caption = if exhibit.caption != none {
    text(fill: accent, exhibit.label + " ") + h(0.4em) + run(exhibit.caption)
  }
  let body = {
    set text(font: sans)
    show figure: set block(breakable: not exhibit.whole, spacing: 0pt)
    labelled(exhibit.id, figure(
      exhibit-body(exhibit, blocks),
      caption: caption,
      kind: exhibit.listing,
      outlined: exhibit.listed,
    ))
  }
  let framed = block.with(
    width: 100%,
    breakable: not exhibit.whole,
    inset: (left: -exhibit.overhang * 1pt),
  )
  if exhibit.float == none {
    framed(above: space-above, below: space-below, body)
  } else {
    // The clearance makes a float take the same room as it would in place.
    let mark(end) = [#metadata((exhibit.float.number, end))<float>]
    place(mark("call"))
    let side = if exhibit.float.side == "top" { top } else { bottom }
    place(side, float: true, clearance: space-above + space-below - 7pt, framed(mark("exhibit") + body))
  }
}
