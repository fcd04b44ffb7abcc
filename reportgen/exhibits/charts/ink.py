"""Colours, dashes, markers and hatching. Whatever colour tells apart, one of the others does too."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

BLACK = "#222222"
MUTED = "#595959"
CONTEXT = "#a3a8ad"
GRID = "#dcdcdc"
WHITE = "#ffffff"

DASHES: tuple[tuple[float, ...], ...] = ((), (5, 2), (1.5, 1.5), (6, 1.5, 1.5, 1.5))
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
_HATCHES = ("", "/", "\\", "x")
_LEGIBLE = 4.5  # the contrast that WCAG 2.2 asks of text, criterion 1.4.3


@dataclass(frozen=True)
class Ink:
    """How one series is drawn."""

    colour: str
    width: float = 1.5
    dashes: tuple[float, ...] = ()
    marker: str = ""
    hatch: str = ""


GRIDLINE = Ink(GRID, 0.5)
AXIS = Ink(MUTED, 0.6)
LEADER = Ink("#8a8a8a", 0.4)
REFERENCE = Ink(BLACK, 0.8, (3, 2))


def fill_ink(palette: Sequence[str], index: int, *, hatched: bool = True) -> Ink:
    """The palette's colours, then paler rounds of them."""
    lap, place = divmod(index, len(palette))
    colour = mixed(palette[place], WHITE, 1 - 0.5**lap)
    return Ink(colour, hatch=_HATCHES[(index + index // len(_HATCHES)) % len(_HATCHES)] if hatched else "")


def mixed(colour: str, other: str, share: float) -> str:
    """A colour with a share of another stirred in."""
    pairs = zip(_rgb(colour), _rgb(other), strict=True)
    return "#" + "".join(f"{round(255 * (own + share * (added - own))):02x}" for own, added in pairs)


def legible(colour: str) -> str:
    """A series' colour, darkened until it can be read as text on white."""
    while contrast(colour, WHITE) < _LEGIBLE:
        colour = mixed(colour, "#000000", 0.06)
    return colour


def text_on(colour: str) -> str:
    return WHITE if contrast(colour, WHITE) >= _LEGIBLE else "#000000"


def contrast(first: str, second: str) -> float:
    darker, lighter = sorted((_luminance(first), _luminance(second)))
    return (lighter + 0.05) / (darker + 0.05)


def _luminance(colour: str) -> float:
    red, green, blue = (part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4 for part in _rgb(colour))
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)


def _rgb(colour: str) -> tuple[float, float, float]:
    from matplotlib.colors import to_rgb

    return to_rgb(colour)
