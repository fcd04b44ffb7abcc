"""Finds templates: the user's own first, then the built-in ones, so a file of the same name overrides a section."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Iterator, MutableMapping
from pathlib import Path
from types import FrameType
from typing import Any

from jinja2 import BaseLoader, Environment, Template, TemplateNotFound

from reportgen.document.authorship import is_built_in
from reportgen.document.markdown.slots import RESERVED
from reportgen.document.template.template_lines import TemplateLines
from reportgen.document.template.translation import translate_template
from reportgen.faults import InputError, Place, suggest
from reportgen.files import TEMPLATES, TextFile
from reportgen.notation import Notation
from reportgen.scenario.model import Scenario
from reportgen.scenario.overlay import METHODS

JINJA_TAG = re.compile(r"\{\{.*?\}\}|\{%.*?%\}", re.DOTALL)
_JINJA_COMMENT = re.compile(r"\{#([\s-].*?)#\}", re.DOTALL)
_BULLET_FROM_WORD = re.compile(r"(?m)^( *)[•\uf0b7][ \t\u00a0]+")
_STRING_OR_DASH = re.compile(
    r"""(?P<straight>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')
      | [“”](?P<double>[^“”]*)[“”]
      | [‘’](?P<single>[^‘’]*)[‘’]
      | (?P<dash>[–−])""",
    re.VERBOSE,
)


class MissingTemplateError(TemplateNotFound):
    """Jinja's own error, so that ``ignore missing`` works, carrying the fault to report if nothing catches it."""

    def __init__(self, name: str, remedy: str) -> None:
        super().__init__(name)
        self.error = InputError(f"there is no template {name}", remedy)


class TemplateLoader(BaseLoader):
    """Loads a scenario's templates, and traces running code back to their lines. Each is known by its resolved path."""

    def __init__(self, scenario: Scenario, notation: Notation) -> None:
        self._scenario = scenario
        self._notation = notation
        self.files: dict[str, TextFile] = {}
        """The templates read so far, as their authors typed them."""
        self._lines_by_globals: dict[int, TemplateLines] = {}
        scenario_folders = [path.parent for path in scenario.layers if path.parent != METHODS]
        self._folders = list(dict.fromkeys([*reversed(scenario_folders), TEMPLATES]))

    def find_main(self) -> str:
        """Find the template that the scenario names. From then on its folder is searched, before the built-in one."""
        scenario = self._scenario
        stated_in = scenario.folder_of(scenario.place_of("document", "template"))
        main = self._search(scenario.document.template, [stated_in, *self._folders], excluded=None)
        if not is_built_in(main):
            self._folders.insert(-1, Path(main).parent)
        return main

    def find(self, name: str, parent: str) -> str:
        """Find a template that ``parent`` includes, extends or imports.

        A template never finds itself, so an override may extend or include the built-in file that it replaces.
        """
        folders = self._folders
        if not is_built_in(parent):
            folders = [Path(parent).parent, *folders]
        return self._search(name, folders, excluded=Path(parent))

    def _search(self, name: str, folders: list[Path], excluded: Path | None) -> str:
        """Return the path of a template in the first folder that has it, or raise ``MissingTemplateError``."""
        has_suffix = bool(Path(name).suffix)
        file_name = name if has_suffix else f"{name}.md"
        for folder in folders:
            if folder == TEMPLATES and ".." in name:
                continue
            path = self._scenario.files.resolve(file_name, folder)
            if path != excluded and path.is_file():
                return str(path)
        known = [known_name for folder in folders for known_name in _template_names(folder)]
        if not has_suffix:
            known = [known_name.removesuffix(".md") for known_name in known]
        raise MissingTemplateError(name, suggest(name, known, "Check the path, relative to the file that names it."))

    def get_source(self, environment: Environment, template: str) -> tuple[str, str, Callable[[], bool]]:
        """Return a template's text for Jinja: translated if it is built in, and rid of what Word types unasked."""
        file = self._scenario.files.read_text(template)
        self.files[template] = file
        if reserved := RESERVED.search(file.text):
            line = file.text.count("\n", 0, reserved.start()) + 1
            cause = "the line holds a private-use character that no font can show"
            raise InputError(cause, "Delete it.", file.place(line))
        text = file.text
        if is_built_in(file.path):
            text = translate_template(text, self._notation)
        text = _JINJA_COMMENT.sub(r"<!--\1-->", text)
        text = JINJA_TAG.sub(_straighten_tag, text)
        text = _BULLET_FROM_WORD.sub(r"\1- ", text)
        if not text.endswith("\n"):
            text += "\n"
        return text, template, lambda: True

    def load(self, environment: Environment, name: str, globals: MutableMapping[str, Any] | None = None) -> Template:
        template = super().load(environment, name, globals)
        # A template compiles to one Python module, so its body, blocks and macros all run with the same globals.
        self._lines_by_globals[id(template.root_render_func.__globals__)] = TemplateLines(template)
        return template

    def running_places(self) -> Iterator[Place]:
        """Yield the template line that is being run, then the line that called or included it, and so on outwards."""
        frame = inspect.currentframe()
        while frame:
            if place := self._place_of_instruction(frame, frame.f_lasti):
                yield place
            frame = frame.f_back

    def place_of_error(self, error: Exception) -> Place | None:
        """Return the innermost template line in an error's traceback, if there is one."""
        place = None
        trace = error.__traceback__
        while trace:
            frame = trace.tb_frame
            if file := self.files.get(frame.f_code.co_filename):
                # Once an error has left a template, Jinja swaps in frames that have the template's own line numbers.
                place = self._place_of_instruction(frame, trace.tb_lasti) or file.place(trace.tb_lineno)
            trace = trace.tb_next
        return place

    def _place_of_instruction(self, frame: FrameType, offset: int) -> Place | None:
        """Return the template line behind an instruction of a frame, or ``None`` if that is not a compiled template."""
        lines = self._lines_by_globals.get(id(frame.f_globals))
        if lines is None:
            return None
        return self.files[str(lines.template.name)].place(lines.line_of(frame.f_code, offset))


def _template_names(folder: Path) -> list[str]:
    paths = sorted([*folder.glob("*.md"), *folder.glob("*/*.md")])
    return [path.relative_to(folder).as_posix() for path in paths]


def _straighten_tag(tag: re.Match[str]) -> str:
    """Return a Jinja tag with the curly quotes and dashes that Word types put straight, except inside its strings."""
    return _STRING_OR_DASH.sub(_straighten_piece, tag[0])


def _straighten_piece(piece: re.Match[str]) -> str:
    if piece["straight"]:
        return piece["straight"]
    if piece["dash"]:
        return "-"
    words = piece["double"] or piece["single"] or ""
    escaped = words.replace('"', '\\"')
    return f'"{escaped}"'
