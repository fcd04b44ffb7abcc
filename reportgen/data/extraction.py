"""Takes one table out of a grid: chooses it, names its columns, and accounts for every row left behind."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate, groupby, zip_longest

from reportgen.data.dates import names_time, parse_stamp
from reportgen.data.layout import TableRegion
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import Account, Cells, Parsed, RawSheet, Row, check_size, counted
from reportgen.data.rows import cell_at, dates_across, filled, first_filled, has_number, is_value, kind_of, names_series
from reportgen.data.table import fold_name
from reportgen.faults import InputError, listed


def chosen_block(grid: RawSheet, blocks: list[TableRegion], options: ReadOptions, account: Account) -> TableRegion:
    if not blocks:
        raise InputError(
            "there are no rows of data in this file",
            "A table needs a header and a row under it. If the download failed, fetch it again.",
        )
    titles = [block.title(grid) for block in blocks]
    names = [f"{index + 1} ({titles[index] or _spans(grid, block.body)})" for index, block in enumerate(blocks)]
    choice = f"Set table: to a number or to words of a title. There are: {', '.join(names[:20])}."
    wanted = fold_name(options.table or "1")
    matches = [index for index in range(len(blocks)) if wanted in (str(index + 1), fold_name(titles[index]))]
    matches = matches or [index for index, title in enumerate(titles) if wanted in fold_name(title)]
    if len(matches) != 1 and options.table is not None:
        raise InputError(f'{"more than one" if matches else "no"} table matches "{options.table}"', choice)
    if len(blocks) > 1:
        account.say(f"Table {names[matches[0]]} of {len(blocks)} is read. {choice}")
        if options.table is None:
            account.warn(f"the file holds {len(blocks)} tables, and only the first is read", choice)
    return blocks[matches[0]]


def block_cells(grid: RawSheet, block: TableRegion, options: ReadOptions, account: Account) -> Cells:
    block = _without_interruptions(grid, block, account)
    _account_for_rows(grid, block, account)
    _check_header(grid, block, account)
    _check_widths(grid, block, account)
    rows = [grid.rows[row] for row in block.body]
    header = [] if block.header is None else grid.rows[block.header]
    check_size(len(rows), max(map(len, [header, *rows])))
    remarks = "\n".join(" ".join(grid.rows[row]) for row in block.above + block.below)
    if _is_transposed(header, block, options):
        return replace(_transposed(grid, block, header, account), remarks=remarks)
    columns = list(zip_longest(*rows, fillvalue=""))
    columns += [("",) * len(rows)] * (len(header) - len(columns))
    names = column_names(grid, block, [any(column) for column in columns], account)
    cells: dict[str, Sequence[str] | Parsed] = {name: columns[position] for position, name in names.items()}
    return Cells(cells, lambda row, _: grid.place(block.body[row]), remarks)


def _without_interruptions(grid: RawSheet, block: TableRegion, account: Account) -> TableRegion:
    """Leave out a header that is repeated among the data, and a line of text among dates."""
    header = None if block.header is None else grid.rows[block.header]

    def interrupts(row: Row) -> bool:
        lone = block.date_column is not None and filled(row) == 1
        return row == header or (lone and kind_of(first_filled(row)) == "text" and not first_filled(row)[0].isdigit())

    skipped = {row for row in block.body[1:] if interrupts(grid.rows[row])}
    if skipped:
        account.warn(
            f"text among the data is left out: {_spans(grid, sorted(skipped))}",
            "Check that the rows after it belong to the same table; if they do not, set last_row:.",
            grid.place(min(skipped)),
        )
    return replace(block, body=[row for row in block.body if row not in skipped])


def _account_for_rows(grid: RawSheet, block: TableRegion, account: Account) -> None:
    header = "No row is a header" if block.header is None else f"The header is row {grid.lines[block.header]}"
    account.say(f"{header}, and the data is {_spans(grid, [block.body[0], block.body[-1]], whole=True)}.")
    above = [row for row in block.above if row != block.header]
    for rows, where, option in ((above, "above", "header_row"), (block.below, "below", "last_row")):
        if rows:
            account.say(f"Left out {where} the data: {_spans(grid, rows)}. Set {option}: to change that.")
    under_header = [row for row in above[-1:] if block.header is not None and row > block.header]
    reason = "is a summary" if block.date_column is None else "has no date"
    for row in under_header + block.below[:1]:
        if has_number(grid.rows[row]):
            remedy = "If it is data, correct its first cell. Set last_row: to say where the data ends."
            account.warn(f"this row holds numbers, but {reason} and is left out", remedy, grid.place(row))


def _check_header(grid: RawSheet, block: TableRegion, account: Account) -> None:
    if block.header is None or block.date_column is not None:
        return
    if any(re.fullmatch(r"-?\d*[.,]\d+%?", cell) for cell in grid.rows[block.header]):
        remedy = "If the file has no header, set header_row: 0."
        account.warn("this row is taken as the header, though it holds numbers", remedy, grid.place(block.header))


def _check_widths(grid: RawSheet, block: TableRegion, account: Account) -> None:
    """In a text file, a row with a cell too many or too few has its numbers under the wrong names."""
    if not grid.delimiter:
        return
    usual = Counter(len(grid.rows[row]) for row in block.body).most_common(1)[0][0]
    width = usual if block.header is None else len(grid.rows[block.header])
    for row in block.body:
        if any(grid.rows[row][width:]):
            raise InputError(
                f"this row has {len(grid.rows[row])} cells, but the table has {counted(width, 'column')}",
                f"Put quotes round any cell that holds {grid.delimiter!r}. If the header or the separator was "
                "mistaken, set header_row: or delimiter:.",
                grid.place(row),
            )
    if short := [row for row in block.body if len(grid.rows[row]) < min(usual, width)]:
        account.warn(
            f"too few cells in {_spans(grid, short)}: the last columns are read as missing",
            "Check that no cell was lost and that the file was not cut short.",
            grid.place(short[0]),
        )


def column_names(grid: RawSheet, block: TableRegion, used: list[bool], account: Account) -> dict[int, str]:
    """A name of its own for each column that has a heading or a value, by position."""
    headings = _headings(grid, block, len(used))
    if block.date_column is not None:
        headings[block.date_column] = _date_heading(grid, block, block.date_column)
    kept = [position for position, heading in enumerate(headings) if heading or used[position]]
    names = dict(zip(kept, _distinct(headings[position] or f"column {position + 1}" for position in kept), strict=True))
    if renamed := [name for position, name in names.items() if name != headings[position]]:
        account.say(f"Columns with no heading, or the same as another's, are named: {listed(renamed[:20])}.")
    return names


def _headings(grid: RawSheet, block: TableRegion, width: int) -> list[str]:
    """The header's cells. Those that are blank or repeated take in the header rows next to it."""
    if block.header is None:
        return [""] * width
    headings = [" ".join(cell_at(grid.rows[block.header], position).split()) for position in range(width)]
    for row in (block.header - 1, block.header + 1):
        if row not in block.above or not any(grid.rows[row][1:]) or filled(grid.rows[row]) < 2:
            continue
        own = [" ".join(cell_at(grid.rows[row], position).split()) for position in range(width)]
        groups = list(accumulate(own, _carried))
        counts = Counter(headings)
        for position, heading in enumerate(headings):
            if not heading:
                headings[position] = own[position]
            elif counts[heading] > 1 and not names_time(heading):
                parts = (groups[position], heading) if row < block.header else (heading, groups[position])
                headings[position] = " ".join(parts).strip()
    return headings


def _carried(left: str, heading: str) -> str:
    """A heading over several columns is written only in the first."""
    return heading or left


def _date_heading(grid: RawSheet, block: TableRegion, column: int) -> str:
    """Above the dates, a header often has a label for its own row, such as ``Title``, or nothing."""
    labels = [
        cell_at(grid.rows[row], column) for row in block.above if block.header is not None and row >= block.header
    ]
    timed = [label for label in (labels[:1] + labels[-1:]) if names_time(label) and ":" not in label]
    if timed and (timed[0] == labels[0] or filled(grid.rows[block.above[-1]]) == 1):
        return " ".join(timed[0].split())
    if len(labels) == 1 and labels[0] and not names_series(labels[0]):
        return " ".join(labels[0].split())
    return _period_heading(grid.rows[row][column] for row in (block.body[0], block.body[-1]) if grid.rows[row][column:])


def _period_heading(cells: Iterable[str]) -> str:
    return "year" if all((stamp := parse_stamp(cell)) and stamp.period == "year" for cell in cells) else "date"


def _distinct(names: Iterable[str]) -> list[str]:
    taken: dict[str, None] = {}
    counts: Counter[str] = Counter()
    for name in names:
        unique = name
        while unique in taken:
            counts[name] += 1
            unique = f"{name} ({counts[name] + 1})"
        taken[unique] = None
    return list(taken)


def _is_transposed(header: Row, block: TableRegion, options: ReadOptions) -> bool:
    if options.transpose is not None:
        return options.transpose and bool(header)
    return block.date_column is None and len(dates_across(header)) >= 3


def _transposed(grid: RawSheet, block: TableRegion, header: Row, account: Account) -> Cells:
    """Each row becomes a column, named by the labels that tell it from the other rows."""
    rows = [grid.rows[row] for row in block.body]
    across = dates_across(header)
    first = min(position for position in range(max(map(len, rows))) if any(cell_at(row, position) for row in rows))
    across = across or [position for position in range(first + 1, len(header)) if header[position]]
    if not across:
        raise InputError("there is only one column, so there is nothing to transpose", "Remove transpose:.")
    labels = [[cell_at(row, position) for row in rows] for position in range(across[0])]
    labels = [column for column in labels if any(column) and not all(map(is_value, column))] or labels
    unique = [column for column in labels if len(set(column)) == len(rows)]
    naming = unique[:1] or [column for column in labels if len(set(column)) > 1] or labels[:1]
    titles = [" ".join(" ".join(column[row] for column in naming).split()) for row in range(len(rows))]
    keys = [header[position] for position in across]
    key = _period_heading(keys) if dates_across(header) else cell_at(header, first) or "name"
    names = _distinct(
        [key, *(title or f"row {grid.lines[row]}" for title, row in zip(titles, block.body, strict=True))]
    )
    columns = [keys, *([cell_at(row, position) for position in across] for row in rows)]
    sources = dict(zip(names, [block.header or 0, *block.body], strict=True))
    account.say("Each row is read as a column, keyed by the header. Set transpose: false to keep the rows as they are.")
    return Cells(dict(zip(names, columns, strict=True)), lambda _, name: grid.place(sources[name]))


def _spans(grid: RawSheet, rows: Sequence[int], *, whole: bool = False) -> str:
    """``row 3``, or ``rows 1 to 4 and 9``."""
    lines = [grid.lines[row] for row in rows]
    runs = [[line for _, line in run] for _, run in groupby(enumerate(lines), lambda pair: whole or pair[1] - pair[0])]
    words = [str(run[0]) if run[0] == run[-1] else f"{run[0]} to {run[-1]}" for run in runs]
    return f"row{'s' if len(set(lines)) > 1 else ''} {listed(words if len(words) <= 6 else [*words[:5], 'others'])}"
