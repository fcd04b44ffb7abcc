// The cover, the contents and the margins of each page, as front.py describes them.
#import "look.typ": *
#import "inlines.typ": run
#import "blocks.typ": heading-block
#import "exhibits.typ": picture-of

#let masthead(front) = block(width: 100%, stroke: (bottom: 3pt + accent), inset: (bottom: 5mm + 1.5pt), {
  if front.logo != none { block(below: 4mm, picture-of(front.logo)) }
  if front.organisation != () { par(text(size: 15pt, weight: bold, fill: accent, run(front.organisation))) }
  if front.marks != "" { par(text(size: 11pt, weight: bold, fill: plum, front.marks)) }
})

#let particulars(front, gap) = {
  for (name, words) in front.particulars {
    block(below: gap, par(hanging-indent: 40mm, box(width: 40mm, strong(name + " ")) + run(words)))
  }
  for (index, words) in front.notice.enumerate() {
    block(above: if index == 0 { 6mm } else { 2mm }, par(text(size: 9pt, fill: note-grey, run(words))))
  }
}

#let above-title(front) = for (index, line) in front.above_title.enumerate() {
  v(if index == 0 { 9.5mm } else { 1.5mm })
  let (words, role) = line.sides
  let body = run(words)
  if line.italic { body = emph(body) }
  if line.bold { body = strong(body) }
  set align((left: left, centre: center, right: right).at(line.align)) if role == ()
  if role != () { body += [ ] + h(2em) + h(1fr) + box(run(role)) }
  if words == () { v(1.3em) } else { block(width: 100%, par(text(..line-height(1.3), body))) }
}

#let titles(front, sizes, gap) = {
  if front.status != () { par(text(size: sizes.status, fill: grey, run(front.status))) }
  let title = text(size: sizes.title, weight: bold, fill: accent, ..line-height(1.12), run(front.title))
  block(above: gap, below: gap * 5 / 3, par(title))
  if front.subtitle != () { par(text(size: sizes.subtitle, ..line-height(1.25), run(front.subtitle))) }
}

#let cover(front) = page(margin: (top: 28mm, left: 22mm), header: none, footer: none, layout(room => {
  set text(font: sans, size: 11pt)
  set par(spacing: 0pt)
  set block(spacing: 0pt)
  let upper = masthead(front) + above-title(front)
  let middle(scale) = titles(front, (status: 15pt, title: 31pt * scale, subtitle: 16pt * scale), 3mm)
  let lower = block(width: 100%, stroke: (top: 0.75pt + accent), inset: (top: 4mm), particulars(front, 2mm))
  // A crowded cover gives up the space above its title, then sets the title smaller, and at last runs overleaf.
  let spare(scale) = 225mm - measure(upper + middle(scale) + lower, width: room.width).height
  let scale = (1, 0.85).find(scale => spare(scale) > 20mm)
  if scale == none { scale = 0.7 }
  let gaps = calc.max(spare(scale), 10mm)
  let drop = calc.min(if front.above_title == () { 38mm } else { 10mm }, gaps / 2)
  upper + v(drop) + middle(scale) + v(gaps - drop) + lower
}))

// What one part of a longer document has in place of a cover.
#let title-block(front) = block(below: 9mm, {
  set text(font: sans, size: 9.5pt)
  set par(spacing: 0pt)
  set block(spacing: 0pt)
  masthead(front)
  v(5mm)
  titles(front, (status: 11pt, title: 17pt, subtitle: 12pt), 1mm)
  v(2mm)
  particulars(front, 0pt)
})

#let contents-entry(entry, lines) = {
  let line = lines.at(str(entry.element.label))
  set text(font: sans, size: 9.75pt, ..line-height(1.2))
  set text(size: 10.5pt, weight: bold) if line.is_chapter
  let page-number = box(width: 0pt, box(width: 12mm, align(right, " " + entry.page())))
  let words = hanging(text(fill: grey, line.number)) + run(line.body) + h(1fr) + sym.wj + page-number
  let look = (above: 2pt, inset: (right: 12mm))
  if line.is_chapter { look = (above: 3.5pt, inset: (right: 12mm, top: 3pt), stroke: (top: 0.3pt + pale)) }
  block(width: 100%, below: 2pt, breakable: false, sticky: line.sticky, ..look, link(entry.element.location(), words))
}

#let contents(front) = for listing in front.listings {
  heading-block(listing.heading + (above: 13pt))
  show outline.entry: entry => contents-entry(entry, listing.lines)
  outline(title: none, target: if listing.kind == none { heading } else { figure.where(kind: listing.kind) })
}

// The chapter at the top of this page: one that starts there, or else the one that runs on to it.
#let running-head() = {
  let is-chapter(it) = type(it.supplement) == content and it.supplement.func() == metadata
  let chapters = heading.where(level: 1)
  let next = query(chapters.after(here())).find(is-chapter)
  if next == none or next.location().page() != here().page() or next.location().position().y > top-margin + 10pt {
    next = query(chapters.before(here())).rev().find(is-chapter)
  }
  if next != none { run(next.supplement.value) }
}

#let margin-line(first, second, columns) = {
  set text(font: sans, size: 8.5pt, fill: grey, ..line-height(1.2))
  let overhang = if page.flipped { 0pt } else { number-margin }
  pad(left: -overhang, grid(columns: columns, column-gutter: 6mm, align: (left + bottom, right + bottom), first, second))
}

#let page-header(front) = context margin-line(run(front.running_title), running-head(), (88fr, 70fr))
#let page-footer(front) = context margin-line(text(weight: bold, fill: plum, front.marks), str(here().page()), (1fr, auto))
