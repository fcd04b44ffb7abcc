"""Reads a Word file's body as paragraphs, tables, pictures and text boxes, without yet asking what they are for.

Pandoc's reading is not used for these, since it leaves out automatic numbers, text boxes and what is hidden.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from reportgen import limits
from reportgen.word_files.importing.automatic_numbers import AutomaticNumbers
from reportgen.word_files.importing.concealment import Ground, box_ground, page_ground, shaded_ground, styled_ground
from reportgen.word_files.importing.drawings import Drawings, text_boxes
from reportgen.word_files.importing.ledger import Ledger, quoted
from reportgen.word_files.importing.model import (
    Block,
    Box,
    Cell,
    Figure,
    Formula,
    Note,
    PageBreak,
    Paragraph,
    Span,
    Table,
    blocks_in,
    paragraphs_in,
    text_of,
    trimmed,
)
from reportgen.word_files.importing.runs import ParagraphContent, RunReader, all_text, stale_fields
from reportgen.word_files.importing.styles import (
    Properties,
    Styles,
    is_on,
    is_shaded,
    local_name,
    outline_level,
    overlaid,
    properties_of,
    setting,
    twips,
    whole_number,
)
from reportgen.word_files.importing.table_headers import styled_header
from reportgen.word_files.reading import W, WordFile

_WIDEST_TABLE = 63  # columns, in Word
_FIND_WHOLE_COPY = "The file is damaged. Import a sound copy, or type in what is missing."
_CONTENTS_STYLES = ("toc ", "table of figures", "contents ", "figure index", "table index")


class BodyReader:
    """Reads the body once, in order, and each note where it is called."""

    def __init__(self, word: WordFile, ledger: Ledger) -> None:
        self._word = word
        self._ledger = ledger
        self._styles = Styles(word)
        self._numbers = AutomaticNumbers(word, self._styles, ledger)
        self.drawings = Drawings(word, ledger)
        self.bookmarks: dict[str, int] = {}
        """The position of each bookmark's start, by its name in lower case."""
        self._positions = {paragraph: position for position, paragraph in enumerate(word.body.iter(f"{W}p"))}
        self._position = 0
        self._section_ends, self._sections = self._find_sections()
        self._readers = {"body": self._run_reader(word.main_part)}
        self._part = "body"
        self._annotations: dict[tuple[str, str], Element] = {}
        for kind in ("footnote", "endnote", "comment"):
            part = word.part_of_kind(f"{kind}s")
            self._readers[kind] = self._run_reader(part)
            self._annotations |= {(kind, each.get(f"{W}id", "")): each for each in word.xml(part)}
        self._pictures_from_notes: list[Block] = []
        self._unfinished: list[Span] = []
        """The text of a paragraph whose end is a tracked deletion, so that it runs on into the next."""
        self._cell_depth = 0
        self._page_ground = page_ground(word.xml(word.main_part))

    @property
    def formulas(self) -> list[Formula]:
        return [formula for reader in self._readers.values() for formula in reader.formulas]

    def read(self) -> list[Block]:
        if not self._word.part_of_kind("styles") and self._word.body.find(f".//{W}pStyle") is not None:
            cause = "the styles are missing from the Word file, so headings and numbers may have been lost"
            self._ledger.remark(None, cause, _FIND_WHOLE_COPY)
        return self._blocks(self._word.body, self._page_ground)

    def _run_reader(self, part: str) -> RunReader:
        return RunReader(self._word.relationships(part), self._styles, self._ledger, self._note)

    def _find_sections(self) -> tuple[list[int], list[Properties]]:
        """Return the position of each section's last paragraph, and each section's page."""
        ends = []
        sections = []
        for paragraph, position in self._positions.items():
            if (section := paragraph.find(f"{W}pPr/{W}sectPr")) is not None:
                ends.append(position)
                sections.append(properties_of(section))
        return ends, [*sections, properties_of(self._word.body.find(f"{W}sectPr"))]

    def _page(self) -> Properties:
        return self._sections[bisect_left(self._section_ends, self._position)]

    def _blocks(self, parent: Element, ground: Ground) -> list[Block]:
        blocks: list[Block] = []
        for element in _unwrapped(parent):
            match local_name(element.tag):
                case "p":
                    blocks += self._paragraph(element, ground)
                case "tbl":
                    blocks += self._table(element, ground)
                case "bookmarkStart":
                    self.bookmarks[element.get(f"{W}name", "").casefold()] = self._position + 1
                case "altChunk":
                    cause = "a piece of another format, pasted in whole, was not carried"
                    self._ledger.remark(self._position, cause, "Save the document from Word, and import it again.")
        if self._unfinished:
            blocks.append(Paragraph(self._unfinished, position=self._position))
            self._unfinished = []
        return blocks

    # Paragraphs

    def _paragraph(self, element: Element, ground: Ground) -> list[Block]:
        """Return a paragraph, unless it is empty, with what is drawn in it and the page breaks round it."""
        position = self._position = self._positions.get(element, self._position)
        own = properties_of(element.find(f"{W}pPr"))
        style_id = setting(own, "pStyle") or self._styles.default_paragraph_style
        layout = overlaid([self._styles.properties(style_id, "pPr"), own])
        ground = shaded_ground(layout, ground)
        content = ParagraphContent(position, self._styles.run_defaults(style_id), ground, spans=self._unfinished)
        self._unfinished = []
        self._readers[self._part].read(element, content)
        self.bookmarks |= {name.casefold(): position for name in content.bookmarks}

        blocks: list[Block] = []
        mark = properties_of(element.find(f"{W}pPr/{W}rPr"))
        runs_on = "del" in mark or "moveFrom" in mark or (is_on(mark, "vanish") and not content.spans)
        if not runs_on:
            paragraph = self._described(content, style_id, own)
            if content.breaks_page_before or is_on(layout if paragraph.heading_level else own, "pageBreakBefore"):
                blocks.append(PageBreak("page", position=position))
            if paragraph.spans or paragraph.style == "confidential end" or (paragraph.label and self._cell_depth):
                blocks.append(paragraph)
        self._remark_on(content)
        blocks += self._drawn(content, is_beside_text=bool(text_of(content.spans).strip()))
        if content.breaks_page_after:
            blocks.append(PageBreak("page", position=position))
        elif "sectPr" in own:
            next_section = self._sections[bisect_right(self._section_ends, position)]
            is_continuous = setting(next_section, "type") in ("continuous", "nextColumn")
            blocks.append(PageBreak("continuous" if is_continuous else "section", position=position))
        if runs_on:
            self._unfinished = content.spans
        return blocks

    def _described(self, content: ParagraphContent, style_id: str, own: Properties) -> Paragraph:
        """Return a paragraph with its label, and with the features by which its purpose will be told."""
        inherited = self._styles.properties(style_id, "pPr")
        label, label_indents = self._numbers.next_label(overlaid([inherited, own]), style_id, content.position)
        layers = [inherited, label_indents, own] if "numId" in own else [label_indents, inherited, own]
        whole = overlaid(layers)
        style = self._styles.name(style_id)
        level = outline_level(own) if "outlineLvl" in own else self._styles.heading_level(style_id)
        spans = trimmed(content.spans)
        is_entry = text_of(spans)[-1:].isdigit() or any(span.link for span in spans)
        is_in_contents = is_entry and not content.field_kinds.isdisjoint(("TOC", "INDEX"))
        is_body_style = bool(label) or style_id == self._styles.default_paragraph_style
        keeping = own if is_body_style else whole  # what all the text has is the old house style, and says nothing
        return Paragraph(
            spans,
            style,
            label,
            heading_level=level,
            indent=twips(setting(whole, "ind", "left") or setting(whole, "ind", "start")),
            type_size=content.type_size,
            alignment=setting(whole, "jc"),
            is_bold=content.is_bold,
            is_framed=is_shaded(whole) or all(is_on(whole, side) for side in ("top", "bottom")),
            keeps_with_next=is_on(keeping, "keepNext"),
            keeps_lines=is_on(keeping, "keepLines"),
            is_contents=(is_in_contents and not level) or style.startswith(_CONTENTS_STYLES),
            has_sequence_field="SEQ" in content.field_kinds,
            position=content.position,
        )

    def _drawn(self, content: ParagraphContent, *, is_beside_text: bool) -> list[Block]:
        """Return a paragraph's pictures and text boxes, which will stand after it."""
        blocks: list[Block] = []
        related = self._readers[self._part].related
        for drawing in content.drawings:
            figures = self.drawings.figures(drawing, related, content.position)
            if figures and is_beside_text and drawing.find("{*}anchor") is None:
                cause = f"a picture or object within the text of {quoted(text_of(content.spans))} was put after it"
                self._ledger.remark(content.position, cause, "If it is a symbol or a formula, type it in its place.")
            blocks += figures
            for box in text_boxes(drawing):
                inside = self._blocks(box, box_ground(drawing, content.ground))
                if inside:
                    blocks.append(Box(inside, position=inside[0].position))
        if self._part == "body":
            blocks += self._pictures_from_notes
            self._pictures_from_notes = []
        return blocks

    def _remark_on(self, content: ParagraphContent) -> None:
        """Report a paragraph's comments, tracked changes, and hidden or concealed text."""
        remark = self._ledger.remark
        for comment_id in content.comments:
            comment = self._annotations.get(("comment", comment_id))
            if comment is None:
                remark(content.position, "a comment is missing from the Word file", _FIND_WHOLE_COPY)
                continue
            author = comment.get(f"{W}author") or "a reviewer"
            cause = f"a comment by {author} was left out: “{all_text(comment).strip()}”"
            remark(content.position, cause, "Act on it, or keep it between <!-- and -->.")
        changes = [f"deleted “{text}”" for text in content.deleted if text.strip()]
        changes += [f"inserted {quoted(text)}" for text in content.inserted if text.strip()]
        if changes:
            remedy = "If they were not agreed, settle them in Word and import it again."
            remark(content.position, f"tracked changes were accepted: {'; '.join(changes)}", remedy)
        if hidden := "".join(content.hidden).strip():
            remark(content.position, f"hidden text was left out: “{hidden}”", "Type it in if it should print.")
        for words in content.concealed:
            cause = f"text that was concealed by its colour is marked confidential: “{words.strip()}”"
            remark(content.position, cause, "Only a --public build keeps it back. Delete it, or take off the mark.")
        is_contents = "TOC" in content.field_kinds or "\t" in text_of(content.spans)[-5:]
        if not is_contents:
            for what in stale_fields(content):
                cause = f"a reference to {what} is plain text, and will not follow a change"
                remark(content.position, cause, "Refer to a paragraph instead, with @id.")

    def _note(self, kind: str, note_id: str, position: int) -> Note | None:
        """Read a note. It can hold only paragraphs, so its lists and tables become those, and its pictures move out."""
        element = self._annotations.get((kind, note_id))
        if self._part != "body":
            self._ledger.remark(position, "a call to one note from within another was left out", "Merge the two notes.")
            return None
        if element is None:
            cause = f"the {kind} with the id {note_id} is missing from the Word file, so its call was left out"
            self._ledger.remark(position, cause, _FIND_WHOLE_COPY)
            return None
        self._part = kind
        blocks = self._blocks(element, self._page_ground)
        self._part = "body"
        if not blocks:
            self._ledger.remark(position, f"an empty {kind} was left out", "Type it in if it should say something.")
        inside = list(blocks_in(blocks))
        self._pictures_from_notes += [block for block in inside if isinstance(block, Figure)]
        if any(isinstance(block, Table | Figure) for block in inside):
            cause = "a footnote can hold only paragraphs, so its table was taken apart or its picture put in the text"
            self._ledger.remark(position, cause, "Check how it reads.")
        if kind == "endnote":
            self._ledger.remark(None, "the endnotes are footnotes here", "Check any mention of their numbers.")
        return Note(paragraphs_in(blocks))

    # Tables

    def _table(self, element: Element, ground: Ground) -> list[Block]:
        first = next(element.iter(f"{W}p"), element)
        self._position = self._positions.get(first, self._position)
        page = self._page()
        is_landscape = twips(setting(page, "pgSz", "w")) > twips(setting(page, "pgSz", "h"))
        table = Table([], is_landscape=is_landscape, position=self._position)
        table.styled_header = styled_header(element, self._styles)
        above: dict[int, Cell] = {}
        for number, row in enumerate(self._rows(element)):
            properties = properties_of(row.find(f"{W}trPr"))
            if is_on(properties, "tblHeader") and table.header_rows == number:
                table.header_rows += 1
            first_column = min(max(whole_number(setting(properties, "gridBefore")), 0), _WIDEST_TABLE)
            grounds = self._cell_grounds(element, row, ground, is_heading=number < max(table.header_rows, 1))
            above = self._read_row(grounds, table, number, first_column, above)
        if not table.cells:
            return []
        remedy = "Split the table, or save it as CSV."
        limits.at_most(table.width * table.height, limits.PRINTED_CELLS, "cells in a table of the Word file", remedy)
        return [table]

    def _rows(self, table: Element) -> Iterator[Element]:
        """Yield a table's rows, but for those that are tracked deletions."""
        for row in _unwrapped(table):
            if row.tag != f"{W}tr":
                continue
            if row.find(f"{W}trPr/{W}del") is None:
                yield row
                continue
            for paragraph in row.iter(f"{W}p"):
                self._ledger.account_for([Span(all_text(paragraph), self._positions.get(paragraph, self._position))])
            cause = f"tracked changes were accepted: deleted the row “{all_text(row).strip()}”"
            self._ledger.remark(self._position, cause, "If that was not agreed, type the row in again.")

    def _cell_grounds(self, table: Element, row: Element, behind: Ground, *, is_heading: bool) -> dict[Element, Ground]:
        """Return a row's cells, each with what lies behind its text."""
        cells = [element for element in _unwrapped(row) if element.tag == f"{W}tc"]
        is_last = row is next((each for each in reversed(table) if each.tag == f"{W}tr"), None)
        grounds = {}
        for cell in cells:
            is_in = {
                "firstRow": is_heading,
                "lastRow": is_last,
                "firstCol": cell is cells[0],
                "lastCol": cell is cells[-1],
            }
            parts = {part for part, applies in is_in.items() if applies}
            styled = styled_ground(table, parts, self._styles, behind)
            grounds[cell] = shaded_ground(properties_of(cell.find(f"{W}tcPr")), styled)
        return grounds

    def _read_row(
        self, grounds: dict[Element, Ground], table: Table, number: int, column: int, above: dict[int, Cell]
    ) -> dict[int, Cell]:
        """Add a row's cells to a table. Return those that reach this row, by column, as ``above`` has the last's."""
        reaching: dict[int, Cell] = {}
        for element, ground in grounds.items():
            properties = properties_of(element.find(f"{W}tcPr"))
            columns = min(max(whole_number(setting(properties, "gridSpan"), 1), 1), _WIDEST_TABLE)
            self._cell_depth += 1
            blocks = [block for block in self._blocks(element, ground) if not isinstance(block, PageBreak)]
            self._cell_depth -= 1
            upper = above.get(column)
            if _continues(properties, "vMerge") and upper and upper.columns == columns:
                upper.rows += 1
                upper.blocks += blocks
                reaching[column] = upper
            elif _continues(properties, "hMerge") and reaching and table.cells[-1].row == number:
                table.cells[-1].columns += columns
                table.cells[-1].blocks += blocks
            else:
                reaching[column] = Cell(blocks, number, column, columns=columns, ground=ground)
                table.cells.append(reaching[column])
            column += columns
        return reaching


def _continues(cell: Properties, merge: str) -> bool:
    return merge in cell and setting(cell, merge) != "restart"


def _unwrapped(parent: Element) -> Iterator[Element]:
    """Yield an element's children, with what a content control or the like holds in its place."""
    for element in parent:
        if local_name(element.tag) in ("sdt", "sdtContent", "customXml", "ins", "moveTo", "AlternateContent", "Choice"):
            yield from _unwrapped(element)
        else:
            yield element
