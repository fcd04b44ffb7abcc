"""Marks a run of text against its earlier wording, old beside new, keeping the new one's styles, links and notes.

The old wording is a string and the new one is a tree, so the work has three steps. Take "We use long averages" against
"We use short means", in which "short" is bold.

1. Both are split into tokens and compared. "long" became "short" and "averages" became "means", and since only a space
   parts those changes, they are merged into one edit.
2. The edit is restated in characters of the new text: 7 to 18 are inserted, and "long averages" is struck out at 7.
3. The new run is copied while its characters are counted, and is cut wherever an edit starts or ends.

>>> run = [Text("We use "), Styled("strong", [Text("short")]), Text(" means")]
>>> mark_text([run], "We use long averages")
True
>>> def show(run):
...     return "".join(f"{part.style}({show(part.content)})" if type(part) is Styled else part.text for part in run)
>>> show(run)
'We use strong(deleted(long averages) inserted(short))inserted( means)'
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from typing import NamedTuple, assert_never

from reportgen.document import tree
from reportgen.document.redline.tokens import (
    MATH_SIGN,
    REDACTION_SIGN,
    TextToken,
    encode_run,
    is_cross_reference,
    join_tokens,
    token_keys,
    tokenise,
)
from reportgen.document.tree import Inline, Styled, Text

_LONGEST_FULL_SEARCH = 3000
"""In a text of more tokens difflib passes over those that recur often, for speed."""


class _TokenEdit(NamedTuple):
    """A stretch of the old tokens, and the stretch of the new ones that replaces it. Either may be empty."""

    old: slice
    new: slice


def mark_text(runs: Sequence[list[Inline]], earlier: str, *, strike: bool = True) -> bool:
    """Mark some runs in place against their earlier, encoded wording, and say whether any words have gone.

    The runs together are one text, such as a footnote's paragraphs. Without ``strike``, only additions are shown.
    """
    old = tokenise(earlier)
    new: list[TextToken] = []
    for position, run in enumerate(runs):
        if position:
            new.append(TextToken(" "))
        new += tokenise(encode_run(run))
    if token_keys(old) == token_keys(new):
        return False

    marker = _RunMarker(old, new)
    has_lost_words = bool(marker.deletions)
    if not strike:
        marker.deletions.clear()
    for run in runs:
        run[:] = marker.mark(run)
        marker.offset += 1  # the space that stands between two runs
    for deletion in marker.deletions.values():  # those that no new word follows
        runs[-1].extend(deletion)
    return has_lost_words


def strike_out(encoded: str) -> list[Inline]:
    """Return an encoded run as deleted text, or nothing if it is blank."""
    return _strike_tokens(tokenise(encoded))


def _strike_tokens(tokens: Sequence[TextToken]) -> list[Inline]:
    content: list[Inline] = []
    for is_math, group in itertools.groupby(tokens, lambda token: token.sign == MATH_SIGN):
        if is_math:
            content += [tree.Math(token.text) for token in group]
        else:
            content.append(Text(join_tokens(group)))
    if not tree.plain_text(content).strip():
        return []
    return [Styled("deleted", content)]


def _find_edits(old: Sequence[TextToken], new: Sequence[TextToken]) -> list[_TokenEdit]:
    """Return the edits that turn the old tokens into the new, leaving out any that a reader could not see."""
    matcher = SequenceMatcher(None, token_keys(old), token_keys(new), autojunk=len(new) > _LONGEST_FULL_SEARCH)
    edits: list[_TokenEdit] = []
    for tag, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        edit = _TokenEdit(slice(old_start, old_end), slice(new_start, new_end))
        if tag == "equal" or join_tokens(old[edit.old]) == join_tokens(new[edit.new]):
            continue
        merged = _merge_edits(edits[-1], edit, old, new) if edits else None
        if merged:
            edits[-1] = merged
        else:
            edits.append(edit)
    return edits


def _merge_edits(
    first: _TokenEdit, second: _TokenEdit, old: Sequence[TextToken], new: Sequence[TextToken]
) -> _TokenEdit | None:
    """Return two edits as one if only a space parts them, which reads better, and otherwise ``None``.

    Edits that hold a figure are never merged, so that each number stays beside its old self.
    """
    between = join_tokens(new[first.new.stop : second.new.start])
    if not between.isspace():
        return None
    merged = _TokenEdit(slice(first.old.start, second.old.stop), slice(first.new.start, second.new.stop))
    text = join_tokens(old[merged.old]) + join_tokens(new[merged.new])
    if any(map(str.isdigit, text)):
        return None
    return merged


class _RunMarker:
    """Copies the new text with its marks. It counts by character, since a word may straddle a change of style."""

    def __init__(self, old: Sequence[TextToken], new: Sequence[TextToken]) -> None:
        token_offsets = [0, *itertools.accumulate(len(token.text) for token in new)]
        self.offset = 0
        """How many characters of the new text have been copied."""
        self.deletions: dict[int, list[Inline]] = {}
        """The struck-out words that have yet to be put in, by the offset that they go before."""
        self._is_inserted = [False] * (token_offsets[-1] + 1)
        for edit in _find_edits(old, new):
            start = token_offsets[edit.new.start]
            end = token_offsets[edit.new.stop]
            self._is_inserted[start:end] = [True] * (end - start)
            if deletion := _deletion(old[edit.old], new[edit.new]):
                self.deletions[start] = deletion

    def mark(self, run: Sequence[Inline]) -> list[Inline]:
        """Return a marked copy of the run that comes next in the new text."""
        marked: list[Inline] = []
        for inline in run:
            match inline:
                case Text():
                    for piece in self._cut_at_edits(inline.text):
                        self._append(replace(inline, text=piece), marked)
                case tree.Link() if is_cross_reference(inline):
                    self._append(inline, marked)
                case Styled() | tree.Link():
                    marked.append(replace(inline, content=self.mark(inline.content)))
                case tree.TracedValue() | tree.Math():
                    self._append(inline, marked)
                case tree.Redaction() | tree.LineBreak():
                    self._append(inline, marked, can_be_inserted=False)
                case tree.Footnote() | tree.NoteMark() | tree.CrossReference():
                    marked.append(inline)  # it has no characters in the text
                case _:
                    assert_never(inline)
        return marked

    def _cut_at_edits(self, text: str) -> list[str]:
        """Cut the text that comes next wherever a deletion goes, or an insertion starts or ends."""
        is_inserted = self._is_inserted
        cuts = [0]
        for offset in range(self.offset + 1, self.offset + len(text)):
            if offset in self.deletions or is_inserted[offset] != is_inserted[offset - 1]:
                cuts.append(offset - self.offset)
        cuts.append(len(text))
        return [text[start:end] for start, end in itertools.pairwise(cuts)]

    def _append(self, inline: Inline, marked: list[Inline], *, can_be_inserted: bool = True) -> None:
        """Append an inline that no edit cuts, after any deletion that goes before it."""
        length = len(tree.plain_text([inline]))
        if not length:
            marked.append(inline)
            return
        marked += self.deletions.pop(self.offset, [])
        last = marked[-1] if marked else None
        if not (self._is_inserted[self.offset] and can_be_inserted):
            marked.append(inline)
        elif isinstance(last, Styled) and last.style == "inserted":
            last.content.append(inline)
        else:
            marked.append(Styled("inserted", [inline]))
        self.offset += length


def _deletion(removed: Sequence[TextToken], added: Sequence[TextToken]) -> list[Inline]:
    """Return the old side of an edit struck out, with a space if it would otherwise touch the new side."""
    # What a redaction replaces may be the very thing that it hides.
    if any(token.sign == REDACTION_SIGN for token in added):
        return []
    deletion = _strike_tokens(removed)
    if deletion and added and not (removed[-1].text.isspace() or added[0].text.isspace()):
        deletion.append(Text(" "))
    return deletion
