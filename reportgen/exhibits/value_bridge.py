"""One value's bridge from a related document, as a table or a waterfall among the author's own words.

Its figures are those of the appendix "What changed". A change that cannot be split has one row, and a note says why.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from reportgen.data.table import Quantity
from reportgen.engine.compare.bridge import Bridge
from reportgen.engine.compare.by_year import each_year, figure_in, years_to_compare
from reportgen.engine.compare.comparison import Comparison
from reportgen.engine.compare.edition import same_value
from reportgen.engine.nodes import NodeId
from reportgen.exhibits.bridges import (
    METHOD,
    NOT_SPLIT,
    Ends,
    Group,
    bridge_grid,
    bridge_notes,
    column_title,
    is_unsplit,
    waterfall,
)
from reportgen.exhibits.cause_labels import UNSPLIT
from reportgen.exhibits.changes import DisplayNames
from reportgen.exhibits.exhibit import Figure, Grid, Note
from reportgen.exhibits.moved_results import most_decimals_shown
from reportgen.exhibits.printed_bridges import (
    HEADLINE,
    Column,
    PrintedBridge,
    Years,
    has_parts,
    printed_bridges,
    year_moved_most,
)
from reportgen.exhibits.values import in_sentence
from reportgen.faults import InputError, listed
from reportgen.scenario.model import RelatedDocument, full_title

_NO_SHARED_YEAR = "The change in the {1} is not split by cause, because the two documents have no year in common."
_NO_SHARED_CASE = "The change in the {1} is not split by cause, because neither document has the other’s case."
_UNCHANGED = "The figure for the {1} has not changed."


@dataclass(frozen=True)
class ValueBridge:
    """The change in the value ``name`` since the document that the scenario calls ``since``."""

    comparison: Comparison
    name: str
    since: str
    document: RelatedDocument
    case: str | None = None
    year: str | None = None

    def table(self) -> Grid:
        """Tabulate the causes, with a column for each year or else for each case."""
        say = self.comparison.notation.say
        label = self._names.entry(self.name)
        titles = {column: column_title(self.comparison, column, self._names) for column in self._bridges}
        caption = say("Why the {1} changed", in_sentence(label))
        if len(titles) == 1 and (HEADLINE in titles or len(self.comparison.cases) > 1):
            caption += f" ({next(iter(titles.values()))})"

        headings: dict[str | None, str] = {year: year for years in self._bridges.values() for year in years if year}
        if headings:
            groups = []
            for column, years in self._bridges.items():
                by_year = {year: years.get(year) or years[None] for year in headings}
                groups.append(Group(self.name, titles[column] if len(titles) > 1 else "", by_year))
        else:
            headings = titles if len(titles) > 1 else dict.fromkeys(titles, label)
            groups = [Group(self.name, "", {column: years[None] for column, years in self._bridges.items()})]
        grid = bridge_grid(caption, headings, groups, self._ends, self._names, self.comparison)
        return replace(grid, notes=self._notes(groups), source=self._source)

    def figure(self) -> Figure:
        """Chart the first case that has a change, in the year that moved most."""
        moved = [column for column, years in self._bridges.items() if has_parts(years)]
        column = next(iter(moved or self._bridges))
        years = self._bridges[column]
        year = year_moved_most(years) if moved else next(iter(years))
        figure = waterfall(self.comparison, self.name, column, year, years[year], self._ends, self._names)
        return replace(figure, notes=self._notes([Group(self.name, "", {year: years[year]})]), source=self._source)

    @cached_property
    def _names(self) -> DisplayNames:
        return DisplayNames(self.comparison, labels=True)

    @property
    def _ends(self) -> Ends:
        ours = self.comparison.new.scenario.document.status
        if ours in (None, self.document.status, self.document.short_name):
            ours = None
        return Ends(self.document.short_name, ours or self.comparison.notation.say("This document"))

    @property
    def _source(self) -> str:
        title = full_title(self.document.title, self.document.status, self.document.subtitle)
        return "; ".join([self.comparison.notation.say("This document"), title])

    def _notes(self, groups: list[Group]) -> tuple[Note, ...]:
        comparison = self.comparison
        say = comparison.notation.say
        bridges = [bridge for group in groups for bridge in group.bridges.values()]
        notes = list(bridge_notes(groups, self._names, comparison))
        label = in_sentence(self._names.entry(self.name))
        if any(UNSPLIT in bridge.parts for bridge in bridges):
            notes.insert(0, Note(say(self._why_unsplit(), label)))
        if not any(bridge.parts for bridge in bridges):
            notes.append(Note(say(_UNCHANGED, label)))
        if any(len(bridge.parts) > 1 for bridge in bridges):
            notes.append(Note(say(METHOD)))
        return tuple(notes)

    def _why_unsplit(self) -> str:
        if is_unsplit(self.comparison, self.name):
            return NOT_SPLIT
        if self.comparison.old.scenario.years and self.comparison.new.scenario.years and not self.comparison.years:
            return _NO_SHARED_YEAR
        return _NO_SHARED_CASE

    @cached_property
    def _bridges(self) -> dict[Column, Years]:
        """The bridges to show: in the case and year that are named or else in the preferred case, if there is one."""
        comparison = self.comparison
        columns: list[Column] = [self.case]
        if self.case is None and self.name not in comparison.headlines:
            preferred = comparison.new.scenario.preferred
            columns = [preferred] if preferred else [*(comparison.cases or comparison.new.scenario.cases)]

        split = {} if is_unsplit(comparison, self.name) else printed_bridges(comparison, self.name)
        bridges = {}
        for column in columns:
            ends = self._figures(column)
            years = split.get(column) or {year: _in_one_step(old, new) for year, (old, new) in ends.items()}
            if self.year and None not in years:
                if self.year not in years:
                    raise InputError(f"{self.since} has no year {self.year}", "Name a year that both documents have.")
                years = {self.year: years[self.year]}
            bridges[column] = years
        return bridges

    def _figures(self, column: Column) -> dict[str | None, tuple[Quantity, Quantity]]:
        """Return the value before and now, in each year that both documents have. Refuse what cannot be compared."""
        comparison = self.comparison
        if column is HEADLINE:
            figures = {year: (move.old, move.new) for year, move in each_year(comparison.headlines[self.name]).items()}
        else:
            assert column is not None
            old, new = self._in_case(column)
            years = years_to_compare([old, new], comparison.years)
            figures = {year: (figure_in(old, year), figure_in(new, year)) for year in years}
        if not figures:
            cause = f"{self.name} is by year, and {self.since} has none of this document’s years"
            raise InputError(cause, "Bridge a figure for the whole period, such as a calculation of its mean.")
        if any(old.unit.kind != new.unit.kind for old, new in figures.values()):
            raise InputError(f"{self.name} has another kind of unit in {self.since}", "Give it the same in both.")
        return figures

    def _in_case(self, case: str) -> tuple[Quantity, Quantity]:
        old_cases = self.comparison.old.scenario.cases
        if self.name not in self.comparison.old.scenario.entries:
            raise InputError(
                f"{self.since} has no value called {self.name}", "Bridge a value that both documents have."
            )
        if case not in old_cases:
            remedy = f"Name one that both documents have, as in {self.name}.CASE. Its cases are {listed(old_cases)}."
            raise InputError(f"{self.since} has no case {case}", remedy)
        old = self.comparison.old.contents[NodeId(self.name, case)]
        new = self.comparison.new.contents[NodeId(self.name, case)]
        if not (isinstance(old, Quantity) and isinstance(new, Quantity) and old.unit.numeric and new.unit.numeric):
            raise InputError(f"{self.name} is not a number in both documents", "Bridge a value that is.")
        return old, new


def _in_one_step(old: Quantity, new: Quantity) -> PrintedBridge:
    """Return a bridge whose one part, if the value has moved, is the whole of its change."""
    parts = {} if same_value(old.item(), new.item()) else {UNSPLIT: float(new.data - old.data)}
    return PrintedBridge.of(old, new, Bridge(parts), most_decimals_shown(old, new))
