"""A date that is only a month, such as the March 2027 on a cover."""

from __future__ import annotations

import datetime
import re

MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)


class Month(datetime.date):
    """A month. It is printed and recorded without a day, and is its first day wherever a whole date is needed."""

    @classmethod
    def parse(cls, text: str) -> Month | None:
        """Read 2027-03, March 2027 or Mar 2027, or return ``None`` for anything else."""
        if numbers := re.fullmatch(r"([1-9]\d{3})-(0?[1-9]|1[0-2])", text):
            return cls(int(numbers[1]), int(numbers[2]), 1)
        if words := re.fullmatch(r"([a-z]{3,})\.?,?\s+([1-9]\d{3})", text.lower()):
            for number, name in enumerate(MONTH_NAMES, 1):
                if name.startswith(words[1]):
                    return cls(int(words[2]), number, 1)
        return None

    def isoformat(self) -> str:
        return f"{self.year}-{self.month:02}"

    def __str__(self) -> str:
        """The first day, since the dates in a PDF's or a Word file's properties are written with this."""
        return super().isoformat()
