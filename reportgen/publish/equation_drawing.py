"""Draws an equation as SVG with ziamath, adding the rules of an array, which it leaves out."""

from __future__ import annotations

from itertools import pairwise
from typing import Any
from xml.etree import ElementTree

from ziamath.config import config
from ziamath.drawable import HLine, VLine
from ziamath.nodes.mtable import Mtable
from ziamath.zmath import Math

_RULES = "data-rules"  # as in document/mathml_layout.py, which the drawing process does not import
_RULE_MARGIN = "0.15em"
_WORD_SPACE = "0.22em"
_ROWS = ("math", "mrow", "mstyle", "mtd", "msqrt", "menclose")


def equation_svg(mathml: str, size: float) -> bytes:
    """Return the outlines of an equation, at a size in points."""
    config.svg2 = False
    config.precision = 2
    root = ElementTree.fromstring(mathml)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    for element in root.iter():
        if element.tag in _ROWS:
            _space_named_operators(element)
    return str(Math(root, size=size).svg()).encode()


def _space_named_operators(row: ElementTree.Element) -> None:
    """Part an operator that is a word, such as mod, from its operands. ziamath spaces only those that it knows."""
    for before, after in pairwise(row):
        if _is_named_operator(after) and (before.tag != "mo" or before.text in (")", "]")):
            after.attrib.setdefault("lspace", _WORD_SPACE)
        if _is_named_operator(before) and (after.tag != "mo" or before.text == "mod"):
            before.attrib.setdefault("rspace", _WORD_SPACE)


def _is_named_operator(element: ElementTree.Element) -> bool:
    text = element.text or ""
    return element.tag == "mo" and len(text) > 1 and text.isalpha()


class _RuledTable(Mtable, tag="mtable"):
    """A table with rules. Defining the class puts it in the place of ziamath's own."""

    def _setup(self, **options: Any) -> None:
        super()._setup(**options)
        cells = [(row, column, cell) for row, line in enumerate(self.element) for column, cell in enumerate(line)]
        if not any(cell.get(_RULES) for _, _, cell in cells):
            return

        # A rule lies midway between two rows or columns, or just outside the first or the last.
        across: dict[int, list[float]] = {}
        down: dict[int, list[float]] = {}
        for (row, column, _), node, (x, y) in zip(cells, self.nodes, self.nodexy, strict=True):
            across.setdefault(column, []).extend([x, x + node.bbox.xmax])
            down.setdefault(row, []).extend([y - node.bbox.ymax, y - node.bbox.ymin])
        margin = self.size_px(_RULE_MARGIN)
        xs = _boundaries(list(across.values()), 2 * margin)
        ys = _boundaries(list(down.values()), margin)

        thickness = self.units_to_points(self.font.math.consts.fractionRuleThickness)
        for row, column, cell in cells:
            for side in cell.get(_RULES, "").split():
                if side in ("top", "bottom"):
                    self.nodes.append(HLine(xs[column + 1] - xs[column], thickness, style=self.style))
                else:
                    self.nodes.append(VLine(ys[row + 1] - ys[row], thickness, style=self.style))
                self.nodexy.append((xs[column + (side == "right")], ys[row + (side == "bottom")]))
        self.nodexy[:] = [(x - xs[0], y) for x, y in self.nodexy]
        box: Any = self.bbox
        self.bbox: Any = box._replace(xmax=xs[-1] - xs[0] + thickness, ymin=-ys[-1] - thickness, ymax=-ys[0])


def _boundaries(bands: list[list[float]], margin: float) -> list[float]:
    """Return the edges of some rows or columns, given the positions that each one covers."""
    between = [(max(before) + min(after)) / 2 for before, after in pairwise(bands)]
    return [min(bands[0]) - margin, *between, max(bands[-1]) + margin]
