"""The law of Words: all that is typed is printed, or is markup that took effect, or is reported at its line.

The rules of the parser do not each have to keep it. Two checks here hold it for them all:

- Nothing is lost. Each word, figure and sign in the lines of a block must be in that block's tokens, and each in a
  run's text must be in the inlines made of it. Neither check knows any kind of token or inline.
- Nothing prints raw. Text that no rule took up, and that the author did not escape, must not look like markup.
"""

from __future__ import annotations

import dataclasses
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from markdown_it.common.utils import normalizeReference
from markdown_it.token import Token
from markdown_it.tree import SyntaxTreeNode

from reportgen import limits
from reportgen.document.markdown.list_rules import read_marker
from reportgen.document.markdown.parser import DEEPEST_NESTING
from reportgen.document.markdown.pipe_tables import TYPED_CELLS
from reportgen.document.markdown.slots import CLOSE, OPEN, Slots
from reportgen.document.markdown.source import MarkdownSource
from reportgen.document.markdown.span_rules import SPAN_ATTRIBUTES
from reportgen.document.tree import Inline
from reportgen.faults import Faults, Place

_WORD_OR_SIGN = re.compile(rf"""{OPEN}\d+{CLOSE}|[^\W_]+|[^\w\s*~^$`\[\]()<>{{}}\\|#:;+=!@&"'.,–—-]""")
"""A slot, a word or figure, or a sign that is never markup."""
_NAMES_IN_MARKUP = re.compile(
    rf"(?<=\]){SPAN_ATTRIBUTES.pattern}|\[\^[^\s\]]+\]|(?<=\])\[[^\[\]]*\]|(?<=\]\()[^\s()]*|{OPEN}\d+{CLOSE}"
)
"""What a run may hold that is not for printing: attributes, labels, addresses, and slots, which no rule can part."""
_ENTITY = re.compile(r"&#?\w+;")
_UNPRINTED_FIELDS = ("style", "form", "derivation", "assumption", "place", "typed_at")
_REPORTED_ANYWAY = ("fault", "broken_math", "front_matter")
_MOST_WORDS_QUOTED = 8

_COMMAND_OR_SCRIPT = re.compile(
    r"\\(?:text\w*|[mh]box|operatorname\*?)\s*\{(?:[^{}]|\{[^{}]*\})*\}|\\[A-Za-z]+|\\.|[_^][A-Za-z]"
)
_SPACED_LETTERS = re.compile(r"(?<![A-Za-z])[A-Za-z]+(?:\s+[A-Za-z]+)+")
_PLAIN_WORD = re.compile(r"(?!(?:log|exp|max|min|sin|cos|tan|var|cov)$)[A-Za-z][a-z]{2,}|a[st]|i[fns]|o[fnr]|to|by")

_HTML_TAGS = "a|b|i|u|s|p|br|hr|em|strong|sub|sup|span|div|img|table|tr|td|th|ul|ol|li|mark|del|ins|h[1-6]|center|font"
_RAW_MARKUP = {
    r"\{\s*[#.][^\W\d][^{}]*\}?|(?<=\])\{[\w-]+=[^{}]*\}?|^\{=\w+\}": (
        "Attributes go at the end of a heading, paragraph or caption. "
        "Words in [ ] may take .underline, .mark, .smallcaps, .quote or .confidential."
    ),
    r"(?<![\w:\\.])\\[A-Za-z]{2,}|\\[A-Za-z]+\{": "Put TeX between $ and $, or between $$ and $$ on lines of its own.",
    r"\$\$": "Put an equation on lines of its own, between $$ and $$.",
    r"(?<![\w*)%])(?:\*\*|__|~~)[^\W\d_]{2}\w*|`+": "Close it in the same paragraph, with no space inside the marks.",
    r"\]\((?:https?:|#|mailto:)\S*|!\[|\[\^|\^\[": "Close each bracket, and leave no space in an address or a label.",
    rf"</?(?:{_HTML_TAGS})(?:\s+[\w-]+=[^<>]*)?\s*/?>": "HTML is not read. Write it in Markdown.",
    r":::+": "Put ::: at the start of a line of its own.",
    r"\+[-=:]{3,}\+|\|\s*:?-{3,}|={4,}": "Leave a blank line before a table, and give its rule all its columns.",
}
_SIGN_OF_RAW_MARKUP = re.compile(r"[{\\$*_~`\[\]<:+|=]")
"""Whatever ``_RAW_MARKUP`` matches holds one of these, which most prose lacks."""
_RAW_AT_LINE_START = {
    r"#{1,6}(?=[^\W\d_]{2})\w+": "Leave a space after the # of a heading.",
    r"\|(?=\s)": "A table needs a rule, |---|---|, under its header. To break a line, end it with a backslash.",
    r":(?=\s)": "Put a caption next to its table, or a meaning under a term of one line.",
    r"\(@\w*\)": "Numbered examples are not read. Write (1), (2) and so on.",
}
_RAW_ANYWHERE_PATTERNS = {re.compile(pattern): remedy for pattern, remedy in _RAW_MARKUP.items()}
_RAW_AT_START_PATTERNS = {re.compile(pattern): remedy for pattern, remedy in _RAW_AT_LINE_START.items()}


def audit_blocks(source: MarkdownSource, faults: Faults) -> None:
    """Warn of each line with words that are in no token, and so cannot be printed."""
    _refuse_deep_nesting(source, faults)
    defining_lines = _lines_of_links_in_use(source)
    nodes = source.root.children
    starts = [0, *(_first_line(node) for node in nodes[1:]), len(source.lines)]
    for position, start in enumerate(starts[:-1]):
        parts = [part for node in nodes[position : position + 1] for part in node.walk()]
        # A fault stands at its own line, so the lines of its table above that fall to the block before.
        if any(part.type in _REPORTED_ANYWAY for part in (*parts, *nodes[position + 1 : position + 2])):
            continue
        typed_block = "\n".join(source.lines[start : starts[position + 1]]).strip()
        if any(part.content == typed_block for part in parts):  # a plain paragraph is kept whole
            continue
        refused_lines = {_first_line(part) for part in parts if part.type == "tr" and TYPED_CELLS in part.meta}
        kept = Counter(_WORD_OR_SIGN.findall(" ".join(map(_text_in_token, parts))))
        for line in range(start, starts[position + 1]):
            if line in defining_lines or line in refused_lines:
                continue
            typed = Counter(_WORD_OR_SIGN.findall(source.lines[line]))
            if lost := [word for word, count in typed.items() if count > max(kept[word], 0)]:
                _warn_of_loss([source.slots.fill(word) or "…" for word in lost], source.place_of_line(line), faults)
            kept.subtract(typed)


def _refuse_deep_nesting(source: MarkdownSource, faults: Faults) -> None:
    for node in source.root.walk(include_self=False):
        if node.is_nested and node.map and node.level >= DEEPEST_NESTING - 1:
            cause = f"more than {limits.LIST_DEPTH} lists within one another, which is the limit"
            faults.error(cause, "Indent it less.", source.place_of_line(node.map[0]))
            faults.stop_on_errors()


def _first_line(node: SyntaxTreeNode) -> int:
    assert node.map is not None
    return node.map[0]


def _text_in_token(node: SyntaxTreeNode) -> str:
    info = node.info
    if node.type == "fence" and not info.strip().startswith("{"):  # only its first word names a language
        info = " ".join(info.split()[:1])
    return f"{node.content} {info} {node.meta.get('label', '')}"


def _lines_of_links_in_use(source: MarkdownSource) -> set[int]:
    """Return the lines of each ``[label]: address`` that something links by. Any other is a note that would vanish."""
    definitions = source.environment.get("references", {})
    if not definitions:
        return set()
    used = {normalizeReference(label) for label in re.findall(r"\[([^\[\]]+)\](?!:)", source.text)}
    lines: set[int] = set()
    for label, definition in definitions.items():
        if label in used:
            lines.update(range(*definition["map"]))
    for again in source.environment.get("duplicate_refs", ()):
        if again["label"] in used and again["href"] == definitions[again["label"]]["href"]:
            lines.update(range(*again["map"]))
    return lines


def audit_run(text: str, run: list[Inline], place_of_line: Callable[[int], Place | None], faults: Faults) -> None:
    """Warn of each word, figure or sign of a text that is nowhere in the inlines made of it."""
    typed = _ENTITY.sub("\n", _NAMES_IN_MARKUP.sub("\n", text))
    printed = " ".join(_strings_in(run))
    if _holds_in_order(printed, typed.split("\n")):  # plain prose needs no counting
        return
    lost = [word for word, count in Counter(_WORD_OR_SIGN.findall(typed)).items() if printed.count(word) < count]
    if lost and not faults.errors:  # what is refused is not printed either
        line = text.count("\n", 0, max(text.find(lost[0]), 0))
        _warn_of_loss(lost, place_of_line(line), faults)


def _holds_in_order(text: str, stretches: list[str]) -> bool:
    """Say whether each stretch is in a text, and after the one before it."""
    position = 0
    for stretch in stretches:
        position = text.find(stretch, position)
        if position == -1:
            return False
        position += len(stretch)
    return True


def _strings_in(part: object) -> Iterator[str]:
    if isinstance(part, str):
        yield part
    elif isinstance(part, list | tuple):
        for member in part:
            yield from _strings_in(member)
    elif dataclasses.is_dataclass(part):
        for name, value in vars(part).items():
            if name not in _UNPRINTED_FIELDS:
                yield from _strings_in(value)


def _warn_of_loss(words: list[str], place: Place | None, faults: Faults) -> None:
    cause = f'"{" ".join(words[:_MOST_WORDS_QUOTED])}" is read as markup, and is not printed'
    faults.warn(cause, "Delete it or, to print it, put a backslash before the bracket or sign that leads it.", place)


def audit_raw_text(token: Token, slots: Slots, place: Place | None, faults: Faults, *, opens_line: bool) -> None:
    """Warn if text that no rule took up looks like markup."""
    found = []
    if _SIGN_OF_RAW_MARKUP.search(token.content):
        found += [(pattern.search(token.content), remedy) for pattern, remedy in _RAW_ANYWHERE_PATTERNS.items()]
    if opens_line:
        found += [(pattern.match(token.content), remedy) for pattern, remedy in _RAW_AT_START_PATTERNS.items()]
    for markup, remedy in found:
        if markup:
            cause = f"{slots.fill(markup[0])} looks like markup, but prints as typed"
            faults.warn(cause, f"{remedy} To print it, put a backslash before it.", place)
            return


def audit_open_bracket(before_key: Token, place: Place | None, faults: Faults) -> None:
    """Warn if the text before an ``@key`` ends in a bracket, which has then not been read as a citation's."""
    if before_key.content.endswith(("[", "[-")):
        remedy = "Close it, with no footnote inside it and no bracket straight after. To print it, write \\[."
        faults.warn("this [ does not open a citation, and prints as typed", remedy, place)


def audit_maths(tex: str, place: Place | None, faults: Faults) -> None:
    """Warn if maths holds plain words, whose spaces TeX drops."""
    for phrase in _SPACED_LETTERS.findall(_COMMAND_OR_SCRIPT.sub("#", tex)):
        if any(map(_PLAIN_WORD.fullmatch, phrase.split())):
            cause = f'"{" ".join(phrase.split())}" is read as maths, and prints as {"".join(phrase.split())}'
            faults.warn(cause, r"For a dollar sign, write \$. For words in an equation, write \text{words}.", place)
            return


def audit_paragraph(lines: Sequence[str], place_of_line: Callable[[int], Place | None], faults: Faults) -> None:
    """Warn if two lines of a paragraph start like successive items of a list, which would run together."""
    previous = None
    for number, line in enumerate(lines):
        spaced = line.strip().replace(". ", ".  ", 1)
        following = read_marker(spaced, previous.style) if previous else None
        if previous and following and previous.number and following.number == previous.number + 1:
            cause = (
                f"{previous.typed.strip()} and {following.typed.strip()} run on in one paragraph, and are not a list"
            )
            remedy = "Leave a blank line before the first item, and two spaces after a capital and full stop: A.  Text."
            faults.warn(cause, remedy, place_of_line(number))
            return
        previous = read_marker(spaced) or previous
