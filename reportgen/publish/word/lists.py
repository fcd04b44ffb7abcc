"""The definitions behind Word's own bullets and list numbers, added to those of a reference document."""

from __future__ import annotations

from dataclasses import replace

from reportgen.publish.word.ooxml import W, found, insert, macro, parsed, serialised, tag
from reportgen.publish.word.package import PackagePart

STEP = 397
"""The 7 mm by which a list is indented."""


class Lists:
    def __init__(self, theirs: PackagePart | None) -> None:
        self._part = theirs or PackagePart.of("numbering", f'<w:numbering xmlns:w="{W}"/>')
        self._root = parsed(self._part.content)
        ids = [one.getAttributeNS(W, "numId") for one in found(self._root, "num")]
        ids += [one.getAttributeNS(W, "abstractNumId") for one in found(self._root, "abstractNum")]
        self._last = max((int(id) for id in ids if id.isdecimal()), default=0)

    def begin(self, start: int | None, indent: int, depth: int) -> str:
        """A new list whose marks stand at ``indent``. Returns the property that makes a paragraph one of its items."""
        self._last += 1
        # The schema wants every abstract definition before the first instance.
        instances, closing = found(self._root, "num"), found(self._root, "numIdMacAtCleanup")
        definition = macro("list_definition", self._last, start, indent, STEP, depth)
        insert(self._root, definition, next(iter(instances + closing), None))
        instance = f'<w:num w:numId="{self._last}">{tag("abstractNumId", val=self._last)}</w:num>'
        insert(self._root, instance, next(iter(closing), None))
        return f"<w:numPr>{tag('ilvl', val=0)}{tag('numId', val=self._last)}</w:numPr>"

    def part(self) -> PackagePart:
        return replace(self._part, content=serialised(self._root))
