"""What the names in a formula mean in one case: to the engine, as cells, and in words."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from reportgen.data.table import Quantity, Table, label_for
from reportgen.data.years import read_year
from reportgen.engine.formula.errors import WithheldError
from reportgen.engine.formula.functions import Function
from reportgen.engine.formula.rewrite import substitute_names
from reportgen.engine.formula.syntax import Expression, HeldValue, Name, names_in
from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.exhibits.formula_text import formula_in_words
from reportgen.exhibits.values import in_sentence, label_of
from reportgen.publish.workbook.cells import CellRange, NoFormulaError
from reportgen.publish.workbook.live_values import LiveValue, TableCells


class ConstantId(NamedTuple):
    """Which number typed in a formula an input cell stands for. Cases that share the formula share the cell."""

    entry: str
    label: str
    formula: Expression
    constant: Expression
    occurrence: int
    """Counted from 1, since a formula may hold the same number twice with two meanings."""


@dataclass
class YearInputs:
    """The inputs of a value by year that stand outside its own rows: those of one case, or those that cases share."""

    all_years: CellRange | None = None
    """The figure that stands for each year which has none of its own."""
    by_year: CellRange | None = None
    """The years' own figures, with a gap for each year that has none here."""

    @property
    def ranges(self) -> list[CellRange]:
        return [cells for cells in (self.all_years, self.by_year) if cells is not None]


@dataclass
class WorkbookModel:
    """The cells of every value and table that is not withheld."""

    results: Results
    values: dict[NodeId, CellRange] = field(default_factory=dict)
    shared_inputs: dict[str, CellRange] = field(default_factory=dict)
    """The one input behind a value that is the same in every case."""
    year_inputs: dict[str, dict[str | None, YearInputs]] = field(default_factory=dict)
    """For each value by year, its inputs by case. Those that several cases share are under ``None``."""
    tables: dict[NodeId, TableCells] = field(default_factory=dict)
    constants: dict[ConstantId, CellRange] = field(default_factory=dict)
    """The numbers lifted out of formulas into input cells."""

    @cached_property
    def timeline(self) -> CellRange:
        """The scenario's years as a row of cells, which is on a sheet only if a formula reads it."""
        years = self.results.scenario.year_keys
        assert years is not None
        return CellRange(replace(years, period="day", keys=years), self.say("Year"), "label", across=True)

    def public_inputs(self, name: str) -> list[str]:
        """What a name reads. A withheld formula is a secret, unless it is a built-in method's."""
        results = self.results
        if name in results.withheld:
            is_built_in = name in results.value_names and results.entry(name).from_method
            if not is_built_in:
                return []
        return [other for other in results.inputs(name) if other in results]

    def say(self, phrase: str, *fillers: object) -> str:
        return self.results.notation.say(phrase, *fillers)


@dataclass(frozen=True)
class CellScope:
    """The engine's ``Scope``. Nothing is read but through it, so nothing withheld can reach a cell."""

    model: WorkbookModel
    case: str
    entry: str
    """The entry whose formula this is."""
    local: Callable[[str], LiveValue | None] = lambda _: None
    """Finds the names that shadow the scenario's: a table's columns, or a function's parameters."""
    row_table: Table | None = None
    """The table over whose rows the formula is worked, as it stands so far. The entry's own name means this."""
    own_cells: TableCells | None = None
    """That table's cells."""

    @property
    def functions(self) -> Mapping[str, Function]:
        return self.model.results.functions

    def lookup(self, name: str, case: str | None = None) -> Quantity | Table:
        if local := self.local(name):
            return local.quantity
        if self.row_table is not None and name == self.entry and case is None:
            return self.row_table
        results = self.model.results
        if name in results.withheld and name in results.table_names:  # it has no sheet, in any case
            raise WithheldError(name)
        return results.node(name, case or self.case).content

    @property
    def years(self) -> Quantity | None:
        return self.model.results.scenario.year_keys

    def picks_case(self, name: str, subscript: str) -> bool:
        if self.local(name):
            return False
        results = self.model.results
        if name in results.withheld and name in results.table_names:
            raise WithheldError(name)
        if name in results.value_names:
            return subscript in results.cases or not (results.years and read_year(subscript))
        return results.picks_case(name, subscript)

    def cells(self, name: str, case: str | None = None) -> LiveValue | TableCells:
        """The cells that a name stands for."""
        if local := self.local(name):
            return local
        if self.own_cells is not None and name == self.entry and case is None:
            return self.own_cells
        self.lookup(name, case)  # raises if the name is unknown or withheld
        node_id = NodeId(name, case or self.case)
        if node_id in self.model.values:
            return LiveValue.of(self.model.values[node_id])
        if node_id not in self.model.tables:
            raise NoFormulaError("It reads a value that only some cases have.")
        return self.model.tables[node_id]

    def subject(self, label: str) -> str:
        """What a column or a total is called away from its own table, such as ``Comparators: asset beta``."""
        entry_label = label_of(self.model.results, self.entry)
        if label.startswith(entry_label):
            return label
        return f"{entry_label}: {in_sentence(label)}"

    def entries_read(self, expression: Expression) -> tuple[str, ...]:
        """The entries that a formula reads. A local name counts as the entry that it belongs to."""
        entries: dict[str, None] = {}
        for name in names_in(expression):
            entry = self.entry if self.local(name) else name
            entries[entry] = None
        return tuple(entries)

    def words(self, expression: Expression) -> str:
        """A formula in words, with a label for each name."""
        results = self.model.results
        not_entries = [name for name in names_in(expression) if self.local(name) or name not in results]
        labels = {name: label_expression(self._local_label(name)) for name in not_entries}
        return formula_in_words(results, substitute_names(expression, labels))

    def _local_label(self, name: str) -> str:
        local = self.local(name)
        if local and local.cells is not None:
            return local.cells.label
        return label_for(name)


def label_expression(label: str) -> HeldValue:
    """A part of a formula that is never evaluated, and prints as this label."""
    return HeldValue(Quantity.of(0), Name(""), in_sentence(label))
