"""Chooses, from the candidates, as many as a person can read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from reportgen.excel_import.candidates import Candidate, Kind
from reportgen.excel_import.flow import Flow

_MOST_BOUND: dict[Kind, int] = {"input": 25, "result": 20, "table": 6}
_MOST_SUGGESTED: dict[Kind, int] = {"input": 25, "result": 60, "table": 6}
_ROW_CROWDING = 0.4
_SHEET_CROWDING = 0.1
"""What a candidate loses for each better one in its own row and sheet, so that no one list fills the proposal."""


@dataclass
class Selection:
    """The candidates of one kind, best first."""

    bound: list[Candidate]
    suggested: list[Candidate]
    """These are written as comments."""
    found: int
    unlabelled: int
    """How many more there are that have neither a label nor a name."""

    def reject(self, candidate: Candidate, objection: str, *, is_unusable: bool) -> None:
        candidate.objection = objection
        candidate.is_unusable = is_unusable
        if candidate in self.bound:
            self.bound.remove(candidate)
            self.suggested.insert(0, candidate)

    @property
    def usable(self) -> list[Candidate]:
        """Those that are bound, and those that may be."""
        return [candidate for candidate in self.bound + self.suggested if not candidate.is_unusable]


def select(candidates: list[Candidate], flow: Flow, has_formulas: bool) -> dict[Kind, Selection]:
    """Choose the results and the tables, and then the inputs that feed them. No cell is both data and an input."""
    of_kind = {kind: [each for each in candidates if each.kind == kind] for kind in _MOST_BOUND}
    tables = _best("table", of_kind["table"])
    results = _best("result", _without_repeats(of_kind["result"], flow))
    feeding, is_hidden = flow.feeding(cell for each in results.bound + tables.bound for cell in each.all_cells)
    data = {cell for table in tables.bound if table.is_of_like_rows for cell in table.figures}
    judgements = [each for each in of_kind["input"] if each.defined_name or not data.issuperset(each.all_cells)]
    for candidate in judgements:
        if not feeding.isdisjoint(candidate.all_cells):
            candidate.score += 2
        elif has_formulas and results.bound and not is_hidden:
            candidate.objection = "it feeds none of the results that are bound"
    inputs = _best("input", judgements)
    _drop_bound_blocks(tables, inputs)
    return {"input": inputs, "result": results, "table": tables}


def _drop_bound_blocks(tables: Selection, inputs: Selection) -> None:
    """Take out each table whose figures are all bound as inputs, since the table of assumptions prints those."""
    bound = {cell for each in inputs.bound for cell in each.all_cells}
    for candidates in (tables.bound, tables.suggested):
        for table in [each for each in candidates if bound.issuperset(each.figures)]:
            candidates.remove(table)
            tables.found -= 1


def _without_repeats(results: list[Candidate], flow: Flow) -> list[Candidate]:
    """Keep the best of the cells that show one result, as a summary repeats the working."""
    best: dict[object, Candidate] = {}
    for candidate in _ranked(results):
        best.setdefault(tuple(map(flow.origin, candidate.all_cells)), candidate)
    return list(best.values())


def _best(kind: Kind, candidates: list[Candidate]) -> Selection:
    """Return the best that have labels or, if none has, the best that their addresses must label."""
    labelled = [candidate for candidate in candidates if candidate.label]
    usable = candidates if all(each.is_a_step for each in labelled) else labelled
    taken: Counter[object] = Counter()
    for candidate in _ranked(usable):
        sheet = candidate.cells.sheet
        row = (sheet, candidate.cells.top)
        candidate.score -= _ROW_CROWDING * taken[row] + _SHEET_CROWDING * taken[sheet]
        candidate.label = candidate.label or f"{sheet} {candidate.cells.a1}"
        taken.update([sheet, row])
    selection = Selection([], [], len(usable), len(candidates) - len(usable))
    for candidate in _ranked(usable):
        if len(selection.bound) < _MOST_BOUND[kind] and not candidate.objection:
            selection.bound.append(candidate)
        elif len(selection.suggested) < _MOST_SUGGESTED[kind]:
            selection.suggested.append(candidate)
    return selection


def _ranked(candidates: Iterable[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda candidate: -candidate.score)
