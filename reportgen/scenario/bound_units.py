"""Finds the unit of a bound value's cells, and the scale on which they hold it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from reportgen.data.excel_model.addresses import Cell, CellRange
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.faults import InputError
from reportgen.scenario.bindings import CellUnit
from reportgen.units import BASIS_POINTS, FLAG, NUMBER, TEXT, Unit, unit_named

_BASIS_POINTS = re.compile(r"\b(?:bps?|basis points?)\b", re.IGNORECASE)
_PERCENT = re.compile(r"%|\bper ?cent|\bpct\b", re.IGNORECASE)
_LARGEST_SPREAD = 0.1
"""Below this, a number that is said to be in basis points is a fraction: 0.0125 is 125bp."""


def cell_unit(workbook: SavedWorkbook, cells: Sequence[Cell], declared: str | None) -> CellUnit:
    """Return how some cells are read. Their unit is the declared one, if there is one, and else their format's."""
    filled = [cell for cell in cells if workbook.value(cell) is not None] or cells
    first_value = workbook.value(filled[0])
    formats = [workbook.number_format(cell) for cell in filled]
    leading = next((each for each in formats if each.unit != NUMBER), formats[0])
    shown = leading.unit
    if isinstance(first_value, str):
        shown = TEXT
    elif isinstance(first_value, bool):
        shown = FLAG
    unit = shown if declared is None else unit_named(declared)

    # A cell whose format shows no rate has to be judged by its size, and by the words beside it.
    plain = [cell for cell in cells if workbook.number_format(cell).unit.kind != "percent"]
    largest = max((abs(value) for value in map(workbook.value, plain) if isinstance(value, float)), default=0.0)
    words = _words_beside(workbook, cells[0])
    plain_power = leading.power
    if unit == BASIS_POINTS and shown.kind != "percent" and _counts_basis_points(largest, words):
        plain_power = BASIS_POINTS.scale
    is_in_doubt = False
    if unit.kind == "percent" and not plain_power:
        _check_fractions(workbook, plain)
        is_in_doubt = unit == BASIS_POINTS and shown.kind != "percent" and not largest
    elif unit.numeric and unit.kind != "percent" and (shown.kind != "percent" or leading.power):
        is_in_doubt = not 0 < largest < 1 or bool(
            leading.power or _PERCENT.search(words) or _BASIS_POINTS.search(words)
        )

    powers = {}
    if unit.kind == "percent":
        powers = {cell: workbook.number_format(cell).power for cell in cells} | dict.fromkeys(plain, plain_power)
    decimals = [each.decimals for each in formats if each.decimals is not None]
    return CellUnit(unit, _decimals_in(unit, shown, decimals, plain_power), powers, is_in_doubt)


def _decimals_in(unit: Unit, shown: Unit, decimals: Sequence[int], power: int) -> int | None:
    """Return the decimals that the cells show, if they show the number that the unit prints."""
    if decimals and unit.numeric and unit.scale == (shown.scale or power):
        return max(decimals)
    return None


def _counts_basis_points(largest: float, words: str) -> bool:
    return largest >= 1 or (bool(_BASIS_POINTS.search(words)) and not 0 < largest < _LARGEST_SPREAD)


def _check_fractions(workbook: SavedWorkbook, cells: Sequence[Cell]) -> None:
    for cell in cells:
        value = workbook.value(cell)
        if isinstance(value, float) and abs(value) > 1:
            raise InputError(
                f"{cell} holds {value:.10g} and is not formatted as a percentage, so it would be {value * 100:,.10g}%",
                'If it counts per cents, give it the format 0.0"%" in Excel. '
                "Or bind it with unit: number, and work the rate out from that, as in margin_in_points * 1%.",
            )


def _words_beside(workbook: SavedWorkbook, cell: Cell) -> str:
    """Return the text to a cell's left and just to its right, which is where a sheet gives its unit."""
    beside = CellRange.of(cell)._replace(left=0, right=cell.column + 1)
    return " ".join(value for value in map(workbook.value, beside.cells()) if isinstance(value, str))
