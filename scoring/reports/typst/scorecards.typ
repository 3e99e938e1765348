#import "parts.typ": *
#show: styled.with(numbered: false)
#show heading.where(level: 1): set text(21pt, weight: "bold", fill: accent)
#show heading.where(level: 1): set block(above: 9pt, below: 9pt)
#show heading.where(level: 2): set text(13pt, weight: "bold", fill: accent)
#show heading.where(level: 2): set block(above: 17pt, below: 10pt)

#let words = data.words
#let section(title) = heading(level: 2, bookmarked: false, title)

#let ruler(scale, width: 58mm) = box(width: width, height: 17pt, {
  set align(top + left)
  place(dy: 3pt, rect(width: width, height: 4pt, radius: 2pt, fill: faint))
  dot((5pt + (width - 10pt) * scale.standing, 5pt), 5pt, if scale.tone == "" { quiet } else { colour(scale.tone) })
  place(bottom, text(8pt, fill: quiet, words.last + h(1fr) + words.first))
})

#let scale-row(scale) = (
  {
    text(weight: "semibold", scale.title)
    if scale.verdict != "" { linebreak() + text(9.5pt, fill: quiet, scale.verdict) }
  },
  {
    text(17pt, weight: "bold", scale.text) + h(5pt) + box(text(9.5pt, fill: quiet, scale.change))
    linebreak() + text(9.5pt, fill: quiet, scale.words)
  },
  sparkline(scale.trend, width: 17mm),
  {
    if scale.standing != none { ruler(scale) + linebreak() }
    text(9.5pt, scale.place)
  },
)

#let action-row((at, action)) = (
  circle(radius: 8pt, fill: accent, inset: 0pt, align(center + horizon, text(fill: white, weight: "bold", str(at + 1)))),
  {
    text(weight: "semibold", action.step) + linebreak()
    text(10pt, action.gain + ". " + text(fill: quiet, action.example))
    if action.target != "" { linebreak() + text(10pt, fill: quiet, action.target) }
  },
)

#let sheet(card) = {
  text(fill: quiet, words.kind) + h(1fr) + text(weight: "semibold", data.period)
  heading(level: 1, card.name)
  text(fill: quiet, card.about)
  block(above: 12pt, width: 100%, inset: 10pt, fill: wash, stroke: (left: 2.5pt + accent), text(12.5pt, card.verdict))

  section(words.ratings)
  grid(
    columns: (1fr, 42mm, 23mm, 58mm), align: horizon,
    inset: (x, y) => (y: 6pt, right: if x < 3 { 6pt } else { 0pt }), stroke: (y: 0.4pt + faint),
    ..card.scales.map(scale-row).flatten(),
  )
  note(words.key)

  if card.actions.len() > 0 {
    section(words.actions)
    grid(columns: (24pt, 1fr), row-gutter: 10pt, ..card.actions.enumerate().map(action-row).flatten())
    note(words.tested)
  } else if card.no_actions != "" {
    section(words.actions)
    card.no_actions
  }

  for part in card.targets {
    section(part.title + h(1fr) + text(10.5pt, weight: "regular", fill: ink, part.tally))
    listed(part, (1fr, 29mm, 38mm, 23mm, 30mm), (left, right, right, right, left), inset: 3.5pt)
    note(part.more)
  }
}

// A card that is too long is set smaller, never cut and never continued.
#let fitted(body) = layout(room => {
  let factor = 1
  let wide(factor) = block(width: room.width / factor, breakable: false, body)
  while measure(wide(factor)).height * factor > room.height { factor *= 0.95 }
  if factor == 1 { wide(1) } else { place(scale(factor * 100%, origin: top + left, wide(factor))) }
})

#for card in data.cards {
  pagebreak(weak: true)
  fitted(sheet(card))
}
