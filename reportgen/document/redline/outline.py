"""A document's words without its formatting: what a manifest keeps, so that a later version can be marked against it.

A run of text is one string, in which ``⟦=5.10%⟧`` is a value, ``⟦$r_f⟧`` is TeX, ``⟦@tbl-betas Table 3.1⟧`` is a
cross-reference and ``⟦![redacted]⟧`` is a redaction.
"""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from pydantic import BaseModel, ConfigDict

from reportgen.document import tree
from reportgen.document.tree import Block, Document, Inline
from reportgen.engine.compare.edition import digest_of

CELL = "\t"
"""Parts the cells of a row."""
_WHOLE = re.compile(r"⟦([=$@!])([^⟦⟧]*)⟧")
_TOKEN = re.compile(
    r"""(?:(?<![\w%)])[−+-])? (?:[A-Z]{0,3}[£$€¥₹])? \d+ (?:[.,\u00a0\u202f]\d+)* (?:\u00a0?%|\w+)?
    | \w+ (?:[’'-][^\W\d]\w*)* | \s+ | .""",
    re.VERBOSE | re.DOTALL,
)
_UNBRACKETED = str.maketrans("⟦⟧\t", "[] ")
_KINDS = {
    tree.Heading: "heading",
    tree.Paragraph: "paragraph",
    tree.Box: "box",
    tree.Equation: "equation",
    tree.Code: "code",
    tree.TableBlock: "table",
    tree.FigureBlock: "figure",
}


class Passage(BaseModel):
    """One block. What a box or a list holds follows it."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    kind: Literal["heading", "paragraph", "box", "equation", "code", "table", "figure"] = "paragraph"
    id: str = ""
    """Only one that the author gave it."""
    label: str = ""
    within: str = ""
    """``list``, or the kind of box that it stands in."""
    text: str = ""
    notes: tuple[str, ...] = ()
    """Its footnotes, or the notes under it."""
    source: str = ""
    header: tuple[str, ...] = ()
    rows: tuple[str, ...] = ()
    picture: str = ""
    """A digest of what a figure shows."""
    withheld: bool = False


class Token(NamedTuple):
    """A word, a space, a whole number with its sign and unit, or one of the bracketed things."""

    text: str
    kind: str = ""
    target: str = ""

    @property
    def key(self) -> str:
        """What must differ for it to have changed. A cross-reference that is only renumbered has not."""
        return f"@{self.target}" if self.target else " " if self.text.isspace() else self.text


class Spot(NamedTuple):
    """Where a block stands."""

    block: Block
    top: Block
    """The outermost block that holds it, short of a confidential passage; or itself."""
    within: str
    secret: bool


def outline(document: Document) -> list[Passage]:
    return [passage_of(spot, document) for spot in spots_in(document.blocks)]


def spots_in(blocks: Iterable[Block], outer: Spot | None = None) -> Iterator[Spot]:
    for block in blocks:
        spot = Spot(block, block, "", bool(outer and outer.secret))
        spot = spot._replace(top=outer.top, within=outer.within) if outer and outer.within else spot
        if isinstance(block, tree.ListBlock):
            yield from spots_in([inner for item in block.items for inner in item], spot._replace(within="list"))
        elif isinstance(block, tree.Box) and block.kind == "confidential":
            yield from spots_in(block.blocks, spot._replace(secret=True))
        elif isinstance(block, tree.Box):
            yield spot
            yield from spots_in(block.blocks, spot._replace(within=block.kind))
        elif type(block) in _KINDS:
            yield spot


def passage_of(spot: Spot, document: Document) -> Passage:
    block = spot.block
    generated = re.fullmatch(rf"[a-z]+-(at-\d+|{re.escape(block.number)})-*|withheld-\d+", block.id)
    about = {"kind": _KINDS[type(block)], "id": "" if generated else block.id, "label": document.label(block)}
    about |= {"within": spot.within}
    return Passage.model_validate(
        about | _contents(block) | ({"withheld": True} if spot.secret and document.redacted else {})
    )


def _contents(block: Block) -> dict[str, object]:
    match block:
        case tree.Equation(text) | tree.Code(text):
            return {"text": text}
        case tree.TableBlock() | tree.FigureBlock():
            notes = [spelt(note.content) for note in block.notes]
            framed = {"text": spelt(block.caption), "source": spelt(block.source), "notes": notes}
            return framed | {"withheld": block.withheld} | _exhibited(block)
    run = next(tree.runs_of(block))
    return {"text": spelt(run), "notes": [footnote_text(footnote) for footnote in footnotes_of(run)]}


def _exhibited(block: tree.TableBlock | tree.FigureBlock) -> dict[str, object]:
    if isinstance(block, tree.TableBlock):
        return {"header": list(map(row_text, block.header)), "rows": list(map(row_text, block.body))}
    plotted = digest_of(block.data.columns.values()) if block.data else ""
    shown = block.picture.content if isinstance(block.picture, tree.Image) else (plotted + block.alt).encode()
    return {"picture": hashlib.sha256(shown).hexdigest()[:16]} if block.picture else {}


def row_text(row: tree.TableRow) -> str:
    return CELL.join(spelt(cell.content) + CELL * (cell.span - 1) for cell in row.cells)


def footnotes_of(run: Iterable[Inline]) -> list[tree.Footnote]:
    return [inline for inline in tree.inlines_in(run) if isinstance(inline, tree.Footnote)]


def footnote_text(footnote: tree.Footnote) -> str:
    return " ".join(map(spelt, footnote.paragraphs))


def spelt(run: Iterable[Inline]) -> str:
    return "".join(map(_spelt, run))


def is_whole(inline: Inline) -> bool:
    """Whether it is compared as one token."""
    is_reference = isinstance(inline, tree.Link) and inline.url.startswith("#") and not inline.url.startswith("#ref-")
    return is_reference or isinstance(inline, tree.TracedValue | tree.Math | tree.Redaction)


def _spelt(inline: Inline) -> str:
    if isinstance(inline, tree.Styled | tree.Link) and not is_whole(inline):
        return spelt(inline.content)
    text = tree.plain([inline]).translate(_UNBRACKETED)
    if isinstance(inline, tree.Link):
        return f"⟦@{inline.url[1:]} {text}⟧"
    sign = {tree.TracedValue: "=", tree.Math: "$", tree.Redaction: "!"}.get(type(inline))
    return f"⟦{sign}{text}⟧" if sign else text


def tokens_in(text: str) -> list[Token]:
    pieces = _WHOLE.split(text)
    tokens = [Token(word) for word in _TOKEN.findall(pieces[0])]
    for kind, whole, after in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        target, _, shown = whole.partition(" ") if kind == "@" else ("", "", whole)
        tokens += [Token(shown, kind, target), *map(Token, _TOKEN.findall(after))]
    return tokens


def words_of(text: str) -> str:
    """A run as a reader sees it."""
    return "".join(token.text for token in tokens_in(text))
