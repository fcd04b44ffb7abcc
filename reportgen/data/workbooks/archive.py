"""An xlsx or ods file as a zip: its true size, its settings, and the details of its sheets."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from functools import cached_property
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from reportgen import limits
from reportgen.data.workbooks.details import UNCALCULATED, SheetDetails
from reportgen.data.workbooks.ods import attribute, read_ods_details
from reportgen.data.workbooks.xlsx import read_xlsx_details

_BUILT_IN_PERCENTAGES = {"9", "10"}  # ECMA-376 part 1, 18.8.30
_TRUE = ("1", "true")


class WorkbookArchive:
    """A zipped workbook. Its size is checked here, because the library would exhaust memory before refusing it."""

    def __init__(self, content: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        limits.at_most(
            sum(member.file_size for member in self._zip.infolist()),
            limits.DATA_FILE_BYTES,
            "bytes in the workbook once it is unpacked",
            "Save the sheet that you need as a file of its own.",
        )
        if damaged_part := self._zip.testzip():
            raise zipfile.BadZipFile(damaged_part)
        self.parts = set(self._zip.namelist())
        self._roots: dict[str, Element] = {}
        # The library unfolds every sheet of an ods file on opening it, so all are measured first.
        self._details: dict[str, SheetDetails] = {}
        for table in self.elements("content.xml", "table"):
            self._details[attribute(table, "name")] = read_ods_details(table)
        self._roots.clear()

    def repacked(self) -> bytes:
        """Return the same parts in a new zip. The library refuses one whose headers disagree, as SharePoint's do."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for name in dict.fromkeys(self._zip.namelist()):
                archive.writestr(name, self._zip.read(name))
        return buffer.getvalue()

    @property
    def counts_from_1904(self) -> bool:
        """Whether serial dates count from 1904, as in a workbook that began on an old Mac."""
        return self.setting("workbookPr", "date1904") in _TRUE

    @property
    def is_calculated_manually(self) -> bool:
        return self.setting("calcPr", "calcMode") == "manual"

    def sheet_details(self, sheet_name: str) -> SheetDetails:
        """Return the details of a sheet. One that is too large is refused."""
        details = self._saved_details(sheet_name)
        if details.formulas and not details.has_formula_result and self.holds_placeholders():
            details.errors.update(dict.fromkeys(details.formulas, UNCALCULATED))
        return details

    def _saved_details(self, sheet_name: str) -> SheetDetails:
        if sheet_name not in self._details:
            self._details[sheet_name] = read_xlsx_details(self.sheet_xml(sheet_name), self._percent_styles)
        return self._details[sheet_name]

    def holds_placeholders(self) -> bool:
        """Whether a program saved 0 for every formula, and left it to a spreadsheet to work them out on opening."""
        if self.setting("calcPr", "fullCalcOnLoad") not in _TRUE:
            return False
        names = [sheet.get("name", "") for sheet in self.elements("xl/workbook.xml", "sheet")]
        return not any(self._saved_details(name).has_formula_result for name in names)

    def setting(self, tag: str, name: str) -> str:
        """Return an attribute of one of an xlsx workbook's own elements, or ``""``."""
        values = (element.get(name, "") for element in self.elements("xl/workbook.xml", tag))
        return next(filter(None, values), "")

    def elements(self, part: str, tag: str) -> list[Element]:
        """Return the elements of a part that have a tag, in any namespace; none if the archive lacks the part."""
        if part not in self.parts:
            return []
        if part not in self._roots:
            self._roots[part] = ElementTree.fromstring(self._zip.read(part))
        return self._roots[part].findall(f".//{{*}}{tag}")

    def read(self, part: str) -> bytes:
        return self._zip.read(part)

    def related_part(self, element: Element) -> str:
        """Return the name of the part that an element of an xlsx workbook, such as a sheet, leads to; else ``""``."""
        for relationship in self.elements("xl/_rels/workbook.xml.rels", "Relationship"):
            if relationship.get("Id") == attribute(element, "id"):
                target = posixpath.join("/xl", relationship.get("Target", ""))
                return posixpath.normpath(target).lstrip("/")
        return ""

    def sheet_xml(self, sheet_name: str) -> bytes:
        """Return the XML of an xlsx sheet, or nothing if the workbook's relationships do not lead to it."""
        for sheet in self.elements("xl/workbook.xml", "sheet"):
            if sheet.get("name") == sheet_name and (part := self.related_part(sheet)) in self.parts:
                return self._zip.read(part)
        return b""

    @cached_property
    def _percent_styles(self) -> set[int]:
        """The numbers of the xlsx cell styles that show a fraction as a percentage."""
        percent_format_ids = set(_BUILT_IN_PERCENTAGES)
        for number_format in self.elements("xl/styles.xml", "numFmts/{*}numFmt"):
            # A quoted or escaped sign is only printed: it does not multiply by a hundred.
            code = re.sub(r'"[^"]*"|[\\_*].', "", number_format.get("formatCode", ""))
            if "%" in code:
                percent_format_ids.add(number_format.get("numFmtId", ""))
        styles = self.elements("xl/styles.xml", "cellXfs/{*}xf")
        return {index for index, style in enumerate(styles) if style.get("numFmtId") in percent_format_ids}
