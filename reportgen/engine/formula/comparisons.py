"""Compares values as a spreadsheet does, and carries an empty cell through to an empty condition."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reportgen.data.table import Quantity
from reportgen.data.years import read_year
from reportgen.finance.arrays import Flags, Floats
from reportgen.units import FLAG

EQUALITIES = ("=", "<>")
_SAME_TO_15_DIGITS = 4e-15
"""Numbers this close, in proportion, are equal, so that 0.1 + 0.2 = 0.3 as it does in a spreadsheet."""
_BLANKS = {"text": np.asarray("", dtype=object), "date": np.asarray("NaT", dtype="datetime64[D]")}
_PLAIN_TEXT = re.compile(r"[a-z0-9 ]*")


def emptied(quantity: Quantity, cells: Flags) -> Quantity:
    """The same quantity, with an empty cell wherever ``cells`` holds."""
    if not cells.any():
        return quantity
    blank = _BLANKS.get(quantity.unit.kind, np.nan)
    return replace(quantity, data=np.where(cells, blank, quantity.data))


def compare(operator: str, left: Quantity, right: Quantity) -> Quantity:
    """Compare numbers to 15 digits, and text whatever its letter case. An empty cell gives an empty condition.

    Only under ``=`` and ``<>`` is empty text a text like any other, so that ``note <> "dropped"`` keeps the rows that
    have no note.
    """
    left_data = _comparable(left)
    right_data = _comparable(right)
    equal = _equal(left_data, right_data)
    match operator:
        case "=":
            holds = equal
        case "<>":
            holds = ~equal
        case "<":
            holds = (left_data < right_data) & ~equal
        case "<=":
            holds = (left_data < right_data) | equal
        case ">":
            holds = (left_data > right_data) & ~equal
        case _:
            holds = (left_data > right_data) | equal
    condition = Quantity(np.asarray(holds), FLAG)
    if left.unit.kind == "text" and operator in EQUALITIES:
        return condition
    return emptied(condition, ~(left.present & right.present))


def joint_ranks(operator: str, columns: Sequence[Quantity]) -> list[Floats]:
    """Number the cells of some columns from 0, so that the numbers compare under ``operator`` as the cells do.

    ``["b", "A"]`` and ``["a", "c"]`` give ``[1, 0]`` and ``[0, 2]``. A cell that gives an empty condition is NaN.
    """
    cells = np.concatenate([_comparable(column) for column in columns])
    order = np.argsort(cells, kind="stable")
    ordered = cells[order]
    ranks = np.zeros(len(cells))
    ranks[order[1:]] = np.cumsum(~_equal(ordered[1:], ordered[:-1]))
    if columns[0].unit.kind != "text" or operator not in EQUALITIES:
        ranks[~np.concatenate([column.present for column in columns])] = np.nan
    ends = np.cumsum([len(column.data) for column in columns])
    return np.split(ranks, ends[:-1])


def has_doubtful_order(operator: str, left: Quantity, right: Quantity) -> bool:
    """Whether a comparison orders text that a spreadsheet might put in another order.

    The engine goes by the characters' codes, and a spreadsheet by the rules of a language. They agree on plain letters,
    digits and spaces, and on labels of one shape, such as ``2026/27``, whose signs are all in the same places.
    """
    if left.unit.kind != "text" or operator in EQUALITIES:
        return False
    texts = {text.lower() for side in (left, right) for text in side.data.ravel().tolist() if text}
    if all(_PLAIN_TEXT.fullmatch(text) for text in texts):
        return False
    shapes = {re.sub("[a-z0-9]", "0", text) for text in texts}
    return len(shapes) > 1


def year_spelt_otherwise(left: Quantity, right: Quantity) -> tuple[str, str] | None:
    """Find a financial year that the two sides of a comparison spell differently, as ``2024-25`` and ``2024/25``."""
    if left.unit.kind != "text" or right.unit.kind != "text":
        return None
    spellings = {read_year(text): text for text in set(right.data.ravel().tolist())}
    for text in sorted(set(left.data.ravel().tolist())):
        year = read_year(text)
        if year and spellings.get(year, text) != text:
            return text, spellings[year]
    return None


def _comparable(quantity: Quantity) -> NDArray[Any]:
    if quantity.unit.kind == "text":
        return np.char.lower(quantity.data.astype(str))
    return quantity.data


def _equal(left: NDArray[Any], right: NDArray[Any]) -> Flags:
    if left.dtype.kind != "f":
        return np.asarray(left == right)
    with np.errstate(over="ignore", invalid="ignore"):
        return np.asarray(np.abs(left - right) <= _SAME_TO_15_DIGITS * np.abs(right))
