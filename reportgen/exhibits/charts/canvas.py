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

from reportgen.exhibits.charts.ink import BLACK, WHITE, Ink, contrast
from reportgen.exhibits.charts.layout import LEADING, WIDTH, Label, Rectangle, around, hatching
from reportgen.style import Style

Across = Literal["left", "center", "right"]
Down = Literal["top", "middle", "bottom"]

_SHARE = {"left": 0.0, "center": 0.5, "right": 1.0, "top": 0.0, "middle": 0.5, "bottom": 1.0}
_BASELINE = 0.76 * LEADING
_BREAKS = re.compile(r"[\x00-\x20\x7f-\x9f\ud800-\udfff\ufffe\uffff]+")  # spaces, and what XML cannot hold
_BEHIND, _DATA, _IN_FRONT, _TEXT = range(4)


class Canvas:
    def __init__(self, style: Style) -> None:
        self.style = style
        self.notation = style.notation
        self.palette = style.palette
        self.figure = Figure(dpi=72)
        self.bottom = 0.0
        """How far down anything has been drawn."""
        self._flip = Affine2D()
        self._transform = self._flip + self.figure.dpi_scale_trans
        self._labels: list[Rectangle] = []
        self._rules: dict[tuple[Ink, int], list[Rectangle]] = defaultdict(list)

    def font_file(self, bold: bool) -> FilePath:
        return self.style.heading_font.bold if bold else self.style.heading_font.regular

    def width(self, text: str, bold: bool = False) -> float:
        return _width(text, self.font_file(bold), rcParams["font.size"])

    def label(self, text: str, room: float = WIDTH, *, bold: bool = False) -> Label:
        """Text wrapped to fit ``room``, in lines of about equal length."""
        words = [part for word in _BREAKS.split(text) if word for part in self._broken(word, room, bold)]
        lines = self._filled(words, room, bold)
        while len(lines) > 1 and len(evener := self._filled(words, room := room * 0.92, bold)) == len(lines):
            if room < max(self.width(word, bold) for word in words):
                break
            lines = evener
        return Label(tuple(lines), max((self.width(line, bold) for line in lines), default=0.0), bold)

    def write(
        self,
        label: Label | str,
        x: float,
        y: float,
        across: Across = "left",
        down: Down = "middle",
        colour: str = BLACK,
    ) -> Rectangle:
        label = self.label(label) if isinstance(label, str) else label
        left, top = x - _SHARE[across] * label.width, y - _SHARE[down] * label.height
        font = FontProperties(fname=self.font_file(label.bold), weight=600 if label.bold else "normal")
        for index, line in enumerate(label.lines):
            text = Text(x, top + index * LEADING + _BASELINE, line, color=colour, fontproperties=font)
            text.set(horizontalalignment=across, transform=self._transform, zorder=_TEXT, clip_on=False)
            self.figure.add_artist(text)
        box = Rectangle(left, top, left + label.width, top + label.height)
        if label.lines:
            self._labels.append(box.grown(1.5, 0))
            self.bottom = max(self.bottom, box.bottom)
        return box

    def rule(self, rule: Rectangle, ink: Ink, *, in_front: bool = False) -> None:
        """A level or upright line, which breaks where a label crosses it."""
        self._rules[ink, _IN_FRONT if in_front else _BEHIND].append(rule)
        self.bottom = max(self.bottom, rule.bottom)

    def stroke(self, lines: Iterable[ArrayLike], ink: Ink, *, on_top: bool = False) -> None:
        self._stroke(lines, ink, _TEXT if on_top else _DATA)

    def _stroke(self, lines: Iterable[ArrayLike], ink: Ink, layer: int) -> None:
        dashes = (0, [length / ink.width for length in ink.dashes]) if ink.dashes else "solid"
        paths = [Path(np.asarray(line)) for line in lines]
        self._add(paths, fill=False, edgecolor=ink.colour, linewidth=ink.width, linestyle=dashes, zorder=layer)

    def fill(self, shapes: Iterable[ArrayLike], colour: str, opacity: float = 1.0, *, behind: bool = False) -> None:
        paths = [Path(np.vstack([shape, np.asarray(shape)[:1]]), closed=True) for shape in shapes]
        self._add(paths, facecolor=(colour, opacity), linewidth=0, zorder=_BEHIND if behind else _DATA)

    def bars(self, boxes: Sequence[Rectangle], ink: Ink) -> None:
        self.fill([box.corners for box in boxes], ink.colour)
        hatch = Ink(WHITE if contrast(ink.colour, WHITE) > 2 else "#555555", 0.45)
        self.stroke([line for box in boxes for line in hatching(box, ink.hatch)], hatch)

    def dots(self, points: ArrayLike, ink: Ink, size: float = 5.0, opacity: float = 1.0) -> None:
        centres = np.reshape(points, (-1, 2))
        if ink.marker == "o" and len(centres) > 150:
            # A round-ended stroke of no length is a dot in a tenth of the bytes of a circle.
            strokes = [Path([centre, centre + np.array([0.02, 0])]) for centre in centres]
            self._add(
                strokes, fill=False, edgecolor=(ink.colour, opacity), linewidth=size, capstyle="round", zorder=_DATA
            )
            return
        marker = MarkerStyle(ink.marker or "o")
        scale = size * {"s": 0.88, "D": 0.82, "^": 1.1, "v": 1.1, "*": 1.4, "P": 1.15, "X": 1.15}.get(ink.marker, 1)
        shape = marker.get_path().transformed(marker.get_transform() + Affine2D().scale(scale, -scale))
        paths = [Path(shape.vertices + point, shape.codes) for point in centres]
        rim = 0.5 if size >= 5 else 0
        self._add(paths, facecolor=(ink.colour, opacity), edgecolor=WHITE, linewidth=rim, zorder=_IN_FRONT + 0.5)

    def finish(self) -> Figure:
        for (ink, layer), rules in self._rules.items():
            self._stroke([piece for rule in rules for piece in around(rule, self._labels)], ink, layer)
        height = math.ceil(self.bottom + 1)
        self._flip.scale(1 / 72, -1 / 72).translate(0, height / 72)
        self.figure.set_size_inches(WIDTH / 72, height / 72)
        return self.figure

    def _add(self, paths: Sequence[Path], **look: Any) -> None:
        """Shapes that look alike are one element, which keeps the SVG quick to lay out."""
        if paths:
            path = Path.make_compound_path(*paths)
            path.should_simplify = False  # long lines come here thinned, and short ones must survive
            self.figure.add_artist(PathPatch(path, transform=self._transform, clip_on=False, joinstyle="round", **look))

    def _filled(self, words: Sequence[str], room: float, bold: bool) -> list[str]:
        lines: list[str] = []
        for word in words:
            if lines and self.width(joined := f"{lines[-1]} {word}", bold) <= room:
                lines[-1] = joined
            else:
                lines.append(word)
        return lines

    def _broken(self, word: str, room: float, bold: bool) -> list[str]:
        """A word that is too long for any line, cut after a hyphen or stroke where it has one."""
        if len(word) == 1 or self.width(word, bold) <= room:
            return [word]
        cut = max(1, min(len(word) - 1, int(len(word) * room / self.width(word, bold))))
        cut = max(word.rfind(mark, 1, cut) for mark in "-/_") + 1 or cut
        return self._broken(word[:cut], room, bold) + self._broken(word[cut:], room, bold)


@lru_cache(maxsize=8192)
def _width(text: str, font: FilePath, size: float) -> float:
    return float(text_to_path.get_text_width_height_descent(text, FontProperties(fname=font, size=size), False)[0])
