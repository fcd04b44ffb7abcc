"""Decides what each column holds: dates, numbers, flags or text."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import islice

import numpy as np

from reportgen.data import dates, numbers
from reportgen.data.date_columns import date_column, dates_from_numbers
from reportgen.data.number_columns import NumberReader
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import Account, Cells, Parsed, counted
from reportgen.data.rows import kind_of
from reportgen.data.table import Quantity
from reportgen.data.typed_columns import TypedColumn, TypedColumns, find_column, named_column
from reportgen.faults import Faults, InputError
from reportgen.units import DATE, FLAG, TEXT, YEAR, unit_named

_FLAGS = {"yes": True, "no": False, "true": True, "false": False}
_TENOR = re.compile(r"\d+ ?[DWMY]", re.IGNORECASE)
_SAMPLE = 200


def typed_frame(cells: Cells, options: ReadOptions, account: Account, delimiter: str = "") -> TypedColumns:
    """Every column with its type. The faults of all columns are reported together."""
    typist, faults, columns = _Typist(cells, options, account, delimiter), Faults(), {}
    for name in cells.columns:
        with faults.gathering():
            columns[name] = typist.column(name)
    faults.stop_on_errors()
    key = typist.key if options.key or cells.typed_in else _evident_key(columns, options)
    for name, column in columns.items():
        if column.periods is not None and (name != key or cells.typed_in):
            columns[name] = typist.text(name)  # "2019" beside "March 2020" is a label: no one period fits both
    return TypedColumns(columns, key, np.arange(len(columns[key].quantity.data)), cells.place)


class _Typist:
    def __init__(self, cells: Cells, options: ReadOptions, account: Account, delimiter: str) -> None:
        self._cells, self._options, self._account = cells, options, account
        self._numbers = NumberReader(cells, options, account, delimiter)
        self._units = {find_column(name, cells.columns): unit for name, unit in options.units.items()}
        self._missing = {word.strip().casefold() for word in options.missing or ()}
        self._wanted = find_column(options.column or "", cells.columns) if options.column else None
        self.key = named_column(options.key, cells.columns, "key") if options.key else next(iter(cells.columns))

    def column(self, name: str) -> TypedColumn:
        written, stated = self._cells.columns[name], self._units.get(name)
        unit = unit_named(stated) if stated else None
        if unit == TEXT:
            return self.text(name)
        if isinstance(written, Parsed) and written.values.dtype.kind == "M":
            return TypedColumn(Quantity(written.values, DATE))
        if isinstance(written, Parsed):
            column = self._numbers.read_parsed(name, written)
        elif (
            unit in (None, DATE)
            and self._missing.isdisjoint(written if self._missing else ())
            and (days := dates.iso_days(written)) is not None
        ):
            return TypedColumn(Quantity(days, DATE))
        else:
            column = self._from_text(name, written, stated)
        if column.is_measured and unit in (None, DATE, YEAR):
            column = dates_from_numbers(column, name, self._account, first=name == self.key, stated=unit is not None)
        if unit == DATE and not column.is_dated:
            raise InputError(f"units says that {name} holds dates, but its numbers are not dates", "Correct units:.")
        return column

    def text(self, name: str) -> TypedColumn:
        written = self._cells.columns[name]
        assert not isinstance(written, Parsed), "a column of text is never parsed in bulk"
        if self._missing:
            written = ["" if cell.casefold() in self._missing else cell for cell in written]
        return TypedColumn(Quantity(np.array(written, object), TEXT))

    def _from_text(self, name: str, written: Sequence[str], stated: str | None) -> TypedColumn:
        counts = Counter(written)
        present = {
            cell: count
            for cell, count in counts.items()
            if not (numbers.is_missing(cell) or cell.casefold() in self._missing)
        }
        if self._holds_dates(name, present, stated):
            return date_column(self._cells, name, written, present, self._options.dates, self._account)
        blank = not any(counts) and not self._cells.typed_in and name != self._wanted
        if stated or (not blank and self._holds_numbers(name, present)):
            self._warn_of_errors(name, written, counts)
            return self._number_column(name, written, present, stated)
        if name != self.key and all(cell.casefold() in _FLAGS for cell in counts):
            return TypedColumn(Quantity(np.array([_FLAGS[cell.casefold()] for cell in written]), FLAG))
        return self.text(name)

    def _holds_dates(self, name: str, present: Mapping[str, int], stated: str | None) -> bool:
        if not present or (stated and unit_named(stated) != DATE):
            return False
        shaped = _share(present, lambda cell: kind_of(cell) == "date")
        if stated:
            return _share(present, numbers.is_number) < 1
        if dates.are_financial_years(list(present)):
            return False
        if name == self.key and not self._cells.typed_in and _share(present, numbers.is_number) < 1:
            return _share(present, lambda cell: bool(dates.parse_stamp(cell))) > 0.5 or shaped == 0.5
        return shaped > 0.5 or (shaped == 0.5 and name != self.key)

    def _holds_numbers(self, name: str, present: Mapping[str, int]) -> bool:
        """Most cells decide, so that one slip is reported and does not turn a column of numbers into text."""
        if not present:
            return True
        share = _share(present, lambda cell: numbers.is_number(cell) and not _TENOR.fullmatch(cell))
        if name == self._wanted:
            return True
        if all("." not in cell for cell in present) and any(map(numbers.is_code, present)):
            return False
        if name == self.key:
            return share == 1 and all(map(numbers.is_number, present))
        if 0.2 <= share < 0.5:
            self._account.warn(
                f"{name} holds some numbers, but is read as text because most of its cells are not numbers",
                f'Set units: {{"{name}": text}}, or {{"{name}": number}} to have the other cells reported.',
            )
        return share >= 0.5

    def _number_column(
        self, name: str, written: Sequence[str], present: Mapping[str, int], stated: str | None
    ) -> TypedColumn:
        blanket = self._options.unit if self._wanted in (None, name) else None
        try:
            return self._numbers.read(name, written, present, stated or blanket)
        except InputError as error:
            if self._wanted in (None, name) or name == self.key or stated or self._cells.typed_in:
                raise
            # The entry asks for another column, so a slip in this one need not stop the work.
            fault = error.faults[0]
            self._account.warn(f"{fault.cause}, so the column is read as text", fault.remedy, fault.place)
            return self.text(name)

    def _warn_of_errors(self, name: str, written: Sequence[str], counts: Mapping[str, int]) -> None:
        errors = [cell for cell in counts if cell[:1] in "#E" and numbers.is_error(cell)]
        errors = [cell for cell in errors if cell.casefold() not in self._missing]
        if errors and self._wanted in (None, name):
            cause = f"{name} holds the spreadsheet error {errors[0]}"
            remedy = f'Mend or recalculate the formula, or set missing: "{errors[0]}" to accept it as a missing value.'
            place = self._cells.place(written.index(errors[0]), name)
            if self._cells.typed_in:
                raise InputError(cause, remedy, place)
            count = counted(sum(counts[cell] for cell in errors), "cell")
            self._account.warn(f"{cause}, which is read as missing ({count})", remedy, place)


def _share(counts: Mapping[str, int], test: Callable[[str], bool]) -> float:
    """The share of cells that pass a test, judged on an even sample of the different ones."""
    sample = list(islice(counts, 0, None, 1 + len(counts) // _SAMPLE))
    return sum(counts[cell] for cell in sample if test(cell)) / sum(counts[cell] for cell in sample)


def _evident_key(columns: dict[str, TypedColumn], options: ReadOptions) -> str:
    """The first column, unless it cannot name the rows and a column headed as dates can."""
    first = next(iter(columns))
    dated = [name for name, column in columns.items() if column.is_dated]
    headed = [name for name in dated if dates.names_time(name) and "maturity" not in name.casefold()]
    if first in dated or not (candidates := headed or (dated if options.pivot else [])):
        return first
    days, labels = columns[candidates[0]].quantity, columns[first].quantity
    if options.pivot or not days.present.all():
        return candidates[0] if options.pivot else first
    rows = len(days.data)
    if labels.unit == TEXT:
        names = len(set(labels.data))
        is_panel = names < rows and 3 * len(np.unique(days.data)) <= 2 * rows
        return candidates[0] if rows > 1 and (names == 1 or is_panel) else first
    ordered = (days.data[1:] >= days.data[:-1]).all() or (days.data[1:] <= days.data[:-1]).all()
    return candidates[0] if ordered or all(column.quantity.unit != TEXT for column in columns.values()) else first
