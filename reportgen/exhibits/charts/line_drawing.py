"""Draws and describes one line, of a line chart or over bars."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reportgen.data.table import Quantity
from reportgen.exhibits.charts.geometry import thin_line
from reportgen.exhibits.charts.ink import DASHES, MARKERS, WHITE, Ink, palette_colour
from reportgen.exhibits.charts.keys import key_names, keys_of
from reportgen.exhibits.charts.line_data import find_breaks
from reportgen.exhibits.charts.plot_area import PlotArea
from reportgen.faults import listed
from reportgen.finance.arrays import Flags, Floats
from reportgen.notation import Notation

_MOST_POINTS_WITH_MARKERS = 16
_MOST_POINTS_UNTHINNED = 500

# A line is jagged if it has more than this many points, and travels up and down more than this multiple of its range.
_JAGGED_POINTS = 150
_JAGGED_TRAVEL = 5

_BAND_OPACITY = 0.17
_HALO_WIDTH = 1.6


@dataclass(frozen=True, eq=False)
class LinePen:
    """Draws lines whose rows stand at the same places along an area's foot."""

    area: PlotArea
    places: Floats
    dated: bool = False
    step: bool = False
    gaps: bool = True

    def draw_band(self, low: Quantity, high: Quantity, blanks: Flags, ink: Ink) -> None:
        # Each edge is made missing wherever the other is, so that both break in the same places.
        zero_or_missing = 0 * (low.data + high.data)
        lower_pieces = self._pieces(low.data + zero_or_missing, blanks)
        upper_pieces = self._pieces(high.data + zero_or_missing, blanks)
        outlines = []
        for lower, upper in zip(lower_pieces, upper_pieces, strict=True):
            outlines.append(np.vstack([lower, upper[::-1]]))
        self.area.canvas.fill(outlines, ink.colour, opacity=_BAND_OPACITY)

    def draw_line(self, series: Quantity, blanks: Flags, ink: Ink, *, over_bars: bool = False) -> None:
        """Draw a line, with a dot at its end and on any point that stands alone. A short line has a dot on each."""
        canvas = self.area.canvas
        pieces = self._pieces(series.data, blanks)
        stretches = [piece for piece in pieces if len(piece) > 1]
        if over_bars:  # a white edge, so that it shows on the darkest bar
            canvas.draw_lines(stretches, Ink(WHITE, ink.width + _HALO_WIDTH))
        canvas.draw_lines(stretches, ink)

        if ink.marker and series.present.sum() <= _MOST_POINTS_WITH_MARKERS and not self.step:
            dots = list(np.vstack(pieces))
        else:
            *earlier_pieces, last_piece = pieces
            dots = [piece[0] for piece in earlier_pieces if len(piece) == 1]
            dots.append(last_piece[-1])
        size = 4.2 if ink.marker else 2.5
        if over_bars:
            canvas.draw_dots(dots, Ink(WHITE, marker=ink.marker), size=size + _HALO_WIDTH)
        canvas.draw_dots(dots, ink, size=size)

    def _pieces(self, values: Floats, blanks: Flags) -> list[Floats]:
        """Return the points on the canvas of each unbroken stretch of a line."""
        rows = np.flatnonzero(~np.isnan(values))
        x = self.area.key_scale.positions(self.places[rows])
        y = self.area.value_scale.positions(values[rows])
        breaks = []
        if self.gaps and not self.step:
            breaks = find_breaks(self.places, rows, dated=self.dated, blanks=blanks)

        pieces = []
        for piece in np.split(np.column_stack([x, y]), breaks):
            if len(piece) == 0:
                continue
            if len(piece) > _MOST_POINTS_UNTHINNED:
                piece = thin_line(piece)
            if self.step:
                piece = _as_steps(piece)
            pieces.append(piece)
        return pieces


def coloured_ink(series: Quantity, palette: Sequence[str], turn: int) -> Ink:
    """Give the next coloured line its own colour, marker and dashes."""
    colour = palette_colour(palette, turn)
    marker = MARKERS[turn % len(MARKERS)]
    palette_round = turn // len(palette)
    if _is_jagged(series):
        # Dashes on a jagged line read as noise, so there the label at its end tells it from the others.
        return Ink(colour, width=1.0, dashes=DASHES[palette_round % len(DASHES)], marker=marker)
    return Ink(colour, width=1.6, dashes=DASHES[(turn + palette_round) % len(DASHES)], marker=marker)


def _is_jagged(series: Quantity) -> bool:
    values = series.data[series.present]
    if len(values) <= _JAGGED_POINTS:
        return False
    travel = np.abs(np.diff(values)).sum()
    return bool(travel > _JAGGED_TRAVEL * np.ptp(values))


def _as_steps(points: Floats) -> Floats:
    """Add a corner before each point, so that the line holds its level until then."""
    x = points[:, 0].repeat(2)
    y = points[:, 1].repeat(2)
    return np.column_stack([x[1:], y[:-1]])


def describe_course(series: Quantity, notation: Notation) -> str:
    """Say where a line starts and ends, and give any low or high that it reaches between."""
    series = series.take(series.present)
    values = series.data

    def value_and_key(row: int) -> str:
        key = keys_of(series).take(slice(row, row + 1))
        key_name = key_names(key, notation)[0]
        return f"{notation.show(series.take(row))} ({key_name})"

    say = notation.say
    name = series.label or say("The series")
    last_row = len(values) - 1
    if last_row == 0:
        return say("{1}: one figure, {2}", name, value_and_key(0))
    if np.ptp(values) == 0:
        return say("{1}: {2} throughout", name, notation.show(series.take(0)))

    end_values = (values[0], values[last_row])
    extremes = []
    if values.min() not in end_values:
        extremes.append(say("a low of {1}", value_and_key(int(values.argmin()))))
    if values.max() not in end_values:
        extremes.append(say("a high of {1}", value_and_key(int(values.argmax()))))
    course = say("{1}: starting at {2} and ending at {3}", name, value_and_key(0), value_and_key(last_row))
    if extremes:
        return say("{1}, with {2}", course, listed(extremes, say("and")))
    return course
