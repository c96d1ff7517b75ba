// The report's layout. All text arrives as JSON data, so none of it is ever read as markup.
#let data = json("data.json")
#let accent = rgb("#1f4e6b")
#let pale = rgb("#e4edf2")
#let alert = rgb("#b2182b")
#let (text-width, text-height) = (170mm, 255mm)

#let date = if data.date != "" {
  let (year, month, day) = data.date.split("-").map(int)
  datetime(year: year, month: month, day: day)
}
#set document(title: data.title, author: data.author, date: date)
#set text(font: "DejaVu Sans", size: 9pt, lang: data.lang)
#set par(leading: 0.65em, spacing: 1.05em)
#set list(spacing: 0.85em)
#set enum(spacing: 0.85em)
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 20mm, bottom: 22mm),
  header: text(8pt, fill: alert, weight: "bold", data.notice),
  footer: context text(7pt, fill: luma(90), grid(columns: (1fr, auto), gutter: 2em, data.footer, counter(page).display("1 / 1", both: true))),
)
#show regex("c?m/s²?"): box
#show heading: it => block(
  above: 1.25em,
  below: 0.75em,
  sticky: true,
  text(if it.level == 1 { 13pt } else { 10pt }, fill: accent, weight: "bold", it.body),
)

#let tabulate(part, size) = {
  set text(size: size)
  set par(leading: 0.5em)
  show table.cell: it => if part.total and it.y == 1 { strong(it) } else { it }
  let cells(row) = if row.len() == 1 {
    let band = table.cell(colspan: part.widths.len(), fill: pale, text(fill: accent, weight: "bold", row.first()))
    table.header(level: 2, band)
  } else {
    row.map(cell => table.cell(breakable: false, cell))
  }
  block(breakable: part.rows.len() > 12, table(
    columns: part.widths.map(width => width * 1fr),
    align: (x, y) => (if part.numeric.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
    stroke: (x, y) => if y == 0 { (bottom: 0.6pt + accent) },
    fill: (x, y) => if calc.even(y) and y > 0 { luma(245) },
    inset: (x: 3.5pt, y: 0.44em),
    table.header(..part.header.map(cell => text(0.88em, weight: "bold", cell))),
    ..part.rows.map(cells).flatten(),
  ))
}

#let render(parts) = for part in parts {
  if part.kind == "heading" {
    heading(level: part.level, part.text)
  } else if part.kind == "text" {
    par(part.text)
  } else if part.kind == "note" {
    par(text(0.88em, fill: luma(70), part.text))
  } else if part.kind == "lead" {
    block(sticky: true, part.text)
  } else if part.kind == "answer" {
    block(fill: pale, stroke: (left: 3pt + accent), inset: 10pt, width: 100%, text(1.2em, weight: "bold", part.text))
  } else if part.kind == "alert" {
    block(stroke: 1.2pt + alert, inset: 8pt, width: 100%, text(fill: alert, weight: "bold", part.text))
  } else if part.kind == "box" {
    block(above: 1.4em, stroke: 0.6pt + accent, inset: 8pt, width: 100%, breakable: false, part.text)
  } else if part.kind == "break" {
    pagebreak(weak: true)
  } else if part.kind == "list" {
    list(..part.items)
  } else if part.kind == "steps" {
    enum(..part.items)
  } else if part.kind == "table" {
    tabulate(part, 7.5pt)
  } else if part.kind == "figures" {
    tabulate(part, 1em)
  } else if part.kind == "picture" {
    block(breakable: false, width: 100%, {
      if part.text != "" { par(part.text) }
      align(center, image(part.path, height: calc.min(text-width * part.aspect, part.max_height * 1mm)))
    })
  } else if part.kind == "together" {
    block(breakable: false, above: 2em, width: 100%, render(part.blocks))
  } else if part.kind == "small" {
    text(8pt, render(part.blocks))
  } else if part.kind == "page" {
    let sized(size) = block(width: text-width, {
      set text(size: size)
      block(below: 1.3em, text(1.75em, weight: "bold", fill: accent, part.text))
      render(part.blocks)
    })
    context {
      let fitting = (10pt, 9.5pt, 9pt, 8.5pt, 8pt, 7.5pt).find(size => measure(sized(size)).height <= text-height)
      sized(if fitting == none { 7.5pt } else { fitting })
    }
    pagebreak()
  }
}

#render(data.blocks)
