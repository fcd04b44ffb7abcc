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
from reportgen.publish.word.ooxml import legal

Node: TypeAlias = dict[str, Any]
_API_VERSION = [1, 23]
_INSTALL = 'In the folder that holds reportgen\'s pyproject.toml, run: pip install ".[word]"'


def node(kind: str, content: object) -> Node:
    return {"t": kind, "c": content}


def text(words: str) -> Node:
    return node("Str", legal(words).replace("\n", " ").replace("\t", " "))


def raw(xml: str) -> Node:
    return node("RawInline", ["openxml", xml])


def raw_block(xml: str) -> Node:
    return node("RawBlock", ["openxml", xml])


def span(style: str, content: list[Node]) -> Node:
    """Text in a character style."""
    return node("Span", [["", [], [["custom-style", style]]], content])


@dataclass(frozen=True)
class Written:
    document: str
    footnotes: str
    addresses: dict[str, str]
    """Where each hyperlink leads, by its relationship id."""
    refused: list[str]
    """The equations that were left as TeX."""


class Pandoc:
    def __init__(self) -> None:
        # The extra's own copy, and not one on the path, whose version would change the file from machine to machine.
        spec = find_spec("pypandoc")
        name = "pandoc.exe" if sys.platform == "win32" else "pandoc"
        program = Path(spec.origin).parent / "files" / name if spec and spec.origin else None
        if program is None or not program.is_file():
            raise InputError("Word files need the optional extra word, which is not installed", _INSTALL)
        self._program = program

    def read(self, html: str) -> list[Node]:
        blocks: list[Node] = json.loads(self._run("html", "json", html)[0])["blocks"]
        return blocks

    def written(self, blocks: Sequence[Node]) -> Written:
        source = json.dumps({"pandoc-api-version": _API_VERSION, "meta": {}, "blocks": blocks})
        content, log = self._run("json", "docx", source)
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            links = [
                link
                for part in ("document", "footnotes")
                for link in ElementTree.fromstring(archive.read(f"word/_rels/{part}.xml.rels"))
            ]
            return Written(
                archive.read("word/document.xml").decode(),
                archive.read("word/footnotes.xml").decode(),
                {link.attrib["Id"]: link.attrib["Target"] for link in links if link.get("TargetMode") == "External"},
                [message["contents"] for message in log if message["type"] == "CouldNotConvertTeXMath"],
            )

    def _run(self, reader: str, writer: str, source: str) -> tuple[bytes, list[dict[str, str]]]:
        with tempfile.TemporaryDirectory() as folder:
            # An empty data folder keeps the user's own Pandoc settings out.
            options = ["--sandbox", "--data-dir=.", "--log=log.json", f"--from={reader}", f"--to={writer}", "-o-"]
            try:
                done = subprocess.run([self._program, *options], input=source.encode(), capture_output=True, cwd=folder)
            except OSError as error:
                raise InputError(f"Pandoc, which writes Word files, cannot start: {error}", _INSTALL) from error
            if done.returncode:
                complaint = done.stderr.decode(errors="replace").strip()[:300]
                raise InputError(f"Pandoc, which writes Word files, failed: {complaint}", _INSTALL)
            return done.stdout, json.loads(Path(folder, "log.json").read_bytes())
