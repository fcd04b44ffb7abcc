"""Subscripts: a table's column, a cell found by its key, and the rows that meet a condition."""

from __future__ import annotations

import datetime
from functools import partial
from itertools import compress, starmap

import numpy as np

from reportgen.data.table import Quantity, Scalar, Table
from reportgen.data.years import read_year
from reportgen.engine.formula.alignment import NO_ROW, align_quantities, common_keys, find_rows
from reportgen.engine.formula.by_year import subscript_over_years
from reportgen.engine.formula.summary_lookup import redirect_to_summaries
from reportgen.engine.formula.syntax import Constant, Index, Name, names_in
from reportgen.publish.workbook import terms
from reportgen.publish.workbook.cells import FIRST_DATE, CellRange, Term
from reportgen.publish.workbook.live_values import LiveValue, TableCells
from reportgen.publish.workbook.translator import Translator
from reportgen.units import FLAG

FILTERED = "Its rows are those that met a condition when the workbook was built: {1}."
_UNMATCHED = "Excel would not match its key as it is spelled, so the row was found when the workbook was built."
_LONGEST_MATCH = 255
_WILDCARDS = frozenset("*?~")


def translate_subscript(translator: Translator, index: Index) -> LiveValue | TableCells:
    """``owner[key]`` as references to the rows that it picks or, where the key can change, as a live lookup."""
    index = redirect_to_summaries(index, partial(_table_named, translator))
    owner = translator.content(index.owner)
    if isinstance(owner, TableCells):
        if isinstance(index.key, Constant) and isinstance(index.key.value, str):
            return owner.member(index.key.value)
        owner = owner.only_column()
    wanted = translator.quantity(index.key)
    evaluate = partial(translator.quantity, index)
    is_one_figure = not owner.is_column
    if is_one_figure:
        owner = owner.spread_over(translator.scope.years)
    wanted = subscript_over_years(owner.quantity, wanted)
    keys = owner.quantity.keys
    assert keys is not None

    if wanted.unit == FLAG and wanted.is_column:
        translator.note_fixed_step(index.key, FILTERED, translator.scope.words(index.key))
        owner = owner.on_rows(common_keys([owner.quantity, wanted]))
        rows = np.flatnonzero(align_quantities([owner.quantity, wanted])[1].holds)
        return LiveValue.column([owner.terms[row] for row in rows.tolist()], evaluate)

    # The engine has let a key lack its row only where the key is empty, or is on a branch of if() that is not taken.
    rows = find_rows(owner.quantity, wanted.items(), may_lack=np.full(wanted.data.size, wanted.is_column))
    is_found = rows != NO_ROW
    if names_in(index.key):
        if is_one_figure:  # whichever year is wanted
            figures = [terms.empty_if(owner.terms[0], key.empty_when) for key in translator.operand(index.key).terms]
            return LiveValue(figures, wanted.is_column, evaluate)
        pairs = list(zip(compress(wanted.items(), is_found), keys.take(rows[is_found]).items(), strict=True))
        if all(starmap(_excel_matches, pairs)):
            return LiveValue(_index_match(translator, index, owner), wanted.is_column, evaluate)
        if all(starmap(_is_same_financial_year, pairs)) and _are_financial_years(keys):
            return LiveValue(_index_match(translator, index, owner, any_spelling=True), wanted.is_column, evaluate)
        translator.note_fixed_step(index.key, _UNMATCHED)
    cells = [terms.ALWAYS_EMPTY if row == NO_ROW else owner.terms[row] for row in rows.tolist()]
    if not wanted.is_column:
        cells = [translator.one_cell(cells[0])]
    return LiveValue(cells, wanted.is_column, evaluate)


def _table_named(translator: Translator, name: Name) -> Table | None:
    content = translator.content(name)
    return content.table if isinstance(content, TableCells) else None


def _index_match(translator: Translator, index: Index, owner: LiveValue, *, any_spelling: bool = False) -> list[Term]:
    """``INDEX(column, MATCH(key, keys, 0))`` for each key, so that a changed key finds its row afresh.

    With ``any_spelling``, a financial year is found by its first four digits, so 2028-29 finds 2028/29.
    """
    assert owner.quantity.keys is not None
    column = translator.in_cells(owner, index.owner)
    key_cells = owner.key_cells
    if key_cells is None and owner.quantity.keys is translator.scope.years:
        key_cells = translator.scope.model.timeline
    if key_cells is None:
        key_cells = CellRange(owner.quantity.keys, translator.subject, "label")
    lookups = []
    for key in translator.operand(index.key).terms:
        sought = key.never_empty()
        if any_spelling:
            sought = terms.fill_pattern('LEFT({year},4)&"*"', year=sought)
        row = terms.call("MATCH", sought, key_cells.whole, terms.literal("0"))
        lookup = terms.call("INDEX", column.whole, row)
        if column.may_be_empty:
            lookup = lookup.perhaps_empty()
        lookups.append(terms.empty_if(lookup, key.empty_when))
    return lookups


def _is_same_financial_year(wanted: Scalar, key: Scalar) -> bool:
    year = read_year(wanted)
    return year is not None and year.is_financial and year == read_year(key)


def _are_financial_years(keys: Quantity) -> bool:
    return all(year is not None and year.is_financial for year in map(read_year, keys.items()))


def _excel_matches(wanted: Scalar, key: Scalar) -> bool:
    """Whether Excel's MATCH finds the key that the engine did. The engine passes over spacing, and has no wildcards."""
    if isinstance(wanted, str) and isinstance(key, str):
        return wanted.lower() == key.lower() and len(key) <= _LONGEST_MATCH and _WILDCARDS.isdisjoint(key)
    if isinstance(key, datetime.date) and np.datetime64(key) < FIRST_DATE:
        return False
    return key is not None and wanted == key
