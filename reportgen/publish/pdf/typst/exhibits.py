"""Describes tables and figures, with their captions and notes, for the theme's ``exhibits.typ``."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, assert_never

from reportgen.data.table import REDACTED
from reportgen.document import tree
from reportgen.document.picture_size import upright_aspect
from reportgen.exhibits.charts import Chart
from reportgen.publish.contents import exhibit_notes, without_links
from reportgen.publish.keep_together import table_stays_whole
from reportgen.publish.pdf.measures import NUMBER_MARGIN, TALLEST_PICTURE, TEXT_HEIGHT, TEXT_WIDTH
from reportgen.publish.pdf.typst.fonts import FontFamilies
from reportgen.publish.pdf.typst.inlines import InlineWriter
from reportgen.publish.pdf.typst.maths import Node
from reportgen.publish.pdf.typst.tables import TableScopes, TableWriter
from reportgen.publish.pictures import Pictures
from reportgen.publish.table_layout import Ruler, TablePart

_SVG = "image/svg+xml"
_LONGEST_UNBROKEN_NOTES = 900  # characters, with the caption's: more might not fit on a page with their exhibit
_CHARACTERS_PER_NOTE = 60  # allowed for the unused end of its last line
_HEIGHT_PER_CHARACTER = 0.15  # points, in a caption or a note
_TALLEST_HEADER = 480  # points
_TALLEST_LANDSCAPE_HEADER = 300
_SPACE = 25  # points round an exhibit


class Room(NamedTuple):
    """Where a block is set, in points."""

    width: float = TEXT_WIDTH
    overhang: float = NUMBER_MARGIN
    """How far a wide table may stand out to the left."""
    is_landscape: bool = False
    is_nested: bool = False
    type_size: float | None = None
    """That of the table, within a cell."""
    lead: float = 0
    """About how tall the headings and words are that must share a page with the block."""

    def inset(self, points: float) -> Room:
        """The room within a box or an item that takes some of this one's width."""
        overhang = 0 if points else self.overhang
        return self._replace(width=max(self.width - points, 1), overhang=overhang, is_nested=True)


class ExhibitWriter:
    """Describes exhibits, and gathers the files of their pictures and the tags of their tables."""

    def __init__(
        self,
        document: tree.Document,
        inlines: InlineWriter,
        ruler: Ruler,
        pictures: Pictures,
        families: FontFamilies,
        write_blocks: Callable[[Sequence[tree.Block], Room], list[Node]],
    ) -> None:
        self._document = document
        self._inlines = inlines
        self._ruler = ruler
        self._pictures = pictures
        self._families = families
        self._write_blocks = write_blocks
        self.images: dict[str, bytes] = {}
        """By the name that the theme reads each under."""
        self.table_scopes: list[TableScopes] = []
        """In reading order."""
        self.tables_with_tall_headers: list[tree.TableBlock] = []
        """Those whose header may leave no room on a page for their rows."""

    def exhibit(self, exhibit: tree.TableBlock | tree.FigureBlock, room: Room) -> list[Node]:
        """Describe an exhibit, or each part of a table that is split."""
        if exhibit.withheld:
            return [self._frame(exhibit) | {"notes": [], "withheld": self._document.notation.say(REDACTED)}]
        if isinstance(exhibit, tree.FigureBlock):
            return [self._frame(exhibit) | {"picture": self._picture(exhibit, room)}]
        parts = self._ruler.lay_out(exhibit, text_width=room.width, full_width=room.width + room.overhang)
        tallest = _TALLEST_LANDSCAPE_HEADER if room.is_landscape else _TALLEST_HEADER
        if any(part.height - sum(part.row_heights) > tallest for part in parts):
            self.tables_with_tall_headers.append(exhibit)
        return [self._table_part(exhibit, part, number, len(parts), room) for number, part in enumerate(parts, 1)]

    def image_file(self, image: tree.Image) -> str:
        """Keep a picture for the theme to read, and return its name."""
        extension = image.media_type.removeprefix("image/").removesuffix("+xml")
        name = f"picture-{len(self.images)}.{extension}"
        self.images[name] = image.content
        return name

    def _frame(self, exhibit: tree.TableBlock | tree.FigureBlock) -> Node:
        """What every exhibit has."""
        notes = exhibit_notes(exhibit, self._document.notation)
        length = sum(len(tree.plain_text(run)) + _CHARACTERS_PER_NOTE for run in (exhibit.caption, *notes))
        has_caption = bool(exhibit.caption) or exhibit.withheld
        is_whole = length <= _LONGEST_UNBROKEN_NOTES
        return {
            "kind": "exhibit",
            "id": exhibit.id,
            "listing": "tables" if isinstance(exhibit, tree.TableBlock) else "figures",
            "listed": bool(exhibit.number),
            "label": self._document.label(exhibit),
            "caption": self._inlines.run(exhibit.caption) if has_caption else None,
            "notes": [self._inlines.run(note) for note in notes],
            "whole": is_whole,
            "may_float": is_whole and bool(exhibit.number),
            "overhang": 0,
            "float": None,
        }

    def _table_part(self, table: tree.TableBlock, part: TablePart, number: int, part_count: int, room: Room) -> Node:
        """One part of a table. Each part has the caption; the first has the table's id, and the last its notes."""
        node = self._frame(table)
        if number > 1:
            node.update(id="", listed=False)
        if number < part_count:
            node.update(notes=[])
        if part_count > 1 and table.caption:
            node["caption"].append(" " + self._document.notation.say("(part {1} of {2})", number, part_count))
        if not table_stays_whole(part):
            node.update(whole=False, may_float=False)
        if part_count > 1:
            node["may_float"] = False
        node["overhang"] = max(round(sum(part.widths) - room.width, 2), 0)

        write_cell = partial(self._cell, part.type_size)
        writer = TableWriter(part, table.stub, self._ruler, write_cell, may_break=not node["whole"])
        self.table_scopes.append(writer.scopes())
        return node | {"table": writer.table()}

    def _cell(self, type_size: float, cell: tree.TableCell, ems: float, is_repeated: bool) -> Node:
        """What a cell holds. PDF/UA allows no link in a header that is repeated, since the copies are decoration."""
        if is_repeated:
            runs = [without_links(run, keep_deleted=True) for run in cell.runs()]
            lines = [inline for run in runs for inline in (tree.LineBreak(), *run)]
            return {"body": self._inlines.run(lines[1:], ems)}
        if cell.blocks:
            room = Room(width=ems * type_size, overhang=0, is_nested=True, type_size=type_size)
            return {"blocks": self._write_blocks(cell.blocks, room)}
        return {"body": self._inlines.run(cell.content, ems)}

    def _tallest_picture(self, figure: tree.FigureBlock, room: Room) -> float:
        """The height that a page leaves for a picture, with its caption and notes and what leads up to it."""
        words = sum(len(tree.plain_text(run)) + _CHARACTERS_PER_NOTE for run in tree.runs_of(figure))
        spare = TEXT_HEIGHT[self._document.details.style.paper] - room.lead - _HEIGHT_PER_CHARACTER * words - _SPACE
        return max(min(spare, TALLEST_PICTURE), TALLEST_PICTURE / 2)

    def _picture(self, figure: tree.FigureBlock, room: Room) -> Node:
        picture = figure.picture
        assert picture is not None, "only a withheld figure has no picture"
        match picture:
            case Chart():
                image = tree.Image(self._pictures.chart(picture, figure.place), _SVG)
                source = {"svg": self._families.named_in_chart(image.content.decode())}
            case tree.Image():
                image = picture
                source = {"file": self.image_file(image)}
            case _:
                assert_never(picture)
        aspect = figure.aspect or upright_aspect(image)
        width = min(figure.width_within(room.width), self._tallest_picture(figure, room) * aspect)
        alt = figure.alt.strip() or tree.plain_text(figure.caption).strip() or self._document.label(figure) or "-"
        return {**source, "alt": alt, "width": width, "height": width / aspect}
