"""Sheets for the cells that formulas read and no table shows: constants, and intermediate steps."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from reportgen.data.table import Quantity
from reportgen.exhibits.values import case_name
from reportgen.publish.workbook.cells import Strip
from reportgen.publish.workbook.formats import unit_words
from reportgen.publish.workbook.scope import Model
from reportgen.publish.workbook.sheets import Block, Item, Sheet
from reportgen.publish.workbook.table_sheets import column_heading
from reportgen.publish.workbook.value_sheets import described, without_empty_columns


def unplaced(sheets: Sequence[Sheet]) -> list[Strip]:
    """The strips that the sheets' formulas reach and that have no place yet, in the order of their use."""
    strips = [strip for sheet in sheets for strip in sheet.strips()]
    placed, seen = len(strips), set(strips)
    for strip in strips:
        for read in dict.fromkeys(read for term in strip.formulas if term for read in term.strips()):
            if read not in seen:
                seen.add(read)
                strips.append(read)
    return strips[placed:]


def constants_sheet(model: Model, strips: Sequence[Strip]) -> Iterator[Sheet]:
    say, notation = model.say, model.results.notation
    constants = [strip for strip in strips if strip.role == "input"]
    rows: list[list[Item]] = [[one.label, unit_words(one.quantity, notation), one, one.words] for one in constants]
    if rows:
        header = [say("Used in"), say("Unit"), say("Value"), say("Formula as it was stated")]
        about = say("Numbers that the scenario states inside formulas. They are inputs too.")
        yield Sheet(
            say("Constants"), about, [Block(*without_empty_columns(header, rows), units_in_cells=True)], [about]
        )


def working_sheets(model: Model, strips: Sequence[Strip]) -> Iterator[Sheet]:
    say = model.say
    about = say("Intermediate steps that other sheets read.")
    steps = [strip for strip in strips if strip.role != "input"]
    if rows := [_row(model, strip) for strip in steps if not strip.quantity.is_column]:
        header = list(map(say, ("Used in", "Case", "Unit", "Value", "Formula in words")))
        yield Sheet(say("Workings"), about, [Block(*without_empty_columns(header, rows), units_in_cells=True)], [about])
    alike: dict[tuple[object, ...], list[Strip]] = {}
    for strip in (strip for strip in steps if strip.quantity.is_column):
        keys = strip.quantity.keys
        alike.setdefault((len(strip), *(keys.items() if keys else ())), []).append(strip)
    for number, columns in enumerate(alike.values(), 1):
        yield Sheet(say("Working columns {1}", number), about, [_columns(model, columns)], [about])


def _row(model: Model, strip: Strip) -> list[Item]:
    unit = unit_words(strip.quantity, model.results.notation)
    return [strip.label, _case(model, strip), unit, strip, described(model, [strip])]


def _columns(model: Model, strips: Sequence[Strip]) -> Block:
    keys = strips[0].quantity.keys or Quantity.of(range(1, len(strips[0]) + 1), decimals=0)
    first = Strip(replace(keys, keys=None), model.say(keys.label or "Row"), "label")
    header = [
        ", ".join(filter(None, [column_heading(model, strip), _case(model, strip)])) for strip in [first, *strips]
    ]
    return Block(header, [[first, *strips]], above=["", *(described(model, [strip]) for strip in strips)])


def _case(model: Model, strip: Strip) -> str:
    return case_name(model.results, strip.case) if strip.case and len(model.results.cases) > 1 else ""
