"""The WACC table with a related document's figures beside ours, and the change from those to these."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.data.years import find_year, year_labels
from reportgen.engine.mentions import imported_name
from reportgen.engine.results import Results
from reportgen.exhibits.exhibit import GridCell, GridRow, Note
from reportgen.exhibits.values import average_of, value_cell, withheld_text
from reportgen.exhibits.wacc_layout import CasesAcross, YearsAcross
from reportgen.faults import InputError
from reportgen.notation import MISSING, decimals_shown
from reportgen.scenario.model import RelatedDocument
from reportgen.units import POINTS

_OURS_ONLY = "The rows’ sources and notes apply only to the figures under “{1}”."
_AVERAGE = "average"
"""Stands in the place of a year, for the mean of them all."""


class _Figure(NamedTuple):
    """One side of a change: its cell, and its number unless that is withheld or absent."""

    cell: GridCell
    value: Quantity | None = None


@dataclass(frozen=True)
class Beside:
    """Adds to a table's layout: columns where the cases stand across, and rows where the years do."""

    results: Results
    document_name: str
    """The document from which the changes are measured."""
    earlier: tuple[Beside, ...] = ()
    """Any others, whose figures stand before its own."""

    @classmethod
    def of(cls, results: Results, document_names: Sequence[str]) -> Beside:
        """Set some documents beside ours, in their order, with the changes from the last."""
        *earlier, last = dict.fromkeys(document_names)
        return cls(results, last, tuple(cls(results, name) for name in earlier))

    @property
    def _all(self) -> tuple[Beside, ...]:
        return (*self.earlier, self)

    @property
    def _document(self) -> RelatedDocument:
        return self.results.scenario.related[self.document_name]

    @property
    def _our_name(self) -> str:
        """What heads our own figures: our status, unless one of the other documents goes by it."""
        status = self.results.scenario.document.status
        if status is None or any(status in (each._document.status, each._document.short_name) for each in self._all):
            return self.results.notation.say("This document")
        return status

    def values_taken(self, names: Sequence[str]) -> list[str]:
        """Return the other documents' values for some rows. They help to decide whether years must be shown."""
        entries = [each._entry(name, case) for each in self._all for name in names for case in each._document.cases]
        return [entry for entry in dict.fromkeys(entries) if entry in self.results.value_names]

    def note(self, layout: CasesAcross | YearsAcross, *, has_unchanged_rows: bool, has_row_notes: bool) -> Note:
        say = self.results.notation.say
        text = say("Changes are from {1}, and are worked out before rounding.", self._document.source)
        pairs = [pair for case in layout.cases for pair in self._pairs([case])]
        if isinstance(layout, CasesAcross):
            pairs = self._pairs(layout.cases)
        others = [theirs for ours, theirs in pairs if ours.casefold() != theirs.casefold()]
        if others and len(self._document.cases) > 1:
            text += " " + say(
                "Where it has no case of the same name, its case “{1}” is taken.", self._document.cases[others[0]]
            )
        for each in self.earlier:
            text += " " + each._note_as_earlier(layout)
        if has_unchanged_rows:
            text += " " + say("A row that stands alone has not changed.")
        if has_row_notes and isinstance(layout, CasesAcross) and self.results.notation.can_say(_OURS_ONLY):
            text += " " + say(_OURS_ONLY, self._our_name)
        return Note(text)

    def _note_as_earlier(self, layout: CasesAcross | YearsAcross) -> str:
        """Name the document and, where only one of its cases is shown for each of ours, any that has another name."""
        document = self._document
        source = document.source
        if isinstance(layout, YearsAcross) and len(document.cases) > 1:
            pairs = [pair for case in layout.cases for pair in self._pairs([case])]
            others = [theirs for ours, theirs in pairs if ours.casefold() != theirs.casefold()]
            source = ", ".join([source, *(document.cases[case] for case in others[:1])])
        return f"{document.short_name}: {source}."

    # Cases across

    def header_rows(self, layout: CasesAcross, before: Sequence[str], after: Sequence[str]) -> tuple[GridRow, ...]:
        scenario = self.results.scenario
        say = self.results.notation.say
        documents = [each._document for each in self._all]
        groups = []
        for each, document in zip(self._all, documents, strict=True):
            groups.append((document.short_name, [document.cases[case] for case in each._their_cases(layout.cases)]))
        groups.append((self._our_name, [scenario.case_label(case) for case in layout.cases]))
        if pairs := self._pairs(layout.cases):
            groups.append((say("Change"), [scenario.case_label(case) for case, _ in pairs]))

        def row(figures: Sequence[GridCell], *, blank: bool = False) -> GridRow:
            ends = [[GridCell("" if blank else title) for title in titles] for titles in (before, after)]
            return GridRow((*ends[0], *figures, *ends[1]))

        if all(len(document.cases) == len(scenario.cases) == 1 for document in documents):
            return (row([GridCell(title, numeric=True) for title, _ in groups]),)
        spans = [GridCell(title, span=len(labels)) for title, labels in groups]
        headings = [GridCell(label, numeric=True) for _, labels in groups for label in labels]
        return row(spans, blank=True), row(headings)

    def figures(self, layout: CasesAcross, name: str, decimals: int | None) -> list[GridCell]:
        """Return a row's cells: theirs, ours, and the changes."""
        theirs = []
        for each in self._all:
            theirs += [each._theirs(name, case, layout.year, decimals).cell for case in each._their_cases(layout.cases)]
        changes = []
        for our_case, their_case in self._pairs(layout.cases):
            earlier = self._theirs(name, their_case, layout.year, decimals)
            changes.append(self._change(earlier, self._figure(name, our_case, layout.year, decimals), decimals))
        return [*theirs, *layout.figures(name, layout.cases, decimals), *changes]

    # Years across

    def rows_under(self, layout: YearsAcross, name: str, case: str, decimals: int | None) -> dict[str, list[GridCell]]:
        """Return their figures and the changes, by the title of each row; or nothing, if no figure has changed."""
        years = [*self.results.years, *([_AVERAGE] if layout.average else [])]
        theirs = [each._theirs_by_year(name, case, years, decimals) for each in self._all]
        ours = [self._figure(name, case, year, decimals) for year in years]
        if all(all(map(_is_unchanged, figures, ours)) for figures in theirs):
            return {}
        rows = {}
        for each, figures in zip(self._all, theirs, strict=True):
            rows[each._document.short_name] = [figure.cell for figure in figures]
        changes = [self._change(earlier, later, decimals) for earlier, later in zip(theirs[-1], ours, strict=True)]
        return {**rows, self.results.notation.say("Change"): changes}

    def _theirs_by_year(self, name: str, case: str, years: Sequence[str], decimals: int | None) -> list[_Figure]:
        pairs = self._pairs([case])
        if not pairs:
            cause = f"{self.document_name} has no case {case}, and prefers none"
            raise InputError(cause, f'Pick a year, as in year="{self.results.years[0]}", to show all its cases.')
        return [self._theirs(name, pairs[0][1], year, decimals) for year in years]

    # Cases, figures and changes

    def _their_cases(self, our_cases: Sequence[str]) -> list[str]:
        if set(self._document.cases) == set(self.results.cases):
            return list(our_cases)
        return list(self._document.cases)

    def _pairs(self, our_cases: Sequence[str]) -> list[tuple[str, str]]:
        """Pair cases of the same name. If there are none, each of ours is paired with the one that they prefer."""
        document = self._document
        their_cases = {case.casefold(): case for case in document.cases}
        namesakes = [(case, their_cases[case.casefold()]) for case in our_cases if case.casefold() in their_cases]
        if namesakes or document.preferred is None:
            return namesakes
        return [(case, document.preferred) for case in our_cases]

    def _entry(self, name: str, their_case: str) -> str:
        in_case = imported_name(self.document_name, name, their_case)
        return in_case if in_case in self.results else imported_name(self.document_name, name)

    def _theirs(self, name: str, their_case: str, year: str | None, decimals: int | None) -> _Figure:
        results = self.results
        entry = self._entry(name, their_case)
        if entry not in results or name in self._document.idle_defaults:
            return _Figure(GridCell(MISSING, numeric=True))
        case = their_case if their_case in results.cases else results.scenario.default_case
        if entry in results.value_names or results.is_withheld(entry, case):
            return self._figure(entry, case, year, decimals)
        value = _in_other_years(results.table_content(entry, case), year, f"{name} in {self.document_name}")
        if value is None:
            return _Figure(GridCell(MISSING, numeric=True))
        return _Figure(GridCell(results.notation.show(value, decimals), numeric=True), value)

    def _figure(self, name: str, case: str, year: str | None, decimals: int | None) -> _Figure:
        results = self.results
        if results.is_withheld(name, case):
            return _Figure(GridCell(withheld_text(results, name), numeric=True, withheld=True))
        if year != _AVERAGE:
            return _Figure(value_cell(results, name, case, decimals, year), results.in_year(name, case, year))
        value = results.quantity(name, case)
        if not value.differs_by_year:
            return self._figure(name, case, results.years[0], decimals)
        if not value.unit.numeric:
            return _Figure(GridCell())
        average = average_of(value)
        return _Figure(GridCell(results.notation.show(average, decimals), numeric=True), average)

    def _change(self, earlier: _Figure, later: _Figure, decimals: int | None) -> GridCell:
        """A rate's change is in percentage points. There is none between unlike things, such as real and nominal."""
        if earlier.cell.withheld or later.cell.withheld:
            return GridCell(withheld_text(self.results), numeric=True, withheld=True)
        if earlier.value is None or later.value is None or not _are_alike(earlier.value, later.value):
            return GridCell(MISSING, numeric=True)
        unit = later.value.unit
        if decimals is None:
            decimals = (
                max(decimals_shown(value) + value.unit.scale for value in (earlier.value, later.value)) - unit.scale
            )
        if unit.symbol == "%":
            unit = POINTS
        change = float(later.value.data.flat[0] - earlier.value.data.flat[0])
        return GridCell(self.results.notation.number(change, unit, decimals, signed=True), numeric=True)


def _in_other_years(table: Table, year: str | None, subject: str) -> Quantity | None:
    """Return one year's figure of a value whose years are not all ours, or ``None`` if it has none for that year."""
    value = table.only_column()
    if year is None:
        if len(set(value.items())) > 1:
            raise InputError(f"{subject} differs by year", "Leave the row out, or list those years under years:.")
        return value.take(0)
    their_years = year_labels(replace(value, keys=table.keys))
    their_year = find_year(year, their_years)
    return value.take(their_years.index(their_year)) if their_year else None


def _are_alike(earlier: Quantity, later: Quantity) -> bool:
    differ_in_basis = {earlier.unit.basis, later.unit.basis} == {"real", "nominal"}
    return later.unit.numeric and str(earlier.unit) == str(later.unit) and not differ_in_basis


def _is_unchanged(earlier: _Figure, later: _Figure) -> bool:
    if earlier.value is None or later.value is None:
        return False
    if not later.value.unit.numeric:
        return earlier.cell.text == later.cell.text
    is_equal = np.allclose(earlier.value.data, later.value.data, rtol=1e-12, atol=0)
    return is_equal and _are_alike(earlier.value, later.value)
