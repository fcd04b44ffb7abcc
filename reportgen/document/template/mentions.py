"""Finds the words in a user's templates, so that an assumption printed in prose is not reported as unused."""

from __future__ import annotations

import re
from contextlib import suppress

from reportgen.document.authorship import is_built_in
from reportgen.document.template.loader import JINJA_TAG, MissingTemplateError, TemplateLoader
from reportgen.faults import InputError
from reportgen.notation import Notation
from reportgen.scenario.model import Scenario

_OTHER_TEMPLATE = re.compile(r"""\{%[-+]?\s*(?:include|extends|import|from)\s+["'“](.+?)["'”]""")


def mentioned_names(scenario: Scenario) -> set[str]:
    """Return every word inside a Jinja tag. It reads without rendering, so that ``calc`` and ``build`` warn alike."""
    loader = TemplateLoader(scenario, Notation())
    words: set[str] = set()
    with suppress(InputError, MissingTemplateError):  # the build reports these
        paths = [loader.find_main()]
        for path in paths:  # grows as other templates are named
            text = scenario.files.read_text(path).text
            if not is_built_in(path):
                for tag in JINJA_TAG.findall(text):
                    words.update(re.findall(r"\w+", tag))
            for name in _OTHER_TEMPLATE.findall(text):
                other_path = loader.find(name, path)
                if other_path not in paths:
                    paths.append(other_path)
    return words
