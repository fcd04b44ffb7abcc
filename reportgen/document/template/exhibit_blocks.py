"""An exhibit as a block of the tree, framed with the caption, source and notes that the author or its data give it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from markupsafe import Markup

from reportgen.document import tree
from reportgen.document.markdown.inlines import InlineParser
from reportgen.document.template.expressions import TemplateFormula
from reportgen.document.template.render import TemplateRenderer
from reportgen.document.tree import ExhibitNote, FigureBlock, Inline, TableBlock, Text
from reportgen.engine.formula.syntax import names_in
from reportgen.exhibits.exhibit import Cell, Figure, Grid, Row
from reportgen.exhibits.values import label_of, source_of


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
    def taken_from(cls, options: dict[str, Any]) -> ExhibitOptions:
        return cls(**{field.name: options.pop(field.name) for field in fields(cls) if field.name in options})


@dataclass(frozen=True)
class ExhibitBuilder:
    rendering: TemplateRenderer
    frame: ExhibitOptions
    data: Sequence[TemplateFormula] = ()

    def block(self, exhibit: Grid | Figure) -> TableBlock | FigureBlock:
        block: TableBlock | FigureBlock
        if isinstance(exhibit, Grid):
            header, body = ([self._row(row) for row in rows] for rows in (exhibit.header, exhibit.body))
            block = TableBlock(header, body, exhibit.stub, bool(self.frame.landscape), data=exhibit.data)
        else:
            alt = tree.plain(self._run(self.frame.alt)) or exhibit.chart.describe(self.rendering.results.notation)
            block = FigureBlock(exhibit.chart, alt, data=exhibit.chart.data())
        results = self.rendering.results
        tables = [name for name in self._names() if name in results.table_names]
        sources = (part for name in tables or self._names() for part in source_of(results, name).split("; ") if part)
        self._frame(block, exhibit.caption or self._label(), exhibit.source or "; ".join(dict.fromkeys(sources)))
        block.notes[:0] = [ExhibitNote([Text(note.text)], note.mark) for note in exhibit.notes]
        block.derivation = self.rendering.derivations.of_entry(tables[0], self.data[0].case) if tables else ""
        return block

    def withheld(self, block: TableBlock | FigureBlock) -> TableBlock | FigureBlock:
        """The block with its caption and number, and nothing else."""
        self._frame(block, self._label(), "")
        block.withheld, block.source, block.notes = True, [], []
        return block

    def _frame(self, block: TableBlock | FigureBlock, caption: str, source: str) -> None:
        frame = self.frame
        block.id, block.place = str(frame.id), self.rendering.place()
        block.caption = self._run(caption if frame.caption is None else frame.caption)
        block.source = self._run(source if frame.source is None else frame.source)
        for given in (frame.note, frame.notes):
            notes = map(self._run, given if isinstance(given, list | tuple) else [given])
            block.notes += [ExhibitNote(note) for note in notes if note]

    def _names(self) -> list[str]:
        return list(dict.fromkeys(name for formula in self.data for name in names_in(formula.expression)))

    def _label(self) -> str:
        return "; ".join(label_of(self.rendering.results, name) for name in self._names()[:3])

    def _run(self, text: object) -> list[Inline]:
        if not isinstance(text, Markup):
            return [] if text is None else self.rendering.inlines(text)
        place, slots = self.rendering.place(), self.rendering.slots
        return InlineParser(slots, self.rendering.faults).parse(slots.unmarked(text)[0].strip(), lambda _: place)

    def _row(self, row: Row) -> tree.TableRow:
        cells = [
            tree.TableCell(self._cell(cell), "decimal" if cell.numeric else "left", cell.span) for cell in row.cells
        ]
        return tree.TableRow(cells, row.kind)

    def _cell(self, cell: Cell) -> list[Inline]:
        content: list[Inline] = [tree.NoteMark(cell.mark)] if cell.mark else []
        if cell.withheld:
            content.insert(0, tree.Redaction(cell.text))
        elif cell.key:
            content.insert(0, tree.TracedValue(cell.text, self.rendering.derivations.of_entry(*cell.key)))
        elif cell.text:
            content[:0] = [part for line in cell.text.split("\n") for part in (tree.LineBreak(), Text(line))][1:]
        return content
