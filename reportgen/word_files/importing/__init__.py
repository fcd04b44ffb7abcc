"""Makes a project of a Word document.

``body.py`` reads the file as Word has it. ``contents.py`` and ``cover.py`` take off the front, and ``structure.py``
finds the report's parts in the rest. Those are numbered as a build will number them, so that ``references.py`` can
tie each mention of an old number to its block. ``project.py`` writes the files, and ``ledger.py`` checks that every
word went somewhere.
"""

from __future__ import annotations

from pathlib import Path

from reportgen.faults import InputError, Place, located
from reportgen.word_files.importing.body import BodyReader
from reportgen.word_files.importing.contents import without_contents
from reportgen.word_files.importing.cover import read_cover
from reportgen.word_files.importing.equations import convert_formulas
from reportgen.word_files.importing.ledger import Ledger
from reportgen.word_files.importing.model import Series
from reportgen.word_files.importing.project import ImportedProject, ProjectWriter
from reportgen.word_files.importing.references import ReferenceFinder
from reportgen.word_files.importing.renumbering import give_ids, give_numbers
from reportgen.word_files.importing.structure import find_structure
from reportgen.word_files.reading import WordFile

__all__ = ["ImportedProject", "import_document"]

_USUAL_NAMES: dict[Series, str] = {
    "chapter": "Chapter",
    "appendix": "Appendix",
    "paragraph": "paragraph",
    "table": "Table",
    "figure": "Figure",
    "equation": "Equation",
    "question": "Question",
    "decision": "Decision",
}


def import_document(word: WordFile, folder: Path) -> ImportedProject:
    """Return the files of a project that is to stand in ``folder``, and notes of what could not be carried."""
    ledger = Ledger()
    with located(Place(word.path)):
        reader = BodyReader(word, ledger)
        blocks = without_contents(reader.read(), ledger)
        convert_formulas(reader.formulas, word, ledger)
        cover = read_cover(blocks, word, ledger)
        blocks = find_structure(blocks[cover.length :], ledger)
        if not blocks:
            raise InputError(
                "the document has no text but its cover and contents", "Name the file that has the report."
            )

    names = _names(ledger)
    if own_words := {
        f"{_USUAL_NAMES[each]} {{1}}": f"{name} {{1}}" for each, name in names.items() if name != _USUAL_NAMES[each]
    }:
        cover.keys["words"] = own_words
    give_numbers(blocks, ledger)
    ReferenceFinder(blocks, reader.bookmarks, names, ledger).find()
    give_ids(blocks)

    writer = ProjectWriter(ledger)
    writer.write_scenario(cover.keys)
    writer.write_chapters(blocks)
    writer.project.files.update(reader.drawings.files)
    ledger.audit(word)
    writer.write_notes(word.path, folder)
    return writer.project


def _names(ledger: Ledger) -> dict[Series, str]:
    """Return what to call each series: the document's own commonest word, such as Annex, or else ours."""
    own = {series: words.most_common(1)[0][0].capitalize() for series, words in ledger.label_words.items()}
    return _USUAL_NAMES | own
