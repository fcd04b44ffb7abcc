"""Reads the details of an OpenDocument sheet from its XML."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from xml.etree.ElementTree import Element

from reportgen.data.raw_sheet import check_size
from reportgen.data.workbooks.details import SheetDetails

_HIDDEN = ("collapse", "filter")


def read_ods_details(table: Element) -> SheetDetails:
    """Return the details of a ``table`` element. A sheet that is too large is refused."""
    details = SheetDetails()
    for columns, element in _repeat_ranges(table.findall(".//{*}table-column"), "number-columns-repeated"):
        if attribute(element, "visibility") in _HIDDEN:
            details.hidden_columns.append(columns)

    width = 0
    for rows, row_element in _repeat_ranges(table.findall(".//{*}table-row"), "number-rows-repeated"):
        if attribute(row_element, "visibility") in _HIDDEN:
            details.hidden_rows.append(rows)
        for columns, cell in _repeat_ranges(list(row_element), "number-columns-repeated"):
            value_type = attribute(cell, "value-type")
            if not value_type:
                continue
            width = max(width, columns.stop)
            check_size(rows.stop, width)
            if value_type == "percentage":
                details.percentages.extend(product(rows, columns))
            elif value_type == "error":
                error = "".join(cell.itertext()).strip()
                details.errors.update(dict.fromkeys(product(rows, columns), error))
    return details


def _repeat_ranges(elements: list[Element], name: str) -> Iterator[tuple[range, Element]]:
    """Pair each row or cell with the positions that it fills, since one element may stand for many alike."""
    start = 0
    for element in elements:
        count = int(attribute(element, name) or 1)
        yield range(start, start + count), element
        start += count


def attribute(element: Element, name: str) -> str:
    """Return an attribute in any namespace; the last, since LibreOffice's own ``value-type`` follows the standard's."""
    ending = "}" + name
    for key, value in reversed(element.attrib.items()):
        if key.endswith(ending):
            return value
    return ""
