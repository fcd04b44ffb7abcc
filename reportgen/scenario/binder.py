"""Binds a scenario's entries to the cells of its workbooks.

An entry whose cell holds no formula, or one that refers to no cell, is an *input*. Wherever it states no value, the
cell's saved one is put into the scenario as though it had been typed, so that all which reads a scenario treats it as
any other assumption. With 1.9% in the cell::

    as typed   margin: {cell: Inputs!E8, high: 3%}
    as bound   margin: {cell: Inputs!E8, value: {"*": 1.9%, high: 3%}, unit: percent}

An entry whose cell holds any other formula is a *result*. It has no value, and the engine asks the workbook for it,
unless ``overrides`` lets it take one.

An entry with a cell for each case takes each case's value from its own. It is a result if any of them has a formula.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import partial

from reportgen import limits
from reportgen.data.excel_model.addresses import Cell, CellRange
from reportgen.data.excel_model.ranges import find_range
from reportgen.data.excel_model.saved import SavedWorkbook, saved_workbook
from reportgen.data.table import Quantity
from reportgen.data.workbooks.worksheet import find_sheet_name
from reportgen.faults import Faults, InputError, Place, listed, located, suggest
from reportgen.scenario.bindings import Binding, ModelFile, PartId, Role, SavedFigure
from reportgen.scenario.bound_cases import areas_by_cases, areas_of_dropped_cases, states_case
from reportgen.scenario.bound_cells import check_beside, figure_of
from reportgen.scenario.bound_trails import LeftCells, with_trails
from reportgen.scenario.bound_units import cell_unit
from reportgen.scenario.bound_years import cells_by_year
from reportgen.scenario.model import DataEntry, Scenario, ValueEntry
from reportgen.scenario.overlay import MARKING_KEYS, OTHER_CASES, VALUE_KEYS, VALUE_SECTIONS, UnboundEntry
from reportgen.scenario.overrides import CellsByCases, check_overridable, overwriting_error
from reportgen.scenario.yaml import YamlItem
from reportgen.units import NUMBER, PERCENT

_BARE_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)")


def bind_workbooks(
    scenario: Scenario, unbound: Sequence[UnboundEntry], declared_cases: Collection[str], faults: Faults
) -> tuple[YamlItem, dict[str, Binding]]:
    """Return a scenario's item with its inputs' saved values in it, and each bound entry's binding."""
    models = _open_models(scenario, faults)
    faults.stop_on_errors()

    bindings = {}
    filled = {}
    dropped: dict[PartId, Binding] = {}
    for name, entry in scenario.entries.items():
        if isinstance(entry, ValueEntry) and entry.keys.cell is not None:
            with faults.gathering(), located(entry.place_of("cell"), name):
                model = _model_of(entry, models)
                areas = areas_by_cases(entry, model.open(), scenario, declared_cases)
                bindings[name] = _bind_value(entry, model, areas, scenario, faults)
                for case, area in areas_of_dropped_cases(entry, model.open(), scenario, declared_cases):
                    dropped[PartId(name, (case,))] = Binding(model, "copy", area)
                if bindings[name].role == "input":
                    filled[name] = _with_saved_values(entry, bindings[name], scenario)
                elif not entry.is_from_model:
                    filled[name] = replace(entry.item, value=_keys_with_unit(entry, bindings[name]))
        elif isinstance(entry, DataEntry):
            with faults.gathering(), located(entry.place_of("range"), name):
                if binding := _bind_table(entry, models, scenario):
                    bindings[name] = binding
    _check_inputs_apart(scenario, bindings, faults)
    faults.stop_on_errors()

    sections = dict(scenario.item.members)
    for section in VALUE_SECTIONS:
        entries = {name: filled.get(name, item) for name, item in sections[section].members.items()}
        sections[section] = replace(sections[section], value=entries)
    left = _left_cells(scenario, dropped, list(_unbound_secrets(scenario, unbound, models)))
    return replace(scenario.item, value=sections), with_trails(scenario, bindings, left, faults)


def _left_cells(scenario: Scenario, dropped: Mapping[PartId, Binding], unbound_secrets: Sequence[Binding]) -> LeftCells:
    """Sort out the cells of the cases that an overlay has dropped: those that are secret, and those with a value."""
    secret = list(unbound_secrets)
    unwritten = {}
    for part_id, cells in dropped.items():
        entry = scenario.entries[part_id.name]
        assert isinstance(entry, ValueEntry)
        (case,) = part_id.cases
        if entry.keys.confidential is True or case in (entry.keys.confidential or ()):
            secret.append(cells)
        if states_case(entry, case):
            unwritten[part_id] = cells
    return LeftCells(secret, unwritten)


def _unbound_secrets(
    scenario: Scenario, unbound: Sequence[UnboundEntry], models: Mapping[str, ModelFile]
) -> Iterator[Binding]:
    """Yield the cells that confidential entries were bound to before an overlay. The workbook still holds them."""
    for name, earlier in unbound:
        items = [earlier]
        if name in scenario.entries:
            items.append(scenario.entries[name].item)
        marks = [item.members[key].plain for item in items for key in MARKING_KEYS if key in item.members]
        if all(str(mark).casefold() in ("false", "no") for mark in marks):
            continue
        keys = {key: str(item.plain) for key, item in earlier.members.items()}
        addresses = [keys.get("cell") or keys.get("range", "")]
        if "sheet" in keys:
            addresses = [f"{keys['sheet']}!{addresses[0]}"]
        if isinstance(by_case := earlier.at("cell").plain, Mapping) and "cell" in keys:
            addresses = [str(address) for case, address in by_case.items() if _marks_case(marks, case)]
        for model, address in itertools.product(models.values(), addresses):
            if keys.get("workbook") not in models or keys["workbook"] == model.name:
                with suppress(InputError):  # the workbook has no such cells, which may be why they were unbound
                    yield Binding(model, "copy", model.open().find(address))


def _marks_case(marks: Sequence[object], case: str) -> bool:
    """Whether what was typed under ``confidential`` may keep back a case."""
    return case == OTHER_CASES or any(not isinstance(mark, list) or case in mark for mark in marks)


def _open_models(scenario: Scenario, faults: Faults) -> dict[str, ModelFile]:
    with located(scenario.place_of("workbooks")):
        limits.at_most(len(scenario.keys.workbooks), limits.WORKBOOKS, "workbooks", "Read the others with file:.")
    models: dict[str, ModelFile] = {}
    for name, keys in scenario.keys.workbooks.items():
        place = scenario.place_of("workbooks", name, "file")
        with faults.gathering(), located(place, name):
            path = scenario.files.resolve(keys.file, scenario.folder_of(place))
            if twins := [model.name for model in models.values() if model.path == path]:
                raise InputError(f"{path.name} is already the workbook {twins[0]}", "Name each file once.")
            workbook = saved_workbook(scenario.files.read_bytes(path), path)
            models[name] = ModelFile(name, keys, path, workbook.digest, scenario.files)
    return models


def _model_of(entry: ValueEntry | DataEntry, models: Mapping[str, ModelFile]) -> ModelFile:
    name = entry.keys.workbook
    if not models:
        raise InputError("the scenario names no workbook", "Add one at the top, as in workbooks: {model: model.xlsx}.")
    if name is None and len(models) > 1:
        raise InputError("there are several workbooks", f"Say which, with workbook: {listed(models, 'or')}.")
    if name is None:
        return next(iter(models.values()))
    if name not in models:
        raise InputError(f"there is no workbook {name}", suggest(name, models), entry.place_of("workbook"))
    return models[name]


def _bind_value(
    entry: ValueEntry, model: ModelFile, areas: Mapping[tuple[str, ...], CellRange], scenario: Scenario, faults: Faults
) -> Binding:
    """Bind a value to its cells, which ``areas`` gives under the cases that they serve."""
    workbook = model.open()
    cells_by_cases = {cases: _cells_of(entry, workbook, area, cases, scenario, faults) for cases, area in areas.items()}
    cells = [cell for own_cells in cells_by_cases.values() for cell in own_cells]
    reading = cell_unit(workbook, cells, entry.keys.unit)

    role: Role = "input"
    is_stated = not entry.item.members.keys().isdisjoint(VALUE_KEYS)
    formula_cells = [cell for cell in cells if workbook.is_worked_out(cell)]
    is_overridable = bool(formula_cells) and entry.keys.override_formula
    if is_overridable:
        check_overridable(entry, workbook, cells)
    elif formula_cells and is_stated:
        stated = entry.item.members.get("by_year") or entry.item.members["value"]
        with located(stated.place, entry.name):
            raise _result_is_stated_error(entry.name, workbook, formula_cells[0], cells_by_cases)
    if formula_cells or not (workbook.has_formulas or entry.is_assumption or is_stated):
        role = "result"
    parts = [
        Binding(model, role, area, cells_by_cases[cases], area.size > 1, reading, cases, is_overridable=is_overridable)
        for cases, area in areas.items()
    ]
    if role == "result":
        for cell in cells:
            figure_of(workbook, cell, workbook.value(cell), reading)
    if parts[0].is_written and any(reading.powers.values()):
        _check_no_bare_numbers(entry, parts[0])
    return Binding.of_parts(parts)


def _cells_of(
    entry: ValueEntry,
    workbook: SavedWorkbook,
    area: CellRange,
    cases: Sequence[str],
    scenario: Scenario,
    faults: Faults,
) -> tuple[Cell, ...]:
    """Return an area's one cell, or its cell for each year, having checked the words beside it."""
    for case in cases or [OTHER_CASES]:
        if label := entry.stated_item(case, "beside"):
            check_beside(workbook, area, str(label.value), partial(faults.warn, place=label.place))
    if area.size == 1:
        return (area.first,)
    return cells_by_year(workbook, area, scenario.years, partial(faults.warn, place=entry.place_of("cell")))


def _result_is_stated_error(
    name: str, workbook: SavedWorkbook, formula_cell: Cell, cells_by_cases: CellsByCases
) -> InputError:
    """The fault of a value for a result. If one case's cell is typed, the value may well be meant for that."""
    for cells in cells_by_cases.values():
        if not any(map(workbook.is_worked_out, cells)):
            cause = f"it is a result in every case, since {formula_cell} holds a formula, so it can take no value"
            return InputError(cause, f"To change {cells[0]}, bind that as an input of its own too, and change that.")
    return overwriting_error(name, workbook, formula_cell, cells_by_cases)


def _check_no_bare_numbers(entry: ValueEntry, binding: Binding) -> None:
    """Refuse 0.2 for a cell that holds 4.5 for 4.5%, since it could be meant on the cell's scale or as a fraction."""
    stated = [entry.item.members[key] for key in VALUE_KEYS if key in entry.item.members]
    for text in (text for item in stated for text in item.texts()):
        typed = str(text.value).strip()
        if _BARE_NUMBER.fullmatch(typed) and float(typed):
            unit = binding.reading.unit
            as_fraction = _literal(Quantity.of(float(typed), unit))
            cause = f"{entry.name} is {typed}, but {binding.area} counts in {unit.symbol}"
            raise InputError(cause, f"Write {typed}{unit.symbol} or {as_fraction}, whichever you mean.", text.place)


def _bind_table(entry: DataEntry, models: Mapping[str, ModelFile], scenario: Scenario) -> Binding | None:
    keys = entry.keys
    if keys.is_bound:
        if keys.range is None:
            raise InputError("a table from a workbook needs its range", 'Add it, as in range: "Results!B3:D20".')
        model = _model_of(entry, models)
        workbook = model.open()
        area = find_range(workbook, keys)
        if next(workbook.filled_cells(area), None) is None:
            raise InputError(f"the range {area} is empty", "Check whether the table has moved.")
        return Binding(model, "table", area)
    if keys.file is None:
        return None
    path = scenario.files.resolve(keys.file, scenario.folder_of(entry.place_of("file")))
    for model in models.values():
        if model.path == path:
            return Binding(model, "copy", _area_read(model.open(), entry))
    return None


def _area_read(workbook: SavedWorkbook, entry: DataEntry) -> CellRange | None:
    if entry.keys.range is not None:
        return find_range(workbook, entry.keys)
    if entry.keys.sheet is not None:
        return CellRange.whole_sheet(find_sheet_name(entry.keys.sheet, workbook.sheet_names))
    return None


def _check_inputs_apart(scenario: Scenario, bindings: Mapping[str, Binding], faults: Faults) -> None:
    """Refuse an input whose cell is another value's too: a change to the one would not reach the other."""
    owners: dict[tuple[str, Cell], str] = {}
    for name, binding in bindings.items():
        if not binding.is_written and binding.parts_by_case:
            continue  # a typed cell among its formulas follows whichever input is bound to it
        if binding.is_written and len(set(binding.cells)) < len(binding.cells):
            remedy = "Give two cases all the same cells, or none."
            faults.error(f"the cells of {name} overlap", remedy, scenario.entries[name].place_of("cell"))
        for cell in binding.cells:
            owner = owners.setdefault((binding.model.name, cell), name)
            if owner != name and (binding.is_written or bindings[owner].is_written):
                cause = f"{name} and {owner} are both bound to {cell}"
                faults.error(cause, f"Bind one, and write {name}: {owner}.", scenario.entries[name].place_of("cell"))
                break


def _keys_with_unit(entry: ValueEntry, binding: Binding) -> dict[str, YamlItem]:
    """Return the keys of an entry that is written to its cells, with their unit. Refuse years for one cell."""
    members = dict(entry.item.members)
    unit = binding.reading.unit
    if entry.keys.unit is None and unit != NUMBER and unit.kind != "flag":
        unit_name = unit.kind if unit == PERCENT else unit.symbol or unit.kind
        members["unit"] = YamlItem(unit_name, entry.place_of("cell"))
    if "by_year" in members and not binding.is_by_year:
        cause = f"it is given by year, but {binding.parts[0].area} is one cell"
        raise InputError(cause, "Bind it to a row or a column that has a cell for each year.")
    return members


def _with_saved_values(entry: ValueEntry, binding: Binding, scenario: Scenario) -> YamlItem:
    """Return an input's item, with its cells' unit, and their values for each case and year that it does not state."""
    members = _keys_with_unit(entry, binding)
    place = entry.place_of("cell")

    def complete(position: int, *stated: YamlItem | None) -> YamlItem:
        """Return what is stated for a cell, the last for choice, with its saved value in any case that is left."""
        by_case = dict(_by_case(*stated))
        saved: dict[str, YamlItem] = {}
        for part in binding.parts:
            left = [case for case in part.cases or scenario.cases if case not in by_case]
            if left and OTHER_CASES not in by_case:
                figure = _saved_figure(part, part.cells[position], place)
                saved |= dict.fromkeys(left if part.cases else [OTHER_CASES], figure)
        by_case = saved | by_case
        if list(by_case) == [OTHER_CASES]:
            return by_case[OTHER_CASES]
        return YamlItem(by_case, next((item.place for item in stated if item), place))

    value = members.get("value")
    if not binding.is_by_year:
        members["value"] = complete(0, value)
        return replace(entry.item, value=members)
    by_year = members.get("by_year", YamlItem({}, place))
    years = dict(by_year.members)
    for position, year in enumerate(scenario.years):
        years[year] = complete(position, value, years.get(year))
    members["by_year"] = replace(by_year, value=years)
    return replace(entry.item, value=members)


def _saved_figure(binding: Binding, cell: Cell, place: Place) -> SavedFigure:
    workbook = binding.model.open()
    figure = figure_of(workbook, cell, workbook.value(cell), binding.reading)
    return SavedFigure(_literal(figure), place, decimals=binding.reading.decimals)


def _by_case(*stated: YamlItem | None) -> Iterator[tuple[str, YamlItem]]:
    """Yield each case's item. One that serves for every case puts aside those before it."""
    items = [item for item in stated if item is not None]
    for position, item in enumerate(items):
        if not any(not later.members or OTHER_CASES in later.members for later in items[position + 1 :]):
            yield from (item.members or {OTHER_CASES: item}).items()


def _literal(figure: Quantity) -> str:
    """Write a cell's value as a scenario would, to the last digit."""
    value = figure.item()
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, float):
        return str(value)
    scale = figure.unit.scale
    suffix = figure.unit.symbol if scale else ""
    return f"{Decimal(repr(value)).scaleb(scale).normalize():f}{suffix}"
