"""Puts a table that has a row for each assumption into words, from nothing but what its audience may see."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.evidence.uncertainty.assumption_table import aligned_as_numbers
from reportgen.evidence.uncertainty.exact_values import with_exact_decimals
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Grid
from reportgen.exhibits.values import in_sentence
from reportgen.units import TEXT

_INPUT_COLUMNS = {"tornado": ("low_input", "stated", "high_input"), "break-even": ("stated", "value")}
"""By method, the columns in which each row is in its own assumption's unit."""
_ROW_OPTIONS = ("rows", "sort", "descending")
_OPTIONS_THAT_SUIT_TEXT = {"columns", "highlight"}


def labelled_assumption_grid(results: Results, name: str, table: Table, options: Mapping[str, Any]) -> Grid | None:
    """Print a tornado or break-even with its assumptions' labels and units; ``None`` for any other table.

    ``options`` are those of ``table()``, which name rows and sort them by what the table holds, and not by its words.
    """
    with_units = (options.keys() - set(_ROW_OPTIONS)) <= _OPTIONS_THAT_SUIT_TEXT
    worded = with_assumptions_labelled(results, name, table, with_units=with_units)
    if worded is None:
        return None
    notation = results.notation
    names = table.keys.items()
    layout = {option: setting for option, setting in options.items() if option not in _ROW_OPTIONS}
    if "highlight" in layout:
        labels = dict(zip(names, worded.keys.items(), strict=True))
        highlight = layout["highlight"] if isinstance(layout["highlight"], list | tuple) else [layout["highlight"]]
        layout["highlight"] = [labels.get(key, key) for key in highlight]

    chosen = data_table(table, notation, **{option: options[option] for option in _ROW_OPTIONS if option in options})
    assert chosen.data is not None
    rows = np.array([names.index(key) for key in chosen.data.keys.items()], dtype=np.intp)
    grid = data_table(worded.take(rows), notation, **layout)
    if not with_units:
        return grid
    assert grid.data is not None
    numbers = {heading: table.columns[heading].take(rows) for heading in grid.data.columns}
    return aligned_as_numbers(grid, replace(table, columns=numbers))


def with_assumptions_labelled(results: Results, name: str, table: Table, *, with_units: bool) -> Table | None:
    """Give a tornado or break-even its assumptions' labels and, as text, their values; ``None`` for any other table."""
    keys = results.scenario.keys.evidence.get(name)
    if keys is None or keys.method not in _INPUT_COLUMNS or table.key_name != "assumption":
        return None
    assumptions = [_assumption(results, str(key)) for key in table.keys.items()]
    headings = [heading for heading in _INPUT_COLUMNS[keys.method] if with_units and heading in table.columns]
    if not all(table.columns[heading].unit.numeric for heading in headings):
        return None

    notation = results.notation
    texts: dict[str, list[str]] = {heading: [] for heading in ("assumption", *headings)}
    for row, assumption in enumerate(assumptions):
        if assumption is None:
            return None
        texts["assumption"].append(notation.say(assumption.label))
        cells = {heading: table.columns[heading] for heading in headings}
        figures = {heading: column.data[row] for heading, column in cells.items() if column.present[row]}
        shown = with_exact_decimals(assumption, [0, *figures.values()])
        for heading in headings:
            text = notation.scalar(figures[heading], shown.unit, shown.decimals) if heading in figures else ""
            texts[heading].append(text)

    columns = dict(table.columns)
    for heading, words in texts.items():
        column = table.columns[heading]
        columns[heading] = replace(Quantity.of(words, TEXT, column.label), redacted=column.redacted)
    return replace(table, columns=columns)


def _assumption(results: Results, key: str) -> Quantity | None:
    """The unit and label of what ``gearing`` or ``gearing.2028/29`` names. Neither is kept back of any value."""
    name, year = key, ""
    if name not in results.value_names:
        name, _, year = key.rpartition(".")
    if name not in results.value_names:
        return None
    node = results.graph.nodes[NodeId(name, results.scenario.default_case)]
    label = results.entry(name).label
    if year:
        label = f"{label} for {year}"
    elif node.hides_years or (isinstance(node.content, Quantity) and node.content.is_by_year):
        label = f"Mean {in_sentence(label)}"
    return Quantity.of(0.0, results.unit(name), label)
