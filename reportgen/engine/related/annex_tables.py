"""Makes the tables that set a document's annexes side by side, with a row for each."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table, label_for
from reportgen.data.years import split_years
from reportgen.engine.annexes import quote_text
from reportgen.engine.nodes import NodeId
from reportgen.engine.related.other_document import Annex, Annexes
from reportgen.faults import InputError, listed
from reportgen.units import FLAG, TEXT

_KEY = "annex"


class AnnexColumn(NamedTuple):
    """Where a column's cells come from: a value of each annex, perhaps in one year."""

    name: str
    year: str | None = None


def check_in_annexes(annexes: Annexes, name: str) -> None:
    """Refuse a name that no annex has, that is a table, or that has a fault in some annex."""
    documents = [annex.document for annex in annexes.members]
    holders = [document for document in documents if name in document.names or name in document.lacking]
    for document in holders or documents:
        if isinstance(document.content(name), Table):
            raise InputError(f"{name} is a table in {document.name}, where a value is needed", "Name a value.")


def years_of(annexes: Annexes, name: str) -> tuple[str, ...]:
    """Return the annexes' years if a value is by year in any of them, or else none."""
    for annex in annexes.members:
        scenario = annex.document.scenario
        values = [annex.document.contents.get(NodeId(name, case)) for case in scenario.cases]
        if any(isinstance(value, Quantity) and value.is_by_year for value in values):
            return scenario.years
    return ()


def is_one_figure(annexes: Annexes, name: str) -> bool:
    """Whether a name is a value that can be a column: one that some annex has, and that is by year in none."""
    documents = [annex.document for annex in annexes.members if name in annex.document.names]
    are_values = [isinstance(document.content(name), Quantity) for document in documents]
    return bool(are_values) and all(are_values) and not years_of(annexes, name)


def label_in_annexes(annexes: Annexes, name: str) -> str:
    scenarios = [annex.document.scenario for annex in annexes.members]
    return next(scenario.entries[name].label for scenario in scenarios if name in scenario.entries)


def annex_table(annexes: Annexes, columns: Mapping[str, AnnexColumn], case: str) -> Table:
    """Make the table for one case. A value that an annex lacks is an empty cell."""
    quantities = {_KEY: Quantity.of([annex.company for annex in annexes.members], TEXT, label_for(annexes.heading))}
    for heading, column in columns.items():
        if heading != _KEY:
            quantities[heading] = _column(annexes, column, case)
    return Table(quantities)


def markings_for(annexes: Annexes, columns: Mapping[str, AnnexColumn]) -> dict[str, object]:
    """Return the keys that keep back the secret annexes' rows, and each column that any other annex keeps back."""
    public_annexes = [annex for annex in annexes.members if not annex.is_secret]
    if not public_annexes:
        return {"confidential": "true"}
    markings: dict[str, object] = {}
    secret_headings = []
    for heading, column in columns.items():
        if heading != _KEY and any(column.name in annex.document.secrets for annex in public_annexes):
            secret_headings.append(heading)
    if secret_headings:
        markings["confidential"] = secret_headings
    if annexes.may_be_secret:
        companies = ["", *(annex.company for annex in annexes.members if annex.is_secret)]
        conditions = [f"{_KEY} = {quote_text(company)}" for company in companies]
        markings["confidential_rows"] = _any_of(conditions)
    return markings


def _any_of(conditions: Sequence[str]) -> str:
    """Join conditions in halves, since a formula may be only so deep."""
    if len(conditions) == 1:
        return conditions[0]
    half = len(conditions) // 2
    return f"({_any_of(conditions[:half])} or {_any_of(conditions[half:])})"


def _column(annexes: Annexes, column: AnnexColumn, case: str) -> Quantity:
    cells = {annex.company: _cell(annex, column, case) for annex in annexes.members}
    filled = {company: cell for company, cell in cells.items() if cell is not None}
    _check_units(column.name, filled)

    # How the column prints must tell nothing of a secret annex.
    public_cells = [
        filled[annex.company] for annex in annexes.members if annex.company in filled and not annex.is_secret
    ]
    model = (public_cells or list(filled.values()))[0]
    decimals = [cell.decimals for cell in public_cells if cell.decimals is not None]
    most_decimals = max(decimals) if decimals and len(decimals) == len(public_cells) else None

    if model.unit == FLAG and len(filled) < len(cells):
        model = replace(model, data=model.data.astype(float))
    empty = model.redact(np.asarray(True)).data
    data = np.array([(empty if cell is None else cell.data)[()] for cell in cells.values()], dtype=model.data.dtype)
    return Quantity(data, model.unit, column.year or model.label, most_decimals, model.period)


def _cell(annex: Annex, column: AnnexColumn, case: str) -> Quantity | None:
    document = annex.document
    if column.name not in document.names:
        return None
    value = document.content(column.name, document.case_for(case, f"annexes.{column.name}"))
    assert isinstance(value, Quantity)
    if column.year and value.is_by_year:
        return split_years(value)[column.year]
    return value


def _check_units(name: str, cells: Mapping[str, Quantity]) -> None:
    """Refuse a column of unlike things. Percentages and basis points are alike, since both are held as fractions."""
    companies_by_unit = {}
    for company, cell in cells.items():
        unit = cell.unit
        is_bare_zero = unit.kind == "number" and not cell.data.any()
        if not is_bare_zero:
            companies_by_unit[str(unit), unit.basis] = company
    if len(companies_by_unit) > 1:
        kinds = [
            f"{unit} ({basis or 'no basis'}) for {company}" for (unit, basis), company in companies_by_unit.items()
        ]
        raise InputError(f"{name} is {listed(kinds)}", "Give it one unit and basis in every annex.")
