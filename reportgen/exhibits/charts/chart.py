"""What every chart can do."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

from reportgen.data.table import Table
from reportgen.notation import Notation

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas

_MOST_SPOKEN = 12


class Chart(ABC):
    """A frozen record of what to plot. Each kind is made, and its input checked, by its ``of`` method."""

    in_process: ClassVar[bool] = False
    """Whether it holds a user's code, and so can be neither pickled nor cached on its content."""

    @abstractmethod
    def describe(self, notation: Notation) -> str:
        """Alt text, made from the data."""

    @abstractmethod
    def data(self) -> Table:
        """What is plotted, for a reader to download."""

    @abstractmethod
    def draw(self, canvas: Canvas) -> None:
        """Lay the chart out from the top of the canvas down."""


def spoken(items: Sequence[str]) -> str:
    """A list short enough to listen to."""
    if len(items) > _MOST_SPOKEN:
        items = [*items[: _MOST_SPOKEN - 1], f"and {len(items) - _MOST_SPOKEN + 1} more"]
    return "; ".join(items)


def sentences(*parts: str) -> str:
    return " ".join(part if part.endswith(".") else f"{part}." for part in parts if part)
