"""When in the year dividends are paid, counted from the final dividend's ex-dividend date."""

from __future__ import annotations

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.evidence.common.phrases import spread
from reportgen.evidence.dividends.base import MISSING, Reason, Reasons
from reportgen.faults import InputError, suggest
from reportgen.finance.dividends import Payments
from reportgen.notation import Notation

PATTERNS = ("annual", "interim-and-final", "quarterly")
DAYS_A_YEAR = 365
_QUARTERS = np.array([0.25, 0.5, 0.75, 1.0])
_BAD_INTERIM = Reason(
    "the interim dividend is not a part of the year's, paid within the year",
    "Give interim_share from 0% to 100%, and interim_days from 0 to 365.",
)


def patterns_of(payments: str, table: Table) -> np.ndarray:
    """Each row's pattern, from the name of a pattern or of a column of them."""
    if payments in PATTERNS:
        return np.full(len(table), payments, dtype=object)
    if not table.find(payments):
        raise InputError(f"payments is {payments}, neither a pattern nor a column", suggest(payments, PATTERNS))
    patterns = np.array([str(cell or "").casefold() for cell in table.column(payments).items()], dtype=object)
    if unknown := sorted(set(patterns) - {*PATTERNS, ""}):
        raise InputError(
            f"the column {payments} holds {unknown[0]}, which is no pattern", suggest(unknown[0], PATTERNS)
        )
    return patterns


def schedule(patterns: np.ndarray, share: Quantity | None, days: Quantity, reasons: Reasons) -> Payments:
    """Four payments a year for every row, some of which may be nothing."""
    reasons.add(patterns == "", MISSING)
    shares = np.where((patterns == "quarterly")[:, None], 0.25, np.array([0.0, 0.0, 0.0, 1.0]))
    times = np.tile(_QUARTERS, (len(patterns), 1))
    split = patterns == "interim-and-final"
    if share is None:
        if split.any():
            raise InputError("interim-and-final payments need interim_share", "Add it, as in interim_share: 35%.")
        return Payments(shares, times)
    if not split.any():
        raise InputError("interim_share is given, but no row has an interim", "Set payments: interim-and-final.")
    reasons.add(split & ~(share.present & days.present), MISSING)
    reasons.add(
        split & ((share.data < 0) | (share.data > 1) | (days.data < 0) | (days.data > DAYS_A_YEAR)), _BAD_INTERIM
    )
    split &= reasons.sound
    shares[split, 0], shares[split, -1] = share.data[split], 1 - share.data[split]
    times[split, 0] = days.data[split] / DAYS_A_YEAR
    return Payments(shares, times)


def in_words(patterns: np.ndarray, share: Quantity | None, days: Quantity, notation: Notation) -> str:
    ways = []
    if (patterns == "annual").any():
        ways.append(notation.say("once a year"))
    if share is not None:
        split = patterns == "interim-and-final"
        phrase = "as an interim of {1} after {2} days and a final at the year's end"
        ways.append(notation.say(phrase, spread(share.take(split), notation), spread(days.take(split), notation)))
    if (patterns == "quarterly").any():
        ways.append(notation.say("in four equal quarterly parts"))
    return notation.say("Counting from the ex-dividend date, dividends are paid {1}.", notation.say(", or ").join(ways))
