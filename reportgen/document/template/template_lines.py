"""Finds the line of a template from an instruction of the Python that Jinja made of it.

Each exhibit and warning asks for its line. Python's ``f_lineno`` and Jinja's ``get_corresponding_lineno`` both read a
table as long as the template to answer, which would make a long document's time grow with the square of its length.
"""

from __future__ import annotations

from bisect import bisect_right
from operator import itemgetter
from types import CodeType

from jinja2 import Template


class TemplateLines:
    """Reads those two tables once, and searches them by halves."""

    def __init__(self, template: Template) -> None:
        self.template = template
        self._line_pairs = template.debug_info
        """Each line of the template, with the line of Python at which its code starts, in the Python's order."""
        self._spans_by_code: dict[int, list[tuple[int, int, int | None]]] = {}
        """For each function, by its code's id: where each span of instructions starts and ends, and its line."""

    def line_of(self, code: CodeType, offset: int) -> int:
        """Return the template line that made the instruction at an offset in one of the template's functions."""
        if id(code) not in self._spans_by_code:  # hashing the code itself would read all of it
            self._spans_by_code[id(code)] = list(code.co_lines())
        spans = self._spans_by_code[id(code)]
        _start, _end, python_line = spans[bisect_right(spans, offset, key=itemgetter(0)) - 1]

        pairs_before = bisect_right(self._line_pairs, python_line or 0, key=itemgetter(1))
        if pairs_before == 0:
            return 1
        template_line, _ = self._line_pairs[pairs_before - 1]
        return template_line
