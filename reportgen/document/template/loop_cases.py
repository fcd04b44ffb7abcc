"""Warns when a loop prints one case of several. It has no caption in which to say which."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from reportgen.data.table import Quantity, Table
from reportgen.engine.formula.printer import unparse
from reportgen.engine.formula.syntax import Expression
from reportgen.engine.results import Results, same_content
from reportgen.faults import InputError


class LoopCases:
    """The table or column that a template goes through, beside the same one in the other cases.

    Where a case is preferred, a loop gives that case as every sentence does, so there is nothing to warn of.
    """

    def __init__(self, results: Results, expression: Expression, content: Quantity | Table) -> None:
        self._results = results
        self._expression = expression
        self._content = content
        self._differs: dict[str | None, bool] = {}

    def differs(self, heading: str | None = None) -> bool:
        """Whether one of a table's columns differs by case or, with no heading, whether the rows or cells do."""
        if heading not in self._differs:
            shown = _part(self._content, heading)
            others = [_part(other, heading) for other in self._other_cases]
            self._differs[heading] = not all(shown and other and same_content(shown, other) for other in others)
        return self._differs[heading]

    def differs_in_length(self) -> bool:
        shown = _part(self._content, None)
        others = [_part(other, None) for other in self._other_cases]
        return not all(shown and other and len(shown.data) == len(other.data) for other in others)

    def warning(self) -> tuple[str, str]:
        """Return the cause and the remedy."""
        text = unparse(self._expression)
        case = self._results.scenario.default_case
        name = next(name for name, picked in self._results.varying_names(self._expression) if picked is None)
        cause = f"{text} differs by case and none is preferred, so its rows are those of {case} alone"
        return cause, f'Name the case, as in {name}["{case}"], and say which in the text; or set preferred:.'

    @cached_property
    def _other_cases(self) -> Sequence[Quantity | Table | None]:
        results = self._results
        if results.scenario.preferred or all(case for _, case in results.varying_names(self._expression)):
            return []
        contents: list[Quantity | Table | None] = []
        for case in results.cases[1:]:
            try:
                contents.append(results.evaluate(self._expression, case))
            except InputError:
                contents.append(None)
        return contents


def _part(content: Quantity | Table | None, heading: str | None) -> Quantity | None:
    """Return a column as it is, and of a table the column named or else its keys."""
    if not isinstance(content, Table):
        return content
    return content.columns.get(heading or content.key_name)
