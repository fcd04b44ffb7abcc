"""The option ``correlations``, and the matrix that it stands for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import BeforeValidator

from reportgen.engine.estimator import NumberOption
from reportgen.faults import InputError, listed, suggest
from reportgen.finance.arrays import Floats
from reportgen.finance.distributions import is_valid_correlation_matrix


def _nest_listed_pairs(given: object) -> object:
    """Turn ``[a, b, -0.5]``, alone or in a list of such rows, into ``{a: {b: -0.5}}``."""
    if not isinstance(given, list):
        return given
    is_list_of_rows = given and isinstance(given[0], list)
    rows = given if is_list_of_rows else [given]
    nested: dict[str, dict[str, str]] = {}
    for row in rows:
        if not isinstance(row, list) or len(row) != 3 or not all(isinstance(cell, str) for cell in row):
            raise ValueError("should give two names and a number for each pair, as in [[a, b, -0.5]]")
        first, second, value = row
        partners = nested.setdefault(first, {})
        if partners.setdefault(second, value) != value:
            raise ValueError(f"should give the pair {first} and {second} once")
    return nested


CorrelationsOption = Annotated[
    dict[str, dict[str, NumberOption]],
    BeforeValidator(_nest_listed_pairs, json_schema_input_type=dict[str, dict[str, float | str]] | list[object]),
]


class CorrelatedPair(NamedTuple):
    """The names of two assumptions, and their correlation."""

    first: str
    second: str
    value: float


def correlated_pairs(correlations: Mapping[str, Mapping[str, float]]) -> Iterator[CorrelatedPair]:
    """Each pair in the option, in the order typed."""
    for first, partners in correlations.items():
        for second, value in partners.items():
            yield CorrelatedPair(first, second, value)


def correlation_matrix(names: Sequence[str], correlations: Mapping[str, Mapping[str, float]]) -> Floats:
    """The correlations between ``names``; a pair that is not given has none. An impossible set is refused."""
    matrix = np.eye(len(names))
    # A name paired with itself is a set of one.
    known = {frozenset([name]): 1.0 for name in names}
    for first, second, value in correlated_pairs(correlations):
        for name in (first, second):
            if name not in names:
                remedy = suggest(name, names, f"Give it a distribution, or correlate only {listed(names)}.")
                raise InputError(f"{name} has a correlation, but is not one of the uncertain assumptions", remedy)
        if abs(value) > 1:
            raise InputError(f"the correlation of {first} and {second} is {value:g}", "Give one from -1 to 1.")
        earlier = known.setdefault(frozenset([first, second]), value)
        if earlier != value:
            remedy = "A value's correlation with itself is 1." if first == second else "State each pair once."
            raise InputError(f"the correlation of {first} and {second} is both {earlier:g} and {value:g}", remedy)
        row = names.index(first)
        column = names.index(second)
        matrix[row, column] = value
        matrix[column, row] = value

    if not is_valid_correlation_matrix(matrix):
        correlated = [name for name, row in zip(names, matrix, strict=True) if np.count_nonzero(row) > 1]
        raise InputError(
            f"the correlations of {listed(correlated)} cannot all hold at once: their matrix is not positive "
            "semi-definite",
            "Weaken them, or state the pairs left out, which count as 0: two values that both follow a third closely "
            "must also follow each other.",
        )
    return matrix
