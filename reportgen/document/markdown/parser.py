"""The Markdown dialect: CommonMark, with Pandoc's and Quarto's spelling for divs, maths, notes and references."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cache

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock
from markdown_it.rules_inline import StateInline
from mdit_py_plugins.footnote import footnote_plugin
from mdit_py_plugins.subscript import sub_plugin
from mdit_py_plugins.superscript import superscript_plugin

from reportgen.document.markdown.slots import CLOSE, OPEN
from reportgen.faults import InputError

_KEY = rf"(?:\w|{OPEN}\d+{CLOSE})(?:[\w{OPEN}{CLOSE}]|[-.:](?=[\w{OPEN}]))*"
_REFERENCE = re.compile(rf"@({_KEY})")
_CITATIONS = re.compile(rf"\[((?:[^\[\]@]*?(?<!\w)@{_KEY}[^\[\]@;]*;?)+)\](?![(\[{{])")
CITATION = re.compile(rf"\s*(?P<before>.*?)(?P<short>-?)@(?P<key>{_KEY})(?P<after>.*)", re.DOTALL)
# As in Pandoc, a dollar opens maths only before a non-space, and closes it only after one and not before a digit.
_INLINE_MATH = re.compile(rf"\$(?![\s$])((?:\\.|[^$\\])+?)(?<!\s)\$(?![\d{OPEN}])", re.DOTALL)
_DISPLAY_MATH = re.compile(r"\$\$(.+?)\$\$\s*(\{[^{}]*\})?\s*", re.DOTALL)
_TIMES = re.compile(rf"(?<=[\d%{CLOSE}])(\*)(?=[\d{OPEN}])")
_SPAN = re.compile(r"\[([^\[\]]*)\]\{\.(quote|quoted)\}")
_ATTRIBUTES = re.compile(r"\s*\{(-|\s*(?:[#.]|\w+=)[^{}]*)\}\s*$")
_ATTRIBUTE = re.compile(r"""([#.]?)([^\s="]+)(?:=(?:["“]([^"”]*)["”]|(\S+)))?""")
_ENDS_A_PARAGRAPH = ["paragraph", "reference", "blockquote", "list"]


@dataclass
class Attributes:
    """What ``{#id .class key=value}`` says."""

    id: str = ""
    classes: list[str] = field(default_factory=list)
    pairs: dict[str, str] = field(default_factory=dict)

    @classmethod
    def parse(cls, text: str) -> Attributes:
        attributes = cls()
        for sign, name, quoted, bare in _ATTRIBUTE.findall(text.strip().strip("{}")):
            if sign == "#":
                attributes.id = name
            elif quoted or bare:
                attributes.pairs[name] = quoted or bare
            else:
                attributes.classes.append("unnumbered" if name == "-" else name)
        return attributes

    def allow(self, *known: str) -> Attributes:
        for name in (*self.classes, *self.pairs):
            if name not in known:
                remedy = f"Here you may give an #id and {', '.join(known)}." if known else "Here you may give an #id."
                raise InputError(f"{name} is not an attribute that applies here", remedy)
        return self


def split_attributes(text: str) -> tuple[str, Attributes]:
    """Text without the attributes at its end, and those attributes."""
    found = _ATTRIBUTES.search(text)
    if not found or (text[: found.start()].endswith("]") and found[0].startswith("{")):  # [a span]{.quote}
        return text, Attributes()
    return text[: found.start()], Attributes.parse(found[1])


@cache
def parser() -> MarkdownIt:
    """Raw HTML is off, so that it prints as typed, and so is indented code, which Jinja's indentation would trigger."""
    markdown = MarkdownIt("commonmark", {"html": False, "typographer": True, "maxNesting": 40})
    markdown.enable(["table", "smartquotes"]).disable(["code", "lheading"])
    markdown.use(footnote_plugin, move_to_end=False, always_match_refs=True).use(sub_plugin).use(superscript_plugin)
    markdown.block.ruler.before("table", "div_fence", _div_fence, {"alt": _ENDS_A_PARAGRAPH})
    markdown.block.ruler.before("table", "display_math", _display_math, {"alt": _ENDS_A_PARAGRAPH})
    markdown.inline.ruler.before("escape", "inline_math", _inline_math)
    markdown.inline.ruler.before("emphasis", "times", _times)
    markdown.inline.ruler.before("link", "quotation", _quotation)
    markdown.inline.ruler.before("link", "citations", _citations)
    markdown.inline.ruler.before("link", "reference", _reference)
    markdown.normalizeLink = lambda url: url  # type: ignore[method-assign] # it would percent-encode the slots
    return markdown


def _line(state: StateBlock, line: int) -> str:
    return state.src[state.bMarks[line] + state.tShift[line] : state.eMarks[line]]


def _div_fence(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """A line of colons. The tree builder pairs them: one with attributes opens, and a bare one closes."""
    if not (line := _line(state, start)).startswith(":::"):
        return False
    if not silent:
        token = state.push("div_fence", "", 0)
        token.info, token.map, state.line = line.strip(": \t"), [start, start + 1], start + 1
    return True


def _display_math(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    if not (text := _line(state, start)).startswith("$$"):
        return False
    last = start
    while text.count("$$") < 2 and last + 1 < end and not state.isEmpty(last + 1):
        text += "\n" + _line(state, last := last + 1)
    if not silent:
        found = _DISPLAY_MATH.fullmatch(text)
        token = state.push("display_math" if found else "broken_math", "", 0)
        token.content, token.info = (found[1].strip(), found[2] or "") if found else ("", "")
        token.map, state.line = [start, last + 1], last + 1
    return True


def _matched(state: StateInline, pattern: re.Pattern[str], kind: str, silent: bool) -> bool:
    if not (found := pattern.match(state.src, state.pos, state.posMax)):
        return False
    if not silent:
        state.push(kind, "", 0).content = found[1]
    state.pos = found.end()
    return True


def _inline_math(state: StateInline, silent: bool) -> bool:
    return _matched(state, _INLINE_MATH, "inline_math", silent)


def _times(state: StateInline, silent: bool) -> bool:
    """An asterisk between two numbers is a multiplication sign, not the start of italics."""
    return _matched(state, _TIMES, "text", silent)


def _quotation(state: StateInline, silent: bool) -> bool:
    return _matched(state, _SPAN, "quotation", silent)


def _citations(state: StateInline, silent: bool) -> bool:
    return _matched(state, _CITATIONS, "citations", silent)


def _reference(state: StateInline, silent: bool) -> bool:
    in_address = state.pos > 0 and (state.src[state.pos - 1].isalnum() or state.src[state.pos - 1] in f"/{CLOSE}")
    return not in_address and _matched(state, _REFERENCE, "reference", silent)
