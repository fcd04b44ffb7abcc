"""Writes a run of text as one string, and splits such a string into the tokens that a redline compares.

Styles and footnotes are dropped. Four things are compared whole, and are written in special brackets:

    ⟦=5.10%⟧                a value
    ⟦$r_f⟧                  TeX
    ⟦@tbl-betas Table 3.1⟧  a cross-reference: its target, and then its words
    ⟦![redacted]⟧           a redaction

Manifests store these strings, and every later release must read them, so the encoding cannot change.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple, assert_never

from reportgen.document import tree
from reportgen.document.tree import Inline

VALUE_SIGN = "="
MATH_SIGN = "$"
REFERENCE_SIGN = "@"
REDACTION_SIGN = "!"

_BRACKETED = re.compile(r"⟦([=$@!])([^⟦⟧]*)⟧")
# A date or a financial year; a number with its sign, currency and unit; a word; a stretch of space; or anything else.
_TOKEN = re.compile(
    r"""\d\d? \s (?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]* \s \d{4} \b
    | (?:FY)? (?:19|20|21)\d\d [–/-] (?:19|20|21)? \d\d (?![.,]?\d|[\w%])
    | (?:(?<![\w%)])[−+-])? (?:[A-Z]{0,3}[£$€¥₹])? \d+ (?:[.,\u00a0\u202f]\d+)* (?:\u00a0?%|\w+)?
    | \w+ (?:[’'-][^\W\d]\w*)* | \s+ | .""",
    re.VERBOSE | re.DOTALL,
)
_REPLACE_RESERVED = str.maketrans("⟦⟧\t", "[] ")
"""Takes the brackets, and the tab that parts a row's cells, out of ordinary text. Its length stays the same."""


class TextToken(NamedTuple):
    """A word, a space, a whole number with its sign and unit, or one of the bracketed things."""

    text: str
    sign: str = ""
    """Which of the bracketed things it is, if any."""
    target: str = ""
    """The id that a cross-reference leads to."""

    @property
    def key(self) -> str:
        """What must differ for the token to have changed. A cross-reference that is only renumbered has not."""
        if self.target:
            return f"{REFERENCE_SIGN}{self.target}"
        if self.text.isspace():
            return " "
        return self.text


def encode_run(run: Iterable[Inline]) -> str:
    return "".join(map(_encode_inline, run))


def _encode_inline(inline: Inline) -> str:
    match inline:
        case tree.Text() | tree.LineBreak():
            return _safe_text(inline)
        case tree.TracedValue():
            return bracket(VALUE_SIGN, _safe_text(inline))
        case tree.Link() if is_cross_reference(inline):
            return bracket(REFERENCE_SIGN, f"{inline.url[1:]} {_safe_text(inline)}")
        case tree.Styled() | tree.Link():
            return encode_run(inline.content)
        case tree.Math():
            return bracket(MATH_SIGN, _safe_text(inline))
        case tree.Redaction():
            return bracket(REDACTION_SIGN, _safe_text(inline))
        case tree.Footnote() | tree.NoteMark() | tree.CrossReference():
            return ""
        case _:
            assert_never(inline)


def _safe_text(inline: Inline) -> str:
    return tree.plain_text([inline]).translate(_REPLACE_RESERVED)


def bracket(sign: str, text: str) -> str:
    return f"⟦{sign}{text}⟧"


def is_cross_reference(link: tree.Link) -> bool:
    """Say whether a link leads to a part of the document. A citation does not count, and is compared by its words."""
    return link.url.startswith("#") and not link.url.startswith(f"#{tree.WORK_ID_PREFIX}")


def tokenise(encoded: str) -> list[TextToken]:
    """Split an encoded run into tokens.

    >>> [token.key for token in tokenise("Up £1,250.5m, see ⟦@tbl-a Table 1⟧")]
    ['Up', ' ', '£1,250.5m', ',', ' ', 'see', ' ', '@tbl-a']
    """
    tokens: list[TextToken] = []
    position = 0
    for bracketed in _BRACKETED.finditer(encoded):
        tokens += map(TextToken, _TOKEN.findall(encoded[position : bracketed.start()]))
        sign, text = bracketed.groups()
        target = ""
        if sign == REFERENCE_SIGN:
            target, _, text = text.partition(" ")
        tokens.append(TextToken(text, sign, target))
        position = bracketed.end()
    tokens += map(TextToken, _TOKEN.findall(encoded[position:]))
    return tokens


def token_keys(tokens: Iterable[TextToken]) -> list[str]:
    return [token.key for token in tokens]


def join_tokens(tokens: Iterable[TextToken]) -> str:
    return "".join(token.text for token in tokens)


def readable_text(encoded: str) -> str:
    """Return an encoded run as a reader sees it."""
    return join_tokens(tokenise(encoded))
