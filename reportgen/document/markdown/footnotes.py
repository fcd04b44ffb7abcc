"""Finds the footnote that a label calls, and converts it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence

from markdown_it.tree import SyntaxTreeNode

from reportgen.document import tree
from reportgen.document.markdown.inlines import confidential_footnote
from reportgen.document.markdown.source import FootnoteKey, MarkdownSource
from reportgen.document.tree import Block, Footnote, Paragraph
from reportgen.faults import Faults, Place, suggest


class FootnoteConverter:
    """The footnotes of one source. With a ``redaction_mark``, that is all that a confidential one holds."""

    def __init__(
        self,
        source: MarkdownSource,
        faults: Faults,
        convert_blocks: Callable[[Sequence[SyntaxTreeNode]], list[Block]],
        confidential_footnotes: Collection[FootnoteKey],
        redaction_mark: str,
    ) -> None:
        self._source = source
        self._place_of = source.place_of
        self._faults = faults
        self._convert_blocks = convert_blocks
        self._confidential_footnotes = confidential_footnotes
        self._redaction_mark = redaction_mark
        self._called_footnotes: set[FootnoteKey] = set()
        self._in_footnote = False

    def warn_of_uncalled(self) -> None:
        for key, definitions in self._source.footnotes.items():
            if key not in self._called_footnotes:
                cause = f"nothing calls the footnote [^{key.label}]"
                self._faults.warn(cause, "Call it, or remove it.", self._place_of(definitions[0]))

    def check_defined_once(self) -> None:
        """The same line may define a footnote again, as in a loop, but another line may not."""
        for key, (first, *others) in self._source.footnotes.items():
            for place in map(self._place_of, others):
                if place != self._place_of(first):
                    cause = f"the footnote [^{key.label}] is defined twice"
                    self._faults.error(cause, "Give one of them another label.", place)

    def call(self, label: str, place: Place | None) -> Footnote:
        """Return the footnote that a label calls, or report the fault and return an empty one."""
        key = self._source.find_footnote(label, place)
        if self._redaction_mark and self._is_confidential_footnote(FootnoteKey.at(place, label), key):
            return Footnote([[tree.Redaction(self._redaction_mark)]])
        if key is None:
            labels = [defined.label for defined in self._source.footnotes]
            remedy = suggest(label, labels, f"Define it on a line of its own: [^{label}]: Text.")
            self._faults.error(f"the footnote [^{label}] is not defined", remedy, place)
            return Footnote([])
        if self._in_footnote:
            self._faults.error(f"the footnote [^{label}] is called from another footnote", "Merge the two.", place)
            return Footnote([])

        self._called_footnotes.add(key)
        self._in_footnote = True
        blocks = self._convert_blocks(self._source.footnotes[key][0].children)
        self._in_footnote = False
        footnote = Footnote(list(self._paragraphs_of(blocks)))
        if key in self._confidential_footnotes:
            return confidential_footnote(footnote)
        return footnote

    def _paragraphs_of(self, blocks: Sequence[Block]) -> Iterator[list[tree.Inline]]:
        """Yield a footnote's paragraphs. Each item of an ordered list is one, after its marker."""
        for block in blocks:
            if isinstance(block, Paragraph):
                yield block.content
            elif isinstance(block, tree.ListBlock) and block.start is not None:
                for marker, item in zip(block.markers(), block.items, strict=True):
                    first, *others = list(self._paragraphs_of(item)) or [[]]
                    yield [tree.Text(f"{marker} "), *first]
                    yield from others
            else:
                self._faults.error("a footnote can hold only paragraphs", "Move this into the text.", block.place)

    def _is_confidential_footnote(self, call: FootnoteKey, found: FootnoteKey | None) -> bool:
        """Say whether a call is to a confidential footnote, whose definition may have gone with its passage."""
        if found is None:
            return any(key.label == call.label for key in self._confidential_footnotes)
        return call in self._confidential_footnotes or found in self._confidential_footnotes
