"""Defined names for the values, and the valid range of each input."""

from __future__ import annotations

import re
from collections.abc import Iterator

from reportgen.engine.bounds import parse_bound, stated_bounds
from reportgen.publish.workbook.cells import CellRange
from reportgen.publish.workbook.scope import WorkbookModel

_RESERVED = re.compile(r"[a-z]{1,3}[a-d]?\d+(\..*)?|r\d*(c\d*)?|c\d*|true|false|_xl.*|table_\d+", re.IGNORECASE)


def defined_names(model: WorkbookModel) -> dict[str, CellRange]:
    """``gearing`` is the one input, or else the preferred case; ``gearing.low`` is one case."""
    scenario, names, taken = model.results.scenario, {}, set()
    several = len(scenario.cases) > 1
    for (name, case), strip in model.values.items():
        wanted = {f"{name}.{case}": strip} if several else {}
        if name in model.common or not several or case == scenario.preferred:
            wanted[name] = model.common.get(name, strip)
        for text, cell in wanted.items():
            if (accepted := _accepted(text)).casefold() not in taken:
                taken.add(accepted.casefold())
                names[accepted] = cell
    return names


def valid_ranges(model: WorkbookModel) -> Iterator[tuple[CellRange, list[str], str]]:
    """Each bounded input, with its conditions and what to say when one fails."""
    inputs = [*model.common.items(), *((key.name, strip) for key, strip in model.values.items())]
    for name, strip in inputs:
        bounds = list(stated_bounds(model.results.entry(name).keys))
        if bounds and strip.role == "input" and strip.quantity.unit.numeric:
            said = f" {model.say('and')} ".join(model.say(f"{bound.words} {{1}}", limit) for bound, limit in bounds)
            conditions = [f"{bound.sign}{parse_bound(bound.key, limit)!r}" for bound, limit in bounds]
            yield strip, conditions, model.say("It must be a number {1}.", said)


def _accepted(name: str) -> str:
    """A name that Excel will not take for an address."""
    plain = re.sub(r"[^\w.]", "_", name)[:250]
    return f"_{plain}" if _RESERVED.fullmatch(plain) or not re.match(r"[^\W\d]", plain) else plain
