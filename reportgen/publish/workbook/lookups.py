"""Subscripts: a table's column, a cell found by its key, and the rows that meet a condition."""

from __future__ import annotations

import datetime
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from reportgen.data.table import Scalar
from reportgen.engine.formula.alignment import on_rows, rows_of
from reportgen.engine.formula.syntax import Constant, Index, names_in
from reportgen.publish.workbook import terms
from reportgen.publish.workbook.cells import FIRST_DATE, CellRange, LiveValue, TableCells
from reportgen.publish.workbook.terms import Term
from reportgen.units import FLAG

if TYPE_CHECKING:
    from reportgen.publish.workbook.translator import Translator

FILTERED = "Its rows are those that met a condition when the workbook was built: {1}."
_LONGEST_MATCH = 255


def looked_up(translator: Translator, index: Index) -> LiveValue | TableCells:
    owner = translator.content(index.owner)
    if isinstance(owner, TableCells):
        if isinstance(index.key, Constant) and isinstance(index.key.value, str):
            return owner.member(index.key.value)
        owner = owner.only_column()
    wanted, evaluate = translator.quantity(index.key), partial(translator.quantity, index)
    assert owner.quantity.keys is not None
    if wanted.unit == FLAG and wanted.is_column:
        translator.host.stops.append(translator.stop(index.key, FILTERED, translator.scope.words(index.key)))
        rows = np.flatnonzero(on_rows(wanted, owner.quantity.keys).data).tolist()
        return LiveValue([owner.terms[row] for row in rows], True, evaluate)
    rows = rows_of(owner.quantity, wanted.items()).tolist()
    if names_in(index.key):
        if all(map(_excel_matches, wanted.items(), owner.quantity.keys.take(np.array(rows)).items())):
            return LiveValue(_matched(translator, index, owner), wanted.is_column, evaluate)
        reason = "Excel would not match its key as it is spelled, so the row was found when the workbook was built."
        translator.host.stops.append(translator.stop(index.key, reason))
    return LiveValue([owner.terms[row] for row in rows], wanted.is_column, evaluate)


def _matched(translator: Translator, index: Index, owner: LiveValue) -> list[Term]:
    """A key that is itself worked out, or is an input, finds its row afresh."""
    assert owner.quantity.keys is not None
    column = translator.working(owner, index.owner)
    keys = CellRange(owner.quantity.keys, translator.subject, "label") if owner.keys is None else owner.keys
    found = [
        terms.call("INDEX", column.whole, terms.call("MATCH", terms.present(key), keys.whole, terms.literal("0")))
        for key in translator.operand(index.key).terms
    ]
    return list(map(terms.perhaps_empty, found)) if column.may_be_empty else found


def _excel_matches(wanted: Scalar, key: Scalar) -> bool:
    """The engine also passes over spacing, and has no wildcards."""
    if isinstance(wanted, str) and isinstance(key, str):
        return wanted.lower() == key.lower() and len(key) <= _LONGEST_MATCH and set("*?~").isdisjoint(key)
    return (
        wanted == key and key is not None and not (isinstance(key, datetime.date) and np.datetime64(key) < FIRST_DATE)
    )
