"""Defined names for the values, and the valid range of each input."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from reportgen.engine.bounds import parse_bound, stated_bounds
from reportgen.publish.workbook.cells import CellRange
from reportgen.publish.workbook.scope import WorkbookModel

# What Excel would take for an address in either notation, a constant, or a name of its own or of ours.
_RESERVED = re.compile(r"[a-z]{1,3}[a-d]?\d+(\..*)?|r\d*(c\d*)?|c\d*|true|false|_xl.*|table_\d+", re.IGNORECASE)
_LONGEST_NAME = 250


class ValidRange(NamedTuple):
    """What an input cell must hold."""

    cells: CellRange
    conditions: list[str]
    """Each is what follows the cell's address, such as ``>=0.0``."""
    message: str
    """What to say when one fails."""


def defined_names(model: WorkbookModel) -> dict[str, CellRange]:
    """Names for the values' cells. ``gearing.low`` is one case; ``gearing`` is the one input, or the preferred case."""
    scenario = model.results.scenario
    has_cases = len(scenario.cases) > 1
    wanted: list[tuple[str, CellRange]] = []
    for (name, case), cell in model.values.items():
        if has_cases:
            wanted.append((f"{name}.{case}", cell))
        if name in model.shared_inputs:
            wanted.append((name, model.shared_inputs[name]))
        elif not has_cases or case == scenario.preferred:
            wanted.append((name, cell))

    names = {}
    taken = set()
    for text, cell in wanted:
        name = _excel_name(text)
        if name.casefold() not in taken:  # Excel's names ignore letter case
            taken.add(name.casefold())
            names[name] = cell
    return names


def valid_ranges(model: WorkbookModel) -> Iterator[ValidRange]:
    """The valid range of each input that the scenario bounds."""
    say = model.say
    named_cells = list(model.shared_inputs.items())
    named_cells += [(node_id.name, cell) for node_id, cell in model.values.items()]
    for name, cell in named_cells:
        bounds = list(stated_bounds(model.results.entry(name).keys))
        if not bounds or cell.role != "input" or not cell.quantity.unit.numeric:
            continue
        conditions = [f"{bound.sign}{parse_bound(bound.key, limit)!r}" for bound, limit in bounds]
        phrases = [say(bound.words + " {1}", limit) for bound, limit in bounds]
        in_words = f" {say('and')} ".join(phrases)
        yield ValidRange(cell, conditions, say("It must be a number {1}.", in_words))


def _excel_name(name: str) -> str:
    """A name that Excel accepts, and will not take for an address."""
    name = re.sub(r"[^\w.]", "_", name)[:_LONGEST_NAME]
    starts_with_letter = re.match(r"[^\W\d]", name)
    if _RESERVED.fullmatch(name) or not starts_with_letter:
        return f"_{name}"
    return name
