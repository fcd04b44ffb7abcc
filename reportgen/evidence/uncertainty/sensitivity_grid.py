"""A two-way grid: a result at every pair of values of two assumptions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run
from reportgen.evidence.common.extras import extra_table, extra_value
from reportgen.evidence.uncertainty.assumptions import require_influence
from reportgen.evidence.uncertainty.base import Uncertainty
from reportgen.evidence.uncertainty.trials import evaluate_chosen_trials, is_as_stated, is_base, one_number_each
from reportgen.evidence.uncertainty.variables import Variable, trial_extras, with_trials_explained
from reportgen.evidence.uncertainty.vary_option import VaryOption, default_values
from reportgen.exhibits.data_table import column_cells, data_table, heading_with_unit
from reportgen.exhibits.exhibit import Grid, GridCell, GridRow, Note
from reportgen.exhibits.values import in_sentence
from reportgen.faults import InputError
from reportgen.first_person import Spoken
from reportgen.notation import Notation, exact_decimals, printed_number
from reportgen.units import Unit

_STATED_MARK = "a"
_MOST_DECIMALS_IN_NAME = 14


class SensitivityGrid(Uncertainty):
    """A result at every pair of values of two assumptions.

    One row for each value of the first, and one column for each of the second, named as a formula would write it:
    `grid["55%"][0.4]`. The extras are `base`, and `across`, a table of the second assumption's values.
    """

    default_label = "Sensitivity to two assumptions"

    vary: VaryOption = Field(
        description="Two assumptions, each with its values if you choose them: the rows', then the columns'."
    )

    def estimate(self, run: Run) -> Table:
        if len(self.vary) != 2:
            remedy = "Name one for the rows and one for the columns, as in vary: [gearing, asset_beta]."
            raise InputError(f"a two-way table takes two assumptions, and vary names {len(self.vary)}", remedy)
        tried = {}
        for name, chosen_values in self.vary.items():
            variable = Variable.named(run, name)
            require_influence(run, self.result.text, variable.name)
            tried[name] = chosen_values or default_values(run, variable)
        down, across = tried
        values_down = tried[down].column
        values_across = tried[across].column

        # Each line of the mesh holds one value of the second assumption, and so becomes one column of the table.
        mesh_down, mesh_across = np.meshgrid(np.arange(len(tried[down])), np.arange(len(tried[across])))
        trials = {down: tried[down].figures[mesh_down.ravel()], across: tried[across].figures[mesh_across.ravel()]}
        outcomes = one_number_each(run, self.result.text, evaluate_chosen_trials(run, self.result.text, trials))
        columns = {down: values_down}
        for value, column in zip(values_across.data, outcomes.reshape(mesh_down.shape), strict=True):
            name = _column_name(value, values_across.unit)
            columns[name] = self.as_result(column, f"{values_across.label} {name}")

        extras: dict[str, Quantity | Table] = {
            "base": self.base,
            "across": Table({across: values_across}),
            "stated_row": tried[down].variable.shown,
            "stated_column": tried[across].variable.shown,
            **trial_extras(tried),
        }
        return Table(columns, extras=extras)

    def describe(self, result: Table, notation: Notation) -> str:
        text = notation.say(
            Spoken(
                "We work out the {1} again for each pair of values of the {2} and the {3}, with every other assumption "
                "unchanged. The assumptions as stated give {4}."
            ),
            self.subject(notation),
            *_assumption_labels(result, notation),
            notation.show(self.base),
        )
        return with_trials_explained(text, result, notation)

    def default_heading(self, result: Table, notation: Notation) -> str:
        labels = _assumption_labels(result, notation)
        return notation.say("Sensitivity of the {1} to {2} and {3}", self.subject(notation), *labels)

    def table(self, result: Table, notation: Notation) -> Grid:
        grid = data_table(self.with_caption(result, notation), notation)

        # The second assumption's heading spans its values. Any columns that the scenario derives come after them.
        values_across = _values_across(result)
        column_count = len(values_across.data)
        corner, *headings = grid.header[-1].cells
        derived_headings = headings[column_count:]
        spanning_heading = GridCell(heading_with_unit(values_across, notation), span=column_count)
        upper_header = GridRow((GridCell(), spanning_heading, *(GridCell() for _ in derived_headings)))

        result_heading = in_sentence(heading_with_unit(self.base, notation))
        notes = [Note(notation.say("Each cell gives the {1}.", result_heading))]
        body = [list(row.cells) for row in grid.body]
        stated_rows = np.flatnonzero(is_as_stated(result.keys, extra_value(result, "stated_row")))
        stated_columns = np.flatnonzero(is_as_stated(values_across, extra_value(result, "stated_column")))
        for row in stated_rows:
            for column in stated_columns:
                outcomes = list(result.columns.values())[column + 1]
                if "years_moved" in result.extras and not is_base(outcomes, self.base)[row]:
                    continue
                body[row][column + 1] = replace(body[row][column + 1], mark=_STATED_MARK)
                notes.append(Note(notation.say("On the assumptions as stated."), _STATED_MARK))

        lower_header = GridRow((corner, *column_cells(values_across, notation), *derived_headings))
        rows = tuple(GridRow(tuple(row)) for row in body)
        return replace(grid, header=(upper_header, lower_header), body=rows, notes=(*notes, *grid.notes))


def _column_name(value: float, unit: Unit) -> str:
    """Write a value as a formula would: ``52.5%`` or ``0.4``."""
    decimals = exact_decimals(value, unit, _MOST_DECIMALS_IN_NAME)
    digits = f"{printed_number(value, unit, decimals):f}"
    if unit.kind == "percent":
        return digits + unit.symbol
    return digits


def _values_across(result: Table) -> Quantity:
    return extra_table(result, "across").keys


def _assumption_labels(result: Table, notation: Notation) -> list[str]:
    """The labels of the rows' assumption and the columns', as they stand within a sentence."""
    axes = [result.keys, _values_across(result)]
    return [in_sentence(notation.say(axis.label)) for axis in axes]
