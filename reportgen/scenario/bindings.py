"""Which cells of an Excel model each entry stands for, and what feeds them. ``binder`` finds that out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

from reportgen.faults import InputError
from reportgen.files import Files
from reportgen.scenario.keys import WorkbookKeys
from reportgen.scenario.yaml import YamlItem
from reportgen.units import NUMBER, Unit

if TYPE_CHECKING:
    from reportgen.data.excel_model.addresses import Cell, CellRange
    from reportgen.data.excel_model.saved import SavedWorkbook

BINDING_KEYS = ("cell", "beside", "workbook", "range", "override_formula")

Role = Literal["input", "result", "table", "copy"]
"""What a bound entry is to its workbook.

- ``input``: a value whose cells hold no formula. It is written to them.
- ``result``: a value that the workbook works out. One that ``is_overridable`` is written to its cells too.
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


class PartId(NamedTuple):
    """Identifies some cells of a bound entry: those of some cases or, with no ``cases``, those that serve in all."""

    name: str
    cases: tuple[str, ...] = ()

    def case_read(self, case: str) -> str:
        """Return the case whose figure these cells hold while the workbook is worked out for ``case``."""
        if not self.cases or case in self.cases:
            return case
        return self.cases[0]


@dataclass(frozen=True)
class Binding:
    """An entry's place in a workbook.

    A value with a ``cell`` for each case has a *part* for each, which is a binding too. Any other is its own one part.
    """

    model: ModelFile
    role: Role
    area: CellRange | None
    """All its cells; ``None`` for a copy that may come from anywhere in the file, and where it has parts by case."""
    cells: tuple[Cell, ...] = ()
    """A value's one cell, or one for each year; or those of all its parts."""
    is_by_year: bool = False
    reading: CellUnit = field(default_factory=CellUnit)
    cases: tuple[str, ...] = ()
    """Of a part, the cases whose cells these are."""
    parts_by_case: tuple[Binding, ...] = ()
    is_overridable: bool = False
    """Whether it is a result that may be given a value. Whatever it feeds then counts it among its inputs."""
    fed_by: tuple[PartId, ...] = ()
    """The bound inputs that feed a part or lie in it. Where the trail is hidden, they are all the workbook's."""
    rests_on: tuple[PartId, ...] = ()
    """The other bound cells that a part shares or is worked from, and whose secrets it must therefore keep."""
    must_agree_with: tuple[PartId, ...] = ()
    """The results by case that a part reads or compares, as a difference between two cases does."""
    hidden: tuple[Cell, str] | None = None
    """A cell on the trail that does not show what it reads, and the reason, such as ``INDIRECT``."""
    tells_of_unbound: bool = False
    """Whether it shares, or is worked from, the cells of a confidential entry that an overlay has unbound."""
    hides_address: bool = False
    """Whether its audience is told only its sheet, since the cells would count the rows that are kept back."""

    @classmethod
    def of_parts(cls, parts: Sequence[Binding]) -> Binding:
        """Return the binding of an entry that has these parts."""
        if not parts[0].cases:
            return parts[0]
        first = parts[0]
        whole = cls(first.model, first.role, None, is_by_year=first.is_by_year, reading=first.reading)
        return replace(
            whole,
            cells=tuple(cell for part in parts for cell in part.cells),
            parts_by_case=tuple(parts),
            is_overridable=first.is_overridable,
            hidden=next((part.hidden for part in parts if part.hidden), None),
            tells_of_unbound=any(part.tells_of_unbound for part in parts),
        )

    @property
    def parts(self) -> tuple[Binding, ...]:
        return self.parts_by_case or (self,)

    def in_case(self, case: str) -> Binding:
        """Return the part that serves in a case."""
        return next((part for part in self.parts_by_case if case in part.cases), self)

    @property
    def inputs(self) -> tuple[str, ...]:
        """The names of the bound inputs that feed it in any case."""
        return tuple(dict.fromkeys(each.name for part in self.parts for each in part.fed_by))

    @property
    def tells_of(self) -> tuple[str, ...]:
        """The names of the bound entries that it rests on in any case, other than as its inputs."""
        return tuple(dict.fromkeys(each.name for part in self.parts for each in part.rests_on))

    @property
    def is_written(self) -> bool:
        """Whether its entry's value is put into its cells when the workbook is recalculated."""
        return self.role == "input" or self.is_overridable

    @property
    def is_worked_out(self) -> bool:
        """Whether it is recalculated when an input changes."""
        return self.role in ("result", "table")

    def formula_cells(self, workbook: SavedWorkbook) -> list[Cell]:
        """Return those of its cells that the workbook works out: in an xls file, for all that is known, any."""
        cells = self.cells
        if self.area is not None and not cells:
            cells = tuple(workbook.filled_cells(self.area))
        return [cell for cell in cells if workbook.has_formula(cell) or not workbook.has_formulas]

    def cell_in(self, years: Sequence[str], year: str | None) -> Cell | None:
        """Return a part's one cell or, if it is by year, its cell for one of the scenario's ``years``."""
        if not self.is_by_year:
            return next(iter(self.cells), None)
        if year is None:
            return None
        return self.cells[years.index(year)]


def parts_of(bindings: Mapping[str, Binding]) -> dict[PartId, Binding]:
    """Return every part of some bindings."""
    return {PartId(name, part.cases): part for name, binding in bindings.items() for part in binding.parts}
