"""Checks a key of dates: it must be of one frequency, and date every row."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reportgen.data.dates import EPOCH_YEAR, is_time_heading
from reportgen.data.options import FREQUENCIES, RANKED_FREQUENCIES, Frequency, ReadOptions
from reportgen.data.period_labels import is_financial_year
from reportgen.data.reading_log import ReadingLog, count_with_noun
from reportgen.data.table import Quantity
from reportgen.data.typed_columns import MOST_REPORTED, TypedColumn, TypedColumns
from reportgen.faults import Fault, InputError, listed
from reportgen.units import TEXT, YEAR


def clean_date_key(typed: TypedColumns, options: ReadOptions, log: ReadingLog) -> TypedColumns:
    """Leave only the dated rows of one frequency. A table that is not keyed by dates is returned as it is."""
    if not typed.is_dated:
        if options.frequency and not (
            options.frequency in ("financial", "annual") and _are_financial_years(typed.keys)
        ):
            raise InputError(f"frequency is set, but {typed.key} holds no dates", "Set key: to the column of dates.")
        return typed
    typed = _keep_one_frequency(typed, options, log)
    return _drop_undated_rows(typed)


def _are_financial_years(keys: Quantity) -> bool:
    return keys.unit == TEXT and all(map(is_financial_year, keys.data))


def _keep_one_frequency(typed: TypedColumns, options: ReadOptions, log: ReadingLog) -> TypedColumns:
    """Keep the rows whose dates have the frequency that is set, or else the finest that there is."""
    frequencies = _key_frequencies(typed)
    period_ranks = typed.columns[typed.key].period_ranks
    chosen = options.frequency or frequencies[0]
    if period_ranks is not None and not options.frequency and chosen == "annual":
        chosen = RANKED_FREQUENCIES[np.bincount(period_ranks).argmax()]  # neither kind of year is the finer
    if chosen not in frequencies:
        raise InputError(
            f"frequency is {chosen}, but the dates of {typed.key} are written as {listed(frequencies)} ones",
            "Remove frequency:. It chooses among the rows of a file, and does not convert them.",
        )
    if period_ranks is None:
        return typed

    chosen_rank = RANKED_FREQUENCIES.index(chosen)
    is_kept = period_ranks == chosen_rank
    others = count_with_noun((~is_kept).sum(), "other row")
    cause = f"{typed.key} mixes {listed(frequencies)} dates: the {chosen} ones are read, and {others} left out"
    remedy = f"Set frequency: to {listed(frequencies, 'or')}."
    log.note(f"{cause}. {remedy}")
    if options.frequency is None:
        log.warn(cause, remedy, typed.place(np.argmin(is_kept)))

    cells = typed.columns[typed.key].cells
    typed = typed.take(is_kept)
    if chosen == "financial":
        keys = Quantity(np.array(cells, object)[is_kept], TEXT)
    elif chosen == "annual":
        years = typed.keys.data.astype("datetime64[Y]").astype(np.float64) + EPOCH_YEAR
        keys = Quantity(years, YEAR, decimals=0)
    else:
        keys = replace(typed.keys, period=list(FREQUENCIES)[chosen_rank])
    return replace(typed, columns=typed.columns | {typed.key: TypedColumn(keys)})


def _key_frequencies(typed: TypedColumns) -> list[Frequency]:
    """Return the frequencies of the key's dates, finest first."""
    period_ranks = typed.columns[typed.key].period_ranks
    if period_ranks is not None:
        return [RANKED_FREQUENCIES[rank] for rank in np.unique(period_ranks)]
    if typed.keys.unit == YEAR:
        return ["annual"]
    return [FREQUENCIES[typed.keys.period]]


def _drop_undated_rows(typed: TypedColumns) -> TypedColumns:
    """Leave out the rows that have neither a date nor a value, and refuse those that have only values.

    All rows stay if they have names of their own and the key is not headed as dates.
    """
    is_undated = ~typed.keys.present
    if not is_undated.any():
        return typed
    if typed.label_names() and not is_time_heading(typed.key):
        return typed
    has_values = np.any([column.quantity.present for column in typed.columns.values()], axis=0)
    lost_rows = np.flatnonzero(is_undated & has_values)
    if lost_rows.size:
        cause = f"this row has values, but {typed.key} is missing"
        remedy = "Give the row its date, or delete it. If the table is not a series, set key: to another column."
        raise InputError.of(Fault(cause, remedy, typed.place(row)) for row in lost_rows[:MOST_REPORTED])
    return typed.take(~is_undated)
