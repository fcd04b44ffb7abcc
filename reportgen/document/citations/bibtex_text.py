"""Turns the TeX of a BibTeX field into text: accents, escapes, dashes, quotation marks and italics."""

from __future__ import annotations

import re
from functools import cache

from pylatexenc import latex2text, latexwalker, macrospec

from reportgen.document.citations.work import styled, tidy
from reportgen.faults import InputError

_WITH_ARGUMENT = {
    **dict.fromkeys(("emph", "textit", "textsl", "mkbibemph", "mkbibitalic"), styled("emphasis", "%s")),
    **dict.fromkeys(("textsuperscript", "mkbibsuperscript"), styled("sup", "%s")),
    **dict.fromkeys(("enquote", "mkbibquote"), "“%s”"),
    **dict.fromkeys(("textbf", "mkbibbold", "textsc", "texttt", "textup", "textrm", "textsf", "textnormal"), "%s"),
    **dict.fromkeys(("mbox", "nocase", "NoCaseChange", "url"), "%s"),
    "textsubscript": styled("sub", "%s"),
    "noopsort": "",
}
_WITHOUT_ARGUMENT = {
    **dict.fromkeys(("relax", "protect", "em", "it", "itshape", "bf", "sc", "rm", "tt", "/"), ""),
    "textbar": "|",
    "textless": "<",
    "textgreater": ">",
    "textunderscore": "_",
    "textbraceleft": "{",
    "textbraceright": "}",
    "slash": "/",
    "pounds": "£",
    "S": "§",
    "P": "¶",
    "TeX": "TeX",
    "LaTeX": "LaTeX",
}
"""These two add to the commands that pylatexenc knows."""
_MATHS = re.compile(r"(?<!\\)\$(?:\\.|[^$\\])+\$|\\\(.+?\\\)|\\ensuremath\{(?:[^{}]|\{[^{}]*\})*\}")


def tex_to_text(tex: str) -> str:
    """Return what some TeX prints. A command that is not known is refused, since its words would be lost."""
    parsing, printing = _commands()
    for name in re.findall(r"\\([A-Za-z]+|.)", tex):
        if name.isalpha() and name != "href" and printing.get_macro_spec(name) is None:
            raise InputError(f"\\{name} is not a TeX command that reportgen knows", "Type the character itself.")

    # Exports and people leave these bare, meaning the sign.
    tex = re.sub(r"(?<!\\)([%&#])", r"\\\1", tex)
    tex = re.sub(r"(?<!\\)\$(?=\d[^$]*(?:$|\$\d))", r"\\$", tex)
    if len(re.findall(r"(?<!\\)\$", tex)) % 2:
        tex = re.sub(r"(?<!\\)\$", r"\\$", tex)
    tex = _MATHS.sub(_spell_scripts, tex)
    tex = re.sub(r"\{\\(?:em|it|itshape)\b\s*", r"\\emph{", tex)
    tex = re.sub(r"\\href\{[^{}]*\}", "", tex)
    try:
        text = latex2text.LatexNodes2Text(printing).latex_to_text(tex, latex_context=parsing)
    except Exception as error:  # pylatexenc raises whatever it trips on
        raise InputError("its TeX cannot be read", "Check its braces, or type the characters themselves.") from error
    text = re.sub(r"(?<![^\s(\[])'(?=\w)|`", "‘", text).replace("'", "’")
    return tidy(text)


def _spell_scripts(maths: re.Match[str]) -> str:
    """Give the subscripts and superscripts of some maths the commands of text, since pylatexenc prints _ and ^."""
    tex = re.sub(r"\^(?:\\circ\b|\{\\circ\})", "°", maths[0])
    tex = re.sub(r"(?<!\\)_", r"\\textsubscript ", tex)
    return re.sub(r"(?<!\\)\^", r"\\textsuperscript ", tex)


@cache
def _commands() -> tuple[macrospec.LatexContextDb, macrospec.LatexContextDb]:
    """Return how pylatexenc is to parse each command, and what it is to print for it."""
    parsing = latexwalker.get_default_latex_context_db()
    arguments = [macrospec.MacroSpec(name, "{") for name in _WITH_ARGUMENT]
    parsing.add_context_category("bibliography", macros=arguments, prepend=True)
    printing = latex2text.get_default_latex_context_db()
    texts = [latex2text.MacroTextSpec(name, text) for name, text in (_WITH_ARGUMENT | _WITHOUT_ARGUMENT).items()]
    printing.add_context_category("bibliography", macros=texts, prepend=True)
    return parsing, printing
