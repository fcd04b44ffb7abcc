"""Lists what a released estimate was made from that its audience does not have."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.disclosure.masks import TableMask
from reportgen.engine.disclosure.release import SecretTable
from reportgen.engine.evaluation_scope import EvaluationScope, Trial
from reportgen.engine.formula.errors import WithheldError
from reportgen.engine.formula.redacted import evaluate_redacted
from reportgen.engine.formula.syntax import names_in, parse, stated_number
from reportgen.engine.graph import Graph
from reportgen.engine.nodes import NodeId
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.scenario.keys import EvidenceKeys


@dataclass(frozen=True)
class SecretInputs:
    """Those of one node. ``shown`` is the audience's graph, which has all the node's inputs by now."""

    whole: Graph
    shown: Graph
    masks: Mapping[NodeId, TableMask]
    node_id: NodeId
    trials: Sequence[Trial]

    def node_ids(self) -> list[NodeId]:
        """The values that are withheld, and the tables that it reads which are not whole."""
        node = self.whole.nodes[self.node_id]
        inputs = self.whole.upstream(node.inputs) if node.reaches_behind else node.inputs
        secrets = []
        for node_id in inputs:
            shown = self.shown.nodes[node_id]
            if isinstance(shown.content, Table):
                is_secret = node_id in node.inputs and shown.disclosed != "whole"
            else:
                is_secret = shown.disclosed == "withheld"
            if is_secret:
                secrets.append(node_id)
        return secrets

    def tables(self) -> Iterator[SecretTable]:
        """Yield those tables, each with its extras."""
        for node_id in self.node_ids():
            table = self.whole.nodes[node_id].content
            if not isinstance(table, Table):
                continue
            mask = self.masks.get(node_id) or TableMask.clear(table)
            yield SecretTable(table, mask, is_wholly_secret=self.shown.nodes[node_id].disclosed == "withheld")
            for extra in table.extras.values():
                if isinstance(extra, Table) and extra.columns:
                    yield SecretTable(extra, TableMask.clear(extra), is_wholly_secret=True)

    def values(self) -> Iterator[Quantity]:
        """Yield the values that a cell would repeat by being equal: those, and options such as ``bids.rate["Acme"]``.

        Of a sensitivity it yields neither the result nor what stands behind it. A round figure on its axis may equal
        one of them by chance, and a mark there would tell the reader so.
        """
        if not self.trials:
            contents = [self.whole.nodes[node_id].content for node_id in self.node_ids()]
            yield from (content for content in contents if isinstance(content, Quantity))
        varied = {text for formula, changes in self.trials for text in (formula, *changes)}
        options = [text for text in self._option_texts() if text not in varied]
        yield from filter(None, map(self._value_if_secret, options))

    def values_tried(self) -> dict[str, Floats]:
        """For each secret that a sensitivity varied, its own value and those tried for it, less any that were typed."""
        typed = []
        for text in self._option_texts():
            with suppress(InputError):
                number = stated_number(parse(text))
                typed += [number.value] if number else []
        values_by_name = {}
        for name in dict.fromkeys(name for name, _ in self.node_ids()):
            tried = [_figures_shown(changes[name]) for _, changes in self.trials if name in changes]
            own = self.whole.nodes.get(NodeId(name, self.node_id.case))
            if tried and own and isinstance(own.content, Quantity):
                values = np.unique(np.concatenate([_figures_shown(own.content), *tried]))
                values_by_name[name] = values[~np.isclose(values[:, None], typed, atol=0).any(axis=1)]
        return values_by_name

    def _option_texts(self) -> Iterator[str]:
        entry = self.whole.scenario.entries[self.node_id.name]
        for option, item in entry.item.members.items():
            if option not in EvidenceKeys.model_fields:
                yield from (str(text.value) for text in item.texts())

    def _value_if_secret(self, text: str) -> Quantity | None:
        try:
            formula = parse(text)
            if not {name for name, _ in self.whole.nodes[self.node_id].inputs}.issuperset(names_in(formula)):
                return None
            content = EvaluationScope(self.whole, self.node_id.case).evaluator().content(formula)
        except InputError:  # not every option is a formula
            return None
        if isinstance(content, Table) or (content.is_column and not content.is_by_year):
            return None
        try:
            evaluate_redacted(formula, EvaluationScope(self.shown, self.node_id.case))
        except WithheldError:
            return content
        return None


def _figures_shown(value: Quantity) -> Floats:
    """The figures by which a table may show a value or its draws: each one and, of a value by year, their mean."""
    if not value.is_by_year:
        return value.data.ravel()
    return np.append(value.data, value.data.mean(axis=-1))
