"""Runs Typst on the theme, where it can read nothing but what it is given."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typst

from reportgen.files import TEMPLATES
from reportgen.publish.pdf.typst.fonts import copy_fonts
from reportgen.style import Style

_THEME = TEMPLATES / "theme" / "typst"
_HARMLESS_WARNING = "glyph has assembly parts with overlap less than"
"""The equations' font joins the pieces of some long signs more loosely than its own table allows. They print whole."""
_MOST_BYTES_REMEMBERED = 1_500_000
"""Of JSON, which is about 200 pages. Typst's memory of a layout is some 200 times as large."""
_RUNS_TO_FORGET = 11


class TypesettingError(Exception):
    """Typst stopped or warned. A warning is no less grave, since it may mean that text was left out."""


class Typesetter:
    """Lays out documents. Each method takes the theme's data, by the name of its JSON file."""

    def __init__(self, root: Path, fonts: Path) -> None:
        self._root = root
        self._fonts = typst.Fonts(include_system_fonts=False, include_embedded_fonts=False, font_paths=[fonts])
        self._theme = {path.name: path.read_bytes() for path in _THEME.glob("*.typ")}
        self._last_files: dict[str, bytes] = {}

    def pdf(self, data: Mapping[str, object]) -> bytes:
        """Write a PDF that meets PDF/UA-1 and PDF/A-3a."""
        with _reporting_errors():
            pdf, warnings = self._compiler(data).compile_with_warnings(
                format="pdf", pdf_standards=["a-3a", "ua-1"], timestamp=0
            )
        for warning in warnings:
            if not warning.message.startswith(_HARMLESS_WARNING):
                raise TypesettingError(warning.message)
        assert isinstance(pdf, bytes)
        return pdf

    def query(self, data: Mapping[str, object], label: str) -> Any:
        """Lay the pages out, and return the metadata that the theme leaves under a label."""
        with _reporting_errors():
            return json.loads(self._compiler(data).query(f"<{label}>", field="value", one=True))

    def _compiler(self, data: Mapping[str, object]) -> typst.Compiler:
        # These stay in memory, so no confidential word is written to a temporary file.
        files: Any = dict(self._theme)
        for name, content in data.items():
            files[f"{name}.json"] = json.dumps(content, separators=(",", ":")).encode()
        if sum(map(len, self._last_files.values())) > _MOST_BYTES_REMEMBERED and files != self._last_files:
            self._forget_layouts()
        self._last_files = files
        return typst.Compiler(files, root=self._root, font_paths=self._fonts)

    def _forget_layouts(self) -> None:
        """Free what Typst remembers of earlier layouts, which speeds the next but would add half to its memory.

        It has no call for this, but drops whatever ten runs in a row have not used.
        """
        for _ in range(_RUNS_TO_FORGET):
            typst.Compiler(b"", root=self._root, font_paths=self._fonts).compile(format="svg")


@contextmanager
def open_typesetter(style: Style, images: Mapping[str, bytes]) -> Iterator[Typesetter]:
    """Make a typesetter whose root holds only the ``images``. Without a root, it could read the working folder."""
    with tempfile.TemporaryDirectory(prefix="reportgen-", ignore_cleanup_errors=True) as name:
        root = Path(name, "root")
        fonts = Path(name, "fonts")
        root.mkdir()
        fonts.mkdir()
        copy_fonts(style, fonts)
        for file_name, content in images.items():  # Typst holds only UTF-8 in memory
            (root / file_name).write_bytes(content)
        yield Typesetter(root, fonts)


@contextmanager
def _reporting_errors() -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:  # of which TypstError is a kind; a query raises it bare
        raise TypesettingError(str(error).removeprefix("failed to compile document: ")) from error
