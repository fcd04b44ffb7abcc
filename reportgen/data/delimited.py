"""Splits the text of a CSV or other delimited file into a sheet of cells."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from itertools import islice
from pathlib import Path

from reportgen.data.cell_kinds import is_value
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import RawRow, RawSheet, check_size
from reportgen.data.reading_log import ReadingLog
from reportgen.faults import InputError, Place

_DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
_DELIMITER_PLURALS = {delimiter: f"{name}s" for name, delimiter in _DELIMITERS.items()}
_LIKELY_DELIMITERS = "\t;|,"
"""Those that are tried when none is stated. The earlier wins a tie."""
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
"""Excel's way to declare the delimiter, on a file's first line."""
_FORCED_TEXT = re.compile(r'^="(.*)"$')
"""Excel's way to force text, as in ``="007"``."""

_SAMPLE_CHARACTERS = 200_000
_SAMPLE_ROWS = 200
_SAMPLE_COLUMNS = 20
_STRIDE = 100_000
_LONGEST_EXCERPT = 200


def choose_delimiter(text: str, options: ReadOptions, log: ReadingLog) -> str:
    """Return the delimiter that the options state, or else that the file declares, or else that fits the text best."""
    delimiter = _stated_delimiter(options.delimiter) or _detect_delimiter(text)
    name = _DELIMITER_PLURALS.get(delimiter, repr(delimiter))
    log.note(f"Cells are separated by {name}.")
    return delimiter


def _stated_delimiter(option: str | None) -> str | None:
    """Return the character that the ``delimiter`` option names, or ``None`` if the option is not set."""
    if option is None:
        return None
    delimiter = _DELIMITERS.get(option.casefold())
    if delimiter is None:
        delimiter = option.replace("\\t", "\t")
    if len(delimiter) != 1 or delimiter in '"\r\n\0':
        raise InputError(f"delimiter is {delimiter!r}", f"Write one character, or one of {', '.join(_DELIMITERS)}.")
    return delimiter


def _detect_delimiter(text: str) -> str:
    declaration = _SEPARATOR_LINE.match(text)
    if declaration and declaration[1] != '"':
        return declaration[1]
    sample = text[:_SAMPLE_CHARACTERS]
    scores = {delimiter: _score_delimiter(sample, delimiter) for delimiter in _LIKELY_DELIMITERS}
    if not any(scores.values()):
        return ","
    return max(scores, key=scores.__getitem__)


def _score_delimiter(sample: str, delimiter: str) -> int:
    """Score a delimiter. The right one gives rows of one width, values, and no other delimiter in the first cell.

    On the lines ``name;beta`` and ``Acme;0,6`` a semicolon scores 7: 2 for the rows of one width, 4 for their clean
    first cells and 1 for the row with a value. A comma splits only the second, into ``Acme;0`` and ``6``, and scores 2.
    """
    if delimiter not in sample:
        return 0
    try:
        reader = csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True)
        rows = [cells for cells in islice(reader, _SAMPLE_ROWS) if len(cells) > 1]
    except csv.Error:
        return 0
    widths = Counter(map(len, rows))
    score = max(widths.values(), default=0)
    for cells in rows:
        if delimiter == "\t" or not re.search(r"[;\t|]|,\S", cells[0]):
            score += 2
        if any(is_value(cell.strip()) for cell in cells[:_SAMPLE_COLUMNS]):
            score += 1
    return score


def line_place(text: str, path: Path, line: int) -> Place:
    """Return the place of a line, found without splitting a large text."""
    start = 0
    breaks_to_pass = line - 1
    # Pass over whole strides while the line lies beyond them, and then go a line at a time.
    while start < len(text):
        breaks = text.count("\n", start, start + _STRIDE)
        if breaks >= breaks_to_pass:
            break
        start += _STRIDE
        breaks_to_pass -= breaks
    for _ in range(breaks_to_pass):
        start = text.find("\n", start) + 1
    excerpt, _, _ = text[start : start + _LONGEST_EXCERPT].partition("\n")
    return Place(path, line, excerpt)


def split_text(text: str, delimiter: str, locate: Callable[[int], Place]) -> RawSheet:
    """Split a text into rows of trimmed cells. A quotation that is never closed is refused."""
    check_size(rows=text.count("\n") - 1, columns=1)
    check_size(rows=1, columns=text.count(delimiter))
    text_lines = io.StringIO(text).readlines()
    rows: list[RawRow] = []
    start_lines = [1]  # the last is where the row being read starts
    # The extra line makes a quotation that is never closed span two lines, even at the end of the file.
    reader = csv.reader([*text_lines, "\n"], delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if reader.line_num > start_lines[-1]:
                # A cell may span lines, but so does a stray quotation mark that swallows the rows after it.
                # A strict reading of those lines tells the two apart.
                spanned = text_lines[start_lines[-1] - 1 : reader.line_num]
                list(csv.reader(spanned, delimiter=delimiter, skipinitialspace=True, strict=True))
            rows.append([cell.strip() for cell in cells])
            start_lines.append(reader.line_num + 1)
    except csv.Error as error:
        raise InputError(
            "a quotation mark opens a cell here and does not close it",
            'Close the quotation, or remove the mark. Inside a quoted cell, write it twice: "".',
            locate(start_lines[-1]),
        ) from error

    if _SEPARATOR_LINE.match(text):
        rows[0] = []
    if '="' in text:
        for cells in rows:
            cells[:] = [_FORCED_TEXT.sub(r"\1", cell) for cell in cells]
    # Neither the extra line nor the one after it is the file's.
    return RawSheet(rows[:-1], start_lines[:-2], locate, delimiter)
