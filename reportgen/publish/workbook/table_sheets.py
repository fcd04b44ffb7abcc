"""A sheet for each table, and for an estimator's further results. Cases that differ stand one below another."""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from reportgen.data.table import Quantity, label_for
from reportgen.engine.graph import NodeId
from reportgen.exhibits.data_table import heading
from reportgen.exhibits.values import case_name, in_sentence, label_of, sentence, source_of, withheld_text
from reportgen.publish.workbook.cells import CellRange, FixedStep, TableCells
from reportgen.publish.workbook.formats import shown, unit_words
from reportgen.publish.workbook.model import preferred_first
from reportgen.publish.workbook.scope import WorkbookModel
from reportgen.publish.workbook.sheets import LONGEST_NAME, Item, Sheet, SheetTable
from reportgen.publish.workbook.value_sheets import case_headings, described, without_empty_columns
from reportgen.scenario.model import EvidenceEntry

ByCase = Mapping[str, TableCells]


def table_sheets(model: WorkbookModel) -> Iterator[Sheet]:
    """Models that recalculate come first, then estimates, then data."""
    results, entries = model.results, model.results.scenario.entries
    names = [name for name in entries if name in results.table_names]
    for name in sorted(
        names, key=lambda name: (not _is_across(model, name), not isinstance(entries[name], EvidenceEntry))
    ):
        title, short = label_of(results, name), label_for(name)
        if name in results.withheld:
            yield Sheet(title, withheld_text(results), [], [withheld_text(results)], short_title=short)
            continue
        tables = {case: model.tables[NodeId(name, case)] for case in preferred_first(results)}
        if len(set(tables.values())) == 1:
            tables = dict(list(tables.items())[:1])
        yield from _sheets(model, name, title, short, tables)


def column_heading(model: WorkbookModel, strip: CellRange) -> str:
    return heading(replace(shown(strip.quantity), label=strip.label), model.results.notation)


def _is_across(model: WorkbookModel, name: str) -> bool:
    cells = model.tables.get(NodeId(name, model.results.scenario.default_case))
    return cells is not None and any(strip.across for strip in cells.shown)


def _sheets(
    model: WorkbookModel, name: str, title: str, short: str, tables: ByCase, within: Sequence[FixedStep] = ()
) -> Iterator[Sheet]:
    say, first = model.say, next(iter(tables.values()))
    stops = [stop for cells in tables.values() for stop in cells.stops] or list(within)
    source = source_of(model.results, name)
    notes = [sentence(text) for text in (source and say("Source: {1}", source), first.table.note) if text]
    if not all(cells.columns for cells in tables.values()):
        notes.append(say("This table is too large for a sheet, and is left out."))
    about = _about(model, tables, stops)
    blocks = list(_blocks(model, {case: cells for case, cells in tables.items() if cells.columns}, len(tables) > 1))
    yield Sheet(title, about, blocks, [about, *notes], stops, 1 + (len(tables) > 1), name, short)
    if totals := _totals(model, tables):
        live = any(strip.formulas for row in totals.rows for strip in row if isinstance(strip, CellRange))
        about = say("Single figures that go with the table.") if live else _fixed(model, stops)
        yield Sheet(
            say("{1}: figures", title),
            about,
            [totals],
            [about],
            short_title=say("{1}: figures", _shortened(short, say("{1}: figures", ""))),
        )
    for part in dict.fromkeys(part for cells in tables.values() for part in cells.extras):
        parts = {case: own for case, cells in tables.items() if isinstance(own := cells.extras.get(part), TableCells)}
        if any(len(own.table) for own in parts.values()):
            label = next(iter(parts.values())).table.label or say(label_for(part))
            titles = f"{title}: {in_sentence(label)}", f"{_shortened(short, part)} {part.replace('_', ' ')}"
            yield from _sheets(model, name, *titles, parts, stops)


def _shortened(title: str, ending: str) -> str:
    """As many of a title's words as leave room on a tab for the ending."""
    return textwrap.shorten(title, max(LONGEST_NAME - 1 - len(ending), 1), placeholder="") or title


def _about(model: WorkbookModel, tables: ByCase, stops: Sequence[FixedStep]) -> str:
    strips = [strip for cells in tables.values() for strip in cells.shown if strip.role != "label"]
    inputs, live = any(strip.role == "input" for strip in strips), any(strip.formulas for strip in strips)
    if not (inputs or live) and stops:
        return _fixed(model, stops)
    kind = "Data, with columns worked out from it." if inputs and live else "Live formulas." if live else "Data."
    return " ".join(dict.fromkeys([model.say(kind), *(stop.reason for stop in stops)]))


def _fixed(model: WorkbookModel, stops: Sequence[FixedStep]) -> str:
    return " ".join(dict.fromkeys([model.say("Values, not formulas."), *(stop.reason for stop in stops)]))


def _blocks(model: WorkbookModel, tables: ByCase, by_case: bool) -> Iterator[SheetTable]:
    """One block, unless the cases have different columns."""
    for header, alike in itertools.groupby(tables, lambda case: _header(model, tables[case])):
        group = {case: tables[case].shown for case in alike}
        names = {case: case_name(model.results, case) for case in group}
        lead = [model.say("Case")] * by_case
        if next(iter(group.values()))[0].across:
            rows = [[*[names[case]] * by_case, *row] for case in group for row in _across(model, group[case])]
            leading = {
                index
                for index, row in enumerate(rows)
                if any(isinstance(item, CellRange) and item.is_main for item in row)
            }
            yield SheetTable([*lead, *header], rows, leading=frozenset(leading))
        else:
            rows = [[*[_repeated(names[case], len(strips[0]))] * by_case, *strips] for case, strips in group.items()]
            above = [described(model, strips, list(group)) for strips in zip(*group.values(), strict=True)]
            yield SheetTable([*lead, *header], rows, above=[*[""] * by_case, *above])


def _header(model: WorkbookModel, cells: TableCells) -> list[str]:
    if not cells.shown[0].across:
        return [column_heading(model, strip) for strip in cells.shown]
    say, keys = model.say, cells.table.keys
    years = [model.results.notation.show(keys.take(row)) for row in range(len(cells.table))]
    return [say("Item"), say("Unit"), *years, say("Formula in words")]


def _across(model: WorkbookModel, strips: Sequence[CellRange]) -> Iterator[list[Item]]:
    """A model of a few years has them across the page, as financial models do. Its keys are in the header."""
    for strip in (strip for strip in strips if strip.role != "label"):
        yield [strip.label, unit_words(strip.quantity, model.results.notation), strip, described(model, [strip])]


def _repeated(text: str, count: int) -> CellRange:
    return CellRange(Quantity.of(np.full(count, text, dtype=object)), "", "label")


def _totals(model: WorkbookModel, tables: ByCase) -> SheetTable | None:
    results, say = model.results, model.say
    cases = [case for case in results.cases if case in tables]
    rows: list[list[Item]] = []
    for part in dict.fromkeys(part for cells in tables.values() for part in cells.extras):
        strips = {case: own for case in cases if isinstance(own := tables[case].extras.get(part), CellRange)}
        if strips:
            first, words = next(iter(strips.values())), described(model, list(strips.values()), list(strips))
            figures = [strips.get(case, "") for case in cases]
            rows.append([first.label, unit_words(first.quantity, results.notation), *figures, words])
    header = [say("Item"), say("Unit"), *case_headings(results, cases), say("Formula in words")]
    return SheetTable(*without_empty_columns(header, rows), units_in_cells=True) if rows else None
