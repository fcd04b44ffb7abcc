"""Reads a large, regular text file with pandas, once its first and last rows have shown its layout.

This is only a short cut. Whatever is irregular or faulty is left to the row-by-row reader, which can say where and why.
"""

from __future__ import annotations

import io
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reportgen.data.delimited import split_text
from reportgen.data.iso_dates import all_shaped_like, days_from_digits, parse_iso_column
from reportgen.data.layout.account import CellAccount
from reportgen.data.layout.choice import choose_region
from reportgen.data.layout.detection import find_regions
from reportgen.data.layout.extraction import extract_columns
from reportgen.data.layout.headings import column_names_by_position, read_headings
from reportgen.data.layout.region import TableRegion
from reportgen.data.layout.rows import cell_at
from reportgen.data.layout.summary_labels import names_a_summary
from reportgen.data.numbers import (
    COMMON_MISSING_SPELLINGS,
    DecimalMark,
    are_plain_numbers,
    evident_decimal_mark,
    is_code,
)
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import BulkColumn, RawColumns, RawSheet, check_size
from reportgen.data.reading_log import ReadingLog
from reportgen.data.table import find_column
from reportgen.faults import InputError, Place
from reportgen.units import TEXT, unit_named

LEAST_CHARACTERS = 2_000_000
"""Below this, importing pandas takes longer than it saves."""
_END_CHARACTERS = 16_000
"""How much of each end of the file is read row by row."""
_COUNTING_BYTES = 2**20
_FLOAT_DTYPE = "f8"
_TEXT_DTYPE = "O"


class _FileEnds(NamedTuple):
    """The first and last rows of a file, as one sheet."""

    sheet: RawSheet
    first_tail_row: int
    """The first row after the gap."""


def read_in_bulk(
    text: str, delimiter: str, locate: Callable[[int], Place], options: ReadOptions, log: ReadingLog
) -> RawColumns | None:
    """Return the table's columns, or ``None`` if the file is small or anything in it is irregular."""
    if not _suits_bulk_reading(text, delimiter, options):
        return None
    content = text.encode("utf-8")
    trial_log = ReadingLog()  # kept apart until the short cut is known to work
    try:
        # 1. Find the layout from the two ends of the file. It must be one upright table that spans the gap.
        ends, first_tail_row = _read_ends(text, content, delimiter, locate)
        regions = find_regions(ends, options)
        if len(regions) != 1:
            return None
        region = regions[0]
        account = CellAccount(ends, trial_log)
        sample = extract_columns(
            ends, choose_region(ends, regions, options, account, trial_log), options, account, trial_log
        )
        if region.header is None or not sample.file_columns or sample.summary_rows:
            return None
        if not region.body[0] < first_tail_row <= region.body[-1]:
            return None

        # 2. Have pandas parse every line from the first row of data to the last.
        columns = _read_columns(_cut_out_body(content, ends, region), ends, region, options)
    except (InputError, ValueError, TypeError):
        return None
    if columns.keys() != sample.columns.keys():
        return None
    if region.date_column is None and options.summaries != "keep" and _may_hold_summaries(columns):
        return None

    log.include(trial_log)
    first_line = ends.lines[region.body[0]]
    return replace(sample, columns=columns, place=lambda row, _: locate(first_line + row))


def _suits_bulk_reading(text: str, delimiter: str, options: ReadOptions) -> bool:
    if len(text) < LEAST_CHARACTERS or not delimiter.isascii():
        return False
    if options.column_range or options.last_row or options.transpose:
        return False
    has_forced_text = "=" in text and '="' in text  # the search for one character is much the quicker
    return not has_forced_text


def _may_hold_summaries(columns: dict[str, Sequence[str] | BulkColumn]) -> bool:
    """Whether some row between the two ends of the file is named as a total or an average is."""
    labels = next((column for column in columns.values() if not isinstance(column, BulkColumn)), [])
    return names_a_summary(set(labels))


def _count_character(content: bytes, character: str) -> int:
    """Count an ASCII character, several times faster than ``bytes.count`` does."""
    codes = np.frombuffer(content, np.uint8)
    chunks = np.array_split(codes, 1 + len(codes) // _COUNTING_BYTES)
    return sum(int(np.count_nonzero(chunk == ord(character))) for chunk in chunks)


def _read_ends(text: str, content: bytes, delimiter: str, locate: Callable[[int], Place]) -> _FileEnds:
    """Read the first and last rows of a text, each with its true line number. ``content`` is the text in UTF-8."""
    head_end = text.index("\n", _END_CHARACTERS) + 1
    tail_start = text.rindex("\n", 0, -_END_CHARACTERS) + 1
    if tail_start <= head_end:
        raise ValueError("the ends overlap")
    head = split_text(text[:head_end], delimiter, locate)
    tail = split_text(text[tail_start:], delimiter, locate)
    lines_before_tail = _count_character(content, "\n") - text.count("\n", tail_start)
    tail_lines = [lines_before_tail + line for line in tail.lines]
    sheet = replace(head, rows=head.rows + tail.rows, lines=[*head.lines, *tail_lines])
    return _FileEnds(sheet, first_tail_row=len(head.rows))


def _cut_out_body(content: bytes, ends: RawSheet, region: TableRegion) -> bytes:
    """Return the lines of data alone, with no line break after the last."""
    lines_above = ends.lines[region.body[0]] - 1
    start = 0
    for _ in range(lines_above):
        start = content.index(b"\n", start) + 1

    lines_below = ends.lines[-1] - ends.lines[region.body[-1]]
    end = len(content)
    if content.endswith(b"\n"):
        end -= 1
    for _ in range(lines_below):
        end = content.rindex(b"\n", 0, end)
    return content[start:end]


def _read_columns(
    body: bytes, ends: RawSheet, region: TableRegion, options: ReadOptions
) -> dict[str, Sequence[str] | BulkColumn]:
    """Parse the body into named columns, each as its first and last cells suggest; a ``ValueError`` if that fails."""
    header = ends.rows[region.header or 0]
    width = len(header)
    height = ends.lines[region.body[-1]] - ends.lines[region.body[0]] + 1
    check_size(height, width)
    headings = read_headings(ends, region, width).names
    names = list(column_names_by_position(headings, has_values=[True] * width, log=ReadingLog()).values())

    samples = []
    for position in range(width):
        samples.append([cell_at(ends.rows[row], position) for row in region.body])
    mark = _decimal_mark(samples, ends.delimiter, options)
    stated_as_text = {find_column(name, names) for name, unit in options.units.items() if unit_named(unit) == TEXT}
    dtypes = []
    for name, sample in zip(names, samples, strict=True):
        if name in stated_as_text:
            dtypes.append(_TEXT_DTYPE)
        else:
            dtypes.append(_choose_dtype(sample, mark, options))

    arrays = _parse_with_pandas(body, ends.delimiter, mark or ".", dtypes)
    columns = list(map(_column_from_array, arrays, dtypes, samples))
    _check_regular(body, ends.delimiter, columns, height)

    by_name: dict[str, Sequence[str] | BulkColumn] = {}
    for name, heading, column in zip(names, headings, columns, strict=True):
        if heading or isinstance(column, BulkColumn) or any(column):
            by_name[name] = column
    return by_name


def _decimal_mark(samples: list[list[str]], delimiter: str, options: ReadOptions) -> DecimalMark | None:
    """Return the decimal mark for pandas to use, or ``None`` if nothing settles it."""
    if options.decimal == "comma":
        return ","
    if options.decimal == "point" or delimiter == ",":
        return "."
    for sample in samples:
        if mark := evident_decimal_mark(sample):
            return mark
    return None


def _choose_dtype(sample: list[str], mark: DecimalMark | None, options: ReadOptions) -> str:
    """Choose how pandas holds a column: as floats, as objects, or as bytes, which spares a string for every date."""
    lengths = set(map(len, sample))
    if not options.missing and len(lengths) == 1 and parse_iso_column(sample) is not None:
        return f"S{len(sample[0]) + 1}"  # the spare byte shows up a longer cell
    if mark and _are_bare_numbers(sample, mark):
        return _FLOAT_DTYPE
    return _TEXT_DTYPE


def _are_bare_numbers(sample: list[str], mark: DecimalMark) -> bool:
    """Whether the cells are bare numbers, perhaps with an exponent, and not codes such as 007."""
    cells = [cell for cell in sample if cell not in COMMON_MISSING_SPELLINGS]
    if not cells or any(map(is_code, cells)):
        return False
    swap_marks = {ord(mark): ".", ord("."): mark}
    mantissas = [cell.translate(swap_marks).partition("e")[0] for cell in cells]
    return all(mantissas) and are_plain_numbers(mantissas)


def _parse_with_pandas(body: bytes, delimiter: str, mark: DecimalMark, dtypes: list[str]) -> list[NDArray[Any]]:
    import pandas as pd

    missing_words = {
        position: COMMON_MISSING_SPELLINGS for position, dtype in enumerate(dtypes) if dtype == _FLOAT_DTYPE
    }
    frame = pd.read_csv(
        io.BytesIO(body),
        sep=delimiter,
        header=None,
        dtype=dict(enumerate(map(np.dtype, dtypes))),
        decimal=mark,
        na_values=missing_words,  # type: ignore[arg-type]
        keep_default_na=False,
        skip_blank_lines=False,
        skipinitialspace=True,
    )
    if frame.shape[1] != len(dtypes):
        raise ValueError("the rows are not as wide as the header")
    return [np.asarray(frame[position], dtype) for position, dtype in enumerate(dtypes)]


def _column_from_array(values: NDArray[Any], dtype: str, sample: list[str]) -> BulkColumn | list[str]:
    """Keep numbers and regular dates as an array. Anything else becomes cells of text, for the usual typing."""
    if dtype == _FLOAT_DTYPE:
        return BulkColumn(values, sample)
    if dtype == _TEXT_DTYPE:
        return list(map(str.strip, values.tolist()))
    first_date = sample[0].encode("ascii") + b"\0"
    if all_shaped_like(values.tobytes(), first_date):
        return BulkColumn(days_from_digits(values), sample)
    if np.strings.str_len(values).max() == values.itemsize:
        raise ValueError("a cell is longer than the dates, and may have been cut short")
    return [cell.decode("utf-8").strip() for cell in values.tolist()]


def _check_regular(body: bytes, delimiter: str, columns: list[BulkColumn | list[str]], height: int) -> None:
    """Refuse what pandas passes over in silence: short and blank rows, cells that span lines, and infinities."""
    separators = _count_character(body, delimiter)
    has_quotes = b'"' in body
    for column in columns:
        if isinstance(column, BulkColumn):
            length = len(column.values)
            if np.isinf(column.values).any():
                raise ValueError("a number is infinite")
        else:
            length = len(column)
            if has_quotes:
                separators -= "".join(column).count(delimiter)  # one inside a quoted cell separates nothing
        if length != height:
            raise ValueError("a cell spans lines")
    if separators != height * (len(columns) - 1):
        raise ValueError("the rows differ in width")
