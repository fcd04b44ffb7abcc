"""What an author changed between two editions: the entries' own definitions, as against what follows from them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from reportgen.engine.bounds import BOUNDS
from reportgen.engine.compare.edition import Edition
from reportgen.engine.compare.withheld import are_redacted_alike
from reportgen.engine.disclosure.scrub import may_be_left_out
from reportgen.engine.formula.rewrite import transform_tree
from reportgen.engine.formula.syntax import Expression, Number, parse, stated_number
from reportgen.faults import InputError, plural
from reportgen.scenario.bindings import BINDING_KEYS
from reportgen.scenario.keys import ACCEPTANCE_KEY
from reportgen.scenario.model import DataEntry, Entry, EvidenceEntry, ValueEntry
from reportgen.scenario.overlay import MARKING_KEYS
from reportgen.scenario.yaml import PlainYaml
from reportgen.units import NUMBER

EntryKind = Literal["assumption", "calculation", "data", "evidence"]
KeyPath = tuple[str, ...]
"""The keys that lead to a setting within an entry, such as ``("derive", "beta", "formula")``."""

_DEFINING_KEYS = ("value", "method", "from", "file", "cell", "range")
_DISCLOSURE_KEYS = ("public_range", "owner", "also_release", *MARKING_KEYS)
_DESCRIPTIVE_KEYS = {"label", "labels", "source", "note", "decimals", "symbol", *_DISCLOSURE_KEYS}
_TRANSFORMING_DATA_KEYS = {"derive", "where", "from", "basis"}


@dataclass(frozen=True)
class EntryChange:
    """One key of one entry, as it was typed before and after. It is ``None`` in an edition that lacks it."""

    name: str
    kind: EntryKind
    status: Literal["added", "removed", "changed"]
    key: str
    """``value``, ``round``, an estimator's option, ``derive.beta.formula`` and so on."""
    old: str | None
    new: str | None
    case: str | None = None
    """Where the change is not the same in every case."""
    is_cause: bool = False
    """Whether it could move a result, as a new source or label cannot."""
    year: str | None = None
    """Where the value is stated by year in either edition, and the change is not the same in every year."""

    @property
    def is_of_wording(self) -> bool:
        """Whether it concerns only how the entry is described, checked or printed."""
        return self.key.partition(".")[0] in (*_DESCRIPTIVE_KEYS, "beside")


class _Definition(NamedTuple):
    """The key that says most about what an entry is, and what was typed there."""

    key: str
    text: str


def entry_changes(old: Edition, new: Edition, cases: Sequence[str]) -> Iterator[EntryChange]:
    """Yield each change to an entry, in the new edition's order and then that of the entries removed.

    An entry that either edition withholds is passed over: even whether it changed is not told.
    """
    old_entries = old.scenario.entries
    new_entries = new.scenario.entries
    withheld = old.withheld | new.withheld
    for name in dict.fromkeys([*new_entries, *old_entries]):
        if name in withheld:
            continue
        is_in_both = name in old_entries and name in new_entries
        if not is_in_both and (old.scenario.is_imported(name) or new.scenario.is_imported(name)):
            continue  # that another document's figure is quoted is no change to this one's entries
        if name not in old_entries:
            key, text = _definition_of(new_entries[name])
            yield EntryChange(name, _kind_of(new_entries[name]), "added", key, old=None, new=text)
        elif name not in new_entries:
            key, text = _definition_of(old_entries[name])
            yield EntryChange(name, _kind_of(old_entries[name]), "removed", key, old=text, new=None)
        else:
            changes = _changes_within(old_entries[name], new_entries[name], cases)
            yield from (change for change in changes if not _is_only_left_out(change, old, new))


def _is_only_left_out(change: EntryChange, old: Edition, new: Edition) -> bool:
    """Whether a difference is only that one edition is a redacted one, which leaves out some of what was typed."""
    if are_redacted_alike(old, new, change.name):
        return False
    return _leaves_out(old, change, change.old, change.new) or _leaves_out(new, change, change.new, change.old)


def _leaves_out(edition: Edition, change: EntryChange, own_text: str | None, other_text: str | None) -> bool:
    if edition.audience is None:
        return False
    entry = edition.scenario.entries[change.name]
    key = change.key.partition(".")[0]
    if key in MARKING_KEYS and edition.scenario.is_imported(change.name):
        return own_text is None
    if change.name not in edition.released:
        is_companys_own = isinstance(entry, ValueEntry) and bool(entry.keys.confidential)
        return own_text is None and is_companys_own and may_be_left_out(entry, key)
    if change.key == "value":  # its figure stands in for a formula or a cell that is kept back
        return other_text is None or (is_typed_number(own_text) and not is_typed_number(other_text))
    return own_text is None and may_be_left_out(entry, key)


def is_typed_number(text: str | None) -> bool:
    """Whether what was typed is a plain number, such as ``1.25%``, as against a formula or words."""
    meaning = _meaning_of(text)
    if meaning is None or isinstance(meaning, str):
        return False
    return stated_number(meaning) is not None


def _changes_within(old: Entry, new: Entry, cases: Sequence[str]) -> Iterator[EntryChange]:
    """Yield the changes to an entry that both editions have."""
    if type(old) is not type(new):  # a value has become a table, say, so its keys cannot be compared
        old_text = _definition_of(old).text
        new_text = _definition_of(new).text
        yield EntryChange(new.name, _kind_of(new), "changed", "definition", old_text, new_text, is_cause=True)
        return

    compared_elsewhere: tuple[str, ...] = ()
    if isinstance(old, ValueEntry) and isinstance(new, ValueEntry) and cases:
        compared_elsewhere = ("value", "by_year", "distribution")
        yield from _changes_of_value(old, new, cases)
        texts = {
            case: (_typed_text(old, case, "distribution"), _typed_text(new, case, "distribution")) for case in cases
        }
        yield from _changes_by_case(new, "distribution", texts)
    elif isinstance(new, DataEntry):
        compared_elsewhere = ("rows",)  # as a table

    old_settings = dict(_flatten(old.item.plain))
    new_settings = dict(_flatten(new.item.plain))
    for path in dict.fromkeys([*new_settings, *old_settings]):
        before = old_settings.get(path)
        after = new_settings.get(path)
        if path[0] not in (*compared_elsewhere, ACCEPTANCE_KEY) and before != after:
            is_cause = _could_move_results(new, path)
            yield EntryChange(new.name, _kind_of(new), "changed", ".".join(path), before, after, is_cause=is_cause)


def _changes_of_value(old: ValueEntry, new: ValueEntry, cases: Sequence[str]) -> Iterator[EntryChange]:
    """Yield the changes to a value in each year, or with no year if they are the same in all."""
    if new.years != old.years:  # the editions have no year in common
        is_by_year = any(entry.stated_years(case) for entry in (old, new) for case in cases)
        years: Sequence[str | None] = [] if is_by_year else [None]
    else:
        years = new.years or [None]
    old_texts = {case: _typed_in_each_year(old, case, years) for case in cases}
    new_texts = {case: _typed_in_each_year(new, case, years) for case in cases}
    changes_by_year = {}
    for year in years:
        texts = {case: (old_texts[case][year], new_texts[case][year]) for case in cases}
        changes_by_year[year] = tuple(_changes_by_case(new, "value", texts))

    # A change is told once if every year has it.
    told: set[EntryChange] = set()
    for year, changes in changes_by_year.items():
        for change in changes:
            if any(change not in others for others in changes_by_year.values()):
                yield replace(change, year=year)
            elif change not in told:
                told.add(change)
                yield change


def _typed_in_each_year(entry: ValueEntry, case: str, years: Sequence[str | None]) -> dict[str | None, str | None]:
    stated_years = entry.stated_years(case)
    if not stated_years:
        return dict.fromkeys(years, _typed_text(entry, case, "value"))
    return {year: _as_text(item.plain) if item else None for year, item in stated_years.items()}


def _changes_by_case(
    new: ValueEntry, key: str, texts: Mapping[str, tuple[str | None, str | None]]
) -> Iterator[EntryChange]:
    """Yield the change to a key in each case, or one change if it is the same in all. A new spelling is no change.

    ``texts`` has what was typed before and after, by case.
    """
    same_in_every_case = len(set(texts.values())) == 1
    meaning_of = str if new.keys.unit == "text" else _meaning_of
    for case, (before, after) in texts.items():
        if before == after or meaning_of(before) == meaning_of(after):
            continue
        if same_in_every_case:
            yield EntryChange(new.name, _kind_of(new), "changed", key, before, after, is_cause=True)
            return
        yield EntryChange(new.name, _kind_of(new), "changed", key, before, after, case=case, is_cause=True)


def _could_move_results(entry: Entry, path: KeyPath) -> bool:
    key = path[0]
    if key in _DESCRIPTIVE_KEYS:
        return False
    if key in BINDING_KEYS:  # another cell, like another file, matters only if it holds something else
        return False
    if key == "derive" and path[-1] in _DESCRIPTIVE_KEYS:
        return False
    if isinstance(entry, DataEntry):  # another file, or way of reading it, matters only if the contents differ
        return key in _TRANSFORMING_DATA_KEYS or entry.keys.from_ is not None
    if isinstance(entry, EvidenceEntry):
        return True
    return key not in BOUNDS  # a bound may refuse a value, but never changes one


def _kind_of(entry: Entry) -> EntryKind:
    if isinstance(entry, DataEntry):
        return "data"
    if isinstance(entry, EvidenceEntry):
        return "evidence"
    return "assumption" if entry.is_assumption else "calculation"


def _definition_of(entry: Entry) -> _Definition:
    if "by_year" in entry.item.members:
        stated = entry.item.members["by_year"].members
        if "value" in entry.item.members:
            stated = {**stated, "other years": entry.item.members["value"]}
        texts = {year: _as_text(item.plain) for year, item in stated.items()}
        return _Definition("value", "; ".join(f"{year}: {text}" for year, text in texts.items()))
    for key in _DEFINING_KEYS:
        if key in entry.item.members:
            return _Definition(key, _as_text(entry.item.at(key).plain))
    rows = entry.item.at("rows").value or ()
    return _Definition("rows", f"{len(rows)} {plural(len(rows), 'row')}")


def _typed_text(entry: ValueEntry, case: str, key: str) -> str | None:
    item = entry.stated_item(case, key)
    if item is None:
        return None
    return _as_text(item.plain)


def _meaning_of(text: str | None) -> Expression | str | None:
    """Parse a formula and drop its spacing and spelling, so that 125bp is 1.25%. Other text is returned as it is."""
    if text is None:
        return None
    try:
        return transform_tree(parse(text), _drop_spelling)
    except InputError:
        return text


def _drop_spelling(part: Expression) -> Expression:
    if isinstance(part, Number):
        return Number(part.value, NUMBER, "")
    return part


def _flatten(plain: PlainYaml, path: KeyPath = ()) -> Iterator[tuple[KeyPath, str]]:
    """Yield each setting within nested keys, as its path and its text."""
    if isinstance(plain, Mapping):
        for key, member in plain.items():
            yield from _flatten(member, (*path, key))
    else:
        yield path, _as_text(plain)


def _as_text(plain: PlainYaml) -> str:
    """Write what was typed on one line, such as ``low: 5%, high: 7%``."""
    if isinstance(plain, Mapping):
        return ", ".join(f"{key}: {_as_text(member)}" for key, member in plain.items())
    if isinstance(plain, list):
        return ", ".join(map(_as_text, plain))
    return plain or ""
