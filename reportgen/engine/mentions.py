"""Finds the names of other documents in a formula or a template's tag, and what follows each."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from reportgen.engine.formula.syntax import Expression, parse
from reportgen.faults import InputError, Place
from reportgen.scenario.keys import EvidenceKeys
from reportgen.scenario.model import Scenario
from reportgen.scenario.yaml import YamlItem

_QUOTED = r""""[^"]*"|'[^']*'|“[^”]*”|‘[^’]*’"""
_STEP = re.compile(rf"\.(?P<word>[^\W\d]\w*)|\[\s*(?:(?P<quoted>{_QUOTED})|(?P<year>\d{{4}}(?:/\d\d)?))\s*\]")
_QUOTED_OR_WORD = re.compile(rf"{_QUOTED}|(?<![\w.])(?P<word>[^\W\d]\w*)")
_FORMULA_AS_TEXT = re.compile(rf"\b(?:calc|claim)\(\s*({_QUOTED})")
_NOT_A_USE = re.compile(r"\s*(?:=(?!=)|\(|is\s+(?:not\s+)?(?:un)?defined)")
"""What follows a keyword, a function, or a name of which a template only asks whether it is there."""

_COUNTING_CALL = re.compile(r"\b(sum|count|running_sum|running_product)\([^A-Za-z)]*$", re.IGNORECASE)
_NO_OTHER_NAME = re.compile(r"[^A-Za-z(]*\)")

_FORMULAS_OF_A_VALUE = ("value", "by_year", "distribution")
_FORMULAS_OF_A_TABLE = ("from", "where", "confidential_rows")


class TemplateText(NamedTuple):
    """What a scenario's templates say that may concern other documents."""

    tags: Sequence[tuple[str, Place]] = ()
    cited: Collection[str] = ()
    """The names before the colon in such references as ``@draft:sec-equity``."""


class Mention(NamedTuple):
    """A document's name and the steps after it: ``draft.wacc["low"]`` has the steps ``wacc`` and ``low``."""

    document: str
    steps: tuple[str, ...]
    start: int
    ends: tuple[int, ...]
    """Where it ends in the text: after the document's name, and after each step."""


def mentions_in(text: str, documents: Collection[str]) -> Iterator[Mention]:
    """Yield each mention of one of some documents, outside quotes."""
    for match in _QUOTED_OR_WORD.finditer(text):
        if match["word"] not in documents or _NOT_A_USE.match(text, match.end()):
            continue
        steps = []
        ends = [match.end()]
        while step := _STEP.match(text, ends[-1]):
            steps.append(step["word"] or step["year"] or step["quoted"][1:-1])
            ends.append(step.end())
        yield Mention(match["word"], tuple(steps), match.start(), tuple(ends))


def function_counting_years(text: str, mention: Mention) -> str | None:
    """Return the function, such as ``sum``, that takes a mention with no other name and runs over its years."""
    call = _COUNTING_CALL.search(text, 0, mention.start)
    if call and _NO_OTHER_NAME.match(text, mention.ends[-1]):
        return call[1]
    return None


def imported_name(*parts: str) -> str:
    """Return the name of the entry for a document's name and some steps. A case's name may hold any character."""
    return ".".join(re.sub(r"[^\w/–-]", "_", part) for part in parts)


def formulas_in_tag(tag: str) -> list[str]:
    """Return a template's tag, and each formula that it gives as text, as in ``calc("draft.wacc - 1%")``."""
    return [tag, *(quoted[1:-1] for quoted in _FORMULA_AS_TEXT.findall(tag))]


def parse_with_imports(text: str, scenario: Scenario) -> Expression:
    """Parse a formula from outside the scenario's own entries, which may name those that it has imported."""
    for mention in reversed(list(mentions_in(text, scenario.related))):
        refusal = scenario.related[mention.document].refusals.get(imported_name(mention.document, *mention.steps))
        if refusal:
            raise InputError.of([refusal])
        for steps in range(len(mention.steps), 0, -1):
            name = imported_name(mention.document, *mention.steps[:steps])
            if name in scenario.entries:
                text = f"{text[: mention.start]}`{name}`{text[mention.ends[steps] :]}"
                break
    return parse(text)


def rewrite_formulas(scenario: YamlItem, rewrite: Callable[[str, Place], str]) -> YamlItem:
    """Return a scenario with ``rewrite`` applied to the text of each formula, and to no label, note or cell."""

    def formulas(item: YamlItem) -> YamlItem:
        if isinstance(item.value, list):
            return replace(item, value=list(map(formulas, item.value)))
        if isinstance(item.value, str):
            return replace(item, value=rewrite(item.value, item.place))
        return _with_members(item, item.members, formulas)

    def column(item: YamlItem) -> YamlItem:
        return _with_members(item, ["formula"], formulas)

    def value(item: YamlItem) -> YamlItem:
        if item.at("unit").plain == "text":
            return item
        return _with_members(item, _FORMULAS_OF_A_VALUE, formulas)

    def table(item: YamlItem) -> YamlItem:
        if "method" in item.members:
            options = [key for key in item.members if key not in EvidenceKeys.model_fields]
            item = _with_members(item, options, formulas)
        item = _with_members(item, ["derive"], _for_each(column))
        return _with_members(item, _FORMULAS_OF_A_TABLE, formulas)

    scenario = _with_members(scenario, ["assumptions", "calculations"], _for_each(value))
    scenario = _with_members(scenario, ["data", "evidence"], _for_each(table))
    return _with_members(scenario, ["claims"], formulas)


def is_formula(text: str) -> bool:
    """Whether text can be read as a formula. An estimator's option may also be words."""
    try:
        parse(text)
    except InputError:
        return False
    return True


def _for_each(change: Callable[[YamlItem], YamlItem]) -> Callable[[YamlItem], YamlItem]:
    return lambda item: _with_members(item, item.members, change)


def _with_members(item: YamlItem, keys: Collection[str], change: Callable[[YamlItem], YamlItem]) -> YamlItem:
    """Return a mapping with a change made to those of its members that have these keys."""
    if not item.members:
        return item
    changed = {key: change(member) for key, member in item.members.items() if key in keys}
    return replace(item, value=item.members | changed)
