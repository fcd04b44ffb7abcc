"""Options that name several series, or give something for each of them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

from pydantic import WithJsonSchema

from reportgen.data.series import as_series
from reportgen.data.table import Quantity, Series, Table, fold_name, label_for
from reportgen.engine.estimator import Run, option
from reportgen.evidence.series.windows import require_distinct
from reportgen.faults import InputError, suggest
from reportgen.units import YEAR

_QUOTE_FIELD = re.compile(r"(adj\w*_|px_)?(open|high|low|close|last|price|volume|vol)(/last|[.*]+)?")
_COLUMN = re.compile(r"""(\w+)(?:\.(\w+)|\[["']([^\]]+)["']\])""")


@dataclass(frozen=True, eq=False)
class NamedSeries:
    """One company, index or bond."""

    series: Series
    volume: Series | None = None
    """The shares traded, where its file has them."""
    swept: bool = False
    """Whether it came in with a wide table, and was not itself named."""


Members = tuple[NamedSeries, ...]


@dataclass(frozen=True, eq=False)
class ForEach:
    """One thing for all members, or one for each: in order, by name, or in a table's rows or columns."""

    option: str
    given: Named | list[Named] | dict[str, Named]

    def pick(self, members: Sequence[tuple[str, str]]) -> list[Series | Quantity]:
        """A series or a single value for each member, given as its name and label."""
        if isinstance(self.given, list):
            if len(self.given) not in (1, len(members)):
                cause = f"{self.option} lists {len(self.given)}, where there are {len(members)} to match"
                raise InputError(cause, "Give one for all, or one for each in the same order.")
            return [named.one() for named in self.given] * (len(members) // len(self.given))
        choices = self.given if isinstance(self.given, dict) else self.given.parts(self.option)
        known = {fold_name(word) for member in members for word in member}
        if isinstance(self.given, dict):
            for name in (name for name in choices if fold_name(name) not in known):
                cause = f"{self.option} names {name}, which is not among those estimated"
                raise InputError(cause, suggest(name, [name for name, _ in members]))
        elif not choices or (self.given.is_dated and known.isdisjoint(map(fold_name, choices))):
            return [self.given.one()] * len(members)
        by_name = {fold_name(name): named for name, named in choices.items()}
        return [self._chosen(by_name, *member) for member in members]

    def _chosen(self, by_name: dict[str, Named], name: str, label: str) -> Series | Quantity:
        named = by_name.get(fold_name(name)) or by_name.get(fold_name(label))
        if named is None or (isinstance(chosen := named.one(), Quantity) and not chosen.present):
            raise InputError(f"{self.option} has nothing for {name}", f"Add it under the name {name}.")
        return chosen

    def only(self) -> Series | None:
        """The one series that serves all members, if that is what was given."""
        named = self.given[0] if isinstance(self.given, list) and len(self.given) == 1 else self.given
        single = isinstance(named, Named) and named.is_dated and not named.parts()
        return chosen if isinstance(named, Named) and single and isinstance(chosen := named.one(), Series) else None

    def series(self, members: Sequence[tuple[str, str]]) -> list[Series]:
        chosen = self.pick(members)
        if not all(isinstance(one, Series) for one in chosen):
            raise InputError(f"{self.option} is a single value, where a series is needed", "Name a data entry.")
        return [one for one in chosen if isinstance(one, Series)]


@dataclass(frozen=True, eq=False)
class Named:
    """What a formula gave, with the name and label that it goes by."""

    name: str
    label: str
    content: Quantity | Table
    owner: Table | None = None
    swept: bool = False

    @classmethod
    def read(cls, text: object, run: Run) -> Named:
        if not isinstance(text, str):
            raise InputError("a member is empty, or is itself a list", "Give each one name or formula.")
        content = run.content(text)
        if isinstance(content, Table):
            return cls(content.name, content.label, content, content)
        column = _COLUMN.fullmatch(text.strip())
        if column and content.is_column and isinstance(owner := run.content(column[1]), Table):
            if _is_quote_field(header := owner.find(column[2] or column[3]) or text):
                return cls(owner.name, owner.label, content, owner)
            return cls(header, content.label, content)
        return cls(text, content.label or text, content)

    @property
    def is_dated(self) -> bool:
        keys = self.content.keys
        return keys is not None and (keys.unit.kind == "date" or keys.unit == YEAR)

    def one(self) -> Series | Quantity:
        quantity = self.content.only_column() if isinstance(self.content, Table) else self.content
        return replace(as_series(quantity, self.name), label=self.label) if quantity.is_column else quantity

    def parts(self, column: str = "") -> dict[str, Named]:
        """The columns of a wide table of series, or the cells of a column of companies; otherwise nothing."""
        content = self.content
        if self.is_dated:
            return {named.name: named for named in self._columns()}
        if isinstance(content, Table):
            content = content.column(column) if content.find(column) else content.only_column()
        names = [str(key) for key in content.keys.items()] if content.is_column and content.keys else []
        require_distinct(map(fold_name, names), "row")
        return {name: Named(name, name, content.take(row)) for row, name in enumerate(names)}

    def _columns(self) -> Iterator[Named]:
        table = self.content
        if not isinstance(table, Table) or table.value_column:
            return
        names = [name for name, column in table.columns.items() if column.unit.numeric and name != table.key_name]
        # One company's download has a column for each kind of quote; it must not pass for several companies.
        if len(names) > 1 and sum(map(_is_quote_field, names)) < 2:
            yield from (Named(name, table.column(name).label, table.column(name), swept=True) for name in names)

    def member(self) -> NamedSeries:
        if not isinstance(series := self.one(), Series):
            raise InputError(f"{self.name} is a single value, where a series is needed", "Name a data entry.")
        if self.owner and self.owner.find("volume") and (volume := self.owner.column("volume")).unit.numeric:
            return NamedSeries(series, as_series(volume, self.name) if volume.present.any() else None)
        return NamedSeries(series, swept=self.swept)


def _is_quote_field(header: str) -> bool:
    return bool(_QUOTE_FIELD.fullmatch(fold_name(header)))


def _read(given: Any, run: Run) -> Named | list[Named] | dict[str, Named]:
    if not given:
        raise InputError("it is empty", "Name a data entry, or leave the option out.")
    if isinstance(given, dict):
        return {name: Named.read(text, run) for name, text in given.items()}
    return [Named.read(text, run) for text in given] if isinstance(given, list) else Named.read(given, run)


def _members(given: Any, run: Run, _: str) -> Members:
    read = _read(given, run)
    if isinstance(read, dict):
        parts = [replace(named, name=name, label=label_for(name)) for name, named in read.items()]
    else:
        listed = read if isinstance(read, list) else [read]
        parts = [part for named in listed for part in (named.is_dated and named.parts().values()) or [named]]
    require_distinct((fold_name(named.name) for named in parts), "series")
    return tuple(named.member() for named in parts)


_SCHEMA = WithJsonSchema({"type": ["string", "number", "array", "object"]})
MembersOption = Annotated[Members, option(_members, several=True), _SCHEMA]
ForEachOption = Annotated[
    ForEach, option(lambda given, run, name: ForEach(name, _read(given, run)), several=True), _SCHEMA
]
