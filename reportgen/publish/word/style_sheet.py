"""Reads and changes the XML of a Word file's styles, where each style inherits from the one that it is based on."""

from __future__ import annotations

from collections.abc import Iterator
from xml.dom.minidom import Element

from reportgen.publish.word.ooxml import empty_tag, find_all, find_value, get_attribute, insert_xml, set_attribute


class WordStyleSheet:
    """The styles of a styles.xml, by name and by id.

    Word in another language gives a built-in style another id, but the same name, so styles are asked for by name.
    """

    def __init__(self, root: Element) -> None:
        self.root = root
        self._index()

    def id_of(self, name: str) -> str:
        return self._ids_by_name[_normalise_name(name)]

    def has_style(self, name: str) -> bool:
        return _normalise_name(name) in self._ids_by_name

    def numbered_ids(self) -> set[str]:
        """The ids of the styles whose paragraphs Word would number by itself."""
        return {style_id for style_id in self._by_id if self.inherited_value(style_id, "numId") not in ("", "0")}

    def lineage(self, style_id: str) -> Iterator[Element]:
        """A style, then the one that it is based on, and so on, and last the document's defaults."""
        seen = set()  # in a damaged file, styles may be based on each other
        while style_id in self._by_id and style_id not in seen:
            seen.add(style_id)
            style = self._by_id[style_id]
            yield style
            style_id = find_value(style, "basedOn")
        yield from find_all(self.root, "docDefaults")

    def inherited_value(self, style_id: str, name: str, attribute: str = "val") -> str:
        """The value of a property in the nearest style of the lineage that sets it; empty if none does."""
        for style in self.lineage(style_id):
            if value := find_value(style, name, attribute):
                return value
        return ""

    def add_missing_styles(self, other_root: Element) -> None:
        """Take from another styles.xml each style whose name this one lacks."""
        added = [style for style in find_all(other_root, "style") if not self.has_style(find_value(style, "name"))]
        for style in added:
            style_id = get_attribute(style, "styleId")
            while style_id in self._by_id:  # it is in use here for a style of another name
                style_id += "_"
            set_attribute(style, "styleId", style_id)
            self.root.appendChild(style)
        self._index()
        # The added styles refer to others by ids that are their names, which this file may spell otherwise.
        for style in added:
            for pointer in find_all(style, "basedOn") + find_all(style, "next"):
                set_attribute(pointer, "val", self.id_of(get_attribute(pointer, "val")))

    def set_language(self, language: str) -> None:
        """Set the language in which Word checks spelling, wherever one is stated and in the defaults."""
        for stated in find_all(self.root, "lang"):
            set_attribute(stated, "val", language)
        for defaults in find_all(self.root, "rPrDefault"):
            for properties in find_all(defaults, "rPr"):
                if not find_all(properties, "lang"):
                    insert_xml(properties, empty_tag("lang", val=language))

    def _index(self) -> None:
        self._by_id = {get_attribute(style, "styleId"): style for style in find_all(self.root, "style")}
        self._ids_by_name: dict[str, str] = {}
        for style_id, style in self._by_id.items():
            self._ids_by_name[_normalise_name(find_value(style, "name"))] = style_id


def _normalise_name(name: str) -> str:
    """Ignore case and spaces, since the theme's ids, and Pandoc's, are names without their spaces."""
    return name.replace(" ", "").casefold()
