"""The definitions behind Word's own bullets and list numbers, added to those of a reference document."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from reportgen.document.tree import Block, ListBlock, Numerals, Paragraph
from reportgen.publish.word.ooxml import (
    WORD_NAMESPACE,
    empty_tag,
    find_all,
    get_attribute,
    insert_xml,
    parse_xml,
    render_macro,
    serialise_xml,
)
from reportgen.publish.word.package import PackagePart, word_part

LIST_INDENT = 397
"""The 7 mm, in twips, by which a list is indented."""
_MOST_LEVELS = 9  # Word has no more
_LEVELS_OFFERED = 3
_BULLETS = "•–"
_NUMBER_FORMATS: dict[Numerals, str] = {
    "decimal": "decimal",
    "lower-alpha": "lowerLetter",
    "upper-alpha": "upperLetter",
    "lower-roman": "lowerRoman",
    "upper-roman": "upperRoman",
}


class _Level(NamedTuple):
    """How one level of a list is marked, and where its text stands."""

    start: int
    format: str
    text: str
    indent: int
    hanging: int


class WordList(NamedTuple):
    """A list that has been defined. Its own level is the last, after those of the lists round it."""

    id: int
    levels: tuple[_Level, ...]

    @property
    def text_indent(self) -> int:
        return self.levels[-1].indent

    @property
    def numbering(self) -> str:
        """The property that makes a paragraph one of its items."""
        return f"<w:numPr>{empty_tag('ilvl', val=len(self.levels) - 1)}{empty_tag('numId', val=self.id)}</w:numPr>"


class ListNumbering:
    """A Word file's numbering part. Each list has a definition of its own, and so counts from its own start."""

    def __init__(self, reference_part: PackagePart | None) -> None:
        self._part = reference_part or word_part("numbering", f'<w:numbering xmlns:w="{WORD_NAMESPACE}"/>')
        self._root = parse_xml(self._part.content)
        taken = [get_attribute(instance, "numId") for instance in find_all(self._root, "num")]
        taken += [get_attribute(definition, "abstractNumId") for definition in find_all(self._root, "abstractNum")]
        self._last_id = max((int(taken_id) for taken_id in taken if taken_id.isdecimal()), default=0)

    def add_list(self, block: ListBlock, indent: int, outer: WordList | None, step: int = LIST_INDENT) -> WordList:
        """Define a list whose markers stand at ``indent``, a level below the ``outer`` list that holds it, if any."""
        self._last_id += 1
        list_id = self._last_id
        levels = list(outer.levels[: _MOST_LEVELS - 1]) if outer else []
        if block.has_wide_markers():
            step += step // 2
        levels.append(_level(block, len(levels), indent + step, step))
        word_list = WordList(list_id, tuple(levels))
        while len(levels) < _LEVELS_OFFERED:  # for an editor who indents an item further
            levels.append(_level(replace(block, start=block.start and 1), len(levels), levels[-1].indent + step, step))
        definition = render_macro("list_definition", id=list_id, levels=levels)
        instance = f'<w:num w:numId="{list_id}">{empty_tag("abstractNumId", val=list_id)}</w:num>'
        # The schema wants every abstract definition first, then every instance, and numIdMacAtCleanup last.
        self._insert(definition, before=("num", "numIdMacAtCleanup"))
        self._insert(instance, before=("numIdMacAtCleanup",))
        return word_list

    def part(self) -> PackagePart:
        return replace(self._part, content=serialise_xml(self._root))

    def _insert(self, xml: str, before: tuple[str, ...]) -> None:
        """Insert XML before the first element of the first of these names that is present, or else at the end."""
        for name in before:
            if followers := find_all(self._root, name):
                insert_xml(self._root, xml, before=followers[0])
                return
        insert_xml(self._root, xml)


def _level(block: ListBlock, depth: int, indent: int, hanging: int) -> _Level:
    if block.start is None:
        return _Level(1, "bullet", _BULLETS[depth % len(_BULLETS)], indent, hanging)
    text = f"{block.style.before}%{depth + 1}{block.style.after}"
    return _Level(block.start, _NUMBER_FORMATS[block.style.numerals], text, indent, hanging)


def split_item(item: list[Block]) -> tuple[Paragraph, list[Block]]:
    """Return the paragraph that carries an item's marker, and the rest. It is empty if the item opens otherwise."""
    if item and isinstance(item[0], Paragraph):
        return item[0], item[1:]
    return Paragraph([]), item
