"""A CSV or other delimited text file to a grid of cells."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from itertools import islice
from pathlib import Path

from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import Account, RawSheet, Row, check_size, plain_text
from reportgen.data.rows import is_value
from reportgen.faults import InputError, Place
from reportgen.files import decode

_DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_CODE_FENCE = re.compile(r"\A```\w*$|^```\s*\Z", re.MULTILINE)
_OTHER_FORMAT = re.compile(r"\s*(?:<[!?a-zA-Z][^\n,;]*>|%PDF|\{\s*\"|\[\s*\{)")
_SAMPLE_ROWS = 200
_STRIDE = 100_000


def text_of(content: bytes, path: Path, options: ReadOptions, account: Account) -> str:
    """A file's text, with ``\\n`` line endings."""
    text = _decoded(content, path, options.encoding, account)
    if _OTHER_FORMAT.match(text[:1000]):
        raise InputError(
            "this is a web page, XML, JSON or PDF, not a table of text",
            "If the download failed, fetch it again; otherwise open it in a spreadsheet and save it as xlsx or CSV.",
        )
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return plain_text(_CODE_FENCE.sub("", text) if text.startswith("```") else text).removesuffix("\x1a")


def _decoded(content: bytes, path: Path, encoding: str | None, account: Account) -> str:
    if encoding:
        account.say(f"The encoding is {encoding}, as set.")
        try:
            return decode(content.decode(encoding).encode("utf-8"), path)
        except (LookupError, ValueError) as error:
            raise InputError(
                f"the file cannot be read with the encoding {encoding}",
                "Set encoding: to the one that it was saved in, such as utf-8, cp1250 or shift_jis.",
            ) from error
    try:
        text = decode(content, path)
    except InputError as error:
        (fault,) = error.faults
        raise InputError(fault.cause, f"{fault.remedy} Or set encoding:, as in cp1250.", fault.place) from error
    if b"\0" in content[:400]:
        account.say(f"The encoding is UTF-{32 if bytes(3) in content[:8] else 16}.")
    elif len(text) == len(content) and not content.isascii():
        account.say("The encoding is taken to be Windows-1252; set encoding: if accents look wrong.")
        _warn_of_garbling(text, path, account)
    else:
        account.say(f"The encoding is UTF-8{', with a byte-order mark' if content[:3] == codecs.BOM_UTF8 else ''}.")
    return text


def _warn_of_garbling(text: str, path: Path, account: Account) -> None:
    """Western text seldom has three accented letters in a row; another code page, misread, nearly always does."""
    if garbled := re.search(r"[^\x00-\x7f]{3,}|[ÂÃ][^\x00-\x7f]|ï»¿", text):
        account.warn(
            f'the file is not UTF-8, and in Windows-1252 some text reads as "{garbled[0][:20]}"',
            "Set encoding: to the one that it was saved in, such as cp1251, or save it again as CSV UTF-8.",
            Place(path, text.count("\n", 0, garbled.start()) + 1),
        )


def delimiter_of(text: str, options: ReadOptions, account: Account) -> str:
    if options.delimiter is not None:
        delimiter = _DELIMITERS.get(options.delimiter.casefold(), options.delimiter.replace("\\t", "\t"))
        if len(delimiter) != 1 or delimiter in '"\r\n\0':
            raise InputError(f"delimiter is {delimiter!r}", f"Write one character, or one of {', '.join(_DELIMITERS)}.")
    elif (declared := _SEPARATOR_LINE.match(text)) and declared[1] != '"':
        delimiter = declared[1]
    else:
        scores = {candidate: _fitness(text[:200_000], candidate) for candidate in "\t;|,"}
        delimiter = max(scores, key=scores.__getitem__) if any(scores.values()) else ","
    name = next((f"{name}s" for name, sign in _DELIMITERS.items() if sign == delimiter), repr(delimiter))
    account.say(f"Cells are separated by {name}.")
    return delimiter


def _fitness(sample: str, delimiter: str) -> int:
    """The right delimiter gives rows of one width, values among the cells, and no other delimiter in the first."""
    try:
        reader = csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True)
        rows = [row for row in islice(reader, _SAMPLE_ROWS) if len(row) > 1]
    except csv.Error:
        return 0
    even = max(Counter(map(len, rows)).values(), default=0)
    clean = sum(delimiter == "\t" or not re.search(r"[;\t|]|,\S", row[0]) for row in rows)
    valued = sum(any(is_value(cell.strip()) for cell in row[:20]) for row in rows)
    return even + 2 * clean + valued


def line_place(text: str, path: Path, line: int) -> Place:
    """The place of a line, found without splitting a large text."""
    start, left = 0, line - 1
    while start < len(text) and (breaks := text.count("\n", start, start + _STRIDE)) < left:
        start, left = start + _STRIDE, left - breaks
    for _ in range(left):
        start = text.find("\n", start) + 1
    return Place(path, line, text[start : start + 200].partition("\n")[0])


def grid_of(text: str, delimiter: str, locate: Callable[[int], Place]) -> RawSheet:
    check_size(text.count("\n") - 1, 1)
    check_size(1, text.count(delimiter))
    source = io.StringIO(text).readlines()
    rows: list[Row] = []
    lines = [1]
    # The extra line makes a quotation that is never closed span two lines, even at the end of the file.
    reader = csv.reader([*source, "\n"], delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if reader.line_num > lines[-1]:
                # A cell may span lines, but so does a stray quotation mark that swallows the rows after it.
                spanned = source[lines[-1] - 1 : reader.line_num]
                list(csv.reader(spanned, delimiter=delimiter, skipinitialspace=True, strict=True))
            rows.append([cell.strip() for cell in row])
            lines.append(reader.line_num + 1)
    except csv.Error as error:
        raise _open_quote(locate(lines[-1])) from error
    if _SEPARATOR_LINE.match(text):
        rows[0] = []
    if '="' in text:
        rows = [[re.sub(r'^="(.*)"$', r"\1", cell) for cell in row] for row in rows]  # Excel's way to force text
    return RawSheet(rows[:-1], lines[:-2], locate, delimiter)


def _open_quote(place: Place) -> InputError:
    return InputError(
        "a quotation mark opens a cell here and does not close it",
        'Close the quotation, or remove the mark. Inside a quoted cell, write it twice: "".',
        place,
    )
