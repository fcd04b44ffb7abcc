"""The pieces from which a chart's alt text is put together. Its fixed words can be translated like any others."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from reportgen.notation import Notation

_MOST_SPOKEN = 12


def chart_title(kind: str, subject: str, notation: Notation) -> str:
    """Return ``Bar chart of Gearing``, or only ``Bar chart`` if the subject is empty."""
    if not subject:
        return notation.say(kind)
    return notation.say(kind + " of {1}", subject)


def spoken_list(items: Sequence[str], notation: Notation) -> str:
    """Join items into a list short enough to listen to. A long one ends "and 9 more"."""
    if len(items) > _MOST_SPOKEN:
        kept = _MOST_SPOKEN - 1
        items = [*items[:kept], notation.say("and {1} more", len(items) - kept)]
    return "; ".join(items)


def highlighted_first(count: int, highlight: Collection[int]) -> list[int]:
    """Order the positions of rows or series so that the highlighted ones are not lost when a list is cut short."""
    return sorted(range(count), key=lambda position: position not in highlight)


def join_sentences(*parts: str) -> str:
    """Give each part a full stop and join them, passing over any that is empty."""
    sentences = [part.removesuffix(".") + "." for part in parts if part]
    return " ".join(sentences)
