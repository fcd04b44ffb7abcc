"""What an author has marked as confidential, with the cells that those secrets are taken from."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from reportgen.data.table import Quantity
from reportgen.engine.annexes import assumption_name
from reportgen.engine.disclosure.masks import TableMask
from reportgen.engine.disclosure.partly_published import partly_published
from reportgen.engine.disclosure.workbooks import nodes_on_secret_cells
from reportgen.engine.entry_rules import stated_formulas
from reportgen.engine.formula.by_year import works_year_by_year
from reportgen.engine.formula.syntax import Call, Constant, Expression, Index, Name, children, key_text, names_in, parse
from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.faults import InputError, Place, located
from reportgen.scenario.model import Scenario, ValueEntry
from reportgen.units import FLAG

_ENDS = {"first": 0, "last": -1}

_Years = tuple[str, ...] | None
"""The years of a column that a secret is taken from; ``None`` for all its rows."""


class ColumnMarking(NamedTuple):
    """A column of a table that is kept back, or one cell of it."""

    heading: str
    place: Place
    key: Expression | int | None = None
    """The formula of that cell's key, or its position among the filled cells; ``None`` for the whole column."""


class RowMarking(NamedTuple):
    condition: str
    place: Place


@dataclass
class Markings:
    """All that is marked in one scenario, with the line that marks each thing."""

    nodes: dict[NodeId, Place] = field(default_factory=dict)
    """Whole tables, and values in each case in which they are secret."""
    columns: dict[str, list[ColumnMarking]] = field(default_factory=dict)
    rows: dict[str, list[RowMarking]] = field(default_factory=dict)
    cases: tuple[str, ...] = ()
    """All the scenario's cases."""
    on_secret_cells: set[NodeId] = field(default_factory=set)
    """The bound nodes that are not marked themselves, but rest on what is confidential in their workbook."""
    imported: dict[NodeId, TableMask] = field(default_factory=dict)
    """Of each related document's table that is published in part, what that document keeps back."""

    def __bool__(self) -> bool:
        return bool(self.imported or self.nodes or self.columns or self.rows or self.on_secret_cells)

    def marks_part_of(self, table: str) -> bool:
        return table in self.columns or table in self.rows

    def add_column(self, table: str, marking: ColumnMarking) -> None:
        self.columns.setdefault(table, []).append(marking)

    def add_from(self, other: Markings, results: Results) -> None:
        """Take on another edition's markings, as far as these results have the names and columns that they concern.

        If the two have different cases, there is no telling which stands for a secret one, so all are marked. So
        are they if they all have the secret one's value.
        """
        has_same_cases = set(other.cases) == set(results.cases)
        for (name, secret_case), place in other.nodes.items():
            if name not in results:
                continue
            cases = (secret_case,) if has_same_cases and results.differs(name) else results.cases
            for case in cases:
                self.nodes.setdefault(NodeId(name, case), place)
        partly_public = {node_id.name for node_id in other.imported} & results.table_names
        for name in partly_public - {node_id.name for node_id in self.imported}:  # no mask fits its rows
            for case in results.cases:
                self.nodes.setdefault(NodeId(name, case), results.scenario.entries[name].place)
        for name, markings in other.columns.items():
            for marking in markings:
                if _has_column(results, name, marking.heading):
                    self.add_column(name, marking)
        for name, row_markings in other.rows.items():
            if name in results.table_names:
                self.rows.setdefault(name, []).extend(row_markings)


def has_markings(scenario: Scenario) -> bool:
    """Whether a scenario marks anything at all as confidential."""
    if any(entry.keys.confidential for entry in scenario.entries.values()):
        return True
    if any(keys.confidential for keys in scenario.keys.workbooks.values()):
        return True
    if any(binding.tells_of_unbound for binding in scenario.bindings.values()):
        return True
    tables = [*scenario.keys.data.values(), *scenario.keys.evidence.values()]
    return any(keys.confidential_rows for keys in tables)


def find_markings(results: Results, companions: Iterable[Scenario] = ()) -> Markings:
    """Gather a scenario's markings. One that names a column which is not there is a fault.

    ``companions`` are the scenarios of the other documents in the same publication: a main document and its annexes.
    What one of them keeps back of a table that they share, all must.
    """
    scenario = results.scenario
    companions = list(companions)
    markings = Markings(cases=results.cases, on_secret_cells=nodes_on_secret_cells(scenario, companions))
    for name in results.names:
        _add_stated(markings, results, name, scenario)
    _narrow_to_what_others_keep_back(markings, results)
    _add_sources_of_secrets(markings, results, scenario)
    for companion in companions:
        for name in _shared_tables(scenario, companion):
            _add_stated(markings, results, name, companion)
        _add_sources_of_secrets(markings, results, companion)
    return markings


def data_source(scenario: Scenario, name: str) -> tuple[Path, object, object, object] | None:
    """The file and the part of it that a data entry reads, or ``None`` if it reads none."""
    keys = scenario.keys.data[name]
    if not keys.file:
        return None
    folder = scenario.folder_of(scenario.place_of("data", name, "file"))
    return scenario.files.resolve(keys.file, folder), keys.sheet, keys.table, keys.range or keys.column_range


def _add_stated(markings: Markings, results: Results, name: str, stated_in: Scenario) -> None:
    """Add what the keys ``confidential`` and ``confidential_rows`` say of one entry."""
    entry = stated_in.entries[name]
    confidential = entry.keys.confidential
    place = entry.place_of("confidential")
    if confidential is True:
        markings.nodes.update({NodeId(name, case): place for case in results.cases})
    if isinstance(entry, ValueEntry):
        if isinstance(confidential, tuple):
            markings.nodes.update({NodeId(name, case): place for case in results.cases if case in confidential})
        return

    if isinstance(confidential, tuple):
        for column in confidential:
            if stated_in is results.scenario or _has_column(results, name, column):
                with located(place, name):
                    markings.add_column(name, ColumnMarking(results.table_content(name).column_name(column), place))
    if entry.keys.confidential_rows:
        marking = RowMarking(entry.keys.confidential_rows, entry.place_of("confidential_rows"))
        if marking not in markings.rows.setdefault(name, []):
            markings.rows[name].append(marking)


def _narrow_to_what_others_keep_back(markings: Markings, results: Results) -> None:
    """A related document's table is marked whole. Give it a mask instead, if that document publishes some of it."""
    for node_id, public in results.graph.toolkit.public_parts.items():
        if node_id in markings.nodes and (found := partly_published(results.table_content(*node_id), public)):
            del markings.nodes[node_id]
            markings.imported[node_id] = found.mask


def _shared_tables(scenario: Scenario, companion: Scenario) -> Iterator[str]:
    """Yield the data entries that two scenarios have from one source, unless the first releases them."""
    for name, keys in scenario.keys.data.items():
        other = companion.keys.data.get(name)
        if other is None or keys.confidential is False:
            continue
        same_file = data_source(scenario, name) == data_source(companion, name)
        if same_file and (keys.rows, keys.from_, keys.where, keys.range) == (
            other.rows,
            other.from_,
            other.where,
            other.range,
        ):
            yield name


def _add_sources_of_secrets(markings: Markings, results: Results, stated_in: Scenario) -> None:
    """Keep back the cell that each confidential value is taken from, and its column in the table of annexes."""
    for entry in stated_in.entries.values():
        confidential = entry.keys.confidential
        if not isinstance(entry, ValueEntry) or not confidential:
            continue
        place = entry.place_of("confidential")
        cases = stated_in.cases if confidential is True else confidential
        for formula in stated_formulas(entry, cases):
            for table_name, marking in _source_cells(formula, results, stated_in, place):
                if results.scenario.entries[table_name].keys.confidential is not False:
                    markings.add_column(table_name, marking)

        annexes = stated_in.keys.annexes
        if annexes and annexes.for_each in results.table_names:
            table = results.table_content(annexes.for_each)
            for heading in table.columns:
                if assumption_name(heading) == entry.name and heading != table.key_name:
                    markings.add_column(annexes.for_each, ColumnMarking(heading, place))


def _source_cells(
    formula: Expression, results: Results, stated_in: Scenario, place: Place
) -> Iterator[tuple[str, ColumnMarking]]:
    """Yield the table and the cell that are a formula's only input, or those of each branch of an ``if``.

    So it is for ``bids.rate["Acme"]``, ``last(bids.rate) + 10bp``, and the name of a value with such a formula. It is
    not so for ``bids.rate["Acme"] + margin``, where the secret may be the margin, nor for ``mean(bids.rate)``. A value
    by year, such as ``forecasts.rate``, is taken from a cell for each year.
    """
    pending: list[tuple[Expression, _Years]] = [(formula, stated_in.years)]
    seen = set()
    for written, years in pending:  # grows as the formula is taken apart
        part = _follow_names(written, stated_in)
        if (part, years) in seen:
            continue
        seen.add((part, years))
        varying_parts = [child for child in children(part) if names_in(child)]
        if found := _cell_picked(part, results, stated_in, place):
            yield found
        elif column := _column_named(part, results):
            table, heading = column
            keys = [None] if years is None else [parse(year if year.isdigit() else f'"{year}"') for year in years]
            yield from ((table, ColumnMarking(heading, place, key)) for key in keys)
        elif isinstance(part, Call) and part.function == "if":
            pending += [(branch, years) for branch in part.arguments[1:]]
        elif isinstance(part, Call) and part.function == "by_year":
            for year, argument in zip(stated_in.years, part.arguments, strict=False):
                if years is None or year in years:
                    pending.append((argument, (year,)))
        elif isinstance(part, Index):
            if picked_year := stated_in.find_year(key_text(part.key) or ""):
                pending.append((part.owner, (picked_year,)))
            elif years != () and (column := _column_named(part.owner, results)):  # one company's rows of a long table
                table, heading = column
                is_same_everywhere = stated_in is results.scenario or not names_in(part.key)
                yield table, ColumnMarking(heading, place, part.key if is_same_everywhere else None)
        elif len(varying_parts) == 1:
            pending.append((varying_parts[0], _years_read(part, years, results)))


def _years_read(formula: Expression, years: _Years, results: Results) -> _Years:
    """Which years of its input some years of a formula tell: none for a statistic, and any for ``previous``."""
    if not isinstance(formula, Call) or years == () or works_year_by_year(formula, results.functions):
        return years
    function = results.functions.get(formula.function)
    return None if function and function.runs_down else ()


def _follow_names(formula: Expression, scenario: Scenario) -> Expression:
    """Replace a formula that is only another value's name by that value's own, for as long as there is one."""
    seen = set()
    while isinstance(formula, Name) and formula.name not in seen:
        seen.add(formula.name)
        entry = scenario.entries.get(formula.name)
        if isinstance(entry, ValueEntry) and entry.keys.confidential is not False:
            formula = next(stated_formulas(entry, [scenario.default_case]), formula)
    return formula


def _cell_picked(
    formula: Expression, results: Results, stated_in: Scenario, place: Place
) -> tuple[str, ColumnMarking] | None:
    key: Expression | int | None
    match formula:
        case Call(function, (column,)) if function in _ENDS:
            key = _ENDS[function]
        case Index(column, key) if not _column_named(formula, results):
            if names_in(key) and stated_in is not results.scenario:
                key = None  # it is another cell in each annex
            elif _selects_several_rows(key, results):
                return None
        case _:
            return None
    found = _column_named(column, results)
    if found is None:
        return None
    table, heading = found
    return table, ColumnMarking(heading, place, key)


def _selects_several_rows(key: Expression, results: Results) -> bool:
    try:
        subscript = results.evaluate(key)
    except InputError:
        return False
    if not isinstance(subscript, Quantity) or not subscript.is_column:
        return False
    return subscript.unit != FLAG or int(subscript.holds.sum()) != 1


def _column_named(expression: Expression, results: Results) -> tuple[str, str] | None:
    """The table and heading of ``table.column``, or of a table that stands for its one numeric column."""
    match expression:
        case Index(Name(name), Constant(str(column))) if _has_column(results, name, column):
            return name, results.table_content(name).column_name(column)
        case Name(name) if name in results.table_names:
            table = results.table_content(name)
            numeric = [heading for heading, column in table.columns.items() if column.unit.numeric]
            measures = [heading for heading in numeric if heading != table.key_name]
            if table.value_column or len(measures) == 1:
                return name, table.value_column or measures[0]
    return None


def _has_column(results: Results, name: str, column: str) -> bool:
    return name in results.table_names and results.table_content(name).find(column) is not None
