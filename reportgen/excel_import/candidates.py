"""Lists what in a workbook could be bound to an entry, and scores each by how likely a paper is to want it."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from reportgen import limits
from reportgen.data.excel_model.addresses import Cell, CellRange, parse_range, split_sheet
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.data.excel_model.sheet_cells import CellError
from reportgen.data.layout.summary_labels import is_closing_label
from reportgen.data.shown_units import parse_unit, unit_in_heading
from reportgen.data.years import Year, read_year
from reportgen.excel_import.flow import Flow
from reportgen.excel_import.labels import COMPARISON, PARAMETER_WORDS, qualified, under_heading, with_tail_in_brackets
from reportgen.excel_import.layout import Block, Line, SheetLayout
from reportgen.units import DATE, PERCENT

Kind = Literal["input", "result", "table"]

_RESULT_SHEET = re.compile(r"summar|out_?put|result|dashboard|headline|(?<![a-z])(?:report|kpis?)(?![a-z])", re.I)
_INPUT_SHEET = re.compile(r"in_?put|assum|paramet|(?<![a-z])(?:inp[a-z]?|controls?|settings|drivers)(?![a-z])", re.I)
_DIVIDER = re.compile(r">|→")
"""An empty sheet such as ``Inputs =>`` names those that follow it."""
_RESULT_WORDS = re.compile(
    r"\b(?:total|average|wacc|cost of (?:\w+ )?(?:capital|equity|debt)|revenue|bill|cap|tariff|value|npv|irr|allowed"
    r"|charges?|asset base|(?:rab|rav|rcv)\b)",
    re.IGNORECASE,
)
_INPUT_WORDS = re.compile(
    r"\b(?:rate|margin|beta|gearing|premium|inflation|growth|tax|return|ebit|share|efficiency|period|scenario)\b", re.I
)
_CHOICE = re.compile(r"(?:IFS?|CHOOSE|SWITCH|INDEX|LOOKUP)\(", re.IGNORECASE)
_CONDITIONAL = re.compile(r"if (?:yes|no|so)\b", re.IGNORECASE)
_OWN_MEASURE = re.compile(
    r"[(\[%]|\b(?:index|indices|factors?|ratios?|rates?|flags?|numbers?|per|cover|gearing|betas?|years?|days?|"
    r"customers|connections|volumes?|units|shares?|prices?|tariffs?|bills?|inflation|growth|cpih?|rpi|hicp|^wacc)\b",
    re.IGNORECASE,
)
"""In a row's label, a sign that it may not be in the unit of the rows around it."""
_HOUSEKEEPING = re.compile(r"\b(?:checks?|alerts?|help cells?|helper|counter|tolerance)\b", re.IGNORECASE)
_EXCELS_OWN_NAME = re.compile(r"_|solver_|wrn\.|Z_[0-9A-F]{8}|Print_", re.IGNORECASE)
_PICTURES = re.compile(r" ?[\u2190-\u21ff\u2500-\u2bff\ufe0f\U0001f000-\U0001faff]")
_FIXED_CELLS = re.compile(r"(?::?\$[A-Z]+\$\d+){1,2}")
_CONFIDENTIAL = re.compile(
    r"(?i)(?<!non-)(?<!not )\b(?:confidential|in.confidence|commercially.sensitive|privileged|not for publication)\b"
)
_MOST_VIEWS = 6
"""A row of more figures than this is a series or a list, and not one result as several parties or cases have it."""
_STEP_PENALTY = 100
"""It puts every mere step behind every other result."""
_FEWEST_TABLE_ROWS = 3
_MOST_TABLE_ROWS = 400
_MOST_TABLE_COLUMNS = 24


@dataclass
class Candidate:
    """A cell or a range that could be bound."""

    kind: Kind
    cells: CellRange
    label: str
    """Empty if nothing labels it."""
    score: float = 0
    defined_name: str = ""
    beside: str = ""
    unit: str = ""
    source: str = ""
    section: str = ""
    """The title that it stands under, which may tell it from another of the same label."""
    options: dict[str, str | bool] = field(default_factory=dict)
    """For a table, how to read it."""
    name: str = ""
    objection: str = ""
    """Why it is not bound as it stands."""
    is_a_step: bool = False
    """Whether it is a result that only feeds others, and has no sign of being one that a report would quote."""
    is_unusable: bool = False
    """Whether to bind it would be an error, so that it is only mentioned."""
    figures: list[Cell] = field(default_factory=list)
    """For a table, the cells under its headings that hold figures."""
    is_of_like_rows: bool = False
    """Whether it is a table of comparators or the like, whose cells are data and not judgements."""
    printed_name: str = ""
    """For a table with summary rows, the name of a second entry, which has those rows too and is only for printing."""
    heading: str = ""
    """That of its column, where its row has several figures."""
    row_by_heading: dict[str, Cell] = field(default_factory=dict)
    """All those figures, if each has a heading of its own."""
    cells_by_case: dict[str, CellRange] = field(default_factory=dict)
    """Where it has cells for each case, of which ``cells`` are the first."""
    beside_by_case: dict[str, str] = field(default_factory=dict)

    @property
    def is_called_confidential(self) -> bool:
        return bool(_CONFIDENTIAL.search(self.source))

    @property
    def areas(self) -> list[CellRange]:
        return list(self.cells_by_case.values()) or [self.cells]

    @property
    def all_cells(self) -> list[Cell]:
        return [cell for area in self.areas for cell in area.cells()]

    @property
    def is_by_year(self) -> bool:
        return self.kind != "table" and self.cells.size > 1


def find_candidates(workbook: SavedWorkbook, sheets: list[str], flow: Flow) -> tuple[list[Candidate], list[str]]:
    """Return the candidates of some sheets, and the years of those that are by year, as the workbook spells them."""
    names = _names_by_cells(workbook)
    surveyors = []
    role: Kind | None = None
    if not workbook.has_formulas and "input" in map(_role_of, sheets):
        role = "result"  # where inputs have sheets of their own, the rest is likely to be worked out
    for sheet in sheets:
        own_role = _role_of(sheet)
        if _DIVIDER.search(sheet):
            role = own_role
        surveyors.append(_SheetSurveyor(workbook, sheet, own_role or role, flow, names))

    # A scenario has one run of years, so it takes the one that most rows have.
    timelines = Counter(timeline for surveyor in surveyors for timeline in surveyor.timelines())
    years = list(max(timelines, key=timelines.__getitem__, default=()))
    spellings = next((each.layout.spellings for each in surveyors if tuple(years) in each.timelines()), {})
    candidates = [candidate for surveyor in surveyors for candidate in surveyor.candidates(years)]
    labels = [spellings[year] for year in years]
    if len({year.kind for year in map(read_year, labels) if year}) > 1:
        labels = list(map(str, years))  # the sheet has timelines of both FY28 and 2028
    return candidates, labels


def _role_of(sheet: str) -> Kind | None:
    if _RESULT_SHEET.search(sheet):
        return "result"
    if _INPUT_SHEET.search(sheet):
        return "input"
    return None


def _names_by_cells(workbook: SavedWorkbook) -> dict[CellRange, str]:
    """Return how to write each name that stands for fixed cells. Old models hold thousands that stand for none."""
    names = {}
    for (scope, name), definition in workbook.defined_names.items():
        sheet, rest = split_sheet(definition)
        if sheet not in workbook.sheet_names or not _FIXED_CELLS.fullmatch(rest) or _EXCELS_OWN_NAME.match(name):
            continue
        cells = parse_range(sheet, rest)
        if cells is None:
            continue
        if scope is None:
            names[cells] = name
        else:
            names.setdefault(cells, f"{scope}!{name}")
    return names


def _text_results(workbook: SavedWorkbook, sheet: str) -> Iterator[Cell]:
    """Yield the formulas that give words, such as a verdict, but not those that only put a heading together."""
    for position in workbook.sheet(sheet).formulas:
        cell = Cell(sheet, *position)
        value = workbook.value(cell)
        if not isinstance(value, str) or not value.strip():
            continue
        neighbour = cell._replace(column=cell.column + 1)
        is_followed = workbook.has_formula(neighbour) or isinstance(workbook.value(neighbour), float)
        heads_figures = isinstance(workbook.value(cell._replace(row=cell.row + 1)), float)
        if not is_followed and (not heads_figures or _CHOICE.search(workbook.formula(cell) or "")):
            yield cell


class _SheetSurveyor:
    def __init__(
        self, workbook: SavedWorkbook, sheet: str, role: Kind | None, flow: Flow, names: dict[CellRange, str]
    ) -> None:
        self._workbook = workbook
        self._role = role
        self._flow = flow
        self._names = names
        switches = {cell for cell in flow.readers if cell.sheet == sheet and not workbook.is_worked_out(cell)}
        if role == "result":
            switches.update(_text_results(workbook, sheet))
        self.layout = SheetLayout(workbook, sheet, switches)

    def timelines(self) -> Iterator[tuple[Year, ...]]:
        """Yield the years of each labelled row that has some."""
        for line in self.layout.lines:
            years = tuple(self.layout.cells_by_year(line))
            if line.labels and 0 < len(years) <= limits.PLAN_YEARS:
                yield years

    def candidates(self, years: list[Year]) -> Iterator[Candidate]:
        """Yield the sheet's tables, its rows that have a figure for each of ``years``, and its other figures."""
        for block in self.layout.blocks():
            is_by_year = all(self._row_by_year(line, years) for line in block.lines)
            if not is_by_year and (table := self._table(block)):
                yield table
        for line in self.layout.lines:
            row = self._row_by_year(line, years)
            areas = [CellRange.of(cell) for cell in line.cells]
            if row:
                areas = [row, *(cells for cells in areas if not row.holds(cells.first))]
            for cells in areas:
                if kind := self._kind_of(cells, line):
                    yield self._value(kind, cells, line)
                elif line.labels and (cells == row or len(areas) <= _MOST_VIEWS) and self._is_calculated(_last(cells)):
                    step = self._value("result", cells, line)
                    step.is_a_step = True
                    step.score -= _STEP_PENALTY
                    step.objection = step.objection or "it is a step on the way to other results"
                    yield step

    def _row_by_year(self, line: Line, years: list[Year]) -> CellRange | None:
        """Return a line's cells for some years, if it has them all, and they are all inputs or all formulas."""
        by_year = self.layout.cells_by_year(line)
        if not years or not line.labels or not by_year.keys() >= set(years):
            return None
        if len({self._workbook.is_worked_out(by_year[year]) for year in years}) > 1:
            return None
        return CellRange.of(by_year[years[0]])._replace(right=by_year[years[-1]].column)

    def _kind_of(self, cells: CellRange, line: Line) -> Kind | None:
        cell = _last(cells)
        if not self._workbook.has_formulas:
            return self._role or "input"
        if not self._workbook.is_worked_out(cell):
            may_be_read_unseen = self._flow.is_partly_hidden and self._role == "input"
            is_read = not self._flow.read.isdisjoint(cells.cells())  # a row's last year may feed nothing
            return "input" if is_read or may_be_read_unseen else None
        if not self._is_calculated(cell):
            return None
        if self._role == "result" or cells in self._names or cell not in self._flow.read or self._ends(cell, line):
            return "result"
        label = ", ".join(line.labels.values())
        is_row = cells.size > 1
        stands_out = is_row or len(line.cells) == 1 or 0 < len(self._row_by_heading(line)) <= _MOST_VIEWS
        if stands_out and (_RESULT_WORDS.search(label) or PARAMETER_WORDS.search(label)):
            return "result"
        beside = [each for each in line.cells if not cells.holds(each)]
        if is_row and any(self._kind_of(CellRange.of(each), line) == "result" for each in beside):
            return "result"  # a report that quotes a row's total is likely to print its years
        return None

    def _is_calculated(self, cell: Cell) -> bool:
        """Whether a cell has a formula that reads other cells, and does more than repeat an input."""
        return self._workbook.is_worked_out(self._flow.origin(cell)) and bool(self._flow.steps.get(cell))

    def _ends(self, cell: Cell, line: Line) -> bool:
        """Whether the model leads up to a cell: it feeds nothing or, if it totals a row of years, those feed only sums.

        So the total of a shortfall ends the model though a bill is worked from it, and that of a cost does not.
        """
        if years := self._years_totalled(cell, line):
            return not any(self._flow.readers[each] for each in years)
        return cell not in self._flow.read

    def _years_totalled(self, cell: Cell, line: Line) -> list[Cell]:
        """Return the row of formulas by year beside a cell that has no year of its own, as a total has none."""
        if self.layout.year(cell):
            return []
        years = list(self.layout.cells_by_year(line).values())
        return years if all(map(self._is_calculated, years)) else []

    def _row_by_heading(self, line: Line) -> dict[str, Cell]:
        """Return a line's figures by their headings, if it has several, and each has its own that is no year."""
        row = {_tidy(self.layout.heading(cell)): cell for cell in line.cells if not self.layout.year(cell)}
        if len(row) == len(line.cells) > 1 and all(row):
            return row
        return {}

    def _value(self, kind: Kind, cells: CellRange, line: Line) -> Candidate:
        cell = _last(cells)
        defined_name = self._names.get(cells, "")
        label = self._label(cells, line) or split_sheet(defined_name)[1].replace("_", " ")
        candidate = Candidate(kind, cells, label, defined_name=defined_name)
        candidate.beside = self.layout.rarest_label(line)
        if kind == "input":
            candidate.source = line.source
        candidate.section = self.layout.title(cell.row)
        candidate.row_by_heading = self._row_by_heading(line)
        candidate.heading = next((words for words, each in candidate.row_by_heading.items() if each == cell), "")
        candidate.unit = self._unit(cell, line, [label, *line.labels.values(), candidate.heading])
        candidate.score = self._score(candidate, line)
        if label and line.unit == "%" and candidate.unit != "percent" and "%" not in label:
            candidate.label += " (%)"
        if self._flow.is_changeable(cell):
            candidate.objection = "it reads the clock, or is random"
        if _HOUSEKEEPING.search(label):
            candidate.score -= 8
            candidate.objection = "it looks like one of the model's own checks or aids"
        if errors := [value for value in map(self._workbook.value, cells.cells()) if isinstance(value, CellError)]:
            candidate.objection = f"it shows {errors[0]}"
            candidate.is_unusable = True
        return candidate

    def _label(self, cells: CellRange, line: Line) -> str:
        cell = _last(cells)
        parts = [_tidy(text) for text in self.layout.telling_labels(line)]
        if not parts:
            return _tidy(self.layout.words_above(cell)) if len(line.cells) == 1 else ""
        label = with_tail_in_brackets(", ".join(dict.fromkeys(filter(None, parts))))
        if cells.size > 1 or not label:
            return label
        if year := self.layout.year(cell):
            return qualified(label, self.layout.spellings[year])
        if len(line.cells) > 1 or (is_closing_label(label) and PARAMETER_WORDS.search(self.layout.heading(cell))):
            return under_heading(label, _tidy(self.layout.heading(cell)))
        # Several labels are a row's keys, such as its fuel and region. What is measured is said above.
        measured = _tidy(self.layout.heading(cell) or self.layout.title(cell.row))
        if len(parts) > 1 and measured and measured not in parts:
            return qualified(measured, label)
        return label

    def _unit(self, cell: Cell, line: Line, labels: list[str]) -> str:
        """Return the unit of the cell's format, unless its row says more: ``£m`` beside a cell that shows only ``£``.

        A row's ``%`` is not taken, since the cell might hold either 4.5 or 0.045. A row by year that
        names no measure of its own takes the unit in its block's corner.
        """
        if isinstance(self._workbook.value(cell), str):
            return "text"
        unit = self._workbook.number_format(cell).unit
        if unit in (PERCENT, DATE):
            return unit.kind
        shown = parse_unit(line.unit) or next(filter(None, map(unit_in_heading, labels)), None)
        if not shown and not line.unit and not any(map(_OWN_MEASURE.search, line.labels.values())):
            shown = parse_unit(self.layout.corner_unit(line))
        if shown and shown.name != "percent" and shown.name.startswith(unit.symbol):
            return shown.name
        return unit.symbol

    def _score(self, candidate: Candidate, line: Line) -> float:
        """Add up the signs that a cell matters. The weights were tuned by eye on published models."""
        cell = _last(candidate.cells)
        score = 4.0 * bool(candidate.defined_name)
        score += 4 * (self._role == candidate.kind)
        score -= math.log2(len(line.cells) / candidate.cells.size) + candidate.is_by_year
        score -= 0.5 * max(len(line.labels) - 1, 0)
        score -= 2 * (self._workbook.value(cell) == 0)
        score -= 2 * bool(_CONDITIONAL.match(candidate.label))
        if candidate.kind == "input":
            score += 2 * bool(_INPUT_WORDS.search(candidate.label)) + (candidate.unit == "percent")
            readers = self._flow.readers[cell] or max(self._flow.readers[each] for each in candidate.cells.cells())
            return score + min(math.log2(1 + 3 * readers), 6)
        score += 2 * bool(_RESULT_WORDS.search(candidate.label)) + 2 * self._ends(cell, line)
        if self._years_totalled(cell, line) and self._ends(cell, line):
            score += 4  # it stands for its whole row, though it is one cell of many, and often one of a column of sums
        score += 2 * ("WACC" in candidate.label)
        score -= 4 * bool(COMPARISON.match(candidate.heading))
        score -= (
            4 * (candidate.unit in ("date", "text")) + 2 * (self._role == "input") + 3 * self._flow.is_copied_down(cell)
        )
        return score + math.log2(1 + self._flow.steps.get(cell, 0))

    def _table(self, block: Block) -> Candidate | None:
        """Return a block as a table, if it has years across, stands among the results, or heads every column."""
        cells = block.cells
        years = len({self.layout.year(cell) for line in block.lines for cell in line.cells} - {None})
        is_grid = len(block.lines) >= _FEWEST_TABLE_ROWS and max(len(line.cells) for line in block.lines) > 1
        if cells.height > _MOST_TABLE_ROWS or cells.width > _MOST_TABLE_COLUMNS + years:
            return None
        heads_its_labels = bool(self.layout.words_at(cells.top, cells.left))
        if years < _FEWEST_TABLE_ROWS and not (is_grid and (self._role == "result" or heads_its_labels)):
            return None
        section = _tidy(self.layout.title(cells.top + 1))
        label = section or cells.sheet
        score = 4.0 * (self._role == "result") + 2 * bool(years) - cells.size / 200
        table = Candidate("table", cells, label, score, section=section)
        table.figures = [cell for line in block.lines for cell in line.cells]
        table.is_of_like_rows = self._has_like_rows(block)
        return table

    def _has_like_rows(self, block: Block) -> bool:
        """Whether a block lists things of one kind, as comparators are: its columns name measures, not its rows."""
        headings = {self.layout.heading(cell) for line in block.lines for cell in line.cells}
        labels = [label for line in block.lines for label in line.labels.values()]
        named_rows = sum(bool(PARAMETER_WORDS.search(label)) for label in labels)
        is_long = len(block.lines) >= _FEWEST_TABLE_ROWS
        return is_long and 2 * named_rows < len(block.lines) and any(map(PARAMETER_WORDS.search, headings))


def _last(cells: CellRange) -> Cell:
    """Return the cell by which a row is judged: its last, since a first year is often worked differently."""
    return Cell(cells.sheet, cells.bottom, cells.right)


def _tidy(label: str) -> str:
    """Take off the signs that tie a label to its sheet, as in ``+ Cash`` and ``Tax rate =``.

    Ticks, arrows and pictures go too, since the fonts may lack them.
    """
    printable = "".join(filter(str.isprintable, _PICTURES.sub("", label)))
    return re.sub(r"^[-+=–•] +|\s*(?:[:=]|[-=]+>)$", "", printable).strip()
