"""The PDF's logical structure and page labels (ISO 32000-1, 14.7 and 14.8; ISO 14289-1).

WeasyPrint's own tagger makes an element for every box and every run of text, parts a paragraph at each page break,
and knows no notes, formulas or header scopes. This one stands in for it, with one element for each of the HTML's.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import pydyf
import weasyprint.pdf
from weasyprint.formatting_structure import boxes

_ROLES = {"p": "P", "pre": "P", "a": "Link", "blockquote": "BlockQuote", "img": "Figure", "ul": "L", "ol": "L"}
_ROLES |= {"li": "LI", "table": "Table", "thead": "THead", "tbody": "TBody", "tr": "TR", "th": "TH", "td": "TD"}
_ROLES |= {"section": "Sect", "main": "Part", **{f"h{level}": f"H{level}" for level in range(1, 7)}}
_CLASS_ROLES = {"footnote": "Note", "formula": "Formula", "caption": "Caption", "listing": "TOC", "entry": "TOCI"}
_CLASS_ROLES |= dict.fromkeys(("exhibit", "question", "decision", "note", "confidential", "equation"), "Div")
_UA_METADATA = b"""<rdf:Description rdf:about="" xmlns:pdfuaid="http://www.aiim.org/pdfua/ns/id/" pdfuaid:part="1"/>
<rdf:Description rdf:about="" xmlns:pdfaExtension="http://www.aiim.org/pdfa/ns/extension/"
 xmlns:pdfaSchema="http://www.aiim.org/pdfa/ns/schema#" xmlns:pdfaProperty="http://www.aiim.org/pdfa/ns/property#">
<pdfaExtension:schemas><rdf:Bag><rdf:li rdf:parseType="Resource">
<pdfaSchema:schema>PDF/UA identification</pdfaSchema:schema>
<pdfaSchema:namespaceURI>http://www.aiim.org/pdfua/ns/id/</pdfaSchema:namespaceURI>
<pdfaSchema:prefix>pdfuaid</pdfaSchema:prefix>
<pdfaSchema:property><rdf:Seq><rdf:li rdf:parseType="Resource">
<pdfaProperty:name>part</pdfaProperty:name><pdfaProperty:valueType>Integer</pdfaProperty:valueType>
<pdfaProperty:category>internal</pdfaProperty:category>
<pdfaProperty:description>The part of ISO 14289 that the file meets</pdfaProperty:description>
</rdf:li></rdf:Seq></pdfaSchema:property>
</rdf:li></rdf:Bag></pdfaExtension:schemas></rdf:Description>"""
_ONE_AT_A_TIME = threading.Lock()


@contextmanager
def accessible() -> Iterator[Callable[[Any, Any], None]]:
    """While this lasts, WeasyPrint tags with our tagger. It gives the finisher to pass to ``write_pdf``."""
    with _ONE_AT_A_TIME:
        theirs, weasyprint.pdf.add_tags = weasyprint.pdf.add_tags, _add_tags
        try:
            yield _finish
        finally:
            weasyprint.pdf.add_tags = theirs


def _add_tags(pdf: Any, document: Any, version: object, streams: list[Any]) -> None:
    structure = _Structure(pdf, document.pages[0]._page_box.children[0].element)
    for number, (page, stream) in enumerate(zip(document.pages, streams, strict=True)):
        structure.add_page(number, page._page_box, stream)
    structure.close()


def _finish(document: Any, pdf: Any) -> None:
    metadata = pdf.objects[int(pdf.catalog["Metadata"].split()[0])]
    metadata.stream = [part.replace(b"</rdf:RDF>", _UA_METADATA + b"</rdf:RDF>") for part in metadata.stream]
    # The pages are numbered as they come, the cover being the first, so a viewer's number is the printed one.
    pdf.catalog["PageLabels"] = pydyf.Dictionary({"Nums": pydyf.Array([0, pydyf.Dictionary({"S": "/D"})])})
    for attached in (item for item in pdf.objects if isinstance(item, dict) and item.get("Type") == "/Filespec"):
        attached["AFRelationship"] = "/Source"
    if "AF" in pdf.catalog:
        pdf.catalog["AF"] = pydyf.Array(dict.fromkeys(pdf.catalog["AF"]))


class _Structure:
    def __init__(self, pdf: Any, html: Any) -> None:
        self._pdf = pdf
        self._parents = {child: parent for parent in html.iter() for child in parent}
        self._root = pydyf.Dictionary({"Type": "/StructTreeRoot", "K": pydyf.Array()})
        pdf.add_object(self._root)
        self._page = pdf.page_references[0]
        self._elements: dict[Any, Any] = {html: self._new("Document", self._root)}
        self._first_page: dict[Any, int] = {}
        self._owners = pydyf.Array()
        self._annotations: list[tuple[Any, Any]] = []
        self._notes: dict[str, Any] = {}

    def add_page(self, number: int, page: Any, stream: Any) -> None:
        self._page, marks = self._pdf.page_references[number], stream._tags
        owners = ["null"] * len(marks)
        for box in self._content(page, number):
            if box.link_annotation:
                self._link(box)
            if isinstance(box, boxes.TableCellBox):
                self._holder(box)  # an empty cell keeps its place in the row
            elif mark := marks.get(box):
                holder, mcid = self._holder(box), mark["mcid"]
                elsewhere = pydyf.Dictionary({"Type": "/MCR", "Pg": self._page, "MCID": mcid})
                holder["K"].append(mcid if holder["Pg"] == self._page else elsewhere)
                owners[mcid] = holder.reference
        self._owners.extend([number, pydyf.Array(owners)])
        _mark_as_artifacts(stream, {mcid for mcid, owner in enumerate(owners) if owner == "null"})

    def close(self) -> None:
        for key, (holder, annotation) in enumerate(self._annotations, len(self._owners) // 2):
            annotation["StructParent"] = key
            self._owners.extend([key, holder.reference])
        names = [part for name in sorted(self._notes) for part in (pydyf.String(name), self._notes[name].reference)]
        for entry, content in (("ParentTree", {"Nums": self._owners}), ("IDTree", {"Names": pydyf.Array(names)})):
            self._pdf.add_object(branch := pydyf.Dictionary(content))
            self._root[entry] = branch.reference
        self._pdf.catalog["StructTreeRoot"] = self._root.reference
        self._pdf.catalog["MarkInfo"] = pydyf.Dictionary({"Marked": "true"})
        self._pdf.catalog["ViewerPreferences"] = pydyf.Dictionary({"DisplayDocTitle": "true"})

    def _content(self, page: Any, number: int) -> Iterator[Any]:
        """A page's boxes in reading order, without its running heads or a table's repeated header."""
        pending = [page]
        while pending:
            box = getattr(pending[-1], "_box", pending.pop())
            repeated = box.element_tag == "thead" and self._first_page.setdefault(box.element, number) != number
            if not repeated and not isinstance(box, boxes.MarginBox):
                yield box
                pending.extend(reversed(getattr(box, "children", ())))

    def _holder(self, box: Any) -> Any:
        """The element that a box's text belongs to."""
        pseudo = box.element_tag.partition("::")[2]
        if pseudo == "footnote-call":
            return self._part(box.element, "Link", self._element(self._parents[box.element]))
        if pseudo in ("marker", "footnote-marker"):
            return self._part(box.element, "Lbl", self._element(box.element, itself=True))
        return self._element(box.element)

    def _element(self, source: Any, *, itself: bool = False) -> Any:
        if source not in self._elements:
            parent = self._element(self._parents[source])
            by_class = (_CLASS_ROLES[name] for name in source.get("class", "").split() if name in _CLASS_ROLES)
            role = next(by_class, _ROLES.get(source.tag))
            self._elements[source] = self._described(self._new(role, parent), role, source) if role else parent
        element = self._elements[source]
        return self._part(source, "LBody", element) if element["S"] == "/LI" and not itself else element

    def _part(self, source: Any, role: str, parent: Any) -> Any:
        if (source, role) not in self._elements:
            self._elements[source, role] = self._new(role, parent)
        return self._elements[source, role]

    def _new(self, role: str, parent: Any) -> Any:
        element = pydyf.Dictionary({"S": f"/{role}", "P": parent.reference, "Pg": self._page, "K": pydyf.Array()})
        self._pdf.add_object(element)
        parent["K"].append(element.reference)
        return element

    def _described(self, element: Any, role: str, source: Any) -> Any:
        if role in ("Figure", "Formula"):
            element["Alt"] = pydyf.String(source.get("alt"))
        elif role == "Note":
            self._notes[name := f"note-{source.get('data-number')}"] = element
            element["ID"] = pydyf.String(name)
        elif role == "TH" or source.get("colspan"):
            scope = {"Scope": "/Row" if source.get("scope") == "row" else "/Column"} if role == "TH" else {}
            span = {"ColSpan": int(source.get("colspan"))} if source.get("colspan") else {}
            element["A"] = pydyf.Dictionary({"O": "/Table", **scope, **span})
        return element

    def _link(self, box: Any) -> None:
        holder, annotation = self._holder(box), box.link_annotation
        if holder["S"] != "/Link":
            holder = self._new("Link", holder)
        holder["K"].append(pydyf.Dictionary({"Type": "/OBJR", "Obj": annotation.reference, "Pg": self._page}))
        text = box.element.get("data-number") or " ".join("".join(box.element.itertext()).split())
        annotation["Contents"] = pydyf.String(text or "Link")
        self._annotations.append((holder, annotation))


def _mark_as_artifacts(stream: Any, mcids: set[int]) -> None:
    """Each marked sequence opens with three operands in a row: its tag, its properties and BDC."""
    operands = stream.stream
    for position, operand in enumerate(operands):
        if isinstance(operand, dict) and operand.get("MCID") in mcids:
            operands[position - 1 : position + 2] = b"/Artifact", b"", b"BMC"
