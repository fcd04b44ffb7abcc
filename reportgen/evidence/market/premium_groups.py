"""The mean debt premium of bonds, by rating and by band of years to maturity."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.evidence.common.columns import count_column
from reportgen.evidence.common.groups import add_all_group, titled_groups
from reportgen.evidence.common.phrases import format_as_stated
from reportgen.finance.arrays import Floats, Integers
from reportgen.notation import Notation
from reportgen.units import BASIS_POINTS, NUMBER, TEXT


def rating_column_name(bonds: Table) -> str | None:
    return bonds.find("rating") or bonds.find("credit rating")


def mean_premia_by_group(bonds: Table, band_edges: Sequence[float], notation: Notation) -> dict[str, Table]:
    """The table ``by_tenor`` and, if the bonds have ratings, ``by_rating`` and ``by_rating_and_tenor``."""
    premia = bonds.column("premium").data
    bands = add_all_group(_tenor_bands(bonds, band_edges, notation), len(bonds))
    tables = {"by_tenor": _group_means("tenor", bands, premia)}
    rating_name = rating_column_name(bonds)
    if not rating_name:
        return tables

    ratings = add_all_group(titled_groups(bonds.column(rating_name), notation), len(bonds))
    tables["by_rating"] = _group_means("rating", ratings, premia)
    crossed = {"rating": tables["by_rating"].keys}
    for title, band_rows in bands.items():
        means = [_mean_of_rows(premia, np.intersect1d(rows, band_rows)) for rows in ratings.values()]
        crossed[title] = Quantity.of(means, BASIS_POINTS, title)
    tables["by_rating_and_tenor"] = Table(crossed, label="Mean debt premium by rating and tenor")
    return tables


def _tenor_bands(bonds: Table, band_edges: Sequence[float], notation: Notation) -> dict[str, Integers]:
    """The rows of each band that has any bonds, under its title. A bond on an edge is in the shorter band."""
    if not band_edges:
        return {}
    edges = sorted(set(band_edges))
    edge_texts = [format_as_stated(edge, notation, NUMBER) for edge in edges]
    inner_titles = [notation.say("{1} to {2} years", low, high) for low, high in pairwise(edge_texts)]
    titles = [
        notation.say("Up to {1} years", edge_texts[0]),
        *inner_titles,
        notation.say("Over {1} years", edge_texts[-1]),
    ]

    band_of_row = np.searchsorted(edges, bonds.column("term").data)
    bands = {}
    for band, title in enumerate(titles):
        rows = np.flatnonzero(band_of_row == band)
        if rows.size:
            bands[title] = rows
    return bands


def _group_means(key_name: str, groups: dict[str, Integers], premia: Floats) -> Table:
    """One row a group, with its number of bonds and their mean premium."""
    counts = [len(rows) for rows in groups.values()]
    means = [_mean_of_rows(premia, rows) for rows in groups.values()]
    columns = {
        key_name: Quantity.of(list(groups), TEXT, key_name.title()),
        "count": count_column(counts, "Bonds"),
        "premium": Quantity.of(means, BASIS_POINTS, "Mean premium"),
    }
    return Table(columns, value_column="premium", label=f"Mean debt premium by {key_name}")


def _mean_of_rows(premia: Floats, rows: Integers) -> float:
    if not rows.size:
        return np.nan
    return float(premia[rows].mean())
