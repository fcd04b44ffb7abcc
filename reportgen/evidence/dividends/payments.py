"""When in the year dividends are paid, counted from the final dividend's ex-dividend date."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reportgen.data.table import Quantity, Table
from reportgen.evidence.common.phrases import format_range
from reportgen.evidence.dividends.reasons import MISSING_INPUT, Reason, RowReasons
from reportgen.faults import InputError, suggest
from reportgen.finance.dividends import Payments
from reportgen.notation import Notation

_PATTERNS = ("annual", "interim-and-final", "quarterly")
_DAYS_A_YEAR = 365
_QUARTER_ENDS = np.array([0.25, 0.5, 0.75, 1.0])
_ALL_AT_YEAR_END = np.array([0.0, 0.0, 0.0, 1.0])
_BAD_INTERIM = Reason(
    "the interim dividend is not a part of the year's, paid within the year",
    "Give interim_share from 0% to 100%, and interim_days from 0 to 365.",
)


def payment_patterns(payments: str, table: Table) -> NDArray[np.object_]:
    """Each row's pattern, from the name of a pattern or of a column of them. An empty cell gives ``""``."""
    if payments in _PATTERNS:
        return np.full(len(table), payments, dtype=object)
    if not table.find(payments):
        raise InputError(f"payments is {payments}, neither a pattern nor a column", suggest(payments, _PATTERNS))
    patterns = [str(cell or "").casefold() for cell in table.column(payments).items()]
    if unknown := set(patterns) - {*_PATTERNS, ""}:
        first = min(unknown)
        raise InputError(f"the column {payments} holds {first}, which is no pattern", suggest(first, _PATTERNS))
    return np.array(patterns, dtype=object)


@dataclass(frozen=True)
class PaymentTiming:
    """How each row's dividend is spread over the year."""

    patterns: NDArray[np.object_]
    interim_share: Quantity | None
    interim_days: Quantity

    def payments(self, reasons: RowReasons) -> Payments:
        """Give every row four payments a year, some of which may be nothing, so that one array holds all patterns.

        An interim of 35% after 146 days has the shares 0.35, 0, 0 and 0.65, at 0.4, 0.5, 0.75 and 1 years.
        """
        reasons.add(self.patterns == "", MISSING_INPUT)
        shares = np.tile(_ALL_AT_YEAR_END, (len(self.patterns), 1))
        shares[self.patterns == "quarterly"] = 0.25
        times = np.tile(_QUARTER_ENDS, (len(self.patterns), 1))

        has_interim = self.patterns == "interim-and-final"
        if self.interim_share is None:
            if has_interim.any():
                raise InputError("interim-and-final payments need interim_share", "Add it, as in interim_share: 35%.")
            return Payments(shares, times)
        if not has_interim.any():
            raise InputError("interim_share is given, but no row has an interim", "Set payments: interim-and-final.")

        share = self.interim_share.data
        days = self.interim_days.data
        is_complete = self.interim_share.present & self.interim_days.present
        out_of_range = (share < 0) | (share > 1) | (days < 0) | (days > _DAYS_A_YEAR)
        reasons.add(has_interim & ~is_complete, MISSING_INPUT)
        reasons.add(has_interim & out_of_range, _BAD_INTERIM)

        rows = has_interim & reasons.usable
        shares[rows, 0] = share[rows]
        shares[rows, -1] = 1 - share[rows]
        times[rows, 0] = days[rows] / _DAYS_A_YEAR
        return Payments(shares, times)

    def sentence(self, notation: Notation) -> str:
        """Say which of the patterns are in use."""
        say = notation.say
        ways = []
        if (self.patterns == "annual").any():
            ways.append(say("once a year"))
        if self.interim_share is not None:
            has_interim = self.patterns == "interim-and-final"
            share = format_range(self.interim_share.take(has_interim), notation)
            days = format_range(self.interim_days.take(has_interim), notation)
            ways.append(say("as an interim of {1} after {2} days and a final at the year's end", share, days))
        if (self.patterns == "quarterly").any():
            ways.append(say("in four equal quarterly parts"))
        return say("Counting from the ex-dividend date, dividends are paid {1}.", (say(", or") + " ").join(ways))
