"""The spreadsheet engine, formulon. This module runs only in the child process, and imports little so as to start fast.

The engine is WebAssembly, and is given no folder and no socket. It can therefore neither write the user's file nor
open a linked one, and it has nothing with which to run a macro.
"""

from __future__ import annotations

import functools
import html
import io
import platform
import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from reportgen import limits
from reportgen.cache import Cache, fingerprint
from reportgen.faults import InputError

if TYPE_CHECKING:
    import formulon

_ERRORS = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A", "#GETTING_DATA", "#SPILL!", "#CALC!")
_CELL = re.compile(
    rb"(?P<tag><(?:\w+:)?c(?:\s[^<>]*+)?)(?<!/)>(?P<body>(?:[^<]++|<(?!/(?:\w+:)?c>))*+)(?P<end></(?:\w+:)?c>)"
)
_FORMULA = re.compile(rb"<(?P<tag>(?:\w+:)?f)(?P<attributes>(?:\s[^<>]*+)?)(?:(?<=/)>|/>|>[^<]*+</(?:\w+:)?f>)")
_TYPE = re.compile(rb"""\st=["']\w*["']""")
_ADDRESS = re.compile(rb"""\sr=["'](\w+)""")
_MODELS_KEPT = 4
_CLOSER_THAN_EXCEL = 1e-6
"""Excel goes round a circle again at every edit, so what it saves is closer to the answer than its setting asks."""


class ErrorValue(NamedTuple):
    code: str


Position: TypeAlias = tuple[int, int, int]
"""The numbers of a sheet, a row and a column, from 0."""
Input: TypeAlias = float | str | bool | None
Output: TypeAlias = Input | ErrorValue


class SheetEdits(NamedTuple):
    """What is done to one sheet before it is loaded. Cells are given as ``b"E8"``."""

    array_cells: set[bytes]
    """Those that an array formula or a data table fills, whose values are results though they have no formula."""
    formulas: dict[bytes, str]
    """Formulas to put in the place of those in the file."""


@dataclass(frozen=True)
class ModelFile:
    """A workbook, and what the engine must know to load it."""

    content: bytes
    sheets: dict[str, SheetEdits]
    """By the name of the part that holds each."""
    names: list[tuple[str, str, int]]
    """Defined names to replace, each with its formula and the number of its sheet, or -1."""
    held: dict[Position, Input]
    """Values that take the place of formulas."""
    constants: dict[Position, Input]
    """The saved values of formulas such as ``=5/100``, to be put back after a change has written over one."""
    clock: tuple[int, ...]
    """The year, month, day, hour, minute and second that NOW gives."""


class _Model:
    """A loaded workbook, with one set of changes at a time."""

    def __init__(self, file: ModelFile) -> None:
        self._content = strip_saved_values(file.content, file.sheets)
        self._names = file.names
        self._held = file.held
        self._constants = file.constants
        self._clock = file.clock
        self._load()

    def _load(self) -> None:
        import formulon

        self.book = formulon.Workbook.load(self._content)
        self.book.set_calc_mode(formulon.CalcMode.AUTO)
        settings = self.book.get_iterative()
        self.book.set_iterative(settings.enabled, settings.max_iterations, settings.max_change * _CLOSER_THAN_EXCEL)
        self.book.set_pinned_now(*self._clock)
        for name in self._names:
            self.book.set_defined_name_scoped(*name)
        for position, value in self._held.items():
            self._write(position, value)
        self._originals: dict[Position, Output] = {}
        self._overridden: set[Position] = set()
        """The cells whose formulas a change has written over."""
        self._changes: str | None = None

    def apply(self, changes: dict[Position, Input]) -> None:
        """Undo the last changes, make these, and recalculate."""
        described = repr(sorted(changes.items()))  # as text, since True equals 1
        if described == self._changes:
            return
        if not self._overridden <= changes.keys():  # only loading is sure to put a formula back as it was
            self.book.close()
            self._load()
        if self.book.get_iterative().enabled:
            # A circle starts from where it last stopped, so each case starts afresh from the unchanged workbook.
            if self._changes not in (None, "[]"):
                self.book.close()
                self._load()
            if self._changes is None and changes:
                self.book.recalc()
        for position, original in self._originals.items():
            self._write(position, original)
        self._originals = {position: self._constants.get(position, self.read(position)) for position in changes}
        for position, value in changes.items():
            if position not in self._constants and self.book.get_formula(*position):
                self._overridden.add(position)
            self._write(position, value)
        self.book.recalc()
        self._changes = described

    def go_round_again(self) -> None:
        """Work once more round the circles that the changes reach."""
        settings = self.book.get_iterative()
        self.book.set_iterative(True, 1, settings.max_change)
        for position in self._originals:
            self._write(position, self.read(position))
        self.book.recalc()
        self._changes = "spoilt"

    def read(self, position: Position) -> Output:
        return _plain(self.book.get_value(*position))

    def _write(self, position: Position, value: Output) -> None:
        if value is None:
            self.book.set_blank(*position)
        elif isinstance(value, ErrorValue):
            self.book.set_error(*position, _ERRORS.index(value.code))
        elif isinstance(value, bool):
            self.book.set_bool(*position, value)
        elif isinstance(value, str):
            self.book.set_text(*position, value)
        else:
            self.book.set_number(*position, value)


_models: dict[str, _Model] = {}


def _plain(value: formulon.Value) -> Output:
    if value.error_code is not None and value.error_code < len(_ERRORS):
        return ErrorValue(_ERRORS[value.error_code])
    plain = value.to_python()
    if plain is None or isinstance(plain, float | str | bool):
        return plain
    return ErrorValue("#CALC!")


def _stripped_cell(edits: SheetEdits, cell: re.Match[bytes]) -> bytes:
    written = _ADDRESS.search(cell["tag"])
    address = written[1] if written else b""
    formula = _FORMULA.search(cell["body"])
    if not formula and address not in edits.array_cells:
        return cell[0]
    kept = formula[0] if formula else b""
    if formula and address in edits.formulas:
        tag = formula["tag"]
        attributes = formula["attributes"] if address in edits.array_cells else b""  # it is no longer shared
        kept = b"<%b%b>%b</%b>" % (tag, attributes, html.escape(edits.formulas[address], quote=False).encode(), tag)
    return _TYPE.sub(b"", cell["tag"]) + b">" + kept + cell["end"]


def strip_saved_values(content: bytes, sheets: dict[str, SheetEdits]) -> bytes:
    """Return a workbook without the results of its formulas, so that no engine can pass them off as its own."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as original, zipfile.ZipFile(buffer, "w") as copy:
        for name in dict.fromkeys(original.namelist()):
            part = original.read(name)
            if name in sheets:
                part = _CELL.sub(functools.partial(_stripped_cell, sheets[name]), part)
            copy.writestr(name, part, zipfile.ZIP_DEFLATED, compresslevel=1)
    return buffer.getvalue()


# The jobs that the other process sends


def run(job: Callable[..., Any], *arguments: object) -> Any:
    """Do one of the jobs below, and put a failure of the engine in the user's terms."""
    import formulon

    try:
        return job(*arguments)
    except (formulon.FormulonError, MemoryError) as error:
        said = str(error).partition("\n")[0]
        if isinstance(error, MemoryError) or "Internal" in said or "Memory" in said:
            said = f"it failed, or needed more than {limits.MODEL_ENGINE_BYTES:,} bytes of memory, which is the limit"
        raise InputError(said, "") from error


def start(cache: Cache, memory_bytes: int) -> None:
    """Start the engine. Compiling it takes seconds, so the machine code is kept in the cache."""
    import wasmtime
    from formulon._c import LIB

    def compiled(engine: wasmtime.Engine, path: str) -> wasmtime.Module:
        source = Path(path).read_bytes()
        key = fingerprint("compiled engine", source, platform.machine())
        if machine_code := cache.get(key):
            with suppress(wasmtime.WasmtimeError):  # it was made by another version, or for another processor
                return wasmtime.Module.deserialize(engine, machine_code)
        module = wasmtime.Module(engine, source)
        cache.put(key, bytes(module.serialize()))
        return module

    # formulon has no setting for either of these. Its output would fall among this process's answers.
    wasmtime.Module.from_file = compiled  # type: ignore[method-assign, assignment]
    wasmtime.WasiConfig.inherit_stdout = lambda _: None  # type: ignore[method-assign, assignment]
    LIB.store.set_limits(memory_size=memory_bytes)


def is_loaded(digest: str) -> bool:
    return digest in _models


def load(digest: str, file: ModelFile) -> None:
    """Load a workbook, to be known by its digest. The one that was loaded longest ago may be dropped."""
    if len(_models) == _MODELS_KEPT:
        _models.pop(next(iter(_models))).book.close()
    _models[digest] = _Model(file)


def values(digest: str, changes: dict[Position, Input], positions: list[Position]) -> list[Output]:
    """Return the values of some cells, when the workbook has these changes and no others."""
    model = _models[digest]
    model.apply(changes)
    return [model.read(position) for position in positions]


def next_round(digest: str, circles: list[Position]) -> list[Output]:
    """Return the values of some cells in circles, after one more round of iteration."""
    model = _models[digest]
    model.go_round_again()
    return [model.read(position) for position in circles]


def evaluate(digest: str, position: Position, formula: str) -> list[list[Output]]:
    """Return the rows of values that a formula would give in a cell, with the latest changes."""
    rows = _models[digest].book.evaluate_formula_array(*position, formula)
    return [[_plain(value) for value in row] for row in rows]
