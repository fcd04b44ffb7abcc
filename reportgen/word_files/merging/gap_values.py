"""Lists what a Word file has in the gaps of its record, where that is not what the document prints today.

    recorded    Revenue totals □.
    file        Revenue totals £925m.
    today       Revenue totals £922.3m.

The record cannot say which of the two was built, so the difference may be the reviewer's and must not be dropped.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from reportgen.word_files.merging.context import MergeContext
from reportgen.word_files.merging.passages import (
    END,
    PICTURE,
    REDACTION,
    Passage,
    Token,
    opening_of,
    tokens_of,
    words_of,
)
from reportgen.word_files.merging.three_way import pairs_by_cell
from reportgen.word_files.merging.token_pairs import Difference, differences

Unrecorded = Mapping[Passage, Sequence[range]]
_SPARE_ZEROS = re.compile(r"\.0+(?!\d)|(\.\d*[1-9])0+(?!\d)")
"""A company's own copy of a column may be printed to fewer decimal places than the whole."""
_REMEDY = (
    "It is either an untracked edit or a figure that has changed since the build. "
    "If it is an edit and you agree, change its assumption, formula or data."
)


def list_changed_values(
    context: MergeContext, built: Sequence[Passage], today: Sequence[Passage], unrecorded: Unrecorded
) -> None:
    """List each piece of generated text that stands in a gap, and differs between the file and today's version."""
    old = tokens_of(built)
    new = tokens_of(today)
    in_gaps = set(_positions_in_gaps(built, unrecorded))
    for change in _changes(old, new):
        was = [old[at] for at in change.old]
        now = [new[at] for at in change.new]
        touched = change.old or (change.old.start - 1, change.old.start)
        if in_gaps.isdisjoint(touched) or _spelling(was) == _spelling(now):
            continue
        if any(token.text.startswith((REDACTION, PICTURE)) for token in (*was, *now)):
            continue  # one side has no words to compare
        beside = new[max(0, change.new.start - 1) : change.new.stop + 1]
        if any(token.is_generated for token in now or beside):
            cause = (
                f"the Word file has “{words_of(was)}” where the document prints “{words_of(now)}”, "
                f"in “{opening_of(words_of(old))}”"
            )
            context.findings.warn(cause, _REMEDY, context.place_of(built[0], words_of(now)))


def _changes(old: Sequence[Token], new: Sequence[Token]) -> list[Difference]:
    """Return the differences in words alone, whatever their styles."""
    plain = [[token._replace(style=0) for token in side] for side in (old, new)]
    return differences(pairs_by_cell(*plain, roughly=False), len(old), len(new))


def _positions_in_gaps(built: Sequence[Passage], unrecorded: Unrecorded) -> Iterator[int]:
    start = 0
    for passage in built:
        for gap in unrecorded.get(passage, ()):
            yield from (start + at for at in gap)
        start += len(passage.tokens) + 1


def _spelling(tokens: Sequence[Token]) -> str:
    """Return some text without its spaces, or the notes, pictures and equations that Word holds in its own way."""
    words = (token.key for token in tokens if not token.text.isspace() and not token.text.endswith(END))
    return "".join(_SPARE_ZEROS.sub(r"\1", word) for word in words)
