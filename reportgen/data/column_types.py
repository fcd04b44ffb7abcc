"""Decides what each column holds (dates, numbers, flags or text), and which column names the rows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from reportgen.data.cell_kinds import cell_kind
from reportgen.data.date_columns import AmbiguousDatesError, numbers_as_dates, read_date_column
from reportgen.data.dates import is_time_heading, parse_date
from reportgen.data.input_lists import InputListReader
from reportgen.data.iso_dates import parse_iso_column
from reportgen.data.number_columns import NumberReader
from reportgen.data.numbers import is_code, is_number, is_spreadsheet_error, spells_missing
from reportgen.data.options import ReadOptions
from reportgen.data.period_labels import find_financial_years, is_financial_year, is_period, without_mark
from reportgen.data.pivot import is_series_name
from reportgen.data.raw_sheet import BulkColumn, RawColumns, quoted_cell
from reportgen.data.reading_log import ReadingLog, count_with_noun
from reportgen.data.table import Quantity, find_column, fold_name
from reportgen.data.typed_columns import (
    TypedColumn,
    TypedColumns,
    UnreadableCellsError,
    gathered_cells_error,
    require_column,
)
from reportgen.faults import InputError
from reportgen.finance.arrays import Dates
from reportgen.units import DATE, FLAG, TEXT, YEAR, unit_named

_FLAG_WORDS = {"yes": True, "no": False, "true": True, "false": False}
_TENOR = re.compile(r"\d+ ?[DWMY]", re.IGNORECASE)
_TIME_STAMP_HEADING = re.compile(r"update|modified|extracted|exported|downloaded|retrieved", re.IGNORECASE)
"""The heading of a column that says when the file was made, and nothing of its data."""
_SAMPLE_CELLS = 200
_SUSPICIOUS_SHARE = 0.2
"""With this share of numbers, a column of text may have been meant as numbers."""


def type_columns(raw: RawColumns, options: ReadOptions, log: ReadingLog) -> TypedColumns:
    """Give every column its type, and choose the key. The faults of all columns are reported together."""
    reader = _ColumnReader(raw, options, log)
    columns = {}
    errors = []
    for name in raw.columns:
        try:
            columns[name] = reader.read(name)
        except InputError as error:
            errors.append(error)
    if errors:
        faults = dict.fromkeys(fault for error in errors for fault in error.faults)
        cells = (cell for error in errors if isinstance(error, UnreadableCellsError) for cell in error.cells)
        raise gathered_cells_error(faults, cells)

    key = reader.key
    if not options.key and not raw.is_inline:
        key = _evident_key(columns, options)

    # "2019" beside "March 2020" is a label: no one period fits both. Only a file's key is sorted out later.
    for name, column in columns.items():
        if column.period_ranks is not None and (name != key or raw.is_inline):
            columns[name] = reader.read_as_text(name)
    origins = np.arange(len(columns[key].quantity.data))
    return TypedColumns(columns, key, origins, raw.place, raw.file_columns, raw.unit_remarks, raw.titles)


class _ColumnReader:
    """Reads the columns of one table, each as the options state or else as most of its cells suggest.

    Several methods take ``present``, which counts how often each of a column's cells occurs, without the missing ones.
    """

    def __init__(self, raw: RawColumns, options: ReadOptions, log: ReadingLog) -> None:
        self._raw = raw
        self._options = options
        self._log = log
        self._number_reader = NumberReader(raw, options, log)
        self._missing_words = {word.strip().casefold() for word in options.missing or ()}
        self._stated_units = {self._find_heading(name): unit for name, unit in options.units.items()}
        self._value_column: str | None = None
        if options.column:
            self._value_column = self._find_heading(options.column)
        # The key as far as it is known before the columns have their types.
        self.key = next(iter(raw.columns))
        if options.key:
            self.key = require_column(options.key, raw.columns, "key")
        key_cells = raw.columns[self.key]
        is_kept_as_text = unit_named(self._stated_units.get(self.key, "number")) == TEXT
        if not (isinstance(key_cells, BulkColumn) or raw.is_inline or is_kept_as_text):
            self._raw = replace(raw, columns=raw.columns | {self.key: self._without_marks(self.key, key_cells)})
        self._list_reader = InputListReader(raw, self.key, options, log)

    def _find_heading(self, name: str) -> str | None:
        """Return the column that ``column`` or ``units`` names, or ``None`` if there is none before the pivot."""
        heading = find_column(name, self._raw.columns)
        if heading is None or fold_name(heading) == fold_name(name):
            return heading
        # Where the pivot will make a column Yield, the name means that one and not the file's "Yield (tenor)".
        if is_series_name(name, self._raw, self._options):
            return None
        return heading

    def read(self, name: str) -> TypedColumn:
        """Read a column as whichever type it holds."""
        cells = self._raw.columns[name]
        stated_unit = self._stated_units.get(name)
        unit = unit_named(stated_unit) if stated_unit else None
        if unit == TEXT:
            return self.read_as_text(name)
        if inputs := self._list_reader.read(name, stated_unit):
            return inputs

        if isinstance(cells, BulkColumn):
            if cells.values.dtype.kind == "M":
                return TypedColumn(Quantity(cells.values, DATE))
            column = self._number_reader.read_bulk(name, cells)
        else:
            if unit in (None, DATE):
                days = self._iso_days(cells)
                if days is not None:
                    return TypedColumn(Quantity(days, DATE))
            column = self._read_cells(name, cells, stated_unit)

        if column.is_measured and unit in (None, DATE, YEAR):
            column = numbers_as_dates(
                column, name, self._raw, self._log, is_key=name == self.key, is_stated=unit is not None
            )
        if unit == DATE and not column.is_dated:
            raise InputError(f"units says that {name} holds dates, but its numbers are not dates", "Correct units:.")
        return column

    def read_as_text(self, name: str) -> TypedColumn:
        """Keep a column's cells as they are, except that the words of the ``missing`` option become empty."""
        cells = self._raw.columns[name]
        assert not isinstance(cells, BulkColumn), "a column of text is never parsed in bulk"
        if self._missing_words:
            cells = ["" if cell.casefold() in self._missing_words else cell for cell in cells]
        return TypedColumn(Quantity(np.array(cells, object), TEXT))

    def _without_marks(self, name: str, cells: Sequence[str]) -> Sequence[str]:
        """Read ``2023A`` and ``2024 (forecast)`` as years, unless the marks are all that tells some rows apart."""
        if not is_period(next(filter(None, cells), "")):
            return cells
        periods = {cell: without_mark(cell) for cell in dict.fromkeys(cells) if cell}
        marked = [cell for cell, period in periods.items() if period != cell]
        if not marked or not all(map(is_period, periods)):
            return cells
        is_turned = not self._raw.file_columns
        if len(set(periods.values())) < len(periods) and len(marked) == len(periods) and not is_turned:
            return cells
        self._log.note(
            f'The marks in {name} are passed over: "{quoted_cell(marked[0])}" is read as {periods[marked[0]]}. '
            f'Set units: {{"{name}": text}} to keep them.'
        )
        return [periods.get(cell, "") for cell in cells]

    def _iso_days(self, cells: Sequence[str]) -> Dates | None:
        """Take the quick way with a column wholly of ISO dates, unless one of them stands for a missing value."""
        if self._missing_words and not self._missing_words.isdisjoint(cells):
            return None
        return parse_iso_column(cells)

    def _read_cells(self, name: str, cells: Sequence[str], stated_unit: str | None) -> TypedColumn:
        """Try a column as dates, then as numbers, then as flags. What is none of those is text."""
        counts = Counter(cells)
        present = {
            cell: count
            for cell, count in counts.items()
            if not (spells_missing(cell) or cell.casefold() in self._missing_words)
        }
        if self._holds_dates(name, present, stated_unit):
            return self._read_dates(name, cells, present, stated_unit)

        # A file's column with nothing in it is left as text, unless the entry asks for it.
        is_unused = not any(counts) and not self._raw.is_inline and name != self._value_column
        if stated_unit or (not is_unused and self._holds_numbers(name, present)):
            self._report_spreadsheet_errors(name, cells, counts)
            return self._read_numbers(name, cells, present, stated_unit)

        if name != self.key and all(cell.casefold() in _FLAG_WORDS for cell in counts):
            flags = [_FLAG_WORDS[cell.casefold()] for cell in cells]
            return TypedColumn(Quantity(np.array(flags), FLAG))
        return self.read_as_text(name)

    def _read_dates(
        self, name: str, cells: Sequence[str], present: Mapping[str, int], stated_unit: str | None
    ) -> TypedColumn:
        try:
            return read_date_column(self._raw, name, cells, present, order=self._options.dates, log=self._log)
        except AmbiguousDatesError:
            if stated_unit or name == self.key or not _TIME_STAMP_HEADING.search(name):
                raise
            self._log.note(f"{name} is left as text, since its dates can be read in two ways. Set dates: to read them.")
            return self.read_as_text(name)

    def _holds_dates(self, name: str, present: Mapping[str, int], stated_unit: str | None) -> bool:
        """Whether to read a column's cells as dates. Those that are all numbers are left to ``numbers_as_dates``."""
        if not present:
            return False
        if stated_unit:
            return unit_named(stated_unit) == DATE and _share_of_cells(present, is_number) < 1
        if all(map(is_financial_year, present)) and all(find_financial_years(list(present), name)):
            return False
        date_share = _share_of_cells(present, lambda cell: cell_kind(cell) == "date")
        if name != self.key:
            return date_share >= 0.5
        if self._raw.is_inline or _share_of_cells(present, is_number) == 1:
            return date_share > 0.5
        # A file's key may mix frequencies, so here a number such as 2024 counts as a date too.
        share_with_years = _share_of_cells(present, lambda cell: bool(parse_date(cell)))
        return share_with_years > 0.5 or date_share == 0.5

    def _holds_numbers(self, name: str, present: Mapping[str, int]) -> bool:
        """Whether to read a column as numbers.

        Most cells decide, so that one slip is reported and does not turn a column of numbers into text.
        """
        if not present or name == self._value_column:
            return True
        if all("." not in cell for cell in present) and any(map(is_code, present)):
            return False
        share = _share_of_cells(present, lambda cell: is_number(cell) and not _TENOR.fullmatch(cell))
        if name == self.key:
            return share == 1 and all(map(is_number, present))
        if _SUSPICIOUS_SHARE <= share < 0.5:
            self._log.warn_of_column(
                "some numbers",
                name,
                f"{name} holds some numbers, but is read as text because most of its cells are not numbers",
                f'Set units: {{"{name}": text}}, or {{"{name}": number}} to have the other cells reported.',
            )
        return share >= 0.5

    def _is_wanted(self, name: str) -> bool:
        """Whether the entry has a use for a column: it names this one as its ``column``, or it names none."""
        return self._value_column in (None, name)

    def _read_numbers(
        self, name: str, cells: Sequence[str], present: Mapping[str, int], stated_unit: str | None
    ) -> TypedColumn:
        unit = stated_unit
        if not unit and self._is_wanted(name):
            unit = self._options.unit
        try:
            return self._number_reader.read(name, cells, present, unit)
        except InputError as error:
            if self._is_wanted(name) or name == self.key or stated_unit or self._raw.is_inline:
                raise
            # The entry asks for another column, so a slip in this one need not stop the work.
            fault = error.faults[0]
            cause = f"{fault.cause}, so the column is read as text"
            self._log.warn_of_column("unreadable", name, cause, fault.remedy, fault.place)
            return self.read_as_text(name)

    def _report_spreadsheet_errors(self, name: str, cells: Sequence[str], counts: Mapping[str, int]) -> None:
        """Warn of cells such as ``#DIV/0!`` in a file's column, and refuse them in a scenario's own rows."""
        if not self._is_wanted(name):
            return
        # The test of the first character spares nearly every cell the pattern.
        errors = [cell for cell in counts if cell[:1] in "#E" and is_spreadsheet_error(cell)]
        errors = [cell for cell in errors if cell.casefold() not in self._missing_words]
        if not errors:
            return
        cause = f"{name} holds the spreadsheet error {errors[0]}"
        remedy = f'Mend or recalculate the formula, or set missing: "{errors[0]}" to accept it as a missing value.'
        place = self._raw.place(cells.index(errors[0]), name)
        if self._raw.is_inline:
            raise InputError(cause, remedy, place)
        count = sum(counts[cell] for cell in errors)
        cause = f"{cause}, which is read as missing ({count_with_noun(count, 'cell')})"
        self._log.warn_of_column("spreadsheet errors", name, cause, remedy, place)


def _share_of_cells(counts: Mapping[str, int], test: Callable[[str], bool]) -> float:
    """Return the share of cells that pass a test, judged on an even sample of the different ones."""
    step = 1 + len(counts) // _SAMPLE_CELLS
    sample = list(islice(counts, 0, None, step))
    passed = sum(counts[cell] for cell in sample if test(cell))
    return passed / sum(counts[cell] for cell in sample)


def _evident_key(columns: dict[str, TypedColumn], options: ReadOptions) -> str:
    """Choose the key: the first column, unless it cannot name the rows and a column headed as dates can."""
    first = next(iter(columns))
    dated = [name for name, column in columns.items() if column.is_dated]
    if not dated or first in dated:
        return first
    # A maturity is a fact about a bond, and not the date of an observation.
    headed_as_dates = [name for name in dated if is_time_heading(name) and "maturity" not in name.casefold()]
    if options.pivot:
        candidates = headed_as_dates or dated
        return candidates[0]
    if headed_as_dates and _dates_name_the_rows(columns, headed_as_dates[0], first):
        return headed_as_dates[0]
    return first


def _dates_name_the_rows(columns: dict[str, TypedColumn], date_name: str, first_name: str) -> bool:
    """Whether a column of dates makes a better key than the first column does."""
    dates = columns[date_name].quantity
    labels = columns[first_name].quantity
    if not dates.present.all():
        return False
    days = dates.data

    # Text gives way only if it is the same in every row, or if it and the dates both recur, as in a panel.
    if labels.unit == TEXT:
        row_count = len(days)
        label_count = len(set(labels.data))
        if label_count == row_count:
            return False
        return label_count == 1 or 3 * len(np.unique(days)) <= 2 * row_count

    # Numbers give way if the dates are in order, or if the table has no text that could name its rows.
    is_ordered = (days[1:] >= days[:-1]).all() or (days[1:] <= days[:-1]).all()
    return bool(is_ordered) or all(column.quantity.unit != TEXT for column in columns.values())
