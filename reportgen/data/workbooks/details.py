"""What the workbook library does not report of a sheet."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TypeAlias

CellPosition: TypeAlias = tuple[int, int]
"""A row and a column, each from 0."""

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula that a program wrote and no spreadsheet has yet worked out."""


@dataclass
class SheetDetails:
    """The cells of one sheet that show a percentage or an error, its formulas, and what is hidden."""

    percentages: list[CellPosition] = field(default_factory=list)
    errors: dict[CellPosition, str] = field(default_factory=dict)
    formulas: list[CellPosition] = field(default_factory=list)
    has_formula_result: bool = False
    """Whether some formula was saved with a result other than 0."""
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
