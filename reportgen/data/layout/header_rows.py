"""Recognises a header of two rows, in which each name of the upper row stands over a group of columns."""

from __future__ import annotations

from dataclasses import replace

from reportgen.data.cell_kinds import cell_kind
from reportgen.data.layout.region import TableRegion
from reportgen.data.layout.rows import (
    cell_at,
    count_filled,
    first_filled_column,
    is_metadata,
    is_units_row,
    is_year,
    number_columns,
)
from reportgen.data.raw_sheet import RawRow


def take_in_second_row(rows: list[RawRow], region: TableRegion) -> TableRegion:
    """Return the region with the row under its header as a part of that header, if that is what the row is.

    ::

        Company, Equity beta,     , Asset beta,
               , 2023,        2024, 2023,       2024        <- headings, though they are numbers
        Alpha,   0.60,        0.62, 0.30,       0.31
    """
    if region.header is None:
        return region
    upper = region.header
    lower = upper + 1
    body = [row for row in region.body if row != lower]
    if not body or lower not in (*region.above, region.body[0]):
        return region
    if region.date_column is not None and lower == region.body[0]:
        return region
    key_column = first_filled_column(rows[body[0]])
    was_data = lower == region.body[0]
    if _is_second_row(rows[upper], rows[lower], key_column):
        is_header = was_data or _has_blank_spans(rows[upper], rows[lower], key_column)
    else:
        is_header = was_data and _continues_names(rows[lower], rows[body[0]], key_column)
    if not is_header:
        return region
    return replace(region, header=lower, group_row=upper, body=body, above=sorted({*region.above, lower}))


def _continues_names(lower: RawRow, first_data: RawRow, key_column: int) -> bool:
    """Whether a row with no name has words over all the numbers, as where ``Net`` stands above ``debt``."""
    kinds = [cell_kind(cell_at(lower, column)) for column in number_columns(first_data)]
    return bool(kinds) and set(kinds) == {"text"} and not cell_at(lower, key_column)


def _is_second_row(upper: RawRow, lower: RawRow, key_column: int) -> bool:
    if count_filled(lower) < 2 or is_units_row(lower) or (is_metadata(lower) and cell_at(lower, key_column)):
        return False
    under = [column for column in range(key_column + 1, len(lower)) if lower[column]]
    if not any(_starts_group(upper, column) for column in under if column + 1 in under):
        return False

    # Words or numbers under the groups are headings if no name of a row stands beside them.
    labels = [lower[column] for column in under]
    upper_key = cell_at(upper, key_column)
    lower_key = cell_at(lower, key_column)
    numbers = [label for label in labels if cell_kind(label) == "number"]
    recur = len(set(labels)) * 2 <= len(labels)
    if any(cell_kind(label) == "missing" for label in labels):
        return False
    if lower_key in ("", upper_key):
        return recur or all(number.isdigit() or is_year(number) for number in numbers)
    # With a name beside them, they must be years or recur in each group.
    if numbers and len(numbers) == len(labels) and all(map(is_year, numbers)):
        return recur or not upper_key
    return recur and not upper_key and len(set(labels)) > 1


def _starts_group(upper: RawRow, column: int) -> bool:
    """Whether a name stands over this column and the next, being written once or twice."""
    name = cell_at(upper, column)
    return bool(name) and cell_at(upper, column + 1) in ("", name)


def _has_blank_spans(upper: RawRow, lower: RawRow, key_column: int) -> bool:
    return any(lower[column] and not cell_at(upper, column) for column in range(key_column + 1, len(lower)))
