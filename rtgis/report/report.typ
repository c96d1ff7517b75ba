// The report's layout. All text arrives as JSON data, so none of it is ever read as markup.
#let data = json("report.json")
#let accent = rgb("#1f4e6b")
#let alert = rgb("#b2182b")

#set document(title: data.title, author: "rtgis")
#set text(font: "DejaVu Sans", size: 9pt, lang: data.lang)
#set par(leading: 0.7em, spacing: 1.1em)
#set list(spacing: 0.9em)
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 20mm, bottom: 22mm),
  header: text(8pt, fill: alert, weight: "bold", data.notice),
  footer: context text(7pt, fill: luma(90), grid(columns: (1fr, auto), gutter: 2em, data.footer, counter(page).display("1 / 1", both: true))),
)
#show regex("c?m/s²?"): box
#show heading: it => block(above: 1.5em, below: 0.9em, sticky: true, text(12pt, fill: accent, weight: "bold", it.body))

#text(18pt, weight: "bold", fill: accent, data.title)

#for part in data.blocks {
  if part.kind == "heading" {
    heading(part.text)
  } else if part.kind == "text" {
    par(part.text)
  } else if part.kind == "lead" {
    block(sticky: true, part.text)
  } else if part.kind == "box" {
    block(fill: rgb("#eef3f6"), inset: 9pt, width: 100%, breakable: false, text(weight: "bold", part.text))
  } else if part.kind == "list" {
    list(..part.items)
  } else if part.kind == "break" {
    pagebreak(weak: true)
  } else if part.kind == "picture" {
    // A picture takes the page's width, unless it would then be taller than `most` millimetres.
    let height = calc.min(170mm * part.aspect, part.most * 1mm)
    block(breakable: false, width: 100%, below: 1.8em, {
      if part.text != "" { par(part.text) }
      align(center, image(part.path, height: height))
    })
  } else if part.kind == "rest" {
    block(height: 1fr, width: 100%, align(center, image(part.path, width: 100%, height: 100%, fit: "contain")))
  } else if part.kind == "table" {
    set text(size: 7.5pt, hyphenate: data.lang == "de")
    set par(leading: 0.5em)
    block(breakable: part.rows.len() > 26, table(
      columns: part.widths.map(width => width * 1fr),
      align: (x, y) => (if part.numeric.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
      stroke: (x, y) => if y == 0 { (bottom: 0.6pt + accent) },
      fill: (x, y) => if calc.even(y) and y > 0 { luma(245) },
      inset: (x: 3.5pt, y: 3.3pt),
      table.header(..part.header.map(cell => text(7pt, weight: "bold", cell))),
      ..part.rows.flatten().map(cell => table.cell(breakable: false, text(hyphenate: false, cell))),
    ))
  }
}
