// The site sheet: one page, of which the chart takes what the text leaves.
#let data = json("data.json")
#let accent = rgb("#1f4e6b")

#set document(title: data.title, author: "rtgis")
#set text(font: "DejaVu Sans", size: 8pt, lang: data.lang)
#set par(leading: 0.55em, spacing: 0.8em)
#set page(
  paper: "a4",
  margin: (x: 16mm, top: 16mm, bottom: 16mm),
  header: text(8pt, fill: rgb("#b2182b"), weight: "bold", data.notice),
  footer: text(6.5pt, fill: luma(90), data.footer),
)
#show regex("c?m/s²?|--[a-z0-9-]+"): box
#let title(words) = block(above: 1.1em, below: 0.6em, text(9pt, fill: accent, weight: "bold", words))

#text(15pt, weight: "bold", fill: accent, data.title)
#block(fill: rgb("#eef3f6"), inset: 7pt, width: 100%, text(9pt, data.answer.map(par).join()))
#block(height: 1fr, width: 100%, image("chart.png", width: 100%, height: 100%, fit: "contain"))

#title(data.ordinates.title)
#text(6.5pt, table(
  columns: (34mm,) + (1fr,) * (data.ordinates.rows.first().len() - 1),
  align: (x, y) => if x == 0 { left } else { right },
  stroke: (x, y) => if y == 0 { (bottom: 0.6pt + accent) },
  fill: (x, y) => if y == 2 { luma(240) },
  inset: (x: 1.2pt, y: 2.6pt),
  ..data.ordinates.rows.flatten(),
))

#title(data.inputs.title)
#text(7.3pt, grid(columns: (auto, 1fr), column-gutter: 1.2em, row-gutter: 0.55em, ..data.inputs.rows.flatten()))

#if data.notes.items.len() > 0 {
  title(data.notes.title)
  text(7.3pt, list(spacing: 0.55em, ..data.notes.items))
}
