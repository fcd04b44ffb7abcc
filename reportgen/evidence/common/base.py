"""What every estimator offers a document, beyond its table of results."""

from __future__ import annotations

from typing import ClassVar

from reportgen.data.table import Table
from reportgen.engine.estimator import Estimator
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.notation import Notation


class Evidence(Estimator):
    """An estimator. Its fields are its options; ``estimate`` makes its table, and the rest present that table.

    ``result`` is the table as the scenario finishes it: with its label, any added columns, and perhaps fewer rows.
    An exhibit's source is filled in from the data that fed it.
    """

    chapter: ClassVar[str] = "evidence"
    """Where built-in templates put it: ``evidence``, ``cross-checks``, ``uncertainty`` or ``revenue``."""

    def describe(self, result: Table, notation: Notation) -> str:
        """The method paragraph, in plain text. A blank line starts another paragraph."""
        return ""

    def caveat(self, result: Table, notation: Notation) -> str:
        """A note for every table or chart that shows any of its figures, such as that some are forecasts."""
        return ""

    def equations(self) -> list[str]:
        """The model's equations in TeX; ``describe`` says what their symbols mean."""
        return []

    def unnamed_series(self) -> str:
        """The formula of a series that the method cannot name, for want of a label. The document puts it in words."""
        return ""

    def table(self, result: Table, notation: Notation) -> Grid:
        """The default table: every row and column of the result, unless an estimator overrides this."""
        return data_table(result, notation)

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        """The default figure, or ``None`` if there is nothing to draw."""
        return None

    def charted(self, result: Table, kind: str, notation: Notation) -> Table:
        """Its table as it is given to a kind of chart that a template names, as in ``chart("bar", name)``."""
        return result

    def views(self, result: Table, notation: Notation) -> dict[str, Grid | Figure]:
        """Further exhibits, which a template picks with ``view=`` and built-in templates print in order."""
        return {}
