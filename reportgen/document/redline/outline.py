"""A document's words without its formatting: what a manifest keeps, so that a later version can be marked against it.

Each run of text is one string, encoded as ``tokens.py`` describes. Every later release must read what a manifest
holds, so the fields of ``Passage`` and what goes into them cannot change.
"""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable, Iterator
from typing import Any, Literal, NamedTuple, assert_never

from pydantic import BaseModel, ConfigDict

from reportgen.document import tree
from reportgen.document.redline.tokens import encode_run
from reportgen.document.tree import Block, Document, Inline
from reportgen.engine.compare.edition import digest_columns

CELL_SEPARATOR = "\t"
_DIGEST_LENGTH = 16
_MADE_UP_ID = re.compile(r"withheld-\d+|[a-z]+-(?:at-\d+|(?P<number>.*?))-*")


class Passage(BaseModel):
    """One block of an outline. What a box or a list holds follows it, as passages of their own."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    kind: Literal["heading", "paragraph", "box", "equation", "code", "table", "figure"] = "paragraph"
    id: str = ""
    """Only one that the author gave it."""
    label: str = ""
    within: str = ""
    """``list``, ``definitions``, or the kind of box that it stands in."""
    text: str = ""
    notes: tuple[str, ...] = ()
    """Its footnotes, or the notes under it."""
    source: str = ""
    header: tuple[str, ...] = ()
    rows: tuple[str, ...] = ()
    picture: str = ""
    """A digest of what a figure shows."""
    withheld: bool = False


class OutlinedBlock(NamedTuple):
    """A block that has a passage in the outline, and where it stands in the tree."""

    block: Block
    outermost: Block
    """The outermost box or list that holds it, short of a confidential passage; or itself."""
    within: str
    """``list``, ``definitions``, or the kind of box that it stands in."""
    confidential: bool


def outline(document: Document) -> list[Passage]:
    return [passage_of(outlined, document) for outlined in outlined_blocks(document.blocks)]


def outlined_blocks(
    blocks: Iterable[Block], container: Block | None = None, within: str = "", *, confidential: bool = False
) -> Iterator[OutlinedBlock]:
    """Yield the blocks that have a passage, in reading order. Of a list or a confidential box, only the contents do."""
    for block in blocks:
        outermost = container or block
        outlined = OutlinedBlock(block, outermost, within, confidential)
        match block:
            case tree.Paragraph() | tree.Heading() | tree.Equation() | tree.Code():
                yield outlined
            case tree.TableBlock() | tree.FigureBlock():
                yield outlined
            case tree.ListBlock():
                yield from outlined_blocks(tree.child_blocks(block), outermost, "list", confidential=confidential)
            case tree.DefinitionList():
                children = tree.child_blocks(block)
                yield from outlined_blocks(children, outermost, "definitions", confidential=confidential)
            case tree.Box(kind="confidential"):
                yield from outlined_blocks(tree.child_blocks(block), container, within, confidential=True)
            case tree.Box():
                yield outlined
                yield from outlined_blocks(tree.child_blocks(block), outermost, block.kind, confidential=confidential)
            case tree.PageBreak() | tree.QuestionList():
                pass
            case _:
                assert_never(block)


def passage_of(outlined: OutlinedBlock, document: Document) -> Passage:
    block = outlined.block
    fields = _content_fields(block)
    if outlined.confidential and document.redacted:
        fields["withheld"] = True
    return Passage(id=_authors_id(block), label=document.label(block), within=outlined.within, **fields)


def _authors_id(block: Block) -> str:
    """Return a block's id, unless numbering or redaction made it up: such an id moves from one version to the next."""
    made_up = _MADE_UP_ID.fullmatch(block.id)
    if made_up and made_up["number"] in (None, block.number):
        return ""
    return block.id


def _content_fields(block: Block) -> dict[str, Any]:
    """Return the fields of a block's passage that depend on its kind."""
    match block:
        case tree.Paragraph():
            return {"kind": "paragraph", **_run_fields(block.content)}
        case tree.Heading():
            return {"kind": "heading", **_run_fields(block.content)}
        case tree.Box():
            return {"kind": "box", **_run_fields(block.title)}
        case tree.Equation():
            return {"kind": "equation", "text": block.tex}
        case tree.Code():
            return {"kind": "code", "text": block.text}
        case tree.TableBlock():
            header = [encode_row(row) for row in block.header]
            rows = [encode_row(row) for row in block.body]
            return {"kind": "table", "header": header, "rows": rows, **_exhibit_fields(block)}
        case tree.FigureBlock():
            return {"kind": "figure", "picture": _picture_digest(block), **_exhibit_fields(block)}
        case tree.ListBlock() | tree.DefinitionList() | tree.PageBreak() | tree.QuestionList():
            raise AssertionError("this kind of block has no passage")
        case _:
            assert_never(block)


def _run_fields(run: list[Inline]) -> dict[str, Any]:
    notes = [" ".join(map(encode_run, footnote.paragraphs)) for footnote in tree.footnotes_of(run)]
    return {"text": encode_run(run), "notes": notes}


def _exhibit_fields(exhibit: tree.ExhibitBlock) -> dict[str, Any]:
    return {
        "text": encode_run(exhibit.caption),
        "source": encode_run(exhibit.source),
        "notes": [encode_run(note.content) for note in exhibit.notes],
        "withheld": exhibit.withheld,
    }


def _picture_digest(figure: tree.FigureBlock) -> str:
    """Return a digest of an image's bytes, or of a chart's data and alt text, so that a chart need not be drawn."""
    if not figure.picture:
        return ""
    if isinstance(figure.picture, tree.Image):
        shown = figure.picture.content
    else:
        data_digest = digest_columns(figure.data.columns.values()) if figure.data else ""
        shown = (data_digest + figure.alt).encode()
    return hashlib.sha256(shown).hexdigest()[:_DIGEST_LENGTH]


def encode_row(row: tree.TableRow) -> str:
    """Return a row as one string with a field a column, so that a cell which spans several is followed by blanks."""
    fields: list[str] = []
    for cell in row.cells:
        fields.append(encode_run(cell.as_one_run()))
        fields.extend([""] * (cell.span - 1))
    return CELL_SEPARATOR.join(fields)
