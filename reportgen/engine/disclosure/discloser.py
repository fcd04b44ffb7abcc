"""Makes the graph that one audience may see, node by node.

A node that is not marked, and whose inputs are all as they were, is kept as it is. Any other is worked out again from
the nodes made so far, which hold nothing that is kept back. If that cannot be done, it is withheld, unless its author
releases it. So if a bond's coupon is marked, the cost of debt and the WACC are withheld; but if the cost of debt is
released, the WACC is public too.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.disclosure.estimates import estimate_from_public_columns
from reportgen.engine.disclosure.markings import Markings
from reportgen.engine.disclosure.masks import TableMask
from reportgen.engine.disclosure.nudging import hide_restated_secrets
from reportgen.engine.disclosure.probing import hide_repeated_figures
from reportgen.engine.disclosure.release import (
    mask_released_estimate,
    released_figure,
    without_noise,
)
from reportgen.engine.disclosure.risks import Risks
from reportgen.engine.disclosure.secret_inputs import SecretInputs
from reportgen.engine.disclosure.tables import TableMasker
from reportgen.engine.entries import evaluate_value, unfinished_table
from reportgen.engine.evaluation_scope import EvaluationScope
from reportgen.engine.formula.errors import WithheldError
from reportgen.engine.formula.redacted import require_whole
from reportgen.engine.formula.syntax import Constant, Expression, Index, Name, Number, children, names_in, parse, walk
from reportgen.engine.nodes import Node, NodeId
from reportgen.engine.results import Results
from reportgen.engine.tables import FinishingSteps, finish_table, stated_decimals
from reportgen.faults import Faults, InputError
from reportgen.scenario.model import DataEntry, EvidenceEntry, ValueEntry


class Discloser:
    """Making one fills ``graph``. It is for the public, or for ``company``, given the discloser for the public."""

    def __init__(
        self,
        results: Results,
        markings: Markings,
        faults: Faults,
        *,
        company: str | None = None,
        public: Discloser | None = None,
    ) -> None:
        self.results = results
        self._whole = results.graph
        self._markings = markings
        self._faults = faults
        self.risks: Risks = public.risks if public else Risks(results.scenario, faults)
        self._company = company
        self._closed_to_public: Collection[NodeId] = public.needs_secrets if public else ()
        toolkit = replace(self._whole.toolkit, faults=Faults())  # its warnings have been given once already
        self.graph = self._whole.empty_copy(results.scenario, toolkit)
        self.masks: dict[NodeId, TableMask] = {}
        """Of each table that has lost something, or is marked whole."""
        self.needs_secrets: set[NodeId] = set()
        """The nodes that the audience could not work out, whether or not they are marked themselves."""
        self._changed: set[NodeId] = set()
        for node_id, node in list(self._whole.nodes.items()):  # each stands after its inputs
            self.graph.nodes[node_id] = self._disclose(node_id, node)
            if self.graph.nodes[node_id] is not node:
                self._changed.add(node_id)
        self._add_steps_to_other_cases()

    def _disclose(self, node_id: NodeId, node: Node) -> Node:
        entry = self.results.scenario.entries[node_id.name]
        try:
            self._check_model(node_id)
            if isinstance(entry, ValueEntry):
                return self._value(entry, node_id, node)
            return self._table(entry, node_id, node)
        except WithheldError:
            self.needs_secrets.add(node_id)
        if entry.keys.confidential is not False or node_id in self._markings.nodes:
            return self._withheld(node_id, node)
        if isinstance(entry, ValueEntry):
            return self._released_value(node_id, node)
        return self._released_table(entry, node_id, node)

    def _check_model(self, node_id: NodeId) -> None:
        """Raise ``WithheldError`` if a bound entry rests on a secret, even one that is left as it was saved."""
        if node_id in self._markings.on_secret_cells:
            raise WithheldError(node_id.name)
        for name, case in self.results.scenario.model_inputs_in(*node_id):
            if self.graph.nodes[NodeId(name, case)].disclosed == "withheld":
                raise WithheldError(name)

    def _withheld(self, node_id: NodeId, node: Node) -> Node:
        """What is no secret even of a secret: its unit and shape, what feeds it, and any built-in formula."""
        entry = self.results.scenario.entries[node_id.name]
        content: Quantity | Table = Table({}, name=entry.name, label=entry.label)
        formula = None
        if isinstance(entry, ValueEntry) and isinstance(node.content, Quantity):
            content = Quantity(np.asarray(np.nan), node.content.unit, entry.label)
            if entry.from_method:
                formula = node.formula
        hides_years = isinstance(node.content, Quantity) and node.content.is_by_year
        node = replace(node, content=content, formula=formula, estimator=None, varies=True)
        return replace(node, disclosed="withheld", hides_years=hides_years)

    def _is_companys_own(self, node_id: NodeId) -> bool:
        """Of a node that the company can work out, whether it does so from its own rows: the public could not."""
        return node_id in self._closed_to_public

    # Values

    def _value(self, entry: ValueEntry, node_id: NodeId, node: Node) -> Node:
        if node.formula is not None and self._has_changed_input(node):
            require_whole(node.formula, EvaluationScope(self.graph, node_id.case))
        if node_id in self._markings.nodes and not (self._is_companys_own(node_id) and _types_no_secret(node.formula)):
            return self._withheld(node_id, node)

        if not self._has_changed_input(node):
            return node
        return evaluate_value(self.graph, entry, node_id.case)

    def _released_value(self, node_id: NodeId, node: Node) -> Node:
        formula = node.formula
        if formula is not None and self._spells_secret_cell(formula):
            formula = None
        value = self.results.quantity(*node_id)
        if value.unit.numeric:  # the last binary digits of a sum tell something of its parts
            value = replace(value, data=np.vectorize(released_figure)(value.data))
        varies = self.results.differs(node_id.name)
        return replace(node, content=value, formula=formula, varies=varies, disclosed="released")

    def _spells_secret_cell(self, formula: Expression) -> bool:
        """Whether a formula may give away a confidential table's cell by naming it, as ``bids.rate["Acme"]`` does."""
        reads_secret_table = False
        for name in names_in(formula):
            nodes = [self.graph.nodes.get(NodeId(name, case)) for case in self.results.cases]
            if name in self.results.table_names and any(node and node.disclosed != "whole" for node in nodes):
                reads_secret_table = True
        return reads_secret_table and _has_key_or_condition(formula)

    # Tables

    def _table(self, entry: DataEntry | EvidenceEntry, node_id: NodeId, node: Node) -> Node:
        is_marked = node_id in self._markings.nodes
        owner = self._owner_column(entry, node)
        has_parts = self._markings.marks_part_of(entry.name) or bool(entry.keys.owner) or bool(self._company and owner)
        if not (is_marked or has_parts or node_id in self._markings.imported or self._has_changed_input(node)):
            return node
        self._check_inputs(entry, node, may_lose_columns=has_parts)

        # Its table before finishing: an estimate is made again, from what the audience has.
        whole_scope = EvaluationScope(self._whole, node_id.case, entry)
        unknown_columns: list[str] = []
        if isinstance(entry, EvidenceEntry):
            source, estimator, unknown_columns = estimate_from_public_columns(
                entry, self.graph, self._whole, node_id.case
            )
        else:
            source, estimator = unfinished_table(entry, self.graph.toolkit, whole_scope)
        steps = finish_table(source, entry, whole_scope)

        is_marked = is_marked and not self._is_companys_own(node_id)
        inherited = self._inherited_mask(entry, node_id, steps)
        for heading in unknown_columns:
            inherited = inherited.replace_column(heading, np.ones_like(inherited.rows))
        mask = self._masker(entry, node_id, steps).mask(
            inherited, is_marked=is_marked, owner=owner, company=self._company
        )
        if estimator and mask.hides_more_than(unknown_columns):  # its extras, charts and words would tell the rest
            mask = mask.hide_extras()
            estimator = None
        self.masks[node_id] = mask
        if mask.rows.all():
            if is_marked and not inherited.rows.all():
                return self._withheld(node_id, node)
            raise WithheldError(entry.name)

        public_steps = None
        if not mask.hides_more_than(()):
            public_steps = self._public_steps(entry, node_id, source)
        table = public_steps.finished if public_steps else mask.apply(steps.finished)
        if isinstance(entry, DataEntry) and not public_steps:
            table = replace(table, extras={})  # a file's totals would tell of what is kept back
        if node_id in self._markings.nodes or inherited.rows.all() or self._parent_is_marked(entry, node_id):
            table = replace(table, source="", note="")
        if estimator:
            columns = {heading: column for heading, column in table.columns.items() if column.redacted is None}
            table = replace(table, columns=columns)
        return replace(node, content=table, estimator=estimator, disclosed="redacted", public_steps=public_steps)

    def _public_steps(self, entry: DataEntry | EvidenceEntry, node_id: NodeId, source: Table) -> FinishingSteps | None:
        """Finish a table from what the audience has, unless a step may hold what the finished table does not show.

        ``source`` is its file's table, or the estimate as the audience would make it.
        """
        markings = self._markings
        is_marked = node_id in markings.nodes or node_id in markings.imported or markings.marks_part_of(entry.name)
        if is_marked or entry.name in self.results.scenario.bindings:
            return None
        scope = EvaluationScope(self.graph, node_id.case, entry)
        try:
            if isinstance(entry, DataEntry) and entry.keys.from_:
                source, _ = unfinished_table(entry, self.graph.toolkit, scope)
            steps = finish_table(source, entry, scope)
        except (WithheldError, InputError):
            return None
        if any(stage.is_partial for stage in steps.stages):
            return None
        return steps

    def _add_steps_to_other_cases(self) -> None:
        """Keep the steps of a table's untouched cases too: its rows are scrubbed if any case was worked out again."""
        names = {node_id.name for node_id, node in self.graph.nodes.items() if node.public_steps}
        for node_id, node in list(self.graph.nodes.items()):
            if node_id.name in names and node.disclosed == "whole":
                entry = self.results.scenario.entries[node_id.name]
                assert not isinstance(entry, ValueEntry)
                source, _ = unfinished_table(
                    entry, self.graph.toolkit, EvaluationScope(self.graph, node_id.case, entry)
                )
                self.graph.nodes[node_id] = replace(node, public_steps=self._public_steps(entry, node_id, source))

    def _masker(self, entry: DataEntry | EvidenceEntry, node_id: NodeId, steps: FinishingSteps) -> TableMasker:
        return TableMasker(
            entry,
            steps,
            self._markings,
            whole_scope=EvaluationScope(self._whole, node_id.case),
            audience_scope=EvaluationScope(self.graph, node_id.case),
            faults=self._faults,
            risks=self.risks,
        )

    def _owner_column(self, entry: DataEntry | EvidenceEntry, node: Node) -> str | None:
        """The column that says whose each row is. In the table of annexes, that is the one that names the rows."""
        annexes = self.results.scenario.keys.annexes
        if not entry.keys.owner and annexes and annexes.for_each == entry.name:
            assert isinstance(node.content, Table)
            return node.content.key_name
        return entry.keys.owner

    def _check_inputs(self, entry: DataEntry | EvidenceEntry, node: Node, *, may_lose_columns: bool) -> None:
        """Raise ``WithheldError`` if a table must be withheld whole, whatever it makes of its inputs."""
        if node.reaches_behind:  # a sensitivity of a released value would show what stands behind it
            for node_id in self._whole.upstream(node.inputs):
                if self.graph.nodes[node_id].disclosed in ("withheld", "released"):
                    raise WithheldError(node_id.name)
        if may_lose_columns:
            return
        for node_id in node.inputs:
            if self.graph.nodes[node_id].disclosed == "withheld":
                raise WithheldError(node_id.name)

    def _parent(self, entry: DataEntry | EvidenceEntry, case: str) -> NodeId | None:
        """The node that a data entry is taken ``from``, if that is a whole entry and not one of its extras."""
        if not isinstance(entry, DataEntry) or not entry.keys.from_:
            return None
        match parse(entry.keys.from_):
            case Name(name):
                return NodeId(name, case)
            case Index(Name(name), Constant(str(picked))) if self.results.picks_case(name, picked):
                return NodeId(name, picked)
        return None

    def _parent_is_marked(self, entry: DataEntry | EvidenceEntry, node_id: NodeId) -> bool:
        """Whether a table is taken, however indirectly, from one whose source and note are kept back."""
        while parent := self._parent(entry, node_id.case):
            if parent in self._markings.nodes:
                return True
            node_id = parent
            parent_entry = self.results.scenario.entries[parent.name]
            assert not isinstance(parent_entry, ValueEntry)
            entry = parent_entry
        return False

    def _inherited_mask(self, entry: DataEntry | EvidenceEntry, node_id: NodeId, steps: FinishingSteps) -> TableMask:
        """What is kept back of a table before its own markings: what its parent or its own document keeps back."""
        if node_id in self._markings.imported:
            return self._markings.imported[node_id]
        parent = self._parent(entry, node_id.case)
        if parent in self.masks:
            mask = self.masks[parent]
            return replace(mask, omitted=replace(mask.omitted, extras=False))  # a copy never had them
        if isinstance(entry, DataEntry) and entry.keys.from_:
            require_whole(parse(entry.keys.from_), EvaluationScope(self.graph, node_id.case))
        return TableMask.clear(steps.stages[0])

    def _released_table(self, entry: DataEntry | EvidenceEntry, node_id: NodeId, node: Node) -> Node:
        """A released table has its own results. It has no extras, and nothing that only repeats a secret input."""
        scope = EvaluationScope(self._whole, node_id.case, entry)
        source, _ = unfinished_table(entry, self.graph.toolkit, scope)
        steps = finish_table(source, entry, scope)
        unfiltered = replace(steps.stages[-1], key=steps.finished.key)
        secrets = SecretInputs(self._whole, self.graph, self.masks, node_id, scope.trials)

        parent = self._parent(entry, node_id.case)
        if isinstance(entry, EvidenceEntry):
            mask = mask_released_estimate(unfiltered, secrets.tables(), secrets.values())
        elif parent in self.masks:  # its rows are what is released, but a column that is marked by name stays so
            inherited = self.masks[parent]
            mask = replace(
                TableMask.clear(unfiltered), marked=inherited.marked, secret_headings=inherited.secret_headings
            )
        else:
            mask = TableMask.clear(unfiltered)
        masker = self._masker(entry, node_id, steps)
        mask = masker.hide_marked_cells(masker.hide_marked_rows(mask)).take(steps.kept_rows)
        if isinstance(entry, EvidenceEntry):
            mask = hide_restated_secrets(mask, secrets, steps.finished)
            mask = hide_repeated_figures(mask, secrets)
        if parent in self.masks:
            stated = map(steps.finished.column_name, stated_decimals(steps.finished, entry))
            mask = replace(mask, inferred_decimals=self.masks[parent].inferred_decimals.difference(stated))
        self.masks[node_id] = mask
        if mask.rows.all():
            return self._withheld(node_id, node)

        # An estimator may put a figure in its table's label, too.
        table = without_noise(mask.apply(steps.finished))
        label = self._heading_by_result(entry, node) or table.label
        if any(map(str.isdigit, label)):
            label = entry.label
        table = replace(table, label=label, source=entry.keys.source or "", note=entry.keys.note or "")
        varies = self.results.differs(entry.name)
        return replace(node, content=table, estimator=None, varies=varies, disclosed="released")

    def _heading_by_result(self, entry: DataEntry | EvidenceEntry, node: Node) -> str:
        """The default heading of a sensitivity of one named value, whose label is no secret as a formula might be."""
        notation = self.results.notation
        result = entry.item.members.get("result")
        if entry.keys.label or entry.label in notation.words or not node.estimator or not node.reaches_behind:
            return ""
        if result is None or str(result.plain) not in self.results.value_names:
            return ""
        assert isinstance(node.content, Table)
        return node.estimator.default_heading(node.content, notation)

    def _has_changed_input(self, node: Node) -> bool:
        return not self._changed.isdisjoint(node.inputs)


def _types_no_secret(formula: Expression | None) -> bool:
    """Whether a formula has no number in it that could be the secret: none but zero and powers of ten."""
    if formula is None:
        return False
    for part in _parts_outside_subscripts(formula):
        if isinstance(part, Number) and part.value and (part.unit.scale or not math.log10(part.value).is_integer()):
            return False
    return True


def _parts_outside_subscripts(formula: Expression) -> list[Expression]:
    if isinstance(formula, Index):
        return []
    return [formula, *(part for child in children(formula) for part in _parts_outside_subscripts(child))]


def _has_key_or_condition(formula: Expression) -> bool:
    """Whether a formula picks rows by something that is typed in it, as against only naming columns."""
    for part in walk(formula):
        if not isinstance(part, Index):
            continue
        names_a_column = isinstance(part.owner, Name) and isinstance(part.key, Constant)
        if not names_a_column and not isinstance(part.key, Name):
            return True
    return False
