"""Reads a sheet as a person would: which words label each figure, and which rows make a table."""

from __future__ import annotations

import math
import re
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Container, Iterator
from dataclasses import dataclass, field

from reportgen.data.excel_model.addresses import Cell, CellRange
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.data.excel_model.sheet_cells import CellError
from reportgen.data.period_labels import without_mark
from reportgen.data.shown_units import parse_unit
from reportgen.data.years import Year, read_year
from reportgen.units import DATE

_LONGEST_LABEL = 120
"""Anything longer is a note."""
_LONGEST_HEADING = 45
_LONGEST_UNIT = 24
_FEWEST_YEARS = 3
_LONG_LIST = 10
_CODE = re.compile(r"[A-Z0-9]*(?:_[A-Z0-9]+)+")
_MOST_WORDS_UNDER_YEARS = 5
"""Such as ``Forecast``, or the name of a run."""
_WIDEST_SPAN = 3
_OTHER_UNITS = re.compile(r"nr|no\.?|number|#|x|text|index|factor|ratio|flag|switch|date|years?|days?|p/\w+", re.I)
_NOTE = re.compile(r"(?:notes?|sources?|key|nb)\s*:.*|.*\s[a-z]{2,}[.!]", re.IGNORECASE)
"""Words that have a row to themselves, and are no title: a sentence, or what opens as a note does."""
_NO_FIGURE = re.compile(r"[\W_]*|n/?a", re.IGNORECASE)
_NAMED_SPAN = re.compile(r"[FR]Y ?(?P<century>\d\d)?(?P<years>\d\d[-/–]\d+)")
_SOURCE_HEADING = re.compile(
    r"(?:data |notes? ?(?:/|&|and|or) ?)?(?:sources?|references?|citations?)(?: ?(?:/|&|and|or|of) ?\w+)?:?", re.I
)
_PLAIN_HEADINGS = re.compile(r"values?|constants?|inputs?|results?|units?|amounts?", re.IGNORECASE)


@dataclass
class Line:
    """Some figures in one row, with the words that stand before them. A row may hold several lines, side by side."""

    labels: dict[int, str] = field(default_factory=dict)
    """By their columns."""
    unit: str = ""
    cells: list[Cell] = field(default_factory=list)
    source: str = ""
    """Its words in a column that is headed Source, or the like."""


@dataclass
class Block:
    """Lines that stand one under another, below a row of headings."""

    heading_row: int
    lines: list[Line]

    @property
    def cells(self) -> CellRange:
        """The headings, labels and figures."""
        last = self.lines[-1].cells[-1]
        right = max(line.cells[-1].column for line in self.lines)
        return CellRange(last.sheet, self.heading_row, min(self.lines[0].labels), last.row, right)


class SheetLayout:
    """The lines, headings and blocks of a sheet. Hidden rows and columns are passed over.

    ``switches`` are the cells of text that a calculation reads or gives, such as ``Yes``. After a label, one counts as
    a figure.
    """

    def __init__(self, workbook: SavedWorkbook, sheet: str, switches: Container[Cell]) -> None:
        self._workbook = workbook
        self._sheet = sheet
        self._switches = switches
        self._words: dict[tuple[int, int], str] = {}
        self._years: dict[tuple[int, int], Year] = {}
        self._titles: dict[int, str] = {}
        self._source_columns: set[int] = set()
        self.lines: list[Line] = []
        self.spellings: dict[Year, str] = {}
        """How the sheet's first timeline to have each year spells it, less any mark."""
        self._rows = self._visible_rows()
        for row, values in self._rows.items():
            self._read_row(row, values)
        self._title_rows = list(self._titles)
        self._rows_with_words: dict[int, list[int]] = defaultdict(list)
        for row, column in sorted(self._words):
            self._rows_with_words[column].append(row)
        self._rows_with_figures = list(dict.fromkeys(line.cells[0].row for line in self.lines))
        self._uses_in_row = Counter((row, words) for (row, _), words in self._words.items())
        self._uses_in_column = Counter(label for line in self.lines for label in line.labels.items())
        self._lines_by_column = Counter(column for line in self.lines for column in line.labels)
        self._apart_from_years: set[Cell] = set()  # empty at first, since finding them asks for each figure's year
        self._apart_from_years = set(self._cells_apart_from_years())

    def telling_labels(self, line: Line) -> list[str]:
        """Return a line's labels, less any code or source, and any that nearly every line of a long list repeats."""
        telling = []
        for column, words in line.labels.items():
            uses = self._uses_in_column[column, words]
            is_repeated = uses >= _LONG_LIST and uses > 0.9 * self._lines_by_column[column]
            if not is_repeated and not _CODE.fullmatch(words) and words != line.source:
                telling.append(words)
        return telling or list(line.labels.values())

    def rarest_label(self, line: Line) -> str:
        """Return the label of a line that is likeliest to show that its row has moved."""
        labels = [label for label in line.labels.items() if label[1] != line.source] or list(line.labels.items())
        labels.sort(key=lambda label: (self._uses_in_column[label], -len(label[1])))
        return labels[0][1] if labels else ""

    def heading(self, cell: Cell) -> str:
        """Return the words over a figure's column, with those that span it, as in ``Gas, Nil``."""
        row = self._heading_row(cell)
        if row is None or len(self._words[row, cell.column]) > _LONGEST_HEADING:
            return ""
        if self._is_entry(row, cell):
            return ""
        words = [self._words[row, cell.column]]
        if self._uses_in_row[row, words[0]] > 1:
            words.insert(0, self._spanning_words(row - 1, cell.column))
        return ", ".join(word for word in words if word and not _PLAIN_HEADINGS.fullmatch(word))

    def words_above(self, cell: Cell) -> str:
        return self._words.get((cell.row - 1, cell.column), "")

    def year(self, cell: Cell) -> Year | None:
        """Return the year that heads a figure's column, however far above it that stands."""
        if cell in self._apart_from_years:
            return None
        rows = self._rows_with_words.get(cell.column, [])
        index = bisect_left(rows, cell.row)
        above = rows[max(index - _MOST_WORDS_UNDER_YEARS - 1, 0) : index]
        return next(filter(None, (self._years.get((row, cell.column)) for row in reversed(above))), None)

    def cells_by_year(self, line: Line) -> dict[Year, Cell]:
        """Return a line's first run of three or more neighbouring cells under years that follow one another."""
        run: list[tuple[Year, Cell]] = []
        for cell in line.cells:
            year = self.year(cell)
            follows = bool(run and year and (year.start - 1, cell.column - 1) == (run[-1][0].start, run[-1][1].column))
            if not follows and len(run) >= _FEWEST_YEARS:
                break
            if not follows:
                run = []
            if year:
                run.append((year, cell))
        return dict(run) if len(run) >= _FEWEST_YEARS else {}

    def title(self, row: int) -> str:
        """Return the title of the section that a row is in: the nearest words above that have a row to themselves."""
        index = bisect_left(self._title_rows, row)
        return self._titles[self._title_rows[index - 1]] if index else ""

    def corner_unit(self, line: Line) -> str:
        """Return the unit that stands over a line's labels, in the row of years that heads it, as ``£m`` often does."""
        years = self.cells_by_year(line)
        if not years or not line.labels:
            return ""
        first = next(iter(years.values()))
        row = next(row for row in range(first.row - 1, -1, -1) if (row, first.column) in self._years)
        corner = [self.words_at(row, column) for column in range(min(line.labels), first.column)]
        return next(filter(parse_unit, corner), "")

    def words_at(self, row: int, column: int) -> str:
        return self._words.get((row, column), "")

    def blocks(self) -> Iterator[Block]:
        """Yield each run of labelled lines that have one row of headings, and no other figures among them."""
        open_blocks: dict[tuple[int, int], Block] = {}
        for line in self.lines:
            row = line.cells[0].row
            heading_row = self._heading_row(line.cells[-1])
            if heading_row is None or not line.labels:
                continue
            headed = [*list(line.labels)[1:], *(cell.column for cell in line.cells)]
            if not all((heading_row, column) in self._words for column in headed):
                continue
            block = open_blocks.setdefault((heading_row, min(line.labels)), Block(heading_row, []))
            last_row = block.lines[-1].cells[0].row if block.lines else heading_row
            if bisect_right(self._rows_with_figures, last_row) == bisect_left(self._rows_with_figures, row):
                block.lines.append(line)
        continued = {(line.cells[0].row - 1, cell.column) for line in self.lines for cell in line.cells}
        for block in open_blocks.values():
            # A block with more figures straight below it is only part of a table.
            if len(block.lines) > 1 and (block.cells.bottom, block.cells.right) not in continued:
                yield self._with_spanning_row(block)

    def _with_spanning_row(self, block: Block) -> Block:
        """Return a block with the row above its headings, if that is needed to tell them apart."""
        row = block.heading_row
        cells = block.lines[-1].cells
        repeats = len({self.words_at(row, cell.column) for cell in cells}) < len(cells)
        if repeats and self.words_at(row - 1, cells[0].column):
            return Block(row - 1, block.lines)
        return block

    def _heading_row(self, cell: Cell) -> int | None:
        rows = self._rows_with_words.get(cell.column, [])
        index = bisect_left(rows, cell.row)
        if not index or (cell in self._apart_from_years and (rows[index - 1], cell.column) in self._years):
            return None
        return rows[index - 1]

    def _cells_apart_from_years(self) -> Iterator[Cell]:
        """Yield the figures that merely stand below another block's years, as a lookup under a forecast does.

        They follow a blank row, and either have headings of their own or are too narrow to be a timeline.
        """
        for top, lines in self._lines_between_gaps().items():
            cells = [cell for line in lines for cell in line.cells if self.year(cell)]
            if not cells or any((row, cells[0].column) in self._years for row in range(top, cells[-1].row)):
                continue
            first = cells[0]
            row = self._heading_row(first) or 0
            columns = {cell.column for cell in cells}
            headings = {self.words_at(row, column) for column in columns} - {""}
            above = bisect_left(self._rows_with_figures, top)
            if not above or not self.year(first._replace(row=self._rows_with_figures[above - 1])):
                continue  # it is the first block under those years
            if len(columns) < _FEWEST_YEARS or (row >= top and len(headings) == len(columns)):
                yield from cells

    def _lines_between_gaps(self) -> dict[int, list[Line]]:
        """Return the lines of each run of rows that has no blank one, by its first row."""
        tops = [row for row in self._rows if row - 1 not in self._rows]
        groups = defaultdict(list)
        for line in self.lines:
            groups[tops[bisect_right(tops, line.cells[0].row) - 1]].append(line)
        return groups

    def _is_entry(self, row: int, below: Cell) -> bool:
        """Whether words in a column are an entry of a list, whose row has the same labels as that of a cell below."""
        shared = [self.words_at(row, column) for column in range(below.column)]
        return any(words and words == self.words_at(below.row, column) for column, words in enumerate(shared))

    def _spanning_words(self, row: int, column: int) -> str:
        """Return a heading that is merged over a few columns, and so is held in the first of them."""
        return next(filter(None, (self.words_at(row, column - step) for step in range(_WIDEST_SPAN))), "")

    def _visible_rows(self) -> dict[int, dict[int, float | str]]:
        hidden_rows: set[int] = set()
        hidden_columns: set[int] = set()
        if self._workbook.archive:
            details = self._workbook.archive.sheet_details(self._sheet)
            hidden_rows.update(*details.hidden_rows)
            hidden_columns.update(*details.hidden_columns)
        rows: dict[int, dict[int, float | str]] = defaultdict(dict)
        for row, column in sorted(self._workbook.sheet(self._sheet).values):
            if row in hidden_rows or column in hidden_columns:
                continue
            value = self._workbook.value(Cell(self._sheet, row, column))
            if isinstance(value, float | bool):
                rows[row][column] = float(value)
            elif isinstance(value, str):
                rows[row][column] = " ".join(value.split())
            elif isinstance(value, CellError):
                rows[row][column] = math.nan
        return rows

    def _read_row(self, row: int, values: dict[int, float | str]) -> None:
        """Split a row into lines. ``Tax | % | 25% | see note | | Beta | 0.4`` has two, and the note is in neither."""
        periods = self._read_periods(row, values)
        self._words.update({(row, column): words for column, words in periods.items()})
        lines = [Line()]
        for column, value in values.items():
            if column in periods:
                continue
            cell = Cell(self._sheet, row, column)
            line = lines[-1]
            if isinstance(value, float) or self._is_switch(cell, line):
                line.cells.append(cell)
            elif _is_unit(value) and line.labels and not line.unit:
                line.unit = value
                self._words[row, column] = value
            elif not _NO_FIGURE.fullmatch(value) and len(value) <= _LONGEST_LABEL:
                widest_gap = 2 if len(lines) == 1 else 1
                if line.cells or column - max(line.labels, default=column) > widest_gap + bool(line.unit):
                    lines.append(Line())
                lines[-1].labels[column] = value
                self._words[row, column] = value
        with_figures = [line for line in lines if line.cells]
        self._read_sources(row, values, with_figures)
        self.lines += with_figures
        ends_a_list = bool(self.lines) and self.lines[-1].cells[0].row == row - 1 and row + 1 not in self._rows
        if (
            len(values) == 1
            and lines[0].labels
            and not ends_a_list
            and not any(_CODE.fullmatch(words) or _NOTE.fullmatch(words) for words in lines[0].labels.values())
        ):
            self._titles[row] = next(iter(lines[0].labels.values()))

    def _read_sources(self, row: int, values: dict[int, float | str], lines: list[Line]) -> None:
        """Give a row's lines their sources. A column holds sources from its heading until it is headed otherwise."""
        texts = {column: value for column, value in values.items() if isinstance(value, str)}
        if not lines:
            follows_figures = bool(self.lines) and self.lines[-1].cells[0].row == row - 1
            if len(values) > 1 and not follows_figures:
                self._source_columns -= texts.keys()
            self._source_columns.update(column for column, text in texts.items() if _SOURCE_HEADING.fullmatch(text))
        for column in sorted(self._source_columns & texts.keys()):
            before = [line for line in lines if line.labels and min(line.labels) < column]
            if before and not _NO_FIGURE.fullmatch(texts[column]):
                before[-1].source = ", ".join(filter(None, (before[-1].source, texts[column])))

    def _is_switch(self, cell: Cell, line: Line) -> bool:
        if cell not in self._switches or line.cells or len(line.labels) != 1:
            return False
        label = cell._replace(column=max(line.labels))
        return label not in self._switches and cell.column - label.column <= 2

    def _read_periods(self, row: int, values: dict[int, float | str]) -> dict[int, str]:
        """Return the headings of a timeline in a row: three or more years that follow one another, or dates."""
        years = {}
        texts = {}
        dates = {}
        for column, value in values.items():
            if isinstance(value, str):
                texts[column] = _as_scenario_spells(value)
                years[column] = read_year(texts[column])
            elif self._workbook.number_format(Cell(self._sheet, row, column)).unit == DATE:
                dates[column] = str(self._workbook.date_of(value))
            elif value.is_integer():
                years[column] = read_year(value)
        periods = dates if len(dates) >= _FEWEST_YEARS else {}
        for column, year in years.items():
            if year is None:
                continue
            run = {column + step: year._replace(start=year.start + step) for step in range(_FEWEST_YEARS)}
            if all(years.get(place) == expected for place, expected in run.items()):
                for place, each in run.items():
                    unnamed = each._replace(prefix="")  # one sheet's FY28 is likely to be another's 2028
                    self._years[row, place] = unnamed
                    periods[place] = texts.get(place, str(each))
                    self.spellings.setdefault(unnamed, periods[place])
        return periods


def _as_scenario_spells(heading: str) -> str:
    """Return a heading as ``years`` would have it: FY28 for FY28F, and 2027/28 for FY2027/28 or FY27/28."""
    period = without_mark(heading)
    if span := _NAMED_SPAN.fullmatch(period):
        return f"{span['century'] or '20'}{span['years']}"
    return period


def _is_unit(text: str) -> bool:
    return len(text) <= _LONGEST_UNIT and bool(parse_unit(text) or _OTHER_UNITS.fullmatch(text))
