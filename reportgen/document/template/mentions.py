"""Which words a user's templates hold, so that an assumption printed in prose is not reported as unused."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path

from reportgen.document.template.loader import MissingTemplateError, Templates
from reportgen.faults import InputError
from reportgen.files import TEMPLATES
from reportgen.notation import Notation
from reportgen.scenario.model import Scenario

_TAG = re.compile(r"\{\{.*?\}\}|\{%.*?%\}", re.DOTALL)
_OTHER_FILE = re.compile(r"""\{%[-+]?\s*(?:include|extends|import|from)\s+["'“](.+?)["'”]""")


def mentioned_names(scenario: Scenario) -> set[str]:
    """Every word inside a Jinja tag. It reads without rendering, so that ``calc`` and ``build`` warn alike."""
    templates, words = Templates(scenario, Notation()), set()
    with suppress(InputError, MissingTemplateError):  # the build reports these
        found = [templates.main()]
        for name in found:
            text = scenario.files.read_text(name).text
            if not Path(name).is_relative_to(TEMPLATES):
                words.update(re.findall(r"\w+", " ".join(_TAG.findall(text))))
            others = (templates.find(other, name) for other in _OTHER_FILE.findall(text))
            found.extend(other for other in others if other not in found)
    return words
