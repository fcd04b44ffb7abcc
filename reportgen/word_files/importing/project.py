"""Lays an imported document out as a project's files, and places each remark at its file and line."""

from __future__ import annotations

import re
from bisect import bisect_right
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from reportgen.faults import Fault, Place, plural
from reportgen.files import SCENARIO_FILE
from reportgen.scenario.spelling import as_yaml_lines
from reportgen.word_files.importing.chapter_text import ChapterWriter
from reportgen.word_files.importing.drawings import STAND_IN, stand_in_picture
from reportgen.word_files.importing.ledger import Ledger, Remark, Tie
from reportgen.word_files.importing.model import Block, Heading, public_words_of
from reportgen.word_files.importing.renumbering import slug

NOTES_FILE = "import-notes.txt"

_IF_ANOTHERS = "If one is another document's, type it back and mark it: [Table 3]{.quote}."
_CHANGED_TIES = f"These typed references were taken for this document's, and their numbers change.\n{_IF_ANOTHERS}"
_UNCHANGED_TIES = f"These typed references were taken for this document's, and keep their numbers.\n{_IF_ANOTHERS}"

_SCENARIO = """\
# yaml-language-server: $schema=scenario.schema.json
# Build with: reportgen build FOLDER
format: 1
# extends: [wacc-real]          # CAPM and WACC in real terms; or wacc-nominal

document:
  template: report.md
{document}

# The chapters' figures are still typed. To list them: reportgen check FOLDER
# State each one here, once, and print it by name, as {{{{ gearing }}}}.
# assumptions:
#   gearing: {{value: 55%, source: Our judgement of an efficient structure}}
"""


class _Start(NamedTuple):
    """Where a block starts: in the Word file, and in the project."""

    position: int
    file: str
    line: int


@dataclass
class ImportedProject:
    files: dict[str, bytes] = field(default_factory=dict)
    """By their paths within the project."""
    notes: list[Fault] = field(default_factory=list)
    """What was not carried as it stood."""
    summary: list[str] = field(default_factory=list)
    """What the user is told however many notes there are."""
    cover: dict[str, Any] = field(default_factory=dict)
    """The scenario's keys of ``document``."""


class ProjectWriter:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._starts: list[_Start] = []
        self._lines: dict[str, list[str]] = {}
        self.project = ImportedProject()

    def write_scenario(self, document: dict[str, Any]) -> None:
        self.project.cover = document
        lines = as_yaml_lines(document)
        self.project.files[SCENARIO_FILE] = _SCENARIO.format(document="\n".join(lines)).encode()

    def write_chapters(self, blocks: list[Block]) -> None:
        """Write a file for each chapter and appendix, and the template that includes them in order."""
        chapters: list[list[Block]] = []
        for block in blocks:
            if not chapters or (isinstance(block, Heading) and block.level == 1):
                chapters.append([])
            chapters[-1].append(block)
        paths = [_path_of(chapter, count) for count, chapter in enumerate(chapters, 1)]
        includes = "\n\n".join(f'{{% include "{path}" %}}' for path in paths)
        self.project.files["report.md"] = f"{includes}\n".encode()
        for path, chapter in zip(paths, chapters, strict=True):
            writer = ChapterWriter(self._ledger)
            writer.write(chapter)
            self.project.files[path] = "\n".join([*writer.lines, ""]).encode()
            self._lines[path] = writer.lines
            self._starts += [_Start(position, path, line) for position, line in writer.starts]
            if writer.uses_stand_in and STAND_IN not in self.project.files:
                self.project.files[STAND_IN] = stand_in_picture()
        self._starts.sort()

    def write_notes(self, source: Path, folder: Path) -> None:
        """Write the ledger's remarks, in the order of the document, after those on the whole of it; then its ties."""
        remarks = sorted(
            dict.fromkeys(self._ledger.remarks), key=lambda each: -1 if each.position is None else each.position
        )
        self.project.notes = [self._placed(remark, source, folder) for remark in remarks]
        paragraphs = [
            f"What was not carried from {source.name} as it stood. Delete this file when you have seen to it."
        ]
        for remark in remarks:
            start = self._start_of(remark.position)
            place = f"{start.file}:{start.line}" if start else source.name
            paragraphs.append(f"{place}: {remark.cause}\n  {remark.remedy}")
        paragraphs.append(self._ledger.cover_reading)
        paragraphs += self._tie_lists(folder)
        self.project.files[NOTES_FILE] = ("\n\n".join(paragraphs) + "\n").encode(errors="replace")

    def _tie_lists(self, folder: Path) -> list[str]:
        """Return the typed references that were tied, a line each: those whose numbers change, and then the rest."""
        changed = []
        unchanged = []
        for tie in sorted(self._ledger.ties, key=lambda tie: tie.position):
            line = f"{self._place_of_tie(tie)}: “{tie.words}”"
            if tie.old_number == tie.new_number:
                unchanged.append(f"{line} ({tie.old_number})")
            else:
                changed.append(f"{line} ({tie.old_number} prints as {tie.new_number})")
        if count := len(set(changed)):
            self.project.summary.append(
                f"{count:,} typed {plural(count, 'reference')} will print with a new number. "
                f"Check that none cites another document: the list is near the end of {folder / NOTES_FILE}."
            )
        lists = {_CHANGED_TIES: changed, _UNCHANGED_TIES: unchanged}
        return ["\n".join([heading, *dict.fromkeys(lines)]) for heading, lines in lists.items() if lines]

    def _place_of_tie(self, tie: Tie) -> str:
        """Find a reference among the lines of its block, which may be a list or a table, and of its footnotes."""
        index = max(bisect_right(self._starts, tie.position, key=lambda start: start.position), 1)
        start = self._starts[index - 1]
        lines = self._lines[start.file]
        following = self._starts[index : index + 1]
        end = next((each.line for each in following if each.file == start.file), len(lines) + 1)
        citing = [number for number in range(start.line, end) if f"@{tie.target.id}" in lines[number - 1].lower()]
        words = set(re.findall(r"\w+", tie.words))
        shared = {number: len(words.intersection(re.findall(r"\w+", lines[number - 1]))) for number in citing}
        return f"{start.file}:{max(shared, key=shared.__getitem__, default=start.line)}"

    def _start_of(self, position: int | None) -> _Start | None:
        if position is None:
            return None
        index = bisect_right(self._starts, position, key=lambda start: start.position)
        return self._starts[index - 1] if index else None

    def _placed(self, remark: Remark, source: Path, folder: Path) -> Fault:
        start = self._start_of(remark.position)
        place = Place(folder / start.file, start.line) if start else Place(source)
        return Fault(remark.cause, remark.remedy, place, "warning")


def _path_of(chapter: list[Block], count: int) -> str:
    """Name a chapter's file. The count keeps the files in order in a folder, and apart from one another."""
    first = chapter[0]
    if not isinstance(first, Heading):
        return f"chapters/{count:02}-opening.md"
    words = [f"{count:02}", "appendix" if first.kind == "appendix" else "", slug(public_words_of(first.spans))]
    return f"chapters/{'-'.join(filter(None, words))}.md"
