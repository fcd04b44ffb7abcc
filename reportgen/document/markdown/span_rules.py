"""The rules for what Pandoc adds within a line, and for the signs and addresses that must not be taken for markup.

A ``text_special`` token is printed exactly as it stands. A ``doubt`` prints nothing, and is a warning.
"""

from __future__ import annotations

import re
import unicodedata

from markdown_it.common.utils import unescapeAll
from markdown_it.helpers import parseLinkLabel
from markdown_it.rules_inline import StateInline

from reportgen.document.markdown.attributes import Attributes
from reportgen.document.markdown.signs import is_script, maths_at, read_stars
from reportgen.document.tree import TextStyle
from reportgen.notation import NO_BREAK_SPACE

SPAN_ATTRIBUTES = re.compile(r"""\{\s*(?:[#.]|[\w-]+=)(?:"[^"]*"|[^{}"])*\}""")
SPAN_STYLES: dict[str, TextStyle] = {
    "underline": "underline",
    "ul": "underline",
    "mark": "highlight",
    "smallcaps": "smallcaps",
    "quote": "quotation",
    "quoted": "quotation",
}
_SCRIPT = re.compile(r"([\^~])((?:\\.|\$[^$\s]+\$|(?!\1)[^\s\\])+)\1")
_REST_OF_ADDRESS = re.compile(r"://(?:[^\s<>\[\]\\\"'`{}^]*[^\s<>\[\]\\\"'`{}^*_~.,;:)])")
_TEX_IN_BRACKETS = re.compile(r"\\\((?P<round>[^\n]+?)\\\)|\\\[(?P<square>.+?)\\\]", re.DOTALL)
_SIGN_CATEGORIES = ("P", "S")  # Unicode's punctuation and symbols
_TEX_SIGN = re.compile(r"\\[A-Za-z]|(?<!\\)[_^]")


def span_rule(state: StateInline, silent: bool) -> bool:
    """Read ``[words]{.underline}``, or the anchor ``[]{#id}``. Any other class leaves it as text, to be reported."""
    if silent or state.src[state.pos] != "[" or state.src.find("]{", state.pos, state.posMax) < 0:
        return False
    closing = parseLinkLabel(state, state.pos)
    braces = SPAN_ATTRIBUTES.match(state.src, closing + 1, state.posMax)
    if closing < 0 or not braces:
        return False
    attributes = Attributes.parse(braces[0])
    classes = [name for name in attributes.classes if name != "anchor"]
    if not SPAN_STYLES.keys() >= set(classes) or attributes.pairs.keys() - {"lang", "dir"}:
        return False
    if attributes.id:
        state.push("anchor", "", 0).info = attributes.id
    _push_styled(state, [SPAN_STYLES[name] for name in classes], state.pos + 1, closing)
    state.pos = braces.end()
    return True


def script_rule(state: StateInline, silent: bool) -> bool:
    """Read ``^superscript^`` or ``~subscript~``, which hold no space unless it is escaped."""
    pair = _SCRIPT.match(state.src, state.pos, state.posMax)
    if silent or not pair or not is_script(state.src, pair.start(), pair.end() - 1):
        return False
    _push_styled(state, ["sup" if pair[1] == "^" else "sub"], *pair.span(2))
    state.pos = pair.end()
    return True


def _push_styled(state: StateInline, styles: list[TextStyle], start: int, end: int) -> None:
    for style in styles:
        state.push("styled_open", "", 1).info = style
    outer_end = state.posMax
    state.pos = start
    state.posMax = end
    state.md.inline.tokenize(state)
    state.posMax = outer_end
    for _ in styles:
        state.push("styled_close", "", -1)


def inline_math_rule(state: StateInline, silent: bool) -> bool:
    if state.src[state.pos] != "$":
        return False
    maths = maths_at(state.src, state.pos, state.posMax)
    if not maths:
        return False
    if not silent:
        state.push("inline_math", "", 0).content = maths[1]
    state.pos = maths.end()
    return True


def times_rule(state: StateInline, silent: bool) -> bool:
    """Read an asterisk in a typed formula as a sign, and not as the start of italics."""
    if silent or state.src[state.pos] != "*":
        return False
    stars = read_stars(state.src)
    if word := stars.doubtful.get(state.pos):
        remedy = "For a product, put a space on each side of the * or write \\*. For emphasis, stress the whole word."
        _push_doubt(state, f"{word} is read as one word with its middle stressed, and loses its asterisks", remedy)
    if state.pos not in stars.signs:
        return False
    sign = "**" if state.src.startswith("**", state.pos) else "*"
    return _push_exactly(state, sign, len(sign), silent)


def address_rule(state: StateInline, silent: bool) -> bool:
    """Read the rest of a bare web address, whose tildes, underscores and hyphens are its own."""
    address = _REST_OF_ADDRESS.match(state.src, state.pos, state.posMax)
    if not address or not state.src.endswith(("http", "https"), 0, state.pos):
        return False
    return _push_exactly(state, unescapeAll(address[0]), len(address[0]), silent)


def backslash_rule(state: StateInline, silent: bool) -> bool:
    """Read a backslash before a space as a space that does not break. Before a letter it is text, to be reported.

    CommonMark's own rule escapes only the signs of ASCII, so one such as £ or § is escaped here, as Pandoc does.
    """
    if state.src[state.pos] != "\\":
        return False
    following = state.src[state.pos + 1 : min(state.pos + 2, state.posMax)]
    if following == " ":
        return _push_exactly(state, NO_BREAK_SPACE, 2, silent)
    if not following.isascii() and unicodedata.category(following).startswith(_SIGN_CATEGORIES):
        return _push_exactly(state, following, 2, silent)
    if following.isalpha():
        if not silent:
            state.pending += "\\"
        state.pos += 1
        return True
    tex = _TEX_IN_BRACKETS.match(state.src, state.pos, state.posMax)
    if tex and not silent and _looks_like_tex(tex):
        remedy = "Write $x$ within a line, or $$ x $$ on a line of its own."
        _push_doubt(state, f"{tex[0][:2]} does not start maths, and prints as a bracket", remedy)
    return False


def _looks_like_tex(tex: re.Match[str]) -> bool:
    """Pandoc escapes the square brackets of ordinary words, as in [sic], and never a closing round one."""
    return bool(tex["round"] or _TEX_SIGN.search(tex["square"]))


def _push_exactly(state: StateInline, text: str, length: int, silent: bool) -> bool:
    if not silent:
        state.push("text_special", "", 0).content = text
    state.pos += length
    return True


def _push_doubt(state: StateInline, cause: str, remedy: str) -> None:
    state.push("doubt", "", 0).meta = {"cause": cause, "remedy": remedy}
