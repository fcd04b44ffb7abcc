"""What the names in a formula mean in one case: to the engine, as cells, and in words."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from reportgen.data.table import Quantity, Table, label_for
from reportgen.engine.formula.functions import Function
from reportgen.engine.formula.printer import substituted
from reportgen.engine.formula.syntax import Expression, Held, Name, names_in
from reportgen.engine.graph import EvaluationScope, NodeId
from reportgen.engine.results import Results, WithheldError
from reportgen.exhibits.formula_text import in_words
from reportgen.exhibits.values import in_sentence, label_of
from reportgen.publish.workbook.cells import CellRange, LiveValue, NoFormulaError, TableCells


@dataclass
class WorkbookModel:
    """The cells of every value and table that is not withheld."""

    results: Results
    values: dict[NodeId, CellRange] = field(default_factory=dict)
    common: dict[str, CellRange] = field(default_factory=dict)
    """The one input behind a value that is the same in every case."""
    tables: dict[NodeId, TableCells] = field(default_factory=dict)
    constants: dict[tuple[object, ...], CellRange] = field(default_factory=dict)
    """The numbers lifted out of formulas. Cases that share a formula share them."""

    def public_inputs(self, name: str) -> list[str]:
        """What a name reads. A withheld formula is a secret, unless it is a built-in method's."""
        results = self.results
        is_open = name not in results.withheld or (name in results.value_names and results.entry(name).from_method)
        return [other for other in results.inputs(name) if other in results] if is_open else []

    def say(self, phrase: str, *fillers: object) -> str:
        return self.results.notation.say(phrase, *fillers)


@dataclass(frozen=True)
class CellScope:
    """The engine's ``Scope``. Nothing is read but through it, so nothing withheld can reach a cell."""

    model: WorkbookModel
    case: str
    owner: str
    """The entry whose formula this is."""
    local: Callable[[str], LiveValue | None] = lambda _: None
    """The names that shadow the scenario's: a table's columns, or a function's parameters."""

    @property
    def functions(self) -> Mapping[str, Function]:
        return self.model.results.graph.toolkit.functions

    def lookup(self, name: str, case: str | None = None) -> Quantity | Table:
        if own := self.local(name):
            return own.quantity
        return self.model.results.node(name, case or self.case).content

    def picks_case(self, name: str, subscript: str) -> bool:
        if self.local(name):
            return False
        self._refuse_withheld(name)
        return EvaluationScope(self.model.results.graph, self.case).picks_case(name, subscript)

    def cells(self, name: str, case: str | None = None) -> LiveValue | TableCells:
        if own := self.local(name):
            return own
        self.lookup(name, case)
        key = NodeId(name, case or self.case)
        if key in self.model.values:
            return self.model.values[key].live()
        if key not in self.model.tables:
            raise NoFormulaError("It reads a value that only some cases have.")
        return self.model.tables[key]

    def subject(self, label: str) -> str:
        """What a column or a total is called away from its own table."""
        owner = label_of(self.model.results, self.owner)
        return label if label.startswith(owner) else f"{owner}: {in_sentence(label)}"

    def reads(self, expression: Expression) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.owner if self.local(name) else name for name in names_in(expression)))

    def words(self, expression: Expression) -> str:
        results = self.model.results
        others = [name for name in names_in(expression) if self.local(name) or name not in results]
        return in_words(results, substituted(expression, {name: self._spelled(name) for name in others}))

    def _spelled(self, name: str) -> Held:
        own = self.local(name)
        return labelled(own.strip.label if own and own.strip is not None else label_for(name))

    def _refuse_withheld(self, name: str) -> None:
        if name in self.model.results.withheld:
            raise WithheldError(name)


def labelled(label: str) -> Held:
    """A part of a formula that only prints, as this label."""
    return Held(Quantity.of(0), Name(""), in_sentence(label))
