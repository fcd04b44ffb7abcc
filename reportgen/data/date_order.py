"""Puts a dated table in order, with one row a date and the oldest first, unless it is a panel."""

from __future__ import annotations

import numpy as np

from reportgen.data.duplicates import KeyOrder, drop_duplicates, find_conflicts
from reportgen.data.options import ReadOptions
from reportgen.data.reading_log import ReadingLog
from reportgen.data.split_dates import parts_of_year
from reportgen.data.typed_columns import TypedColumns

_LEAST_PANEL_ROWS = 20
_SAMPLE_ROWS = 10_000


def sort_by_date(typed: TypedColumns, options: ReadOptions, log: ReadingLog) -> TypedColumns:
    """Sort the rows by date, and read each date once.

    A table keeps its order if it is not keyed by dates, or if dates repeat because it is a panel or ``duplicates`` is
    ``keep``.
    """
    if not typed.is_dated:
        return typed
    dates = typed.keys.data
    if (dates[1:] > dates[:-1]).all():
        return typed

    order = KeyOrder.of(dates)
    if order.is_repeat.any():
        if options.duplicates == "keep":
            return typed
        if options.duplicates is None and _recognise_panel(typed, order, log):
            return typed
    rows = drop_duplicates(typed, order, options, log)
    if (np.diff(rows) < 0).any():
        log.note("The rows are put in order, oldest first.")
    return typed.take(rows)


def _recognise_panel(typed: TypedColumns, order: KeyOrder, log: ReadingLog) -> bool:
    """Return whether dates repeat because the table lists several things for each, and say so in the log if they do."""
    repeats = order.repeats
    originals = order.originals
    row_count = len(order.rows)
    repeats_often = 3 * len(repeats) >= row_count

    # It is a panel if some column tells apart the rows that share a date.
    label_names = typed.label_names()
    if repeats_often:
        label_names += _numeric_label_names(typed) + parts_of_year(typed)
    for name in label_names:
        labels = typed.columns[name].quantity.data
        differs = labels[repeats[:_SAMPLE_ROWS]] != labels[originals[:_SAMPLE_ROWS]]
        # A status flag may differ between two copies of a row, but it neither names rows nor repeats dates often.
        if differs.mean() > 0.5 and (repeats_often or 2 * len(set(labels)) > len(labels)):
            log.note(f"Dates repeat, so the rows keep their order. For a column for each {name}, set pivot: {name}.")
            return True

    # With no such column, it is still a panel if half its rows are repeats and most of those have other values.
    if row_count < _LEAST_PANEL_ROWS or 2 * len(repeats) < row_count:
        return False
    if find_conflicts(typed, order).mean() <= 0.5:
        return False
    log.warn(
        f"most dates in {typed.key} have several rows, so the table is not one series and keeps its order",
        "Set pivot: to the column that tells them apart, or duplicates: to first, last or keep.",
        typed.place(repeats[0]),
    )
    return True


def _numeric_label_names(typed: TypedColumns) -> list[str]:
    """Return the numeric columns, such as a tenor or a company's number, whose values recur."""
    numeric = typed.measured_values()
    if len(numeric) <= 1:
        return []  # the only numbers are the observations
    names = []
    for name, values in numeric.items():
        _, counts = np.unique(values[:_SAMPLE_ROWS], return_counts=True)
        if np.median(counts) > 1:
            names.append(name)
    return names
