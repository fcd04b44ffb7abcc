"""Tables that are drawn in columns of characters: a line as it stood in the template, and a table cut from such lines.

An author lines a table up with its ``{{ }}`` as typed, and not as they will print. So the columns here are those of
the template, which the line marks carry past Jinja.
"""

from __future__ import annotations

import textwrap
from dataclasses import dataclass, field
from typing import NamedTuple


class DrawnLine(NamedTuple):
    """A line without its indentation."""

    number: int
    offset: int
    """Where it starts in the whole text."""
    text: str
    columns: list[int]
    """The column of each of its characters."""


class Stretch(NamedTuple):
    """The part of a line that is in one cell."""

    line: DrawnLine
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.line.text[self.start : self.end]


@dataclass
class DrawnCell:
    """A cell, with the meanings that ``tree.TableCell`` gives to its span and to being merged."""

    stretches: list[Stretch] = field(default_factory=list)
    span: int = 1
    merged_above: bool = False

    def text(self) -> str:
        """Return its Markdown, with a line for each of its stretches."""
        return textwrap.dedent("\n".join(stretch.text.rstrip() for stretch in self.stretches))


@dataclass
class DrawnTable:
    header: list[list[DrawnCell]]
    body: list[list[DrawnCell]]
    footer: list[list[DrawnCell]]
    alignments: list[str]
    """For each column: ``left``, ``right``, ``center``, or nothing."""


class DrawingError(Exception):
    """A table is drawn so that its cells cannot be told apart."""

    def __init__(self, cause: str, remedy: str, line: DrawnLine) -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy
        self.line = line
