"""Figures by calendar or financial year: reading them from a column, joining a forecast to them, and labelling them."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reportgen import limits
from reportgen.data.table import Quantity, Scalar
from reportgen.data.years import Year, read_year_in_figures
from reportgen.engine.formula.functions.function import as_rate, numeric_data
from reportgen.engine.formula.unit_rules import Operand, common_unit
from reportgen.faults import InputError, listed
from reportgen.finance.arrays import Floats
from reportgen.units import TEXT, YEAR, Unit

_MOST_YEARS_LISTED = 3


@dataclass(frozen=True)
class YearLabels:
    """How years are written. A year's number is the one that its label starts with."""

    is_financial: bool
    scenario_years: Sequence[str] = ()
    """They set the spelling, if they are of the same kind."""

    @property
    def kind(self) -> str:
        return Year(0, self.is_financial).kind

    @property
    def wanted(self) -> list[int]:
        """The numbers of the scenario's years, or none if those are of the other kind."""
        years = filter(None, map(read_year_in_figures, self.scenario_years))
        return [year.start for year in years if year.is_financial == self.is_financial]

    def label(self, number: int) -> str:
        if not (self.is_financial and self.wanted):
            return str(Year(number, self.is_financial))
        model = self.scenario_years[0]
        separator = model[4]
        digits = len(model) - 5
        return f"{number}{separator}{str(number + 1)[-digits:]}"

    def column(self, numbers: Iterable[int], label: str = "Year") -> Quantity:
        if self.is_financial:
            return Quantity.of([self.label(number) for number in numbers], TEXT, label)
        return Quantity.of(list(numbers), YEAR, label, decimals=0)

    def in_words(self, numbers: Sequence[int]) -> str:
        """Some years, as a message lists them."""
        labels = [self.label(number) for number in numbers]
        if len(labels) > _MOST_YEARS_LISTED:
            return f"{len(labels)} years from {labels[0]} to {labels[-1]}"
        return listed(labels)

    def number(self, cell: Scalar, subject: str) -> int:
        """The number of a year that ``subject`` has. Anything but a year of this kind is a fault."""
        year = _year_of(cell, subject)
        if year.is_financial != self.is_financial:
            cause = f"{subject} has the {year.kind} year {year}, where {self.kind} years are needed"
            raise InputError(cause, f"Use one kind of year throughout, written like {self.label(year.start)}.")
        return year.start


def _year_of(cell: Scalar, subject: str) -> Year:
    year = read_year_in_figures(cell)
    if isinstance(cell, float) and cell.is_integer() and 1000 <= cell <= datetime.MAXYEAR:
        year = Year(int(cell), is_financial=False)
    if year is None:
        shown = f"{cell:g}" if isinstance(cell, float) else cell or "an empty cell"
        remedy = "Write each year as 2027 or 2027/28. Average a dated series by year first, with yearly-average."
        raise InputError(f"{subject} has {shown} where a year is needed", remedy)
    return year


def _year_cells(column: Quantity, subject: str) -> list[Scalar]:
    keys = column.keys
    if keys is None or not column.is_column:
        raise InputError(f"{subject} is one value, where one a year is needed", "Name a column whose key is the year.")
    if keys.period == "year" and keys.unit.kind == "date":
        return [float(day.year) if day else None for day in keys.data.tolist()]
    return keys.items()


def labels_of(column: Quantity, subject: str, scenario_years: Sequence[str]) -> YearLabels:
    """The labels for years of the kind that a column has."""
    cells = _year_cells(column, subject)
    if not cells:
        raise InputError(f"{subject} has no years", "Check its column, and any filter on it.")
    return YearLabels(_year_of(cells[0], subject).is_financial, scenario_years)


@dataclass(frozen=True)
class YearlyFigures:
    """A figure for each of some years, by number. In a simulation each may be a column of draws."""

    name: str
    figures: dict[int, Floats]
    unit: Unit

    @classmethod
    def of(cls, column: Quantity, name: str, labels: YearLabels) -> YearlyFigures:
        """Read a column that is keyed by year. Its empty cells are left out."""
        data = numeric_data(column)
        figures = {}
        for row, cell in enumerate(_year_cells(column, name)):
            number = labels.number(cell, name)
            if number in figures:
                raise InputError(f"{name} has more than one row for {labels.label(number)}", "Keep one row a year.")
            if not np.isnan(data[..., row]).any():
                figures[number] = data[..., row]
        if not figures:
            raise InputError(f"{name} has no figures", "Check its column, and any filter on it.")
        limits.at_most(max(figures) - min(figures) + 1, limits.SERIES_YEARS, "years in a series", "Check its years.")
        return cls(name, dict(sorted(figures.items())), column.unit)

    def over(self, numbers: Iterable[int]) -> Floats:
        """The figures of some years, along the last axis."""
        return np.stack(np.broadcast_arrays(*(self.figures[number] for number in numbers)), axis=-1)

    def joined_to(self, forecast: Quantity, name: str, labels: YearLabels) -> YearlyFigures:
        """Add a forecast's later years. One value stands for every year to the scenario's last."""
        unit = joint_unit(self.unit, self.name, forecast, name)
        last = max(self.figures)
        if forecast.is_column:
            later = YearlyFigures.of(forecast, name, labels).figures
        elif labels.wanted:
            figure = forecast.data[:, 0] if forecast.data.ndim else forecast.data
            later = dict.fromkeys(range(last + 1, labels.wanted[-1] + 1), figure)
        else:
            cause = f"the forecast is one value, and the scenario has no {labels.kind} years for it to run to"
            raise InputError(cause, "List them under years:, or give the forecast as a column by year.")

        needed = range(last + 1, max(later, default=last) + 1)
        if missing := [number for number in needed if number not in later]:
            gap = labels.in_words(missing)
            cause = f"{self.name} is complete to {labels.label(last)}, and {name} has nothing for {gap}"
            raise InputError(cause, "Give the forecast as a table that has every year from then on.")
        return replace(self, figures=self.figures | {number: later[number] for number in needed}, unit=unit)


def joint_unit(unit: Unit, name: str, forecast: Quantity, forecast_name: str) -> Unit:
    """The unit of a history and its forecast together. It is a fault if they are not alike."""
    if unit.kind == "percent":
        forecast = as_rate(forecast, forecast_name, unit.basis)
    elif forecast.unit.kind == "percent" and unit.kind == "number":
        cause = f"{forecast_name} is a percentage, and {name} has no unit"
        raise InputError(cause, "In its data entry, set unit: percent if 4.5 means 4.5%.")
    return common_unit(Operand(unit, name), Operand(forecast.unit, forecast_name), "joined")
