"""What becomes of the values, references and footnotes that an edit removes: moved, rewritten away or typed over."""

from __future__ import annotations

import re
from collections.abc import Sequence

from reportgen.word_files.merging import findings
from reportgen.word_files.merging.context import MergeContext
from reportgen.word_files.merging.findings import Unmergeable
from reportgen.word_files.merging.new_words import CutValue, NewWord, neighbours_of
from reportgen.word_files.merging.passages import END, Token, words_of
from reportgen.word_files.merging.source_map import TokenSource
from reportgen.word_files.merging.three_way import SinceBuild
from reportgen.word_files.merging.token_pairs import Difference

_FEWEST_WORDS_OF_REWRITE = 4
"""An edit that replaces so many typed words along with generated ones has rewritten them away."""
_NUMBER_IN_WORDS = re.compile(
    r"""(?ix) zero|nil|nought|one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve
      | half|third|quarter|cent|percent
      | (?:thir|four|for|fif|six|seven|eigh|nine|twen)(?:teen|ty) | hundred|thousand|[mb]illion"""
)


def offer_values(
    context: MergeContext,
    since: SinceBuild,
    sources: Sequence[TokenSource],
    removed: range,
    owner: object,
    *,
    may_move: bool = True,
) -> list[CutValue]:
    """Offer the values, references and footnotes among some built tokens, in case they were pasted elsewhere."""
    offered = []
    for value in since.values():
        stretch = since.in_today(value)
        if value.start not in removed or not stretch or since.conflicts(value):
            continue
        spans = [span for at in stretch for span in sources[at].spans]
        tokens = since.built[value.start : value.stop]
        today = since.today[stretch.start : stretch.stop]
        if spans and not any(sources[at].fixed for at in stretch):
            keys = [token.key for token in tokens]
            offered.append(CutValue(keys, neighbours_of(since.built, value), owner, today, spans))
            if may_move and not any(map(context.versions.is_secret, (*tokens, *today))):
                context.new_words.offer(offered[-1])
    return offered


def is_overtyping(difference: Difference, since: SinceBuild, reviewed: Sequence[Token]) -> bool:
    """Say whether an edit only puts a figure in the place of a generated one. That is no cut, and no paste."""
    removed = [at for at in difference.old if not since.built[at].is_space]
    added = [reviewed[at] for at in difference.new if not reviewed[at].is_space]
    if not (any(since.built[at].is_figure for at in removed) and all(since.is_generated[at] for at in removed)):
        return False
    return any(token.is_figure for token in added) and len(added) <= len(removed)


def check_lost_values(
    context: MergeContext, since: SinceBuild, old: range, cut: Sequence[CutValue], words: Sequence[NewWord]
) -> None:
    """Refuse an edit that types over a value. It may delete one, move it, or rewrite it so that there is no figure."""
    lost = [value for value in cut if not value.is_reused and not value.today[0].is_note]
    typed = [word.token for word in words if not word.value and (word.token.is_word or word.token.is_figure)]
    if not (lost and typed):
        return
    if not any(token.is_figure for token in typed):
        words_removed = sum(since.built[at].is_word and not since.is_generated[at] for at in old)
        is_spelt_out = any(_NUMBER_IN_WORDS.fullmatch(token.text) for token in typed)
        if words_removed >= _FEWEST_WORDS_OF_REWRITE or (all(map(_is_number, lost)) and not is_spelt_out):
            return
    if not _is_number(lost[0]):
        reason, source = context.findings.blame_generated(words_of(lost[0].today), "", None)
        if source:
            raise Unmergeable(reason, source)
    raise Unmergeable(findings.FIGURE, context.sources.printed.place_of(lost[0].spans[0]))


def _is_number(value: CutValue) -> bool:
    """Say whether a value is a figure, a range or a reference, as against an equation or some generated wording."""
    is_short = len(words_of(value.today).split()) < _FEWEST_WORDS_OF_REWRITE
    return is_short and any(token.is_figure and not token.text.endswith(END) for token in value.today)
