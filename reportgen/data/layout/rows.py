"""What a row looks like: a title, a header, a line of metadata, or data."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import pairwise

from reportgen.data.cell_kinds import cell_kind, is_value
from reportgen.data.dates import parse_date
from reportgen.data.period_labels import is_financial_year, without_mark
from reportgen.data.raw_sheet import RawRow

_METADATA_LABEL = re.compile(
    r".*:|#.*|(?:data )?sources?|units?|einheit|currency|frequency|notes?|comments?|decimals|scale|multiplier"
    r"|(?:last )?updated?|(?:exported|downloaded|generated|created|retrieved|published)\b.*|start|end|author",
    re.IGNORECASE,
)
_DESCRIPTION_LABEL = re.compile(
    r"(?:(?:no\.?|number|total) (?:of )?)?(?:rows|records|lines|items|obs\.?|observations|series|columns)"
    r"|(?:\w+ )?(?:id|codes?|count|version|edition|release|revision|page|table|month|frequency|precision|decimals?)"
    r"|(?:foot)?notes?|(?:\w+ )?(?:scale|multiplier|magnitude|units?)|ticker|symbol|tel\w*|phone|fax|ref\w*|cdid",
    re.IGNORECASE,
)
"""The label of a row whose numbers describe a download, and are no part of its data."""
_NOTE_LABEL = re.compile(r"(?:sources?|notes?|memo(?:randum)?(?: items?)?)(?::|$)", re.IGNORECASE)
_NOTE_NUMBER = re.compile(r"\(?\d\d?[.)]?")
_LEAST_COLUMN_NUMBERS = 3
_LEAST_WORDS_IN_A_NOTE = 4
_UNIT = re.compile(r"[(\[].*[)\]]|.{0,6}[%$£€].{0,6}|per ?cent.*|bps?|x|units?|years|USD|EUR|GBP|text|number|:?-+:?")
_SERIES_LABELS = ("title", "name", "description", "series", "series name", "series description")
LEAST_DATES_ACROSS = 3
"""With so many dates in its header, a table lies on its side."""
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


def has_number(cells: Iterable[str]) -> bool:
    return any(cell_kind(cell) == "number" for cell in cells)


def is_metadata(cells: RawRow) -> bool:
    """Whether a row starts with a label such as ``Source`` or ``Exported on:``."""
    return bool(_METADATA_LABEL.fullmatch(first_filled(cells)))


def holds_only_description(cells: RawRow) -> bool:
    """Whether the numbers of a row outside a table could not be data: ``No. Obs, 304``, a year, or a note's number."""
    label = first_filled(cells).strip("#: ")
    if _DESCRIPTION_LABEL.fullmatch(label) or is_numbered_note(cells) or numbers_the_columns(cells):
        return True
    return all(is_year(cell) for cell in cells if cell_kind(cell) == "number")


def is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"(?:19|20)\d\d", without_mark(cell)))


def is_labelled_number(cells: RawRow) -> bool:
    """Whether a row is such as ``Discount rate, 3.5``."""
    return [cell_kind(cell) for cell in cells if cell] == ["text", "number"]


def is_labelled_note(cells: RawRow) -> bool:
    """Whether a row starts with a word such as ``Source`` or ``Notes``."""
    return bool(_NOTE_LABEL.match(first_filled(cells)))


def is_numbered_note(cells: RawRow) -> bool:
    """Whether a row is a small number in one cell and a sentence in the next."""
    if count_filled(cells) != 2:
        return False
    number, text = filter(None, cells)
    return bool(_NOTE_NUMBER.fullmatch(number)) and len(text.split()) >= _LEAST_WORDS_IN_A_NOTE


def numbers_the_columns(cells: RawRow) -> bool:
    """Whether a row is ``(1), (2), (3)``, with which a printed table numbers its columns."""
    filled = list(filter(None, cells))
    if len(filled) < _LEAST_COLUMN_NUMBERS:
        return False
    return all(cell in (f"({number})", f"[{number}]") for number, cell in enumerate(filled, 1))


def number_columns(cells: RawRow) -> list[int]:
    """Return the columns in which a row has numbers."""
    return [column for column, cell in enumerate(cells) if cell_kind(cell) == "number"]


def first_filled_column(cells: RawRow) -> int:
    return cells.index(first_filled(cells))


def is_series_label(label: str) -> bool:
    """Whether a row's first cell, such as ``Title``, says that the rest of the row are the titles of series."""
    return label.casefold() in _SERIES_LABELS


def is_units_row(cells: RawRow) -> bool:
    """Whether a row, just under a header, gives the columns' units or their numbers."""
    if numbers_the_columns(cells):
        return True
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

    ``Country, Code, 2021, 2022, 2023E`` gives ``[2, 3, 4]``.
    """
    columns = []
    for column in reversed(range(len(cells))):
        if not cells[column]:
            continue
        if not _heads_a_period(cells[column]):
            break
        columns.append(column)
    return _if_dates(cells, columns[::-1])


def date_columns(cells: RawRow) -> list[int]:
    """Return the columns of all a row's dates, wherever they stand, if it has two or more and no other number."""
    columns = [column for column, cell in enumerate(cells) if _heads_a_period(cell)]
    if not set(number_columns(cells)) <= set(columns):
        return []
    return _if_dates(cells, columns)


def _heads_a_period(cell: str) -> bool:
    period = without_mark(cell)
    return (period.isascii() and parse_date(period) is not None) or is_financial_year(period)


def _if_dates(cells: RawRow, columns: list[int]) -> list[int]:
    """Return some columns unless they are fewer than two, or hold numbers that only look like years."""
    if len(columns) < 2:
        return []
    periods = [without_mark(cells[column]) for column in columns]
    if all(cell_kind(period) == "number" for period in periods):
        # A year may come twice, once as reported and once restated.
        distinct_cells = dict.fromkeys(cells[column] for column in columns)
        if len(distinct_cells) < len(columns) or not _count_like_years(periods):
            return []
    return columns


def _count_like_years(numbers: list[str]) -> bool:
    """Whether the years of some numbers rise or fall by small steps. Prices that look like years do not."""
    years = [int(number[:4]) for number in numbers]
    steps = {right - left for left, right in pairwise(years)}
    return steps <= _RISING_YEAR_STEPS or steps <= _FALLING_YEAR_STEPS


def is_header_of(cells: RawRow, next_cells: RawRow) -> bool:
    """Whether a row reads as the header of the next: it has names, or a run of dates, above values."""
    if count_filled(cells) < 2:
        return False
    if columns := dates_across(cells):
        labels = cells[: columns[0]]
        return has_number(next_cells) and not dates_across(next_cells) and not has_number(labels)
    if len(date_columns(cells)) >= LEAST_DATES_ACROSS and has_number(cells):
        return has_number(next_cells) and not date_columns(next_cells)
    if has_number(cells):
        return False
    pairs = zip(cells, next_cells, strict=False)
    return any(cell_kind(name) == "text" and is_value(cell) for name, cell in pairs)
