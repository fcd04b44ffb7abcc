"""Spells a user's text so that neither Jinja nor Markdown takes any of it for markup."""

from __future__ import annotations

import re

from reportgen.document.markdown.slots import RESERVED

_MARKUP = re.compile(
    r"""[\\`*\[\]$^~|]
      | (?<![^\W_]{2})_ | _(?![^\W_]{2})   # an underscore within a word is only that
      | (?<![^\W_]{2})@                 # and so is the at-sign of an email address
      | <(?=[^\s\d=]|$)
      | &(?=\#?\w+;)
      | (?<=-)-                         # two hyphens would be set as a dash
      | (?<=::): | (?<====)=
    """,
    re.VERBOSE,
)
_CONTROL = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029]")
_LIST_LABEL = r"(?:\d+|[A-Za-z]|[ivxlcdm]+|[IVXLCDM]+)"
_BEFORE_BLOCK_SIGN = re.compile(
    rf"""(?=[#>:=]|[-+](?:[\s\\=-]|$))
       | (?=\({_LIST_LABEL}\)(?:\s|$))
       | {_LIST_LABEL}(?=[.)](?:\s|$))
       | [Tt]able(?=:)
    """,
    re.VERBOSE,
)
"""What stands at the start of a line before a sign that would make it a heading, list, quotation, box or caption."""
SEPARATOR = "&#8288;"
"""A word joiner, which prints nothing, to stand between two pieces of markup that would be read as one."""
_BULLETS = ("•", "\uf0b7")


def escape_text(text: str) -> str:
    """Escape text for the middle of a line. A brace is an entity, since Jinja takes no notice of a backslash."""
    text = _CONTROL.sub(" ", text)
    text = RESERVED.sub("\ufffd", text)
    text = _MARKUP.sub(r"\\\g<0>", text)
    return text.replace("{", entity("{"))


def escape_line_start(markdown: str) -> str:
    r"""Keep a line of inline Markdown from opening a block: ``1. April`` becomes ``1\. April``."""
    if markdown.startswith(_BULLETS):
        return entity(markdown[0]) + markdown[1:]
    if before := _BEFORE_BLOCK_SIGN.match(markdown):
        return f"{before[0]}\\{markdown[before.end() :]}"
    return markdown


def escape_tex(tex: str) -> str:
    """Return TeX of the same meaning on one line, with nothing in it that would open a Jinja tag or comment."""
    tex = " ".join(RESERVED.sub("", tex).split())
    tex = re.sub(r"\{(?=[{%#])|<(?=!--)", r"\g<0> ", tex)
    if (len(tex) - len(tex.rstrip("\\"))) % 2:  # it ended in a backslash and a space
        return tex[:-1].rstrip()
    return tex


def entity(character: str) -> str:
    return f"&#{ord(character)};"
