"""The child process in which the engine runs, within limits of time and memory. One serves every workbook."""

from __future__ import annotations

import atexit
import datetime
import importlib.util
import os
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from reportgen import limits
from reportgen.cache import Cache
from reportgen.data.excel_model import engine
from reportgen.data.excel_model.addresses import Cell
from reportgen.data.excel_model.references import ReferenceReader
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.data.excel_model.sheet_cells import CellError, CellValue
from reportgen.faults import InputError
from reportgen.paths import real_path
from reportgen.workers import Worker, WorkerError, WorkerTimeoutError

USE_SAVED_VALUES = (
    "To go on with saved values, give the bound inputs no values of their own. "
    "To try another value, change it in Excel and save the workbook."
)
_INSTALL = 'In the folder that holds reportgen\'s pyproject.toml, run: pip install ".[excel]"'
_IDLE_SECONDS = 300
"""After this, a program that has finished with its workbooks gets the memory back."""


class _SharedProcess:
    """Starts on first use, and ends with the program, on a failure, or when it has long been idle."""

    def __init__(self) -> None:
        self.worker: Worker | None = None
        self._lock = threading.RLock()
        self._idle_timer: threading.Timer | None = None
        atexit.register(self._kill)

    @contextmanager
    def reserved(self) -> Iterator[None]:
        """Keep other threads away for a block."""
        with self._lock:
            if self._idle_timer:
                self._idle_timer.cancel()
            try:
                yield
            finally:
                self._idle_timer = threading.Timer(_IDLE_SECONDS, self.close)
                self._idle_timer.daemon = True
                self._idle_timer.start()

    def close(self) -> None:
        with self._lock:
            self._kill()

    def _kill(self) -> None:
        if self.worker:
            self.worker.close()
        self.worker = None


_process = _SharedProcess()


def stop_engine() -> None:
    """End the child process. Another starts when it is needed."""
    _process.close()


class Engine:
    """One workbook in the engine, with none of its saved results. Use it within :meth:`reserved`."""

    def __init__(self, workbook: SavedWorkbook, held_cells: Callable[[], Sequence[Cell]]) -> None:
        """``held_cells`` gives the cells that keep their saved values in place of their formulas."""
        self._workbook = workbook
        self._held_cells = held_cells
        self._sheet_numbers = {name: number for number, name in enumerate(workbook.sheet_names)}

    @contextmanager
    def reserved(self) -> Iterator[None]:
        """Have the workbook loaded, and the engine to oneself, for a block."""
        with _process.reserved():
            if _process.worker is None:
                if importlib.util.find_spec("formulon") is None:
                    cause = f"recalculating {self._workbook.path.name} needs the optional extra excel"
                    raise InputError(f"{cause}, which is not installed", f"{_INSTALL}\n{USE_SAVED_VALUES}")
                self._ask(engine.start, _machine_code_cache(self._workbook.path), limits.MODEL_ENGINE_BYTES)
            if not self._ask(engine.is_loaded, self._workbook.digest):
                self._ask(engine.load, self._workbook.digest, self._model_file())
            yield

    def values(self, changes: Mapping[Cell, engine.Input], cells: Sequence[Cell]) -> dict[Cell, CellValue]:
        """Return the values of some cells, when the workbook has these changes and no others."""
        inputs = {self._position(cell): value for cell, value in changes.items()}
        outputs = self._ask(engine.values, self._workbook.digest, inputs, [self._position(cell) for cell in cells])
        return dict(zip(cells, map(_cell_value, outputs), strict=True))

    def next_round(self, circles: Sequence[Cell]) -> dict[Cell, CellValue]:
        """Return the values of some cells in circles, after one more round of iteration."""
        outputs = self._ask(engine.next_round, self._workbook.digest, [self._position(cell) for cell in circles])
        return dict(zip(circles, map(_cell_value, outputs), strict=True))

    def evaluate(self, cell: Cell, formula: str) -> list[list[CellValue]]:
        """Return the rows of values that a formula would give in a cell, with the latest changes."""
        rows = self._ask(engine.evaluate, self._workbook.digest, self._position(cell), formula)
        return [[_cell_value(output) for output in row] for row in rows]

    def _position(self, cell: Cell) -> engine.Position:
        return (self._sheet_numbers[cell.sheet], cell.row, cell.column)

    def _ask(self, job: Callable[..., object], *arguments: object) -> Any:
        try:
            _process.worker = _process.worker or Worker()
            _process.worker.send(engine.run, job, *arguments)
            return _process.worker.receive(limits.MODEL_ENGINE_SECONDS)
        except BaseException as error:
            # Even after Ctrl-C the process must go, or its late answer would be taken for that to the next job.
            _process.close()
            if isinstance(error, WorkerTimeoutError):
                reason = f"it took more than {limits.MODEL_ENGINE_SECONDS} seconds, which is the limit"
            elif isinstance(error, WorkerError):
                reason = "its process stopped"
            elif isinstance(error, InputError):
                reason = error.faults[0].cause
            else:
                raise
            cause = f"the engine could not recalculate {self._workbook.path.name}: {reason}"
            raise InputError(cause, USE_SAVED_VALUES) from error

    def _model_file(self) -> engine.ModelFile:
        """Return what to load.

        The engine does not see that a formula depends on the cells of ``Costs[Opex]``. It would pass the proof, and
        then miss a change to them. So every reference to a table is handed to it as a plain range.
        """
        workbook = self._workbook
        assert workbook.archive is not None
        reader = ReferenceReader(workbook)
        sheets = {}
        for sheet in workbook.archive.elements("xl/workbook.xml", "sheet"):
            sheets[workbook.archive.related_part(sheet)] = self._sheet_edits(sheet.get("name", ""), reader)
        names = []
        for (scope, name), formula in workbook.defined_names.items():
            if reader.tables and (plain := reader.without_tables(formula, 0)) != formula:
                names.append((name, plain, self._sheet_numbers.get(scope or "", -1)))
        held = self._saved_values(self._held_cells())
        formulas = (Cell(name, *place) for name in workbook.sheet_names for place in workbook.sheet(name).formulas)
        constants = self._saved_values(cell for cell in formulas if not workbook.is_worked_out(cell))
        clock = _time_of_saving(workbook).timetuple()[:6]
        return engine.ModelFile(workbook.content, sheets, names, held, constants, clock)

    def _saved_values(self, cells: Iterable[Cell]) -> dict[engine.Position, engine.Input]:
        values = {}
        for cell in cells:
            if not isinstance(value := self._workbook.value(cell), CellError):
                values[self._position(cell)] = value
        return values

    def _sheet_edits(self, name: str, reader: ReferenceReader) -> engine.SheetEdits:
        sheet = self._workbook.sheet(name)
        edits = engine.SheetEdits({Cell(name, *position).a1.encode() for position in sheet.arrays}, {})
        if reader.tables:
            for row, column in sheet.formulas:
                formula = sheet.formula((row, column)) or ""
                if (plain := reader.without_tables(formula, row)) != formula:
                    edits.formulas[Cell(name, row, column).a1.encode()] = plain
        return edits


def _cell_value(output: engine.Output) -> CellValue:
    if isinstance(output, engine.ErrorValue):
        return CellError(output.code)
    return output


def _time_of_saving(workbook: SavedWorkbook) -> datetime.datetime:
    """Return when the workbook was saved. The engine's clock stands still there, so that every run agrees."""
    assert workbook.archive is not None
    try:
        [modified] = workbook.archive.elements("docProps/core.xml", "modified")
        return max(datetime.datetime.fromisoformat((modified.text or "")[:19]), datetime.datetime(1904, 1, 2))
    except (ValueError, SyntaxError):
        return datetime.datetime(2000, 1, 1)


def _machine_code_cache(workbook_path: Path) -> Cache:
    """Return where to keep the compiled engine. That is a program, so it is never taken from a project's folder."""
    from platformdirs import user_cache_path

    if chosen := os.environ.get("REPORTGEN_CACHE"):
        folder = real_path(Path(chosen))
        projects = (real_path(Path.cwd()), real_path(workbook_path).parent)
        if Path(chosen).is_absolute() and not any(folder.is_relative_to(project) for project in projects):
            return Cache(folder)
    return Cache(user_cache_path("reportgen", appauthor=False))
