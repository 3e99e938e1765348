#import "parts.typ": *
#show: styled
#show heading.where(level: 1): set text(18pt, weight: "bold", fill: accent)
#show heading.where(level: 1): set block(above: 26pt, below: 12pt)
#show heading.where(level: 2): set text(13pt, weight: "bold", fill: accent)
#show heading.where(level: 2): set block(above: 18pt, below: 9pt)

#let captioned(title, body) = stack(spacing: 8pt, text(9.5pt, weight: "semibold", title), body)
#let centred(x, y, width, body) = place(dx: x - width / 2, dy: y, box(width: width, align(center, body)))

#let line-chart(points, width: 84mm, height: 28mm) = box(width: width, height: height + 22pt, {
  let step = width / points.len()
  let at = plotted(points.map(point => point.value), width - step, height - 30pt)
  let at = at.map(point => if point != none { (point.at(0) + step / 2, point.at(1) + 14pt) })
  place(dy: height, line(length: width, stroke: 0.5pt + quiet))
  joining(at, 1.4pt + accent)
  for (index, point) in points.enumerate() {
    let x = step * (index + 0.5)
    centred(x, height + 4pt, step - 2pt, text(8pt, fill: quiet, point.label))
    if point.value != none {
      dot(at.at(index), 2.4pt, accent)
      // A label at the bottom of a dip would lie on the line.
      let beside = at.slice(calc.max(index - 1, 0), calc.min(index + 2, at.len())).filter(each => each != none)
      let dips = beside.filter(each => each.at(1) < at.at(index).at(1) - 8pt).len() == 2
      centred(x, at.at(index).at(1) + if dips { 5pt } else { -12pt }, step, text(9pt, point.text))
    }
  }
})

#let histogram(spread, width: 84mm, height: 28mm) = box(width: width, height: height + 22pt, {
  let step = (width - 20pt) / spread.counts.len()
  for (index, count) in spread.counts.enumerate() {
    let tall = (height - 12pt) * count / calc.max(..spread.counts)
    place(dx: 11pt + step * index, dy: height - tall, rect(width: step - 2pt, height: tall, fill: accent.lighten(45%)))
    centred(10pt + step * (index + 0.5), height - tall - 9pt, step, text(9pt, spread.texts.at(index)))
  }
  place(dy: height, line(length: width, stroke: 0.5pt + quiet))
  for (index, edge) in spread.edges.enumerate() {
    centred(10pt + step * index, height + 4pt, 40pt, text(8pt, fill: quiet, edge))
  }
})

#let shade(level) = (bad.lighten(55%), bad.lighten(83%), none, good.lighten(83%), good.lighten(58%)).at(level + 2)

#let bars(chart) = captioned(chart.title, {
  set text(9.5pt)
  let row(each) = (
    each.label,
    box(width: 100%, fill: faint, box(width: 100% * each.share, height: 7pt, fill: good)),
    align(right, each.text),
  )
  grid(columns: (auto, 1fr, auto), gutter: 6pt, align: horizon, ..chart.rows.map(row).flatten())
  note(chart.note)
})

// The summary

#block(width: 100%, inset: (bottom: 12pt), stroke: (bottom: 1.5pt + accent), {
  text(24pt, weight: "bold", fill: accent, data.title)
  block(above: 12pt, text(14pt, text(weight: "semibold", data.period) + text(fill: quiet, " · " + data.scope)))
})
#{
  let part = data.summary
  heading(level: 1, part.title)
  heading(level: 2, part.doing)
  let row(rating) = (
    {
      text(weight: "semibold", rating.title)
      linebreak() + text(9.5pt, fill: quiet, rating.lines.join(" · "))
    },
    text(19pt, weight: "bold", rating.text) + linebreak() + text(9.5pt, fill: quiet, rating.words),
    sparkline(rating.trend),
    text(10pt, toned(rating.change) + if rating.change != none { linebreak() } + rating.verdict),
  )
  grid(
    columns: (1fr, 44mm, 30mm, 38mm), align: horizon, inset: (y: 7pt, right: 6pt), stroke: (y: 0.4pt + faint),
    ..part.ratings.map(row).flatten(),
  )
  note(part.key)
  heading(level: 2, part.where)
  list(..part.trouble)
  if part.gravest.rows.len() > 0 { listed(part.gravest, (46mm, 1fr), (left, left)) }
  if part.savings.rows.len() > 0 {
    heading(level: 2, part.worth)
    listed(part.savings, (1fr, 26mm, 38mm, 24mm, 30mm), (left, right, right, right, right))
    note(part.savings.note)
  }
}

// Each rating

#pagebreak()
#heading(level: 1, data.ratings.title)
#v(8pt)
#for rating in data.ratings.each {
  block(breakable: false, below: 18pt, width: 100%, {
    heading(level: 2, rating.title)
    let said = (toned(rating.change), rating.verdict).filter(each => each not in (none, ""))
    text(15pt, weight: "bold", rating.text) + " " + rating.words + h(10pt) + said.join(text(fill: quiet, " · "))
    block(above: 7pt, text(9.5pt, fill: quiet, rating.lines.join(" · ")))
    let charts = (
      if rating.points.len() > 0 { captioned(rating.trend_title, line-chart(rating.points)) },
      if rating.spread != none { captioned(rating.spread_title, histogram(rating.spread)) },
    )
    block(above: 12pt, below: 7pt, grid(columns: (1fr, 1fr), column-gutter: 6mm, ..charts.filter(each => each != none)))
    text(10pt, rating.how)
  })
}

// Regions

#block(breakable: false, above: 26pt, width: 100%, {
  let part = data.regions
  heading(level: 1, part.title)
  if part.rows.len() == 0 { part.nothing } else {
    let titles = part.columns.map(((title, words)) => title + linebreak() + text(8.5pt, weight: "regular", fill: quiet, words))
    let row(each) = (each.name, each.count, ..each.cells.map(cell => table.cell(fill: shade(cell.shade), cell.text)))
    ruled(
      (1fr, auto, ..titles.map(_ => calc.min(27mm, 110mm / titles.len()))), (left, right, ..titles.map(_ => center)),
      part.headings + titles, part.rows.map(row).flatten(),
    )
    block(text(9pt, for (level, words) in (-2, -1, 1, 2).zip(part.legend) {
      box(width: 14pt, height: 7pt, fill: shade(level)) + h(4pt) + words + h(12pt)
    }))
    note(part.note)
  }
})

// The attention list

#pagebreak()
#{
  let part = data.attention
  heading(level: 1, part.title)
  if part.rows.len() == 0 { part.nothing } else { listed(part, (46mm, 1fr), (left, left)) }
  note(part.note)
}

// Targets

#block(breakable: false, above: 26pt, width: 100%, {
  let part = data.targets
  heading(level: 1, part.title)
  let tile(each) = stack(
    spacing: 6pt,
    text(19pt, weight: "bold", each.text), text(9.5pt, weight: "semibold", each.title), text(9.5pt, fill: quiet, each.words),
  )
  if part.tiles.len() > 0 {
    grid(columns: part.tiles.map(_ => 1fr), column-gutter: 6pt, inset: 8pt, fill: wash, ..part.tiles.map(tile))
    block(above: 14pt, below: 14pt, grid(columns: (1fr, 1fr), column-gutter: 10mm, ..part.charts.map(bars)))
  }
  for words in part.lines { par(words) }
})

// Method, limits and provenance

#pagebreak()
#{
  let part = data.method
  heading(level: 1, part.title)
  set text(10.5pt)
  list(..part.general)
  for each in part.each {
    block(above: 12pt, sticky: true, text(weight: "semibold", each.title))
    list(..each.lines)
  }
}
#block(breakable: false, above: 26pt, {
  let part = data.provenance
  heading(level: 1, part.title)
  listed(part, (1fr, auto, auto, 23mm, auto, auto), (left, left, right, right, right, left))
  for words in part.lines { note(words) }
})
