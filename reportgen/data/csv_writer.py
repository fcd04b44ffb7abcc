"""Writes any table as CSV that a spreadsheet opens safely."""

from __future__ import annotations

import csv
import datetime
import io
import re
from decimal import Decimal

from reportgen.data.iso_dates import iso_text
from reportgen.data.table import REDACTED, Quantity, Scalar, Table
from reportgen.units import MIXED, YEAR

_FORMULA_STARTS = ("=", "+", "-", "@")


def csv_text(table: Table) -> str:
    """Write a table with every value in full. Percentages carry their sign; any other unit is in the heading."""
    headings = []
    columns = []
    for name, column in table.columns.items():
        headings.append(_defuse_formula(_heading_with_unit(name, column)))
        cells = [spell_value(value, column) for value in column.items()]
        if column.redacted is not None:
            cells = [
                REDACTED if is_redacted else cell for cell, is_redacted in zip(cells, column.redacted, strict=True)
            ]
        columns.append(cells)
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(headings)
    writer.writerows(zip(*columns, strict=True))
    return buffer.getvalue()


def spell_value(value: Scalar, column: Quantity) -> str:
    """Write one value of a column in full, on its unit's own scale. A missing value is empty."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str) and column.unit == MIXED and re.fullmatch(r"-[\d.]+%?", value):
        return value
    if isinstance(value, str):
        return _defuse_formula(value)
    if isinstance(value, datetime.date):
        return iso_text(value, column.period)
    digits = repr(value).removesuffix(".0")
    if column.unit.scale:
        digits = f"{Decimal(digits).scaleb(column.unit.scale):f}"  # in decimal, so that no digit changes
    if column.unit.symbol == "%":
        return f"{digits}%"
    return digits


def _heading_with_unit(name: str, column: Quantity) -> str:
    symbol = column.unit.symbol
    if symbol in ("", "%", YEAR.symbol, MIXED.symbol) or f"({symbol})" in name:
        return name
    return f"{name} ({symbol})"


def _defuse_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula (OWASP, "CSV injection")."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Signs alone, such as a dash for "none", are harmless.
    if text.lstrip().startswith(_FORMULA_STARTS) and text.strip("-+ "):
        return f"'{text}"
    return text
