"""A Matplotlib figure to draw on in points, from the top down, that ends as tall as what is on it.

The built-in kinds measure their text and place it themselves. That takes one pass, where axes and a layout engine
take several, and it lets labels be kept apart exactly.
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path as FilePath
from typing import Any, Literal

import numpy as np
from matplotlib import rcParams
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.markers import MarkerStyle
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

from reportgen.exhibits.charts.geometry import CHART_WIDTH, POINTS_PER_INCH, Rectangle, hatch_lines, split_rule
from reportgen.exhibits.charts.ink import BLACK, WHITE, Ink, contrast
from reportgen.exhibits.charts.layout import LINE_HEIGHT, WrappedText
from reportgen.style import Style

# The layers, from the back to the front.
_BEHIND_DATA = 0
_DATA = 1
_IN_FRONT_OF_DATA = 2
_DOTS = 2.5
_TEXT = 3

_ANCHOR_SHARE = {"left": 0.0, "center": 0.5, "right": 1.0, "top": 0.0, "middle": 0.5, "bottom": 1.0}
"""How far across or down a box of text each anchor lies."""
_BASELINE = 0.76 * LINE_HEIGHT
_WORD_BREAKS = re.compile(r"[\x00-\x20\x7f-\x9f\ud800-\udfff\ufffe\uffff]+")  # spaces, and what XML cannot hold
_NARROWING = 0.92

_MARKER_SCALES = {"s": 0.88, "D": 0.82, "^": 1.1, "v": 1.1, "*": 1.4, "P": 1.15, "X": 1.15}
"""What makes each shape look as large as a circle."""
_MOST_TRUE_CIRCLES = 150
_SMALLEST_DOT_WITH_RIM = 5
_LEAST_CONTRAST_FOR_WHITE_HATCHING = 2
_DARK_HATCHING = "#555555"


class Canvas:
    """Takes text, lines and shapes in the house style. ``finish`` then gives the figure."""

    def __init__(self, style: Style) -> None:
        self.style = style
        self.notation = style.notation
        self.palette = style.palette
        self.figure = Figure(dpi=POINTS_PER_INCH)
        self.bottom = 0.0
        """How far down anything has been drawn."""

        # Matplotlib's y runs up from the foot, which is not known until the end. So the flip is filled in then.
        self._flip = Affine2D()
        self._transform = self._flip + self.figure.dpi_scale_trans
        # Rules wait until the end too, so that they can give way to text that is written after them.
        self._text_boxes: list[Rectangle] = []
        self._rules: dict[tuple[Ink, int], list[Rectangle]] = defaultdict(list)

    def font_file(self, bold: bool) -> FilePath:
        font = self.style.heading_font
        return font.bold if bold else font.regular

    def text_width(self, text: str, *, bold: bool = False) -> float:
        return _measure_width(text, self.font_file(bold), rcParams["font.size"])

    def wrap(self, text: str, room: float = CHART_WIDTH, *, bold: bool = False) -> WrappedText:
        """Break text into lines of about equal length, none wider than ``room``."""
        words = []
        for word in _WORD_BREAKS.split(text):
            if word:
                words.extend(self._break_long_word(word, room, bold))
        lines = self._fill_lines(words, room, bold)

        # Even the lines out by narrowing the room, for as long as that needs no further line and each word still fits.
        while len(lines) > 1:
            room *= _NARROWING
            evener_lines = self._fill_lines(words, room, bold)
            if len(evener_lines) != len(lines):
                break
            if room < max(self.text_width(word, bold=bold) for word in words):
                break
            lines = evener_lines

        width = max((self.text_width(line, bold=bold) for line in lines), default=0.0)
        return WrappedText(tuple(lines), width, bold)

    def write(
        self,
        text: WrappedText | str,
        x: float,
        y: float,
        *,
        x_anchor: Literal["left", "center", "right"] = "left",
        y_anchor: Literal["top", "middle", "bottom"] = "middle",
        colour: str = BLACK,
    ) -> Rectangle:
        """Write text so that the point of it that the anchors name is at ``x`` and ``y``. Return the box it fills."""
        if isinstance(text, str):
            text = self.wrap(text)
        left = x - _ANCHOR_SHARE[x_anchor] * text.width
        top = y - _ANCHOR_SHARE[y_anchor] * text.height
        font = FontProperties(fname=self.font_file(text.bold), weight="semibold" if text.bold else "normal")
        for index, line in enumerate(text.lines):
            baseline = top + index * LINE_HEIGHT + _BASELINE
            artist = Text(x, baseline, line, color=colour, fontproperties=font)
            artist.set(horizontalalignment=x_anchor, transform=self._transform, zorder=_TEXT, clip_on=False)
            self.figure.add_artist(artist)

        box = Rectangle(left, top, left + text.width, top + text.height)
        if text.lines:
            self._text_boxes.append(box.expand(x=1.5))
            self.bottom = max(self.bottom, box.bottom)
        return box

    def draw_rule(self, rule: Rectangle, ink: Ink, *, in_front: bool = False) -> None:
        """Draw a level or upright line, which breaks where text crosses it. It lies behind the data unless told."""
        layer = _IN_FRONT_OF_DATA if in_front else _BEHIND_DATA
        self._rules[ink, layer].append(rule)
        self.bottom = max(self.bottom, rule.bottom)

    def draw_lines(self, lines: Iterable[ArrayLike], ink: Ink, *, on_top: bool = False) -> None:
        """Draw lines, each given as its points. ``on_top`` puts them over dots too."""
        layer = _TEXT if on_top else _DATA
        self._add_lines(lines, ink, layer)

    def fill(self, shapes: Iterable[ArrayLike], colour: str, *, opacity: float = 1.0, behind: bool = False) -> None:
        """Fill shapes, each given as its corners."""
        paths = []
        for shape in shapes:
            corners = np.asarray(shape)
            outline = np.vstack([corners, corners[:1]])
            paths.append(Path(outline, closed=True))
        layer = _BEHIND_DATA if behind else _DATA
        self._add_paths(paths, facecolor=(colour, opacity), linewidth=0, zorder=layer)

    def draw_bars(self, boxes: Sequence[Rectangle], ink: Ink) -> None:
        """Fill boxes, and hatch them if the ink is hatched."""
        self.fill([box.corners for box in boxes], ink.colour)
        is_dark = contrast(ink.colour, WHITE) > _LEAST_CONTRAST_FOR_WHITE_HATCHING
        hatch_colour = WHITE if is_dark else _DARK_HATCHING
        lines = []
        for box in boxes:
            lines.extend(hatch_lines(box, ink.hatch))
        self.draw_lines(lines, Ink(hatch_colour, width=0.45))

    def draw_dots(self, points: ArrayLike, ink: Ink, *, size: float, opacity: float = 1.0) -> None:
        """Draw the ink's marker, or else a circle, at each point."""
        centres = np.reshape(points, (-1, 2))
        colour = (ink.colour, opacity)
        if ink.marker == "o" and len(centres) > _MOST_TRUE_CIRCLES:
            # A round-ended stroke of no length is a dot in a tenth of the bytes of a circle.
            nudge = np.array([0.02, 0])
            strokes = [Path([centre, centre + nudge]) for centre in centres]
            self._add_paths(strokes, fill=False, edgecolor=colour, linewidth=size, capstyle="round", zorder=_DATA)
            return

        marker = MarkerStyle(ink.marker or "o")
        scale = size * _MARKER_SCALES.get(ink.marker, 1)
        to_size = marker.get_transform() + Affine2D().scale(scale, -scale)
        shape = marker.get_path().transformed(to_size)
        paths = [Path(shape.vertices + centre, shape.codes) for centre in centres]
        rim_width = 0.5 if size >= _SMALLEST_DOT_WITH_RIM else 0
        self._add_paths(paths, facecolor=colour, edgecolor=WHITE, linewidth=rim_width, zorder=_DOTS)

    def finish(self) -> Figure:
        """Draw the rules around the text, and cut the figure to the height of what is on it."""
        for (ink, layer), rules in self._rules.items():
            pieces = []
            for rule in rules:
                pieces.extend(split_rule(rule, self._text_boxes))
            self._add_lines(pieces, ink, layer)

        height_in_inches = math.ceil(self.bottom + 1) / POINTS_PER_INCH
        self._flip.scale(1 / POINTS_PER_INCH, -1 / POINTS_PER_INCH)
        self._flip.translate(0, height_in_inches)
        self.figure.set_size_inches(CHART_WIDTH / POINTS_PER_INCH, height_in_inches)
        return self.figure

    def _add_lines(self, lines: Iterable[ArrayLike], ink: Ink, layer: int) -> None:
        style: str | tuple[float, list[float]] = "solid"
        if ink.dashes:  # Matplotlib counts dashes in widths of the line
            style = (0, [length / ink.width for length in ink.dashes])
        paths = [Path(np.asarray(line)) for line in lines]
        self._add_paths(paths, fill=False, edgecolor=ink.colour, linewidth=ink.width, linestyle=style, zorder=layer)

    def _add_paths(self, paths: Sequence[Path], **properties: Any) -> None:
        """Add shapes that look alike as one element, which keeps the SVG quick to lay out."""
        if not paths:
            return
        path = Path.make_compound_path(*paths)
        path.should_simplify = False  # long lines come here thinned, and short ones must survive
        patch = PathPatch(path, transform=self._transform, clip_on=False, joinstyle="round", **properties)
        self.figure.add_artist(patch)

    def _fill_lines(self, words: Sequence[str], room: float, bold: bool) -> list[str]:
        """Put as many words on each line as fit."""
        lines = list(words[:1])
        for word in words[1:]:
            longer_line = f"{lines[-1]} {word}"
            if self.text_width(longer_line, bold=bold) <= room:
                lines[-1] = longer_line
            else:
                lines.append(word)
        return lines

    def _break_long_word(self, word: str, room: float, bold: bool) -> list[str]:
        """Cut a word that is too long for any line into parts that fit, after a hyphen or stroke where it has one."""
        if len(word) == 1:
            return [word]
        width = self.text_width(word, bold=bold)
        if width <= room:
            return [word]

        letters_that_fit = int(len(word) * room / width)
        cut = max(1, min(len(word) - 1, letters_that_fit))
        last_separator = max(word.rfind(separator, 1, cut) for separator in "-/_")
        if last_separator != -1:
            cut = last_separator + 1
        head = self._break_long_word(word[:cut], room, bold)
        tail = self._break_long_word(word[cut:], room, bold)
        return head + tail


@lru_cache(maxsize=8192)
def _measure_width(text: str, font_file: FilePath, size: float) -> float:
    font = FontProperties(fname=font_file, size=size)
    width, _height, _descent = text_to_path.get_text_width_height_descent(text, font, ismath=False)
    return float(width)
