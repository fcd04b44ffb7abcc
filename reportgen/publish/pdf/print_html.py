"""The document as HTML for paper, which WeasyPrint lays out."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace
from html import escape
from itertools import pairwise

from reportgen.document import tree
from reportgen.document.mathml import spoken
from reportgen.exhibits.charts import Chart
from reportgen.faults import Place
from reportgen.publish.fonts import SYMBOLS, beyond_text_fonts
from reportgen.publish.house_style import HouseStyle
from reportgen.publish.html.base import HtmlWriter, classes, identified
from reportgen.publish.pictures import Pictures
from reportgen.publish.table_layout import TablePart
from reportgen.style import font_faces

_MM = 72 / 25.4
TEXT_WIDTH, _NUMBER_MARGIN = 150 * _MM, 14 * _MM
_LANDSCAPE_WIDTH = {"A4": 249 * _MM, "Letter": 231 * _MM}
_TALLEST_UNBROKEN = 360  # points; a taller table may break, rather than leave much of a page empty
_WIDEST_EQUATION = TEXT_WIDTH - 36
_SHORT_PARAGRAPH, _LONG_PARAGRAPH = 200, 700  # characters
_NUMBER_SIZE = 9.5
SCHEME = "reportgen:"


class PrintWriter(HtmlWriter):
    """``resources`` holds all that the page refers to, by address; the PDF's fetcher serves nothing else."""

    def __init__(self, document: tree.Document, house: HouseStyle, pictures: Pictures) -> None:
        super().__init__(document, house, pictures)
        self.resources: dict[str, tuple[bytes, str]] = {}
        self.pushed: Collection[int] = ()
        """The footnotes whose paragraphs must start a page, to keep them together."""
        # A short paragraph between a heading and an exhibit would leave the heading as good as stranded.
        self._introductions = {
            id(middle)
            for before, middle, after in zip(document.blocks, document.blocks[1:], document.blocks[2:], strict=False)
            if isinstance(before, tree.Heading) and isinstance(after, tree.ExhibitBlock)
            if isinstance(middle, tree.Paragraph) and len(tree.plain(middle.content)) < _SHORT_PARAGRAPH
        }
        self._opening = {
            id(heading): paragraph
            for heading, paragraph in pairwise(document.blocks)
            if isinstance(heading, tree.Heading) and isinstance(paragraph, tree.Paragraph)
        }
        self._equations: dict[tuple[str, bool], str] = {}

    def html(self) -> str:
        faces = font_faces(self.house.style)
        if beyond_text_fonts(self.document, self.house.style):
            faces.append(("Symbols", 400, "normal", SYMBOLS))
        addresses = [(*face[:3], self._resource(face[3].read_bytes(), "font/ttf")) for face in faces]
        return self.page("print.html", faces=addresses)

    def heading(self, heading: tree.Heading) -> str:
        opening = self._opening.get(id(heading))
        return super().heading(replace(heading, new_page=True) if opening and self._is_pushed(opening) else heading)

    def paragraph(self, paragraph: tree.Paragraph) -> str:
        calls = [inline.number for inline in tree.inlines_in(paragraph.content) if isinstance(inline, tree.Footnote)]
        kinds = {
            "numbered": paragraph.number,
            "breakable": not calls and len(tree.plain(paragraph.content)) > _LONG_PARAGRAPH,
            "leads-on": id(paragraph) in self._introductions or tree.plain(paragraph.content).rstrip().endswith(":"),
            "new-page": self._is_pushed(paragraph) and id(paragraph) not in map(id, self._opening.values()),
        }
        number = ""
        if paragraph.number:  # padding, since an inline block of the margin's width takes far longer to lay out
            gap = max(_NUMBER_MARGIN - _NUMBER_SIZE * self.ruler.regular.width(f"{paragraph.number} "), 0)
            number = f'<span class="number" style="padding-right:{gap:.2f}pt">{paragraph.number} </span>'
        return f"<p{classes(kinds)}{identified(paragraph)}>{number}{self.run(paragraph.content)}</p>"

    def equation(self, equation: tree.Equation) -> str:
        picture = self._equation(equation.tex, equation.place, display=True)
        number = f'<p class="number">({equation.number})</p>'
        return f'<div class="equation"{identified(equation)}><p>{picture}</p>{number}</div>'

    def table(self, table: tree.TableBlock) -> str:
        wide = _LANDSCAPE_WIDTH[self.house.style.paper]
        widths = (wide, wide) if table.landscape else (TEXT_WIDTH, TEXT_WIDTH + _NUMBER_MARGIN)
        panels = self.ruler.panels(table, *widths)
        return "\n".join(self._panel(table, panel, index, len(panels)) for index, panel in enumerate(panels, 1))

    def figure(self, figure: tree.FigureBlock) -> str:
        if isinstance(figure.picture, Chart):
            address = self._resource(self.pictures.chart(figure.picture, figure.place), "image/svg+xml")
        else:
            assert figure.picture is not None
            address = self._resource(figure.picture.content, figure.picture.media_type)
        picture = f'<img class="picture" src="{address}" alt="{escape(figure.alt)}" style="width:{figure.width:.0%}">'
        caption = f'<p class="caption">{self.caption(figure)}</p>' if figure.caption else ""
        return f'<div class="exhibit whole"{identified(figure)}>{caption}{picture}{self.notes(figure)}</div>'

    def traced(self, value: tree.TracedValue) -> str:
        return escape(value.text)

    def math(self, math: tree.Math) -> str:
        return self._equation(math.tex, math.place, display=False)

    def footnote(self, footnote: tree.Footnote) -> str:
        text = "<br>".join(map(self.run, footnote.paragraphs))
        return f'<span class="footnote" data-number="{footnote.number}">{text}</span>'

    def _is_pushed(self, paragraph: tree.Paragraph) -> bool:
        inlines = tree.inlines_in(paragraph.content) if self.pushed else ()
        return any(isinstance(inline, tree.Footnote) and inline.number in self.pushed for inline in inlines)

    def _panel(self, table: tree.TableBlock, panel: TablePart, part: int, parts: int) -> str:
        width = sum(panel.widths)
        kinds = {"exhibit": True, "whole": panel.height < _TALLEST_UNBROKEN, "landscape": table.landscape}
        kinds["wide"] = width > TEXT_WIDTH + 1 and not table.landscape
        continued = " " + escape(self.say("(part {1} of {2})", part, parts)) if parts > 1 else ""
        caption = f'<p class="caption">{self.caption(table)}{continued}</p>' if table.caption else ""
        columns = "".join(f'<col style="width:{column:.2f}pt">' for column in panel.widths)
        rows = self.rows(panel.header, panel.body, table.stub)
        grid = f'<table style="width:{width:.2f}pt;font-size:{panel.size}pt">{columns}{rows}</table>'
        notes = self.notes(table) if part == parts else ""
        return f"<div{classes(kinds)}{identified(table) if part == 1 else ''}>{caption}{grid}{notes}</div>"

    def _equation(self, tex: str, place: Place | None, *, display: bool) -> str:
        if (tex, display) not in self._equations:
            svg = self.pictures.equation(tex, place, display=display)
            box = re.search(rb'viewBox="([^"]*)"', svg)
            assert box is not None
            _, top, width, height = map(float, box[1].split())
            scale = min(1.0, _WIDEST_EQUATION / max(width, 1))
            size = f"width:{width * scale:.2f}pt;height:{height * scale:.2f}pt"
            style = size if display else f"{size};vertical-align:{-(top + height) * scale:.2f}pt"
            address = self._resource(svg, "image/svg+xml")
            self._equations[tex, display] = (
                f'<img class="formula" src="{address}" alt="{escape(spoken(tex))}" style="{style}">'
            )
        return self._equations[tex, display]

    def _resource(self, content: bytes, media_type: str) -> str:
        address = f"{SCHEME}{len(self.resources)}"
        self.resources[address] = content, media_type
        return address
