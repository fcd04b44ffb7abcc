"""Makes an exhibit into a block of the tree, with the caption, source and notes that the author or its data give it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any

from markupsafe import Markup

from reportgen.data.table import Table
from reportgen.document import tree
from reportgen.document.markdown.inlines import InlineParser
from reportgen.document.markdown.slots import without_marks
from reportgen.document.template.expressions import TemplateFormula
from reportgen.document.template.render import TemplateRenderer
from reportgen.document.tree import ExhibitNote, FigureBlock, Inline, TableBlock, Text
from reportgen.engine.formula.syntax import names_in
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.uncertainty.variables import override_sentences
from reportgen.exhibits.credits import Credit, Credits
from reportgen.exhibits.exhibit import Figure, Grid, GridCell, GridRow, Note
from reportgen.exhibits.headings import caption_of, heading_of

_MOST_LABELS_IN_CAPTION = 3


@dataclass(frozen=True, kw_only=True)
class ExhibitOptions:
    """The options that any exhibit takes. ``None`` leaves a part to the exhibit."""

    id: str = ""
    caption: object = None
    source: object = None
    note: object = None
    notes: object = None
    landscape: bool = False
    alt: object = None

    @classmethod
    def pop_from(cls, options: dict[str, Any]) -> ExhibitOptions:
        """Take these options out of a call's keywords, leaving those that belong to its kind of exhibit."""
        names = [field.name for field in fields(cls) if field.name in options]
        return cls(**{name: options.pop(name) for name in names})


@dataclass(frozen=True)
class ExhibitBuilder:
    """Makes the blocks for one call in a template.

    A caption or source comes from the author's options, or else from the exhibit, or else from the entries in ``data``.
    """

    renderer: TemplateRenderer
    options: ExhibitOptions
    data: Sequence[TemplateFormula] = ()
    further_data: Sequence[TemplateFormula] = ()
    """Series that a chart is given as options. They are credited, and do not make its caption."""
    has_summary: bool = False
    """Whether a table is given rows of statistics, which are not its source's."""

    def build(self, exhibit: Grid | Figure) -> TableBlock | FigureBlock:
        block = self._table_block(exhibit) if isinstance(exhibit, Grid) else self._figure_block(exhibit)
        names = self._data_names()
        table_names = [name for name in names if name in self.renderer.results.table_names]
        caption = exhibit.caption or self._default_caption()
        if table_names:
            caption = caption_of(self.renderer.results, table_names[0], caption)
        self._apply_options(block, caption, self._default_source(exhibit))
        notes = [*map(Note, self._caveats()), *exhibit.notes]
        in_method = self._notes_in_method()
        block.notes[:0] = [ExhibitNote([Text(note.text)], note.mark, note.text in in_method) for note in notes]
        if table_names:
            block.derivation = self.renderer.derivations.entry_id(table_names[0], self.data[0].case)
        return block

    def build_withheld(self, kind: type[Grid | Figure]) -> TableBlock | FigureBlock:
        """Return a table or figure that has its caption and will have a number, and holds nothing else."""
        block = TableBlock([], []) if issubclass(kind, Grid) else FigureBlock(None)
        self._apply_options(block, self._default_caption(), source="")
        block.withheld = True
        block.source = []
        block.notes = []
        return block

    def has_whole_data(self) -> bool:
        results = self.renderer.results
        return all(results.is_whole(name) for name in self._data_names() if name in results)

    def _table_block(self, grid: Grid) -> TableBlock:
        return TableBlock(
            header=[self._table_row(row) for row in grid.header],
            body=[self._table_row(row) for row in grid.body],
            stub=grid.stub,
            landscape=bool(self.options.landscape),
            data=grid.data,
        )

    def _figure_block(self, figure: Figure) -> FigureBlock:
        if self.renderer.on_chart:
            self.renderer.on_chart(figure.chart)
        alt = tree.plain_text(self._as_run(self.options.alt))
        if not alt:
            alt = figure.chart.describe(self.renderer.results.notation)
        return FigureBlock(figure.chart, alt, data=figure.chart.data())

    def _apply_options(self, block: TableBlock | FigureBlock, caption: object, source: object) -> None:
        """Give a block the author's id and notes, and this caption and source unless the author has given others."""
        options = self.options
        if options.caption is not None:
            caption = options.caption
        if options.source is not None:
            source = options.source
        block.id = str(options.id)
        block.place = self.renderer.current_place()
        block.caption = self._as_run(caption)
        block.source = self._as_run(source)
        for note in (*as_list(options.note), *as_list(options.notes)):
            if content := self._as_run(note):
                block.notes.append(ExhibitNote(content))

    def _data_names(self) -> list[str]:
        names = [name for formula in self.data for name in names_in(formula.expression)]
        return list(dict.fromkeys(names))

    def _estimates(self) -> Iterator[tuple[Table, Evidence]]:
        """Yield the table and the estimator of each estimate that an exhibit shows."""
        results = self.renderer.results
        for formula in (*self.data, *self.further_data):
            for name, picked_case in results.names_with_cases(formula.expression):
                case = picked_case or formula.case
                if name not in results.table_names or results.is_withheld(name, case):
                    continue
                estimator = results.node(name, case).estimator
                if isinstance(estimator, Evidence):
                    yield results.table_content(name, case), estimator

    def _caveats(self) -> list[str]:
        """Return what the estimates that an exhibit shows need a reader to know, each thing once."""
        notation = self.renderer.results.notation
        caveats = [estimator.caveat(table, notation) for table, estimator in self._estimates()]
        return list(dict.fromkeys(filter(None, caveats)))

    def _notes_in_method(self) -> list[str]:
        """Return the notes on overridden formulas, which an estimate gives in its method too."""
        results = self.renderer.results
        notes = []
        for table, _ in self._estimates():
            if sentences := override_sentences(table, results.notation):
                notes += [*sentences, " ".join(sentences)]
        return notes

    def _default_caption(self) -> str:
        names = self._data_names()[:_MOST_LABELS_IN_CAPTION]
        return "; ".join(dict.fromkeys(heading_of(self.renderer.results, name) for name in names))

    def _default_source(self, exhibit: Grid | Figure) -> str:
        """Credit all that an exhibit shows, unless it has a source of its own that its data does not account for.

        Beside another's figures, ours that have no source go to this document.
        """
        results = self.renderer.results
        columns = None
        if isinstance(exhibit, Grid) and exhibit.data and len(self.data) == 1 and self.data[0].name:
            columns = list(exhibit.data.columns)
        formulas = [formula.expression for formula in (*self.data, *self.further_data)]
        credits = [Credits(results).of_formula(formula, columns) for formula in formulas]
        whole = Credit.of_all([*credits, Credit(is_worked=self.has_summary)])
        if not set(Credit.to(exhibit.source).sources) <= set(whole.sources):
            return exhibit.source

        is_beside_related = any(map(results.scenario.taken_from, self._data_names()))
        unsourced = [formula for formula, credit in zip(formulas, credits, strict=True) if not credit.sources]
        has_own_figures = any(name in results.value_names for formula in unsourced for name in names_in(formula))
        if whole.sources and unsourced and (is_beside_related or (has_own_figures and not whole.is_worked)):
            sourced = [credit for credit in credits if credit.sources]
            whole = Credit.of_all([Credit.to(results.notation.say("This document")), *sourced])
        return whole.in_words(results.notation)

    def _as_run(self, text: object) -> list[Inline]:
        """Return an option as a run: parsed if it is the author's own Markdown, and otherwise as it would print."""
        if text is None:
            return []
        if not isinstance(text, Markup):
            return self.renderer.inlines_for(text)
        place = self.renderer.current_place()
        parser = InlineParser(self.renderer.slots, self.renderer.faults, redaction_mark=self.renderer.redaction_mark)
        return parser.parse(without_marks(text).strip(), lambda _: place)

    def _table_row(self, row: GridRow) -> tree.TableRow:
        return tree.TableRow([self._table_cell(cell) for cell in row.cells], row.kind)

    def _table_cell(self, cell: GridCell) -> tree.TableCell:
        content: list[Inline] = []
        if cell.withheld:
            content.append(tree.Redaction(cell.text))
        elif cell.key:
            content.append(tree.TracedValue(cell.text, self.renderer.derivations.entry_id(*cell.key, cell.year)))
        elif cell.text:
            first_line, *other_lines = cell.text.split("\n")
            content.append(Text(first_line))
            for line in other_lines:
                content += [tree.LineBreak(), Text(line)]
        if cell.mark:
            content.append(tree.NoteMark(cell.mark))
        return tree.TableCell(content, align="decimal" if cell.numeric else "left", span=cell.span)


def as_list(option: object) -> list[Any]:
    """Return an option that may be one thing or several as a list."""
    if isinstance(option, list | tuple):
        return list(option)
    return [option]
