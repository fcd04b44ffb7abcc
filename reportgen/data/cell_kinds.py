"""What one cell looks like on its own, before its column has a type."""

from __future__ import annotations

from functools import lru_cache
from typing import Literal

from reportgen.data.dates import parse_date
from reportgen.data.numbers import is_number, spells_missing


@lru_cache(4096)
def cell_kind(cell: str) -> Literal["missing", "number", "date", "text"]:
    """Classify a cell. One that could be either a number or a date, such as ``2024``, is a number."""
    if spells_missing(cell):
        return "missing"
    if is_number(cell):
        return "number"
    if parse_date(cell):
        return "date"
    return "text"


def is_value(cell: str) -> bool:
    """Whether a cell is a number or a date."""
    return cell_kind(cell) in ("number", "date")
