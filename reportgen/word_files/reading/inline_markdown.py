"""Writes Pandoc's inlines as one paragraph of a template."""

from __future__ import annotations

import itertools
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias
from urllib.parse import quote

from reportgen.document.markdown.signs import is_script, maths_at
from reportgen.publish.word.pandoc import PandocNode
from reportgen.word_files.reading.escaping import SEPARATOR, entity, escape_line_start, escape_tex, escape_text

Spelling: TypeAlias = Callable[[PandocNode], str | None]
"""Gives a caller's own Markdown for an inline, such as a footnote's call, or ``None`` to leave it to the writer."""

_PUBLISHABLE_LINKS = ("https://", "http://", "mailto:")
_QUOTATION_MARKS = {"SingleQuote": ("‘", "’"), "DoubleQuote": ("“", "”")}
_SCRIPTS = {"Superscript": "^", "Subscript": "~"}
_STYLES = ("Emph", "Strong", "Strikeout", "Underline", "SmallCaps", *_SCRIPTS)
_SPACES = ("Space", "SoftBreak")
_UNSEEN_SPANS = {"comment-start", "comment-end", "deletion"}
_LINE_BREAK = "\\\n"
_BETWEEN_OPERANDS = re.compile(r"(?:[^\W_]|[)\]%])(?:[^\W_]|[(£€]|[-−]\d)")
_RUNS_ON_FROM_ADDRESS = re.compile(r"[*_~][*_~.,;:)]*[^\s*_~.,;:)]|[$@]")
"""Markup that a bare web address before it would take in, unless the address's colon is escaped."""
_BRACKET_ROUND_TEX = re.compile(r"(?<!\\)((?:\\\\)*)\\\[(?=(?:(?!\\\]).)*?(?:[_^]|\\[A-Za-z]).*?\\\])")
"""An escaped bracket that would look like TeX's way of opening an equation."""


@dataclass
class _Piece:
    """Some of the user's text, or some markup. ``open`` and ``close`` are delimiters such as ``**``."""

    kind: Literal["text", "markup", "script", "maths", "open", "close", "break"]
    text: str


def inline_markdown(
    inlines: Sequence[PandocNode], spelling: Spelling | None = None, *, starts_line: bool = True
) -> str:
    """Return Markdown that prints as these inlines, on one line unless they hold a line break.

    ``spelling`` is asked first about each inline but text. Left to the writer, a footnote is written in place, a
    picture is left out, a link that could not be published keeps only its words, and raw ``markdown`` is copied.
    With ``starts_line=False`` the result is for the middle of a line, and keeps any space at its ends.
    """
    pieces = _joined(_Writer(spelling).pieces(inlines, frozenset()))
    for piece in pieces:
        if piece.kind == "text":
            piece.text = escape_text(piece.text)
    _keep_markup_apart(pieces)
    lines = [""]
    for piece in pieces:
        if piece.kind == "break":
            lines.append("")
        else:
            lines[-1] += piece.text
    lines = [_BRACKET_ROUND_TEX.sub(rf"\1{entity('[')}", line) for line in lines]
    if not starts_line:
        return _LINE_BREAK.join([lines[0], *(escape_line_start(line.lstrip()) for line in lines[1:])])
    return _LINE_BREAK.join(escape_line_start(line.strip()) for line in lines if line.strip())


def plain_words(inlines: Iterable[PandocNode]) -> str:
    """Return the text of some inlines, without footnotes, pictures, comments or deleted words."""
    words = []
    for node in inlines:
        if node["t"] == "Str":
            words.append(node["c"])
        elif node["t"] in (*_SPACES, "LineBreak"):
            words.append(" ")
        elif node["t"] in ("Code", "Math"):
            words.append(node["c"][1])
        else:
            words.append(plain_words(_children(node)))
    return "".join(words)


def _children(node: PandocNode) -> list[PandocNode]:
    """Return the inlines that a reader sees within an inline."""
    kind = node["t"]
    if kind in _STYLES:
        return list(node["c"])
    if kind == "Quoted":
        opening, closing = _QUOTATION_MARKS[node["c"][0]["t"]]
        return [{"t": "Str", "c": opening}, *node["c"][1], {"t": "Str", "c": closing}]
    if kind in ("Link", "Cite") or (kind == "Span" and _UNSEEN_SPANS.isdisjoint(node["c"][0][1])):
        return list(node["c"][1])
    return []


class _Writer:
    def __init__(self, spelling: Spelling | None) -> None:
        self._spelling = spelling

    def pieces(self, inlines: Iterable[PandocNode], within: frozenset[str]) -> Iterator[_Piece]:
        """Yield the pieces of some inlines, which stand ``within`` inlines of those kinds."""
        for node in inlines:
            if node["t"] == "Str":
                yield _Piece("text", node["c"])
            elif node["t"] in _SPACES:
                yield _Piece("text", " ")
            elif self._spelling and (own := self._spelling(node)) is not None:
                yield _Piece("markup", own)
            else:
                yield from self._convert(node, within)

    def _convert(self, node: PandocNode, within: frozenset[str]) -> list[_Piece]:
        kind = node["t"]
        inner = _joined(self.pieces(_children(node), within | {kind}))
        if kind in within and kind != "Span":
            return inner
        match kind:
            case "LineBreak":
                return [_Piece("break", "\n")]
            case "Strong":
                return _delimited(inner, "**")
            case "Emph":
                return _delimited(inner, "*")
            case "Strikeout":
                return _delimited(inner, "~~")
            case "Underline":
                return _bracketed(inner, "{.underline}")
            case "Span" if "mark" in node["c"][0][1]:
                return _bracketed(inner, "{.mark}")
            case "Superscript" | "Subscript":
                return [part for piece in inner for part in _script(piece, _SCRIPTS[kind])]
            case "Link" if node["c"][2][0].lower().startswith(_PUBLISHABLE_LINKS):
                address = quote(node["c"][2][0], safe="%/:?#@!&'+,;=~$*")
                return _bracketed(inner, f"({address})")
            case "Code":
                return [_code(node["c"][1])]
            case "Math" if tex := escape_tex(node["c"][1]):
                return [_Piece("maths", f"${tex}$")]
            case "RawInline" if node["c"][0] == "markdown":
                return [_Piece("markup", node["c"][1])]
            case "Note":
                words = " ".join(inline_markdown(run, self._spelling) for run in _runs_in(node["c"]))
                return [_Piece("markup", f"^[{words}]")]
        return inner


def _runs_in(content: object) -> Iterator[list[PandocNode]]:
    """Yield the inlines of each paragraph among some blocks, however deep."""
    if isinstance(content, dict):
        if content.get("t") in ("Para", "Plain"):
            yield content["c"]
        else:
            yield from _runs_in(content.get("c"))
    elif isinstance(content, list):
        for part in content:
            yield from _runs_in(part)


def _joined(pieces: Iterable[_Piece]) -> list[_Piece]:
    """Join neighbouring text, and neighbouring stretches of one style."""
    joined: list[_Piece] = []
    for piece in pieces:
        if not piece.text:
            continue
        last = joined[-1] if joined else _Piece("break", "")
        if last.kind == piece.kind == "text":
            last.text += piece.text
        elif last.kind == "close" and piece.kind == "open" and last.text == piece.text:
            joined.pop()
        else:
            joined.append(piece)
    return joined


def _wrapped(inner: list[_Piece], opening: _Piece, closing: _Piece) -> list[_Piece]:
    """Put markup round some pieces, leaving outside it the spaces and line breaks at either end."""
    parts: list[_Piece] = []
    for piece in inner:
        if piece.kind == "text":
            words = piece.text.strip()
            before, _, after = piece.text.partition(words or piece.text)
            parts += [_Piece("text", text) for text in (before, words or piece.text, after) if text]
        else:
            parts.append(piece)
    visible = [position for position, piece in enumerate(parts) if piece.text.strip()]
    if not visible:
        return parts
    start = visible[0]
    end = visible[-1] + 1
    return [*parts[:start], opening, *parts[start:end], closing, *parts[end:]]


def _delimited(inner: list[_Piece], delimiter: str) -> list[_Piece]:
    return _wrapped(inner, _Piece("open", delimiter), _Piece("close", delimiter))


def _bracketed(inner: list[_Piece], ending: str) -> list[_Piece]:
    return _wrapped(inner, _Piece("markup", "["), _Piece("markup", f"]{ending}"))


def _script(piece: _Piece, sign: str) -> list[_Piece]:
    """Raise or lower a piece of text. Any other markup stays outside the script."""
    words = piece.text.strip()
    if piece.kind != "text" or not words:
        return [piece]
    escaped = escape_text(" ".join(words.split())).replace(" ", "\\ ")
    if not is_script(f"x{sign}{escaped}{sign}", 1, len(escaped) + 2):  # its brackets do not pair
        escaped = re.sub(r"\\([\[\]])|([()])", lambda bracket: entity(bracket[1] or bracket[2]), escaped)
    before, _, after = piece.text.partition(words)
    return [_Piece("text", before), _Piece("script", f"{sign}{escaped}{sign}"), _Piece("text", after)]


def _code(text: str) -> _Piece:
    """Return code in backticks, or as plain text where it holds something that backticks cannot keep from Jinja."""
    if not text.strip() or re.search(r"[`|\n\ue000-\ue002]|\{[{%#]|<!--", text):
        return _Piece("text", text)
    return _Piece("markup", f"`{text}`")


def _keep_markup_apart(pieces: list[_Piece]) -> None:
    """Respell whatever would keep the markup beside it from taking effect, or would become part of it.

    Markdown does not close ``**Note:**see``, where a delimiter has punctuation inside it and a letter outside. An
    entity counts as punctuation, so that is written ``**Note:**&#115;ee``.
    """
    for first, second in itertools.pairwise([_Piece("break", " "), *pieces]):
        if second.kind == "maths" and not maths_at(first.text + second.text, len(first.text), sys.maxsize):
            second.text = f"${{ {second.text[1:-1]} }}$"  # it would be taken for money
        elif second.kind == "text" and _runs_into(first, second.text):
            _respell_first(second)
        elif first.kind == "text" and first.text.endswith("!") and second.text.startswith("["):
            first.text = f"{first.text[:-1]}\\!"
    padded = [_Piece("break", " "), *pieces, _Piece("break", " ")]
    delimiters = [position for position, piece in enumerate(padded) if piece.kind in ("open", "close")]
    italics = [position for position in delimiters if padded[position].text == "*"]
    for start, end in zip(italics[::2], italics[1::2], strict=True):
        # Three asterisks together can be paired in more than one way.
        if any(piece.text == "**" for piece in padded[start - 1 : end + 2]):
            padded[start].text = padded[end].text = "_"
    while any(_free_delimiter(*padded[position - 1 : position + 2]) for position in delimiters):
        pass
    for position, piece in enumerate(pieces[:-1]):
        if _fuses(piece, "".join(following.text for following in pieces[position + 1 : position + 3])):
            piece.text += SEPARATOR
        ahead = "".join(following.text for following in pieces[position + 1 : position + 5])
        if piece.kind == "text" and _RUNS_ON_FROM_ADDRESS.match(ahead):
            piece.text = re.sub(r"://(?=\S*$)", r"\\://", piece.text)


def _fuses(first: _Piece, following: str) -> bool:
    """Say whether a piece would be read as one with the markup after it, as a subscript is with ``~~``."""
    if first.kind == "text":
        return False
    if first.text[-1] == following[0] and following[0] in "~$":
        return True
    if first.kind == "script":
        return _runs_into(first, following)
    if first.kind == "close":
        return "*" in first.text and bool(re.match(r"\$|\[(?!\^)", following))
    return first.text[-1].isalnum() and bool(re.match(r"[-.:]?_", following))  # an id would take it in


def _runs_into(markup: _Piece, text: str) -> bool:
    """Say whether the text after some markup would change its meaning."""
    if markup.kind == "script":
        return not is_script(f" {markup.text}{text}", 1, len(markup.text))
    if markup.kind == "maths":
        return text[0].isdigit()
    return markup.kind == "markup" and markup.text.endswith("]") and text.startswith(("(", ":"))


def _free_delimiter(before: _Piece, delimiter: _Piece, after: _Piece) -> bool:
    """Make an entity of the character outside a delimiter if it is in the way, and say whether it was."""
    outer = before if delimiter.kind == "open" else after
    outside, inside = before.text[-1], after.text[0]
    if delimiter.kind == "close":
        outside, inside = inside, outside
    is_stuck = outside.isalnum() and (delimiter.text == "_" or not inside.isalnum())
    is_times_sign = "*" in delimiter.text and _BETWEEN_OPERANDS.match(before.text[-1] + after.text)
    if outer.kind != "text" or not (is_stuck or is_times_sign):
        return False
    if outer is before:
        before.text = re.sub(r"\\\]$", "]", before.text)[:-1] + entity(outside)
    else:
        _respell_first(after)
    return True


def _respell_first(piece: _Piece) -> None:
    piece.text = entity(piece.text[0]) + piece.text[1:]
