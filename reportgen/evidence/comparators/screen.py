"""The choice of comparators by stated rules."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run, TableOption
from reportgen.engine.formula.alignment import on_rows, rows_of
from reportgen.engine.formula.functions import BUILT_IN
from reportgen.engine.formula.printer import written
from reportgen.engine.formula.syntax import Call, Expression, Index, Name, children, parse
from reportgen.evidence.common import columns as _columns
from reportgen.evidence.common import phrases as _wording
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.extras import table_in
from reportgen.exhibits.charts import BarChart
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import InputError, located
from reportgen.finance.arrays import Flags
from reportgen.notation import Notation
from reportgen.scenario.keys import Text
from reportgen.units import FLAG, TEXT


def _self_named(rules: object) -> object:
    listed = [rules] if isinstance(rules, str) else rules
    return {rule: rule for rule in listed} if isinstance(listed, list) and {*map(type, listed)} <= {str} else rules


class Screen(Evidence):
    """The rows of a table that meet every rule.

    `excluded` has the others, each with its `reason`; `steps` counts those that each rule removes.
    """

    comparators: TableOption = Field(description="The candidates: a data table, or an estimator's such as `beta`.")
    rules: Annotated[dict[str, Text], BeforeValidator(_self_named)] = Field(
        {}, description="Conditions on the columns, each under the words that state it, or as a plain list."
    )
    exclude: dict[str, Text] = Field({}, description="Candidates left out by judgement, each with the reason.")

    def estimate(self, run: Run) -> Table:
        if not self.rules and not self.exclude:
            raise InputError("it has no rules", "Add rules:, such as {Trades daily: days_traded >= 90%}.")
        notation, candidates = _wording.notation_of(run), self.comparators
        reasons = {words: self._failures(words, rule, run, notation) for words, rule in self.rules.items()}
        if self.exclude:
            judged = reasons[notation.say("Left out by judgement")] = [""] * len(candidates)
            rows = rows_of(candidates.column(candidates.key_name), list(self.exclude))
            for row, (name, reason) in zip(rows, self.exclude.items(), strict=True):
                if not reason.strip():
                    raise InputError(f"{name} is excluded for no reason", "Give the reason after its name.")
                judged[row] = reason
        failed = np.array(list(reasons.values())) != ""
        if (out := failed.any(axis=0)).all():
            counts = "; ".join(f"{words}: {count}" for words, count in zip(reasons, failed.sum(axis=1), strict=True))
            raise InputError(f"no comparator passes every rule (failures: {counts})", "Loosen a rule.")
        why = Quantity.of(["; ".join(filter(None, row)) for row in zip(*reasons.values(), strict=True)], TEXT, "Reason")
        excluded = replace(candidates, columns={**candidates.columns, "reason": why}, extras={}, note="").take(out)
        extras = {"excluded": replace(excluded, label="Candidates left out"), "steps": _steps(list(reasons), failed)}
        return replace(candidates.take(~out), extras=extras, label="Comparators kept", note="")

    def _failures(self, words: str, rule: str, run: Run, notation: Notation) -> list[str]:
        """Why each row fails a rule, with the figures that it was judged on; empty where it passes."""
        table = self.comparators
        with located(None, f"the rule {words}"):
            passed = run.quantity(rule, table)
            if passed.unit != FLAG:
                raise InputError(f"{rule} is not a condition", "Compare it with something, as in gearing < 80%.")
            read = [run.quantity(formula, table) for formula in dict.fromkeys(_references(parse(rule)))]
            columns = [on_rows(column, table.keys) for column in read if column.is_column]
            meets = np.broadcast_to(on_rows(passed, table.keys).data, len(table))
        # `x <> 1` and `not x > 1` hold for an empty cell, but only a rule that asks after empty cells may pass one.
        unknown = np.any([~column.present for column in columns], axis=0)
        fails = ~meets | (unknown & ("is_missing" not in rule.casefold() and "isblank" not in rule.casefold()))

        def reason(row: int) -> str:
            figures = [notation.show(c.take(row)) if c.present[row] else notation.say("no data") for c in columns]
            return notation.say("Fails “{1}”", words) + (f" ({', '.join(figures)})" if figures else "")

        return [reason(row) if fails[row] else "" for row in range(len(table))]

    def describe(self, result: Table, notation: Notation) -> str:
        say, excluded = notation.say, table_in(result, "excluded")
        parts = [say("We start from {1} candidates and keep {2}.", len(self.comparators), len(result))]
        if self.rules:
            parts.append(
                say("A comparator must meet each of these rules: {1}.", "; ".join(f"“{r}”" for r in self.rules))
            )
            parts.append(say("A candidate fails a rule if the data to test it is missing."))
        if self.exclude:
            parts.append(say("We also leave out {1} by judgement, and give our reasons.", len(self.exclude)))
        return " ".join(parts if len(excluded) else [*parts, say("No candidate fails a rule.")])

    def table(self, result: Table, notation: Notation) -> Grid:
        """A wide table of candidates is cut down to the columns that the rules read, and its main one."""
        read = [result.find(name) for rule in self.rules.values() for name in _references(parse(rule))]
        wanted = {*read, result.key_name, "full_name", result.value_column, "asset_beta"}
        unread = [name for name in self.comparators.columns if name not in wanted]
        return _columns.printed(result, notation, without=unread if len(result.columns) > 7 else ())

    def figure(self, result: Table, notation: Notation) -> Figure:
        steps = table_in(result, "steps")
        names = Quantity.of([notation.say("All candidates"), *steps.keys.data], TEXT, "Rule")
        remaining = _columns.counts([len(self.comparators), *steps.column("remaining").data], "Candidates remaining")
        chart = BarChart.of(replace(remaining, keys=names), horizontal=True)
        return Figure(chart, caption=notation.say("Candidates remaining after each rule"))

    def views(self, result: Table, notation: Notation) -> dict[str, Grid | Figure]:
        excluded = table_in(result, "excluded")
        hidden = [name for name in excluded.columns if name not in (_columns.by_label(excluded).key_name, "reason")]
        return {"excluded": _columns.printed(excluded, notation, without=hidden)} if len(excluded) else {}


def _references(expression: Expression) -> Iterator[str]:
    """The names and table columns that a rule reads row by row, and not through a summary such as a median."""
    if isinstance(expression, Name | Index):
        yield written(expression)
    elif not isinstance(expression, Call) or BUILT_IN.get(expression.function, BUILT_IN["if"]).by_row:
        for child in children(expression):
            yield from _references(child)


def _steps(rules: list[str], failed: Flags) -> Table:
    remaining = (~np.logical_or.accumulate(failed, axis=0)).sum(axis=1)
    columns = {
        "rule": Quantity.of(rules, TEXT, "Rule"),
        "failed": _columns.counts(failed.sum(axis=1), "Candidates that fail"),
        "remaining": _columns.counts(remaining, "Candidates remaining"),
    }
    return Table(columns, label="The effect of each rule")
