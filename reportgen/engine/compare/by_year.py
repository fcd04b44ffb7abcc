"""How a comparison holds what it finds of a value by year: one finding for each year that both editions have."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from reportgen.data.table import Quantity
from reportgen.data.years import find_year, year_labels
from reportgen.engine.nodes import NodeId

T = TypeVar("T")


class FigureId(NamedTuple):
    """Identifies one number: a value in one case and, if either edition has it by year, in one year."""

    node_id: NodeId
    year: str | None


@dataclass(frozen=True)
class ByYear(Generic[T]):
    """A movement or a bridge for each year, in place of the one that a plain value has."""

    by_year: Mapping[str, T]


def years_to_compare(versions: Iterable[Quantity], years: Sequence[str]) -> Sequence[str | None]:
    """Return the years if a value is by year in any of its versions, and otherwise just ``None``."""
    if any(value.is_by_year for value in versions):
        return years
    return [None]


def figure_in(value: Quantity, year: str | None) -> Quantity:
    """Return a value in a year, however its own edition spells that. One figure stands for every year."""
    if year is None or not value.is_by_year:
        return value
    own_years = year_labels(value)
    if year not in own_years:
        year = find_year(year, own_years)
    assert year is not None
    return value.take(own_years.index(year))


def gather_years(findings: Mapping[str | None, T]) -> T | ByYear[T]:
    """Return the one finding that has no year, or else those of the years."""
    if None in findings:
        return findings[None]
    return ByYear({year: finding for year, finding in findings.items() if year})


def each_year(finding: T | ByYear[T]) -> dict[str | None, T]:
    """Undo ``gather_years``."""
    if isinstance(finding, ByYear):
        return dict(finding.by_year.items())
    return {None: finding}


def years_json(finding: T | ByYear[T], convert: Callable[[T], object]) -> object:
    """Convert a finding for JSON, nested under ``by_year`` if there is one for each year."""
    if isinstance(finding, ByYear):
        return {"by_year": {year: convert(member) for year, member in finding.by_year.items()}}
    return convert(finding)
