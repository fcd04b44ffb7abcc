"""A large, regular text file, read by pandas once its first and last rows have shown its layout."""

from __future__ import annotations

import io
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reportgen.data import dates, numbers
from reportgen.data.delimited import grid_of
from reportgen.data.extraction import block_cells, chosen_block, column_names
from reportgen.data.layout import TableRegion, find_blocks
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import Account, Cells, Parsed, RawSheet, check_size
from reportgen.data.rows import cell_at, dates_across
from reportgen.data.table import fold_name
from reportgen.faults import InputError, Place
from reportgen.units import TEXT, unit_named

LEAST_CHARACTERS = 2_000_000
"""Below this, importing pandas takes longer than it saves."""
_END_CHARACTERS = 16_000


def bulk_cells(
    text: str, delimiter: str, locate: Callable[[int], Place], options: ReadOptions, account: Account
) -> Cells | None:
    """The table's cells; ``None`` if anything is irregular, for the row-by-row reader to deal with."""
    if len(text) < LEAST_CHARACTERS or options.column_range or options.last_row or options.transpose:
        return None
    if not delimiter.isascii() or ("=" in text and '="' in text):
        return None
    trial, content = Account(), text.encode("utf-8")
    try:
        ends, gap = _ends(text, _count(content, "\n"), delimiter, locate)
        (block,) = find_blocks(ends, options)
        sample = block_cells(ends, chosen_block(ends, [block], options, trial), options, trial)
        if block.header is None or dates_across(ends.rows[block.header]) or not block.body[0] < gap <= block.body[-1]:
            return None
        columns = _columns(_body(content, ends, block), ends, block, options)
    except (InputError, ValueError, TypeError):
        return None
    account.notes += trial.notes
    account.warnings += trial.warnings
    first = ends.lines[block.body[0]]
    return Cells(columns, lambda row, _: locate(first + row), sample.remarks)


def _count(content: bytes, character: str) -> int:
    """Several times faster than ``bytes.count``."""
    codes = np.frombuffer(content, np.uint8)
    return sum(int(np.count_nonzero(part == ord(character))) for part in np.array_split(codes, 1 + len(codes) // 2**20))


def _ends(text: str, breaks: int, delimiter: str, locate: Callable[[int], Place]) -> tuple[RawSheet, int]:
    """A grid of the first and last rows, and the position of the first row after the gap."""
    start, end = text.index("\n", _END_CHARACTERS) + 1, text.rindex("\n", 0, -_END_CHARACTERS) + 1
    if end <= start:
        raise ValueError("the ends overlap")
    head, tail = grid_of(text[:start], delimiter, locate), grid_of(text[end:], delimiter, locate)
    skipped = breaks - text.count("\n", end)
    lines = [*head.lines, *(line + skipped for line in tail.lines)]
    return replace(head, rows=head.rows + tail.rows, lines=lines), len(head.rows)


def _body(content: bytes, ends: RawSheet, block: TableRegion) -> bytes:
    """The lines of data alone."""
    start, end = 0, len(content) - content.endswith(b"\n")
    for _ in range(ends.lines[block.body[0]] - 1):
        start = content.index(b"\n", start) + 1
    for _ in range(ends.lines[-1] - ends.lines[block.body[-1]]):
        end = content.rindex(b"\n", 0, end)
    return content[start:end]


def _columns(
    body: bytes, ends: RawSheet, block: TableRegion, options: ReadOptions
) -> dict[str, Sequence[str] | Parsed]:
    header = ends.rows[block.header or 0]
    width, height = len(header), ends.lines[block.body[-1]] - ends.lines[block.body[0]] + 1
    check_size(height, width)
    samples = [[cell_at(ends.rows[row], position) for row in block.body] for position in range(width)]
    names = column_names(ends, block, [True] * width, Account())
    mark = "," if options.decimal == "comma" else "."
    if options.decimal is None and ends.delimiter != ",":
        mark = next(filter(None, map(numbers.evident_mark, samples)), "")
    texts = {fold_name(name) for name, unit in options.units.items() if unit_named(unit) == TEXT}
    kinds = ["O" if fold_name(names[at]) in texts else _dtype(samples[at], mark, options) for at in range(width)]
    columns = list(map(_column, _parse(body, ends.delimiter, mark or ".", kinds), kinds, samples))
    _check_regular(body, ends.delimiter, columns, height)
    return {
        names[at]: cells for at, cells in enumerate(columns) if header[at] or isinstance(cells, Parsed) or any(cells)
    }


def _dtype(sample: list[str], mark: str, options: ReadOptions) -> str:
    """How pandas should hold a column: as floats, as objects, or as bytes, which spares a string for every date."""
    if not options.missing and len(set(map(len, sample))) == 1 and dates.iso_days(sample) is not None:
        return f"S{len(sample[0]) + 1}"
    return "f8" if mark and _is_plain(sample, mark) else "O"


def _is_plain(sample: list[str], mark: str) -> bool:
    """Whether the cells are bare numbers, perhaps with an exponent, and not codes such as 007."""
    cells = [cell for cell in sample if cell not in numbers.MISSING_WORDS]
    swap = {ord(mark): ".", ord("."): mark}
    bare = [cell.translate(swap).partition("e")[0] for cell in cells]
    return bool(cells) and all(bare) and numbers.all_plain(bare) and not any(map(numbers.is_code, cells))


def _parse(body: bytes, delimiter: str, mark: str, kinds: list[str]) -> list[NDArray[Any]]:
    import pandas as pd

    table = pd.read_csv(
        io.BytesIO(body),
        sep=delimiter,
        header=None,
        dtype=dict(enumerate(map(np.dtype, kinds))),
        decimal=mark,
        na_values={at: numbers.MISSING_WORDS for at, kind in enumerate(kinds) if kind == "f8"},  # type: ignore[misc]
        keep_default_na=False,
        skip_blank_lines=False,
        skipinitialspace=True,
    )
    if table.shape[1] != len(kinds):
        raise ValueError("the rows are not as wide as the header")
    return [np.asarray(table[at], kind) for at, kind in enumerate(kinds)]


def _column(values: NDArray[Any], kind: str, sample: list[str]) -> Parsed | list[str]:
    if kind == "f8":
        return Parsed(values, sample)
    if kind == "O":
        return list(map(str.strip, values.tolist()))
    if dates.all_shaped_like(values.tobytes(), sample[0].encode("ascii") + b"\0"):
        return Parsed(dates.checked_days(values), sample)
    if np.strings.str_len(values).max() == values.itemsize:
        raise ValueError("a cell is longer than the dates, and may have been cut short")
    return [cell.decode("utf-8").strip() for cell in values.tolist()]


def _check_regular(body: bytes, delimiter: str, columns: list[Parsed | list[str]], height: int) -> None:
    """Refuse what pandas passes over in silence: short and blank rows, cells that span lines, and infinities."""
    separators, quoted = _count(body, delimiter), b'"' in body
    for cells in columns:
        if len(cells.values if isinstance(cells, Parsed) else cells) != height:
            raise ValueError("a cell spans lines")
        if isinstance(cells, Parsed) and np.isinf(cells.values).any():
            raise ValueError("a number is infinite")
        if quoted and not isinstance(cells, Parsed):
            separators -= "".join(cells).count(delimiter)
    if separators != height * (len(columns) - 1):
        raise ValueError("the rows differ in width")
