"""The derivation of each printed number, as linked entries that lead down to the sources."""

from __future__ import annotations

from collections.abc import Iterator

from reportgen.data.table import Quantity, Table
from reportgen.document.tree import (
    Derivation,
    Document,
    ExhibitBlock,
    Inline,
    Link,
    Redaction,
    Styled,
    Text,
    TracedValue,
    blocks_in,
    inlines_in,
    runs_of,
)
from reportgen.engine.explain import origin, table_origin
from reportgen.engine.formula.syntax import Expression, Index, Name, children, key_text
from reportgen.engine.graph import NodeId
from reportgen.engine.results import Results
from reportgen.exhibits.formula_text import in_words, is_alias, working
from reportgen.exhibits.values import case_name, label_of, withheld_text
from reportgen.notation import decimals_shown, exact_decimals
from reportgen.scenario.model import ValueEntry

_MORE_DECIMALS = 4


class Derivations:
    """Hands out an id for each thing printed, and at the end writes up those that the document still holds."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._keys: dict[str, NodeId] = {}
        self._worked: dict[str, tuple[Expression, str]] = {}
        self._worked_ids: dict[tuple[Expression, str], str] = {}

    def of_entry(self, name: str, case: str | None = None) -> str:
        results = self._results
        key = NodeId(name, case or results.scenario.default_case)
        if not results.graph.node(key).varies:
            key = NodeId(name, results.scenario.default_case)
        id = f"value-{name}" + (f"-{results.cases.index(key.case) + 1}" if len(results.cases) > 1 else "")
        self._keys[id] = key
        return id

    def of_formula(self, expression: Expression, text: str) -> str:
        id = self._worked_ids.setdefault((expression, text), f"formula-{len(self._worked_ids)}")
        self._worked[id] = expression, text
        return id

    def written(self, document: Document) -> dict[str, Derivation]:
        """The derivations that a document calls for. Formulas are numbered afresh, to leave no telling gaps."""
        users: list[TracedValue | ExhibitBlock] = []
        for block in blocks_in(document.blocks):
            users += [block] if isinstance(block, ExhibitBlock) and block.derivation else []
            users += [part for run in runs_of(block) for part in inlines_in(run) if isinstance(part, TracedValue)]
        found: dict[str, Derivation] = {}
        renamed: dict[str, str] = {}
        for user in users:
            if (id := user.derivation) in self._worked:
                user.derivation = renamed.setdefault(id, f"working-{len(renamed) + 1}")
                found[user.derivation] = found.get(user.derivation) or self._formula(*self._worked[id])
        wanted = [user.derivation for user in users] + [id for entry in found.values() for id in _links(entry)]
        for id in wanted:  # grows as inputs are met
            if id not in found:
                found[id] = self._entry(self._keys[id])
                wanted.extend(_links(found[id]))
        return found

    def _formula(self, expression: Expression, text: str) -> Derivation:
        words = in_words(self._results, expression)
        inputs = self._inputs(list(self._keys_in(expression, self._results.scenario.default_case)))
        return Derivation(words[:1].upper() + words[1:], text, [inputs] if inputs else [])

    def _keys_in(self, expression: Expression, case: str) -> Iterator[NodeId]:
        match expression:
            case Index(Name(name), key) if (named := key_text(key)) and self._results.picks_case(name, named):
                yield NodeId(name, named)
            case Name(name):
                yield NodeId(name, case)
            case _:
                for child in children(expression):
                    yield from self._keys_in(child, case)

    def _entry(self, key: NodeId) -> Derivation:
        results = self._results
        node = results.node(*key)
        title = label_of(results, key.name) + (f" ({case_name(results, key.case)})" if node.varies else "")
        lines = [line for line in self._lines(key) if line]
        if isinstance(node.content, Table):
            return Derivation(title, results.notation.say("{1} rows", f"{len(node.content):,}"), lines)
        return Derivation(title, results.text(*key), lines)

    def _lines(self, key: NodeId) -> Iterator[list[Inline]]:
        results, say = self._results, self._results.notation.say
        entry, node = results.scenario.entries[key.name], results.node(*key)
        inputs = list(node.inputs)
        if isinstance(entry, ValueEntry):
            assert isinstance(node.content, Quantity)
            if formula := working(results, *key):
                yield [Text(f"= {in_words(results, formula)}{self._unrounded(node.content)}")]
                inputs = list(self._keys_in(formula, key.case))
            if entry.keys.round is not None:
                yield [Text(say("Rounded to {1} decimals before use.", entry.keys.round))]
        else:
            yield [Text(table_origin(entry).capitalize()[:1] + table_origin(entry)[1:] + ".")]
            for column, keys in entry.keys.derive.items():
                yield [Styled("code", [Text(f"{column} = {keys.formula}")])]
        yield self._inputs(inputs)
        if entry.keys.source:
            yield [Text(say("Source: {1}", entry.keys.source))]
        if entry.keys.note:
            yield [Text(entry.keys.note)]
        # A line number would move with the length of a confidential entry above it.
        where = origin(node.place, published=True)
        yield [Styled("code", [Text(f"{key.name}, {where.rpartition(':')[0] if results.withheld else where}")])]

    def _unrounded(self, quantity: Quantity) -> str:
        if not isinstance(value := quantity.item(), float):
            return ""
        shown = decimals_shown(quantity)
        exact = exact_decimals(value, quantity.unit, shown + _MORE_DECIMALS)
        return f" = {self._results.notation.show(quantity, exact)}" if exact > shown else ""

    def _inputs(self, keys: list[NodeId]) -> list[Inline]:
        results = self._results
        line: list[Inline] = []
        for key in dict.fromkeys(keys):
            while key.name in results.value_names and key.name not in results.withheld and is_alias(results, key.name):
                key = results.node(*key).inputs[0]
            line.append(Text("; " if line else results.notation.say("From: ")))
            label = label_of(results, key.name)
            if key.name in results.withheld:
                line += [Text(f"{label} "), Redaction(withheld_text(results, key.name))]
            else:
                value = f" {results.text(*key)}" if key.name in results.value_names else ""
                line.append(Link(f"#{self.of_entry(*key)}", [Text(label + value)]))
        return line


def _links(derivation: Derivation) -> list[str]:
    return [part.url[1:] for line in derivation.lines for part in line if isinstance(part, Link)]
