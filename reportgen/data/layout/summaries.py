"""Finds the rows of a table that are totals or averages of its other rows, and so must not be counted among them.

A row is judged by its name (``summary_labels``) and by its numbers (``summary_numbers``)::

    Alpha       0.60
    Bravo       0.70
    UK average  0.65      a summary, by its name and its number
    Total SA    0.90      a company, since its number is no total
    Max         0.90      a summary, since its number is the greatest
                2.20      a summary, since its number is the sum

Where name and numbers leave room for doubt, the row stays in the table and is reported.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from reportgen.data.cell_kinds import cell_kind
from reportgen.data.input_lists import heads_a_list
from reportgen.data.layout.rows import cell_at, has_number
from reportgen.data.layout.summary_labels import (
    Likelihood,
    SummaryLabel,
    is_closing_label,
    may_name_a_summary,
    read_summary_label,
)
from reportgen.data.layout.summary_numbers import NumberGrid
from reportgen.data.raw_sheet import RawRow

MOST_ROWS_COMPARED = 2_000
"""In a longer table a summary is known only by its name."""
_MOST_NAMED_ROWS_COMPARED = 200
_SAMPLE_ROWS = 50
_LEAST_UNNAMED_GROUP = 3
_GREATEST_CHANCE = 0.002
"""A row whose name says nothing is a summary only if a coincidence is less likely than this."""

_Verdict = Literal["data", "doubtful", "summary"]


class Summaries(NamedTuple):
    """Positions in a table's body."""

    certain: list[int]
    doubtful: list[int]


def closing_summaries(labels: Sequence[str]) -> list[int]:
    """Return the rows at the foot of a table that are called ``Total``, ``Average`` or the like, and nothing more."""
    start = len(labels)
    while start > 2 and is_closing_label(labels[start - 1]):
        start -= 1
    return list(range(start, len(labels)))


def subtotals_among_dates(body: Sequence[RawRow], undated: Sequence[int], columns: Sequence[int]) -> list[int]:
    """Return those of some rows with no date, such as ``AMP7``, that are the sum or the mean of the run above them."""
    if not undated:
        return []
    grid = NumberGrid(body, columns)
    subtotals = []
    for previous, row in pairwise([-1, *undated]):
        run = range(previous + 1, row)
        if len(run) > 1 and grid.agreement(row, run, "any", is_rounded=False).is_complete:
            subtotals.append(row)
    return subtotals


def find_summaries(body: Sequence[RawRow], gaps: set[int], headings: Sequence[str]) -> Summaries:
    """Judge each row of a body. ``gaps`` holds those that follow a blank row."""
    sample = [*body[:_SAMPLE_ROWS], *body[-_SAMPLE_ROWS:]]
    text_columns: list[int] = []
    value_columns: list[int] = []
    for column in range(len(headings)):
        kinds = [cell_kind(cell_at(cells, column)) for cells in sample]
        if kinds.count("number") > kinds.count("text") and (text_columns or value_columns or "text" not in kinds):
            value_columns.append(column)
        elif "text" in kinds or "date" in kinds:
            text_columns.append(column)
    if not text_columns or not value_columns:
        return Summaries([], [])
    value_columns = [column for column in value_columns if column > text_columns[0]] or value_columns
    return _SummaryFinder(body, gaps, headings, text_columns, value_columns).find()


class _SummaryFinder:
    """Goes down a table, since a row that is found to be a summary is no part of a later one's group."""

    def __init__(
        self,
        body: Sequence[RawRow],
        gaps: set[int],
        headings: Sequence[str],
        text_columns: list[int],
        value_columns: list[int],
    ) -> None:
        self._body = body
        self._gaps = gaps
        self._text_columns = text_columns
        self._value_columns = value_columns
        self._is_list = heads_a_list(headings[text_columns[0]])
        self._names = [cell_at(cells, text_columns[0]) for cells in body]
        self._labels = self._read_labels()
        self._summaries: list[int] = []

    def _read_labels(self) -> dict[int, SummaryLabel]:
        """Return the rows with a telling name. One that is not in the first column of text may only be a category."""
        labels: dict[int, SummaryLabel] = {}
        for column in self._text_columns:
            cells = [cell_at(row, column) for row in self._body]
            if not may_name_a_summary(set(cells)):
                continue
            by_cell = {cell: read_summary_label(cell) for cell in set(cells)}
            for row, cell in enumerate(cells):
                label = by_cell[cell]
                if not label.likelihood or row in labels or not has_number(self._body[row]):
                    continue
                if column == self._text_columns[0] or not self._names[row]:
                    labels[row] = label
                elif label.likelihood >= Likelihood.LIKELY:
                    labels[row] = label._replace(likelihood=Likelihood.POSSIBLE)
        return labels

    def find(self) -> Summaries:
        closing = closing_summaries(self._names)
        plain_count = sum(bool(name) and row not in self._labels for row, name in enumerate(self._names))
        if plain_count < 2:
            return Summaries(closing, [])  # a table of statistics
        if len(self._body) > MOST_ROWS_COMPARED or len(self._labels) > _MOST_NAMED_ROWS_COMPARED:
            likely = [row for row, label in self._labels.items() if label.likelihood >= Likelihood.LIKELY]
            return Summaries(closing, sorted(set(likely) - set(closing)))

        self._grid = NumberGrid(self._body, self._value_columns)
        self._data_rows = [row for row, cells in enumerate(self._body) if has_number(cells)]
        doubtful = []
        for row in self._data_rows:
            verdict = "summary" if row in closing else self._judge(row)
            if verdict != "summary" and self._trails_statistics(row):
                verdict = "summary" if row in self._labels else "doubtful"
            if verdict == "summary":
                self._summaries.append(row)
            elif verdict == "doubtful":
                doubtful.append(row)
        return Summaries(sorted({*self._summaries, *closing}), doubtful)

    def _trails_statistics(self, row: int) -> bool:
        """Whether a row is one of the last few, under a plain ``Mean`` that has all the other data above it."""
        plain = [other for other in self._summaries if self._is_plain_average(other)]
        if not plain or self._is_list:
            return False
        unnamed_after = [other for other in self._data_rows if other > plain[0] and other not in self._labels]
        recurs = any(self._names[other] == self._names[plain[0]] for other in self._data_rows if other > plain[0])
        return not recurs and 2 * len(unnamed_after) <= self._data_rows.index(plain[0])

    def _is_plain_average(self, row: int) -> bool:
        return self._labels.get(row) == SummaryLabel(Likelihood.PLAIN, "average")

    def _judge(self, row: int) -> _Verdict:
        if row in self._labels:
            return self._judge_by_name(row, self._labels[row])
        if any(cell_at(self._body[row], column) for column in self._text_columns):
            return self._judge_by_numbers(row)
        if self._agrees(row, SummaryLabel(Likelihood.POSSIBLE, "any")):
            return "summary"
        is_only_unnamed = self._names.count("") == 1
        return "doubtful" if is_only_unnamed and row == self._data_rows[-1] else "data"

    def _judge_by_name(self, row: int, label: SummaryLabel) -> _Verdict:
        agrees = self._agrees(row, label)
        if self._is_list:
            # In a list of inputs or of costs, "Total market return" and "Total costs" are items like the others.
            if agrees and label.likelihood == Likelihood.PLAIN:
                return "summary"
            return "doubtful" if agrees and label.statistic == "sum" else "data"
        # A plain "Total" may be the oil company, but no company is called "Median".
        if agrees or (label.likelihood == Likelihood.PLAIN and label.statistic != "sum"):
            return "summary"
        adds_up = label.statistic == "sum" and any(self._grid.is_sum(row, group) for group in self._groups(row))
        if label.likelihood >= Likelihood.LIKELY:
            return "summary" if adds_up else "doubtful"
        return "doubtful" if adds_up else "data"

    def _agrees(self, row: int, label: SummaryLabel) -> bool:
        """Whether all a row's numbers are, of some group of rows, the statistic that its name suggests."""
        is_likely = label.likelihood >= Likelihood.LIKELY
        for group in self._groups(row, least_size=1 if is_likely else 2):
            if label.statistic == "sum" and not is_likely and not self._grid.is_sum(row, group):
                continue
            if self._grid.agreement(row, group, label.statistic, is_rounded=is_likely).is_complete:
                return True
        return False

    def _judge_by_numbers(self, row: int) -> _Verdict:
        """Judge a row whose name says nothing. Only one that opens or closes a run of rows is looked at."""
        is_at_an_end = self._starts_run(row) or self._starts_run(row + 1) or row + 1 in self._labels
        if self._is_list or not is_at_an_end:
            return "data"
        for group in self._runs(row):
            if len(group) >= _LEAST_UNNAMED_GROUP:
                agreement = self._grid.agreement(row, group, "any", is_rounded=False)
                if agreement.is_complete and agreement.chance < _GREATEST_CHANCE:
                    return "summary"
        return "data"

    def _starts_run(self, row: int) -> bool:
        """Whether a row is the first or is past the last, or a gap or a row with no numbers sets it apart."""
        if row in (0, len(self._body)) or row in self._gaps:
            return True
        return not has_number(self._body[row]) or not has_number(self._body[row - 1])

    def _is_member(self, row: int) -> bool:
        """Whether a row may be one of those that a summary is worked from."""
        label = self._labels.get(row)
        return row not in self._summaries and (label is None or label.likelihood < Likelihood.LIKELY)

    def _runs(self, row: int) -> Iterator[list[int]]:
        """Yield the rows above, back to the last summary, to the last gap and to the top; then likewise those below."""
        above = [other for other in self._data_rows if other < row and self._is_member(other)]
        if above:
            last_summary = max((other for other in self._summaries if other < above[-1]), default=-1)
            last_gap = next(other for other in range(above[-1], -1, -1) if self._starts_run(other))
            yield [other for other in above if other > last_summary]
            yield [other for other in above if other >= last_gap]
            yield above
        below = [other for other in self._data_rows if other > row and other not in self._labels]
        if below:
            ends = range(below[0] + 1, len(self._body) + 1)
            end = next(other for other in ends if other in self._labels or self._starts_run(other))
            yield [other for other in below if other < end]
            yield below

    def _groups(self, row: int, least_size: int = 2) -> Iterator[list[int]]:
        """Yield each group of rows that a summary might stand for."""
        members = [other for other in self._data_rows if other != row and self._is_member(other)]
        groups = [*self._runs(row), self._summaries]
        for column in self._text_columns:
            by_category = defaultdict(list)
            for other in members:
                by_category[cell_at(self._body[other], column)].append(other)
            for category, rows in by_category.items():
                if category and any(category in cell for cell in self._body[row]):
                    groups.append(rows)
        return (group for group in groups if len(group) >= least_size)
