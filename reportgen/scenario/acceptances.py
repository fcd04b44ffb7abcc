"""Ends an accepted route to a secret when an overlay gives either end of it another formula.

Suppose that ``fee`` has ``accept_working_back: [total]``, and an overlay changes ``total`` from ``base + fee`` to plain
``fee``. Nobody has weighed that risk, so ``total`` leaves the list, and loses any list of its own. A new number, as an
annex or ``--set`` gives, changes no route.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace

from reportgen.scenario.keys import ACCEPTANCE_KEY
from reportgen.scenario.yaml import YamlItem

_NAME = re.compile(r"(?<![\w.])(?:[^\W\d]|`)")
_ANNEX_CELL = re.compile(r'\w+\["[^"]*"\]\[[^\[\]]*\]')
"""How an annex takes an assumption from its row of the annex table."""


def is_worked_out_anew(earlier: YamlItem, later: YamlItem, *, is_assumption: bool) -> bool:
    """Whether an overlay deletes an entry, or gives it another formula, cell, parent or estimator."""
    if later.value is None:
        return True
    changed = {key: item for key, item in later.members.items() if item.plain != earlier.at(key).plain}
    if changed.keys() & {"method", "from", "cell", "derive"}:
        return True
    texts = [text for key in ("value", "by_year") if key in changed for text in changed[key].texts()]
    formulas = [str(text.value) for text in texts if _NAME.search(str(text.value))]
    return any(not (is_assumption and _ANNEX_CELL.fullmatch(formula)) for formula in formulas)


def without_routes_through(names: Collection[str], name: str, entry: YamlItem) -> YamlItem:
    """Return an entry without the routes that it accepts to or from some names, or any of their columns."""
    accepted = entry.members.get(ACCEPTANCE_KEY)
    if accepted is None:
        return entry
    members = {key: item for key, item in entry.members.items() if key != ACCEPTANCE_KEY}
    starts = tuple(f"{other}." for other in names)
    kept = [item for item in accepted.texts() if not f"{item.value}.".startswith(starts)]
    if len(kept) == len(list(accepted.texts())) and name not in names:
        return entry
    if kept and name not in names:
        members[ACCEPTANCE_KEY] = replace(accepted, value=kept)
    return replace(entry, value=members)
