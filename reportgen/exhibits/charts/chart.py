"""What every chart can do."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar

from reportgen.data.table import Table
from reportgen.notation import Notation

if TYPE_CHECKING:
    from reportgen.exhibits.charts.canvas import Canvas


class Chart(ABC):
    """A frozen record of what to plot. Each kind is made, and its input checked, by its ``of`` method."""

    in_process: ClassVar[bool] = False
    """Whether it holds a user's code, and so can be neither pickled nor cached on its content."""

    @abstractmethod
    def describe(self, notation: Notation) -> str:
        """Write the chart's alt text from its data."""

    @abstractmethod
    def data(self) -> Table:
        """Return what is plotted, for a reader to download."""

    @abstractmethod
    def draw(self, canvas: Canvas) -> None:
        """Lay the chart out from the top of the canvas down."""
