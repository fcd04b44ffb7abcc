"""Saves a Word file's pictures for the project, and says what else was drawn there."""

from __future__ import annotations

import csv
import io
import posixpath
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from PIL import Image, ImageDraw

from reportgen import limits
from reportgen.document.markdown.images import check_svg
from reportgen.faults import InputError
from reportgen.publish.word.ooxml import RELATIONSHIPS
from reportgen.word_files.importing.ledger import Ledger
from reportgen.word_files.importing.model import Figure
from reportgen.word_files.importing.styles import local_name, twips, whole_number
from reportgen.word_files.reading import Relationship, W, WordFile

R = f"{{{RELATIONSHIPS}}}"
STAND_IN = "images/not-imported.png"

_EMU_PER_TWIP = 635
_WHOLE = 100_000
"""The unit of a crop: thousandths of a per cent."""
_EXTENSIONS = {"PNG": "png", "JPEG": "jpg", "GIF": "gif"}
_READABLE = [*_EXTENSIONS, "BMP", "TIFF", "WEBP"]
_SAVE_AS_PICTURE = "In Word, right-click it, choose Save as Picture and save it as PNG; then name that file here."


class Drawings:
    """Reads each ``drawing``, ``pict`` and ``object``. Its text boxes are for the caller."""

    def __init__(self, word: WordFile, ledger: Ledger) -> None:
        self._word = word
        self._ledger = ledger
        self.files: dict[str, bytes] = {}
        """The pictures, and the figures behind charts, by their paths in the project."""
        self._saved: dict[tuple[str, tuple[float, ...]], str] = {}

    def figures(self, drawing: Element, related: dict[str, Relationship], position: int) -> list[Figure]:
        """Return a figure for each picture, or a stand-in for what cannot be carried."""
        parts: dict[str, list[Element]] = {}
        for element in _outside_text_boxes(drawing):
            parts.setdefault(local_name(element.tag), []).append(element)
        alt = _alt_text(parts)
        width = _width(parts)
        if self._is_lost(parts, related, position):
            return [Figure("", alt, width, position=position)]

        figures = []
        for holder in (*parts.get("blipFill", ()), *parts.get("imagedata", ())):
            picture = holder if local_name(holder.tag) == "imagedata" else holder.find("{*}blip")
            if picture is not None:
                link = related.get(picture.get(f"{R}embed") or picture.get(f"{R}id") or picture.get(f"{R}link") or "")
                if not any(_crop(holder)):  # only a bitmap can be cropped
                    link = self._sound_svg(picture, related) or link
                figures.append(Figure(self._save(link, _crop(holder), position), alt, width, position=position))
        shapes = [shape for name in ("wsp", "line", "oval") for shape in parts.get(name, ())]
        if len(shapes) + len(figures) > 1 and shapes:
            cause = "a drawing made of Word's shapes was not carried, but for its pictures and words"
            self._ledger.remark(position, cause, _SAVE_AS_PICTURE)
        return figures

    def _is_lost(self, parts: dict[str, list[Element]], related: dict[str, Relationship], position: int) -> bool:
        """Report a chart, SmartArt or an embedded object, and say whether the drawing is one."""
        if "chart" in parts:
            chart = self._related_xml(related, parts["chart"][0].get(f"{R}id", ""))
            remedy = "Draw it again with chart(), or save it from Word as a PNG picture."
            if rows := _chart_rows(chart):
                remedy = f"Its figures are in {self._save_csv(rows)}. {remedy}"
            self._ledger.remark(position, "a chart made in Word or Excel was not carried", remedy)
        elif "relIds" in parts:
            diagram = self._related_xml(related, parts["relIds"][0].get(f"{R}dm", ""))
            words = "; ".join(text.text for text in diagram.iterfind(".//{*}t") if text.text)
            self._ledger.remark(position, f"a SmartArt diagram was not carried: “{words}”", _SAVE_AS_PICTURE)
        elif "OLEObject" in parts:
            program = parts["OLEObject"][0].get("ProgID", "unknown")
            remedy = "Save a table as CSV and print it with table(); save anything else as a PNG picture."
            if program.startswith("Equation"):
                remedy = "Type the equation in TeX, or convert it in Word to an Office equation and import again."
            self._ledger.remark(position, f"an embedded object ({program}) was not carried", remedy)
        else:
            return False
        return True

    def _related_xml(self, related: dict[str, Relationship], link_id: str) -> Element:
        link = related.get(link_id)
        if link is None or link.is_external:
            return Element("absent")
        return self._word.xml(link.target)

    def _sound_svg(self, picture: Element, related: dict[str, Relationship]) -> Relationship | None:
        """Return the SVG for which a bitmap stands in, if there is one that a build accepts."""
        svg = picture.find(".//{*}svgBlip")
        link = None if svg is None else related.get(svg.get(f"{R}embed", ""))
        if link is None or link.is_external:
            return None
        try:
            _publishable(self._word.parts[link.target], "svg", crop=())
        except (InputError, KeyError):
            return None
        return link

    def _save(self, link: Relationship | None, crop: tuple[float, ...], position: int) -> str:
        """Return the path of a picture in the project, or nothing if it cannot be carried."""
        if link is None or link.is_external or link.target not in self._word.parts:
            cause = "a picture is missing from the Word file"
            if link and link.is_external:
                cause = "a picture is only linked to, and is not in the Word file"
            self._ledger.remark(position, cause, "Put the picture in the folder images, and name it here.")
            return ""
        if (link.target, crop) not in self._saved:
            extension = posixpath.splitext(link.target)[1].lstrip(".").lower()
            try:
                content, extension = _publishable(self._word.parts[link.target], extension, crop)
            except (InputError, OSError, ValueError, SyntaxError, Image.DecompressionBombError):
                cause = f"a picture in the format {extension.upper()} could not be carried"
                self._ledger.remark(position, cause, _SAVE_AS_PICTURE)
                return ""
            path = f"images/picture-{len(self._saved) + 1}.{extension}"
            self._saved[link.target, crop] = path
            self.files[path] = content
        return self._saved[link.target, crop]

    def _save_csv(self, rows: list[list[str]]) -> str:
        path = f"data/chart-{len(self.files) - len(self._saved) + 1}.csv"
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        self.files[path] = text.getvalue().encode()
        return path


def stand_in_picture() -> bytes:
    """Return the picture that keeps the place, and so the number, of a figure that could not be carried."""
    image = Image.new("L", (1200, 240), 235)
    ImageDraw.Draw(image).text((600, 120), "Not imported: see import-notes.txt", fill=60, anchor="mm", font_size=36)
    buffer = io.BytesIO()
    image.save(buffer, "PNG")
    return buffer.getvalue()


def text_boxes(drawing: Element) -> list[Element]:
    return [element for element in _outside_text_boxes(drawing) if element.tag == f"{W}txbxContent"]


def _outside_text_boxes(parent: Element) -> Iterator[Element]:
    for element in parent:
        yield element
        if element.tag != f"{W}txbxContent" and local_name(element.tag) != "Fallback":
            yield from _outside_text_boxes(element)


def _alt_text(parts: dict[str, list[Element]]) -> str:
    for element in (*parts.get("docPr", ()), *parts.get("shape", ())):
        if alt := element.get("descr") or element.get("alt") or element.get("title"):
            return " ".join(alt.split())
    return ""


def _width(parts: dict[str, list[Element]]) -> float:
    """Return a drawing's width in twips, or 0 if it states none."""
    if "extent" in parts:
        return max(whole_number(parts["extent"][0].get("cx")), 0) / _EMU_PER_TWIP
    for shape in parts.get("shape", ()):
        if width := re.search(r"(?<![\w-])width:([\d.]+[a-z]{2})", shape.get("style", "")):
            return twips(width[1])
    return 0


def _crop(holder: Element) -> tuple[float, ...]:
    """Return the shares of a picture that are cut from its left, top, right and bottom."""
    rectangle = holder.find("{*}srcRect")
    if rectangle is not None:
        return tuple(max(whole_number(rectangle.get(side)), 0) / _WHOLE for side in "ltrb")
    cuts = (holder.get(f"crop{side}", "").removesuffix("f") for side in ("left", "top", "right", "bottom"))
    return tuple(max(whole_number(cut), 0) / 0x10000 for cut in cuts)


def _publishable(content: bytes, extension: str, crop: tuple[float, ...]) -> tuple[bytes, str]:
    """Return a picture that a build accepts, and its extension. What Word cropped out of sight is cut off."""
    limits.at_most(len(content), limits.IMAGE_BYTES, "bytes in a picture", "")
    if extension == "svg":
        check_svg("the picture", content)
        return content, extension
    with Image.open(io.BytesIO(content), formats=_READABLE) as image:
        limits.at_most(image.width * image.height, limits.IMAGE_PIXELS, "pixels in a picture", "")
        image.load()
        if image.format in _EXTENSIONS and image.mode != "CMYK" and not any(crop):
            return content, _EXTENSIONS[image.format]
        left, top, right, bottom = crop
        box = (left * image.width, top * image.height, (1 - right) * image.width, (1 - bottom) * image.height)
        visible = image.crop(box).convert("RGBA" if image.has_transparency_data else "RGB")
    buffer = io.BytesIO()
    visible.save(buffer, "PNG")
    return buffer.getvalue(), "png"


def _chart_rows(chart: Element) -> list[list[str]]:
    """Return the figures that a chart keeps of its workbook: a row for each point, under a row of headings."""
    rows = []
    for count, series in enumerate(chart.iterfind(".//{*}ser"), 1):
        name = series.findtext("{*}tx//{*}v") or f"Series {count}"
        categories = _points(series, "cat") or _points(series, "xVal")
        for index, value in (_points(series, "val") or _points(series, "yVal")).items():
            rows.append([_as_text(name), _as_text(categories.get(index, index)), _as_text(value)])
    return [["series", "category", "value"], *rows] if rows else []


def _points(series: Element, name: str) -> dict[str, str]:
    return {point.get("idx", ""): point.findtext("{*}v", "") for point in series.iterfind(f"{{*}}{name}//{{*}}pt")}


def _as_text(cell: str) -> str:
    """Keep a spreadsheet from taking a chart's label for a formula."""
    if re.match(r"[=@]|[-+](?![\d.Ee+-]*$)", cell):
        return f"'{cell}"
    return cell
