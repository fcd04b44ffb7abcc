"""A scenario's years, which are the keys of every value by year."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from reportgen.data.table import Quantity, Scalar
from reportgen.units import TEXT, YEAR

_YEAR = re.compile(r"(?P<start>(?:19|20|21)\d\d)(?:[-/–](?P<end>\d\d|\d{4}))?")
_NAMED_YEAR = re.compile(r"(?P<prefix>[FRC]Y) ?(?P<century>19|20|21)?(?P<number>\d\d)")


class Year(NamedTuple):
    """A calendar, a financial or a named year, however it is spelt.

    A name such as FY28 does not say which months it covers, so it equals FY2028, but not 2028, 2027/28 or RY28.
    """

    start: int
    """The first year that its label gives."""
    is_financial: bool
    """Whether its label gives two years, as 2027/28 does."""
    prefix: str = ""

    @property
    def kind(self) -> str:
        if self.prefix:
            return self.prefix
        return "financial" if self.is_financial else "calendar"

    def __str__(self) -> str:
        if self.is_financial:
            return f"{self.start}/{(self.start + 1) % 100:02}"
        return f"{self.prefix}{self.start}"


def read_year(label: Scalar) -> Year | None:
    """Read a year in figures, or a named one such as ``FY28``, ``RY28`` or ``CY2028``; ``None`` for anything else."""
    if isinstance(label, str) and (named := _NAMED_YEAR.fullmatch(label)):
        century = named["century"] or "20"
        return Year(int(century + named["number"]), is_financial=False, prefix=named["prefix"])
    return read_year_in_figures(label)


def read_year_in_figures(label: Scalar) -> Year | None:
    """Read ``2027``, or ``2027/28``, ``2027-28`` or ``2027/2028``; ``None`` for anything else."""
    text = f"{label:g}" if isinstance(label, float) else str(label)
    match = _YEAR.fullmatch(text)
    if not match:
        return None
    start = int(match["start"])
    if match["end"] and not str(start + 1).endswith(match["end"]):
        return None
    return Year(start, is_financial=bool(match["end"]))


def year_before(label: str) -> str | None:
    """Return the year before one, spelt as that is: 2026–27 for 2027–28. It is ``None`` if the label is no year."""
    if read_year_in_figures(label) is None:
        return None
    return re.sub(r"\d+", lambda part: f"{(int(part[0]) - 1) % 10 ** len(part[0]):0{len(part[0])}}", label)


def find_year(label: str, years: Iterable[str]) -> str | None:
    """Return the one of some years that a label means, however that is spelt."""
    wanted = read_year(label)
    return next((year for year in years if wanted and read_year(year) == wanted), None)


def years_column(labels: Sequence[str]) -> Quantity:
    """Return the keys of a value by year: numbers for calendar years and text for the others, as a table's are."""
    if labels[0].isdigit():
        column = Quantity.of(list(map(float, labels)), YEAR, "Year", decimals=0)
    else:
        column = Quantity.of(labels, TEXT, "Year")
    return replace(column, period="year")


def year_labels(value: Quantity) -> list[str]:
    """Return the years of a value by year, as the scenario spells them."""
    assert value.keys is not None
    return [f"{key:g}" if isinstance(key, float) else str(key) for key in value.keys.items()]


def split_years(value: Quantity) -> dict[str, Quantity]:
    """Return each year's figure of a value by year."""
    return {label: value.take(row) for row, label in enumerate(year_labels(value))}
