"""Finds where each word of one of today's passages was typed.

A passage's text is its Markdown less the markup, so the two are read side by side, and whatever the Markdown has
over is markup. For ``We **propose** {{ wacc }}.``, printed as ``We propose 5.65%.``, that is the two ``**``.
"""

from __future__ import annotations

import html
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, zip_longest
from typing import Literal, NamedTuple

from reportgen.word_files.merging.findings import GENERATED_TEXT, REPEATED, UNTRACED, Reason, Unmergeable
from reportgen.word_files.merging.grids import row_letters
from reportgen.word_files.merging.passages import CELL, PROSE, REDACTION, Passage, Token, plain_spelling
from reportgen.word_files.merging.printed import STRING, VALUE, Letter, PrintedMarkdown
from reportgen.word_files.merging.splices import Span
from reportgen.word_files.merging.template_text import TemplatePassage

_KEY = rf"@[\w{VALUE}](?:[\w{VALUE}]|[-.:](?=[\w{VALUE}]))*"
_ATTRIBUTES = r"""\{(?:-|\s*(?:[\#.]|[\w-]+=)(?:="[^"]*"|[^{}])*)\}"""
_NESTED = r"(?:\\.|[^\[\]\\]|\[(?:\\.|[^\[\]\\]|\[[^\[\]]*\])*\])*"
_CONSTRUCT = re.compile(
    rf"""(?P<space>(?:\\(?=\n))?[ \t]*\n[ \t>]*|\s+|\\\ |<br\ ?/?>)
       | (?P<escape>\\[^\w\s]|\\_|&\#?\w+;|---?)
       | (?P<note>\[\^[^\s\]]+\](?:\{{\s*\.confidential\s*\}})?|\^\[{_NESTED}\](?:\{{\s*\.confidential\s*\}})?)
       | (?P<value>{VALUE}|(?P<ticks>`+).+?(?P=ticks)|\$(?![\s$])(?:\\.|[^$\\])+?(?<!\s)\$(?![\d{VALUE}])
                  | (?<![\w/]){_KEY}|\[[^\[\]@]*?(?<!\w){_KEY}[^\[\]]*\](?![(\[{{]))
       | (?P<markup>\](?:\([^()]*(?:\([^()]*\)[^()]*)*\)|{_ATTRIBUTES}))""",
    re.VERBOSE | re.DOTALL,
)
_LOCATOR = r"\[(?=[^\]]*\d)[^\[\]@^]*\](?![(\[{])"
"""The page or paragraph in ``@smith [p. 3]``."""
_CITED_WITH_LOCATOR = re.compile(rf"{_KEY}\ ?(?={_LOCATOR})")
_BRACKETED_CITATION = re.compile(rf"[ \t]*(?:\n[ \t>]*)?(?:\[[^\[\]@]*?(?<!\w){_KEY}[^\[\]]*\])(?![(\[{{])")
_SECRET_PHRASE = re.compile(rf"\[{_NESTED}\]\{{\s*\.confidential\s*\}}", re.DOTALL)
_MARKER = r"(?:[-+*:~]|\(?(?:\d+|[A-Za-z]|[ivxlcdm]+|[IVXLCDM]+|\#)[.)])[ \t]+"
_PREFIXES = {
    "heading": re.compile(r"[ \t]*\#+[ \t]+"),
    "item": re.compile(rf"[ \t>]*(?:{_MARKER})+"),
    "row": re.compile(r"[ \t>]*\|?"),
    "caption": re.compile(r"[ \t>]*(?:(?:Table)?: +|!\[)"),
}
_PLAIN_PREFIX = re.compile(r"[ \t>]*(?:\[\^[^\s\]]+\]:[ \t]*|[:~][ \t]+)?")
_OPENING_IN_LINE = re.compile(r'\^\[|\b(?:title|source|note)=["“]')
_LINE_ENDING = re.compile(rf"[ \t|\#]*(?:{_ATTRIBUTES})?[ \t]*(?=\n)")
_OPTION = re.compile(
    rf"""\b(?:caption|source|notes?)\s*=\s*\[?((?:{STRING}|\([^()]*\)|(?<=["']),(?=\s*["'])|[^,()\]])+)"""
)
_STRING_OR_VALUE = re.compile(rf"(?P<string>{STRING})|(?P<comma>,)|(?:\([^()]*\)|[^\s~,])+")
_DASHES = {"--": "–", "---": "—"}
_OPENING_MARKUP = "*_~^=<["
_CLOSING_MARKUP = "*_~^=>"

Setting = Literal["lines", "grid", "brackets", "attribute", "string"]
"""What a passage is typed in: lines of its own, a grid table, ``^[…]``, ``title="…"``, or a string in a tag."""


class Markup(NamedTuple):
    text: str
    spans: list[Span]


@dataclass
class TokenSource:
    """Where one token was typed. Of the tokens that one ``{{ }}`` prints, the first has its span."""

    spans: list[Span] = field(default_factory=list)
    markup_before: list[Markup] = field(default_factory=list)
    fixed: Reason | None = None


@dataclass
class Located:
    """A passage's source. ``prefix`` is such as ``## `` or ``- ``, and ``suffix`` such as `` {#sec-beta}``."""

    passage: TemplatePassage
    sources: list[TokenSource]
    markup_after: list[Markup]
    setting: Setting
    prefix: Sequence[Letter]
    body: Sequence[Letter]
    suffix: Sequence[Letter]


class _Candidate(NamedTuple):
    """Some Markdown, and a point in it where a passage might start."""

    letters: Sequence[Letter]
    text: str
    line_start: int
    start: int
    setting: Setting
    is_at_place: bool = True


class SourceMap:
    """Locates today's passages, each when it is first asked for."""

    def __init__(self, printed: PrintedMarkdown, passages: Iterable[TemplatePassage]) -> None:
        self.printed = printed
        self._located: dict[Passage, Located] = {}
        self._twins: Counter[object] = Counter()
        """How many passages have the same words and the same line."""
        self._turn: dict[Passage, int] = {}
        for passage in passages:
            self._turn[passage] = self._twins[passage.place, passage.text]
            self._twins[passage.place, passage.text] += 1

    def locate(self, passage: TemplatePassage) -> Located:
        """Return a passage's source, or raise ``Unmergeable`` if it has none that may be changed."""
        if passage not in self._located:
            self._located[passage] = self._search(passage)
        return self._located[passage]

    def _search(self, passage: TemplatePassage) -> Located:
        place = passage.place
        if not passage.is_typed or place is None:
            raise Unmergeable(GENERATED_TEXT, place)
        if reason := self.printed.why_fixed(place.file):
            raise Unmergeable(reason, place)
        candidates = [*self._in_markdown(passage), *self._in_strings(passage)]
        for at_place in (True, False):
            readings = (_Reading(passage, found).read() for found in candidates if found.is_at_place == at_place)
            if found := [reading for reading in readings if reading]:
                if len(found) < self._twins[place, passage.text]:
                    raise Unmergeable(REPEATED, place)
                return found[self._turn[passage]]
        is_repeated = len(self.printed.lines_from(place)) > 1
        raise Unmergeable(REPEATED if is_repeated else UNTRACED, place)

    def _in_markdown(self, passage: TemplatePassage) -> Iterator[_Candidate]:
        """Yield the start of each line that was printed from the passage's own, and each opening after that."""
        for first in self.printed.lines_from(passage.place):
            if passage.kind == "row" and (row := row_letters(self.printed, first)):
                yield _Candidate(row, "".join(letter.text for letter in row), 0, 1, "grid")
                continue
            letters: list[Letter] = []
            for number in range(first, len(self.printed.lines)):
                is_past_it = number > first and passage.kind in ("row", "heading")
                if is_past_it or not self.printed.lines[number].strip(" \t>"):
                    break
                letters += self.printed.letters(number)
            text = "".join(letter.text for letter in letters)
            if prefix := _PREFIXES.get(passage.kind, _PLAIN_PREFIX).match(text):
                yield _Candidate(letters, text, 0, prefix.end(), "brackets" if "![" in prefix[0] else "lines")
            for opening in _OPENING_IN_LINE.finditer(text):
                setting: Setting = "brackets" if opening[0] == "^[" else "attribute"
                is_at_place = "\n" not in text[: opening.start()]
                yield _Candidate(letters, text, opening.end(), opening.end(), setting, is_at_place)

    def _in_strings(self, passage: TemplatePassage) -> Iterator[_Candidate]:
        """Yield each caption, source and note that is typed in an exhibit's call."""
        if passage.kind in PROSE or passage.place is None:
            return
        for tag in self.printed.tag_at(passage.place):
            assert tag.span is not None
            source = self.printed.texts[tag.span.file]
            for option in _OPTION.finditer(source, tag.span.start, tag.span.end):
                for letters in _option_letters(source, option, tag):
                    yield _Candidate(letters, "".join(letter.text for letter in letters), 0, 0, "string")


def _option_letters(source: str, option: re.Match[str], tag: Letter) -> Iterator[list[Letter]]:
    """Yield the Markdown of each member of an option, such as ``caption="Betas at " ~ gearing``."""
    assert tag.span is not None
    letters: list[Letter] = []
    for part in _STRING_OR_VALUE.finditer(source, *option.span(1)):
        if part["comma"]:
            yield letters
            letters = []
        elif part["string"]:
            for typed in re.compile(r"\\[\\\"']|.", re.DOTALL).finditer(source, part.start() + 1, part.end() - 1):
                letters.append(Letter(typed[0][-1], Span(tag.span.file, *typed.span()), tag.fixed))
        else:
            letters.append(Letter(VALUE, None, tag.fixed))
    yield letters


class _Mismatch(Exception):
    """The Markdown is not that of the passage."""


class _Reading:
    """Reads one candidate beside a passage."""

    def __init__(self, passage: TemplatePassage, candidate: _Candidate) -> None:
        self._passage = passage
        self._candidate = candidate
        self._text = candidate.text
        self._position = candidate.start
        self._markup: list[Markup] = []
        self._source = TokenSource()

    def read(self) -> Located | None:
        try:
            sources = self._read_tokens()
            self._read_closing_markup()
            end = self._end()
        except _Mismatch:
            return None
        letters, _, line_start, start, setting, _ = self._candidate
        body = letters[start : self._position]
        suffix = letters[self._position : end]
        return Located(self._passage, sources, self._markup, setting, letters[line_start:start], body, suffix)

    def _read_tokens(self) -> list[TokenSource]:
        """Read each token. A stretch of generated ones is read at once, with any typed letters among them."""
        sources: list[TokenSource] = []
        for is_generated, group in groupby(self._passage.tokens, key=lambda token: token.is_generated):
            tokens = list(group)
            if is_generated:
                self._source = TokenSource()
                self._read_generated(tokens, is_first=not sources)
                sources += [self._source, *(TokenSource() for _ in tokens[1:])]
                continue
            for token in tokens:
                self._source = TokenSource()
                sources.append(self._source)
                if token.is_note:
                    self._read_construct("note")
                else:
                    self._read_typed(token.key)
        return sources

    def _read_generated(self, tokens: Sequence[Token], *, is_first: bool) -> None:
        letters = [pair for token in tokens for pair in zip_longest(token.key, token.typed, fillvalue=False)]
        for is_typed, group in groupby(letters, key=lambda pair: pair[1]):
            text = "".join(str(letter) for letter, _ in group)
            if is_typed:
                self._read_typed(text)
            elif not self._read_values(text, may_be_added=is_first and self._passage.kind in ("title", "source")):
                self._source.fixed = self._source.fixed or GENERATED_TEXT

    def _read_values(self, printed: str, *, may_be_added: bool) -> bool:
        """Read whatever printed some generated text, and say whether there was any. The Word file adds some itself."""
        start = (self._position, list(self._markup))
        has_value = False
        while self._position < len(self._text):
            construct = _CONSTRUCT.match(self._text, self._position)
            secret = _SECRET_PHRASE.match(self._text, self._position) if REDACTION in printed else None
            is_value = construct and (construct["value"] or (construct["note"] and self._passage.kind not in PROSE))
            if found := secret or (construct if is_value else None):
                self._take(found.end())
                has_value = True
            elif has_value or may_be_added:
                break
            elif (construct and not construct["escape"]) or self._text[self._position] in _OPENING_MARKUP:
                self._pass_over(construct)
            else:
                break
        if not has_value:
            self._position, self._markup = start
        return has_value

    def _pass_over_locator(self) -> bool:
        """Step past the ``[p. 3]`` of ``@smith [p. 3]`` if it comes next, and say whether it did."""
        for cited in _CITED_WITH_LOCATOR.finditer(self._text):
            if cited.start() < self._position <= cited.end():
                self._skip(self._text.index("]", cited.end()) + 1)
                return True
        return False

    def _read_construct(self, kind: str) -> None:
        while self._position < len(self._text):
            construct = _CONSTRUCT.match(self._text, self._position)
            if construct and construct[kind]:
                self._take(construct.end())
                return
            self._pass_over(construct)
        raise _Mismatch

    def _read_typed(self, text: str) -> None:
        if text.isspace():
            self._read_construct("space")
            while (more := _CONSTRUCT.match(self._text, self._position)) and more["space"]:
                self._take(more.end())
            return
        wanted = "|" if text == CELL else text
        while wanted:
            if self._position >= len(self._text):
                raise _Mismatch
            construct = _CONSTRUCT.match(self._text, self._position)
            end = construct.end() if construct and construct["escape"] else self._position + 1
            printed = plain_spelling(_as_printed(self._text[self._position : end]))
            if wanted.startswith(printed):
                wanted = wanted.removeprefix(printed)
                self._take(end)
            else:
                self._pass_over(construct)

    def _pass_over(self, construct: re.Match[str] | None) -> None:
        """Step past something that the passage does not have, which must be markup or print nothing."""
        if self._pass_over_locator():
            return
        if construct and construct["space"]:
            self._position = construct.end()
        elif construct and not construct["escape"]:
            self._skip(construct.end())
        elif construct or self._text[self._position].isalnum():
            raise _Mismatch
        else:
            self._skip(self._position + 1)

    def _read_closing_markup(self) -> None:
        self._pass_over_locator()
        while self._position < len(self._text):
            construct = _CONSTRUCT.match(self._text, self._position)
            is_ours = self._text.count("[", self._candidate.start, self._position) > self._text.count(
                "]", self._candidate.start, self._position
            )
            if construct and (construct["note"] or construct["value"] or (construct["markup"] and is_ours)):
                self._skip(construct.end())
            elif citation := _BRACKETED_CITATION.match(self._text, self._position):  # it printed as a footnote
                self._skip(citation.end())
            elif self._text[self._position] in _CLOSING_MARKUP:
                self._skip(self._position + 1)
            else:
                return

    def _end(self) -> int:
        """Return where the passage's attributes end, having checked that nothing else is left of it."""
        rest = self._text[self._position :].lstrip(" ")
        setting = self._candidate.setting
        if setting in ("lines", "grid") and (ending := _LINE_ENDING.match(self._text, self._position)):
            return ending.end()
        closings = {"brackets": ("]",), "attribute": ('"', "”")}
        if (setting == "string" and not rest) or rest.startswith(closings.get(setting, ())):
            return self._position
        raise _Mismatch

    def _take(self, end: int) -> None:
        """Give the Markdown up to a point to the token being read."""
        source = self._source
        if not source.spans:
            source.markup_before += self._markup
        self._markup = []
        for letter in self._candidate.letters[self._position : end]:
            source.fixed = source.fixed or letter.fixed
            if letter.span is None and not letter.text.isspace():
                source.fixed = source.fixed or UNTRACED
        source.spans = joined_spans([*source.spans, *spans_of(self._candidate.letters[self._position : end])])
        self._position = end

    def _skip(self, end: int) -> None:
        letters = self._candidate.letters[self._position : end]
        self._markup.append(Markup(self._text[self._position : end], spans_of(letters)))
        self._position = end


def _as_printed(markdown: str) -> str:
    if len(markdown) == 1:
        return markdown
    if markdown.startswith("\\"):
        return markdown[1:]
    return _DASHES.get(markdown) or html.unescape(markdown)


def spans_of(letters: Iterable[Letter]) -> list[Span]:
    return joined_spans(letter.span for letter in letters if letter.span)


def joined_spans(spans: Iterable[Span]) -> list[Span]:
    """Join each span to the one before, where it starts at its end. One that is repeated counts once."""
    joined: list[Span] = []
    for span in spans:
        if joined and joined[-1].after == span.before:
            joined[-1] = joined[-1]._replace(end=span.end)
        elif not joined or (joined[-1].file, joined[-1].end) != (span.file, span.end):
            joined.append(span)
    return joined
