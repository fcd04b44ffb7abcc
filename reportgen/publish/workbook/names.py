"""Defined names for the values, and the valid range of each input."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from reportgen.engine.bounds import parse_bound, stated_bounds
from reportgen.publish.workbook.cells import Address, CellRange
from reportgen.publish.workbook.scope import WorkbookModel, YearInputs

# What Excel would take for an address in either notation, a constant, or a name of its own or of ours.
# In R1C1 notation it is enough to start like one, as c1_capex does.
_RESERVED = re.compile(r"[a-z]{1,3}[a-d]?\d+(\..*)?|(r|c|rc)(\d.*)?|true|false|_xl.*|table_\d+", re.IGNORECASE)
_LONGEST_NAME = 250


class ValidRange(NamedTuple):
    """What an input cell, or each of a row of them, must hold."""

    cells: CellRange
    conditions: list[str]
    """Each is what follows the cell's address, such as ``>=0.0``."""
    message: str
    """What to say when one fails."""


def defined_names(model: WorkbookModel) -> dict[str, Address]:
    """Names for the values' cells. ``gearing.low`` is one case; ``gearing`` is the one input, or the preferred case."""
    scenario = model.results.scenario
    has_cases = len(scenario.cases) > 1
    wanted: list[tuple[str, Address]] = []
    for name, inputs_by_case in model.year_inputs.items():
        wanted += _names_of_shared_years(model, name, inputs_by_case[None])
    for (name, case), cell in model.values.items():
        own_inputs = model.year_inputs.get(name, {}).get(case, YearInputs())
        if has_cases:
            wanted += _names_of_row(model, f"{name}.{case}", cell, own_inputs)
        if name in model.shared_inputs:
            wanted.append((name, Address(model.shared_inputs[name])))
        elif not has_cases or case == scenario.preferred:
            wanted += _names_of_row(model, name, cell, own_inputs)

    names = {}
    taken = set()
    for text, address in wanted:
        name = _excel_name(text)
        if name.casefold() not in taken:  # Excel's names ignore letter case
            taken.add(name.casefold())
            names[name] = address
    return names


def _names_of_row(model: WorkbookModel, name: str, cells: CellRange, inputs: YearInputs) -> list[tuple[str, Address]]:
    """A name for a value's cells and, if it is by year, one for each year, such as ``gearing.2028/29``."""
    names = [(name, Address(cells))]
    if cells.across:
        names += [(f"{name}.{year}", Address(cells, position)) for position, year in enumerate(model.results.years)]
    if inputs.all_years is not None:
        names.append((f"{name}.all_years", Address(inputs.all_years)))
    return names


def _names_of_shared_years(model: WorkbookModel, name: str, shared: YearInputs) -> Iterator[tuple[str, Address]]:
    """Yield names for the inputs that cases share, such as ``gearing.all_cases.2028/29``."""
    if shared.all_years is not None:
        yield f"{name}.all_cases.all_years", Address(shared.all_years)
    if shared.by_year is not None:
        for position, year in enumerate(model.results.years):
            if shared.by_year.role_at(position) == "input":
                yield f"{name}.all_cases.{year}", Address(shared.by_year, position)


def valid_ranges(model: WorkbookModel) -> Iterator[ValidRange]:
    """The valid range of each input that the scenario bounds."""
    say = model.say
    named_cells = list(model.shared_inputs.items())
    named_cells += [(node_id.name, cell) for node_id, cell in model.values.items()]
    for name, inputs_by_case in model.year_inputs.items():
        named_cells += [(name, cells) for inputs in inputs_by_case.values() for cells in inputs.ranges]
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
