"""What evaluating a formula may raise, and how a fault names the rows or draws that it concerns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from reportgen.data.table import Quantity
from reportgen.faults import InputError, plural, suggest


class UndefinedNameError(InputError):
    """A formula uses a name that its scope does not have. ``known`` holds the names that it does have."""

    def __init__(self, name: str, known: Sequence[str]) -> None:
        otherwise = "Define it under assumptions. If it is meant as text, put it in quotes or give unit: text."
        super().__init__(f"{name} is not defined", suggest(name, known, otherwise))
        self.known = known


class TooFewValuesError(InputError):
    """A statistic has too few values to work on. For one row of a table, that makes an empty cell and no fault."""


class WithheldError(Exception):
    """Something read what is kept from the audience, whose name is the argument. What it was making is withheld too."""


class DrawByDrawError(Exception):
    """A step cannot take all draws at once, so the caller must pass them one at a time."""


def describe_rows_or_draws(wrong: NDArray[Any], keys: Quantity | None) -> str:
    """Say where ``wrong`` holds, as the end of a sentence: `` for Acme and 2 more rows``, or `` in 5 of 100 draws``.

    It is empty for a single value, and for rows that ``keys`` does not name.
    """
    if wrong.ndim == 2:
        wrong_draws = int(wrong.any(axis=1).sum())
        return f" in {wrong_draws:,} of {len(wrong):,} draws"
    if wrong.ndim == 0 or keys is None or len(keys.data) != len(wrong):
        return ""
    first_key = keys.take(int(wrong.argmax())).item()
    name = f"{first_key:.15g}" if isinstance(first_key, float) else first_key
    others = int(wrong.sum()) - 1
    if not others:
        return f" for {name}"
    return f" for {name} and {others:,} more {plural(others, 'row')}"
