"""Reads a column as numbers: settles its decimal mark, its unit and which of its values stand for none."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import islice

import numpy as np

from reportgen.data import numbers
from reportgen.data.numbers import Mark, ParsedNumber, parse_number
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import Account, Cells, Parsed, StoredPercent, counted
from reportgen.data.table import Quantity
from reportgen.data.typed_columns import TypedColumn, unreadable
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.units import unit_named

_MISSING_CODES = (-99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)
_RATE_SCALES = {"fraction": 0, "%": 2, "pp": 2, "bp": 4}


class NumberReader:
    """Reads the numeric columns of one table, which share a decimal mark and codes for missing values."""

    def __init__(self, cells: Cells, options: ReadOptions, account: Account, delimiter: str) -> None:
        self._cells, self._options, self._account, self._delimiter = cells, options, account, delimiter

    def read(self, name: str, written: Sequence[str], present: Collection[str], stated: str | None) -> TypedColumn:
        """``present`` holds the cells that are not missing, each once; ``stated`` is the column's unit, if set."""
        mark = self._mark(name, written, present)
        if mark == "." and numbers.all_plain(present) and StoredPercent not in set(map(type, present)):
            values, unit = {cell: float(cell) for cell in present}, ""
            printed = _printed(present)
        else:
            parsed = self._parsed(name, written, present, mark)
            unit = self._unit(name, written, parsed, stated)
            values = {cell: _in_unit(number, unit, stated) for cell, number in parsed.items()}
            printed = {number.decimals for number in parsed.values() if number.unit in (unit, "")}
        return self._column(name, np.array([values.get(cell, np.nan) for cell in written]), printed, unit)

    def read_parsed(self, name: str, parsed: Parsed) -> TypedColumn:
        return self._column(
            name, parsed.values, _printed(cell for cell in parsed.sample if cell[-1:].isdigit() and "e" not in cell), ""
        )

    def _column(self, name: str, data: Floats, printed: Iterable[int], unit: str) -> TypedColumn:
        data = self._without_codes(name, data)
        return TypedColumn(Quantity(data, decimals=numbers.decimals_of(data, printed)), unit)

    def _mark(self, name: str, written: Sequence[str], present: Collection[str]) -> Mark:
        if self._cells.typed_in or self._options.decimal:
            return "," if self._options.decimal == "comma" and not self._cells.typed_in else "."
        plain = self._delimiter == "," and numbers.all_plain(present)
        mark = "." if plain else numbers.evident_mark(present)
        if mark is None and (doubtful := next(filter(numbers.reads_two_ways, present), None)):
            mark = self._file_mark or self._assumed_mark(name, written, doubtful)
        if mark == ",":
            self._account.say("Numbers are written with a decimal comma.")
        return mark or "."

    @cached_property
    def _file_mark(self) -> Mark | None:
        """The mark that the other columns show, if they agree."""
        columns = (cells.sample if isinstance(cells, Parsed) else cells for cells in self._cells.columns.values())
        marks = {numbers.evident_mark(islice(cells, 5000)) for cells in columns} - {None}
        return marks.pop() if len(marks) == 1 else None

    def _assumed_mark(self, name: str, written: Sequence[str], cell: str) -> Mark:
        remedy = "Set decimal: point (1,234.5) or decimal: comma (1.234,5)."
        place = self._cells.place(written.index(cell), name)
        if "," in cell:
            cause = f'{name} is ambiguous: the comma in "{cell}" may mark thousands or decimals'
            raise InputError(f"{cause}, and no other number settles it", remedy, place)
        if self._delimiter == ";":
            self._account.warn(f'the point in "{cell}" is read as a decimal point, not as thousands', remedy, place)
        return "."

    def _parsed(
        self, name: str, written: Sequence[str], present: Collection[str], mark: Mark
    ) -> dict[str, ParsedNumber]:
        parsed = {cell: number for cell in present if (number := parse_number(cell, mark))}
        if bad := set(present) - parsed.keys():
            kind = "a number"
            if all(map(numbers.is_number, bad)):
                kind += f" with a decimal {'point' if mark == '.' else 'comma'}"
            remedy = f'Correct it, or list it under missing:. If the column is text, set units: {{"{name}": text}}.'
            raise unreadable(self._cells, name, written, bad, kind, remedy)
        if footnoted := [cell for cell, number in parsed.items() if number.footnoted]:
            self._account.warn(
                f'{name} has numbers with a flag or footnote, such as "{footnoted[0]}"; the flag is ignored',
                "See what the publisher means by it: such numbers are often provisional or estimated.",
                self._cells.place(written.index(footnoted[0]), name),
            )
        if any(number.abbreviated for number in parsed.values()):
            self._account.say(f"In {name}, K, M, B and T are multiplied out as thousands to trillions.")
        return parsed

    def _unit(self, name: str, written: Sequence[str], parsed: dict[str, ParsedNumber], stated: str | None) -> str:
        """The one unit that the cells show. Zero needs none, and nor does a number whose unit is stated."""
        units = {number.unit: cell for cell, number in reversed(parsed.items()) if number.unit or number.value}
        currencies = {number.currency: cell for cell, number in reversed(parsed.items()) if number.currency}
        if stated or ("fraction" in units and all(abs(n.value) < 1 for n in parsed.values() if not n.unit)):
            units.pop("", None)
        rates = units.keys() <= _RATE_SCALES.keys()
        for kinds in (currencies, {} if rates else units):
            if len(kinds) > 1:
                first, second = sorted(kinds.values(), key=written.index)[:2]
                raise InputError(
                    f'{name} mixes units: "{second}" here, but "{first}" above',
                    "Write every cell in one unit, or set unit: to say what the bare numbers are.",
                    self._cells.place(written.index(second), name),
                )
        return "%" if len(units) > 1 else next(iter(units), "")

    def _without_codes(self, name: str, data: Floats) -> Floats:
        for code in self._codes:
            data = np.where(data == code, np.nan, data)
        if self._options.missing is not None or self._cells.typed_in or not (data <= _MISSING_CODES[0]).any():
            return data
        others = data[~np.isin(data, _MISSING_CODES)]
        for code in _MISSING_CODES:
            rows = np.flatnonzero(data == code)
            if rows.size and not (others < 0.9 * code).any():
                self._account.warn(
                    f"{code:g} in {name} is read as a code for a missing value ({counted(rows.size, 'cell')})",
                    f"Set missing: {code:g} to confirm it, or missing: [] if it is a real value.",
                    self._cells.place(int(rows[0]), name),
                )
                data = np.where(data == code, np.nan, data)
        return data

    @cached_property
    def _codes(self) -> list[float]:
        """The numbers that stand for none, by the ``missing`` option or by a remark in the file."""
        remarks = " ".join(line for line in self._cells.remarks.split("\n") if "missing" in line.casefold())
        declared = re.findall(r"(?<![\w.])-99+(?:\.9+)?(?!\d)", remarks)
        if declared:
            self._account.say(f"As the file says, missing values are written {' or '.join(declared)}.")
        codes = (
            parse_number(code, ".") or parse_number(code, ",") for code in (*declared, *(self._options.missing or ()))
        )
        return [code.value for code in codes if code]


def _printed(cells: Iterable[str]) -> set[int]:
    return {len(cell.replace(",", ".").partition(".")[2]) for cell in cells}


def _in_unit(number: ParsedNumber, unit: str, stated: str | None) -> float:
    """A rate on the scale of its column, where ``125bp`` stands among percentages."""
    if unit not in _RATE_SCALES:
        return number.value
    if number.unit:
        scale = _RATE_SCALES[number.unit]
    else:
        scale = _RATE_SCALES[unit] if unit == "fraction" or not stated else stated_scale(stated)
    return (
        number.value
        if scale == _RATE_SCALES[unit]
        else float(f"{number.value * 10.0 ** (_RATE_SCALES[unit] - scale):.15g}")
    )


def stated_scale(unit: str) -> int:
    """The power of ten from a number as it is held to the number as a file in this unit writes it."""
    return 0 if unit.strip().casefold() in ("fraction", "share") else unit_named(unit).scale
