"""Which cells of an Excel model each entry stands for, and what feeds them. ``binder`` finds that out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from reportgen.faults import InputError
from reportgen.files import Files
from reportgen.scenario.keys import WorkbookKeys
from reportgen.scenario.yaml import YamlItem
from reportgen.units import NUMBER, Unit

if TYPE_CHECKING:
    from reportgen.data.excel_model.addresses import Cell, CellRange
    from reportgen.data.excel_model.saved import SavedWorkbook

BINDING_KEYS = ("cell", "beside", "workbook", "range")

Role = Literal["input", "result", "table", "copy"]
"""What a bound entry is to its workbook.

- ``input``: a value whose cells hold no formula. It is written to them.
- ``result``: a value that the workbook works out.
- ``table``: a range, which follows the inputs as a result does.
- ``copy``: a table that is read from the same file with ``file``, and so is always as it was saved.
"""


@dataclass(frozen=True)
class SavedFigure(YamlItem):
    """A cell's saved value, which stands in the scenario as though it had been typed there."""

    decimals: int | None = None


@dataclass(frozen=True)
class ModelFile:
    """One of a scenario's ``workbooks``. It holds none of the cells, which may be secret."""

    name: str
    keys: WorkbookKeys
    path: Path
    digest: str
    files: Files = field(compare=False)

    def open(self) -> SavedWorkbook:
        from reportgen.data.excel_model.saved import saved_workbook

        workbook = saved_workbook(self.files.read_bytes(self.path), self.path)
        if workbook.digest != self.digest:
            raise InputError(f"{self.path.name} was saved again while it was being read", "Run the command again.")
        return workbook


@dataclass(frozen=True)
class CellUnit:
    """How a value's cells are read as figures, and written."""

    unit: Unit = NUMBER
    decimals: int | None = None
    powers: Mapping[Cell, int] = field(default_factory=dict)
    is_scale_in_doubt: bool = False
    """Whether there is no telling if 25% should be written to them as 25 or as 0.25."""

    def power(self, cell: Cell) -> int:
        """Return the power of ten from a figure to the number in its cell: 4 if 25bp is held as 25."""
        return self.powers.get(cell, 0)


@dataclass(frozen=True)
class Binding:
    """An entry's place in a workbook."""

    model: ModelFile
    role: Role
    area: CellRange | None
    """All its cells; ``None`` for a copy that may come from anywhere in the file."""
    cells: tuple[Cell, ...] = ()
    """A value's one cell, or one for each year."""
    is_by_year: bool = False
    reading: CellUnit = field(default_factory=CellUnit)
    inputs: tuple[str, ...] = ()
    """The bound inputs that feed it or lie in it. Where the trail is hidden, they are all the workbook's."""
    hidden: tuple[Cell, str] | None = None
    """A cell on the trail that does not show what it reads, and the reason, such as ``INDIRECT``."""
    tells_of: tuple[str, ...] = ()
    """The other bound entries whose cells it shares or is worked from, and whose secrets it must therefore keep."""
    tells_of_unbound: bool = False
    """Whether it shares, or is worked from, the cells of a confidential entry that an overlay has unbound."""

    @property
    def is_worked_out(self) -> bool:
        """Whether it is recalculated when an input changes."""
        return self.role in ("result", "table")

    def formula_cells(self, workbook: SavedWorkbook) -> list[Cell]:
        """Return those of its cells that the workbook works out: in an xls file, for all that is known, any."""
        if self.area is None:
            return []
        cells = self.cells or workbook.filled_cells(self.area)
        return [cell for cell in cells if workbook.has_formula(cell) or not workbook.has_formulas]

    def cell_in(self, years: Sequence[str], year: str | None) -> Cell | None:
        """Return a value's one cell or, if it is by year, its cell for one of the scenario's ``years``."""
        if not self.is_by_year:
            return next(iter(self.cells), None)
        if year is None:
            return None
        return self.cells[years.index(year)]
