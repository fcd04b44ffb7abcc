"""Carries a template's lines past Jinja: where each piece of text stood, and where a tag took a line's end with it.

Jinja drops the newline after a ``{% %}`` or a comment, so that a line which holds only a tag leaves nothing behind.
After text, that would join two paragraphs or swallow a closing ``:::``. Whether there is text before a tag is known
only once the template has run, so a soft line end is printed in the newline's place, and settled afterwards.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from jinja2.ext import Extension
from jinja2.lexer import Token, TokenStream

from reportgen.document.markdown.slots import Slots, column_after, without_marks
from reportgen.files import TextFile

SOFT_LINE_END = "\x1f"
"""Python counts it as white space, so whatever asks if a template prints anything passes over it."""
_TRIMMED_TAG_END = re.compile(r"(?:(?<!-)%\}|^-->)\n\Z")
_STARTS_BLOCK = re.compile(
    r"\s*(?:$|:::|\$\$|```|>\s|\+[-=:]|\[\^[^\]]*\]:|!\[|\\newpage|[-= ]{3,}$"
    r"|(?:#{1,6}|[-*+:]|\(?\w{1,4}\)|\w{1,3}\.)\s)"
)
_JOINS_TEXT_BEFORE = re.compile(r"[.,;:?!%)\]’”]|\[\^|\^\[|[*_]+(?!\w)")
_JOINS_TEXT_AFTER = re.compile(r"(?:[\s(\[‘“£$€/–-]|(?<!\S)[*_]+)\Z")
_LINE_END_SEEN = 4  # characters


class LineMarkExtension(Extension):
    """Marks each piece of output with the template line and column that made it, so that faults can point there."""

    _source = ""

    def preprocess(self, source: str, name: str | None, filename: str | None = None) -> str:
        self._source = source
        return source

    def filter_stream(self, stream: TokenStream) -> Iterator[Token]:
        """Read the source afresh, since the stream has lost its comments and the positions of its tokens."""
        return self.environment.lexer.wrap(self._marked_tokens(self._source, stream), stream.name, stream.filename)

    def _marked_tokens(self, source: str, stream: TokenStream) -> Iterator[tuple[int, str, str]]:
        sandbox = self.environment
        marker = _Marker(source, sandbox.template_loader.files[str(stream.name)], sandbox.slots)  # type: ignore[attr-defined]
        position = 0
        for line, kind, text in self.environment.lexer.tokeniter(source, stream.name, stream.filename):
            position = max(position, source.find(text, position))
            if kind == "variable_begin":
                yield line, "data", marker.mark(line, position)
            yield line, kind, marker.mark_lines(text, line, position) if kind == "data" else text
            if kind != "data" and _TRIMMED_TAG_END.search(text):
                yield line, "data", SOFT_LINE_END
            position += len(text)


class _Marker:
    """Makes the marks for one template, in order, and keeps count of the column that it has reached."""

    def __init__(self, source: str, file: TextFile, slots: Slots) -> None:
        self._source = source
        self._file = file
        self._slots = slots
        self._position = 0
        self._column = 0
        self._opens_line = True

    def mark(self, line: int, position: int) -> str:
        """Return the mark for a position, which is never before the last one marked."""
        _, newline, passed = self._source[self._position : position].rpartition("\n")
        if newline:
            self._column = 0
            self._opens_line = True
        self._position = position
        self._column = column_after(passed, self._column)
        self._opens_line = self._opens_line and not passed.strip()
        return self._slots.line_mark(self._file.place(line), self._column, opens_line=self._opens_line)

    def mark_lines(self, text: str, first_line: int, position: int) -> str:
        """Return some text with a mark after the indentation of each line that is not blank."""
        marked: list[str] = []
        for number, line in enumerate(text.split("\n"), first_line):
            words = line.lstrip()
            indentation = line.removesuffix(words)
            mark = self.mark(number, position + len(indentation)) if words else ""
            marked.append(indentation + mark + words)
            position += len(line) + 1
        return "\n".join(marked)


def settle_line_ends(output: str) -> str:
    """Make each soft line end a newline if it ends a line of text, and otherwise remove it."""
    if SOFT_LINE_END not in output:
        return output
    lines = output.split("\n")
    for number, line in enumerate(lines):
        if SOFT_LINE_END in line:
            lines[number] = _settle_line(line.split(SOFT_LINE_END), is_last=number == len(lines) - 1)
    return "\n".join(lines)


def _settle_line(pieces: list[str], *, is_last: bool) -> str:
    """Join the pieces of a line. The end of a macro's output is left open, since its caller's line goes on."""
    texts = [without_marks(piece) for piece in pieces]
    following = [""] * len(pieces)
    for position in reversed(range(len(pieces) - 1)):
        following[position] = texts[position + 1] if texts[position + 1].strip() else following[position + 1]

    settled = []
    opening = ""
    ending = ""
    for position, piece in enumerate(pieces[:-1]):
        settled.append(piece)
        opening = opening or texts[position].lstrip()
        ending = (ending + texts[position])[-_LINE_END_SEEN:]
        after = following[position]
        if opening and (after or not is_last) and _ends_line(opening, ending, after):
            settled.append("\n")
            opening = ""
            ending = ""
    return "".join([*settled, pieces[-1]])


def _ends_line(opening: str, ending: str, after: str) -> bool:
    """Say whether a line that has text ends here. One row of a table, or one sentence, may be typed over several."""
    if opening.startswith("|"):
        is_whole_row = ending.rstrip().endswith("|")
        return (
            not after or after.lstrip().startswith((":::", ": ")) or (is_whole_row and after.lstrip().startswith("|"))
        )
    if _STARTS_BLOCK.match(after) or after.lstrip().startswith("|") or opening.startswith(("#", ":::", "$$", "+")):
        return True
    return not (_JOINS_TEXT_BEFORE.match(after) or _JOINS_TEXT_AFTER.search(ending))
