"""Any table as CSV that a spreadsheet opens safely."""

from __future__ import annotations

import csv
import datetime
import io
from decimal import Decimal

from reportgen.data.dates import iso_text
from reportgen.data.table import Quantity, Scalar, Table
from reportgen.units import YEAR


def csv_text(table: Table) -> str:
    """Every value in full. Percentages carry their sign; any other unit is in the column's heading."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(_as_text(_heading(name, column)) for name, column in table.columns.items())
    columns = ([cell_text(value, column) for value in column.items()] for column in table.columns.values())
    writer.writerows(zip(*columns, strict=True))
    return buffer.getvalue()


def cell_text(value: Scalar, column: Quantity) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str):
        return _as_text(value)
    if isinstance(value, datetime.date):
        return iso_text(value, column.period)
    digits = repr(value).removesuffix(".0")
    if column.unit.scale:
        digits = f"{Decimal(digits).scaleb(column.unit.scale):f}"
    return f"{digits}%" if column.unit.symbol == "%" else digits


def _heading(name: str, column: Quantity) -> str:
    symbol = column.unit.symbol
    return name if symbol in ("", "%", YEAR.symbol) or f"({symbol})" in name else f"{name} ({symbol})"


def _as_text(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running text as a formula (OWASP, "CSV injection")."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) and text.strip("-+ ") else text
