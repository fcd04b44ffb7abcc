// The colours, fonts and measures that the rest of the theme shares. They follow common.css and print.css.
#let house = json("house.json")

#let accent = rgb(house.accent)
#let ink = rgb("#1b1f23")
#let grey = rgb("#555e67")
#let note-grey = rgb("#454d55")
#let rule-grey = rgb("#8d97a1")
#let pale = rgb("#d5dae0")
#let code-ground = rgb("#f1f3f5")
#let plum = rgb("#801650")
#let shades = (
  highlight: rgb("#fff2a8"),
  strikeout: rgb("#e2e5e9"),
  confidential: rgb("#f9e9f1"),
  inserted: rgb("#dff3e4"),
)

#let serif = (house.fonts.text, house.fonts.heading, house.fonts.symbols)
#let sans = (house.fonts.heading, house.fonts.text, house.fonts.symbols)
#let bold = 600

#let top-margin = 25mm

// The room to the left of the text, in which the numbers of chapters and paragraphs hang.
#let number-margin = house.number_margin * 1pt

// The arguments of `text` that give CSS's line-height, where there is no leading.
#let line-height(ems) = (top-edge: (ems / 2 + 0.33) * 1em, bottom-edge: (0.33 - ems / 2) * 1em)

// A number in the margin. One too long for it pushes the first line along.
#let hanging(number) = context {
  h(-number-margin)
  box(width: calc.max(number-margin, measure(number).width + 3pt), number + " ")
}

// Gives content the label that links lead to, if it has an id.
#let labelled(id, body) = if id == "" { body } else [#body#label(id)]
