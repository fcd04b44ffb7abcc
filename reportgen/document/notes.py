"""Places and numbers the notes: an assumption's first mention gets a footnote, and an exhibit's notes go under it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import assert_never

from reportgen.document import tree
from reportgen.document.assumption_notes import AssumptionNotes
from reportgen.document.tree import Block, ExhibitBlock, ExhibitNote, Footnote, Inline, NoteMark, Text
from reportgen.engine.results import Results
from reportgen.exhibits.exhibit import note_mark
from reportgen.faults import Faults


def place_notes(blocks: Sequence[Block], results: Results, faults: Faults) -> None:
    """Add the assumptions' notes and number the footnotes, reporting any that stands where it cannot be printed."""
    assumption_notes = AssumptionNotes(results)
    for block in tree.blocks_in(blocks):
        match block:
            case tree.Paragraph():
                assumption_notes.add_to_paragraph(block.content)
            case tree.TableBlock() | tree.FigureBlock():
                _place_exhibit_notes(block, results)
            case tree.Heading() | tree.Box():
                assumption_notes.forget_source()
                if any(isinstance(inline, Footnote) for inline in tree.inlines_of(block)):
                    remedy = "Call it from the paragraph below."
                    faults.error("a heading or title calls a footnote", remedy, block.place)
            case (
                tree.ListBlock()
                | tree.DefinitionList()
                | tree.Code()
                | tree.Equation()
                | tree.PageBreak()
                | tree.QuestionList()
            ):
                pass
            case _:
                assert_never(block)
    for number, footnote in enumerate(footnotes_in(blocks), 1):
        footnote.number = number
        _check_not_nested(footnote, faults)


def footnotes_in(blocks: Sequence[Block]) -> Iterator[Footnote]:
    for run in tree.runs_in(blocks):
        yield from tree.footnotes_of(run)


def _check_not_nested(footnote: Footnote, faults: Faults) -> None:
    if any(tree.footnotes_of(paragraph) for paragraph in footnote.paragraphs):
        places = (inline.typed_at for inline in footnote.paragraphs[0] if isinstance(inline, Text))
        faults.error("a footnote holds another footnote", "Merge the two.", next(places, None))


def _place_exhibit_notes(exhibit: tree.TableBlock | tree.FigureBlock, results: Results) -> None:
    """Note the assumptions in an exhibit, whatever the text has mentioned, and put all its footnotes under it."""
    runs = list(tree.runs_of(exhibit))  # a list, since the notes grow
    assumption_notes = AssumptionNotes(results)
    printed = [inline for run in runs for inline in run]
    for run in runs:
        is_underneath = run is exhibit.source or any(run is note.content for note in exhibit.notes)
        if not is_underneath:
            assumption_notes.add_to_exhibit(run, printed)
        _move_footnotes_under(run, exhibit)


def _move_footnotes_under(run: list[Inline], exhibit: ExhibitBlock) -> None:
    """Replace each footnote in a run by the letter of a note under the exhibit."""
    for position, inline in enumerate(run):
        if isinstance(inline, Footnote):
            note = _lettered_note(exhibit, tree.join_runs(inline.paragraphs))
            run[position] = NoteMark(note.mark)
        else:
            for inner in tree.inner_runs(inline):
                _move_footnotes_under(inner, exhibit)


def _lettered_note(exhibit: ExhibitBlock, content: list[Inline]) -> ExhibitNote:
    """Return the exhibit's lettered note with this content, adding it under the next letter if there is none."""
    lettered = [note for note in exhibit.notes if note.mark]
    for note in lettered:
        if note.content == content:
            return note
    note = ExhibitNote(content, note_mark(len(lettered)))
    exhibit.notes.append(note)
    return note
