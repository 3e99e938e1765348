// What both documents are made of. All words come translated in `data`, as strings, which are never markup.

#let data = json(bytes(sys.inputs.content))

#let ink = rgb("#111827")
#let quiet = rgb("#5b6472")
#let faint = rgb("#d9dde3")
#let wash = rgb("#f3f5f8")
#let accent = rgb("#1f4e79")
#let good = rgb("#00735a")
#let bad = rgb("#b54708")
#let colour(tone) = (good: good, bad: bad, quiet: quiet).at(tone, default: ink)

#let styled(body, numbered: true) = {
  set document(title: data.title)
  set text(font: "Libertinus Serif", size: 11pt, fill: ink, lang: data.language, number-type: "lining")
  set par(leading: 0.5em, spacing: 0.8em)
  set list(marker: text(fill: accent)[•], spacing: 0.65em)
  set page(paper: "a4", margin: (x: 18mm, top: 17mm, bottom: 20mm), footer: text(8.5pt, fill: quiet, {
    data.footer
    if numbered { h(1fr) + context counter(page).display("1 / 1", both: true) }
  }))
  body
}

#let note(words) = if words.trim() != "" { block(above: 0.8em, text(9.5pt, fill: quiet, words)) }

#let toned(cell) = if cell != none { box(text(fill: colour(cell.tone), cell.text)) }

// A string, or a dictionary with `text` and any of `tone`, `aside` and `code`.
#let entry(cell) = if type(cell) == str { cell } else {
  if "code" in cell { text(8pt, font: "DejaVu Sans Mono", cell.text) } else {
    text(fill: colour(cell.at("tone", default: "")), cell.text)
  }
  if cell.at("aside", default: "") != "" { linebreak() + text(9pt, fill: quiet, cell.aside) }
}

#let ruled(columns, sides, headings, cells, inset: 4.5pt) = {
  set text(10pt, number-width: "tabular")
  set table.cell(breakable: false)
  table(
    columns: columns,
    align: (x, y) => sides.at(x) + if y == 0 { bottom } else { horizon },
    inset: (x: 5pt, y: inset),
    stroke: (x, y) => (bottom: if y == 0 { 0.7pt + ink } else { 0.4pt + faint }),
    table.header(..headings.map(each => text(9.5pt, weight: "semibold", each))),
    ..cells,
  )
}

#let listed(part, columns, sides, ..more) = ruled(columns, sides, part.headings, part.rows.flatten().map(entry), ..more)

// Where each known value lies in a box. A small movement stays small: the box spans at least a fifth of the values' size.
#let plotted(values, width, height) = {
  let known = values.filter(value => value != none)
  let (low, high) = (calc.min(..known), calc.max(..known))
  let span = calc.max(high - low, 0.2 * calc.max(calc.abs(low), calc.abs(high)), 1e-9)
  values.enumerate().map(((at, value)) => if value != none {
    (width * at / (values.len() - 1), height * (0.5 - (value - (low + high) / 2) / span))
  })
}

#let dot(point, radius, fill) = place(dx: point.at(0) - radius, dy: point.at(1) - radius, circle(radius: radius, fill: fill))

#let joining(points, stroke) = for (from, to) in points.windows(2) {
  if from != none and to != none { place(line(start: from, end: to, stroke: stroke)) }
}

#let sparkline(values, width: 22mm, height: 7mm) = if values.filter(value => value != none).len() > 1 {
  box(width: width, height: height, {
    set align(top + left)
    let points = plotted(values, width, height)
    joining(points, (paint: accent, thickness: 1pt, cap: "round"))
    for point in points.filter(point => point != none) { dot(point, 1.2pt, accent) }
    if points.last() != none { dot(points.last(), 2.2pt, accent) }
  })
}
