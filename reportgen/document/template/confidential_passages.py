"""Judges, while a template runs, whether the line being run stands in a ``::: confidential`` passage.

There is no tree yet, so this goes by the template's source. ``document/redaction.py`` goes by the parsed Markdown, and
it alone decides what is taken out. The two can disagree: a fence counts here even if it is inside a comment, a block of
code or an ``{% if %}`` that is not taken, and does not count if a macro or another file prints it.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

from reportgen.document.authorship import is_users_place
from reportgen.document.template.expressions import TemplateFormula
from reportgen.document.template.loader import TemplateLoader
from reportgen.engine.formula.syntax import names_in
from reportgen.engine.results import Results
from reportgen.faults import Faults, Place

_FENCE = re.compile(r"\s*:{3,}(?P<attributes>.*)")
_CONFIDENTIAL = re.compile(r"(^|[\s{.])confidential\b")


def in_confidential_passage(loader: TemplateLoader) -> bool:
    """Say whether the line being run, or any line that called or included it, stands in a confidential passage."""
    return any(_is_confidential_line(loader, place) for place in loader.running_places())


def _is_confidential_line(loader: TemplateLoader, place: Place) -> bool:
    """Pair the fences in a template's source down to a line, and say whether a confidential one is still open."""
    lines = loader.files[str(place.file)].text.split("\n")
    open_fences: list[str] = []
    for line in lines[: place.line]:
        fence = _FENCE.fullmatch(line)
        if not fence:
            continue
        if fence["attributes"].strip():
            open_fences.append(fence["attributes"])
        elif open_fences:
            open_fences.pop()
    return any(_CONFIDENTIAL.search(attributes) for attributes in open_fences)


class SecretAudit:
    """Notes which names a user's templates print inside confidential passages, and which outside.

    A confidential passage hides only its own text. The register, the workbook and the manifest go by the entries, so
    they publish a value that is not itself marked confidential.
    """

    def __init__(self, results: Results, loader: TemplateLoader, *, enabled: bool) -> None:
        self._results = results
        self._loader = loader
        self._enabled = enabled
        self._used_in_secret: set[str] = set()
        self._used_openly: set[str] = set()

    def note_use(self, values: Iterable[object]) -> None:
        """Note the names in any formulas among some values, unless a built-in template is using them."""
        if not self._enabled or not is_users_place(next(self._loader.running_places(), None)):
            return
        used = self._used_in_secret if in_confidential_passage(self._loader) else self._used_openly
        for value in values:
            if isinstance(value, TemplateFormula):
                used.update(name for name in names_in(value.expression) if name in self._results)

    def warn_of_unmarked_secrets(self, faults: Faults) -> None:
        """Warn of each table or assumption that is printed only in secret, and does not say whether it is one."""
        results = self._results
        for name in sorted(self._used_in_secret - self._used_openly - results.withheld):
            is_stated = name in results.table_names or results.entry(name).is_assumption
            entry = results.scenario.entries[name]
            if is_stated and entry.keys.confidential is None:
                cause = f"{name} is printed only in confidential passages, but is not confidential, and is published"
                remedy = "Give it confidential: true to withhold it, or confidential: false if it is public."
                faults.warn(cause, remedy, entry.place)
