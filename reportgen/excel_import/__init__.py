"""Proposes a project for an Excel model, for ``new --from``.

``flow`` surveys the formulas, and ``layout`` finds each figure's label. ``candidates`` scores the inputs, results and
tables, and ``labels`` words theirs. ``cases`` joins those that are one figure in several cases, ``selection`` keeps the
best, ``names`` names them, and ``project`` writes the scenario and the template.
"""

from __future__ import annotations

from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.data.workbooks.worksheet import OpenWorkbook, refuse_damage
from reportgen.excel_import.candidates import find_candidates
from reportgen.excel_import.cases import find_cases, join_cases
from reportgen.excel_import.flow import Flow
from reportgen.excel_import.names import name_candidates
from reportgen.excel_import.project import Proposal
from reportgen.excel_import.selection import select
from reportgen.faults import listed, plural

_MOST_SHEETS_NAMED = 5


def propose(workbook: SavedWorkbook) -> Proposal:
    """Return the entries to bind, with further ones to suggest."""
    with refuse_damage():
        book = OpenWorkbook(workbook.content, workbook.path)
    flow = Flow(workbook)
    candidates, years = find_candidates(workbook, book.visible_names, flow)
    if cases := find_cases(candidates, flow):
        candidates = join_cases(candidates, cases, workbook)
    selections = select(candidates, flow, workbook.has_formulas)

    bound = [each for selection in selections.values() for each in selection.bound]
    suggested = [each for selection in selections.values() for each in selection.suggested]
    name_candidates(bound)
    name_candidates(suggested, named=bound)

    hidden = [name for name in book.names if name not in book.visible_names]
    title = " ".join(workbook.path.stem.replace("_", " ").split()) or "Model"
    remarks = _remarks(workbook, flow, hidden)
    cover = {"title": title[0].upper() + title[1:]}
    return Proposal(cover, f"models/{workbook.path.name}", selections, years, remarks, cases)


def _remarks(workbook: SavedWorkbook, flow: Flow, hidden: list[str]) -> list[str]:
    remarks = []
    if hidden:
        names = hidden[:_MOST_SHEETS_NAMED]
        if len(hidden) > len(names):
            names.append(f"{len(hidden) - len(names)} more")
        remarks.append(f"Nothing is proposed from the hidden {plural(len(hidden), 'sheet')} {listed(names)}.")
    if not workbook.has_formulas:
        remarks.append(
            f"The formulas of {workbook.path.name} cannot be read, so results are told from inputs only by their "
            "sheets' names, and nothing can be recalculated. Save it as xlsx and start again for a better proposal."
        )
    elif flow.is_uncalculated:
        remarks.append("Some formulas have no saved results. Open the workbook in Excel, save it, and start again.")
    elif flow.is_partly_hidden:
        remarks.append("Some formulas hide what they read, as INDIRECT does, so an input may feed none of the results.")
    return remarks
