"""The Markdown dialect: CommonMark, with Pandoc's and Quarto's spelling for divs, maths, notes and references.

Each rule here has the form that markdown-it asks for. It says whether its syntax starts at the parser's position and,
unless the parser is only looking ahead (``silent``), adds a token.
"""

from __future__ import annotations

import re
from functools import cache

from markdown_it import MarkdownIt
from markdown_it.helpers import parseLinkLabel
from markdown_it.rules_block import StateBlock
from markdown_it.rules_inline import StateInline
from mdit_py_plugins.footnote import footnote_plugin

from reportgen import limits
from reportgen.document.markdown import span_rules
from reportgen.document.markdown.citation_syntax import KEY, citations_at
from reportgen.document.markdown.lines import close_block, line_text, open_block, push_text
from reportgen.document.markdown.list_rules import definition_list_rule, lettered_list_rule
from reportgen.document.markdown.pipe_tables import pipe_table_rule
from reportgen.document.markdown.slots import CLOSE
from reportgen.document.markdown.table_rules import drawn_table_rule, end_of_pipe_table_rule

_REFERENCE = re.compile(rf"@({KEY})")
_DISPLAY_MATH = re.compile(r"\$\$(?P<tex>.+?)\$\$\s*(?P<attributes>\{[^{}]*\})?\s*", re.DOTALL)
PHRASE_MARK = re.compile(r"\{\s*\.confidential\s*\}")
_INTERRUPTED_RULES = ["paragraph", "reference", "blockquote", "list"]
"""The blocks that a ``:::`` or ``$$`` line ends, with no blank line before it."""
_UNDERLINE = re.compile(r"(?:(?P<chapter>={2,})|-{4,})\s*")
"""Three dashes are a page break, wherever they stand."""
_FRONT_MATTER = re.compile(r"""---\n[a-z][\w-]*:.*\n(?:(?:[\w-]+:|[ #-] ?).*\n)*?(?:---|\.\.\.) *(?:\n|$)""")
DEEPEST_NESTING = 2 * (limits.LIST_DEPTH + 1)
"""markdown-it drops whatever lies deeper. A list and its item are a level each."""


@cache
def markdown_parser() -> MarkdownIt:
    """Return the parser for the dialect.

    Raw HTML is off, so that it prints as typed. So is indented code, which Jinja's indentation would trigger.
    """
    markdown = MarkdownIt("commonmark", {"html": False, "typographer": True, "maxNesting": DEEPEST_NESTING})
    markdown.enable(["table", "smartquotes", "strikethrough"])
    markdown.disable(["code", "lheading", "text_join"])  # the last would hide which characters were escaped
    markdown.use(footnote_plugin, move_to_end=False, always_match_refs=True)
    markdown.block.ruler.at("table", pipe_table_rule, {"alt": ["paragraph", "reference"]})
    markdown.block.ruler.before("table", "div_fence", _div_fence_rule, {"alt": _INTERRUPTED_RULES})
    markdown.block.ruler.before("table", "display_math", _display_math_rule, {"alt": _INTERRUPTED_RULES})
    markdown.block.ruler.before("table", "front_matter", _front_matter_rule)
    markdown.block.ruler.before("table", "drawn_table", drawn_table_rule, {"alt": ["paragraph"]})
    markdown.block.ruler.before("table", "end_of_pipe_table", end_of_pipe_table_rule, {"alt": ["blockquote"]})
    markdown.block.ruler.after("list", "lettered_list", lettered_list_rule, {"alt": ["paragraph"]})
    markdown.block.ruler.before("paragraph", "underlined_heading", _underlined_heading_rule)
    markdown.block.ruler.before("paragraph", "definition_list", definition_list_rule, {"alt": ["paragraph"]})
    markdown.inline.ruler.before("escape", "confidential_phrase", _confidential_phrase_rule)
    markdown.inline.ruler.before("escape", "inline_math", span_rules.inline_math_rule)
    markdown.inline.ruler.before("escape", "backslash", span_rules.backslash_rule)
    markdown.inline.ruler.before("escape", "address", span_rules.address_rule)
    markdown.inline.ruler.before("emphasis", "times", span_rules.times_rule)
    markdown.inline.ruler.before("link", "span", span_rules.span_rule)
    markdown.inline.ruler.after("footnote_ref", "script", span_rules.script_rule)
    markdown.inline.ruler.before("link", "citations", _citations_rule)
    markdown.inline.ruler.before("link", "reference", _reference_rule)
    markdown.normalizeLink = lambda url: url  # type: ignore[method-assign] # it would percent-encode the slots
    return markdown


def _div_fence_rule(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """Read a line of colons. ``BlockParser`` pairs them: one with attributes opens a box, and a bare one closes it."""
    line = line_text(state, start)
    if not line.startswith(":::"):
        return False
    if not silent:
        token = state.push("div_fence", "", 0)
        token.info = line.strip(": \t")
        token.map = [start, start + 1]
        state.line = start + 1
    return True


def _display_math_rule(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """Read an equation from ``$$`` to ``$$``. One that is not closed before a blank line is ``broken_math``."""
    text = line_text(state, start)
    if not text.startswith("$$"):
        return False
    if silent:
        return True
    next_line = start + 1
    while text.count("$$") < 2 and next_line < end and not state.isEmpty(next_line):
        text += "\n" + line_text(state, next_line)
        next_line += 1
    if equation := _DISPLAY_MATH.fullmatch(text):
        token = state.push("display_math", "", 0)
        token.content = equation["tex"].strip()
        token.info = equation["attributes"] or ""
    else:
        token = state.push("broken_math", "", 0)
    token.map = [start, next_line]
    state.line = next_line
    return True


def _front_matter_rule(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """Read the YAML with which a file written for Pandoc or Quarto opens."""
    matter = _FRONT_MATTER.match(state.src, state.bMarks[start])
    if not matter:
        return False
    state.line = start + matter[0].rstrip().count("\n") + 1
    state.push("front_matter", "", 0).map = [start, state.line]
    return True


def _underlined_heading_rule(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """Read a line with a row of = under it as a chapter's heading, and one with a row of - as a section's."""
    underline = _UNDERLINE.fullmatch(line_text(state, start + 1))
    text = line_text(state, start).rstrip()
    if start + 1 >= end or not underline or state.blkIndent or state.env["slots"].blocks_alone_on(text):
        return False
    open_block(state, "heading", start, start + 2).tag = "h1" if underline["chapter"] else "h2"
    push_text(state, text, start, start + 1)
    close_block(state, "heading")
    state.line = start + 2
    return True


def _read_match(state: StateInline, match: re.Match[str] | None, token_type: str, silent: bool) -> bool:
    """Read what has matched here, if anything, as a token whose content is the match's first group."""
    if not match:
        return False
    if not silent:
        token = state.push(token_type, "", 0)
        token.content = match[1]
    state.pos = match.end()
    return True


def _confidential_phrase_rule(state: StateInline, silent: bool) -> bool:
    """Read ``[words]{.confidential}``. A footnote's own brackets will do for the phrase's, in either spelling."""
    opening = state.pos + 1 if state.src.startswith("^[", state.pos) else state.pos
    if silent:  # a link's text is found by looking ahead, and may hold brackets but nothing that starts with one
        return False
    if state.src[opening] != "[" or not PHRASE_MARK.search(state.src, opening, state.posMax):
        return False
    closing = parseLinkLabel(state, opening)
    mark = PHRASE_MARK.match(state.src, closing + 1, state.posMax)
    if closing < 0 or not mark:
        return False
    token = state.push("confidential_phrase", "", 0)
    with_brackets = state.src[state.pos : closing + 1]
    token.content = with_brackets if is_footnote(with_brackets) else with_brackets[1:-1]
    state.pos = mark.end()
    return True


def is_footnote(text: str) -> bool:
    """Say whether some Markdown is a footnote's call, or a footnote written in place, and nothing else."""
    return bool(re.fullmatch(r"\[\^[^\s\]]+\]|\^\[.*\]", text.strip(), re.DOTALL))


def _citations_rule(state: StateInline, silent: bool) -> bool:
    return _read_match(state, citations_at(state.src, state.pos, state.posMax), "citations", silent)


def _reference_rule(state: StateInline, silent: bool) -> bool:
    """Read ``@id``, unless the at-sign is within an email or web address."""
    if state.pos > 0:
        previous = state.src[state.pos - 1]
        if previous.isalnum() or previous in ("/", CLOSE):
            return False
    return _read_match(state, _REFERENCE.match(state.src, state.pos, state.posMax), "reference", silent)
