"""Makes a translator that knows the whole formula language."""

from __future__ import annotations

from reportgen.engine.formula.syntax import Expression
from reportgen.publish.workbook.cells import CellRange
from reportgen.publish.workbook.functions import translate_call
from reportgen.publish.workbook.lookups import translate_subscript
from reportgen.publish.workbook.row_queries import translate_row_query
from reportgen.publish.workbook.scope import CellScope
from reportgen.publish.workbook.translator import Translator


def make_translator(
    scope: CellScope, target: CellRange, formula: Expression, *, lifts_constants: bool = True
) -> Translator:
    """A translator of ``formula``, whose ``fill`` gives the ``target`` cells their spreadsheet formulas."""
    return Translator(scope, target, formula, translate_call, translate_subscript, translate_row_query, lifts_constants)
