"""Today's version: the passages that the templates print, and which of their words were typed there."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from reportgen.document import tree
from reportgen.document.compose import draft_whole_document, finish_whole_document
from reportgen.document.template.exhibit_functions import UserChart
from reportgen.document.template.render import TemplateRenderer
from reportgen.engine.results import Results
from reportgen.exhibits.values import end_sentence
from reportgen.faults import Faults, Place
from reportgen.publish.word.bookmarks import Bookmarks
from reportgen.word_files.merging import passages
from reportgen.word_files.merging.passages import CELL, GENERATED, Kind, Passage, Run, joined_runs, object_text

_STYLES = {
    "strong": passages.BOLD,
    "emphasis": passages.ITALIC,
    "sup": passages.RAISED,
    "sub": passages.LOWERED,
    "confidential": passages.CONFIDENTIAL,
    "strikeout": passages.STRUCK,
    "underline": passages.UNDERLINED,
    "highlight": passages.HIGHLIGHTED,
}
_CONTAINERS = {"quote": "quote", "references": "", "confidential": ""}
_COVER_KEYS = ("organisation", "above_title", "status", "title", "subtitle", "reference", "client", "notice")
_DEEPEST_HEADING = 6


@dataclass(eq=False)
class TemplatePassage(Passage):
    """A passage that knows where it came from."""

    place: Place | None = None
    is_typed: bool = False
    """Whether any of its words were typed in a template."""
    outermost: tree.Block | None = None
    """The block of the main text that it is, or is in."""

    @property
    def is_blank(self) -> bool:
        return not self.text.strip(f" {CELL}")


@dataclass
class TablePassages:
    """A table, with the passages of its caption and of each of its rows, blank or not."""

    block: tree.TableBlock
    caption: TemplatePassage
    rows: list[TemplatePassage]


class _KeepingRenderer(TemplateRenderer):
    """Keeps the Markdown that it prints, with the marks that say where each line came from."""

    markdown = ""

    def render(self, variables: Mapping[str, object]) -> str:
        self.markdown = super().render(variables)
        return self.markdown


class DocumentText:
    """Lists the passages of a document. With ``redacted``, each secret is only a mark."""

    def __init__(self, document: tree.Document, *, redacted: bool) -> None:
        self.document = document
        self.notes: list[list[TemplatePassage]] = []
        self.tables: list[TablePassages] = []
        self._redacted = redacted
        self._bookmarks = Bookmarks(document)
        self._outermost: tree.Block | None = None
        self._typed_at: Place | None = None
        self.passages = list(self._cover())
        for block in self.document.blocks:
            self._outermost = block
            self.passages += [passage for passage in self._block(block, "") if not passage.is_blank]

    def all_passages(self) -> list[TemplatePassage]:
        return [*self.passages, *(paragraph for note in self.notes for paragraph in note)]

    def _cover(self) -> Iterator[TemplatePassage]:
        details = self.document.details
        several = {
            "above_title": [line.text for line in details.lines_above_title],
            "notice": details.notice_paragraphs,
        }
        for key in _COVER_KEYS:
            for words in filter(None, several.get(key, [getattr(details, key)])):
                yield TemplatePassage("cover", [(str(words), GENERATED)], place=self._place_of_detail(key))

    def _place_of_detail(self, key: str) -> Place | None:
        return None

    def _block(self, block: tree.Block, within: str, kind: Kind = "text") -> Iterator[TemplatePassage]:
        match block:
            case tree.Paragraph():
                yield self._passage(kind, block, within, block.content)
            case tree.Heading():
                heading = self._passage("heading", block, within, block.content)
                heading.level = min(block.level, _DEEPEST_HEADING)
                yield heading
            case tree.ListBlock():
                for item in block.items:
                    for position, child in enumerate(item):
                        yield from self._block(
                            child, within.replace("quote", "").strip(), "text" if position else "item"
                        )
            case tree.Box():
                yield from self._box(block, within)
            case tree.TableBlock() | tree.FigureBlock():
                yield from self._exhibit(block, within)
            case tree.Equation():
                maths = object_text(passages.MATHS, block.tex)
                yield self._passage("row", block, within, [], before=f"{maths}{CELL}({block.number})")
            case tree.Code():
                yield self._passage("code", block, within, [tree.Text(block.text)])
            case _:
                for run in tree.runs_of(block):
                    yield self._passage("text", block, within, run)
                for child in tree.child_blocks(block):
                    yield from self._block(child, within)

    def _box(self, box: tree.Box, within: str) -> Iterator[TemplatePassage]:
        label = self.document.box_label(box)
        is_secret = box.kind == "confidential" or "confidential" in within
        container = _CONTAINERS.get(box.kind, "box") or within.removeprefix("confidential").strip()
        inside = f"confidential {container}".strip() if is_secret else container
        if label and box.title:
            label += ": "
        yield self._passage("title", box, inside, box.title, before=label)
        for child in box.blocks:
            yield from self._block(child, inside)

    def _exhibit(self, exhibit: tree.TableBlock | tree.FigureBlock, within: str) -> Iterator[TemplatePassage]:
        caption = self._passage("caption", exhibit, within, exhibit.caption)
        yield caption
        if isinstance(exhibit, tree.FigureBlock):
            yield self._passage("figure", exhibit, within, [], before=object_text(passages.PICTURE))
        else:
            all_rows = (*exhibit.header, *exhibit.body)
            rows = [self._passage("row", exhibit, within, *map(_as_lines, row.cells)) for row in all_rows]
            self.tables.append(TablePassages(exhibit, caption, rows))
            yield from rows
        if source := tree.plain_text(exhibit.source):
            opening = self.document.notation.say("Source: {1}", "")
            ending = end_sentence(source).removeprefix(source)
            yield self._passage("source", exhibit, within, exhibit.source, before=opening, after=ending)
        for note in exhibit.notes:
            yield self._passage("source", exhibit, within, note.content, before=f"{note.mark} ".lstrip())

    def _passage(
        self,
        kind: Kind,
        block: tree.Block | None,
        within: str,
        *cells: Sequence[tree.Inline],
        before: str = "",
        after: str = "",
    ) -> TemplatePassage:
        """Make a passage of one run, or of a row's cells, between words that the Word file adds to it."""
        place = block.place if block else None
        if self._redacted and "confidential" in within:
            runs = [(before or object_text(passages.REDACTION), GENERATED)]
            return TemplatePassage(kind, runs, within=within, place=place, outermost=self._outermost)
        outer_typed_at = self._typed_at
        self._typed_at = None
        runs = [(before, GENERATED)]
        for column, cell in enumerate(cells):
            if column:
                runs.append((CELL, 0))
            runs += self._runs(cell, 0)
        runs.append((after, GENERATED))
        if kind not in passages.PROSE or place is None:
            place = self._typed_at or place
        passage = TemplatePassage(kind, joined_runs(runs), within=within, place=place, outermost=self._outermost)
        passage.is_typed = self._typed_at is not None
        if block and block.id and kind in (*passages.PROSE, "caption", "title"):
            passage.bookmarks = [self._bookmarks.name_of(block.id)]
        self._typed_at = outer_typed_at
        return passage

    def _runs(self, inlines: Iterable[tree.Inline], style: int) -> Iterator[Run]:
        follows_mark = False
        for inline in inlines:
            if follows_mark and isinstance(inline, tree.NoteMark):  # the Word file parts them with a comma
                yield ",", style | passages.RAISED | GENERATED
            follows_mark = isinstance(inline, tree.NoteMark)
            match inline:
                case tree.Text() if inline.typed_at:
                    self._typed_at = self._typed_at or inline.typed_at
                    yield passages.clean_text(inline.text), style
                case tree.Styled() if inline.style == "confidential" and self._redacted:
                    yield object_text(passages.REDACTION), style | GENERATED
                case tree.Styled():
                    yield from self._runs(inline.content, style | _STYLES.get(inline.style, 0))
                case tree.Link():
                    yield from self._runs(inline.content, style)
                case tree.Footnote():
                    self.notes.append([self._passage("text", None, "", run) for run in inline.paragraphs])
                    if inline.is_citation:  # it is generated, though its page or paragraph was typed
                        for paragraph in self.notes[-1]:
                            paragraph.is_typed = False
                    yield object_text(passages.NOTE, len(self.notes) - 1), 0
                case tree.Math():
                    yield object_text(passages.MATHS, inline.tex), style | GENERATED
                case tree.NoteMark():
                    yield inline.mark, style | passages.RAISED | GENERATED
                case tree.LineBreak():
                    yield "\n", style
                case _:
                    yield passages.clean_text(tree.plain_text([inline])).replace("\n", " "), style | GENERATED


class TemplateText(DocumentText):
    """Composes the whole document from its templates, and lists its passages."""

    def __init__(self, results: Results, charts: Mapping[str, UserChart], *, redacted: bool) -> None:
        self.renderer = _KeepingRenderer(results, Faults())
        document = finish_whole_document(self.renderer, draft_whole_document(self.renderer, charts))
        super().__init__(document, redacted=redacted)

    def _place_of_detail(self, key: str) -> Place | None:
        return self.renderer.results.scenario.place_of("document", key)


def _as_lines(cell: tree.TableCell) -> list[tree.Inline]:
    """Return a cell's paragraphs as one run, with a line break before each but the first."""
    return [inline for run in cell.runs() for inline in (tree.LineBreak(), *run)][1:]
