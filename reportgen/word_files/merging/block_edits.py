"""Spells the adding and removing of whole passages as splices."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from pathlib import Path

from reportgen.document.markdown.attributes import split_attributes
from reportgen.word_files.merging.findings import ACROSS_CONDITION, GENERATED_TEXT, UNTRACED, Unmergeable
from reportgen.word_files.merging.inline_edits import Layout
from reportgen.word_files.merging.printed import JINJA, Letter
from reportgen.word_files.merging.source_map import Located, joined_spans, spans_of
from reportgen.word_files.merging.splices import Span, Splice

_BLANK_LINES = re.compile(r"(?:[ \t>]*\n)*")
_ENDS_IN_BLANK_LINE = re.compile(r"(?:\A|\n[ \t>]*\n|(?:\A|\n)[ \t]*:::[^\n]*\n|\{%-?\s*(?:block|macro)[^\n]*\n)\Z")
_DEFINITION = re.compile(r"(?m)^\[\^(?P<label>[^\s\]]+)\]:.*\n(?:(?!\[\^|\{%|:::|\#)[ \t]*\S.*\n|\s*\n(?=    ))*")
_EMPTY_BOX = re.compile(r"(?m)^:::+ *[^:\s].*\n\s*:::+ *\n")
_COUNTER = re.compile(r"\d+(?=[.)])|(?<![A-Za-z])[a-hj-uA-HJ-U](?=[.)])")
_WRAPPING_WIDTHS = range(50, 161)
_LINE_OF_PROSE = re.compile(r"\s*(?!\{%|<!--|:::|\$\$|\[\^|[-+*|#] |\(?(?:\d+|[A-Za-z#]|[ivx]+)[.)] )\S")


def text_of(letters: Iterable[Letter]) -> str:
    return "".join(letter.text for letter in letters)


def body_span(located: Located, *, with_suffix: bool = False) -> Span:
    """Return the one stretch of a template that holds all of a passage's words, with any tags among them."""
    letters = [*located.body, *located.suffix] if with_suffix else located.body
    spans = spans_of(letters)
    if not spans or spans[0].file != spans[-1].file or spans[0].start > spans[-1].end:
        raise Unmergeable(UNTRACED)
    return Span(spans[0].file, spans[0].start, spans[-1].end)


def has_attributes(located: Located) -> bool:
    """Say whether a passage has an id or a class. A caption or a title stands for its exhibit or box, which may."""
    if located.passage.kind in ("caption", "title"):
        return True
    return "{" in text_of(located.suffix) or "{#" in text_of(located.body)


def id_of(located: Located) -> str:
    """Return the attributes that give a passage's id alone, such as `` {#para-cap}``, or nothing."""
    name = split_attributes(text_of(located.suffix))[1].id
    return f" {{#{name}}}" if name else ""


def classes_of(located: Located) -> str:
    """Return the attributes that give a paragraph's classes alone, such as `` {.unnumbered}``, or nothing."""
    classes = split_attributes(text_of(located.suffix))[1].classes
    if not classes or located.passage.kind != "text":
        return ""
    return f" {{.{' .'.join(classes)}}}"


def check_free(located: Located) -> None:
    """Raise ``Unmergeable`` unless a passage stands on lines of its own, all of which may be changed."""
    if located.setting != "lines":
        raise Unmergeable(UNTRACED)
    for letter in (*located.prefix, *located.body, *located.suffix):
        if letter.fixed and letter.fixed is not GENERATED_TEXT:
            raise Unmergeable(letter.fixed)


def check_in_one_branch(spans: Sequence[Span], texts: Mapping[Path, str]) -> None:
    """Raise ``Unmergeable`` if a condition opens, turns or closes among some spans that are to be removed."""
    for before, after in pairwise(spans):
        tags = JINJA.finditer(texts[before.file], before.end, after.start) if before.file == after.file else ()
        if any(tag["statement"] in ("if", "elif", "else", "endif") for tag in tags):
            raise Unmergeable(ACROSS_CONDITION)


def removal(located: Located, texts: Mapping[Path, str], depth: int, *, is_carried: bool = False) -> list[Splice]:
    """Remove a passage with its lines. Tags and comments in it stay, unless its text is carried elsewhere."""
    check_free(located)
    spans = spans_of([*located.prefix, *located.body, *located.suffix])
    if is_carried:
        spans = joined_spans([*spans_of(located.prefix), body_span(located, with_suffix=True)])
    if not spans:
        raise Unmergeable(UNTRACED)
    file, start, end = spans[0]
    text = texts[file]
    if len(spans) > 1 or text[end] != "\n" or (start and text[start - 1] != "\n"):
        return [Splice(piece, (), depth) for span in spans for piece in _without_last_line_break(span, texts)]
    end += 1
    if _ENDS_IN_BLANK_LINE.search(text[max(0, start - 200) : start]):
        blank = _BLANK_LINES.match(text, end)
        end = blank.end() if blank else end
    return [Splice(Span(file, start, end), (), depth)]


def _without_last_line_break(span: Span, texts: Mapping[Path, str]) -> Iterator[Span]:
    """Yield a span, leaving a tag on the next line where it is."""
    text = texts[span.file]
    is_part_of_line = span.start > 0 and text[span.start - 1] != "\n"
    yield span._replace(end=span.end - 1) if is_part_of_line and text[span.end - 1] == "\n" else span


def end_of(located: Located, texts: Mapping[Path, str]) -> Span:
    """Return the point after a passage, past any comment or closing condition on its last line."""
    point = body_span(located, with_suffix=True).after
    text = texts[point.file]
    line_end = text.index("\n", point.start)
    statements = {tag["statement"] for tag in JINJA.finditer(text, point.start, line_end)} - {None}
    start = body_span(located).start
    opens_here = len(re.findall(r"\{%[-+]?\s*if\b", text[start:line_end]))
    closes_here = len(re.findall(r"\{%[-+]?\s*endif\b", text[start:line_end]))
    rest = JINJA.sub("", text[point.start : line_end])
    if statements <= {"else", "elif", "endif"} and opens_here == closes_here and "<!--" not in rest:
        return Span(point.file, line_end, line_end)
    return point


def layout_of(located: Located, texts: Mapping[Path, str]) -> Layout:
    span = body_span(located)
    may_wrap = located.setting == "lines" and located.passage.kind in ("text", "item")
    width = wrapping_width(texts[span.file]) if may_wrap else None
    setting = "brackets" if located.passage.kind == "row" else located.setting
    return Layout(setting, continuation(text_of(located.prefix)), width, label=f"review-{span.start}")


def continuation(prefix: str) -> str:
    """Return what the later lines of a passage start with, given what its first does."""
    if "[^" in prefix:
        return "    "
    if prefix.lstrip().startswith("#"):
        return ""
    return re.sub(r"[^>\s]", " ", prefix)


def next_marker(prefix: str) -> str:
    """Return the prefix for the item after this one: ``3. `` after ``2. ``."""

    def next_count(count: re.Match[str]) -> str:
        return str(int(count[0]) + 1) if count[0].isdigit() else chr(ord(count[0]) + 1)

    return _COUNTER.sub(next_count, prefix, count=1)


@lru_cache(maxsize=64)
def wrapping_width(text: str) -> int | None:
    """Return the length at which a template's paragraphs are wrapped, or ``None`` if each is on one line."""
    lines = text.split("\n")
    lengths = [len(line) for line, following in pairwise(lines) if line.strip() and _LINE_OF_PROSE.match(following)]
    longest = max(lengths, default=0)
    return longest if longest in _WRAPPING_WIDTHS else None


def without_leftovers(old: Mapping[Path, str], new: Mapping[Path, str]) -> dict[Path, str]:
    """Return the new texts without any footnote that has lost its last call, or box that has been emptied."""
    texts = {**old, **new}
    tidied = dict(new)
    for file, text in texts.items():
        leftovers = [box for box in _EMPTY_BOX.finditer(text) if box[0] not in old[file] and "#refs" not in box[0]]
        for definition in _DEFINITION.finditer(text):
            label = definition["label"]
            if _is_called(label, file, old) and not _is_called(label, file, texts):
                leftovers.append(definition)
        for leftover in sorted(leftovers, key=lambda found: -found.start()):
            before, after = text[: leftover.start()], text[leftover.end() :]
            comments = "".join(f"{tag[0]}\n" for tag in JINJA.finditer(leftover[0]) if tag["comment"])
            if not comments and before.endswith("\n\n"):
                after = after.lstrip("\n")
            text = before + comments + after
        if text.endswith("\n\n") and not old[file].endswith("\n\n"):
            text = text.rstrip("\n") + "\n"
        if text != texts[file]:
            tidied[file] = text
    return tidied


def _is_called(label: str, file: Path, texts: Mapping[Path, str]) -> bool:
    """Say whether a file's footnote is called: from that file, or from one that has none of that label."""
    call = re.compile(rf"(?m)(?!^\[\^{re.escape(label)}\]:)\[\^{re.escape(label)}\]")
    others = (text for other, text in texts.items() if other != file and f"[^{label}]:" not in text)
    return any(f"[^{label}]" in text and call.search(text) for text in (texts[file], *others))
