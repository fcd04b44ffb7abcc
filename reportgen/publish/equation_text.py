"""Writes mathematics as plain characters, for a bookmark or a running head, which can hold nothing else."""

from __future__ import annotations

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from reportgen.document import tree
from reportgen.document.mathml import mathml_tree

# Only the small figures that the equations' font has. Other scripts are written after _ or ^.
_LOWERED = dict(zip("0123456789", "₀₁₂₃₄₅₆₇₈₉", strict=True))
_RAISED = dict(zip("0123456789′*", "⁰¹²³⁴⁵⁶⁷⁸⁹′*", strict=True))
_ACCENTS = {"^": "\u0302", "~": "\u0303", "¯": "\u0304", "―": "\u0304", "˙": "\u0307"}


def text_with_symbols(run: Iterable[tree.Inline]) -> str:
    r"""Return a run's words, with ``\beta_e^2`` as β_e² and ``\frac{D}{D+E}`` as D/(D+E)."""
    words = ""
    for inline in run:
        if isinstance(inline, tree.Math):
            words += _linear(mathml_tree(inline.tex, display=False)).strip()
        elif isinstance(inline, tree.Styled | tree.Link):
            words += text_with_symbols(inline.content)
        else:
            words += tree.plain_text([inline])
    return words


def _linear(element: Element) -> str:
    parts = [_linear(inner) for inner in element]
    text = element.text or ""
    match element.tag:
        case "mover" if parts[1] in _ACCENTS:
            return parts[0] + _ACCENTS[parts[1]]
        case "msub" | "munder":
            return parts[0] + _script(parts[1], "_", _LOWERED)
        case "msup" | "mover":
            return parts[0] + _script(parts[1], "^", _RAISED)
        case "msubsup" | "munderover":
            return parts[0] + _script(parts[1], "_", _LOWERED) + _script(parts[2], "^", _RAISED)
        case "mfrac":
            return "/".join(map(_grouped, parts))
        case "msqrt":
            return "√" + _grouped("".join(parts))
        case "mroot":
            return f"{_grouped(parts[0])}^(1/{_grouped(parts[-1])})"
        case "mspace" | "mphantom":
            return " "
        case "mtr" | "mtable":
            return " ".join(parts)
        case "mi" | "mo" if len(text) > 1 and text.isalpha():  # such as log or mod
            return f" {text} "
    return text + "".join(parts)


def _script(text: str, mark: str, small_forms: dict[str, str]) -> str:
    if all(character in small_forms for character in text):
        return "".join(small_forms[character] for character in text)
    return mark + _grouped(text)


def _grouped(text: str) -> str:
    text = text.strip()
    if len(text) == 1 or text.isalnum():
        return text
    return f"({text})"
