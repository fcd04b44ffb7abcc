"""Finds each year's cell in a row or a column, by the headings that stand nearest to it."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from reportgen.data.dates import parse_date
from reportgen.data.excel_model.addresses import Cell, CellRange
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.data.period_labels import without_mark
from reportgen.data.raw_sheet import normalise_text
from reportgen.data.years import read_year
from reportgen.faults import InputError, listed
from reportgen.units import DATE, NUMBER

_YEAR = re.compile(r"(?P<prefix>FYE?|RY|CY|YE|year)? ?'?(?P<start>\d\d|\d{4})(?: ?[-/–] ?(?P<end>\d\d|\d{4}))?", re.I)
_LONGEST_STEP = 5
"""Numbers that lie further apart than this are taken for figures, and not for years."""

_Kind = Literal["calendar", "financial", "named", "first day", "last day"]
"""``named`` is a financial year with one number, such as FY27."""


class _Heading(NamedTuple):
    text: str
    year: int
    """The first year that it names."""
    kind: _Kind


class _Readings(NamedTuple):
    """What may be added to a heading's year, to have the year in which one of the scenario's starts."""

    fair: tuple[int, ...]
    strained: tuple[int, ...] = ()


_READINGS: dict[tuple[_Kind, str], _Readings] = {
    ("calendar", "calendar"): _Readings((0,)),
    ("calendar", "financial"): _Readings((-1, 0)),
    ("financial", "calendar"): _Readings((0, 1)),
    ("financial", "financial"): _Readings((0,)),
    ("named", "calendar"): _Readings((0,), strained=(-1,)),
    ("named", "financial"): _Readings((-1, 0)),
    ("first day", "calendar"): _Readings((0,), strained=(1,)),
    ("first day", "financial"): _Readings((0,), strained=(-1,)),
    ("last day", "calendar"): _Readings((0,), strained=(-1,)),
    ("last day", "financial"): _Readings((-1,), strained=(0,)),
    ("calendar", "named"): _Readings((0,)),
    ("financial", "named"): _Readings((1,), strained=(0,)),
    ("named", "named"): _Readings((0,)),
    ("first day", "named"): _Readings((0, 1)),
    ("last day", "named"): _Readings((0,), strained=(-1,)),
}
"""By the kind of the headings, and that of the scenario's years."""


def cells_by_year(
    workbook: SavedWorkbook, area: CellRange, years: Sequence[str], warn: Callable[[str, str], None]
) -> tuple[Cell, ...]:
    """Return the cell of each year in a row or a column: by the years that head them, or failing those in order."""
    if min(area.height, area.width) > 1 or not years:
        remedy = "Name one cell. For a table, use range: under data. For a value by year, list the scenario's years:."
        raise InputError(f"{area} is {area.size:,} cells, where one value is needed", remedy)
    lines = _nearest_headings(workbook, area)
    if timelines := [line for line in lines if _has_each_year_once(line)]:
        return _cells_under(timelines, area, years, warn)
    if area.size != len(years):
        cause = f"{area} is {area.size:,} cells, but the scenario has {len(years)} years"
        raise InputError(cause, "Bind it to one cell for each year.")
    if lines:
        cause = f"{_headed(area, lines[0])}, not a year to each cell, and is taken for {years[0]} to {years[-1]}"
        warn(cause, "Check cell:.")
    return tuple(area.cells())


def _cells_under(
    timelines: Sequence[dict[Cell, _Heading]], area: CellRange, labels: Sequence[str], warn: Callable[[str, str], None]
) -> tuple[Cell, ...]:
    """Match the scenario's years to some lines of headings. A line of its own kind of year outranks the others.

    ``2027/28`` may be the scenario's 2027 or its 2028, so such headings serve only if just one reading fits them.
    """
    years = [year for year in map(read_year, labels) if year]
    prefix = years[0].prefix
    kind = {"FY": "named", "RY": "named", "CY": "calendar"}.get(prefix, years[0].kind)
    if prefix:
        timelines = [line for line in timelines if _prefix_of(line) == prefix] or timelines
    timelines = [line for line in timelines if _kind_of(line) == kind] or timelines

    def fitting(line: dict[Cell, _Heading], shifts: Sequence[int]) -> Iterator[tuple[Cell, ...]]:
        for shift in shifts:
            by_start = {heading.year + shift: cell for cell, heading in line.items()}
            if all(year.start in by_start for year in years):
                yield tuple(by_start[year.start] for year in years)

    for line in timelines:
        fair = list(fitting(line, _READINGS[_kind_of(line), kind].fair))
        if len(fair) == 1:
            if prefix and _prefix_of(line) not in ("", prefix):
                cause = f"{_headed(area, line)}, and {line[fair[0][0]].text} is taken for {labels[0]}"
                warn(cause, "If those are different years, correct cell:, or the scenario's years:.")
            return fair[0]
    nearest = timelines[0]
    readings = _READINGS[_kind_of(nearest), kind]
    if fair := list(fitting(nearest, readings.fair)):
        choices = listed([f"{cells[0].a1}:{cells[-1].a1}" for cells in fair], "or")
        cause = f"{_headed(area, nearest)}, so {labels[0]} to {labels[-1]} could be {choices}"
        raise InputError(cause, "Bind it to the one that you mean.")
    for cells in fitting(nearest, readings.strained):
        if len(nearest) == len(years):
            cause = f"{_headed(area, nearest)}, and {nearest[cells[0]].text} is taken for {labels[0]}"
            warn(cause, "If that is a year out, correct cell:, or the scenario's years:.")
            return cells
    starts = {heading.year + readings.fair[0] for heading in nearest.values()}
    missing = [label for label, year in zip(labels, years, strict=True) if year.start not in starts]
    cause = f"{_headed(area, nearest)}, and has no cell for {listed(missing)}"
    raise InputError(cause, "Correct cell:, or the scenario's years:.")


def _headed(area: CellRange, line: dict[Cell, _Heading]) -> str:
    first, *_, last = line.values()
    return f"{area} is headed {first.text} to {last.text}"


def _kind_of(line: dict[Cell, _Heading]) -> _Kind:
    return list(line.values())[-1].kind


def _prefix_of(line: dict[Cell, _Heading]) -> str:
    """Return the FY, RY or CY with which a line's headings open, if they have one."""
    opening = list(line.values())[-1].text[:2].upper()
    return opening if opening in ("FY", "RY", "CY") else ""


def _has_each_year_once(line: dict[Cell, _Heading]) -> bool:
    return len({heading.year for heading in line.values()}) == len(line)


def _nearest_headings(workbook: SavedWorkbook, area: CellRange) -> list[dict[Cell, _Heading]]:
    """Return the nearest line of years, with any that adjoin it; each gives the heading of the cells that have one.

    A block that has other headings of its own, such as Year 1 and Year 2, takes none from the figures above it.
    """
    found: list[dict[Cell, _Heading]] = []
    has_own_headings = False
    for line in _lines_before(workbook, area):
        values = [workbook.value(cell) for cell in line.cells()]
        if headings := _read_line(workbook, line, area):
            found.append(headings)
            if _has_each_year_once(headings) and _follows_a_gap(workbook, line):
                break
        elif any(map(_has_each_year_once, found)) or (
            has_own_headings and any(isinstance(value, float) for value in values)
        ):
            break
        elif all(isinstance(value, str) for value in values) and len(set(values)) == len(values):
            has_own_headings = has_own_headings or _follows_a_gap(workbook, line)
    return found


def _follows_a_gap(workbook: SavedWorkbook, line: CellRange) -> bool:
    before = line._replace(left=line.left - 1, right=line.left - 1)
    if line.height == 1:
        before = line._replace(top=line.top - 1, bottom=line.top - 1)
    return next(workbook.filled_cells(before), None) is None


def _lines_before(workbook: SavedWorkbook, area: CellRange) -> Iterator[CellRange]:
    """Yield each line above a row of cells, or to the left of a column, nearest first."""
    if area.height == 1:
        filled = workbook.filled_cells(area._replace(top=0, bottom=area.top - 1))
        for row in sorted({cell.row for cell in filled}, reverse=True):
            yield area._replace(top=row, bottom=row)
    else:
        filled = workbook.filled_cells(area._replace(left=0, right=area.left - 1))
        for column in sorted({cell.column for cell in filled}, reverse=True):
            yield area._replace(left=column, right=column)


def _read_line(workbook: SavedWorkbook, line: CellRange, area: CellRange) -> dict[Cell, _Heading]:
    """Return the headings that a line gives to the cells of ``area``; none if it is a line of figures or of words."""
    headings = {}
    for cell, headed in zip(line.cells(), area.cells(), strict=False):
        if heading := _read_heading(workbook, cell):
            headings[headed] = heading
        elif isinstance(workbook.value(cell), float):
            return {}
    years = sorted(heading.year for heading in headings.values())
    if len(years) < 2 or any(later - earlier > _LONGEST_STEP for earlier, later in pairwise(years)):
        return {}
    if not _has_each_year_once(headings) and _kind_of(headings) == "calendar":
        return {}  # such as a volume of 2000 in every year
    return headings


def _read_heading(workbook: SavedWorkbook, cell: Cell) -> _Heading | None:
    """Read ``2027``, ``2027F``, ``2027/28``, ``FY27`` or a date."""
    value = workbook.value(cell)
    if isinstance(value, str):
        return _read_text(" ".join(normalise_text(value).split()))
    if not isinstance(value, float):
        return None
    number_format = workbook.number_format(cell)
    if number_format.unit == DATE and (day := workbook.date_of(value)):
        return _day_heading(day.isoformat(), day)
    if number_format.unit == NUMBER and not number_format.decimals and (year := read_year(value)):
        return _Heading(str(year), year.start, "calendar")
    return None


def _read_text(text: str) -> _Heading | None:
    period = without_mark(text)
    if match := _YEAR.fullmatch(period):
        prefix = (match["prefix"] or "").upper()
        start = match["start"]
        if len(start) == 2 and (match["end"] or prefix not in ("", "YEAR")):
            start = f"20{start}"
        if match["end"] and (year := read_year(f"{start}/{match['end']}")):
            return _Heading(text, year.start, "financial")
        if not match["end"] and (year := read_year(start)):
            return _Heading(text, year.start, "named" if prefix in ("FY", "FYE", "RY", "YE") else "calendar")
    parts = parse_date(period)
    if parts and (day := parts.first_day()):
        if parts.period != "day":
            return _Heading(text, day.year, "named")
        return _day_heading(text, day)
    return None


def _day_heading(text: str, day: datetime.date) -> _Heading:
    return _Heading(text, day.year, "first day" if day.day == 1 else "last day")
