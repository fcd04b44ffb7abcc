"""Cuts one of Pandoc's simple or multiline tables into its cells. Groups of dashes show where the columns start.

Rating   Yield          ------------------
------ -------          Rating  View
A         3.1%          ------- ----------
BBB       4.6%          A       Too low,
                                they said.

                        BBB     Fair.
                        ------------------
"""

from __future__ import annotations

import itertools
import re

from reportgen.document.markdown.columns import DrawingError, DrawnCell, DrawnLine, DrawnTable, Stretch

_DASHES = re.compile("-+")


def cut_dashed(header: list[DrawnLine], rule: DrawnLine, body: list[DrawnLine], *, multiline: bool) -> DrawnTable:
    """Return the table that some lines draw, or raise ``DrawingError``. If ``multiline``, blank lines part its rows."""
    groups = [(rule.columns[dashes.start()], rule.columns[dashes.end() - 1]) for dashes in _DASHES.finditer(rule.text)]
    starts = [start for start, _ in groups]
    if multiline:
        rows = [list(lines) for has_text, lines in itertools.groupby(body, lambda line: bool(line.text)) if has_text]
    else:
        rows = [[line] for line in body]
    header_rows = [_cut_row(header, starts)] if header else []
    body_rows = [_cut_row(lines, starts) for lines in rows]
    first_row = [*header_rows, *body_rows][0]
    alignments = [_alignment(cell, *group) for cell, group in zip(first_row, groups, strict=True)]
    return DrawnTable(header_rows, body_rows, [], alignments)


def _cut_row(lines: list[DrawnLine], starts: list[int]) -> list[DrawnCell]:
    cells = [DrawnCell() for _ in starts]
    for line in lines:
        cuts = [0, *(_cut_at(line, start) for start in starts[1:]), len(line.text)]
        for cell, (start, end) in zip(cells, itertools.pairwise(cuts), strict=True):
            cell.stretches.append(Stretch(line, start, end))
    return cells


def _cut_at(line: DrawnLine, start: int) -> int:
    """Return where in a line a column starts. Pandoc would cut a word or a figure in two there, which is refused."""
    position = next((position for position, column in enumerate(line.columns) if column >= start), len(line.text))
    if 0 < position < len(line.text) and not any(map(str.isspace, line.text[position - 1 : position + 1])):
        remedy = (
            "Keep each cell over its dashes, counting {{ }} as it is typed, and leave a blank line after the table."
        )
        raise DrawingError("this line of the table runs from one column into the next", remedy, line)
    return position


def _alignment(cell: DrawnCell, first_dash: int, last_dash: int) -> str:
    """Align a column as its first cell stands over the dashes. Pandoc writes an unstated one as flush left."""
    columns = [
        stretch.line.columns[position]
        for stretch in cell.stretches
        for position in range(stretch.start, stretch.end)
        if not stretch.line.text[position].isspace()
    ]
    if not columns or min(columns) <= first_dash:
        return ""
    return "right" if max(columns) >= last_dash else "center"
