"""Lines up columns whose rows have names, such as the annexes of two documents, so that they can share a table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reportgen.data.table import NO_OMISSIONS, Quantity, Table
from reportgen.data.years import read_year_in_figures
from reportgen.document.template.expressions import TemplateFormula
from reportgen.engine.formula.errors import WithheldError
from reportgen.engine.formula.printer import unparse
from reportgen.engine.formula.syntax import names_in
from reportgen.scenario.model import ANNEXES
from reportgen.units import FLAG, TEXT


def columns_by_name(formulas: Sequence[TemplateFormula]) -> tuple[Quantity, list[Quantity]] | None:
    """Return every row's name and each formula's column over those rows, or ``None`` if they are not such columns."""
    contents = [None if formula.is_withheld() else formula.content() for formula in formulas]
    known = [content for content in contents if content is not None]
    if not known and all(map(_reads_annexes, formulas)):
        raise WithheldError(unparse(formulas[0].expression))
    all_keys = [keys for keys in map(_names_of_rows, known) if keys is not None]
    if not known or len(all_keys) < len(known):
        return None

    names = list(dict.fromkeys(str(name or "") for keys in all_keys for name in keys.items()))
    label = next((keys.label for keys in all_keys if keys.label), "")
    omitted = replace(NO_OMISSIONS, rows=any(content.omitted.rows for content in known))
    columns = []
    for formula, content in zip(formulas, contents, strict=True):
        if isinstance(content, Quantity):
            column = _over_rows(content, names)
            unit = formula.display.unit or column.unit
            columns.append(replace(column, unit=unit, decimals=formula.decimals_for(content)))
        else:
            columns.append(Quantity.of(np.full(len(names), np.nan)).redact(np.ones(len(names), dtype=bool)))
    return replace(Quantity.of(names, TEXT, label), omitted=omitted), columns


def _reads_annexes(formula: TemplateFormula) -> bool:
    scenario = formula.host.results.scenario
    return any(ANNEXES in name.split(".") and scenario.is_imported(name) for name in names_in(formula.expression))


def _names_of_rows(content: Quantity | Table) -> Quantity | None:
    """Return a column's keys, if each is a name of its own and none is a year."""
    if not isinstance(content, Quantity) or content.keys is None or content.is_by_year:
        return None
    keys = content.keys
    names = keys.items()
    if keys.unit.kind != "text" or len(set(names)) < len(names) or not names or any(map(read_year_in_figures, names)):
        return None
    return keys


def _over_rows(column: Quantity, names: Sequence[str]) -> Quantity:
    """Give a column these rows. One that it lacks is empty, or redacted if it may be among those kept back."""
    assert column.keys is not None
    positions = {str(name or ""): row for row, name in enumerate(column.keys.items())}
    is_absent = np.array([name not in positions for name in names])
    taken = replace(column, keys=None).take(np.array([positions.get(name, 0) for name in names]))
    if not is_absent.any():
        return taken
    if taken.unit == FLAG:
        taken = replace(taken, data=taken.data.astype(float))
    is_redacted = is_absent & column.omitted.rows
    if taken.redacted is not None:
        is_redacted |= taken.redacted & ~is_absent
    return taken.redact(is_absent).redact(is_redacted)
