"""Follows one table through its finishing, to find which of its rows and cells an audience may see."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from reportgen.data.table import Scalar
from reportgen.engine.annexes import annex_word, company_name
from reportgen.engine.disclosure.markings import ColumnMarking, Markings, RowMarking
from reportgen.engine.disclosure.masks import TableMask
from reportgen.engine.disclosure.risks import Risks
from reportgen.engine.evaluation_scope import EvaluationScope
from reportgen.engine.formula.alignment import align_to_keys, find_rows
from reportgen.engine.formula.errors import WithheldError
from reportgen.engine.formula.evaluator import Evaluator
from reportgen.engine.formula.redacted import group_value, quantity_redacted, selects_whole_group
from reportgen.engine.formula.scopes import LocalScope, Scope
from reportgen.engine.formula.syntax import Expression, Name, Number, names_in, parse, walk
from reportgen.engine.nodes import NodeId
from reportgen.engine.tables import FinishingSteps, condition_by_row, stated_decimals
from reportgen.faults import Faults, InputError, located
from reportgen.finance.arrays import Flags
from reportgen.scenario.model import DataEntry, EvidenceEntry
from reportgen.units import FLAG


class TableMasker:
    """Masks one table in one case.

    ``whole_scope`` sees everything, and is used only to find what the markings cover. ``audience_scope`` sees what the
    audience does, and decides which derived cells can be worked out from that.
    """

    def __init__(
        self,
        entry: DataEntry | EvidenceEntry,
        steps: FinishingSteps,
        markings: Markings,
        *,
        whole_scope: EvaluationScope,
        audience_scope: Scope,
        faults: Faults,
        risks: Risks,
    ) -> None:
        self._entry = entry
        self._steps = steps
        self._markings = markings
        self._whole_scope = whole_scope
        self._audience_scope = audience_scope
        self._faults = faults
        self._risks = risks
        finished = steps.finished
        self._unfiltered = replace(steps.stages[-1], key=finished.key, value_column=finished.value_column)

    def mask(self, inherited: TableMask, *, is_marked: bool, owner: str | None, company: str | None) -> TableMask:
        """The mask of the finished table. Raise ``WithheldError`` if its filter needs something that is kept back.

        ``inherited`` masks it as its parent or its estimator gave it. ``is_marked`` says that it is all confidential.
        """
        own_rows = self._own_rows(owner, company)
        mask = self.hide_marked_rows(inherited)
        if is_marked:
            mask = mask.hide_rows(np.ones_like(mask.rows))
        mask = self._hide_marked_cells(mask, self._steps.stages[0].columns, own_rows)
        if owner and company:
            heading = self._unfiltered.column_name(owner)
            mask = mask.show_own_rows(own_rows, self._unfiltered.column(heading), heading)
        mask = self._hide_workbook_formulas(mask)

        for position, (name, keys) in enumerate(self._entry.keys.derive.items()):
            heading = self._steps.stages[position + 1].column_name(name)
            mask = mask.replace_column(heading, self._cells_not_workable(keys.formula, position, mask))
            mask = self._hide_marked_cells(mask, [heading], own_rows)
            if not company:
                self._check_derived_secret(mask, heading, parse(keys.formula))
        return self._filter(self._with_inferred_decimals(mask))

    def hide_marked_rows(self, mask: TableMask) -> TableMask:
        """Add the entry's confidential rows to a mask of the table before its filter."""
        for marking in self._markings.rows.get(self._entry.name, ()):
            with located(marking.place, self._entry.name):
                evaluator = Evaluator(LocalScope(self._unfiltered, self._whole_scope))
                flags = condition_by_row(marking.condition, self._unfiltered, evaluator)
            rows = flags.holds | ~flags.present  # a row is published only if it is known not to be confidential
            if not flags.present.all():
                cause = f"confidential_rows of {self._entry.name} tests an empty cell, so that row is kept back too"
                remedy = "Say which you mean: add `or is_missing(x)` to keep it back, or `and not(is_missing(x))`."
                self._faults.warn(cause, remedy, marking.place)
            if not rows.any() and marking.condition == self._entry.keys.confidential_rows:
                cause = f"no row of {self._entry.name} meets confidential_rows, so every row is published"
                self._faults.warn(cause, "Check the condition, and its spelling of any text.", marking.place)
            mask = mask.hide_rows(rows, self._groups_untouched_by(marking, rows))
        return mask

    def hide_marked_cells(self, mask: TableMask) -> TableMask:
        """Add the entry's confidential columns and cells to a mask of the table before its filter."""
        return self._hide_marked_cells(mask, self._unfiltered.columns, own_rows=np.zeros_like(mask.rows))

    def _hide_workbook_formulas(self, mask: TableMask) -> TableMask:
        if not isinstance(self._entry, DataEntry) or self._entry.name not in self._whole_scope.scenario.bindings:
            return mask
        from reportgen.engine.disclosure.range_cells import hide_cells_worked_from_secrets  # it loads the readers

        return hide_cells_worked_from_secrets(self._entry, self._whole_scope, self._steps.stages[0], mask)

    def _check_derived_secret(self, mask: TableMask, heading: str, formula: Expression) -> None:
        """Report a marked cell that is made of nothing but what is published: a copy of it, or a plain formula."""
        marked = mask.marked.get(heading)
        if marked is None or not (marked & ~mask.worked[heading] & ~mask.rows).any():
            return
        markings = self._markings.columns[self._entry.name]
        places = (marking.place for marking in markings if self._unfiltered.find(marking.heading) == heading)
        place = next(places, markings[0].place)
        secret = f"{self._entry.name}.{heading}"
        if isinstance(formula, Name):
            cause = f"{secret} is confidential, but is a copy of {formula.name}, which is published"
            self._faults.error(cause, "Mark what it is worked from, if that is the secret.", place)
        elif not (marked | mask.rows).all() or not any(isinstance(part, Number) for part in walk(formula)):
            # A number in the formula may be the secret, unless the column's other rows give it away.
            self._risks.warn_of_public_inputs(secret, list(names_in(formula)), place)

    def _own_rows(self, owner: str | None, company: str | None) -> Flags:
        """The rows that name a company, however it is spelled, so long as its annex would have the same name."""
        if not owner:
            return np.zeros(len(self._unfiltered), dtype=bool)
        with located(self._entry.place_of("owner"), self._entry.name):
            owners = self._unfiltered.column(owner).items()
        words = {cell: annex_word(company_name(cell)) for cell in set(owners)}
        return np.array([words[cell] == company for cell in owners], dtype=bool)

    def _groups_untouched_by(self, marking: RowMarking, rows: Flags) -> set[tuple[str, Scalar]]:
        """If a condition reads one column alone, a row that shares its value there with a public row is public too."""
        names = names_in(parse(marking.condition))
        heading = self._unfiltered.find(names[0]) if len(names) == 1 else None
        if heading is None:
            return set()
        return {(heading, group_value(cell)) for cell in self._unfiltered.columns[heading].take(~rows).items()}

    def _hide_marked_cells(self, mask: TableMask, headings: Collection[str], own_rows: Flags) -> TableMask:
        for marking in self._markings.columns.get(self._entry.name, ()):
            if self._unfiltered.find(marking.heading) in headings:
                heading = self._unfiltered.column_name(marking.heading)
                cells = self._cells_of(marking) & ~own_rows
                mask = mask.hide_cells(heading, cells)
                if isinstance(self._entry, EvidenceEntry):
                    mask = self._hide_same_figures_in_row(mask, heading, cells)
        return mask

    def _hide_same_figures_in_row(self, mask: TableMask, heading: str, cells: Flags) -> TableMask:
        """An estimate may give one figure under several headings: a single day's mean is its median too."""
        secret = self._unfiltered.columns[heading]
        for other_heading, other in self._unfiltered.columns.items():
            if secret.unit.numeric and other.unit == secret.unit and other_heading != heading:
                mask = mask.hide_cells(other_heading, cells & (other.data == secret.data))
        return mask

    def _cells_of(self, marking: ColumnMarking) -> Flags:
        """The cells that a marking covers, among all the rows. One whose key cannot be found covers its column."""
        cells = np.ones(len(self._unfiltered), dtype=bool)
        if marking.key is None:
            return cells
        column = self._steps.finished.column(marking.heading)
        try:
            if isinstance(marking.key, int):
                finished_rows = np.flatnonzero(column.present)[[marking.key]]
            else:
                subscript = Evaluator(self._whole_scope).quantity(marking.key)
                if subscript.unit == FLAG and subscript.is_column:
                    finished_rows = np.flatnonzero(align_to_keys(subscript, self._steps.finished.keys).holds)
                else:
                    finished_rows = find_rows(column, subscript.items())
        except (InputError, IndexError):
            return cells
        cells[:] = False
        cells[np.flatnonzero(self._steps.kept_rows)[finished_rows]] = True
        return cells

    def _cells_not_workable(self, formula: str, position: int, mask: TableMask) -> Flags:
        """The cells of a derived column that the audience could not work out from the columns before it."""
        cells = np.ones_like(mask.rows)
        table = mask.apply(self._steps.stages[position])
        try:
            column = quantity_redacted(parse(formula), LocalScope(table, self._audience_scope, is_unfinished=True))
        except (WithheldError, InputError):
            return cells
        is_from_other_rows = column.is_column and column.keys is not table.keys
        if is_from_other_rows and (column.is_partial or table.keys.redacted is not None):
            return cells
        cells[~mask.rows] = False if column.redacted is None else column.redacted
        return cells

    def _filter(self, mask: TableMask) -> TableMask:
        if not self._entry.keys.where or mask.rows.all():
            return mask.take(self._steps.kept_rows)
        table = mask.apply(self._unfiltered)
        scope = LocalScope(table, self._audience_scope, is_unfinished=True)
        condition = parse(self._entry.keys.where)
        flags = quantity_redacted(condition, scope)
        if flags.redacted is not None or (flags.omitted.rows and flags.keys is not table.keys):
            raise WithheldError(self._entry.name)
        lacks_none = selects_whole_group(condition, table.omitted, table, scope)
        return mask.take(self._steps.kept_rows, lacks_none=lacks_none)

    def _with_inferred_decimals(self, mask: TableMask) -> TableMask:
        """Note the columns whose decimals no one stated, if the cells that they were taken from are not all shown."""
        entry = self._entry
        table = self._steps.finished
        inferred = set(mask.inferred_decimals)
        is_imported = NodeId(entry.name, self._whole_scope.case) in self._markings.imported
        if isinstance(entry, DataEntry) and not entry.keys.from_ and not is_imported:
            lacks_rows = mask.omitted.rows
            inferred.update(heading for heading in table.columns if lacks_rows or heading in mask.headings)
        for name, keys in entry.keys.derive.items():
            heading = table.column_name(name)
            inferred.discard(heading)
            if keys.decimals is None and keys.round is None and table.columns[heading].decimals is not None:
                inferred.add(heading)
        inferred -= {table.column_name(name) for name in stated_decimals(table, entry)}
        return replace(mask, inferred_decimals=frozenset(inferred))
