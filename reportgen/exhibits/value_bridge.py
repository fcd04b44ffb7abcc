"""One value's bridge from a related document, as a table or a waterfall among the author's own words.

Its figures are those of the appendix "What changed". A change that cannot be split has one row, and a note says why.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from reportgen.data.table import Quantity
from reportgen.engine.compare.bridge import CAUSE_SEPARATOR, YEARS_COVERED, Bridge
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
    hides_causes,
    is_unsplit,
    needs_case,
    only_cause,
    waterfall,
)
from reportgen.exhibits.cause_labels import UNSPLIT, meeting_point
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
from reportgen.scenario.model import ANNEXES, RelatedDocument

_NO_SHARED_YEAR = "The change in the {1} is not split by cause, because the two documents have no year in common."
_NO_SHARED_CASE = "The change in the {1} is not split by cause, because neither document has the other’s case."
_TAKEN = "The row “{1}” is taken from another document, and is not split by cause here."
_UNCHANGED = "The figure for the {1} has not changed."
_REMEDIES_IF_JOINED = {
    "unworkable": "If one date needs the later data of several series, give each a date of its own, in both documents.",
    "unrecorded": "A large table is not at hand. Keep its earlier rows as they were, and add new ones at its end.",
    "workbook": "The Excel model could not be recalculated. Give the two figures in a sentence instead.",
}


@dataclass(frozen=True)
class ValueBridge:
    """The change in the value ``name`` since the document that the scenario calls ``since``."""

    comparison: Comparison
    name: str
    since: str
    document: RelatedDocument
    headings: Mapping[str, str]
    """What heads the evidence that has no label."""
    case: str | None = None
    year: str | None = None
    explains_method: bool = True
    """Whether it says how a change is shared among several causes, which a document need do only once."""
    decimals: int | None = None
    """Those that the author has asked for."""

    @property
    def has_several_causes(self) -> bool:
        return any(len(bridge.parts) > 1 for years in self._bridges.values() for bridge in years.values())

    def warning(self) -> tuple[str, str] | None:
        """Return, for the author, why the change is not split and what to write; or ``None`` if it is split."""
        comparison = self.comparison
        causes = {cause for years in self._bridges.values() for bridge in years.values() for cause in bridge.parts}
        if len(causes) != 1:
            return None
        [cause] = causes
        start = f"the change in {self.name} since {self.since} is not split"
        in_words = f"give the two figures in a sentence, with {self.since}.{self.name}."
        if _is_taken(comparison, cause):
            document, _, value = cause.partition(".")
            remedy = f"Put the bridge of {value} in that document, and cite it here as @{document}:ID. Or {in_words}"
            return f"{start}, as it all comes from {cause}, which another document works out", remedy
        if hides_causes(comparison, cause) or (cause == UNSPLIT and self._why_unsplit() == NOT_SPLIT):
            sealed = self.name if self.name in comparison.sealed else only_cause(comparison, self.name) or cause
            remedy = (
                "Release only the figure that is worked directly from the secret, and keep confidential rows and cells "
                f"out of the tables that lead from it. Or {in_words}"
            )
            return f"{start} in a redacted version, as {sealed} is worked out from confidential figures", remedy
        if cause != UNSPLIT:
            return self._warning_of_joined(cause, start)
        if self._why_unsplit() == _NO_SHARED_YEAR:
            return f"{start}, as the two have no year in common", f"Instead, {in_words}"
        return f"{start}, as neither has the other's case", f"Give a case the same name in both. Or {in_words}"

    def _warning_of_joined(self, cause: str, start: str) -> tuple[str, str] | None:
        """Warn of one row that holds every cause, unless it is a pair that need each other or is known as one value."""
        members = cause.split(CAUSE_SEPARATOR)
        bridges = [bridge for years in self._bridges.values() for bridge in years.values()]
        reason = next((bridge.exact.joined[cause] for bridge in bridges if cause in bridge.exact.joined), None)
        is_pair = reason == "unworkable" and len(members) == 2
        if reason is None or is_pair or meeting_point(self.comparison, self.name, cause):
            return None
        remedy = _REMEDIES_IF_JOINED[reason]
        if YEARS_COVERED in members:
            remedy = "Bridge a value that does not run over the years that only one document has."
        return f"{start}, as {listed(members)} cannot be changed one at a time", remedy

    def table(self) -> Grid:
        """Tabulate the causes, with a column for each year or else for each case."""
        say = self.comparison.notation.say
        label = self._names.entry(self.name)
        titles = {column: column_title(self.comparison, column, self._names) for column in self._bridges}
        caption = say("Why the {1} changed", in_sentence(label))
        if len(titles) == 1 and needs_case(self.comparison, self.name, *titles):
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
        return DisplayNames(self.comparison, labels=True, headings=self.headings)

    @property
    def _ends(self) -> Ends:
        ours = self.comparison.new.scenario.document.status
        if ours in (None, self.document.status, self.document.short_name):
            ours = None
        return Ends(self.document.short_name, ours or self.comparison.notation.say("This document"))

    @property
    def _source(self) -> str:
        return "; ".join([self.comparison.notation.say("This document"), self.document.source])

    def _notes(self, groups: list[Group]) -> tuple[Note, ...]:
        comparison = self.comparison
        say = comparison.notation.say
        bridges = [bridge for group in groups for bridge in group.bridges.values()]
        notes = list(bridge_notes(groups, self._names, comparison))
        label = in_sentence(self._names.entry(self.name))
        if any(UNSPLIT in bridge.parts for bridge in bridges):
            notes.insert(0, Note(say(self._why_unsplit(), label)))
        causes = {cause for bridge in bridges for cause in bridge.parts}
        if len(causes) == 1 and _is_taken(comparison, *causes) and comparison.notation.can_say(_TAKEN):
            notes.append(Note(say(_TAKEN, self._names.entry(*causes))))
        if not causes:
            notes.append(Note(say(_UNCHANGED, label)))
        if self.explains_method and self.has_several_causes:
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
            if self.decimals is not None:
                years = {year: PrintedBridge.of(*ends[year], years[year].exact, self.decimals) for year in years}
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


def _is_taken(comparison: Comparison, cause: str) -> bool:
    """Whether a cause is a value or table of a related document, whose own causes are known only there."""
    scenario = comparison.new.scenario
    return cause in scenario.entries and scenario.is_imported(cause) and cause.partition(".")[0] != ANNEXES


def _in_one_step(old: Quantity, new: Quantity) -> PrintedBridge:
    """Return a bridge whose one part, if the value has moved, is the whole of its change."""
    parts = {} if same_value(old.item(), new.item()) else {UNSPLIT: float(new.data - old.data)}
    return PrintedBridge.of(old, new, Bridge(parts), most_decimals_shown(old, new))
