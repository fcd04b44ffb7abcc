"""Proves the bound results for ``check``, since a saved value that is stale looks like any other."""

from __future__ import annotations

import importlib.util

from reportgen.data.excel_model.engine_process import USE_SAVED_VALUES
from reportgen.data.excel_model.proof import FailedProofError
from reportgen.data.excel_model.recalculation import recalculator_of
from reportgen.faults import Faults, InputError
from reportgen.scenario.model import Scenario


def warn_of_failed_proofs(scenario: Scenario, faults: Faults) -> None:
    """Warn of each bound result or range that fails its proof. Without the extra, nothing can be said."""
    if importlib.util.find_spec("formulon") is None:
        return
    unprovable = set()
    for name, binding in scenario.bindings.items():
        workbook = binding.model.open()
        if not binding.is_worked_out or not workbook.has_formulas or binding.model.name in unprovable:
            continue
        try:
            recalculator_of(workbook).prove(binding.formula_cells(workbook))
        except FailedProofError as error:
            fault = error.faults[0]
            remedy = fault.remedy.replace(
                USE_SAVED_VALUES, "Recalculate it in Excel and save, to rule out a stale value."
            )
            faults.warn(f"the saved value of {name} is not proved: {fault.cause}", remedy, scenario.entries[name].place)
        except InputError as error:
            unprovable.add(binding.model.name)
            cause = f"the saved values of {workbook.path.name} could not be proved: {error.faults[0].cause}"
            place = scenario.place_of("workbooks", binding.model.name)
            faults.warn(cause, "Recalculate it in Excel and save, to rule out stale values.", place)
