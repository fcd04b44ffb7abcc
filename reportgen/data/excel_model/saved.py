"""A workbook as Excel saved it. Nothing is calculated, and a sheet is read only when one of its cells is asked for."""

from __future__ import annotations

import datetime
import hashlib
import re
from collections.abc import Iterator
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from reportgen import limits
from reportgen.data.excel_model.addresses import Cell, CellRange, parse_range, split_sheet
from reportgen.data.excel_model.constants import is_constant
from reportgen.data.excel_model.sheet_cells import CellError, CellValue, SheetCells, read_sheet_cells, rich_text
from reportgen.data.number_formats import BUILT_IN_FORMATS, NumberFormat, read_number_format
from reportgen.data.raw_sheet import RawSheet
from reportgen.data.workbooks.archive import WorkbookArchive
from reportgen.data.workbooks.details import UNCALCULATED
from reportgen.data.workbooks.worksheet import OpenWorkbook, find_sheet_name, is_workbook, refuse_damage
from reportgen.faults import InputError, listed, suggest
from reportgen.units import DATE, PERCENT

_TRUE = ("1", "true")
_SHARED_STRING = re.compile(r"<(?:\w+:)?si[\s/>]")
_CELL_WITH_CONTENT = re.compile(rb"</(?:\w+:)?c>")
_PLAIN_FORMATS = (NumberFormat(), NumberFormat(PERCENT), NumberFormat(DATE))
"""The styles of a workbook that is not xlsx, of which no more is known."""
_MOST_NAMES_SEARCHED = 2_000


class Iteration(NamedTuple):
    """How Excel was told to work round a circle of formulas."""

    rounds: int
    change: float


class SavedWorkbook:
    """The values, formulas, formats, names and settings of a workbook. An xls or ods file gives only its values."""

    def __init__(self, content: bytes, path: Path) -> None:
        if not is_workbook(content):
            raise InputError(f"{path.name} is not an Excel workbook", "Open it in Excel, and save it as xlsx.")
        self.content = content
        self.path = path
        self._sheets: dict[str, SheetCells] = {}
        self._raw_sheets: dict[str, RawSheet] = {}
        self.archive: WorkbookArchive | None = None
        """The parts of an xlsx or xlsm file; ``None`` for any other kind."""
        with refuse_damage():
            if content.startswith(b"PK") and "xl/workbook.xml" in (archive := WorkbookArchive(content)).parts:
                self.archive = archive
                self.sheet_names = [sheet.get("name", "") for sheet in archive.elements("xl/workbook.xml", "sheet")]
                self.counts_from_1904 = archive.counts_from_1904
            else:
                self.sheet_names = self._for_tables.names
                self.counts_from_1904 = self._for_tables.counts_from_1904

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    # Cells

    def sheet(self, name: str) -> SheetCells:
        """Return the cells of a sheet, whose name is spelt as in ``sheet_names``."""
        if name not in self._sheets:
            with refuse_damage():
                self._sheets[name] = self._read_sheet(name)
        return self._sheets[name]

    def raw_sheet(self, name: str) -> RawSheet:
        """Return a sheet as the reader of tables takes it."""
        if name not in self._raw_sheets:
            self._raw_sheets[name] = self._for_tables.read_sheet(name)
        return self._raw_sheets[name]

    def value(self, cell: Cell) -> CellValue:
        """Return what was saved in a cell. A formula that no spreadsheet has worked out holds an error."""
        cells = self.sheet(cell.sheet)
        position = (cell.row, cell.column)
        value = cells.values.get(position)
        if value == 0 and position in cells.formulas and self._holds_placeholders:
            return CellError(UNCALCULATED)
        return value

    def formula(self, cell: Cell) -> str | None:
        """Return a cell's formula without its ``=``, with a shared or an array formula resolved; else ``None``."""
        return self.sheet(cell.sheet).formula((cell.row, cell.column))

    def has_formula(self, cell: Cell) -> bool:
        return (cell.row, cell.column) in self.sheet(cell.sheet).formulas

    def is_worked_out(self, cell: Cell) -> bool:
        """Whether a cell has a formula that is not just a way to type a constant, as ``=5/100`` is."""
        cells = self.sheet(cell.sheet)
        position = (cell.row, cell.column)
        if position not in cells.formulas:
            return False
        return position in cells.arrays or not is_constant(cells.formulas[position][0])

    def number_format(self, cell: Cell) -> NumberFormat:
        style = self.sheet(cell.sheet).styles.get((cell.row, cell.column), 0)
        if style >= len(self._formats):
            return NumberFormat()
        return self._formats[style]

    def filled_cells(self, cells: CellRange) -> Iterator[Cell]:
        """Yield the cells of a range that are not blank, row by row. It is quick even for a whole column."""
        values = self.sheet(cells.sheet).values
        if cells.size <= len(values):
            return (cell for cell in cells.cells() if (cell.row, cell.column) in values)
        return filter(cells.holds, (Cell(cells.sheet, *position) for position in values))

    def date_of(self, serial: float) -> datetime.date | None:
        """Return the day that a serial number stands for, or ``None`` if it is outside the calendar."""
        try:
            return self._day_zero + datetime.timedelta(days=int(serial))
        except (OverflowError, ValueError):
            return None

    def serial_of(self, day: datetime.date) -> float:
        return float((day - self._day_zero).days)

    @property
    def _day_zero(self) -> datetime.date:
        return datetime.date(1904, 1, 1) if self.counts_from_1904 else datetime.date(1899, 12, 30)

    # Addresses

    @cached_property
    def defined_names(self) -> dict[tuple[str | None, str], str]:
        """What each name stands for, as a formula, by its sheet (``None`` for the whole workbook) and its spelling."""
        if self.archive is None:
            return {}
        sheets = {str(index): name for index, name in enumerate(self.sheet_names)}
        names = {}
        for element in self.archive.elements("xl/workbook.xml", "definedName"):
            scope = sheets.get(element.get("localSheetId", ""))
            names[scope, element.get("name", "")] = (element.text or "").strip().removeprefix("=")
        return names

    def definition(self, name: str, sheet: str | None = None) -> str | None:
        """Return what a name stands for in a sheet, whose own names come before the workbook's; else ``None``."""
        own = self._folded_names.get((sheet, name.casefold()))
        return own or self._folded_names.get((None, name.casefold()))

    @cached_property
    def _folded_names(self) -> dict[tuple[str | None, str], str]:
        return {(scope, name.casefold()): formula for (scope, name), formula in self.defined_names.items()}

    def find(self, address: str) -> CellRange:
        """Return the cells that a user means by ``3k EBIT!E8``, ``'My sheet'!$B$2:$D$9`` or a defined name."""
        sheet, rest = split_sheet(address)
        if sheet is not None:
            sheet = find_sheet_name(sheet, self.sheet_names)
        cells = parse_range(sheet or self.sheet_names[0], rest)
        if cells is None:
            return self._find_name(rest, sheet)
        if sheet is None and len(self.sheet_names) > 1:
            remedy = f'Write the sheet before it, as in "{self.sheet_names[0]}!{rest}".'
            raise InputError(f"{rest} does not say which sheet of {self.path.name} it is in", remedy)
        return cells

    def _find_name(self, name: str, sheet: str | None) -> CellRange:
        definition = self.definition(name, sheet)
        if definition is None and sheet is None:
            owners = [scope for scope in self.sheet_names if self.definition(name, scope)]
            if len(owners) > 1:
                remedy = f'Write the sheet before it, as in "{owners[0]}!{name}".'
                raise InputError(f"the sheets {listed(owners)} each have a name {name}", remedy)
            if owners:
                definition = self.definition(name, owners[0])
        if definition is None:
            raise self._no_such_name(name)
        own_sheet, rest = split_sheet(definition)
        cells = parse_range(own_sheet, rest) if own_sheet in self.sheet_names else None
        if cells is None:
            raise InputError(
                f"the name {name} stands for ={definition}, which is not one block of the cells of {self.path.name}",
                "Mend it in Excel's Name Manager, or give the cell's address.",
            )
        return cells

    def _no_such_name(self, name: str) -> InputError:
        remedy = f'Write a sheet and a cell, as in "{self.sheet_names[0]}!E8", or a name from Excel\'s Name Manager.'
        if self.archive is None:
            remedy = "Names are read only from an xlsx file. Save it as one, or give the sheet and the cell."
        known = [known for _, known in self.defined_names if known[:1].casefold() == name[:1].casefold()]
        remedy = suggest(name, known[:_MOST_NAMES_SEARCHED], remedy)
        return InputError(f"{self.path.name} has no cell or defined name {name}", remedy)

    # Settings

    @property
    def has_formulas(self) -> bool:
        """Whether its formulas can be read, as those of an xls or ods file cannot."""
        return self.archive is not None

    @property
    def is_calculated_manually(self) -> bool:
        return self.archive is not None and self.archive.is_calculated_manually

    @property
    def iteration(self) -> Iteration | None:
        """How circles are iterated, or ``None`` if they are not allowed."""
        if self.archive is None or self.archive.setting("calcPr", "iterate") not in _TRUE:
            return None
        with refuse_damage():
            count = int(self.archive.setting("calcPr", "iterateCount") or 100)
            return Iteration(count, float(self.archive.setting("calcPr", "iterateDelta") or 0.001))

    @property
    def has_macros(self) -> bool:
        parts = self.archive.parts if self.archive else ()
        return any(part.endswith("vbaProject.bin") or part.startswith("xl/macrosheets/") for part in parts)

    @cached_property
    def external_links(self) -> list[str]:
        """The file name of each workbook that it links to. A formula writes the first as ``[1]``."""
        if self.archive is None:
            return []
        names = []
        for reference in self.archive.elements("xl/workbook.xml", "externalReference"):
            folder, _, part = self.archive.related_part(reference).rpartition("/")
            links = self.archive.elements(f"{folder}/_rels/{part}.rels", "Relationship")
            target = links[0].get("Target", "") if links else ""
            names.append(re.split(r"[\\/]", target)[-1].replace("%20", " "))
        return names

    # Reading

    @cached_property
    def _for_tables(self) -> OpenWorkbook:
        with refuse_damage():
            return OpenWorkbook(self.content, self.path)

    def _read_sheet(self, name: str) -> SheetCells:
        if self.archive is None:
            return self._read_values_only(name)
        xml = self.archive.sheet_xml(name)
        remedy = "Move the sheet's data to a file of its own, or clear the cells that are not needed."
        count = len(_CELL_WITH_CONTENT.findall(xml))
        limits.at_most(count, limits.MODEL_SHEET_CELLS, f'cells in the sheet "{name}" of a model', remedy)
        return read_sheet_cells(name, xml.decode("utf-8-sig"), lambda index: rich_text(self._shared_strings[index]))

    def _read_values_only(self, name: str) -> SheetCells:
        cells = SheetCells()
        rows, details = self._for_tables.stored_values(name)
        percentages = set(details.percentages)
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                position = (row, column)
                cells.styles[position] = int(position in percentages)
                if isinstance(value, datetime.date):
                    cells.values[position] = self.serial_of(datetime.date(value.year, value.month, value.day))
                    cells.styles[position] = _PLAIN_FORMATS.index(NumberFormat(DATE))
                elif isinstance(value, bool):
                    cells.values[position] = value
                elif isinstance(value, int | float):
                    cells.values[position] = float(value)
                elif value != "":
                    cells.values[position] = str(value)
        cells.values.update({position: CellError(code) for position, code in details.errors.items()})
        return cells

    @cached_property
    def _shared_strings(self) -> list[str]:
        """The XML of each string that cells share."""
        assert self.archive is not None
        parts = sorted(part for part in self.archive.parts if part.casefold().endswith("/sharedstrings.xml"))
        return _SHARED_STRING.split(self.archive.read(parts[0]).decode("utf-8-sig"))[1:]

    @cached_property
    def _formats(self) -> list[NumberFormat]:
        """The number format of each cell style."""
        if self.archive is None:
            return list(_PLAIN_FORMATS)
        codes = {str(number): code for number, code in BUILT_IN_FORMATS.items()}
        with refuse_damage():
            for element in self.archive.elements("xl/styles.xml", "numFmts/{*}numFmt"):
                codes[element.get("numFmtId", "")] = element.get("formatCode", "")
            styles = self.archive.elements("xl/styles.xml", "cellXfs/{*}xf")
        formats = {number: read_number_format(code) for number, code in codes.items()}
        return [formats.get(style.get("numFmtId", ""), NumberFormat()) for style in styles]

    @cached_property
    def _holds_placeholders(self) -> bool:
        with refuse_damage():
            return self.archive is not None and self.archive.holds_placeholders()


@lru_cache(maxsize=4)
def saved_workbook(content: bytes, path: Path) -> SavedWorkbook:
    """Return a workbook, with whatever of it has been read before: each case and each annex asks for the same one."""
    return SavedWorkbook(content, path)
