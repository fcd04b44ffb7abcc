"""Reads a column as numbers: settles its decimal mark, its unit and which of its values stand for none."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import islice

import numpy as np

from reportgen.data.numbers import (
    DecimalMark,
    ParsedNumber,
    are_plain_numbers,
    column_decimals,
    evident_decimal_mark,
    is_number,
    parse_number,
    reads_two_ways,
)
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import BulkColumn, RawColumns, StoredPercent, quoted_cell
from reportgen.data.reading_log import ReadingLog, count_with_noun
from reportgen.data.scales import written_scale
from reportgen.data.table import Quantity
from reportgen.data.typed_columns import TypedColumn, unreadable_cells_error
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.units import unit_named

_USUAL_MISSING_CODES = (-99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)
_CODE_IN_REMARK = re.compile(r"(?<![\w.])-99+(?:\.9+)?(?!\d)")
_RATE_SCALES = {"fraction": 0, "%": 2, "pp": 2, "bp": 4}
"""The power of ten by which a rate in each unit is larger than the fraction that it stands for."""
_GREATEST_LIKELY_FRACTION = 10
_SAMPLE_CELLS = 5000


class NumberReader:
    """Reads the numeric columns of one table, which share a decimal mark and codes for missing values."""

    def __init__(self, raw: RawColumns, options: ReadOptions, log: ReadingLog) -> None:
        self._raw = raw
        self._options = options
        self._log = log

    def read(self, name: str, cells: Sequence[str], present: Collection[str], stated_unit: str | None) -> TypedColumn:
        """Read cells as numbers, and refuse any that is not one. ``present`` holds those not missing, each once."""
        mark = self._decimal_mark(name, cells, present)
        if mark == "." and are_plain_numbers(present) and not _has_stored_percent(present):
            cell_unit = ""
            values = {cell: float(cell) for cell in present}
            printed_decimals = _count_decimals(present)
        else:
            numbers = self._parse_cells(name, cells, present, mark)
            cell_unit = self._shared_unit(name, cells, numbers, stated_unit)
            values = {cell: _value_in_unit(number, cell_unit, stated_unit) for cell, number in numbers.items()}
            printed_decimals = {number.decimals for number in numbers.values() if number.unit in (cell_unit, "")}
        data = np.array([values.get(cell, np.nan) for cell in cells])
        return self._make_column(name, data, printed_decimals, cell_unit)

    def read_bulk(self, name: str, column: BulkColumn) -> TypedColumn:
        """Finish a column that pandas has parsed, taking its decimals from the sample of its cells."""
        plain_cells = [cell for cell in column.sample if cell[-1:].isdigit() and "e" not in cell]
        return self._make_column(name, column.values, _count_decimals(plain_cells), cell_unit="")

    def _make_column(self, name: str, data: Floats, printed_decimals: Iterable[int], cell_unit: str) -> TypedColumn:
        data = self._blank_missing_codes(name, data)
        decimals = column_decimals(data, printed_decimals)
        return TypedColumn(Quantity(data, decimals=decimals), cell_unit)

    def _decimal_mark(self, name: str, cells: Sequence[str], present: Collection[str]) -> DecimalMark:
        """Settle a column's decimal mark: by the option, by its own cells, or else by the other columns."""
        if self._raw.is_inline or self._options.decimal == "point":
            return "."
        if self._options.decimal == "comma":
            return ","
        if self._raw.delimiter == "," and are_plain_numbers(present):
            return "."

        mark = evident_decimal_mark(present)
        if mark is None:
            doubtful_cell = next(filter(reads_two_ways, present), None)
            if doubtful_cell is None:
                return "."
            mark = self._file_decimal_mark or self._assume_point(name, cells, doubtful_cell)
        if mark == ",":
            self._log.note("Numbers are written with a decimal comma.")
        return mark

    @cached_property
    def _file_decimal_mark(self) -> DecimalMark | None:
        """The mark that the table's columns show, if those that show one agree."""
        marks = set()
        for column in self._raw.columns.values():
            cells = column.sample if isinstance(column, BulkColumn) else column
            if mark := evident_decimal_mark(islice(cells, _SAMPLE_CELLS)):
                marks.add(mark)
        if len(marks) != 1:
            return None
        return marks.pop()

    def _assume_point(self, name: str, cells: Sequence[str], doubtful_cell: str) -> DecimalMark:
        """Where nothing settles the mark, take ``1.234`` to have a decimal point, and refuse ``1,234``."""
        remedy = "Set decimal: point (1,234.5) or decimal: comma (1.234,5)."
        place = self._raw.place(cells.index(doubtful_cell), name)
        if "," in doubtful_cell:
            cause = f'{name} is ambiguous: the comma in "{doubtful_cell}" may mark thousands or decimals'
            raise InputError(f"{cause}, and no other number settles it", remedy, place)
        # Semicolons separate the cells chiefly in countries that write a decimal comma.
        if self._raw.delimiter == ";":
            cause = f'the point in "{doubtful_cell}" is read as a decimal point, not as thousands'
            self._log.warn(cause, remedy, place)
        return "."

    def _parse_cells(
        self, name: str, cells: Sequence[str], present: Collection[str], mark: DecimalMark
    ) -> dict[str, ParsedNumber]:
        """Parse each different cell. Refuse those that are not numbers, and report footnotes and abbreviations."""
        numbers = {}
        for cell in present:
            if number := parse_number(cell, mark):
                numbers[cell] = number

        if unreadable := set(present) - numbers.keys():
            expected = "a number"
            if all(map(is_number, unreadable)):
                mark_name = "point" if mark == "." else "comma"
                expected = f"a number with a decimal {mark_name}"
            remedy = f'Correct it, or list it under missing:. If the column is text, set units: {{"{name}": text}}.'
            raise unreadable_cells_error(self._raw, name, cells, unreadable, expected=expected, remedy=remedy)
        if footnoted := [cell for cell, number in numbers.items() if number.has_footnote]:
            self._log.warn_of_column(
                "flags",
                name,
                f'{name} has numbers with a flag or footnote, such as "{footnoted[0]}"; the flag is ignored',
                "See what the publisher means by it: such numbers are often provisional or estimated.",
                self._raw.place(cells.index(footnoted[0]), name),
            )
        if any(number.is_abbreviated for number in numbers.values()):
            self._log.note(f"In {name}, K, M, B and T are multiplied out as thousands to trillions.")
        return numbers

    def _shared_unit(
        self, name: str, cells: Sequence[str], numbers: dict[str, ParsedNumber], stated_unit: str | None
    ) -> str:
        """Return the one unit that the cells show. Rates of several kinds become ``%``; other mixtures are refused."""
        # Each unit and currency, with the first cell that shows it. A bare number has the unit "", unless it is zero.
        units = {number.unit: cell for cell, number in reversed(numbers.items()) if number.unit or number.value}
        currencies = {number.currency: cell for cell, number in reversed(numbers.items()) if number.currency}

        # Bare numbers may stand among the others if their unit is stated, or if they can only be fractions too.
        bare_values = (number.value for number in numbers.values() if not number.unit)
        are_small = all(abs(value) < 1 for value in bare_values)
        has_rates = not units.keys().isdisjoint(_RATE_SCALES)
        if stated_unit and (not has_rates or unit_named(stated_unit).kind == "percent"):
            if "fraction" in units and not are_small:
                self._warn_of_bare_fractions(name, cells, numbers, stated_unit)
            units.pop("", None)
        elif "fraction" in units and are_small:
            units.pop("", None)

        self._refuse_mixture(name, cells, currencies.values())
        if not units.keys() <= _RATE_SCALES.keys():
            self._refuse_mixture(name, cells, units.values())
        if len(units) > 1:
            return "%"
        return next(iter(units), "")

    def _warn_of_bare_fractions(
        self, name: str, cells: Sequence[str], numbers: dict[str, ParsedNumber], stated_unit: str
    ) -> None:
        """Warn of a bare 4.5 among a workbook's percentages: it is 450%, as in Excel, unless it is said to be so."""
        cell = max((cell for cell, number in numbers.items() if not number.unit), key=lambda c: abs(numbers[c].value))
        value = numbers[cell].value
        if written_scale(stated_unit) or abs(value) > _GREATEST_LIKELY_FRACTION:
            self._log.warn(
                f"{name} is formatted as percentages, but this {cell} is not, and is read as {value:,.0%}",
                f"Format the cell as a percentage in the workbook, and type it again if {cell}% is meant.",
                self._raw.place(cells.index(cell), name),
            )

    def _refuse_mixture(self, name: str, cells: Sequence[str], examples: Collection[str]) -> None:
        """Refuse a column that has more than one unit, given an example of a cell in each."""
        if len(examples) <= 1:
            return
        first, second, *_ = sorted(examples, key=cells.index)
        remedy = "Write every cell in one unit, or set unit: to say what the bare numbers are."
        if _has_stored_percent((first, second)):
            remedy = "Give every cell the same format in the workbook, or set unit: fraction if 1.2 means 120%."
        raise InputError(
            f'{name} mixes units: "{quoted_cell(second)}" here, but "{quoted_cell(first)}" above',
            f'{remedy} For a list of inputs, each with its own unit, set units: {{"{name}": mixed}}.',
            self._raw.place(cells.index(second), name),
        )

    def _blank_missing_codes(self, name: str, data: Floats) -> Floats:
        """Put NaN for the declared codes and, with a warning, for a usual code such as -999 far below the data."""
        for code in self._declared_missing_codes:
            data = np.where(data == code, np.nan, data)
        if self._options.missing is not None or self._raw.is_inline:
            return data
        if not (data <= max(_USUAL_MISSING_CODES)).any():
            return data

        other_values = data[~np.isin(data, _USUAL_MISSING_CODES)]
        for code in _USUAL_MISSING_CODES:
            rows = np.flatnonzero(data == code)
            # If other values are nearly as low, this one may be real too.
            if not rows.size or (other_values < 0.9 * code).any():
                continue
            self._log.warn_of_column(
                f"code {code}",
                name,
                f"{code:g} in {name} is read as a code for a missing value ({count_with_noun(rows.size, 'cell')})",
                f"Set missing: {code:g} to confirm it, or missing: [] if it is a real value.",
                self._raw.place(int(rows[0]), name),
            )
            data = np.where(data == code, np.nan, data)
        return data

    @cached_property
    def _declared_missing_codes(self) -> list[float]:
        """The numbers that stand for none, by the ``missing`` option or by a remark in the file."""
        remarks = [line for line in self._raw.remarks.split("\n") if "missing" in line.casefold()]
        in_remarks = _CODE_IN_REMARK.findall(" ".join(remarks))
        if in_remarks:
            self._log.note(f"As the file says, missing values are written {' or '.join(in_remarks)}.")
        in_options = self._options.missing or ()
        codes = []
        for text in (*in_remarks, *in_options):
            if number := parse_number(text, ".") or parse_number(text, ","):
                codes.append(number.value)
        return codes


def _count_decimals(cells: Iterable[str]) -> set[int]:
    """Return the different counts of decimals among plain numbers."""
    return {len(cell.replace(",", ".").partition(".")[2]) for cell in cells}


def _value_in_unit(number: ParsedNumber, cell_unit: str, stated_unit: str | None) -> float:
    """Return a number's value on the scale of its column: among percentages, ``125bp`` is 1.25."""
    if cell_unit not in _RATE_SCALES:
        return number.value
    column_scale = _RATE_SCALES[cell_unit]
    if number.unit:
        number_scale = _RATE_SCALES[number.unit]
    elif stated_unit and cell_unit != "fraction":
        number_scale = written_scale(stated_unit)
    else:
        number_scale = column_scale
    if number_scale == column_scale:
        return number.value
    scaled = number.value * 10.0 ** (column_scale - number_scale)
    return float(f"{scaled:.15g}")  # without the multiplication's rounding error


def _has_stored_percent(cells: Collection[str]) -> bool:
    return any(issubclass(kind, StoredPercent) for kind in set(map(type, cells)))
