"""The valid range of a value: the keys ``minimum``, ``above``, ``maximum`` and ``below``."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from typing import NamedTuple

from reportgen.engine.formula.syntax import parse, stated_number
from reportgen.faults import InputError
from reportgen.finance.arrays import Flags, Floats
from reportgen.scenario.keys import ValueKeys


class Bound(NamedTuple):
    """One kind of limit on a value."""

    key: str
    is_broken: Callable[[Floats, float], Flags]
    """Takes the values and the limit. It is false for a missing value."""
    sign: str
    """How a valid value compares with the limit, as a spreadsheet writes it."""
    words: str
    """The same comparison, as a fault words it."""


MINIMUM = Bound("minimum", operator.lt, ">=", "at least")
ABOVE = Bound("above", operator.le, ">", "above")
MAXIMUM = Bound("maximum", operator.gt, "<=", "at most")
BELOW = Bound("below", operator.ge, "<", "below")
BOUNDS = {bound.key: bound for bound in (MINIMUM, ABOVE, MAXIMUM, BELOW)}


def stated_bounds(keys: ValueKeys) -> Iterator[tuple[Bound, str]]:
    """Yield each bound that an entry states, with its limit as typed."""
    for bound in BOUNDS.values():
        limit = getattr(keys, bound.key)
        if limit is not None:
            yield bound, limit


def parse_bound(key: str, text: str) -> float:
    """Read the number typed under ``key``: 0.6 for ``60%``. Anything but a number is a fault."""
    number = stated_number(parse(text))
    if number is None:
        raise InputError(f"{key} is {text}, but should be a number", "Write a number such as 0 or 100%.")
    return number.value
