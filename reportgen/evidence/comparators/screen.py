"""The ``screen`` estimator: the choice of comparators by stated rules."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run, TableOption
from reportgen.engine.formula.alignment import align_to_keys, find_rows
from reportgen.engine.formula.functions import BUILT_IN
from reportgen.engine.formula.printer import unparse
from reportgen.engine.formula.syntax import Call, Expression, Index, Name, children, parse
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.columns import count_column, key_by_full_name
from reportgen.evidence.common.extras import extra_table
from reportgen.evidence.common.grids import result_grid
from reportgen.evidence.common.phrases import notation_of
from reportgen.exhibits.charts.bar import BarChart
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import InputError, located
from reportgen.finance.arrays import Flags
from reportgen.first_person import Spoken
from reportgen.notation import Notation
from reportgen.scenario.keys import Text
from reportgen.units import FLAG, TEXT

_MOST_COLUMNS_PRINTED_WHOLE = 7
_TESTS_FOR_EMPTY_CELLS = ("is_missing", "isblank")


def _title_plain_rules(rules: object) -> object:
    """Turn one rule, or a plain list of them, into a mapping in which each is its own title."""
    if isinstance(rules, str):
        return {rules: rules}
    if isinstance(rules, list) and all(type(rule) is str for rule in rules):
        return {rule: rule for rule in rules}
    return rules


class Screen(Evidence):
    """The rows of a table that meet every rule.

    `excluded` has the others, each with its `reason`; `steps` counts those that each rule removes.
    """

    default_label = "Selection of comparators"
    repeats_its_data = True

    comparators: TableOption = Field(description="The candidates: a data table, or an estimator's such as `beta`.")
    rules: Annotated[dict[str, Text], BeforeValidator(_title_plain_rules)] = Field(
        {}, description="Conditions on the columns, each under the words that state it, or as a plain list."
    )
    exclude: dict[str, Text] = Field({}, description="Candidates left out by judgement, each with the reason.")

    def estimate(self, run: Run) -> Table:
        if not self.rules and not self.exclude:
            raise InputError("it has no rules", "Add rules:, such as {Trades daily: days_traded >= 90%}.")
        notation = notation_of(run)
        # For each rule, why each candidate fails it; empty where the candidate passes.
        reasons = {title: self._rule_reasons(title, rule, run, notation) for title, rule in self.rules.items()}
        if self.exclude:
            reasons[notation.say("Left out by judgement")] = self._judgement_reasons()

        failed = np.array(list(reasons.values())) != ""
        is_excluded = failed.any(axis=0)
        if is_excluded.all():
            counts = "; ".join(f"{title}: {count}" for title, count in zip(reasons, failed.sum(axis=1), strict=True))
            raise InputError(f"no comparator passes every rule (failures: {counts})", "Loosen a rule.")

        candidates = self.comparators
        joined_reasons = ["; ".join(filter(None, row)) for row in zip(*reasons.values(), strict=True)]
        columns = {**candidates.columns, "reason": Quantity.of(joined_reasons, TEXT, "Reason")}
        with_reasons = replace(candidates, columns=columns, extras={}, label="Candidates left out", note="")
        extras = {"excluded": with_reasons.take(is_excluded), "steps": _steps_table(list(reasons), failed)}
        return replace(candidates.take(~is_excluded), extras=extras, label="Comparators kept", note="")

    def _rule_reasons(self, title: str, rule: str, run: Run, notation: Notation) -> list[str]:
        """Why each row fails a rule, with the figures that it was judged on; empty where it passes."""
        table = self.comparators
        with located(None, f"the rule {title}"):
            condition = run.quantity(rule, table)
            if condition.unit != FLAG:
                raise InputError(f"{rule} is not a condition", "Compare it with something, as in gearing < 80%.")
            references = dict.fromkeys(_references_by_row(parse(rule)))
            inputs = [run.quantity(reference, table) for reference in references]
            columns = [align_to_keys(quantity, table.keys) for quantity in inputs if quantity.is_column]
            fails = ~np.broadcast_to(align_to_keys(condition, table.keys).holds, len(table))

        # `name <> "A"` holds for an empty cell, but only a rule that asks after empty cells may pass one.
        if not any(test in rule.casefold() for test in _TESTS_FOR_EMPTY_CELLS):
            for column in columns:
                fails = fails | ~column.present

        reasons = [""] * len(table)
        for row in np.flatnonzero(fails).tolist():
            reasons[row] = _failure_reason(title, [column.take(row) for column in columns], notation)
        return reasons

    def _judgement_reasons(self) -> list[str]:
        """Why each row is left out by judgement; empty where it is not. An exclusion with no reason is a fault."""
        candidates = self.comparators
        rows = find_rows(candidates.column(candidates.key_name), list(self.exclude))
        reasons = [""] * len(candidates)
        for row, (name, reason) in zip(rows, self.exclude.items(), strict=True):
            if not reason.strip():
                raise InputError(f"{name} is excluded for no reason", "Give the reason after its name.")
            reasons[row] = reason
        return reasons

    def describe(self, result: Table, notation: Notation) -> str:
        say = notation.say
        sentences = [say(Spoken("We start from {1} candidates and keep {2}."), len(self.comparators), len(result))]
        if self.rules:
            titles = "; ".join(f"“{title}”" for title in self.rules)
            sentences.append(say("A comparator must meet each of these rules: {1}.", titles))
            sentences.append(say("A candidate fails a rule if the data to test it is missing."))
        if self.exclude:
            sentences.append(
                say(Spoken("We also leave out {1} by judgement, and give our reasons."), len(self.exclude))
            )
        if not len(extra_table(result, "excluded")):
            sentences.append(say("No candidate fails a rule."))
        return " ".join(sentences)

    def table(self, result: Table, notation: Notation) -> Grid:
        """Print the comparators kept. A wide table is cut down to the columns that the rules read, and its main one."""
        if len(result.columns) <= _MOST_COLUMNS_PRINTED_WHOLE:
            return result_grid(result, notation)
        wanted = {result.key_name, "full_name", result.value_column, "asset_beta"}
        for rule in self.rules.values():
            wanted.update(result.find(reference) for reference in _references_by_row(parse(rule)))
        hidden = [name for name in self.comparators.columns if name not in wanted]
        return result_grid(result, notation, without=hidden)

    def figure(self, result: Table, notation: Notation) -> Figure:
        steps = extra_table(result, "steps")
        titles = Quantity.of([notation.say("All candidates"), *steps.keys.data], TEXT, "Rule")
        counts = [len(self.comparators), *steps.column("remaining").data]
        remaining = count_column(counts, "Candidates remaining")
        chart = BarChart.of(replace(remaining, keys=titles), horizontal=True)
        return Figure(chart, caption=notation.say("Candidates remaining after each rule"))

    def views(self, result: Table, notation: Notation) -> dict[str, Grid | Figure]:
        """One more table, of the candidates left out and why, if there are any."""
        excluded = extra_table(result, "excluded")
        if not len(excluded):
            return {}
        shown = (key_by_full_name(excluded).key_name, "reason")
        hidden = [name for name in excluded.columns if name not in shown]
        return {"excluded": result_grid(excluded, notation, without=hidden)}


def _references_by_row(expression: Expression) -> Iterator[str]:
    """The names and table columns that a rule reads row by row: in ``beta > median(peers)``, only ``beta``."""
    if isinstance(expression, Name | Index):
        yield unparse(expression)
        return
    if isinstance(expression, Call):
        function = BUILT_IN.get(expression.function)
        if function is not None and not function.by_row:
            return
    for child in children(expression):
        yield from _references_by_row(child)


def _failure_reason(title: str, cells: list[Quantity], notation: Notation) -> str:
    """Name the rule that a candidate fails, with the cells that it was judged on: Fails “Liquid” (72%)."""
    figures = []
    for cell in cells:
        if cell.present:
            figures.append(notation.show(cell))
        else:
            figures.append(notation.say("no data"))
    reason = notation.say("Fails “{1}”", title)
    if figures:
        return f"{reason} ({', '.join(figures)})"
    return reason


def _steps_table(titles: list[str], failed: Flags) -> Table:
    """Count the candidates that fail each rule, and those left after it and the rules before it.

    ``failed`` has one row a rule and one column a candidate.
    """
    failed_so_far = np.logical_or.accumulate(failed, axis=0)
    columns = {
        "rule": Quantity.of(titles, TEXT, "Rule"),
        "failed": count_column(failed.sum(axis=1), "Candidates that fail"),
        "remaining": count_column((~failed_so_far).sum(axis=1), "Candidates remaining"),
    }
    return Table(columns, label="The effect of each rule")
