"""Reads a row of a grid table cell by cell, and lines its bars up again once a cell has been edited."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from reportgen.faults import InputError
from reportgen.word_files.merging.printed import JINJA, Letter, PrintedMarkdown

_RULE = re.compile(r"\s*[+|].*\+[-=:]+\+|\s*\+[-=:]+\+")
_GRID = re.compile(r"(?m)^[ \t]*\+[-=:][-=:+]*\+[ \t]*\n(?:[ \t]*[+|].*\n)+")
_WALL = re.compile(r"(?<!\\)\||\+(?=[-=:]{2})|(?<=[-=:]{2})\+")
_LIST_MARKER = re.compile(r"\s*(?:(?:[-+*]|\(?(?:\d+|[a-z]|[ivx]+)[.)])\s+)?")


def row_letters(printed: PrintedMarkdown, line: int) -> list[Letter] | None:
    """Return the row that a printed line is in as if it were typed on one line, or ``None`` if it is in no grid."""
    first = last = line
    while first > 0 and _is_in_row(printed.lines[first - 1]):
        first -= 1
    while last + 1 < len(printed.lines) and _is_in_row(printed.lines[last + 1]):
        last += 1
    if not _RULE.match(printed.lines[first - 1]):
        return None
    cells: list[list[Letter]] = []
    for number in range(first, last + 1):
        letters = printed.letters(number)
        text = "".join(letter.text for letter in letters)
        walls = [wall.start() for wall in _WALL.finditer(text)]
        for column, (left, right) in enumerate(pairwise(walls)):
            if column == len(cells):
                cells.append([letters[left]])
            marker = _LIST_MARKER.match(text, left + 1, right)
            assert marker is not None
            cells[column] += [Letter(" "), *letters[marker.end() : left + 1 + len(text[left + 1 : right].rstrip())]]
    return [*(letter for cell in cells for letter in cell), Letter("\n")]


def _is_in_row(line: str) -> bool:
    return line.lstrip().startswith("|") and not _RULE.match(line)


def realigned(old: str, new: str) -> str:
    """Return a template's new text with the bars of each edited grid under its corners, widening columns as needed."""
    old_grids = _GRID.findall(old)
    if len(old_grids) != len(_GRID.findall(new)):
        return new
    remaining = iter(old_grids)
    return _GRID.sub(lambda grid: _realigned_grid(next(remaining), grid[0]), new)


def _realigned_grid(old: str, new: str) -> str:
    old_lines = old.splitlines()
    new_lines = new.splitlines()
    old_walls = [*map(_walls, old_lines)]
    new_walls = [*map(_walls, new_lines)]
    if old == new or [*map(len, old_walls)] != [*map(len, new_walls)]:
        return new
    lines = [_cells(line, walls) for line, walls in zip(new_lines, new_walls, strict=True)]
    _refuse_emptied_lines([_cells(line, walls) for line, walls in zip(old_lines, old_walls, strict=True)], lines)

    columns: dict[int, int] = {}  # where each wall goes, by where it stood
    shift = 0
    for edge in sorted({wall for walls in old_walls for wall in walls}):
        for cells, walls in zip(lines, old_walls, strict=True):
            if edge in walls[1:]:
                position = walls.index(edge) - 1
                cell = cells[position]
                needed = 0 if _is_rule(cell) else len(cell.rstrip()) + 1
                shift = max(shift, columns[walls[position]] + needed - edge)
        columns[edge] = edge + shift

    drawn = []
    for line, cells, walls, now in zip(new_lines, lines, old_walls, new_walls, strict=True):
        widths = [columns[right] - columns[left] for left, right in pairwise(walls)]
        drawn.append(line[: now[0]] + "".join(map(_fitted, cells, widths)) + line[now[-1] :] + "\n")
    return "".join(drawn)


def _walls(line: str) -> list[int]:
    without_tags = JINJA.sub(lambda tag: "x" * len(tag[0]), line)
    return [wall.start() for wall in _WALL.finditer(without_tags)] or [0]


def _cells(line: str, walls: Sequence[int]) -> list[str]:
    """Return each stretch of a line from one wall up to the next."""
    return [line[left:right] for left, right in pairwise(walls)]


def _is_rule(cell: str) -> bool:
    return bool(re.fullmatch(r"\+[-=:]+", cell))


def _fitted(cell: str, width: int) -> str:
    if _is_rule(cell):
        return cell[:2] + cell[2] * (width - len(cell)) + cell[2:]
    return cell.rstrip().ljust(width)


def _refuse_emptied_lines(old: list[list[str]], new: list[list[str]]) -> None:
    """An empty line between two others would part a cell's paragraph in two."""
    for number in range(1, len(new) - 1):
        above, line, below = new[number - 1 : number + 2]
        for cells in zip(old[number], line, above, below, strict=False):
            was, now, *neighbours = (cell.strip("|+-=: ") for cell in cells)
            if was and not now and all(neighbours):
                raise InputError("a line of a cell would be left empty", "Edit the grid table by hand.")
