"""The error for a placeholder that is still in the tree when the tree is written out."""

from __future__ import annotations

from reportgen.document.tree import CrossReference, QuestionList


class UnresolvedNodeError(TypeError):
    """Composing replaces every cross-reference and list of questions, so a writer that meets one has met a bug."""

    def __init__(self, node: CrossReference | QuestionList) -> None:
        super().__init__(f"{node!r} must be resolved before the document is written")
