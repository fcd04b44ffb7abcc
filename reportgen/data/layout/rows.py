"""What a row looks like: a title, a header, a line of metadata, or data."""

from __future__ import annotations

import re
from itertools import pairwise

from reportgen.data.cell_kinds import cell_kind, is_value
from reportgen.data.dates import parse_date
from reportgen.data.raw_sheet import RawRow

_METADATA_LABEL = re.compile(
    r".*:|#.*|(?:data )?sources?|units?|einheit|currency|frequency|notes?|comments?|decimals|scale|multiplier"
    r"|(?:last )?updated?|(?:exported|downloaded|generated|created|retrieved|published)\b.*|start|end|author",
    re.IGNORECASE,
)
_UNIT = re.compile(r"[(\[].*[)\]]|.{0,6}[%$£€].{0,6}|per ?cent.*|bps?|x|units?|years|USD|EUR|GBP|text|number|:?-+:?")
_SERIES_LABELS = ("title", "name", "description", "series", "series name", "series description")
_RISING_YEAR_STEPS = {0, 1, 5}
_FALLING_YEAR_STEPS = {0, -1}


def cell_at(cells: RawRow, column: int) -> str:
    """Return a row's cell in a column, or ``""`` if the row stops short of it."""
    return cells[column] if column < len(cells) else ""


def count_filled(cells: RawRow) -> int:
    return len(cells) - cells.count("")


def first_filled(cells: RawRow) -> str:
    """Return the first cell that is not empty, or ``""`` for a blank row."""
    return next(filter(None, cells), "")


def has_number(cells: RawRow) -> bool:
    return any(cell_kind(cell) == "number" for cell in cells)


def is_metadata(cells: RawRow) -> bool:
    """Whether a row starts with a label such as ``Source`` or ``Exported on:``."""
    return bool(_METADATA_LABEL.fullmatch(first_filled(cells)))


def is_series_label(label: str) -> bool:
    """Whether a row's first cell, such as ``Title``, says that the rest of the row are the titles of series."""
    return label.casefold() in _SERIES_LABELS


def is_units_row(cells: RawRow) -> bool:
    """Whether a row, just under a header, gives the columns' units."""
    if any(map(is_value, cells)):
        return False
    units = [cell for cell in cells if _UNIT.fullmatch(cell)]
    if not units:
        return False
    if not cells[0] or cells[0] in units:
        return True
    # A name followed only by dashes is a row of data whose values are missing.
    return 2 * len(units) > count_filled(cells) and set(units) != {"-"}


def dates_across(cells: RawRow) -> list[int]:
    """Return the columns of the run of two or more dates that ends a row, or an empty list if there is no such run.

    ``Country, Code, 2021, 2022, 2023`` gives ``[2, 3, 4]``.
    """
    columns = _closing_date_columns(cells)
    if len(columns) < 2:
        return []
    dates = [cells[column] for column in columns]
    if all(cell_kind(date) == "number" for date in dates) and not _count_like_years(dates):
        return []
    return columns


def _closing_date_columns(cells: RawRow) -> list[int]:
    """Return the columns of the dates to the right of a row's last other cell. Empty cells are passed over."""
    columns = []
    for column in reversed(range(len(cells))):
        cell = cells[column]
        if not cell:
            continue
        if not cell.isascii() or not parse_date(cell):
            break
        columns.append(column)
    return columns[::-1]


def _count_like_years(numbers: list[str]) -> bool:
    """Whether numbers all differ, and their years rise or fall by small steps. Prices that look like years do not."""
    years = [int(number[:4]) for number in numbers]
    if len(set(numbers)) < len(numbers):
        return False
    steps = {right - left for left, right in pairwise(years)}
    return steps <= _RISING_YEAR_STEPS or steps <= _FALLING_YEAR_STEPS


def is_header_of(cells: RawRow, next_cells: RawRow) -> bool:
    """Whether a row reads as the header of the next: it has names, or a run of dates, above values."""
    if count_filled(cells) < 2:
        return False
    if date_columns := dates_across(cells):
        labels = cells[: date_columns[0]]
        return has_number(next_cells) and not dates_across(next_cells) and not has_number(labels)
    if has_number(cells):
        return False
    pairs = zip(cells, next_cells, strict=False)
    return any(cell_kind(name) == "text" and is_value(cell) for name, cell in pairs)
