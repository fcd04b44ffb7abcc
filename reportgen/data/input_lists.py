"""Reads a list of inputs: a name in each row, and beside it a value with a unit of its own.

::

    Input,          Value
    Risk-free rate, 2.00%
    Equity beta,    0.7
    Opening RAB,    £1,000m

Such a column has the unit ``MIXED``. Each cell can be looked up by its row's name, and no statistic can be taken.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from reportgen.data.dates import parse_date
from reportgen.data.numbers import (
    ParsedNumber,
    evident_decimal_mark,
    is_spreadsheet_error,
    parse_number,
    spells_missing,
)
from reportgen.data.options import ReadOptions
from reportgen.data.period_labels import is_financial_year, is_period
from reportgen.data.raw_sheet import BulkColumn, RawColumns, StoredNumber, StoredPercent
from reportgen.data.reading_log import ReadingLog
from reportgen.data.shown_units import RATE, parse_unit, unit_in_heading
from reportgen.data.table import Quantity, find_column, fold_name, mixed_cell
from reportgen.data.typed_columns import TypedColumn
from reportgen.faults import InputError
from reportgen.units import MIXED, NUMBER, PERCENT, Unit, unit_named

MIXED_NAME = "mixed"
"""What ``units`` says of a column to have each cell read with its own unit."""
MOST_INPUTS = 5_000
_LIST_HEADING = re.compile(
    r"(?:\w+_)?(?:inputs?|parameters?|assumptions?|variables?|items?|components?|elements?|metrics?|measures?)"
    r"|statistics?|description|label|case|scenario|window|period|method|estimat(?:e|or)|approach|basis"
)
_VALUE_HEADING = re.compile(r"(?:\w+_)?(?:values?|inputs?|figures?|assumptions?)|column_\d+")
_UNIT_HEADINGS = ("unit", "units", "uom")
_GREATEST_FRACTION = 2
_GREATEST_PERCENTAGE = 100


def heads_a_list(heading: str) -> bool:
    """Whether the heading of a table's first column says that each row is a different thing, and not one of a kind."""
    return bool(_LIST_HEADING.fullmatch(fold_name(heading)))


def heads_units(heading: str) -> bool:
    return fold_name(heading) in _UNIT_HEADINGS


class _Input(NamedTuple):
    """One cell of a list."""

    cell: str
    number: ParsedNumber | None
    stated_unit: str
    """The unit that ``units`` gives to its row."""
    shown_unit: str
    """The unit in its row's name, or in a column of units."""

    @property
    def own_unit(self) -> str:
        """The unit that the cell itself shows."""
        if self.number is None:
            return ""
        return self.number.unit or self.number.currency


class InputListReader:
    """Decides which columns of a table are lists of inputs, and reads them."""

    def __init__(self, raw: RawColumns, key: str, options: ReadOptions, log: ReadingLog) -> None:
        self._raw = raw
        self._key = key
        self._options = options
        self._log = log

    def read(self, name: str, stated_unit: str | None) -> TypedColumn | None:
        """Return a column with a unit for each cell, or ``None`` if it is to be read with one unit throughout."""
        cells = self._raw.columns[name]
        labels = self._raw.columns[self._key]
        is_stated = stated_unit == MIXED_NAME
        if isinstance(cells, BulkColumn) or isinstance(labels, BulkColumn) or len(cells) > MOST_INPUTS:
            if is_stated:
                raise InputError(f"a list of inputs may have {MOST_INPUTS:,} rows", f"Give {name} one unit.")
            return None
        row_units = self._row_units(labels)
        looks_like_list = heads_a_list(self._key) or _VALUE_HEADING.fullmatch(fold_name(name))
        if name == self._key:
            return None
        if not (is_stated or any(row_units) or looks_like_list):
            if not (stated_unit or self._options.unit):
                self._warn_of_unlike_formats(name, cells, labels)
            return None

        inputs = self._inputs(cells, labels, row_units)
        if not any(item.number for item in inputs):
            return None
        default_unit = self._options.unit if is_stated else stated_unit or self._options.unit
        if not is_stated and not any(row_units) and not self._mixes_units(inputs, default_unit):
            if not default_unit:
                self._warn_of_unapplied_units(name, inputs)
                self._warn_of_unlike_formats(name, cells, labels)
            return None

        self._log.note(f"{name} is a list of inputs: each cell has a unit of its own.")
        if default_unit and unit_named(default_unit).kind == "percent" and not is_stated:
            default_unit = None  # the bare numbers were found too large to be rates
        if not default_unit:
            inputs = [self._with_format_unit(name, row, item, is_stated=is_stated) for row, item in enumerate(inputs)]
        texts = [self._cell_text(name, row, item, default_unit or "") for row, item in enumerate(inputs)]
        return TypedColumn(Quantity(np.array(texts, object), MIXED))

    def _row_units(self, labels: Sequence[str]) -> list[str]:
        """Return the unit that ``units`` gives each row by its name, or ``""``."""
        units = {}
        for name, unit in self._options.units.items():
            if find_column(name, self._raw.columns) is None:
                units[find_column(name, labels)] = unit
        return [units.get(label, "") for label in labels]

    def _inputs(self, cells: Sequence[str], labels: Sequence[str], row_units: list[str]) -> list[_Input]:
        unit_cells: Sequence[str] = [""] * len(cells)
        for heading, column in self._raw.columns.items():
            if heads_units(heading) and not isinstance(column, BulkColumn):
                unit_cells = column
        mark = "," if self._options.decimal == "comma" else "."
        if self._options.decimal is None and not self._raw.is_inline:
            mark = evident_decimal_mark(cells) or ("," if self._raw.delimiter == ";" else ".")

        missing_words = {word.casefold() for word in self._options.missing or ()}
        inputs = []
        for cell, label, stated, unit_cell in zip(cells, labels, row_units, unit_cells, strict=True):
            if cell.casefold() in missing_words:
                inputs.append(_Input("", None, stated, ""))
                continue
            shown = parse_unit(unit_cell) or unit_in_heading(label)
            number = parse_number(cell, "," if mark == "," else ".")
            inputs.append(_Input(cell, number, stated, shown.name if shown else ""))
        return inputs

    def _mixes_units(self, inputs: list[_Input], default_unit: str | None) -> bool:
        """Whether the cells cannot all be in one unit, even if the bare ones are in the unit that is stated."""
        own_units = {_kind_of(item.own_unit) for item in inputs if item.own_unit}
        bare = [abs(item.number.value) for item in inputs if item.number and not item.own_unit and item.number.value]
        if len(own_units) != 1 or not bare:
            return len(own_units) > 1
        if not default_unit:
            # A cell of 0.6 among others formatted as percentages may only have lost its format.
            are_stored_fractions = any(item.own_unit == "fraction" for item in inputs) and max(bare) < 1
            is_bare_money = own_units != {RATE} and not any(item.number and item.number.unit for item in inputs)
            return not is_bare_money and (heads_a_list(self._key) or not are_stored_fractions)
        if own_units != {RATE}:
            return False
        if unit_named(default_unit).kind != "percent":
            return True
        greatest = _GREATEST_FRACTION if default_unit == "fraction" else _GREATEST_PERCENTAGE
        return default_unit != "bp" and max(bare) > greatest

    def _warn_of_unapplied_units(self, name: str, inputs: list[_Input]) -> None:
        """Warn where a bare 2.0 stands beside ``%`` in a list whose rows have different units."""
        bare = [(row, item) for row, item in enumerate(inputs) if item.number and not item.own_unit]
        rates = [(row, item) for row, item in bare if item.shown_unit in ("percent", "bp")]
        if rates and len({item.shown_unit for _, item in bare}) > 1 and not self._raw.is_inline:
            row, item = rates[0]
            self._log.warn_of_column(
                "row units",
                name,
                f"{name} is read as plain numbers, so this {item.cell} is not in {item.shown_unit}, as its row says",
                f'Set units: {{"{name}": mixed}} to give each row its own unit, or {{"{name}": number}} to confirm it.',
                self._raw.place(row, name),
            )

    def _warn_of_unlike_formats(self, name: str, cells: Sequence[str], labels: Sequence[str]) -> None:
        """Warn where a workbook's cell would not keep its format's unit, as a beta of 0.1 among rates becomes 10%.

        The rows of a dated table are all of one kind, so there such a cell has only lost its format.
        """
        if self._options.column and find_column(self._options.column, [name]) is None:
            return
        stored = {row: cell for row, cell in enumerate(cells) if isinstance(cell, StoredNumber)}
        units = {row: _formatted_unit(cell) for row, cell in stored.items() if float(cell) or _is_fraction(cell)}
        if len(set(units.values())) < 2 or all(is_period(label) or parse_date(label) for label in filter(None, labels)):
            return
        if any(map(_is_fraction, stored.values())):
            bare_rows = [row for row in units if not _is_fraction(cells[row])]
            if not bare_rows or any(abs(float(cells[row])) >= 1 for row in bare_rows):
                return  # a larger number among fractions is refused
            row = bare_rows[0]
            reading = f"{float(cells[row]) * 100:g}%"
            cause = f"{name} is formatted as percentages, but this {cells[row]} is not, and is read as {reading}"
            confirmation = "fraction"
        else:
            row = next(row for row, unit in units.items() if unit != NUMBER)
            cause = (
                f"{name} is formatted in several units, so this {cells[row]} is read without its {units[row].symbol}"
            )
            confirmation = "number"
        remedy = (
            f'Set units: {{"{name}": mixed}} to give each row its own unit, '
            f'or {{"{name}": {confirmation}}} to confirm it.'
        )
        self._log.warn_of_column("unlike formats", name, cause, remedy, self._raw.place(row, name))

    def _with_format_unit(self, name: str, row: int, item: _Input, *, is_stated: bool) -> _Input:
        """Give a bare cell its format's unit if the column is stated to be mixed, and else warn that it has none."""
        unit = _formatted_unit(item.cell)
        if not unit.numeric or unit == NUMBER or item.own_unit or item.stated_unit or item.shown_unit:
            return item
        if is_stated:
            return item._replace(shown_unit=unit.symbol)
        cause = f"this {item.cell} in {name} is formatted as {unit.symbol}, but is read as a plain number"
        remedy = f'Set units: {{"{name}": mixed}} to give each row the unit of its format.'
        self._log.warn_of_column("unlike formats", name, cause, remedy, self._raw.place(row, name))
        return item

    def _cell_text(self, name: str, row: int, item: _Input, default_unit: str) -> str:
        """Write one cell as a ``MIXED`` column holds it."""
        if item.number is None:
            if is_spreadsheet_error(item.cell):
                cause = f"{name} holds the spreadsheet error {item.cell}, which is read as missing"
                self._log.warn(cause, "Mend or recalculate the formula.", self._raw.place(row, name))
            return _text_or_date(item.cell)

        number = Decimal(f"{item.number.value:.15g}")
        if not isinstance(item.cell, StoredNumber) and item.number.decimals:
            number = round(number, item.number.decimals)
        unit = item.own_unit
        if not unit or unit == item.number.currency:
            unit = item.stated_unit or item.shown_unit or unit or default_unit or "number"
        if unit == "fraction":
            number = number.scaleb(2)
        return mixed_cell(number, unit_named(unit).symbol, _formatted_decimals(item.cell))


def _is_fraction(cell: str) -> bool:
    return isinstance(cell, StoredPercent)


def _formatted_unit(cell: str) -> Unit:
    """Return the unit of a cell's format in its workbook, as far as that is known."""
    if _is_fraction(cell):
        return PERCENT
    if isinstance(cell, StoredNumber) and cell.number_format:
        return cell.number_format.unit
    return NUMBER


def _formatted_decimals(cell: str) -> int | None:
    """Return the decimals of a cell's format in its workbook, if they are known."""
    if isinstance(cell, StoredNumber) and cell.number_format:
        return cell.number_format.decimals
    return None


def _kind_of(unit: str) -> str:
    """Return what a unit has in common with those that it can be converted to."""
    return RATE if unit_named(unit).kind == "percent" else unit


def _text_or_date(cell: str) -> str:
    """Return a day as ISO text if it can be read in only one way, nothing for a missing value, or else the cell."""
    if spells_missing(cell):
        return ""
    readings = (parse_date(cell, "day-first"), parse_date(cell, "month-first"))
    days = {parts.first_day() for parts in readings if parts and parts.period == "day"} - {None}
    if len(days) == 1 and not is_financial_year(cell):
        return str(days.pop())
    return cell
