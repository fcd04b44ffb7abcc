"""Tells which rows of a Word table are its header: by what the file says or, failing that, by a guess that is noted."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element

from reportgen.word_files.importing.ledger import Ledger, quoted
from reportgen.word_files.importing.model import Cell, Table, paragraphs_in, public_words_of, without_look, words_of
from reportgen.word_files.importing.styles import Styles, properties_of, setting
from reportgen.word_files.reading import W

_FIGURE_CELL = re.compile(r"[-−+(]?[£$€]?\d*[.,]\d+\)?%?|[-−]?\d+%")
_NUMBER_OR_DATE = re.compile(r"^\W?\d|\b(?:19|20)\d\d\b")
_FIRST_ROW_BIT = 0x20  # of tblLook's value, which is all that Word 2007 writes


def styled_header(table: Element, styles: Styles) -> bool | None:
    """Return false if a table's Header Row option is off, and true if it shows. Word turns it on in every new table."""
    properties = properties_of(table.find(f"{W}tblPr"))
    switch = setting(properties, "tblLook", "firstRow")
    bits = setting(properties, "tblLook")
    if not switch and re.fullmatch("[0-9A-Fa-f]{4}", bits):
        switch = str(int(bits, 16) & _FIRST_ROW_BIT)
    if switch in ("0", "false", "off"):
        return False
    for style in styles.definitions(setting(properties, "tblStyle")):
        if any(part.get(f"{W}type") == "firstRow" for part in style.findall(f"{W}tblStylePr")):
            return True
    return None


def settle_header(table: Table, ledger: Ledger) -> None:
    """Decide whether the first row is the header, and take with it any row that its cells reach into."""
    if not table.header_rows and table.height > 1:
        table.header_rows = int(_has_header(table, ledger))
    for cell in table.cells:
        if cell.row < table.header_rows:
            table.header_rows = max(table.header_rows, cell.row + cell.rows)
    if table.header_rows >= table.height > 1:  # every row was set to repeat
        table.header_rows = int(all(cell.rows == 1 for cell in table.cells if cell.row == 0))
    for cell in table.cells:
        if cell.row < table.header_rows:
            for paragraph in paragraphs_in(cell.blocks):
                paragraph.spans = without_look(paragraph.spans, "Strong")


def _has_header(table: Table, ledger: Ledger) -> bool:
    first_row = [cell for cell in table.cells if cell.row == 0]
    others = [cell for cell in table.cells if cell.row > 0]
    paragraphs = [paragraph for cell in first_row for paragraph in paragraphs_in(cell.blocks)]
    if not (first_row and others):
        return False
    is_shaded_apart = {cell.ground for cell in first_row[-1:]}.isdisjoint(cell.ground for cell in others)
    if table.styled_header or is_shaded_apart or all(paragraph.is_bold for paragraph in paragraphs):
        return True
    holds_data = any(_FIGURE_CELL.fullmatch(words_of(each.spans)) or each.text.endswith(".") for each in paragraphs)
    if holds_data or table.styled_header is False:
        return False
    if _has_words_over_figures(first_row, others):
        return True
    words = quoted(" | ".join(public_words_of(paragraph.spans) for paragraph in paragraphs))
    doubt = "the Word file does not say whether a table has a header"
    if _starts_like_an_entry(first_row[0], others[0]):
        remedy = "If it is the header, draw the rule under it with = signs."
        ledger.remark(table.position, f"{doubt}, and {words} was taken for an ordinary row", remedy)
        return False
    remedy = "If it is an ordinary row, draw the table as a grid, or turn off Header Row in Word and import it again."
    ledger.remark(table.position, f"{doubt}, and {words} was taken for one", remedy)
    return True


def _has_words_over_figures(first_row: list[Cell], others: list[Cell]) -> bool:
    """Say whether some column has words in its first row, and only figures under them."""
    for top in first_row:
        below = list(filter(None, (_words_in(cell) for cell in others if cell.column == top.column)))
        is_named = bool(_words_in(top)) and not _NUMBER_OR_DATE.search(_words_in(top))
        if is_named and below and all(_FIGURE_CELL.fullmatch(words.rstrip("*†‡")) for words in below):
            return True
    return False


def _words_in(cell: Cell) -> str:
    return " ".join(words_of(paragraph.spans) for paragraph in paragraphs_in(cell.blocks))


def _starts_like_an_entry(first: Cell, below: Cell) -> bool:
    """Say whether a table's first cell and the one below are both dates or numbers, or both labels such as "Name:"."""
    texts = [_words_in(first), _words_in(below)]
    are_bold = all(paragraph.is_bold for paragraph in paragraphs_in([*first.blocks, *below.blocks]))
    are_labels = all(texts) and (are_bold or all(text.endswith(":") for text in texts))
    return are_labels or all(map(_NUMBER_OR_DATE.search, texts))
