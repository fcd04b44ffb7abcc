"""What an author changed between two editions: the entries' own definitions, as against what follows from them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from reportgen.engine.bounds import BOUNDS
from reportgen.engine.compare.edition import Edition
from reportgen.engine.formula.printer import transformed
from reportgen.engine.formula.syntax import Expression, Number, parse, stated_number
from reportgen.faults import InputError
from reportgen.scenario.model import DataEntry, Entry, EvidenceEntry, ValueEntry
from reportgen.scenario.yaml import Plain
from reportgen.units import NUMBER

Kind = Literal["assumption", "calculation", "data", "evidence"]

_BY_CASE = ("value", "distribution")
_DESCRIBING = {"label", "labels", "source", "note", "decimals", "symbol", "confidential", "public_range"}
_DERIVING = {"derive", "where", "from", "basis"}


@dataclass(frozen=True)
class Change:
    """One key of one entry, as it was typed before and after; ``None`` is not stated."""

    name: str
    kind: Kind
    status: Literal["added", "removed", "changed"]
    key: str
    """``value``, ``round``, an estimator's option, ``derive.beta.formula`` and so on."""
    old: str | None
    new: str | None
    case: str | None = None
    """Where the change is not the same in every case."""
    is_cause: bool = False
    """Whether it could move a result, as a new source or label cannot."""


def entry_changes(old: Edition, new: Edition, cases: Sequence[str]) -> Iterator[Change]:
    """An entry that either edition withholds is passed over: even whether it changed is not told."""
    before, after = old.scenario.entries, new.scenario.entries
    for name in (name for name in {**after, **before} if name not in old.withheld | new.withheld):
        if name not in before:
            key, text = _gist(after[name])
            yield Change(name, kind_of(after[name]), "added", key, None, text)
        elif name not in after:
            key, text = _gist(before[name])
            yield Change(name, kind_of(before[name]), "removed", key, text, None)
        elif type(before[name]) is not type(after[name]):
            texts = _gist(before[name])[1], _gist(after[name])[1]
            yield Change(name, kind_of(after[name]), "changed", "definition", *texts, is_cause=True)
        else:
            yield from _changed_by_case(before[name], after[name], cases)
            yield from _changed_keys(before[name], after[name], cases)


def kind_of(entry: Entry) -> Kind:
    if isinstance(entry, ValueEntry):
        return "assumption" if entry.is_assumption else "calculation"
    return "data" if isinstance(entry, DataEntry) else "evidence"


def is_number(text: str | None) -> bool:
    meaning = _meaning(text)
    return meaning is not None and not isinstance(meaning, str) and stated_number(meaning) is not None


def _gist(entry: Entry) -> tuple[str, str]:
    key = next((key for key in ("value", "method", "from", "file") if key in entry.item.members), "rows")
    stated = entry.item.at(key).plain
    return key, f"{len(entry.item.at(key).value or ())} rows" if key == "rows" else _text(stated)


def _changed_by_case(old: Entry, new: Entry, cases: Sequence[str]) -> Iterator[Change]:
    if not (isinstance(old, ValueEntry) and isinstance(new, ValueEntry)):
        return
    for key in _BY_CASE:
        pairs = {case: (_stated(old, case, key), _stated(new, case, key)) for case in cases}
        meaning = str if new.keys.unit == "text" else _meaning
        differing = {case: pair for case, pair in pairs.items() if meaning(pair[0]) != meaning(pair[1])}
        alike = len(set(pairs.values())) == 1
        for case, pair in list(differing.items())[: 1 if alike else None]:
            yield Change(new.name, kind_of(new), "changed", key, *pair, None if alike else case, is_cause=True)


def _changed_keys(old: Entry, new: Entry, cases: Sequence[str]) -> Iterator[Change]:
    by_case = isinstance(new, ValueEntry) and cases
    told_elsewhere = _BY_CASE if by_case else ("rows",) if isinstance(new, DataEntry) else ()
    before, after = (dict(_flattened(entry.item.plain)) for entry in (old, new))
    for path in {**after, **before}:
        if path[0] not in told_elsewhere and before.get(path) != after.get(path):
            key, texts = ".".join(path), (before.get(path), after.get(path))
            yield Change(new.name, kind_of(new), "changed", key, *texts, is_cause=_moves_results(new, path))


def _moves_results(entry: Entry, path: Sequence[str]) -> bool:
    if path[0] in _DESCRIBING or (path[0] == "derive" and path[-1] in _DESCRIBING):
        return False
    if isinstance(entry, DataEntry):  # another file, or way of reading it, matters only if the contents differ
        return path[0] in _DERIVING or entry.keys.from_ is not None
    return isinstance(entry, EvidenceEntry) or path[0] not in BOUNDS


def _stated(entry: ValueEntry, case: str, key: str) -> str | None:
    item = entry.stated(case, key)
    return None if item is None else _text(item.plain)


def _meaning(text: str | None) -> Expression | str | None:
    """A formula without its spacing and spelling, so that 125bp is 1.25%."""

    def unspelt(part: Expression) -> Expression:
        return Number(part.value, NUMBER, "") if isinstance(part, Number) else part

    try:
        return None if text is None else transformed(parse(text), unspelt)
    except InputError:
        return text


def _flattened(plain: Plain, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], str]]:
    if isinstance(plain, Mapping):
        for key, member in plain.items():
            yield from _flattened(member, (*path, key))
    else:
        yield path, _text(plain)


def _text(plain: Plain) -> str:
    if isinstance(plain, Mapping):
        return ", ".join(f"{key}: {_text(member)}" for key, member in plain.items())
    return ", ".join(map(_text, plain)) if isinstance(plain, list) else plain or ""
