"""The WACC table: lettered rows, a column for each case, and a Calculation column made from the formulas."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.formula.syntax import names_in
from reportgen.engine.results import Results
from reportgen.exhibits.exhibit import Cell, Grid, Note, Row, note_mark
from reportgen.exhibits.formula_text import calculation_in_words, is_alias, working
from reportgen.exhibits.values import case_header, credit, in_sentence, label_of, value_cell
from reportgen.faults import InputError, suggest
from reportgen.notation import lettered

_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # I and O would be taken for 1 and 0
_USUAL_ORDER = (
    "gearing",
    "risk_free_rate",
    "equity_risk_premium",
    "asset_beta",
    "equity_beta",
    "cost_of_equity",
    "cost_of_debt",
    "wacc_vanilla",
    "tax_rate",
    "post_tax_cost_of_debt",
    "wacc_post_tax",
    "pre_tax_cost_of_equity",
    "wacc_pre_tax",
    *(f"{basis}_wacc_{form}" for basis in ("real", "nominal") for form in ("vanilla", "post_tax", "pre_tax")),
)


def wacc_table(
    results: Results,
    *,
    rows: Sequence[str] | None = None,
    upto: Sequence[str] | None = None,
    cases: Sequence[str] | None = None,
    decimals: Mapping[str, int] | None = None,
    calculation: bool = True,
    credits: bool = True,
) -> Grid:
    """``rows`` names the rows outright; ``upto`` names results, and brings in all that they rest on."""
    names = list(rows) if rows is not None else working_order(results, upto)
    if not names:
        raise InputError("there is no value to put in the table", "State the inputs of a method such as wacc-real.")
    cases, decimals, say = cases or results.cases, decimals or {}, results.notation.say
    for name in decimals:
        if name not in names:
            raise InputError(f"decimals are given for {name}, which is not a row", suggest(name, names))
    letters = {name: lettered(position, _LETTERS) for position, name in enumerate(names)} if calculation else {}
    notes: dict[str, str] = {}
    body = []
    for name in names:
        figures = [value_cell(results, name, case, decimals.get(name)) for case in cases]
        text = _note(results, name) if credits else ""
        cells = [Cell(label_of(results, name), mark=notes.setdefault(text, note_mark(len(notes))) if text else "")]
        cells += figures
        if calculation:
            cells = [Cell(letters[name]), *cells, Cell(_calculation(results, name, cases, letters))]
        body.append(Row(tuple(cells), "result" if name in results.headline and calculation else "body"))
    before, after = ([say("Row"), say("Parameter")], [say("Calculation")]) if calculation else ([say("Parameter")], [])
    return Grid(
        tuple(case_header(results, cases, before, after)),
        tuple(body),
        stub=len(before),
        data=_data(results, names, cases),
        caption=_caption(results),
        notes=tuple(Note(text, mark) for text, mark in notes.items()),
    )


def working_order(results: Results, upto: Sequence[str] | None = None) -> list[str]:
    """The values behind some results, each after its inputs, and otherwise in the order that regulators use."""
    targets = upto or [*(name for name in _USUAL_ORDER if name in results), *results.headline]
    needed = set(results.upstream(targets))
    ordered: dict[str, None] = {}
    pending = [(name, False) for name in reversed([*(name for name in _USUAL_ORDER if name in needed), *targets])]
    entered: set[str] = set()
    while pending:
        name, ready = pending.pop()
        if ready:
            ordered[name] = None
        elif name in results.value_names and name not in entered:
            entered.add(name)
            pending += [(name, True), *((other, False) for other in reversed(results.inputs(name)))]
    return [name for name in ordered if name not in results.default_zeros and not is_alias(results, name)]


def _calculation(results: Results, name: str, cases: Sequence[str], letters: Mapping[str, str]) -> str:
    text = calculation_in_words(results, {case: working(results, name, case, letters) for case in cases}, letters)
    return results.notation.say("{1}, rounded", text) if text and results.entry(name).keys.round is not None else text


def _note(results: Results, name: str) -> str:
    formulas = [formula for case in results.cases if (formula := results.public_formula(name, case))]
    tables = dict.fromkeys(other for formula in formulas for other in names_in(formula) if other in results.table_names)
    labels = ", ".join(in_sentence(label_of(results, other)) for other in tables)
    return " ".join(filter(None, [labels and results.notation.say("Worked from {1}.", labels), credit(results, name)]))


def _caption(results: Results) -> str:
    basis = results.unit("wacc_vanilla").basis if "wacc_vanilla" in results else None
    captions = {"real": "The cost of capital, in real terms", "nominal": "The cost of capital, in nominal terms"}
    return results.notation.say(captions.get(basis or "", "How the results are worked out"))


def _data(results: Results, names: Sequence[str], cases: Sequence[str]) -> Table:
    numeric = [name for name in names if results.unit(name).numeric]
    columns = {"name": Quantity.of(np.array(numeric, dtype=object))}
    for case in cases:
        values = [np.nan if name in results.withheld else results.quantity(name, case).data for name in numeric]
        columns[case] = Quantity.of(np.array(values, dtype=float), label=case)
    return Table(columns)
