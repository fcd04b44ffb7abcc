"""The definitions behind Word's own bullets and list numbers, added to those of a reference document."""

from __future__ import annotations

from dataclasses import replace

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


class ListNumbering:
    """A Word file's numbering part. Each list has a definition of its own, and so counts from its own start."""

    def __init__(self, reference_part: PackagePart | None) -> None:
        self._part = reference_part or word_part("numbering", f'<w:numbering xmlns:w="{WORD_NAMESPACE}"/>')
        self._root = parse_xml(self._part.content)
        taken = [get_attribute(instance, "numId") for instance in find_all(self._root, "num")]
        taken += [get_attribute(definition, "abstractNumId") for definition in find_all(self._root, "abstractNum")]
        self._last_id = max((int(taken_id) for taken_id in taken if taken_id.isdecimal()), default=0)

    def add_list(self, start: int | None, indent: int, depth: int) -> str:
        """Define a list labelled at ``indent``: numbers from ``start``, or bullets if that is ``None``.

        Return the property that makes a paragraph one of its items.
        """
        self._last_id += 1
        list_id = self._last_id
        definition = render_macro(
            "list_definition", id=list_id, start=start, indent=indent, step=LIST_INDENT, depth=depth
        )
        instance = f'<w:num w:numId="{list_id}">{empty_tag("abstractNumId", val=list_id)}</w:num>'
        # The schema wants every abstract definition first, then every instance, and numIdMacAtCleanup last.
        self._insert(definition, before=("num", "numIdMacAtCleanup"))
        self._insert(instance, before=("numIdMacAtCleanup",))
        return f"<w:numPr>{empty_tag('ilvl', val=0)}{empty_tag('numId', val=list_id)}</w:numPr>"

    def part(self) -> PackagePart:
        return replace(self._part, content=serialise_xml(self._root))

    def _insert(self, xml: str, before: tuple[str, ...]) -> None:
        """Insert XML before the first element of the first of these names that is present, or else at the end."""
        for name in before:
            if followers := find_all(self._root, name):
                insert_xml(self._root, xml, before=followers[0])
                return
        insert_xml(self._root, xml)
