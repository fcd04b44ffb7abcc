"""Tells a fault in a table's layout from slips in its cells, and finds the option that mends it by trying each."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice, pairwise
from typing import NamedTuple

from reportgen.data.layout.region import MOST_HEADER_ROWS
from reportgen.data.layout.rows import count_filled, has_number, is_header_of
from reportgen.data.raw_sheet import RawColumns, RawSheet, column_range_of
from reportgen.data.reading_log import count_with_noun
from reportgen.data.typed_columns import MOST_REPORTED, UnreadableCell, UnreadableCellsError
from reportgen.faults import Fault, listed

_MOST_ROWS_TRIED = 20_000
"""A longer sheet is not read again and again."""
_MOST_HEADERS_TRIED = 3
_LEAST_DIFFERENT_TEXTS = 2


class _Trial(NamedTuple):
    """Options to try, and what is said if the table reads with them."""

    options: dict[str, object]
    cause: str
    further_remedy: str = ""


def explain_cell_faults(
    error: UnreadableCellsError,
    sheet: RawSheet | None,
    raw: RawColumns,
    reads_with: Callable[[dict[str, object]], bool],
) -> list[Fault]:
    """Return one fault that gives the option that works if the layout is the trouble, or else the first few faults."""
    cells = sorted(error.cells, key=lambda cell: cell.place.line or 0)
    # One word, however often, is a way to write a missing value. Slips in one column are only slips.
    is_layout = len({cell.text for cell in cells}) >= _LEAST_DIFFERENT_TEXTS and (
        len({cell.column for cell in cells}) > 1 or len(cells) >= MOST_REPORTED
    )
    trials: Iterable[_Trial] = []
    if sheet is not None and len(sheet.rows) <= _MOST_ROWS_TRIED:
        if is_layout:
            trials = _trials(cells, sheet, raw)
        elif not cells and len(error.faults) > 1 and raw.file_columns:
            trials = [_Trial({"transpose": True}, "each row has a unit of its own, so the rows seem to be the series")]
    for trial in trials:
        if reads_with(trial.options):
            settings = listed(f"{name}: {_as_yaml(value)}" for name, value in trial.options.items())
            place = cells[0].place if cells else error.faults[0].place
            return [Fault(trial.cause, f"Set {settings}. {trial.further_remedy}".strip(), place)]
    return _first_few(list(error.faults))


def _as_yaml(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _first_few(faults: list[Fault]) -> list[Fault]:
    if len(faults) <= MOST_REPORTED:
        return faults
    *shown, last = faults[:MOST_REPORTED]
    more = count_with_noun(len(faults) - MOST_REPORTED, "more fault")
    remedy = f"{last.remedy} If the table's place was mistaken, set header_row:, last_row: or column_range:."
    return [*shown, replace(last, cause=f"{last.cause}; and the file has {more}", remedy=remedy)]


def _trials(cells: list[UnreadableCell], sheet: RawSheet, raw: RawColumns) -> Iterator[_Trial]:
    """Yield the options that might make the table read, likeliest first."""
    if not raw.file_columns:
        yield _Trial({"transpose": False}, "this table cannot be turned, since its rows mix words and numbers")
        return

    # 1. Columns with no heading, which are all that is wrong, are not a part of the table.
    faulty = {cell.column for cell in cells}
    names = list(raw.file_columns)
    sound = names[: min(map(names.index, faulty))]
    narrower: dict[str, object] = {"column_range": column_range_of(raw.file_columns[name] for name in sound)}
    if len(sound) > 1 and all(name.startswith("column ") for name in faulty):
        yield _Trial(narrower, "something other than the table stands at its right, with no heading")

    # 2. A row of different words, where there should be numbers, is a header.
    texts_by_line = defaultdict(set)
    for cell in cells:
        texts_by_line[cell.place.line or 0].add(cell.text)
    first_row = list(sheet.lines).index(raw.place(0, names[0]).line or 0)
    for line, texts in texts_by_line.items():
        row = list(sheet.lines).index(line)
        if len(texts) < _LEAST_DIFFERENT_TEXTS or has_number(sheet.rows[row]):
            continue
        data_above = [other for other in range(first_row, row) if has_number(sheet.rows[other])]
        if not data_above:
            yield _Trial(
                {"header_row": line}, "this row holds the columns' names, but a row above it was taken for them"
            )
            break
        last: dict[str, object] = {"last_row": sheet.lines[data_above[-1]]}
        cause = "the table seems to end above this row, which has words where the numbers were"
        further_remedy = f"To read a table that starts here, give it an entry with the header at row {line}."
        yield _Trial(last, cause, further_remedy)
        if len(sound) > 1:
            yield _Trial(last | narrower, cause, further_remedy)
        break

    # 3. The table proper may have another header altogether.
    for row in _other_headers(sheet, first_row):
        cause = f"the rows that were taken for the table mix words and numbers; one starts at row {sheet.lines[row]}"
        yield _Trial({"header_row": sheet.lines[row]}, cause)


def _other_headers(sheet: RawSheet, first_row: int) -> Iterator[int]:
    """Yield the widest few rows, from ``first_row`` on, that have names above values."""
    used = [row for row in range(first_row, len(sheet.rows)) if any(sheet.rows[row])][:MOST_HEADER_ROWS]
    headers = [row for row, following in pairwise(used) if is_header_of(sheet.rows[row], sheet.rows[following])]
    widest_first = sorted(headers, key=lambda row: -count_filled(sheet.rows[row]))
    wide_enough = (row for row in widest_first if count_filled(sheet.rows[row]) > count_filled(sheet.rows[first_row]))
    return islice(wide_enough, _MOST_HEADERS_TRIED)
