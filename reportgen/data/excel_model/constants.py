"""Tells a constant that was typed as a formula, which is an input like any other, from a formula that reads cells."""

from __future__ import annotations

import re

from reportgen.data.excel_model.function_names import EXCEL_FUNCTIONS

_PIECE = re.compile(
    r"""\s*+(?:"[^"]*+"|[\d.]++(?:E[-+]?\d+)?|(?:_xlfn\.)?(?P<function>[A-Z][\w.]*+)\(|(?:TRUE|FALSE)\b|[-+*/^&%=<>(),])""",
    re.IGNORECASE,
)
_LOOKING_ELSEWHERE = re.compile(
    "RAND.*|NOW|TODAY|INDIRECT|OFFSET|ROW|COLUMN|CELL|INFO|SHEETS?|TABLE|CUBE.*|RTD|WEBSERVICE|STOCKHISTORY"
)
"""The functions whose arguments do not settle their result."""


def is_constant(formula: str) -> bool:
    """Whether a formula is made only of numbers, text, operators and functions of them, as ``DATE(2027,4,1)`` is."""
    position = 0
    while position < len(formula):
        piece = _PIECE.match(formula, position)
        if piece is None:
            return False
        function = (piece["function"] or "").upper()
        if function and (function not in EXCEL_FUNCTIONS or _LOOKING_ELSEWHERE.fullmatch(function)):
            return False
        position = piece.end()
    return True
