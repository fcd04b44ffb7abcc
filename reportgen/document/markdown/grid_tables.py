"""Cuts one of Pandoc's grid tables into its cells.

+-------+-------+-------+
| Firm  | Beta          |      The corners give the columns, and each line with a rule on it parts two rows.
|       +-------+-------+      A cell reaches right until it meets a bar, and down until it meets a rule.
|       | Low   | High  |      So Firm covers two rows, and Beta two columns.
+=======+=======+=======+      The rows above the first rule of = are the header.
| Alder | 0.3   | 0.4   |
+-------+-------+-------+
"""

from __future__ import annotations

import itertools
import re

from reportgen import limits
from reportgen.document.markdown.columns import DrawingError, DrawnCell, DrawnLine, DrawnTable, Stretch

GRID_RULE = re.compile(r"\+(?:[-=:]+\+)+")
_BAR = re.compile(r"(?<!\\)\|")
_ALIGNMENTS = {(True, False): "left", (False, True): "right", (True, True): "center", (False, False): ""}
_LINE_UP = r"Put each | under a + of the rule above, counting {{ }} as it is typed. Write \| for a bar in a cell."

_Walls = dict[int, int]
"""For each column at which a line has a bar or a corner, the position of that in the line's text."""


def cut_grid(lines: list[DrawnLine]) -> DrawnTable:
    """Return the table that some lines draw, or raise ``DrawingError``."""
    if len(lines) == 1 or not GRID_RULE.fullmatch(lines[-1].text):
        raise DrawingError("this grid table has no rule under it", "End it with a line of + and -.", lines[-1])
    return _Grid(lines).table()


class _Grid:
    def __init__(self, lines: list[DrawnLine]) -> None:
        self._lines = lines
        self._rules = [position for position, line in enumerate(lines) if _corners(line)]
        """The positions of the lines that part one row from the next."""
        self._edges = sorted({column for position in self._rules for column in _corners(lines[position])})
        if len(self._rules) * len(self._edges) > limits.PRINTED_CELLS:
            cause = f"more than {limits.PRINTED_CELLS:,} cells in a table, which is the limit"
            raise DrawingError(cause, "Split the table.", lines[0])
        self._walls = [self._walls_as_drawn(line) for line in lines]
        for above, below in itertools.pairwise(self._rules):
            self._straighten_row(above, below)

    def table(self) -> DrawnTable:
        row_count = len(self._rules) - 1
        covered: list[dict[int, DrawnCell]] = [{} for _ in range(row_count)]
        rows = [self._cut_row(row, covered) for row in range(row_count)]
        double_rules = [row for row in range(1, row_count + 1) if self._is_double(row)]
        body_start = double_rules[0] if double_rules else 0
        body_end = row_count
        if len(double_rules) > 1 and double_rules[-1] == row_count:
            body_end = double_rules[-2]
            if body_end == body_start:  # it has a footer, and no header
                body_start = 0
        if 0 < body_start < row_count and any(cell.merged_above for cell in rows[body_start]):
            line = self._lines[self._rules[body_start]]
            raise DrawingError("a cell is in both the header and the body", "Draw this rule right across.", line)
        alignments = self._alignments(self._lines[self._rules[body_start]])
        return DrawnTable(rows[:body_start], rows[body_start:body_end], rows[body_end:], alignments)

    def _walls_as_drawn(self, line: DrawnLine) -> _Walls:
        walls = {line.columns[bar.start()]: bar.start() for bar in re.finditer("[|]", line.text)}
        if corners := _corners(line):
            walls.update(corners)
            # Beside a cell that goes on down, a corner may stand in for the bar.
            walls.update({line.columns[end]: end for end in (0, len(line.text) - 1) if line.text[end] == "+"})
        return {column: position for column, position in walls.items() if column in self._edges}

    def _straighten_row(self, above: int, below: int) -> None:
        """Forgive a line whose bars are out of place, as after an edit, if it has as many as its row should."""
        positions = range(above + 1, below)
        bars = {position: [bar.start() for bar in _BAR.finditer(self._lines[position].text)] for position in positions}
        straight = [
            position
            for position in positions
            if list(self._walls[position].values()) == bars[position] and self._is_closed(position)
        ]
        patterns = [sorted(self._walls[position]) for position in straight[:1]]
        if not patterns:
            shared = self._walls[above].keys() & self._walls[below].keys()
            patterns = [sorted(shared), sorted(self._walls[above]), sorted(self._walls[below])]
        for position in positions:
            for pattern in patterns:
                if position not in straight and len(pattern) == len(bars[position]):
                    self._walls[position] = dict(zip(pattern, bars[position], strict=True))
                    break
            if not self._is_closed(position) or self._walls[position].keys() != self._walls[above + 1].keys():
                raise DrawingError("the bars of this line do not line up", _LINE_UP, self._lines[position])

    def _is_closed(self, position: int) -> bool:
        """Say whether a line starts at the table's left edge and ends at its right."""
        walls = self._walls[position]
        return walls.get(self._edges[0]) == 0 and walls.get(self._edges[-1]) == len(self._lines[position].text) - 1

    def _cut_row(self, row: int, covered: list[dict[int, DrawnCell]]) -> list[DrawnCell]:
        """Return a row's cells. For one that goes on down, leave a stand-in in each row that it covers."""
        first_line = self._rules[row] + 1
        for position in (first_line - 1, first_line):
            if not self._is_closed(position):
                raise DrawingError("this line is not as wide as the table", _LINE_UP, self._lines[position])
        cells = []
        for left, right in itertools.pairwise(sorted(self._walls[first_line])):
            if left in covered[row]:
                cells.append(covered[row][left])
                continue
            span = self._edges.index(right) - self._edges.index(left)
            below = row + 1
            while not self._is_ruled(below, left, right):
                if below == len(covered):
                    raise DrawingError("this line is not as wide as the table", _LINE_UP, self._lines[-1])
                covered[below][left] = DrawnCell(span=span, merged_above=True)
                below += 1
            positions = range(first_line, self._rules[below])
            cells.append(DrawnCell([self._stretch(position, left, right) for position in positions], span))
        return cells

    def _stretch(self, position: int, left: int, right: int) -> Stretch:
        walls = self._walls[position]
        line = self._lines[position]
        if [column for column in sorted(walls) if left <= column <= right] != [left, right]:
            raise DrawingError("a merged cell is not a rectangle", _LINE_UP, line)
        return Stretch(line, walls[left] + 1, walls[right])

    def _is_ruled(self, rule: int, left: int, right: int) -> bool:
        line = self._lines[self._rules[rule]]
        return any(
            line.columns[part.start()] <= left and right <= line.columns[part.end() - 1]
            for part in GRID_RULE.finditer(line.text)
        )

    def _is_double(self, rule: int) -> bool:
        return any("=" in part for part in GRID_RULE.findall(self._lines[self._rules[rule]].text))

    def _alignments(self, rule: DrawnLine) -> list[str]:
        colons = {column for column, character in zip(rule.columns, rule.text, strict=True) if character == ":"}
        return [_ALIGNMENTS[left + 1 in colons, right - 1 in colons] for left, right in itertools.pairwise(self._edges)]


def _corners(line: DrawnLine) -> _Walls:
    return {
        line.columns[position]: position
        for rule in GRID_RULE.finditer(line.text)
        for position in range(*rule.span())
        if line.text[position] == "+"
    }
