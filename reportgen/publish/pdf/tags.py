"""The PDF's logical structure, which a screen reader follows (ISO 32000-1, 14.7 and 14.8; ISO 14289-1).

WeasyPrint's own tagger makes an element for every box and every run of text, parts a paragraph at each page break,
and knows no notes, formulas or header scopes. This one stands in for it, with one element for each of the HTML's.

Three trees meet here. A *node* is an element of the HTML, a *box* is a piece of a node laid out on a page, and an
*element* is one of the PDF's structure elements. The keys of an element are ``S`` for its role, ``P`` for its parent,
``Pg`` for its first page and ``K`` for its children. Each piece of text or picture drawn on a page has a number there,
its MCID, by which an element claims it.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pydyf
import weasyprint.pdf
from weasyprint.formatting_structure import boxes

_ROLES_BY_TAG = {
    "main": "Part",
    "section": "Sect",
    "h1": "H1",
    "h2": "H2",
    "h3": "H3",
    "h4": "H4",
    "h5": "H5",
    "h6": "H6",
    "p": "P",
    "pre": "P",
    "blockquote": "BlockQuote",
    "a": "Link",
    "img": "Figure",
    "ul": "L",
    "ol": "L",
    "li": "LI",
    "dl": "L",
    "dt": "Lbl",
    "dd": "LBody",
    "table": "Table",
    "thead": "THead",
    "tbody": "TBody",
    "tr": "TR",
    "th": "TH",
    "td": "TD",
}
_ROLES_BY_CLASS = {
    "footnote": "Note",
    "formula": "Formula",
    "caption": "Caption",
    "listing": "TOC",
    "entry": "TOCI",
    "exhibit": "Div",
    "question": "Div",
    "decision": "Div",
    "note": "Div",
    "views": "Div",
    "confidential": "Div",
    "equation": "Div",
}
_LIST_NUMBERING = {"1": "/Decimal", "a": "/LowerAlpha", "A": "/UpperAlpha", "i": "/LowerRoman", "I": "/UpperRoman"}
_NO_OWNER = "null"
_TAGGER_LOCK = threading.Lock()


@contextmanager
def using_own_tagger() -> Iterator[None]:
    """Have WeasyPrint tag with this module's tagger for the length of a block, in one thread at a time."""
    with _TAGGER_LOCK:
        original_tagger = weasyprint.pdf.add_tags
        weasyprint.pdf.add_tags = _add_tags
        try:
            yield
        finally:
            weasyprint.pdf.add_tags = original_tagger


def _add_tags(pdf: Any, layout: Any, pdf_version: object, streams: list[Any]) -> None:
    root_box = layout.pages[0]._page_box.children[0]
    structure = _StructureTree(pdf, root_box.element)
    for page_index, (page, stream) in enumerate(zip(layout.pages, streams, strict=True)):
        structure.add_page(page_index, page._page_box, stream)
    structure.finish()


class _StructureTree:
    """Builds a PDF's structure page by page. An element is made when its first box is met, and so in reading order."""

    def __init__(self, pdf: Any, html: Any) -> None:
        self._pdf = pdf
        self._parent_nodes = {child: parent for parent in html.iter() for child in parent}
        self._page_reference = pdf.page_references[0]
        self._root = pydyf.Dictionary({"Type": "/StructTreeRoot", "K": pydyf.Array()})
        pdf.add_object(self._root)
        self._elements: dict[Any, Any] = {html: self._add_element("Document", self._root)}
        """By node or, for a part of a node such as its label, by node and role."""
        self._first_page_of_header: dict[Any, int] = {}
        self._parent_tree = pydyf.Array()
        """The way back from content to its element: a key and then its value, for each page and each link."""
        self._links: list[tuple[Any, Any]] = []
        """Each link's element and annotation."""
        self._latest_definitions: dict[Any, Any] = {}
        """For each definition list, the element of the last term met."""
        self._notes_by_id: dict[str, Any] = {}

    def add_page(self, page_index: int, page_box: Any, stream: Any) -> None:
        """Give each thing drawn on a page to its element, and mark what belongs to none as decoration."""
        self._page_reference = self._pdf.page_references[page_index]
        marks_by_box = stream._tags
        owners = [_NO_OWNER for _ in marks_by_box]  # by MCID
        for box in self._content_boxes(page_box, page_index):
            if box.link_annotation:
                self._add_link(box)
            if isinstance(box, boxes.TableCellBox):
                self._owner_of(box)  # so that even an empty cell has an element, and keeps its place in the row
            elif mark := marks_by_box.get(box):
                owner = self._owner_of(box)
                self._add_content(owner, mark["mcid"])
                owners[mark["mcid"]] = owner.reference
        self._parent_tree.extend([page_index, pydyf.Array(owners)])
        unowned = {mcid for mcid, owner in enumerate(owners) if owner == _NO_OWNER}
        _mark_as_artifacts(stream, unowned)

    def finish(self) -> None:
        """Add the indexes of content and of notes, and enter the structure in the PDF's catalogue."""
        page_count = len(self._parent_tree) // 2
        for key, (element, annotation) in enumerate(self._links, start=page_count):
            annotation["StructParent"] = key
            self._parent_tree.extend([key, element.reference])
        self._add_index("ParentTree", {"Nums": self._parent_tree})

        names = pydyf.Array()
        for note_id in sorted(self._notes_by_id):
            names.extend([pydyf.String(note_id), self._notes_by_id[note_id].reference])
        self._add_index("IDTree", {"Names": names})

        catalogue = self._pdf.catalog
        catalogue["StructTreeRoot"] = self._root.reference
        catalogue["MarkInfo"] = pydyf.Dictionary({"Marked": "true"})
        catalogue["ViewerPreferences"] = pydyf.Dictionary({"DisplayDocTitle": "true"})

    def _add_index(self, key: str, entries: dict[str, Any]) -> None:
        index = pydyf.Dictionary(entries)
        self._pdf.add_object(index)
        self._root[key] = index.reference

    def _content_boxes(self, page_box: Any, page_index: int) -> Iterator[Any]:
        """A page's boxes in reading order, without its running heads or a table's repeated header."""
        pending = [page_box]
        while pending:
            box = pending.pop()
            box = getattr(box, "_box", box)  # a positioned box is wrapped in a placeholder
            if box.element_tag == "thead":
                first_page = self._first_page_of_header.setdefault(box.element, page_index)
                if first_page != page_index:
                    continue
            if isinstance(box, boxes.MarginBox):
                continue
            yield box
            pending.extend(reversed(getattr(box, "children", ())))

    def _add_content(self, element: Any, mcid: int) -> None:
        if element["Pg"] == self._page_reference:
            element["K"].append(mcid)
        else:  # the element began on an earlier page, which a bare number would be taken to mean
            element["K"].append(pydyf.Dictionary({"Type": "/MCR", "Pg": self._page_reference, "MCID": mcid}))

    def _add_link(self, box: Any) -> None:
        """Tie a link's annotation, the area that can be clicked, to a Link element, and describe it in words."""
        annotation = box.link_annotation
        element = self._owner_of(box)
        if element["S"] != "/Link":
            element = self._add_element("Link", element)
        reference = pydyf.Dictionary({"Type": "/OBJR", "Obj": annotation.reference, "Pg": self._page_reference})
        element["K"].append(reference)

        description = box.element.get("data-number")  # a footnote's call
        if not description:
            words = "".join(box.element.itertext()).split()
            description = " ".join(words)
        annotation["Contents"] = pydyf.String(description or "Link")
        self._links.append((element, annotation))

    def _owner_of(self, box: Any) -> Any:
        """The element that a box's text belongs to."""
        node = box.element
        pseudo_element = box.element_tag.partition("::")[2]
        if pseudo_element == "footnote-call":  # it belongs to the calling text, and not to the note
            caller = self._container_for(self._parent_nodes[node])
            return self._part_of(node, "Link", caller)
        if pseudo_element in ("marker", "footnote-marker"):
            return self._part_of(node, "Lbl", self._element_for(node))
        return self._container_for(node)

    def _container_for(self, node: Any) -> Any:
        """The element that takes a node's content. That of a list's item goes in a body, beside the item's label."""
        element = self._element_for(node)
        if element["S"] == "/LI":
            return self._part_of(node, "LBody", element)
        return element

    def _element_for(self, node: Any) -> Any:
        """A node's element, made if need be. A node with no role, such as emphasis, shares its parent's."""
        if node not in self._elements:
            element = self._container_for(self._parent_nodes[node])
            if node.tag == "dt":  # a term and its meaning are one item, which has no node of its own
                element = self._latest_definitions[self._parent_nodes[node]] = self._add_element("LI", element)
            elif node.tag == "dd":
                element = self._latest_definitions.get(self._parent_nodes[node], element)
            if role := _role_of(node):
                element = self._add_element(role, parent=element)
                self._add_attributes(element, role, node)
            self._elements[node] = element
        return self._elements[node]

    def _part_of(self, node: Any, role: str, parent: Any) -> Any:
        """The element, made if need be, for a part of a node that has no node of its own."""
        if (node, role) not in self._elements:
            self._elements[node, role] = self._add_element(role, parent)
        return self._elements[node, role]

    def _add_element(self, role: str, parent: Any) -> Any:
        entries = {"S": f"/{role}", "P": parent.reference, "Pg": self._page_reference, "K": pydyf.Array()}
        element = pydyf.Dictionary(entries)
        self._pdf.add_object(element)
        parent["K"].append(element.reference)
        return element

    def _add_attributes(self, element: Any, role: str, node: Any) -> None:
        """Give a picture its alt text, a note its id, a list its numerals, and a table's cell its scope and span."""
        if role in ("Figure", "Formula"):
            element["Alt"] = pydyf.String(node.get("alt"))
        elif role == "Note":
            note_id = f"note-{node.get('data-number')}"
            element["ID"] = pydyf.String(note_id)
            self._notes_by_id[note_id] = element
        elif node.tag == "ol":
            element["A"] = pydyf.Dictionary({"O": "/List", "ListNumbering": _LIST_NUMBERING[node.get("type", "1")]})
        elif role == "TH" or node.get("colspan") or node.get("rowspan"):
            attributes = pydyf.Dictionary({"O": "/Table"})
            if role == "TH":
                attributes["Scope"] = "/Row" if node.get("scope") == "row" else "/Column"
            if span := node.get("colspan"):
                attributes["ColSpan"] = int(span)
            if span := node.get("rowspan"):
                attributes["RowSpan"] = int(span)
            element["A"] = attributes


def _role_of(node: Any) -> str | None:
    """The role of a node's first class that has one, or else that of its tag."""
    for class_name in node.get("class", "").split():
        if class_name in _ROLES_BY_CLASS:
            return _ROLES_BY_CLASS[class_name]
    return _ROLES_BY_TAG.get(node.tag)


def _mark_as_artifacts(stream: Any, mcids: set[int]) -> None:
    """Mark the content with these MCIDs as decoration, which a screen reader skips."""
    operands = stream.stream
    for position, operand in enumerate(operands):
        # Each marked sequence opens with three operands in a row: its tag, its properties and BDC.
        if isinstance(operand, dict) and operand.get("MCID") in mcids:
            operands[position - 1 : position + 2] = [b"/Artifact", b"", b"BMC"]
