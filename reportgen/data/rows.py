"""What a row looks like: a title, a header, a line of metadata, or data."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Literal

from reportgen.data.dates import parse_stamp
from reportgen.data.numbers import is_missing, is_number
from reportgen.data.raw_sheet import Row

_METADATA = re.compile(
    r".*:|#.*|(?:data )?sources?|units?|einheit|currency|frequency|notes?|comments?|decimals|scale|multiplier"
    r"|(?:last )?updated?|(?:exported|downloaded|generated|created|retrieved|published)\b.*|start|end|author",
    re.IGNORECASE,
)
_UNIT = re.compile(r"[(\[].*[)\]]|.{0,6}[%$£€].{0,6}|per ?cent.*|bps?|x|units?|years|USD|EUR|GBP|text|number|:?-+:?")


@lru_cache(4096)
def kind_of(cell: str) -> Literal["missing", "number", "date", "text"]:
    if is_missing(cell):
        return "missing"
    return "number" if is_number(cell) else "date" if parse_stamp(cell) else "text"


def is_value(cell: str) -> bool:
    return kind_of(cell) in ("number", "date")


def has_number(row: Row) -> bool:
    return any(kind_of(cell) == "number" for cell in row)


def cell_at(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def filled(row: Row) -> int:
    return len(row) - row.count("")


def first_filled(row: Row) -> str:
    return next(filter(None, row), "")


def is_metadata(row: Row) -> bool:
    """Whether a row starts with a label such as ``Source`` or ``Exported on:``."""
    return bool(_METADATA.fullmatch(first_filled(row)))


def names_series(label: str) -> bool:
    """Whether a row's first cell says that the rest of the row are the titles of series."""
    return label.casefold() in ("title", "name", "description", "series", "series name", "series description")


def is_units(row: Row) -> bool:
    """Whether a row, just under a header, gives the columns' units."""
    if any(map(is_value, row)):
        return False
    units = [cell for cell in row if _UNIT.fullmatch(cell)]
    return bool(units) and (not row[0] or row[0] in units or (2 * len(units) > filled(row) and set(units) != {"-"}))


def dates_across(row: Row) -> list[int]:
    """The columns of a header that ends in a run of dates; none for any other row."""
    columns = list(_dated_columns_from_right(row))[::-1]
    if len(columns) < 2:
        return []
    if all(kind_of(row[column]) == "number" for column in columns):
        # Prices can look like years, but do not rise or fall by small whole steps.
        steps = {int(row[right][:4]) - int(row[left][:4]) for left, right in pairwise(columns)}
        if len({row[column] for column in columns}) < len(columns) or not (steps <= {0, 1, 5} or steps <= {0, -1}):
            return []
    return columns


def _dated_columns_from_right(row: Row) -> Iterator[int]:
    for column in reversed(range(len(row))):
        if row[column]:
            if not row[column].isascii() or not parse_stamp(row[column]):
                return
            yield column


def heads(row: Row, following: Row) -> bool:
    """Whether a row reads as the header of the next: it has names, or a run of dates, above numbers."""
    if filled(row) < 2:
        return False
    if across := dates_across(row):
        return has_number(following) and not dates_across(following) and not has_number(row[: across[0]])
    pairs = zip(row, following, strict=False)
    return not has_number(row) and any(kind_of(name) == "text" and is_value(cell) for name, cell in pairs)
