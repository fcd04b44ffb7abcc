"""Evaluates one entry of a scenario, in one case, to a node: a value by its formula, or a table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine import entry_rules, tables
from reportgen.engine.estimator import Estimator, Estimators
from reportgen.engine.evaluation_scope import EvaluationScope, NodeSource
from reportgen.engine.formula.by_year import may_choose_by_year, spread_over
from reportgen.engine.formula.doubts import doubts_of_spelling, doubts_of_unit
from reportgen.engine.formula.evaluator import Evaluator
from reportgen.engine.formula.functions.sequences import in_year, join_years
from reportgen.engine.formula.syntax import Expression, names_in, parse, stated_number
from reportgen.engine.formula.unit_rules import Operand, common_unit
from reportgen.engine.nodes import Node, NodeId, UnstatedInputError, nodes_named_in
from reportgen.engine.toolkit import Toolkit
from reportgen.faults import InputError, Place, located, suggest
from reportgen.scenario.bindings import Binding, SavedFigure
from reportgen.scenario.keys import EvidenceKeys
from reportgen.scenario.model import DataEntry, Entry, EvidenceEntry, ValueEntry
from reportgen.scenario.overlay import is_in_method
from reportgen.scenario.validation import validate_item
from reportgen.scenario.yaml import YamlItem
from reportgen.units import NUMBER


def evaluate_value(graph: NodeSource, entry: ValueEntry, case: str) -> Node:
    """Work out an assumption or a calculation, and hold it to what its entry declares."""
    if entry.is_from_model_in(case):
        return _evaluate_bound_result(graph, entry, case)
    stated = entry.stated_item(case)
    if stated is None:
        raise UnstatedInputError(entry.name, [entry.name])
    scope = EvaluationScope(graph, case, entry)
    stated_years = entry.stated_years(case)
    if stated_years and scope.years is not None:
        figures = []
        for position, item in enumerate(filter(None, stated_years.values())):
            figures.append(_evaluate_item(graph, entry, item, scope, year=position))
        value = _join_years(entry.name, figures, stated_years, scope.years)
        _check_rounded_alike(entry, figures, value)
    else:
        value = _evaluate_item(graph, entry, stated, scope)

    formula = None
    if entry.keys.unit != "text":
        with located(stated.place, entry.name):
            formula = parse(str(stated.value))
    varies = entry.is_stated_by_case or scope.varies
    return Node(value, stated.place, inputs=tuple(scope.inputs), formula=formula, varies=varies)


def _evaluate_bound_result(graph: NodeSource, entry: ValueEntry, case: str) -> Node:
    from reportgen.engine.excel_models import result_value

    scope = EvaluationScope(graph, case, entry)
    place = entry.place_of("cell")
    with located(place, entry.name):
        value = result_value(graph, entry.name, scope)
    with located(place):
        value = entry_rules.apply_entry_rules(entry, value, None, scope.years)
    return Node(value, place, inputs=tuple(scope.inputs), varies=entry.is_stated_by_case or scope.varies)


def _evaluate_item(
    graph: NodeSource, entry: ValueEntry, stated: YamlItem, scope: EvaluationScope, year: int | None = None
) -> Quantity:
    """Work out one thing that was typed: the whole of a value, or its figure for the year at one position."""
    if entry.keys.unit == "text":
        return Quantity.of(np.asarray(stated.value), label=entry.label)
    with located(stated.place, entry.name):
        formula = parse(str(stated.value))
    if is_in_method(stated.place):
        _require_inputs(graph, entry.name, formula, scope.case)

    try:
        with located(stated.place, entry.name):
            result = scope.evaluator().quantity(formula)
            if year is not None and scope.years is not None:
                result = in_year(result, scope.years, year)
            elif scope.years is not None and _is_by_year_either_way(formula, result, scope):
                result = spread_over(result, scope.years)
            for cause, remedy in doubts_of_spelling(str(stated.value)):
                scope.warn(cause, remedy, stated.place)
            if entry.keys.unit is None:
                for cause, remedy in doubts_of_unit(formula, result):
                    scope.warn(cause, remedy, stated.place)
            # The names on a branch not taken are inputs too, so that the trace does not depend on the branch.
            scope.add_inputs(nodes_named_in(formula, graph.scenario, scope.case))
        with located(stated.place):
            value = entry_rules.apply_entry_rules(entry, result, stated_number(formula), scope.years)
    except InputError as error:
        raise _blame_user_line(error, stated.place, scope) from None

    if entry.keys.decimals is None and entry.keys.round is None:
        value = _with_cell_decimals(value, stated, graph.scenario.bindings.get(entry.name))
    is_plain_number = result.unit.kind == "number" and not result.unit.inferred
    if is_plain_number and entry.keys.unit == "percent":
        _warn_if_from_a_table(graph, entry.name, scope, stated.place)
    return value


def _with_cell_decimals(value: Quantity, stated: YamlItem, binding: Binding | None) -> Quantity:
    """Give a saved figure its cell's decimals, and one that is typed in its place at least as many."""
    if isinstance(stated, SavedFigure):
        return replace(value, decimals=value.decimals if stated.decimals is None else stated.decimals)
    if binding is None or binding.reading.decimals is None or value.decimals is None:
        return value
    if value.unit.scale != binding.reading.unit.scale:
        return value
    return replace(value, decimals=max(value.decimals, binding.reading.decimals))


def _is_by_year_either_way(formula: Expression, result: Quantity, scope: EvaluationScope) -> bool:
    return not result.is_column and may_choose_by_year(formula, scope, Evaluator(scope, needed=False).quantity)


def _check_rounded_alike(entry: ValueEntry, figures: list[Quantity], value: Quantity) -> None:
    """Refuse to round some years of a value to places of a per cent, and others to places of a basis point."""
    if entry.keys.round is None:
        return
    for figure in figures:
        if figure.unit.scale != value.unit.scale and figure.data.any():
            cause = f"{entry.name} is rounded, but its years are in different units"
            raise InputError(cause, "Say which to round in, as in unit: percent.", entry.place_of("round"))


def _join_years(
    name: str, figures: list[Quantity], stated_years: Mapping[str, YamlItem | None], years: Quantity
) -> Quantity:
    """Make one value of the years' figures. A year whose unit does not fit the others' is a fault at its line."""
    pool: Operand | None = None
    for (year, item), figure in zip(stated_years.items(), figures, strict=True):
        assert item is not None
        # A bare 0 suits any unit, but a bare 1.3 among percentages has lost its sign.
        is_zero = figure.unit == NUMBER and not figure.data.any()
        operand = Operand(figure.unit, f"{name} in {year}", literal=0.0 if is_zero else None)
        with located(item.place):
            if pool is None or pool.literal is not None:
                pool = operand
            else:
                pool = pool._replace(unit=common_unit(pool, operand, "years of one value"))
    assert pool is not None
    in_unit = []
    for figure in figures:
        decimals = figure.decimals
        if decimals is not None and figure.unit.kind == pool.unit.kind:
            decimals = max(0, decimals + figure.unit.scale - pool.unit.scale)
        in_unit.append(replace(figure, unit=pool.unit, decimals=decimals))
    return join_years(in_unit, years)


def evaluate_table(graph: NodeSource, entry: DataEntry | EvidenceEntry, case: str) -> Node:
    """Read, copy or estimate an entry's table, and then add its columns, filter and labels."""
    scope = EvaluationScope(graph, case, entry)
    with located(entry.place, entry.name):
        table, estimator = unfinished_table(entry, graph.toolkit, scope)
        table = tables.finish_table(table, entry, scope, graph.toolkit.faults).finished
    return Node(
        content=table,
        place=entry.place,
        inputs=tuple(scope.inputs),
        estimator=estimator,
        varies=scope.varies,
        reaches_behind=scope.reaches_behind,
    )


def unfinished_table(
    entry: DataEntry | EvidenceEntry, toolkit: Toolkit, scope: EvaluationScope
) -> tuple[Table, Estimator | None]:
    """An entry's table as its estimator, its parent or its file gives it, and that estimator if there is one."""
    if isinstance(entry, EvidenceEntry):
        estimator = make_estimator(entry, toolkit.estimators, scope)
        return toolkit.estimate(entry.keys.method, estimator, scope), estimator
    if entry.keys.from_:
        return tables.copy_table(entry, scope.content(entry.keys.from_)), None
    if entry.is_from_model:
        return _read_bound_range(entry, toolkit, scope), None
    node_id = NodeId(entry.name, scope.case)
    if node_id in toolkit.imported_tables:
        tables_by_case = [toolkit.imported_tables[NodeId(entry.name, case)] for case in scope.scenario.cases]
        scope.varies = any(table is not tables_by_case[0] for table in tables_by_case)
        return toolkit.imported_tables[node_id], None
    return _read_once(entry, toolkit, scope), None


def _read_bound_range(entry: DataEntry, toolkit: Toolkit, scope: EvaluationScope) -> Table:
    from reportgen.engine.excel_models import binding_of, changed_range

    changed = changed_range(scope.graph, entry.name, scope)
    workbook = binding_of(scope.graph, entry.name).model.open()
    return tables.read_range(entry, workbook, changed, toolkit.faults)


def _require_inputs(graph: NodeSource, name: str, formula: Expression, case: str) -> None:
    """Raise ``UnstatedInputError``, naming all that is lacking, if a method's formula rests on unstated inputs."""
    unstated = [other for other in names_in(formula) if other not in graph.scenario.entries]
    for node_id in nodes_named_in(formula, graph.scenario, case):
        unstated.extend(graph.unstated_inputs(node_id))
    if unstated:
        raise UnstatedInputError(name, unstated)


def _warn_if_from_a_table(graph: NodeSource, name: str, scope: EvaluationScope, place: Place) -> None:
    """Warn of a percentage taken from a table with no unit: a yield of 0.2 in a file is as likely 0.2% as 20%."""
    if any(isinstance(graph.nodes[node_id].content, Table) for node_id in scope.inputs):
        cause = f"{name} comes from a table whose numbers have no unit, and is taken as a fraction: 0.02 is 2%"
        graph.toolkit.faults.warn(cause, "Set unit: percent or unit: fraction in the data entry.", place)


def _blame_user_line(error: InputError, place: Place, scope: EvaluationScope) -> InputError:
    """Point a fault in a built-in formula at the user's own line, which is the one that can be changed.

    That is the line of one of the formula's inputs: for choice one that the user wrote, and gave a basis.
    """
    if not is_in_method(place):
        return error
    inputs = [scope.scenario.entries[node_id.name] for node_id in scope.inputs]
    user_inputs = [entry for entry in inputs if not is_in_method(entry.place)]
    suspects = user_inputs or inputs
    suspects = [entry for entry in suspects if _user_states_basis(entry)] or suspects
    blamed_place = suspects[0].place if suspects else place

    faults = []
    for fault in error.faults:
        if fault.place == place:
            fault = replace(fault, place=blamed_place)
        faults.append(fault)
    return InputError.of(faults)


def _user_states_basis(entry: Entry) -> bool:
    return "basis" in entry.item.members and not is_in_method(entry.place_of("basis"))


def _read_once(entry: DataEntry, toolkit: Toolkit, scope: EvaluationScope) -> Table:
    """The table in an entry's file or rows, which is read once for all cases and variations."""
    if entry not in toolkit.tables_read:
        toolkit.tables_read[entry] = tables.read_entry(entry, scope.scenario, toolkit.cache, toolkit.faults)
    return toolkit.tables_read[entry]


def make_estimator(entry: EvidenceEntry, estimators: Estimators, scope: EvaluationScope) -> Estimator:
    """Make an entry's estimator, evaluating its options in ``scope``."""
    method = entry.keys.method
    methods = estimators.keys()
    if method not in methods:
        raise InputError(f"there is no estimator {method}", suggest(method, methods), entry.place_of("method"))
    options = _options_in_case(entry, scope)
    estimator_class = estimators[method]
    scope.takes_draws = estimator_class.takes_draws
    return validate_item(estimator_class, YamlItem(options, entry.place), entry.name, scope)


def _options_in_case(entry: EvidenceEntry, scope: EvaluationScope) -> dict[str, YamlItem]:
    """An estimator's options as typed, with the scope's case picked from any that is given case by case."""
    options = {}
    for name, item in entry.item.members.items():
        if name in EvidenceKeys.model_fields:
            continue
        is_by_case = item.members and all(key in scope.scenario.cases for key in item.members)
        if not is_by_case:
            options[name] = item
        elif scope.case in item.members:
            options[name] = item.members[scope.case]
            scope.varies = True
        else:
            raise InputError(f"{name} has no value for the case {scope.case}", "Add it.", item.place)
    return options
