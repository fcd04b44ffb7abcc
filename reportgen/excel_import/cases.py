"""Finds the cases of a workbook that sets them side by side, and joins each figure's cells into one candidate.

A wrong guess would be worse than none, so three things must hold. The headings must read as cases: Low, Central and
High, or a party's view. The same headings must stand over inputs and over results. And each column of some row of
results must be fed by its own column of inputs, and no other.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from reportgen.data.excel_model.addresses import CellRange
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.excel_import.candidates import Candidate
from reportgen.excel_import.flow import Flow
from reportgen.excel_import.labels import COMPARISON, without_qualifier
from reportgen.scenario.keys import ValueKeys

_CENTRAL = r"central|mid(?:dle|[- ]?point)?|medium|base|point"
_POINT_IN_A_RANGE = re.compile(
    rf"(?:low(?:er)?|high(?:er)?|upper|best|worst|upside|downside|{_CENTRAL})"
    r"(?: (?:case|bound|end|estimate|scenario))?",
    re.IGNORECASE,
)
_VIEW = re.compile(
    r"\b(?:authority|regulator|expert|appellant|respondent|claimant|company|view|case|scenario|submission|proposal"
    r"|determination|decision)\b",
    re.IGNORECASE,
)
_MOST_CASES = 6


def find_cases(candidates: list[Candidate], flow: Flow) -> dict[str, str]:
    """Return the heading of each case under its name, or nothing if the workbook does not plainly show cases."""
    rows = Counter(_headings(candidate) for candidate in candidates if candidate.kind == "input")
    for headings, _ in rows.most_common():
        cases = {"_".join(re.findall(r"[^\W_]+", re.sub("['’]", "", each.casefold()))): each for each in headings}
        has_names = len(cases) == len(headings) and all(map(_can_name_a_case, cases))
        reads_as_cases = all(map(_POINT_IN_A_RANGE.fullmatch, headings)) or any(map(_VIEW.search, headings))
        if 1 < len(cases) <= _MOST_CASES and has_names and reads_as_cases and _run_apart(headings, candidates, flow):
            return cases
    return {}


def central_case(cases: Mapping[str, str]) -> str | None:
    """Return the case that lies between the others, if one is plainly called so."""
    central = [name for name, heading in cases.items() if re.match(rf"(?:{_CENTRAL})\b", heading, re.IGNORECASE)]
    return central[0] if len(central) == 1 else None


def join_cases(candidates: list[Candidate], cases: Mapping[str, str], workbook: SavedWorkbook) -> list[Candidate]:
    """Put one candidate in the place of those that are one figure in each case, whether in columns or in rows."""
    joined: dict[object, Candidate] = {}
    for candidate in sorted(candidates, key=lambda each: -each.score):
        if candidate.kind != "table":
            candidate = _across(candidate, cases, workbook) or _down(candidate, cases, candidates) or candidate
        if candidate.kind == "result" and COMPARISON.match(candidate.heading):
            candidate.objection = candidate.objection or "a formula of the cases can give it too"
        joined.setdefault((candidate.kind, *candidate.areas), candidate)
    return sorted(joined.values(), key=lambda each: (workbook.sheet_names.index(each.cells.sheet), each.cells))


def _headings(candidate: Candidate) -> tuple[str, ...]:
    return tuple(heading for heading in candidate.row_by_heading if not COMPARISON.match(heading))


def _can_name_a_case(name: str) -> bool:
    return name.isidentifier() and name not in ValueKeys.model_fields


def _run_apart(headings: tuple[str, ...], candidates: list[Candidate], flow: Flow) -> bool:
    """Whether each column of some row of results is fed by the inputs under the same heading, and by no other's."""
    headed = [candidate for candidate in candidates if _headings(candidate) == headings]
    inputs = {
        heading: {each.row_by_heading[heading] for each in headed if each.kind == "input"} for heading in headings
    }

    def columns_feeding(result: Candidate, heading: str) -> list[str]:
        feeding, _ = flow.feeding([result.row_by_heading[heading]])
        return [other for other in headings if feeding & inputs[other]]

    results = [each for each in headed if each.kind == "result" and each.heading == headings[-1]]
    return any(all(columns_feeding(each, heading) == [heading] for heading in headings) for each in results)


def _across(candidate: Candidate, cases: Mapping[str, str], workbook: SavedWorkbook) -> Candidate | None:
    """Join the cells of a row that has a column for each case. A row of inputs must have no formula among them."""
    if candidate.heading not in cases.values() or not candidate.row_by_heading.keys() >= set(cases.values()):
        return None
    cells = {name: candidate.row_by_heading[heading] for name, heading in cases.items()}
    if candidate.kind == "input" and any(map(workbook.is_worked_out, cells.values())):
        return None
    areas = {name: CellRange.of(cell) for name, cell in cells.items()}
    label = without_qualifier(candidate.label, candidate.heading)
    return replace(candidate, cells=min(areas.values()), cells_by_case=areas, label=label, defined_name="")


def _down(candidate: Candidate, cases: Mapping[str, str], candidates: list[Candidate]) -> Candidate | None:
    """Join rows whose labels differ only in the case that they name, as ``Revenue (Low)`` and ``Revenue (High)``."""
    label = next(_labels_without_a_case(candidate, cases), None)
    if label is None:
        return None
    rows = {}
    for name, heading in cases.items():
        alike = [
            other
            for other in candidates
            if other.label != label == without_qualifier(other.label, heading) and _is_like(other, candidate)
        ]
        if len(alike) != 1:
            return None
        rows[name] = alike[0]
    areas = {name: row.cells for name, row in rows.items()}
    beside = {name: row.beside for name, row in rows.items()}
    sources = dict.fromkeys(row.source for row in rows.values() if row.source)
    candidate = replace(candidate, source="; ".join(sources))
    return replace(
        candidate, cells=min(areas.values()), cells_by_case=areas, beside_by_case=beside, label=label, defined_name=""
    )


def _labels_without_a_case(candidate: Candidate, cases: Mapping[str, str]) -> Iterator[str]:
    for heading in cases.values():
        if (label := without_qualifier(candidate.label, heading)) != candidate.label:
            yield label


def _is_like(one: Candidate, other: Candidate) -> bool:
    is_same_sort = (one.kind, one.unit, one.cells.size) == (other.kind, other.unit, other.cells.size)
    return is_same_sort and one.cells.sheet == other.cells.sheet
