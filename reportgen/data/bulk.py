"""A large, regular text file, read by pandas once its first and last rows have shown its layout."""

from __future__ import annotations

import io
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from reportgen.data import numbers
from reportgen.data.delimited import grid_of
from reportgen.data.extraction import block_cells, chosen_block, column_names
from reportgen.data.grid import Account, Cells, Grid, Parsed, check_size
from reportgen.data.layout import Block, find_blocks
from reportgen.data.options import ReadOptions
from reportgen.data.rows import cell_at, dates_across
from reportgen.data.table import folded
from reportgen.faults import InputError, Place
from reportgen.units import TEXT, unit_named

LEAST_CHARACTERS = 2_000_000
"""Below this, importing pandas takes longer than it saves."""
_END_CHARACTERS = 60_000


def bulk_cells(
    text: str, delimiter: str, locate: Callable[[int], Place], options: ReadOptions, account: Account
) -> Cells | None:
    """The table's cells; ``None`` if anything is irregular, for the row-by-row reader to deal with."""
    if len(text) < LEAST_CHARACTERS or options.column_range or options.last_row or options.transpose or '="' in text:
        return None
    trial = Account()
    try:
        ends, gap = _ends(text, delimiter, locate)
        blocks = find_blocks(ends, options)
        block = chosen_block(ends, blocks, options, trial)
        sample = block_cells(ends, block, options, trial)
        if len(blocks) > 1 or block.header is None or dates_across(ends.rows[block.header]):
            return None
        if not block.body[0] < gap <= block.body[-1]:
            return None
        columns = _read_body(text, ends, block, options)
    except (InputError, ValueError, TypeError):
        return None
    account.notes += trial.notes
    account.warnings += trial.warnings
    first = ends.lines[block.body[0]]
    return Cells(columns, lambda row, _: locate(first + row), sample.remarks)


def _ends(text: str, delimiter: str, locate: Callable[[int], Place]) -> tuple[Grid, int]:
    """A grid of the first and last rows, and the position of the first row after the gap."""
    head = grid_of(text[: text.index("\n", _END_CHARACTERS) + 1], delimiter, locate)
    cut = text.rindex("\n", 0, -_END_CHARACTERS) + 1
    tail, skipped = grid_of(text[cut:], delimiter, locate), text.count("\n", 0, cut)
    lines = [*head.lines, *(line + skipped for line in tail.lines)]
    if len(set(lines)) < len(lines):
        raise ValueError("the ends overlap")
    return replace(head, rows=head.rows + tail.rows, lines=lines), len(head.rows)


def _read_body(text: str, ends: Grid, block: Block, options: ReadOptions) -> dict[str, Sequence[str] | Parsed]:
    import pandas as pd

    first, last = ends.lines[block.body[0]], ends.lines[block.body[-1]]
    width, height = len(ends.rows[block.body[0]]), last - first + 1
    check_size(height, width)
    samples = [[cell_at(ends.rows[row], position) for row in block.body] for position in range(width)]
    names = column_names(ends, block, [True] * width, Account())
    mark = "," if options.decimal == "comma" else "."
    if options.decimal is None and ends.delimiter != ",":
        mark = next(filter(None, map(numbers.evident_mark, samples)), "")
    texts = {folded(name) for name, unit in options.units.items() if unit_named(unit) == TEXT}
    plain = [at for at in range(width) if mark and folded(names[at]) not in texts and _is_plain(samples[at], mark)]
    body = text.split("\n", first - 1)[-1].encode("utf-8")
    table = pd.read_csv(
        io.BytesIO(body),
        sep=ends.delimiter,
        header=None,
        nrows=height,
        dtype={at: np.float64 if at in plain else object for at in range(width)},
        decimal=mark or ".",
        na_values={at: list(numbers.MISSING_WORDS) for at in plain},
        keep_default_na=False,
        skip_blank_lines=False,
        skipinitialspace=True,
    )
    columns = [
        Parsed(table[at].to_numpy(), samples[at]) if at in plain else list(map(str.strip, table[at].tolist()))
        for at in range(width)
    ]
    _check_regular(body, columns, ends, block)
    headed = ends.rows[block.header or 0]
    used = [at for at, cells in enumerate(columns) if cell_at(headed, at) or isinstance(cells, Parsed) or any(cells)]
    return {names[at]: columns[at] for at in used}


def _is_plain(sample: list[str], mark: str) -> bool:
    cells = [cell for cell in sample if cell not in numbers.MISSING_WORDS]
    swapped = (cell.translate({ord(mark): ".", ord("."): mark}) for cell in cells)
    bare = (cell.partition("e")[0] for cell in swapped)
    return (
        bool(cells) and numbers.all_plain(bare) and not any(cell[0] in "0e" and cell[1:2].isalnum() for cell in cells)
    )


def _check_regular(body: bytes, columns: list[Parsed | list[str]], ends: Grid, block: Block) -> None:
    """Refuse what pandas passes over in silence: short and blank rows, cells that span lines, and infinities."""
    height = ends.lines[block.body[-1]] - ends.lines[block.body[0]] + 1
    delimiter = ends.delimiter.encode("utf-8")
    under = body.rsplit(b"\n", ends.lines[-1] - ends.lines[block.body[-1]] + body.endswith(b"\n"))[1:]
    separators = body.count(delimiter) - sum(line.count(delimiter) for line in under)
    for cells in columns:
        if isinstance(cells, Parsed):
            regular = len(cells.values) == height and not np.isinf(cells.values).any()
        else:
            joined = "".join(cells) if b'"' in body else ""
            regular = len(cells) == height and "\n" not in joined
            separators -= joined.count(ends.delimiter)
        if not regular:
            raise ValueError("a cell spans lines, or is infinite")
    if separators != height * (len(columns) - 1) or len(columns) != len(ends.rows[block.header or 0]):
        raise ValueError("the rows differ in width")
