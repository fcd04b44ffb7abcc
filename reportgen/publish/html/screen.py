"""The document as one self-contained HTML file, designed for the screen."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Iterable
from html import escape
from typing import assert_never

from markupsafe import Markup

from reportgen.data.csv_writer import csv_text
from reportgen.document import tree
from reportgen.exhibits.charts import Chart
from reportgen.publish.font_files import maths_web_font, web_font
from reportgen.publish.fonts import characters_in
from reportgen.publish.house_style import HouseStyle, data_url
from reportgen.publish.html.attributes import id_attribute, size_attribute
from reportgen.publish.html.mathml import browser_mathml, equation_characters
from reportgen.publish.html.writer import FontFaceRule, HtmlWriter
from reportgen.publish.pictures import Pictures
from reportgen.publish.theme import THEME_FOLDER
from reportgen.style import Style, font_faces

_BOLD_WEIGHT = 600


class ScreenWriter(HtmlWriter):
    """Writes the page for the screen, on which numbers link to their derivations and exhibits offer their data."""

    levels_above_chapter = 1  # the document's title

    def __init__(self, document: tree.Document, house: HouseStyle, pictures: Pictures) -> None:
        super().__init__(document, house, pictures)
        self._waiting_footnotes: list[tree.Footnote] = []
        self._table_count = 0

    def paragraph(self, paragraph: tree.Paragraph) -> str:
        """A paragraph, and under it the footnotes that it calls."""
        content = self.run(paragraph.content)
        if paragraph.number:
            content = f'<a class="number" href="#{escape(paragraph.id)}">{escape(paragraph.number)}</a> {content}'
        html = f"<p{id_attribute(paragraph)}>{content}</p>"

        footnotes = self._waiting_footnotes
        self._waiting_footnotes = []
        if footnotes:
            notes = "".join(map(self._footnote_text, footnotes))
            html += f'<div class="footnotes">{notes}</div>'
        return html

    def equation(self, equation: tree.Equation) -> str:
        math = _scrolling_box(browser_mathml(equation.tex, display=True), self.document.label(equation))
        number = f'<span class="number">({equation.number})</span>'
        return f'<div class="equation"{id_attribute(equation)}>{math}{number}</div>'

    def table(self, table: tree.TableBlock) -> str:
        self._table_count += 1
        name = self.document.label(table) or f"{self.say('Table')} ({self._table_count})"
        caption = ""
        attributes = ""
        if table.caption:
            caption_id = f"caption--{self._table_count}"
            caption = f'<p class="caption" id="{caption_id}">{self.caption(table)}</p>'
            attributes = f' aria-labelledby="{caption_id}"'
        rows = self.table_rows(table.header, table.body, table.stub)
        grid = _scrolling_box(f"<table{attributes}>{rows}</table>", name)
        below = self.notes(table) + self.exhibit_links(table)
        return f'<div class="exhibit"{id_attribute(table)}>{caption}{grid}{below}</div>'

    def figure(self, figure: tree.FigureBlock) -> str:
        picture = self._picture(figure)
        caption = ""
        if figure.caption:
            caption = f'<figcaption class="caption">{self.caption(figure)}</figcaption>'
        below = self.notes(figure) + self.exhibit_links(figure)
        return f'<figure class="exhibit"{id_attribute(figure)}>{caption}{picture}{below}</figure>'

    def exhibit_links(self, exhibit: tree.TableBlock | tree.FigureBlock) -> str:
        """The links under an exhibit: to its data as a CSV file, and to its derivation."""
        data = None
        if exhibit.data:
            data = exhibit.data
        elif isinstance(exhibit, tree.TableBlock):
            data = tree.table_as_text(exhibit)
        name = self.document.label(exhibit) or self.say("Table")
        links = []
        if data is not None and data.columns:
            # Excel takes a CSV file for UTF-8 only if it starts with a byte order mark.
            address = data_url(csv_text(data).encode("utf-8-sig"), "text/csv")
            stem = name.lower().replace(" ", "-").replace(".", "-")
            words = self.say("{1} as CSV", name)
            links.append(f'<a download="{escape(stem)}.csv" href="{address}">{escape(words)}</a>')
        if exhibit.derivation:
            words = self.say("Where these figures come from")
            links.append(f'<a class="origin" href="#{escape(exhibit.derivation)}">{escape(words)}</a>')
        if not links:
            return ""
        return f'<p class="offers">{" ".join(links)}</p>'

    def traced_value(self, value: tree.TracedValue) -> str:
        return f'<a class="value" href="#{escape(value.derivation)}">{escape(value.text)}</a>'

    def math(self, math: tree.Math) -> str:
        return browser_mathml(math.tex, display=False)

    def footnote(self, footnote: tree.Footnote) -> str:
        """The call to a footnote. The note itself waits for the end of the paragraph."""
        self._waiting_footnotes.append(footnote)
        number = footnote.number
        label = escape(self.say("Footnote {1}", number))
        return f'<sup><a href="#footnote--{number}" role="doc-noteref" aria-label="{label}">{number}</a></sup>'

    def _footnote_text(self, footnote: tree.Footnote) -> str:
        text = "<br>".join(map(self.run, footnote.paragraphs))
        return f'<p id="footnote--{footnote.number}" role="note"><sup>{footnote.number}</sup> {text}</p>'

    def _picture(self, figure: tree.FigureBlock) -> str:
        picture = figure.picture
        assert picture is not None, "only a withheld figure has no picture"
        alt = escape(figure.alt)
        match picture:
            case Chart():
                svg = self.pictures.chart(picture, figure.place).decode()
                svg = svg.replace("<svg ", f'<svg role="img" aria-label="{alt}" ', 1)
                return _scrolling_box(svg, self.document.label(figure) or figure.alt)
            case tree.Image():
                address = data_url(picture.content, picture.media_type)
                return f'<img src="{address}" alt="{alt}"{size_attribute(figure)}>'
            case _:
                assert_never(picture)


def html_page(
    document: tree.Document, house: HouseStyle, pictures: Pictures, writer_class: type[ScreenWriter] = ScreenWriter
) -> bytes:
    """Write a document as an HTML file that holds its own fonts, pictures and script."""
    writer = writer_class(document, house, pictures)
    derivations = {}
    for derivation_id, derivation in document.derivations.items():
        lines = [Markup(writer.run(line)) for line in derivation.lines]
        derivations[derivation_id] = derivation, lines
    # The page's security policy lets only the script with this digest run.
    script = (THEME_FOLDER / "screen.js").read_text(encoding="utf-8")
    script_digest = hashlib.sha256(script.encode()).digest()
    page = writer.page(
        "screen.html",
        faces=_embedded_faces(house.style, characters_in(document)) + _maths_faces(document),
        derivations=derivations,
        script=Markup(script),
        script_hash=base64.b64encode(script_digest).decode(),
    )
    return page.encode()


def _embedded_faces(style: Style, characters: Iterable[str]) -> list[FontFaceRule]:
    """The fonts as data addresses, each cut down to the characters that may be needed."""
    beyond_ascii = frozenset(character for character in characters if not character.isascii())
    faces = []
    for family, weight, slant, path in font_faces(style):
        if weight == _BOLD_WEIGHT and slant == "italic":  # left to the browser, to keep the file small
            continue
        font = web_font(path.read_bytes(), beyond_ascii)
        faces.append(FontFaceRule(family, weight, slant, Markup(data_url(font, "font/woff"))))
    return faces


def _maths_faces(document: tree.Document) -> list[FontFaceRule]:
    """The equations' font, for a page that has any. Without one, a browser draws no root sign or tall bracket."""
    characters = equation_characters(document)
    if not characters:
        return []
    return [FontFaceRule("Maths", 400, "normal", Markup(data_url(maths_web_font(characters), "font/woff")))]


def _scrolling_box(content: str, name: str) -> str:
    """Wrap content so that on a narrow screen it scrolls sideways, by keyboard too, and is never clipped."""
    return f'<div class="scrolling" role="group" aria-label="{escape(name)}" tabindex="0">{content}</div>'
