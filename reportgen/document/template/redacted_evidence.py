"""Prints an estimate whose estimator is kept from the audience: its released parts, and marks in place of the rest."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from reportgen.document import tree
from reportgen.document.released_parts import PartId, ReleasedParts
from reportgen.document.template.exhibit_blocks import ExhibitBuilder, ExhibitOptions
from reportgen.document.template.expressions import TemplateFormula
from reportgen.document.template.render import TemplateRenderer
from reportgen.document.template.shown_case import Move, as_written, case_sentence, shown_case, with_case_note
from reportgen.engine.nodes import NodeId
from reportgen.exhibits.equations import tex_text
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.exhibits.values import withheld_text
from reportgen.faults import InputError

_Part = TypeVar("_Part", str, Grid, Figure)
_Exhibit = TypeVar("_Exhibit", Grid, Figure)


def released_part(
    renderer: TemplateRenderer, formula: TemplateFormula, part: PartId, kind: type[_Part]
) -> _Part | None:
    """One part of a released estimate; ``None`` if it is withheld, or the formula names no such estimate."""
    content = _parts_of(renderer, formula).get(part)
    return content if isinstance(content, kind) else None


def redacted_evidence(
    renderer: TemplateRenderer,
    formula: TemplateFormula,
    kinds: Sequence[type[tree.Block]],
    result_table: Callable[[], Grid],
) -> Iterator[tree.Block]:
    """Yield as many numbered things as the whole version has, which are of these ``kinds``."""
    place = renderer.current_place()
    mark = withheld_text(renderer.results)
    builder = ExhibitBuilder(renderer, ExhibitOptions(), [formula])
    parts = list(_parts_of(renderer, formula).contents)
    has_result_to_print = not renderer.results.is_withheld(str(formula.name), formula.case)
    for position, kind in enumerate(kinds):
        part = parts[position] if position < len(parts) else PartId("")
        if kind is tree.Paragraph:
            text = _paragraph(renderer, formula, part)
            yield tree.Paragraph([tree.Text(text) if text else tree.Redaction(mark)], place=place)
        elif kind is tree.Equation:
            yield tree.Equation(released_part(renderer, formula, part, str) or tex_text(mark), place=place)
        elif kind is tree.FigureBlock:
            figure = _exhibit(renderer, formula, part, Figure)
            yield builder.build(figure) if figure else builder.build_withheld(Figure)
        elif has_result_to_print:
            has_result_to_print = False
            yield builder.build(result_table())
        else:
            grid = _exhibit(renderer, formula, part, Grid)
            yield builder.build(grid) if grid else builder.build_withheld(Grid)


def _parts_of(renderer: TemplateRenderer, formula: TemplateFormula) -> ReleasedParts:
    node_id = NodeId(formula.name or "", formula.case or renderer.results.scenario.default_case)
    return renderer.released_parts.get(node_id) or ReleasedParts({})


def _paragraph(renderer: TemplateRenderer, formula: TemplateFormula, part: PartId) -> str | None:
    """A paragraph of the method, which names its case if it would read otherwise in another."""

    def make(move: Move) -> str | None:
        return released_part(renderer, move(formula), part, str)

    text = make(as_written)
    if text is None:
        return None
    results = renderer.results
    if case := shown_case(results, [formula], text, make):
        text += " " + case_sentence(results, case)
    return re.sub(r"(?<=\w)'", "’", text)


def _exhibit(
    renderer: TemplateRenderer, formula: TemplateFormula, part: PartId, kind: type[_Exhibit]
) -> _Exhibit | None:
    """A table or chart, which names its case if it would be different in another."""

    def make(move: Move) -> _Exhibit:
        exhibit = released_part(renderer, move(formula), part, kind)
        if exhibit is None:
            raise InputError(f"this case has no released {part.name}", "Name another case.")
        return exhibit

    if released_part(renderer, formula, part, kind) is None:
        return None
    return with_case_note(renderer.results, [formula], make)
