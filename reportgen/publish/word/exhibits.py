"""Tables and figures, with their captions and notes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from reportgen.document import tree
from reportgen.exhibits.charts import Chart
from reportgen.exhibits.values import sentence
from reportgen.publish.pictures import Pictures
from reportgen.publish.word.drawings import Drawings
from reportgen.publish.word.ooxml import TWIPS, tag
from reportgen.publish.word.pandoc import Node, node, span, text
from reportgen.publish.word.runs import Runs
from reportgen.publish.word.tables import WordTable

_EN_SPACE = "\u2002"
_WIDEST_CHART = 9640  # 170 mm, beyond which its labels would be larger than the text


@dataclass(frozen=True)
class Room:
    """The space that a block may take, in twips."""

    indent: int
    width: int
    """From the margin, or from the side of the box that it stands in."""
    height: int
    least_indent: int = 0
    """How far out a wide table may reach."""


class Exhibits:
    def __init__(self, runs: Runs, pictures: Pictures, drawings: Drawings) -> None:
        self._runs, self._pictures, self._drawings = runs, pictures, drawings
        self._styles, self._say = runs.styles, runs.document.notation.say

    def nodes(self, exhibit: tree.TableBlock | tree.FigureBlock, room: Room) -> Iterator[Node]:
        if exhibit.withheld:
            yield from self._caption(exhibit, room.indent)
            yield self._paragraph("Withheld Exhibit", [text(self._say("[redacted]"))], room.indent)
        elif isinstance(exhibit, tree.TableBlock):
            yield from self._table(exhibit, room)
        else:
            yield from self._figure(exhibit, room)

    def _table(self, table: tree.TableBlock, room: Room) -> Iterator[Node]:
        stretch = self._styles.table_stretch()
        usual, widest = ((room.width - indent) / TWIPS / stretch for indent in (room.indent, room.least_indent))
        panels = self._styles.ruler.panels(table, usual, widest)
        for part, panel in enumerate(panels, 1):
            indent = room.least_indent if sum(panel.widths) > usual + 1 else room.indent
            notes = self._notes(table, indent) if part == len(panels) else []
            yield from self._caption(table, indent, part, len(panels))
            yield from WordTable(self._runs, panel, stretch).nodes(
                indent, tree.plain(table.caption), followed=bool(notes)
            )
            yield from notes or [self._styles.paragraph("After Exhibit", [])]

    def _figure(self, figure: tree.FigureBlock, room: Room) -> Iterator[Node]:
        width = (room.width - room.indent) * figure.width
        if isinstance(figure.picture, Chart):
            image = tree.Image(self._pictures.chart(figure.picture, figure.place, "png"), "image/png")
            width = min(width, _WIDEST_CHART)
        else:
            assert figure.picture is not None
            image = figure.picture
        notes = self._notes(figure, room.indent)
        picture = [self._drawings.inline(image, figure.alt, width, 0.76 * room.height)]
        yield from self._caption(figure, room.indent)
        yield self._paragraph("Figure", picture, room.indent, keep=bool(notes))
        yield from notes or [self._styles.paragraph("After Exhibit", [])]

    def _caption(
        self, exhibit: tree.TableBlock | tree.FigureBlock, indent: int, part: int = 1, parts: int = 1
    ) -> Iterator[Node]:
        if not exhibit.caption:
            return
        label = span("Caption Label", [text(self._runs.document.label(exhibit) + _EN_SPACE)])
        content = [label, *self._runs.run(exhibit.caption)]
        if parts > 1:
            content.append(text(" " + self._say("(part {1} of {2})", part, parts)))
        # The lists of tables and figures gather captions by style, and should name a split table once.
        style = "caption" if part > 1 else "Table Caption" if isinstance(exhibit, tree.TableBlock) else "Figure Caption"
        yield self._paragraph(style, self._runs.bookmarked(exhibit.id * (part == 1), content), indent, keep=True)

    def _notes(self, exhibit: tree.ExhibitBlock, indent: int) -> list[Node]:
        lines = [
            [node("Superscript", [text(note.mark)]), text(" ")] * bool(note.mark) + self._runs.run(note.content)
            for note in exhibit.notes
        ]
        if source := tree.plain(exhibit.source):
            stop = [text(".")] * (sentence(source) != source)
            lines.insert(0, [text(self._say("Source: {1}", "")), *self._runs.run(exhibit.source), *stop])
        return [self._paragraph("Exhibit Note", line, indent, keep=line is not lines[-1]) for line in lines]

    def _paragraph(self, style: str, content: list[Node], indent: int, *, keep: bool = False) -> Node:
        layout = tag("ind", left=indent) * (indent != self._styles.gutter)
        return self._styles.paragraph(style, content, keep=keep, layout=layout)
