"""A workbook as its reader meets it: found by names and headings, and recalculated by an independent engine."""

import datetime
import io
import itertools

import openpyxl
import pytest

from reportgen.document.compose import compose
from reportgen.document.redacted_version import compose_versions
from reportgen.engine.disclosure.audience import disclose
from reportgen.faults import Faults
from reportgen.publish.house_style import read_house_style
from reportgen.publish.workbook import workbook_file

EPOCH = datetime.date(1899, 12, 30)


def held(value):
    """A value as a cell holds it."""
    if isinstance(value, datetime.datetime):
        value = value.date()
    return (value - EPOCH).days if isinstance(value, datetime.date) else "" if value is None else value


def close(value):
    value = held(value)
    return value if isinstance(value, str | bool) else pytest.approx(value, rel=1e-9, abs=1e-12)


class Book:
    def __init__(self, results, path, document=None):
        self.results, self.path = results, path
        self.content = workbook_file(results, read_house_style(results.scenario, Faults()), document)
        path.write_bytes(self.content)
        self.sheets = openpyxl.load_workbook(io.BytesIO(self.content))
        self._engine = None

    @property
    def engine(self):
        if self._engine is None:
            ironcalc = pytest.importorskip("ironcalc", reason="ironcalc is not installed")
            self._engine = ironcalc.load_from_xlsx(str(self.path), "en", "UTC")
            self._engine.evaluate()
        return self._engine

    def _at(self, cell):
        return self.sheets.index(cell.parent), cell.row, cell.column

    def cells(self):
        return [cell for sheet in self.sheets for row in sheet.iter_rows() for cell in row if cell.value is not None]

    def formulas(self):
        return [cell for cell in self.cells() if cell.data_type == "f"]

    def text(self, tab):
        return " ".join(str(cell.value) for cell in self.cells() if cell.parent.title == tab)

    def named(self, name):
        names = self.sheets.defined_names
        ((tab, address),) = names[name if name in names else f"_{name}"].destinations
        return self.sheets[tab][address]

    def cell_of(self, name, case):
        return self.named(f"{name}.{case}".replace(" ", "_").replace("-", "_") if len(self.results.cases) > 1 else name)

    def rows(self, tab, table=0):
        """A table's rows, each with its cells by heading."""
        header, *rows = self.sheets[tab][list(self.sheets[tab].tables.values())[table].ref]
        return [{heading.value: cell for heading, cell in zip(header, row, strict=True)} for row in rows]

    def value(self, cell):
        return held(self.engine.get_cell_value(*self._at(cell)))

    def change(self, cell, value):
        if value is None:
            self.engine.clear_cell_contents(*self._at(cell))
        elif isinstance(value, bool):
            self.engine.update_cell_with_bool(*self._at(cell), value)
        elif isinstance(value, str):
            self.engine.update_cell_with_text(*self._at(cell), value)
        else:
            self.engine.update_cell_with_number(*self._at(cell), held(value))
        self.engine.evaluate()

    def assert_values(self, results, names=None):
        for name, case in itertools.product(results.value_names if names is None else names, results.cases):
            cells = self.cell_of(name, case)
            if not isinstance(cells, tuple):
                assert self.value(cells) == close(results.value(name, case)), (name, case)
                continue
            for year, cell in zip(results.years, cells[0], strict=True):
                assert self.value(cell) == close(results.value(name, case, year)), (name, case, year, cell.value)

    def assert_formulas(self, other=None):
        """Every formula recalculates to what the product stored, here or in a workbook built from other inputs."""
        stored = openpyxl.load_workbook(io.BytesIO((other or self).content), data_only=True)
        for cell in self.formulas():
            expected = stored[cell.parent.title][cell.coordinate].value
            assert self.value(cell) == close(expected), (cell, cell.value)

    def stopped(self):
        """What the contents sheet says does not recalculate, with the inputs that it names."""
        rows = self.rows("Contents", 2) if len(self.sheets["Contents"].tables) > 2 else []
        return {row["Item"].value: row["Inputs that do not flow through it"].value for row in rows}


@pytest.fixture
def book_of(tmp_path):
    numbers = itertools.count()
    return lambda results, document=None: Book(results, tmp_path / f"book{next(numbers)}.xlsx", document)


@pytest.fixture
def book(calc, book_of):
    """The workbook of a scenario given as text. It has its document's marks only if ``marked``, which is slower."""

    def made(scenario, files=None, *, public=False, marked=False, **options):
        results = calc(scenario, files, **options)
        shown = disclose(results, Faults())[0] if public else results
        document = None
        if marked:
            document = compose_versions(results, shown, Faults(), {})[0] if public else compose(results, Faults())
        return book_of(shown, document)

    return made
