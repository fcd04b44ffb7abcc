"""Reads a user's templates without running them, to find the names that they use."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

from reportgen.document.authorship import is_built_in
from reportgen.document.template.loader import JINJA_TAG, MissingTemplateError, TemplateLoader
from reportgen.engine.mentions import TemplateText, formulas_in_tag
from reportgen.faults import InputError
from reportgen.files import TextFile
from reportgen.notation import Notation
from reportgen.scenario.model import Scenario

_CITED_DOCUMENT = re.compile(r"@(\w+):")
_OTHER_TEMPLATE = re.compile(r"""\{%[-+]?\s*(?:include|extends|import|from)\s+["'“](.+?)["'”]""")


def mentioned_names(scenario: Scenario) -> set[str]:
    """Return every word inside a Jinja tag. It reads without rendering, so that ``calc`` and ``build`` warn alike."""
    return {word for tag, _ in template_text(scenario).tags for word in re.findall(r"\w+", tag)}


def template_text(scenario: Scenario) -> TemplateText:
    """Return the tags of the user's own templates, and the documents that they cite."""
    tags = []
    cited = set()
    for file in _users_templates(scenario):
        cited.update(_CITED_DOCUMENT.findall(file.text))
        line = 1
        position = 0
        for tag in JINJA_TAG.finditer(file.text):
            line += file.text.count("\n", position, tag.start())
            position = tag.start()
            tags += [(text, file.place(line)) for text in formulas_in_tag(tag[0])]
    return TemplateText(tags, cited)


def _users_templates(scenario: Scenario) -> Iterator[TextFile]:
    loader = TemplateLoader(scenario, Notation())
    with suppress(InputError, MissingTemplateError):  # the build reports these
        paths = [loader.find_main()]
        for path in paths:  # grows as other templates are named
            file = scenario.files.read_text(path)
            if not is_built_in(path):
                yield file
            for name in _OTHER_TEMPLATE.findall(file.text):
                other_path = loader.find(name, path)
                if other_path not in paths:
                    paths.append(other_path)
