"""The document as one self-contained HTML file, designed for the screen."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Iterable
from html import escape

from markupsafe import Markup

from reportgen.data.csv_writer import csv_text
from reportgen.document import tree
from reportgen.document.mathml import mathml
from reportgen.exhibits.charts import Chart
from reportgen.publish.fonts import characters_in, web_font
from reportgen.publish.house_style import HouseStyle, data_url
from reportgen.publish.html.base import THEME, HtmlWriter, identified
from reportgen.publish.pictures import Pictures
from reportgen.style import Style, font_faces


def html_page(
    document: tree.Document, house: HouseStyle, pictures: Pictures, kind: type[ScreenWriter] | None = None
) -> bytes:
    screen = (kind or ScreenWriter)(document, house, pictures)
    script = (THEME / "screen.js").read_text(encoding="utf-8")
    derivations = {
        id: (derivation, [Markup(screen.run(line)) for line in derivation.lines])
        for id, derivation in document.derivations.items()
    }
    return screen.page(
        "screen.html",
        faces=embedded_faces(house.style, characters_in(document)),
        derivations=derivations,
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    ).encode()


def embedded_faces(style: Style, characters: Iterable[str]) -> list[tuple[str, int, str, Markup]]:
    """The fonts as data addresses. Bold italics are left to the browser, to keep the file small."""
    faces = [face for face in font_faces(style) if face[1:3] != (600, "italic")]
    unusual = frozenset(character for character in characters if not character.isascii())
    return [(*face[:3], Markup(data_url(web_font(face[3].read_bytes(), unusual), "font/woff"))) for face in faces]


class ScreenWriter(HtmlWriter):
    levels_above = 1

    def __init__(self, document: tree.Document, house: HouseStyle, pictures: Pictures) -> None:
        super().__init__(document, house, pictures)
        self._called: list[tree.Footnote] = []
        self._tables = 0

    def paragraph(self, paragraph: tree.Paragraph) -> str:
        """A paragraph, and under it the footnotes that it calls."""
        number = f'<a class="number" href="#{escape(paragraph.id)}">{paragraph.number}</a> ' if paragraph.number else ""
        text = f"<p{identified(paragraph)}>{number}{self.run(paragraph.content)}</p>"
        called, self._called = self._called, []
        notes = "".join(map(self._note, called))
        return f'{text}<div class="footnotes">{notes}</div>' if notes else text

    def equation(self, equation: tree.Equation) -> str:
        body = self._scrolling(mathml(equation.tex, display=True), self.document.label(equation))
        return (
            f'<div class="equation"{identified(equation)}>{body}<span class="number">({equation.number})</span></div>'
        )

    def table(self, table: tree.TableBlock) -> str:
        self._tables += 1
        name = self.document.label(table) or f"{self.say('Table')} ({self._tables})"
        caption = f'<p class="caption" id="caption--{self._tables}">{self.caption(table)}</p>' if table.caption else ""
        labelled = f' aria-labelledby="caption--{self._tables}"' if caption else ""
        grid = self._scrolling(f"<table{labelled}>{self.rows(table.header, table.body, table.stub)}</table>", name)
        return f'<div class="exhibit"{identified(table)}>{caption}{grid}{self.notes(table)}{self.offers(table)}</div>'

    def figure(self, figure: tree.FigureBlock) -> str:
        if isinstance(figure.picture, Chart):
            svg = self.pictures.chart(figure.picture, figure.place).decode()
            labelled = svg.replace("<svg ", f'<svg role="img" aria-label="{escape(figure.alt)}" ', 1)
            picture = self._scrolling(labelled, self.document.label(figure) or figure.alt)
        else:
            assert figure.picture is not None
            address = data_url(figure.picture.content, figure.picture.media_type)
            picture = f'<img src="{address}" alt="{escape(figure.alt)}" style="width:{figure.width:.0%}">'
        caption = f'<figcaption class="caption">{self.caption(figure)}</figcaption>' if figure.caption else ""
        below = self.notes(figure) + self.offers(figure)
        return f'<figure class="exhibit"{identified(figure)}>{caption}{picture}{below}</figure>'

    def traced(self, value: tree.TracedValue) -> str:
        return f'<a class="value" href="#{escape(value.derivation)}">{escape(value.text)}</a>'

    def math(self, math: tree.Math) -> str:
        return mathml(math.tex, display=False)

    def footnote(self, footnote: tree.Footnote) -> str:
        self._called.append(footnote)
        number, label = footnote.number, escape(self.say("Footnote {1}", footnote.number))
        return f'<sup><a href="#footnote--{number}" role="doc-noteref" aria-label="{label}">{number}</a></sup>'

    def _note(self, footnote: tree.Footnote) -> str:
        text = "<br>".join(map(self.run, footnote.paragraphs))
        return f'<p id="footnote--{footnote.number}" role="note"><sup>{footnote.number}</sup> {text}</p>'

    def _scrolling(self, content: str, name: str) -> str:
        """On a narrow screen it scrolls sideways, by keyboard too, and so is never clipped."""
        return f'<div class="scrolling" role="group" aria-label="{escape(name)}" tabindex="0">{content}</div>'

    def offers(self, exhibit: tree.TableBlock | tree.FigureBlock) -> str:
        data = exhibit.data or (tree.printed_data(exhibit) if isinstance(exhibit, tree.TableBlock) else None)
        name = self.document.label(exhibit) or self.say("Table")
        links = []
        if data is not None and data.columns:
            address = data_url(csv_text(data).encode("utf-8-sig"), "text/csv")
            file = escape(name.lower().replace(" ", "-").replace(".", "-"))
            links.append(f'<a download="{file}.csv" href="{address}">{escape(self.say("{1} as CSV", name))}</a>')
        if exhibit.derivation:
            text = escape(self.say("Where these figures come from"))
            links.append(f'<a class="origin" href="#{escape(exhibit.derivation)}">{text}</a>')
        return f'<p class="offers">{" ".join(links)}</p>' if links else ""
