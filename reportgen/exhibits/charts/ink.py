"""Colours, dashes, markers and hatching. Whatever colour tells apart, one of the others does too."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

BLACK = "#222222"
WHITE = "#ffffff"
MUTED = "#595959"
"""The grey of axes, their titles, and other text that is not about one series."""
CONTEXT_GREY = "#a3a8ad"
"""The grey of data that only give context to what is highlighted."""
_PURE_BLACK = "#000000"

DASHES: tuple[tuple[float, ...], ...] = ((), (5, 2), (1.5, 1.5), (6, 1.5, 1.5, 1.5))
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
_HATCHES = ("", "/", "\\", "x")

_LEGIBLE_CONTRAST = 4.5  # what WCAG 2.2 asks of text, criterion 1.4.3
_DARKENING_STEP = 0.06


@dataclass(frozen=True)
class Ink:
    """How one series or line is drawn. Lengths are in points."""

    colour: str
    width: float = 1.5
    dashes: tuple[float, ...] = ()
    """The lengths of the dashes and of the gaps between them, in turn. A solid line has none."""
    marker: str = ""
    """Matplotlib's letter for the shape of a dot."""
    hatch: str = ""


GRIDLINE = Ink("#dcdcdc", width=0.5)
AXIS_LINE = Ink(MUTED, width=0.6)
LEADER_LINE = Ink("#8a8a8a", width=0.4)
"""The line that leads from a label to the thing labelled."""
REFERENCE_LINE = Ink(BLACK, width=0.8, dashes=(3, 2))


def palette_colour(palette: Sequence[str], index: int) -> str:
    """Return a colour by its position, starting the palette again when it runs out."""
    return palette[index % len(palette)]


def fill_ink(palette: Sequence[str], index: int, *, hatched: bool = True) -> Ink:
    """Return the ink for a series of bars. Each further round of the palette is half as strong as the last."""
    palette_round = index // len(palette)
    colour = mix(palette_colour(palette, index), WHITE, 1 - 0.5**palette_round)
    if not hatched:
        return Ink(colour)
    # Each round of the hatches starts one further on, so that it does not keep step with a palette of four colours.
    hatch_round = index // len(_HATCHES)
    return Ink(colour, hatch=_HATCHES[(index + hatch_round) % len(_HATCHES)])


def mix(colour: str, other: str, share: float) -> str:
    """Stir a share of another colour into a colour: half of white in ``#12436d`` gives ``#88a1b6``."""
    digits = "#"
    for channel, other_channel in zip(_rgb(colour), _rgb(other), strict=True):
        mixture = channel + share * (other_channel - channel)
        digits += f"{round(255 * mixture):02x}"
    return digits


def legible_colour(colour: str) -> str:
    """Darken a series' colour until it can be read as text on white."""
    while contrast(colour, WHITE) < _LEGIBLE_CONTRAST:
        colour = mix(colour, _PURE_BLACK, _DARKENING_STEP)
    return colour


def text_colour_on(background: str) -> str:
    """Return white if it can be read on a background, and otherwise black."""
    if contrast(background, WHITE) >= _LEGIBLE_CONTRAST:
        return WHITE
    return _PURE_BLACK


def contrast(first: str, second: str) -> float:
    """Return WCAG's contrast ratio, which runs from 1 for two colours alike to 21 for black and white."""
    darker, lighter = sorted((_luminance(first), _luminance(second)))
    return (lighter + 0.05) / (darker + 0.05)


def _luminance(colour: str) -> float:
    """Return WCAG's relative luminance, from 0 for black to 1 for white."""
    red, green, blue = map(_linear_intensity, _rgb(colour))
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


def _linear_intensity(channel: float) -> float:
    """Undo sRGB's gamma encoding of one channel."""
    if channel <= 0.04045:
        return channel / 12.92
    return float(((channel + 0.055) / 1.055) ** 2.4)


def _rgb(colour: str) -> tuple[float, float, float]:
    from matplotlib.colors import to_rgb

    return to_rgb(colour)
