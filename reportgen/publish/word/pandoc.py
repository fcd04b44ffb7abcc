"""Pandoc's syntax tree, and the program that writes it as Word's XML. No text is ever handed over as Markdown."""

from __future__ import annotations

import io
import json
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeAlias
from xml.etree import ElementTree

from reportgen.faults import InputError
from reportgen.publish.word.ooxml import xml_safe

PandocNode: TypeAlias = dict[str, Any]
"""A block or inline in Pandoc's JSON, with its type under ``t`` and its content under ``c``."""
LINE_BREAK: PandocNode = {"t": "LineBreak"}

_API_VERSION = [1, 23]
_INSTALL = 'In the folder that holds reportgen\'s pyproject.toml, run: pip install ".[word]"'
_LONGEST_COMPLAINT = 300  # characters


def pandoc_node(kind: str, content: object) -> PandocNode:
    return {"t": kind, "c": content}


def text_node(text: str) -> PandocNode:
    """Text that prints as it stands, on one line."""
    return pandoc_node("Str", xml_safe(text).replace("\n", " ").replace("\t", " "))


def superscript(text: str) -> PandocNode:
    return pandoc_node("Superscript", [text_node(text)])


def raw_inline(xml: str) -> PandocNode:
    """Word's XML, for Pandoc to copy into a paragraph."""
    return pandoc_node("RawInline", ["openxml", xml])


def raw_block(xml: str) -> PandocNode:
    """Word's XML, for Pandoc to copy between paragraphs."""
    return pandoc_node("RawBlock", ["openxml", xml])


def styled_span(style: str, content: list[PandocNode]) -> PandocNode:
    """Text in a named character style."""
    attributes = ["", [], [["custom-style", style]]]  # its id, classes and other attributes
    return pandoc_node("Span", [attributes, content])


def highlighted(content: list[PandocNode]) -> PandocNode:
    """Text under Word's own highlighter."""
    return pandoc_node("Span", [["", ["mark"], []], content])


def external_link(url: str, content: list[PandocNode]) -> PandocNode:
    no_attributes = ["", [], []]
    no_title = ""
    return pandoc_node("Link", [no_attributes, content, [url, no_title]])


@dataclass(frozen=True)
class PandocOutput:
    """What is taken from the Word file that Pandoc writes. The rest of that file is discarded."""

    document_xml: str
    footnotes_xml: str
    addresses: dict[str, str]
    """Where each hyperlink leads, by its relationship id."""
    refused_equations: list[str]
    """The equations that were left as TeX."""


class Pandoc:
    """Runs the Pandoc program. Making one raises an ``InputError`` if the program is not installed."""

    def __init__(self) -> None:
        program = _find_program()
        if program is None or not program.is_file():
            raise InputError("Word files need the optional extra word, which is not installed", _INSTALL)
        self.program = program

    def read_html(self, html: str) -> list[PandocNode]:
        output, _log = self._convert(html, source_format="html", target_format="json")
        blocks: list[PandocNode] = json.loads(output)["blocks"]
        return blocks

    def write_docx(self, blocks: Sequence[PandocNode]) -> PandocOutput:
        source = json.dumps({"pandoc-api-version": _API_VERSION, "meta": {}, "blocks": blocks})
        output, log = self._convert(source, source_format="json", target_format="docx")
        refused = [message["contents"] for message in log if message["type"] == "CouldNotConvertTeXMath"]
        with zipfile.ZipFile(io.BytesIO(output)) as archive:
            return PandocOutput(
                document_xml=archive.read("word/document.xml").decode(),
                footnotes_xml=archive.read("word/footnotes.xml").decode(),
                addresses=_external_addresses(archive),
                refused_equations=refused,
            )

    def _convert(self, source: str, *, source_format: str, target_format: str) -> tuple[bytes, list[dict[str, str]]]:
        """Run Pandoc, and return its output and its log."""
        command: list[str | Path] = [
            self.program,
            "--sandbox",
            "--data-dir=.",  # an empty folder, which keeps the user's own Pandoc settings out
            "--log=log.json",
            f"--from={source_format}",
            f"--to={target_format}",
            "-o-",
        ]
        with tempfile.TemporaryDirectory() as folder:
            try:
                process = subprocess.run(command, input=source.encode(), capture_output=True, cwd=folder)
            except OSError as error:
                raise InputError(f"Pandoc, which writes Word files, cannot start: {error}", _INSTALL) from error
            if process.returncode:
                complaint = process.stderr.decode(errors="replace").strip()[:_LONGEST_COMPLAINT]
                raise InputError(f"Pandoc, which writes Word files, failed: {complaint}", _INSTALL)
            log = json.loads(Path(folder, "log.json").read_bytes())
        return process.stdout, log


def _find_program() -> Path | None:
    """The extra's own copy, and not one on the path, whose version would change the file from machine to machine."""
    spec = find_spec("pypandoc")
    if not spec or not spec.origin:
        return None
    name = "pandoc.exe" if sys.platform == "win32" else "pandoc"
    return Path(spec.origin).parent / "files" / name


def _external_addresses(archive: zipfile.ZipFile) -> dict[str, str]:
    addresses = {}
    for part in ("document", "footnotes"):
        relationships = ElementTree.fromstring(archive.read(f"word/_rels/{part}.xml.rels"))
        for relationship in relationships:
            if relationship.get("TargetMode") == "External":
                addresses[relationship.attrib["Id"]] = relationship.attrib["Target"]
    return addresses
