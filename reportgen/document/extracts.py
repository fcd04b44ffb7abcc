"""Makes one chapter or appendix a document of its own, keeping the numbers that it has in the whole."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import assert_never

from reportgen.document import tree
from reportgen.document.redaction import is_confidential
from reportgen.document.references import references_heading
from reportgen.document.tree import Block, Box, Document, Heading, Inline, Link
from reportgen.faults import InputError, Place, suggest


def extract_section(document: Document, section: str) -> tuple[Document, str]:
    """Return the section named by its id, number or title as a document, and a word for its file's name.

    The section's blocks are changed in place, so the whole document is of no further use.
    """
    main_text = list(_open_passages(document.blocks))
    start, heading = _find_heading(document, [block for block, _ in main_text], section)
    body = _blocks_under(heading, [block for block, _ in main_text[start + 1 :]])

    # The section becomes a chapter, and its subsections move up with it.
    for block in tree.blocks_in(body):
        if isinstance(block, Heading):
            block.level -= heading.level - 1
    heading.level = 1
    heading.new_page = False

    blocks = _close_passages(main_text[start : start + 1 + len(body)])
    blocks += _reference_list(document, blocks)
    ids = _ids_in(blocks)
    for run in tree.runs_in(blocks):
        _remove_outside_links(run, ids)
    file_word = heading.id.removeprefix("sec-").replace(":", "-")
    return replace(document, blocks=blocks, is_extract=True), file_word


def _open_passages(blocks: list[Block], passage: Box | None = None) -> Iterator[tuple[Block, Box | None]]:
    """Yield the blocks of the main text, each with the confidential passage that holds it, if one does."""
    for block in blocks:
        if is_confidential(block) and any(isinstance(inner, Heading) for inner in tree.blocks_in(block.blocks)):
            yield from _open_passages(block.blocks, passage or block)
        else:
            yield block, passage


def _close_passages(main_text: list[tuple[Block, Box | None]]) -> list[Block]:
    """Put blocks back in their passages, each of which then holds only what is in the extract."""
    blocks: list[Block] = []
    for block, passage in main_text:
        if passage is None:
            blocks.append(block)
            continue
        if not blocks or blocks[-1] is not passage:
            passage.blocks = []
            blocks.append(passage)
        passage.blocks.append(block)
    return blocks


def _find_heading(document: Document, blocks: list[Block], section: str) -> tuple[int, Heading]:
    """Return the first heading that answers to a name, after its position. An unknown name is refused."""
    wanted = section.lstrip("@#").casefold()
    headings = {position: block for position, block in enumerate(blocks) if isinstance(block, Heading)}
    for position, heading in headings.items():
        names = (
            heading.id,
            heading.id.removeprefix("sec-"),
            heading.number,
            document.label(heading),
            tree.plain_text(heading.content),
        )
        if any(name.casefold() == wanted for name in names if name):
            return position, heading
    chapters = [heading.id for heading in headings.values() if heading.level == 1]
    remedy = suggest(section, chapters) + " A chapter's number or an appendix's letter will do too."
    raise InputError(f"the document has no section {section}", remedy, Place(f"--only {section}"))


def _blocks_under(heading: Heading, following: list[Block]) -> list[Block]:
    """Return the blocks that follow a heading, up to the next heading of the same level or higher."""
    for position, block in enumerate(following):
        if isinstance(block, Heading) and block.level <= heading.level:
            return following[:position]
    return following


def _reference_list(document: Document, blocks: list[Block]) -> list[Block]:
    """Return a heading and a list of the works that some blocks cite and do not list, or nothing if there are none."""
    linked = {_linked_id(inline) for run in tree.runs_in(blocks) for inline in tree.inlines_in(run)}
    outside = linked - _ids_in(blocks)
    works: list[Block] = []
    for block in document.blocks:
        if isinstance(block, Box) and block.kind == "references":
            works += [work for work in block.blocks if work.id in outside]
    heading = references_heading(document)
    if not works:
        return []
    return [heading, Box("references", works)]


def _ids_in(blocks: list[Block]) -> set[str]:
    return {block.id for block in tree.blocks_in(blocks)}


def _linked_id(inline: Inline) -> str | None:
    """Return the id of the block that an inline leads to, or ``None`` if it leads to none."""
    match inline:
        case Link():
            return inline.url[1:] if inline.url.startswith("#") else None
        case tree.Text() | tree.Styled() | tree.TracedValue() | tree.Math() | tree.Redaction() | tree.LineBreak():
            return None
        case tree.Footnote() | tree.NoteMark() | tree.CrossReference():
            return None
        case _:
            assert_never(inline)


def _remove_outside_links(run: list[Inline], ids: set[str]) -> None:
    """Replace each link to a block that is not among ``ids`` by its words."""
    kept: list[Inline] = []
    for inline in run:
        inner_runs = tree.inner_runs(inline)
        for inner in inner_runs:
            _remove_outside_links(inner, ids)
        target = _linked_id(inline)
        if target is None or target in ids:
            kept.append(inline)
        else:
            kept += tree.join_runs(inner_runs)
    run[:] = kept
