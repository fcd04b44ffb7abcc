"""Series that stand side by side, each with dates of its own, are put on one calendar.

::

    Index date, Index, Share date, Share            Index date, Index, Share
    2024-05-01, 1055,  2024-05-02, 7.62      ->     2024-05-01, 1055,
    2024-05-02, 1060,  2024-05-03, 7.70             2024-05-02, 1060,  7.62
                                                    2024-05-03,     ,  7.70

The difficulty is to tell a second calendar from a fact about each row, such as the day on which a dividend is paid.
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reportgen.data.dates import days_from_serials, is_time_heading
from reportgen.data.duplicates import KeyOrder, drop_duplicates
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import column_range_of
from reportgen.data.reading_log import ReadingLog
from reportgen.data.table import Quantity, find_column
from reportgen.data.typed_columns import TypedColumn, TypedColumns
from reportgen.faults import InputError, Place, listed
from reportgen.finance.arrays import Integers
from reportgen.units import DATE, FLAG, TEXT, YEAR

_FACT_ABOUT_A_ROW = re.compile(
    r"\b(?:pa(?:y|id)|settl|matur|redem|record|ex\b|issu|due|expir|releas|publi|revis|announc|declar|start|end|next"
    r"|previous|effective|value date|updat|from|to\b|until|base|commission|complet|vintage)"
)
_INVENTED_NAME = re.compile(r"column \d+|unnamed: \d+", re.IGNORECASE)
_DATE_WORDS = {"date", "dates", "datum", "day", "month", "year", "time", "period", "of"}
_LAST_SERIAL = 110_000


class _Block(NamedTuple):
    """A column of dates, and the columns that it dates."""

    date_name: str
    names: list[str]


def join_calendars(typed: TypedColumns, options: ReadOptions, log: ReadingLog) -> TypedColumns:
    """Give a table one row for each date of any of its calendars. One that has a single calendar is left as it is."""
    if not typed.is_dated or not typed.file_columns:
        return typed
    with_dates = replace(
        typed, columns={name: _as_dates(typed, name) or column for name, column in typed.columns.items()}
    )
    blocks = _find_blocks(with_dates, options, log)
    if len(blocks) == 1:
        return typed
    calendars = {block.date_name: with_dates.columns[block.date_name] for block in blocks}
    typed = replace(typed, columns=typed.columns | calendars)
    _check_alike(typed, blocks)

    # 1. Each block has its own rows, and the table has every date of them all.
    rows_by_block = [_dated_rows(typed, block, options, log) for block in blocks]
    dates_by_block = []
    for block, rows in zip(blocks, rows_by_block, strict=True):
        dates_by_block.append(typed.columns[block.date_name].quantity.data[rows])
    all_dates = np.unique(np.concatenate(dates_by_block))

    # 2. Move each block's values to the rows of their dates.
    key = _key_name(typed, blocks, options)
    columns = {key: TypedColumn(replace(typed.keys, data=all_dates))}
    origins = np.zeros(len(all_dates), np.intp)
    for block, rows, dates in zip(blocks, rows_by_block, dates_by_block, strict=True):
        targets = np.searchsorted(all_dates, dates)
        origins[targets] = typed.origins[rows]
        for name in block.names:
            new_name = block.date_name if _is_named_over_dates(block) else name
            columns[new_name] = _spread(typed.columns[name], rows, targets, len(all_dates))
    log.note(f"The series have dates of their own, in {listed(block.date_name for block in blocks)}: each keeps them.")

    def locate(row: int, name: str) -> Place:
        return typed.locate(row, typed.key)

    return replace(typed, columns=columns, key=key, origins=origins, locate=locate)


def _find_blocks(typed: TypedColumns, options: ReadOptions, log: ReadingLog) -> list[_Block]:
    """Divide the columns at each calendar, and warn of a column of dates that may or may not be one."""
    names = list(typed.columns)
    first = next(name for name in names if typed.columns[name].is_dated)
    stated = {find_column(name, names) for name in options.units}
    blocks = [_Block(first, names[: names.index(first)])]
    for index in range(names.index(first) + 1, len(names)):
        name = names[index]
        verdict = "no"
        has_values = any(typed.columns[other].is_measured for other in blocks[-1].names)
        if has_values and index + 1 < len(names):
            verdict = _is_calendar(typed, name, first=first, previous=names[index - 1], following=names[index + 1])
        if verdict == "yes":
            blocks.append(_Block(name, []))
            continue
        blocks[-1].names.append(name)
        if verdict == "perhaps" and name not in stated:
            ranges = _column_ranges(typed, [names[:index], names[index:]])
            log.warn(
                f"the columns after {name} are read against the dates of {first}, though they may have their own",
                f"If they have, read two entries, with column_range: {ranges}. "
                f'If not, set units: {{"{name}": {"year" if typed.keys.unit == YEAR else "date"}}} to confirm it.',
                typed.place(0),
            )
    return blocks


def _is_calendar(
    typed: TypedColumns, name: str, *, first: str, previous: str, following: str
) -> Literal["yes", "perhaps", "no"]:
    """Whether a column dates the columns after it."""
    column = typed.columns[name]
    follows_gap = typed.file_columns[name] > typed.file_columns[previous] + 1
    if not column.is_dated:
        return "no"
    dates = column.quantity
    first_dates = typed.columns[first].quantity
    is_alike = dates.data.dtype == first_dates.data.dtype
    is_named_over_dates = bool(_INVENTED_NAME.fullmatch(following)) and not is_time_heading(name)
    if is_alike and np.array_equal(dates.data, first_dates.data, equal_nan=True):
        return "yes" if is_named_over_dates else "no"

    # "Date (2)", "Date.1", "Date2" or no heading leaves no doubt. Nor does "Date paid", the other way.
    if _words(name) == _words(first) or _INVENTED_NAME.fullmatch(name) or is_named_over_dates:
        return "yes"
    if _FACT_ABOUT_A_ROW.search(" ".join(_words(name))) or not _runs_one_way(dates) or not _runs_one_way(first_dates):
        return "no"
    names_its_series = not (set(_words(name)) - _DATE_WORDS).isdisjoint(_words(following))
    differs_in_length = dates.present.sum() != first_dates.present.sum()
    drifts_apart = is_alike and bool((dates.data == first_dates.data).any())
    if follows_gap or names_its_series or differs_in_length or drifts_apart:
        return "yes"
    return "perhaps"


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", heading.casefold())


def _runs_one_way(dates: Quantity) -> bool:
    """Whether dates rise or fall from the top without a repeat or a hole, as a series' own do."""
    count = int(dates.present.sum())
    days = dates.data[:count]
    return bool(dates.present[:count].all() and ((days[1:] > days[:-1]).all() or (days[1:] < days[:-1]).all()))


def _as_dates(typed: TypedColumns, name: str) -> TypedColumn | None:
    """Return a column that was typed as numbers as years or serial dates, if it runs alongside the key's."""
    column = typed.columns[name]
    may_head_dates = _INVENTED_NAME.fullmatch(name) or not _DATE_WORDS.isdisjoint(_words(name))
    if not column.is_measured or not may_head_dates or not _runs_one_way(column.quantity):
        return None
    numbers = column.quantity.data[column.quantity.present]
    dates = Quantity(column.quantity.data, YEAR, decimals=0)
    if typed.keys.unit != YEAR and numbers.size and 0 < numbers.min() <= numbers.max() < _LAST_SERIAL:
        dates = Quantity(days_from_serials(column.quantity.data), DATE)
    if dates.unit != typed.keys.unit or (numbers % 1).any():
        return None
    return TypedColumn(dates) if np.isin(dates.data, typed.keys.data).any() else None


def _check_alike(typed: TypedColumns, blocks: list[_Block]) -> None:
    """Refuse calendars that cannot be joined, such as days beside months."""
    columns = [typed.columns[block.date_name] for block in blocks]
    kinds = {(column.quantity.unit, column.quantity.period) for column in columns}
    if len(kinds) > 1 or any(column.period_ranks is not None for column in columns):
        ranges = _column_ranges(typed, [[block.date_name, *block.names] for block in blocks])
        raise InputError(
            "series stand side by side, and their dates are of different frequencies",
            f"Read each as an entry of its own, with column_range: {ranges}.",
            typed.place(0),
        )


def _column_ranges(typed: TypedColumns, groups: list[list[str]]) -> str:
    return listed(column_range_of(typed.file_columns[name] for name in names) for names in groups)


def _dated_rows(typed: TypedColumns, block: _Block, options: ReadOptions, log: ReadingLog) -> Integers:
    """Return one row for each of a block's dates. A value with no date is refused."""
    own_columns = {name: typed.columns[name] for name in (block.date_name, *block.names)}
    own = replace(typed, columns=own_columns, key=block.date_name)
    for name, values in own.measured_values().items():
        undated = np.flatnonzero(~np.isnan(values) & ~own.keys.present)
        if undated.size:
            cause = f"this row has a value for {name}, but {block.date_name} is missing"
            raise InputError(cause, "Give the value its date, or delete it.", typed.place(undated[0]))
    rows = np.flatnonzero(own.keys.present)
    if not rows.size:
        return rows
    own = own.take(rows)
    return rows[drop_duplicates(own, KeyOrder.of(own.keys.data), options, log)]


def _is_named_over_dates(block: _Block) -> bool:
    """Whether a series has its name, such as a ticker, over its dates and none over its values."""
    has_unnamed_values = len(block.names) == 1 and bool(_INVENTED_NAME.fullmatch(block.names[0]))
    return has_unnamed_values and not is_time_heading(block.date_name) and not _INVENTED_NAME.fullmatch(block.date_name)


def _key_name(typed: TypedColumns, blocks: list[_Block], options: ReadOptions) -> str:
    if not options.key and _is_named_over_dates(blocks[0]):
        return "year" if typed.keys.unit == YEAR else "date"
    return typed.key


def _spread(column: TypedColumn, rows: Integers, targets: Integers, length: int) -> TypedColumn:
    """Put some of a column's values at the target rows of a longer column, which is otherwise empty."""
    quantity = column.quantity
    data: NDArray[Any]
    if quantity.unit.kind == TEXT.kind:
        data = np.full(length, "", object)
    elif quantity.unit.numeric or quantity.unit == FLAG:
        data = np.full(length, np.nan)
    else:
        data = np.full(length, np.datetime64("NaT"), quantity.data.dtype)
    data[targets] = quantity.data[rows]
    return TypedColumn(replace(quantity, data=data), column.cell_unit)
