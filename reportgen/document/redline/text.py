"""Marks a run of text against its earlier wording, old beside new, keeping the new one's styles, links and notes."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher

from reportgen.document import tree
from reportgen.document.redline.outline import Token, is_whole, spelt, tokens_in
from reportgen.document.tree import Inline, Styled, Text

_Edit = tuple[int, int, int, int]
"""The old tokens from and to, and the new ones that replace them."""


def marked(runs: Sequence[list[Inline]], earlier: str, *, strike: bool = True) -> bool:
    """Changes the runs, which together are one text, such as a footnote's paragraphs. Says whether words have gone."""
    old, new = tokens_in(earlier), [token for run in runs for token in (Token(" "), *_tokens(run))][1:]
    if [token.key for token in old] == [token.key for token in new]:
        return False
    pen = _Pen(old, new)
    lost_words = bool(pen.struck)
    if not strike:
        pen.struck.clear()
    for position, run in enumerate(runs):
        pen.at += position > 0
        run[:] = pen.over(run)
    runs[-1].extend(inline for struck in pen.struck.values() for inline in struck)
    return lost_words


def deleted(text: str) -> list[Inline]:
    return _struck(tokens_in(text))


def _struck(tokens: Sequence[Token]) -> list[Inline]:
    content: list[Inline] = []
    for is_math, group in itertools.groupby(tokens, lambda token: token.kind == "$"):
        texts = [token.text for token in group]
        content += map(tree.Math, texts) if is_math else [Text("".join(texts))]
    return [Styled("deleted", content)] if tree.plain(content).strip() else []


def _tokens(run: Sequence[Inline]) -> list[Token]:
    return tokens_in(spelt(run))


def _edits(old: Sequence[Token], new: Sequence[Token]) -> list[_Edit]:
    """Changed words with only a space between them read better as one change. A number stays beside its old self."""
    matcher = SequenceMatcher(None, [t.key for t in old], [t.key for t in new], autojunk=len(new) > 3000)
    edits: list[_Edit] = []
    for tag, a, b, c, d in matcher.get_opcodes():
        if tag == "equal" or _reading(old[a:b]) == _reading(new[c:d]):
            continue
        if edits and _reading(new[edits[-1][3] : c]).isspace():
            start, _, first, _ = edits[-1]
            if not any(map(str.isdigit, _reading([*old[start:b], *new[first:d]]))):
                edits[-1] = start, b, first, d
                continue
        edits.append((a, b, c, d))
    return edits


def _reading(tokens: Sequence[Token]) -> str:
    return "".join(token.text for token in tokens)


class _Pen:
    """Goes along the new text by character, since a word may straddle a change of style."""

    def __init__(self, old: Sequence[Token], new: Sequence[Token]) -> None:
        self.at = 0
        starts = [0, *itertools.accumulate(len(token.text) for token in new)]
        self._fresh = [False] * (starts[-1] + 1)
        self.struck: dict[int, list[Inline]] = {}
        for a, b, c, d in _edits(old, new):
            self._fresh[starts[c] : starts[d]] = [True] * (starts[d] - starts[c])
            # What a redaction replaces may be the very thing that it hides.
            if (struck := _struck(old[a:b])) and not any(token.kind == "!" for token in new[c:d]):
                spaced = c < d and not (old[b - 1].text.isspace() or new[c].text.isspace())
                self.struck[starts[c]] = [*struck, *[Text(" ")] * spaced]

    def over(self, run: Sequence[Inline]) -> list[Inline]:
        result: list[Inline] = []
        for inline in run:
            if isinstance(inline, Styled | tree.Link) and not is_whole(inline):
                result.append(replace(inline, content=self.over(inline.content)))
            elif isinstance(inline, Text):
                for piece in self._pieces(inline.text):
                    self._write(replace(inline, text=piece), result)
            else:
                self._write(inline, result)
        return result

    def _pieces(self, text: str) -> list[str]:
        start, fresh = self.at, self._fresh
        inside = range(start + 1, start + len(text))
        cuts = [0, *(at - start for at in inside if at in self.struck or fresh[at] != fresh[at - 1]), len(text)]
        return [text[a:b] for a, b in itertools.pairwise(cuts)]

    def _write(self, inline: Inline, result: list[Inline]) -> None:
        if not (length := len(tree.plain([inline]))):
            result.append(inline)
            return
        result += self.struck.pop(self.at, ())
        if not self._fresh[self.at] or isinstance(inline, tree.Redaction | tree.LineBreak):
            result.append(inline)
        elif result and isinstance(last := result[-1], Styled) and last.style == "inserted":
            last.content.append(inline)
        else:
            result.append(Styled("inserted", [inline]))
        self.at += length
