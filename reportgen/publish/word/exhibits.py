"""Tables and figures, with their captions and notes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import assert_never

from reportgen.data.table import REDACTED
from reportgen.document import tree
from reportgen.exhibits.charts import Chart
from reportgen.exhibits.values import end_sentence
from reportgen.publish.pictures import Pictures
from reportgen.publish.word.drawings import Drawings
from reportgen.publish.word.lists import ListNumbering
from reportgen.publish.word.ooxml import TWIPS_PER_POINT
from reportgen.publish.word.pandoc import PandocNode, styled_span, superscript, text_node
from reportgen.publish.word.runs import RunWriter
from reportgen.publish.word.tables import WordTableWriter

_EN_SPACE = "\u2002"
_WIDEST_CHART = 9640  # twips, or 170 mm, beyond which its labels would be larger than the text
_TALLEST_FIGURE = 0.76  # of the text's height, which leaves room for a caption and notes


@dataclass(frozen=True)
class Room:
    """The space that a block may take, in twips."""

    indent: int
    width: int
    """From the margin, or from the side of the box that it stands in."""
    height: int
    least_indent: int = 0
    """How far out a wide table may reach."""


class WordExhibitWriter:
    """Writes each exhibit as its caption, then its table or picture, then its notes."""

    def __init__(self, runs: RunWriter, pictures: Pictures, drawings: Drawings, numbering: ListNumbering) -> None:
        self._numbering = numbering
        self._runs = runs
        self._pictures = pictures
        self._drawings = drawings
        self._styles = runs.styles
        self._say = runs.document.notation.say

    def exhibit(self, exhibit: tree.TableBlock | tree.FigureBlock, room: Room) -> Iterator[PandocNode]:
        if exhibit.withheld:
            return self._withheld_exhibit(exhibit, room)
        match exhibit:
            case tree.TableBlock():
                return self._table(exhibit, room)
            case tree.FigureBlock():
                return self._figure(exhibit, room)
            case _:
                assert_never(exhibit)

    def _withheld_exhibit(self, exhibit: tree.TableBlock | tree.FigureBlock, room: Room) -> Iterator[PandocNode]:
        yield from self._caption(exhibit, room.indent)
        yield self._paragraph("Withheld Exhibit", [text_node(self._say(REDACTED))], room.indent)

    def _table(self, table: tree.TableBlock, room: Room) -> Iterator[PandocNode]:
        # Word's text takes more room than the ruler allows it, so the ruler is given that much less.
        stretch = self._styles.table_stretch()
        text_width = (room.width - room.indent) / TWIPS_PER_POINT / stretch
        full_width = (room.width - room.least_indent) / TWIPS_PER_POINT / stretch
        parts = self._styles.ruler.lay_out(table, text_width, full_width)
        for number, part in enumerate(parts, 1):
            is_wide = sum(part.widths) > text_width + 1  # a point's grace for rounding
            indent = room.least_indent if is_wide else room.indent
            notes = []
            if number == len(parts):
                notes = self._notes(table, indent)
            yield from self._caption(table, indent, part_number=number, part_count=len(parts))
            writer = WordTableWriter(self._runs, self._numbering, part, stretch)
            yield from writer.table(indent, tree.plain_text(table.caption), has_notes=bool(notes))
            yield from notes or [self._space_below()]

    def _figure(self, figure: tree.FigureBlock, room: Room) -> Iterator[PandocNode]:
        width = figure.width_within((room.width - room.indent) / TWIPS_PER_POINT) * TWIPS_PER_POINT
        picture = figure.picture
        assert picture is not None, "only a withheld figure has no picture"
        match picture:
            case Chart():
                image = tree.Image(self._pictures.chart(picture, figure.place, "png"), "image/png")
                width = min(width, _WIDEST_CHART)
            case tree.Image():
                image = picture
            case _:
                assert_never(picture)
        notes = self._notes(figure, room.indent)
        height = _TALLEST_FIGURE * room.height
        drawing = self._drawings.add(image, figure.alt, most_width=width, most_height=height, aspect=figure.aspect)
        yield from self._caption(figure, room.indent)
        yield self._paragraph("Figure", [drawing], room.indent, keep_with_next=bool(notes))
        yield from notes or [self._space_below()]

    def _caption(
        self, exhibit: tree.TableBlock | tree.FigureBlock, indent: int, part_number: int = 1, part_count: int = 1
    ) -> Iterator[PandocNode]:
        """The caption's paragraph, if the exhibit has a caption."""
        if not exhibit.caption:
            return
        label = self._runs.document.label(exhibit) + _EN_SPACE
        content = [styled_span("Caption Label", [text_node(label)]), *self._runs.run(exhibit.caption)]
        if part_count > 1:
            content.append(text_node(" " + self._say("(part {1} of {2})", part_number, part_count)))
        # The lists of tables and figures gather captions by style, and should name a split table once.
        if part_number == 1:
            style = "Table Caption" if isinstance(exhibit, tree.TableBlock) else "Figure Caption"
            content = self._runs.bookmarks.place_round(exhibit.id, content)
        else:
            style = "caption"
        yield self._paragraph(style, content, indent, keep_with_next=True)

    def _notes(self, exhibit: tree.ExhibitBlock, indent: int) -> list[PandocNode]:
        """The paragraphs under an exhibit: its source, and then its notes."""
        lines = []
        for note in exhibit.notes:
            line = self._runs.run(note.content)
            if note.mark:
                line = [superscript(note.mark), text_node(" "), *line]
            lines.append(line)
        if source := tree.plain_text(exhibit.source):
            line = [text_node(self._say("Source: {1}", "")), *self._runs.run(exhibit.source)]
            if end_sentence(source) != source:
                line.append(text_node("."))
            lines.insert(0, line)
        return [self._paragraph("Exhibit Note", line, indent, keep_with_next=line is not lines[-1]) for line in lines]

    def _space_below(self) -> PandocNode:
        """An empty paragraph for an exhibit with no notes, since Word gives a table no space of its own."""
        return self._styles.paragraph("After Exhibit", [])

    def _paragraph(
        self, style: str, content: list[PandocNode], indent: int, *, keep_with_next: bool = False
    ) -> PandocNode:
        layout = self._styles.indent_to(indent)
        return self._styles.paragraph(style, content, keep_with_next=keep_with_next, layout=layout)
