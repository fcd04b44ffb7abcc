"""Finds whether an earlier edition of a table printed what is now kept back, which a redline would show struck out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from reportgen.data.table import Table
from reportgen.engine.compare.row_names import naming_columns
from reportgen.engine.disclosure.release import row_tuples


def shows_what_is_kept_back(earlier: Table, whole: Table, shown: Table) -> bool:
    """Whether an earlier edition of a table has a row that is now left out, or a cell that is now redacted.

    The rows of a long table are known by their key together with their class, year or date.
    """
    if earlier.key_name != shown.key_name or shown.keys.redacted is not None:
        return False
    names = [shown.key_name]
    for heading in naming_columns(whole)[1:]:
        if heading in earlier.columns and heading in shown.columns and shown.columns[heading].redacted is None:
            names.append(heading)
    return _shows_hidden_row(earlier, whole, shown, names) or _shows_hidden_cell(earlier, shown, names)


def _shows_hidden_row(earlier: Table, whole: Table, shown: Table, names: Sequence[str]) -> bool:
    hidden_keys = set(whole.keys.items()) - set(shown.keys.items())
    if not hidden_keys.isdisjoint(earlier.keys.items()):
        return True
    shown_rows = Counter(row_tuples(shown, names))
    hidden = Counter(row_tuples(whole, names)) - shown_rows
    gone = Counter(row_tuples(earlier, names)) - shown_rows
    if hidden & gone:
        return True

    # A row that was renamed as it was hidden is known by its figures.
    hidden_rows = whole.take(np.array([row in hidden for row in row_tuples(whole, names)], dtype=bool))
    gone_rows = earlier.take(np.array([row in gone for row in row_tuples(earlier, names)], dtype=bool))
    measures = [heading for heading, column in earlier.columns.items() if column.unit.numeric and column.present.any()]
    measures = [heading for heading in measures if heading in whole.columns]
    return bool(measures) and not set(row_tuples(gone_rows, measures)).isdisjoint(row_tuples(hidden_rows, measures))


def _shows_hidden_cell(earlier: Table, shown: Table, names: Sequence[str]) -> bool:
    """An earlier row that has the key of a redacted cell, and matches no row now, may be that row under a new name."""
    shown_rows = set(row_tuples(shown, names))
    for heading, column in shown.columns.items():
        if column.redacted is None or heading not in earlier.columns or column.unit.kind == "flag":
            continue
        hidden = set(row_tuples(shown.take(column.redacted), names))
        hidden_keys = {row[0] for row in hidden}
        for row in row_tuples(earlier.take(earlier.columns[heading].present), names):
            if row in hidden or (row[0] in hidden_keys and row not in shown_rows):
                return True
    return False
