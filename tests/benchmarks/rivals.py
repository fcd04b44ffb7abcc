"""The reference document as a capable analyst would script it: ``rivals.py plain|typst FOLDER``."""

import io
import json
import sys
from importlib.util import find_spec
from pathlib import Path

import matplotlib

matplotlib.use("svg")
import matplotlib.pyplot as plt
import pandas as pd

FONTS = {name: Path(find_spec(f"font_source_{name}_pro").origin).parent / "files" for name in ("sans", "serif")}
EQUITY, DEBT = 0.021 + 0.38 / 0.45 * 0.052, 0.021 + 0.014
VALUES = {"<equity>": EQUITY, "<debt>": DEBT, "<wacc>": 0.55 * DEBT + 0.45 * EQUITY}
PAGE = """<!DOCTYPE html><html lang="en-GB"><title>The reference document</title><style>
@font-face { font-family: Text; src: url({{ serif }}/SourceSerifPro-Regular.ttf) }
@font-face { font-family: Head; src: url({{ sans }}/SourceSansPro-Regular.ttf) }
@font-face { font-family: Head; font-weight: bold; src: url({{ sans }}/SourceSansPro-Semibold.ttf) }
@page { size: A4; margin: 25mm 24mm 22mm 36mm; font: 8.5pt Head;
  @top-right { content: string(chapter) } @bottom-right { content: counter(page) }
  @footnote { border-top: .4pt solid } }
body { font: 10.5pt/1.42 Text; margin: 0 } p { margin: 0 0 7pt }
h1 { font: bold 19pt Head; margin: 30pt 0 11pt; string-set: chapter content() }
.cover, nav { break-after: page } nav a { display: block; color: inherit; text-decoration: none }
nav a::after { content: leader(".") target-counter(attr(href), page) }
.numbered::before { content: attr(data-number); float: left; margin-left: -14mm; font-family: Head }
.note { float: footnote; font: 8.5pt Head }
table { width: 100%; border-collapse: collapse; font: 9.25pt Head; margin: 13pt 0; break-inside: avoid }
th, td { padding: .3em .5em; text-align: right } th { border-bottom: .75pt solid }
tr > :first-child { text-align: left }
caption, figcaption { font: bold 10pt Head; text-align: left } figure { margin: 13pt 0; break-inside: avoid }
figure img { width: 100% } .equation { text-align: center }
</style><h1 class="cover">The reference document</h1>
<nav><h1>Contents</h1>{% for chapter in chapters %}<a href="#c{{ loop.index }}">{{ chapter.title }}</a>{% endfor %}
{% for chapter in chapters %}{% for item in chapter["items"] if item.name %}
<a href="#{{ item.name }}">{{ item.name }}</a>
{% endfor %}{% endfor %}</nav>
{% for chapter in chapters %}{% set c = loop.index %}<h1 id="c{{ c }}">{{ c }} {{ chapter.title }}</h1>
{% for item in chapter["items"] %}{% if item.kind == "paragraph" %}
<p class="numbered" data-number="{{ c }}.{{ loop.index }}">{{ filled(item.text) }}
{%- if item.note %}<span class="note">{{ item.note }}</span>{% endif %}</p>
{% elif item.kind == "table" %}<table id="{{ item.name }}"><caption>Comparators</caption>
<thead><tr>{% for name in columns %}<th>{{ name }}</th>{% endfor %}</tr></thead>
{% for row in frame(item).values %}<tr><td>{{ row[0] }}</td>
{% for cell in row[1:] %}<td>{{ "%.2f" % cell }}</td>{% endfor %}</tr>{% endfor %}</table>
{% elif item.kind == "chart" %}<figure id="{{ item.name }}"><figcaption>Yields</figcaption>
<img alt="Yields" src="data:image/svg+xml,{{ chart(item) | urlencode }}"></figure>
{% else %}<p class="equation"><img alt="Equation" src="data:image/svg+xml,{{ equation(item.tex) | urlencode }}"></p>
{% endif %}{% endfor %}{% endfor %}</html>"""
PREAMBLE = """#set document(title: "The reference document")
#set page(paper: "a4", margin: (left: 36mm, right: 24mm, y: 24mm), numbering: "1")
#set text(font: "Source Serif Pro", size: 10.5pt, lang: "en")
#set par(leading: 0.76em)
#set heading(numbering: "1")
#set math.equation(numbering: "(1)")
#text(31pt)[The reference document] #pagebreak() #outline() #outline(target: figure) #pagebreak()
"""


def filled(text):
    for slot, value in VALUES.items():
        text = text.replace(slot, f"{value:.2%}")
    return text


def frame(item):
    return pd.read_csv(FOLDER / f"{item['name']}.csv", parse_dates=["Month"] if item["kind"] == "chart" else None)


def chart(item):
    figure, axes = plt.subplots(figsize=(5.9, 3), layout="constrained")
    data = frame(item)
    for name in data.columns[1:]:
        axes.plot(data["Month"], data[name], label=name)
    if item["marked"]:
        axes.axhline(100 * VALUES["<wacc>"])
    axes.legend()
    figure.savefig(svg := io.StringIO(), format="svg")
    plt.close(figure)
    return svg.getvalue()


def plain(content):
    import jinja2
    import weasyprint
    import ziamath

    ziamath.config.svg2 = False
    fonts = {name: folder.as_uri() for name, folder in FONTS.items()}
    html = jinja2.Template(PAGE).render(
        **content,
        **fonts,
        filled=filled,
        frame=frame,
        chart=chart,
        equation=lambda tex: ziamath.Latex(tex, size=14).svg(),
    )
    weasyprint.HTML(string=html).write_pdf(FOLDER / "plain.pdf", pdf_variant="pdf/ua-1")


def typst(content):
    import typst

    source = [PREAMBLE]
    for number, chapter in enumerate(content["chapters"], 1):
        source.append(f"= {chapter['title']}")
        for position, item in enumerate(chapter["items"], 1):
            if item["kind"] == "paragraph":
                note = f"#footnote[{item['note']}]" if item["note"] else ""
                source.append(f"#h(-14mm)#box(width: 14mm)[{number}.{position}]{filled(item['text'])}{note}")
            elif item["kind"] == "table":
                header = ", ".join(f"[{name}]" for name in content["columns"])
                cells = ", ".join(f"[{cell}]" for row in frame(item).values for cell in row)
                source.append(f"#figure(table(columns: 6, table.header({header}), {cells}), caption: [Comparators])")
            elif item["kind"] == "chart":
                (FOLDER / f"{item['name']}.svg").write_text(chart(item), encoding="utf-8")
                source.append(f'#figure(image("{item["name"]}.svg", alt: "Yields"), caption: [Yields])')
            else:
                source.append(f"$ {item['typst']} $")
    (FOLDER / "typst.typ").write_text("\n\n".join(source), encoding="utf-8")
    typst.compile(
        str(FOLDER / "typst.typ"),
        output=str(FOLDER / "typst.pdf"),
        font_paths=[str(FONTS["serif"])],
        ignore_system_fonts=True,
    )


if __name__ == "__main__":
    FOLDER = Path(sys.argv[2])
    {"plain": plain, "typst": typst}[sys.argv[1]](json.loads((FOLDER / "content.json").read_text(encoding="utf-8")))
