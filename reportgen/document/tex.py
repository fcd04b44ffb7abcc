"""Rewrites TeX as authors type it into the forms that the MathML converter reads rightly."""

from __future__ import annotations

import re
from typing import NamedTuple

from reportgen.faults import InputError, suggest

COLUMNS_MARK = "\ue010"
"""Starts a text in an array's first cell that says how its columns are aligned and ruled, such as ``l|r``."""
RULE_MARK = "\ue011"
"""A text that stands for a rule above its row. The converter would put both kinds of rule in the wrong places."""
OPERATOR_MARK = "\ue012"
"""Starts a text that is an operator's name. A star after it asks for limits beneath the name."""


class _Environment(NamedTuple):
    """What is written in place of an environment's start and its end."""

    start: str
    end: str


def _columns(specification: str) -> str:
    return rf"\text{{{COLUMNS_MARK}{specification}}}"


def _lines(specification: str) -> _Environment:
    return _Environment(r"\begin{align*}" + _columns(specification), r"\end{align*}")


def _matrix(left: str, right: str, specification: str = "c") -> _Environment:
    return _Environment(rf"{{\left{left}\begin{{matrix}}{_columns(specification)}", rf"\end{{matrix}}\right{right}}}")


_ENVIRONMENTS = {
    **dict.fromkeys(("align", "aligned", "alignat", "alignedat", "flalign", "split"), _lines("rl")),
    **dict.fromkeys(("gather", "gathered", "multline", "multlined"), _lines("c")),
    **dict.fromkeys(("equation", "displaymath", "math"), _Environment("", "")),
    **dict.fromkeys(("cases", "dcases"), _matrix(r"\{", ".", "l")),
    "rcases": _matrix(".", r"\}", "l"),
    "eqnarray": _lines("rcl"),
    "array": _Environment(r"\begin{matrix}", r"\end{matrix}"),
    "subarray": _Environment(r"\begin{smallmatrix}", r"\end{smallmatrix}"),
    "smallmatrix": _Environment(r"\begin{smallmatrix}", r"\end{smallmatrix}"),
    "matrix": _Environment(r"\begin{matrix}", r"\end{matrix}"),
    "pmatrix": _matrix("(", ")"),
    "bmatrix": _matrix("[", "]"),
    "Bmatrix": _matrix(r"\{", r"\}"),
    "vmatrix": _matrix("|", "|"),
    "Vmatrix": _matrix(r"\|", r"\|"),
}
_GROUP = r"\{((?:\\.|[^{}\\]|\{(?:\\.|[^{}\\])*\})*)\}"
"""A pair of braces, which may hold other pairs one deep."""
_TOKEN = re.compile(r"\\(?:begin|end)\b|\\.|.", re.DOTALL)
_EDGE = re.compile(r"\\(?P<edge>begin|end)\s*\{(?P<name>[^{}*]*)\*?\}")
_ARRAY_START = re.compile(rf"(\\begin\s*\{{(?:sub)?array\}})\s*(?:\[[tcb]\])?\s*{_GROUP}")
_ALIGNED_MATRIX_START = re.compile(r"(\\begin\{[pbBvV]?matrix\*\})\[([lcr])\]")
_LINE_END = re.compile(r"\\\\\*?(?:\[\s*-?[\d.]+\s*[a-z]{2}\s*\])?")
_ALIGNED_SIGN = re.compile(r"&\s*(?:[=<>]|\\(?:approx|equiv|[lg]eq?|neq?|sim)\b)|[=<>]\s*&")
_TEXT = re.compile(rf"(\\(?:text(?:rm|bf|it|normal)?|mbox))\s*{_GROUP}")
_OPERATOR_NAME = re.compile(rf"\\operatorname(\*?)\s*{_GROUP}")


def normalise_tex(tex: str) -> str:
    """Return TeX that means the same. An environment that is unknown or not closed is refused."""
    if re.search(r"\\tag\b", tex):
        remedy = "Leave it out: equations are numbered for you. To refer to this one, put {#eq-name} after it."
        raise InputError(f"the \\tag in the equation {tex} would give it a second number", remedy)
    _check_environments(tex)

    tex = _LINE_END.sub(r"\\\\ ", tex)
    tex = re.sub(r"(?<!\\)\\$", "", tex)  # what is left of a final "\ ", which Pandoc writes after \right.
    tex = re.sub(r"\\(?:nonumber|notag)\b", "", tex)
    tex = _TEXT.sub(_split_text_at_dollars, tex)
    tex = _OPERATOR_NAME.sub(_plain_operator_name, tex)
    tex = re.sub(r"\\mathrm\{([A-Za-z]+)\}", r"\\text{\1}", tex)

    tex = re.sub(r"(\\begin\{align(?:ed)?at\*?\})\{\d+\}", r"\1", tex)
    tex = re.sub(r"(\\begin\{(?:aligned|gathered)\})\[[tcb]\]", r"\1", tex)
    tex = _ARRAY_START.sub(_mark_columns, tex)
    tex = _ALIGNED_MATRIX_START.sub(_mark_columns, tex)
    tex = re.sub(r"\\h(?:dash)?line\b", rf"\\text{{{RULE_MARK}}}", tex)
    tex = _EDGE.sub(_rewrite_edge, tex)
    return _align_bare_lines(tex)


def _check_environments(tex: str) -> None:
    remedy = r"Give each \begin{name} its \end{name}."
    open_names: list[str] = []
    for edge in _EDGE.finditer(tex):
        name = edge["name"]
        if name not in _ENVIRONMENTS:
            otherwise = "Use aligned, gathered, cases, array or a matrix."
            raise InputError(
                f"{name} is not a TeX environment that reportgen knows", suggest(name, _ENVIRONMENTS, otherwise)
            )
        if edge["edge"] == "begin":
            open_names.append(name)
        elif not open_names or open_names.pop() != name:
            raise InputError(f"{edge[0]} in the equation {tex} does not end what was last begun", remedy)
    if open_names:
        raise InputError(f"\\begin{{{open_names[-1]}}} in the equation {tex} is not ended", remedy)


def _rewrite_edge(edge: re.Match[str]) -> str:
    environment = _ENVIRONMENTS[edge["name"]]
    return environment.start if edge["edge"] == "begin" else environment.end


def _mark_columns(start: re.Match[str]) -> str:
    """Carry an array's column letters and rules in a mark. A column of fixed width is set flush left."""
    specification = re.sub(r"\*\{(\d{1,2})\}\{([^{}]*)\}", lambda repeat: repeat[2] * int(repeat[1]), start[2])
    specification = re.sub(r"[pmb]\{[^{}]*\}", "l", specification)
    specification = re.sub(r"\{[^{}]*\}|[^lcr|]", "", specification)
    return start[1] + _columns(specification)


def _split_text_at_dollars(text: re.Match[str]) -> str:
    r"""Turn ``\text{cost of $x$}`` into ``{\text{cost of }{x}}``. Dollars that are money, as in prose, stay."""
    command = text[1]
    pieces = re.split(r"(?<!\\)\$(?!\s)((?:\\.|[^$\\])+?)(?<![\s(/])\$(?!\d)", text[2])
    if len(pieces) == 1:
        return text[0]
    rewritten = ""
    for position, piece in enumerate(pieces):
        if position % 2:
            rewritten += f"{{{piece}}}"
        elif piece:
            rewritten += f"{command}{{{piece}}}"
    return f"{{{rewritten}}}"


def _plain_operator_name(operator: re.Match[str]) -> str:
    """Carry an operator's name in a mark, since the converter takes neither a star nor a space in one."""
    name = re.sub(r"\\[,:; ]|~", "&#x2009;", operator[2])
    name = re.sub(r"\\(?:text|mathrm)\{([^{}]*)\}", r"\1", name).replace(" ", "")
    if "\\" in name or "{" in name:
        return rf"{{\mathrm{{{operator[2]}}}}}"
    if operator[1]:
        return rf"\text{{{OPERATOR_MARK}*{name}}}"
    return rf"\text{{{OPERATOR_MARK}{name}}}"


def _align_bare_lines(tex: str) -> str:
    r"""Read ``a &= b \\ c &= d``, outside any environment, as aligned lines. The ampersand of ``R&D`` stays."""
    depth = 0
    outermost = ""
    for token in _TOKEN.findall(tex):
        if token in ("{", r"\begin"):
            depth += 1
        elif token in ("}", r"\end"):
            depth -= 1
        elif depth == 0 and token != r"\&":
            outermost += token
    if not _ALIGNED_SIGN.search(outermost):
        return tex
    aligned = _ENVIRONMENTS["aligned"]
    return aligned.start + tex + aligned.end
