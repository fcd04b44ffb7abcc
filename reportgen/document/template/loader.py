"""Finds templates: the user's own first, then the built-in ones, so a file of the same name overrides a section."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

from jinja2 import BaseLoader, Environment, TemplateNotFound

from reportgen.document.markdown.slots import RESERVED
from reportgen.document.template.translation import translated
from reportgen.faults import InputError, suggest
from reportgen.files import TEMPLATES, TextFile
from reportgen.notation import Notation
from reportgen.scenario.model import Scenario
from reportgen.scenario.overlay import METHODS

_JINJA_COMMENT = re.compile(r"\{#([\s-].*?)#\}", re.DOTALL)
_BULLET_FROM_WORD = re.compile(r"(?m)^( *)[•\uf0b7][ \t\u00a0]+")
_JINJA_TAG = re.compile(r"\{\{.*?\}\}|\{%.*?%\}", re.DOTALL)
_STRING_OR_FROM_WORD = re.compile(r"""("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')|[“”]([^“”]*)[“”]|[‘’]([^‘’]*)[‘’]|([–−])""")


class MissingTemplateError(TemplateNotFound):
    def __init__(self, name: str, remedy: str) -> None:
        super().__init__(name)
        self.error = InputError(f"there is no template {name}", remedy)


class Templates(BaseLoader):
    """Jinja knows each template by its resolved path."""

    def __init__(self, scenario: Scenario, notation: Notation) -> None:
        self._scenario, self._notation = scenario, notation
        self.read: dict[str, TextFile] = {}
        layers = [path.parent for path in scenario.layers if path.parent != METHODS]
        self._folders = list(dict.fromkeys([*reversed(layers), TEMPLATES]))

    def main(self) -> str:
        stated = self._scenario.folder_of(self._scenario.place_of("document", "template"))
        main = self._search(self._scenario.document.template, [stated, *self._folders], None)
        if not Path(main).is_relative_to(TEMPLATES):
            self._folders.insert(-1, Path(main).parent)
        return main

    def find(self, name: str, parent: str) -> str:
        """A template never finds itself, so an override may extend or include the built-in file that it replaces."""
        beside = [] if Path(parent).is_relative_to(TEMPLATES) else [Path(parent).parent]
        return self._search(name, [*beside, *self._folders], Path(parent))

    def get_source(self, environment: Environment, template: str) -> tuple[str, str, Callable[[], bool]]:
        file = self.read[template] = self._scenario.files.read_text(template)
        if reserved := RESERVED.search(file.text):
            place = file.place(file.text.count("\n", 0, reserved.start()) + 1)
            raise InputError("the line holds a private-use character that no font can show", "Delete it.", place)
        text = translated(file.text, self._notation) if file.path.is_relative_to(TEMPLATES) else file.text
        text = _JINJA_TAG.sub(_straightened, _JINJA_COMMENT.sub(r"<!--\1-->", text))
        text = _BULLET_FROM_WORD.sub(r"\1- ", text)
        return text if text.endswith("\n") else f"{text}\n", template, lambda: True

    def _search(self, name: str, folders: list[Path], excluded: Path | None) -> str:
        for folder in folders:
            if folder == TEMPLATES and ".." in name:
                continue
            path = self._scenario.files.resolve(name if Path(name).suffix else f"{name}.md", folder)
            if path != excluded and path.is_file():
                return str(path)
        known = [path.relative_to(folder).as_posix() for folder in folders for path in _templates_in(folder)]
        names = known if Path(name).suffix else [path.removesuffix(".md") for path in known]
        raise MissingTemplateError(name, suggest(name, names, "Check the path, relative to the file that names it."))


def _templates_in(folder: Path) -> list[Path]:
    return sorted([*folder.glob("*.md"), *folder.glob("*/*.md")])


def _straightened(tag: re.Match[str]) -> str:
    """A Jinja tag with the curly quotes and dashes that Word types put straight, except inside its strings."""

    def straight(found: re.Match[str]) -> str:
        curly = found[2] if found[2] is not None else found[3]
        return found[1] or ("-" if found[4] else '"' + curly.replace('"', '\\"') + '"')

    return _STRING_OR_FROM_WORD.sub(straight, tag[0])
