"""One chapter or appendix as a document of its own, keeping the numbers that it has in the whole."""

from __future__ import annotations

from dataclasses import replace

from reportgen.document import tree
from reportgen.document.tree import Block, Box, Document, Heading, Inline, Link
from reportgen.faults import InputError, Place, suggest


def extract(document: Document, section: str) -> tuple[Document, str]:
    """The section named by its id, number or title, and a word for its file's name."""
    start = _find(document, section)
    heading, rest = document.blocks[start], document.blocks[start + 1 :]
    assert isinstance(heading, Heading)
    end = next(
        (at for at, block in enumerate(rest) if isinstance(block, Heading) and block.level <= heading.level), None
    )
    blocks: list[Block] = [heading, *rest[:end]]
    for inner in (block for block in tree.blocks_in(blocks[1:]) if isinstance(block, Heading)):
        inner.level -= heading.level - 1
    heading.level, heading.new_page = 1, False
    blocks += _works_cited(document, blocks)
    ids = {f"#{block.id}" for block in tree.blocks_in(blocks)}
    for block in tree.blocks_in(blocks):
        for run in tree.runs_of(block):
            _unlink(run, ids)
    word = heading.id.removeprefix("sec-").replace(":", "-")
    return replace(document, blocks=blocks, extract=True), word


def _find(document: Document, section: str) -> int:
    headings = {at: block for at, block in enumerate(document.blocks) if isinstance(block, Heading)}
    for at, heading in headings.items():
        names = (
            heading.id,
            heading.id.removeprefix("sec-"),
            heading.number,
            document.label(heading),
            tree.plain(heading.content),
        )
        if section.lstrip("@#").casefold() in (name.casefold() for name in names if name):
            return at
    chapters = [heading.id for heading in headings.values() if heading.level == 1]
    remedy = suggest(section, chapters) + " A chapter's number or an appendix's letter will do too."
    raise InputError(f"the document has no section {section}", remedy, Place(f"--only {section}"))


def _works_cited(document: Document, blocks: list[Block]) -> list[Block]:
    runs = [run for block in tree.blocks_in(blocks) for run in tree.runs_of(block)]
    cited = {inline.url[1:] for run in runs for inline in tree.inlines_in(run) if isinstance(inline, Link)}
    cited -= {block.id for block in tree.blocks_in(blocks)}
    lists = [block for block in document.blocks if isinstance(block, Box) and block.kind == "references"]
    works = [work for box in lists for work in box.blocks if work.id in cited]
    title = Heading(1, [tree.Text(document.notation.say("References"))], "unnumbered", id="sec-at-references")
    return [title, Box("references", works)] if works else []


def _unlink(run: list[Inline], ids: set[str]) -> None:
    """A reference to the rest of the document keeps its words, and stops being a link."""
    for inline in run:
        for inner in tree.inner_runs(inline):
            _unlink(inner, ids)
    outside = [isinstance(inline, Link) and inline.url.startswith("#") and inline.url not in ids for inline in run]
    run[:] = [
        part
        for inline, out in zip(run, outside, strict=True)
        for part in (tree.inner_runs(inline)[0] if out else [inline])
    ]
