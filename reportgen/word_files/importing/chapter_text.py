"""Writes a chapter's blocks as a template, with each paragraph on one line and its footnotes under it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import zip_longest

from reportgen.word_files.importing.automatic_numbers import spelled
from reportgen.word_files.importing.drawings import STAND_IN
from reportgen.word_files.importing.inline_text import InlineText
from reportgen.word_files.importing.ledger import Ledger, quoted
from reportgen.word_files.importing.model import (
    Block,
    Box,
    Code,
    Definitions,
    Equation,
    Exhibit,
    Figure,
    Formula,
    Heading,
    Label,
    ListBlock,
    Note,
    Paragraph,
    Table,
    paragraphs_in,
    words_of,
)
from reportgen.word_files.importing.table_text import fits_pipes, folded, grid_table, pipe_table, with_gaps_filled
from reportgen.word_files.reading.escaping import SEPARATOR

_JINJA_OPENING = re.compile(r"\{(?=[{%#])|<(?=!--)")
_TWIPS_PER_CM = 567
_NARROWEST = 0.1  # cm
_WIDEST = 30


class ChapterWriter:
    """Writes one file, and records the line at which each block of its main text starts."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._text = InlineText(ledger)
        self._numbers_paragraphs = True
        self._is_in_grid = False
        self.lines: list[str] = []
        self.starts: list[tuple[int, int]] = []
        """Each block's position in the Word file, and its line here."""
        self.uses_stand_in = False

    def write(self, blocks: Sequence[Block]) -> None:
        previous = None
        for block, following in zip_longest(blocks, blocks[1:]):
            if isinstance(block, Paragraph) and _is_kept_anyway(block, previous, following):
                block.keeps_with_next = False
            if self.lines:
                self.lines.append("")
            self.starts.append((block.position, len(self.lines) + 1))
            if isinstance(block, Box) and block.kind == "confidential":
                self.lines.append(self._opening(block))
                self.write(block.blocks)
                self.lines += ["", ":::"]
            else:
                self.lines += self._block(block, previous, is_main_text=True)
            self.lines += self._text.take_notes()
            previous = block

    def _blocks(self, blocks: Sequence[Block]) -> list[str]:
        """Return the lines of the blocks inside another."""
        lines: list[str] = []
        previous = None
        for block in blocks:
            lines += ["", *self._block(block, previous, is_main_text=False)]
            previous = block
        return lines[1:]

    def _block(self, block: Block, previous: Block | None, *, is_main_text: bool) -> list[str]:
        is_counted = is_main_text and self._numbers_paragraphs
        match block:
            case Heading():
                return [self._heading(block)]
            case Paragraph():
                first, *rest = self._paragraph(block, is_counted=is_counted, is_main_text=is_main_text)
                if block.number and is_main_text and _would_continue(block, previous):
                    first = SEPARATOR + first
                return [first, *rest]
            case Equation() if block.is_numbered:
                return [f"$$ {block.tex} $${_attributes(block)}"]
            case Equation():
                return [rf"$\displaystyle {block.tex}${_attributes(block, '.unnumbered' if is_counted else '')}"]
            case ListBlock():
                return self._list(block, previous)
            case Definitions():
                return self._definitions(block)
            case Table():
                return self._table(block)
            case Figure():
                return [self._figure(block)]
            case Code():
                return self._code(block)
            case Box() if block.kind == "quote":
                return [f"> {line}".rstrip() for line in self._blocks(block.blocks)]
            case Box():
                return [self._opening(block), *self._blocks(block.blocks), ":::"]
        raise AssertionError(f"a {type(block).__name__} is never written")

    def _heading(self, heading: Heading) -> str:
        kind = ""
        if heading.level == 1:
            self._numbers_paragraphs = bool(heading.number or heading.prefix)
            if heading.prefix:
                kind = f"prefix={heading.prefix}"
            elif heading.kind != "chapter":
                kind = f".{heading.kind}"
        title = self._text.markdown(heading.spans, on_one_line=True)
        title = re.sub(r"#$", r"\\#", title)
        page = ".new-page" if heading.starts_page else ""
        return f"{'#' * heading.level} {title}{_attributes(heading, kind, page)}"

    def _paragraph(self, paragraph: Paragraph, *, is_counted: bool, is_main_text: bool) -> list[str]:
        if paragraph.text.count("\t") > 1:
            cause = f"the tabs in {quoted(paragraph.text)} are spaces here"
            self._ledger.remark(paragraph.position, cause, "If they made columns, type a table.")
        applies = {
            ".unnumbered": is_counted and not paragraph.is_numbered,
            ".keep-with-next": is_main_text and paragraph.keeps_with_next,
            ".keep-together": is_main_text and paragraph.keeps_lines,
        }
        classes = [name for name in applies if applies[name]]
        lines = (self._text.markdown(paragraph.spans) + _attributes(paragraph, *classes)).split("\n")
        if self._is_in_grid:
            return [piece for line in lines for piece in folded(line)]
        return lines

    def _list(self, block: ListBlock, previous: Block | None) -> list[str]:
        label = block.first_label
        if isinstance(previous, ListBlock) and _marker(previous.first_label, 1) == _marker(label, 1):
            # Markdown would run two lists of one kind together.
            label = label._replace(text="1." if label.text.endswith(")") else "1)")
            block.first_label = label
        lines: list[str] = []
        is_tight = all(len(item) == 1 and "\n" not in getattr(item[0], "text", "") for item in block.items)
        for count, item in enumerate(block.items, label.ordinal):
            marker = _marker(label, count)
            first, *rest = self._blocks(item)
            if lines and not is_tight:
                lines.append("")
            lines += [marker + first, *((" " * len(marker) + line).rstrip() for line in rest)]
        return lines

    def _definitions(self, block: Definitions) -> list[str]:
        lines = []
        for term, *meaning in block.items:
            first, *rest = self._blocks(meaning)
            lines += ["", " ".join(self._blocks([term])), f":   {first}", *(f"    {line}".rstrip() for line in rest)]
        return lines[1:]

    def _table(self, table: Table) -> list[str]:
        cells = with_gaps_filled(table)
        for paragraph in paragraphs_in([table]):
            for span in paragraph.spans:
                if isinstance(span.holds, Formula):  # a bar would end the cell
                    span.holds.tex = span.holds.tex.replace(r"\|", r"\Vert ").replace("|", r"\vert ")
        self._is_in_grid = not fits_pipes(cells, table.header_rows)
        texts = {cell: self._blocks(cell.blocks) for cell in cells}
        lines = grid_table(texts, table.header_rows) if self._is_in_grid else pipe_table(texts)
        self._is_in_grid = False
        if table.caption:
            caption = self._text.markdown(table.caption, on_one_line=True, starts_line=False)
            page = ".landscape" if table.is_landscape else ""
            lines += ["", f": {caption}{_attributes(table, page, self._source_and_note(table))}"]
        return lines

    def _figure(self, figure: Figure) -> str:
        self.uses_stand_in = self.uses_stand_in or not figure.file
        caption = self._text.markdown(figure.caption, on_one_line=True, starts_line=False)
        alt = figure.alt
        if not alt and not words_of(figure.caption):
            alt = "Picture"
            if figure.file:
                self._ledger.remark(
                    figure.position, "a picture has no caption or alt text", "Say what it shows in fig-alt."
                )
        centimetres = min(max(figure.width / _TWIPS_PER_CM, _NARROWEST), _WIDEST)
        width = f"width={centimetres:.1f}cm" if figure.file and figure.width else ""
        description = f'fig-alt="{_plain_attribute(alt)}"' if alt else ""
        attributes = _attributes(figure, width, description, self._source_and_note(figure)).lstrip()
        return f"![{caption}](../{figure.file or STAND_IN}){attributes}"

    def _source_and_note(self, exhibit: Exhibit) -> str:
        runs = {"source": exhibit.source, "note": exhibit.note}
        return " ".join(f'{key}="{self._text.attribute(run)}"' for key, run in runs.items() if run)

    def _code(self, code: Code) -> list[str]:
        for line in code.lines:
            self._ledger.account_for(line.spans)
        text = "\n".join(line.text for line in code.lines)
        fence = "`" * max([3, *(len(ticks) + 1 for ticks in re.findall(r"`+", text))])
        # Code is printed as it stands, so only Jinja can be made to print what it would otherwise act on.
        text = _JINJA_OPENING.sub(lambda opening: f'{{{{ "{opening[0]}" }}}}', text)
        return [fence, *text.split("\n"), fence]

    def _opening(self, box: Box) -> str:
        title = f'title="{self._text.attribute(box.title)}"' if box.title else ""
        prefix = f"prefix={box.prefix}" if box.prefix else ""
        if not (box.id or title or prefix):
            return f"::: {box.kind}"
        details = " ".join(filter(None, [f".{box.kind}", box.id and f"#{box.id}", prefix, title]))
        return f"::: {{{details}}}"


def _is_kept_anyway(paragraph: Paragraph, previous: Block | None, following: Block | None) -> bool:
    """Say whether a build needs no telling to keep a paragraph with the next block, or there is none."""
    opens_exhibit = isinstance(previous, Heading) and isinstance(following, Exhibit)
    return following is None or paragraph.text.endswith(":") or isinstance(following, Equation) or opens_exhibit


def _would_continue(paragraph: Paragraph, previous: Block | None) -> bool:
    """Say whether a build might take a paragraph for the rest of the one before, and so give it no number."""
    opening = paragraph.spans[0]
    is_lower_case = opening.text[0].islower() or isinstance(opening.holds, Formula | Note)
    return is_lower_case and isinstance(previous, Equation | ListBlock)


def _attributes(block: Block, *others: str) -> str:
    attributes = " ".join(filter(None, [block.id and f"#{block.id}", *others]))
    return f" {{{attributes}}}" if attributes else ""


def _plain_attribute(text: str) -> str:
    """Respell text for an attribute that is not read as Markdown, and so has no escapes."""
    text = re.sub(r"[\ue000-\uf8ff]", "", text.translate(str.maketrans('"“”{}\\', "'‘’()/")))
    return text.replace("<!--", "<!-")


def _marker(label: Label, count: int) -> str:
    """Return what stands before an item, with the space after it. "A." needs two, lest it be an initial."""
    if label.format == "bullet":
        return "- "
    number = spelled(max(count, 0), label.format.removesuffix("Zero"))
    if label.text.startswith("("):
        return f"({number}) "
    if label.text.endswith(")"):
        return f"{number}) "
    return f"{number}.  " if label.format.startswith("upper") else f"{number}. "
