"""Options that name several series, called members, or that give something for each member."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple, TypeAlias

from pydantic import WithJsonSchema

from reportgen.data.series import as_series
from reportgen.data.table import Quantity, Series, Table, fold_name, label_for
from reportgen.engine.estimator import Run, option_validator
from reportgen.evidence.series.distinct import require_distinct
from reportgen.exhibits.charts.keys import written_key
from reportgen.faults import InputError, suggest
from reportgen.units import YEAR

# A column of one company's download, such as Adj Close, PX_LAST or Close/Last, once its name is folded.
_QUOTE_FIELD = re.compile(r"(adj\w*_|px_)?(open|high|low|close|last|price|volume|vol)(/last|[.*]+)?")
# table.column or table["column"]
_COLUMN_REFERENCE = re.compile(r"""(?P<table>\w+)(?:\.(?P<dotted>\w+)|\[["'](?P<quoted>[^\]]+)["']\])""")


@dataclass(frozen=True, eq=False)
class MemberSeries:
    """The series of one company, index or bond."""

    series: Series
    volume: Series | None = None
    """The shares traded, where its file has them."""
    from_wide_table: bool = False
    """Whether it came in with a wide table, and was not itself named."""


Members = tuple[MemberSeries, ...]


class MemberName(NamedTuple):
    """The two words by which an option may refer to a member."""

    name: str
    label: str


@dataclass(frozen=True, eq=False)
class NamedContent:
    """What one formula in an option gave, with the name and label that it goes by."""

    name: str
    label: str
    content: Quantity | Table
    owner: Table | None = None
    """The table of one company's quotes that the content is, or is taken from. It may hold volumes too."""
    from_wide_table: bool = False

    @classmethod
    def read(cls, formula: object, run: Run) -> NamedContent:
        """Evaluate a formula and name the result: ``prices.duke`` and ``duke["Adj Close"]`` are both ``duke``."""
        if not isinstance(formula, str):
            raise InputError("an item of the list is empty, or is itself a list", "Give each one name or formula.")
        content = run.content(formula)
        if isinstance(content, Table):
            return cls(content.name, content.label, content, owner=content)

        reference = _COLUMN_REFERENCE.fullmatch(formula.strip())
        if reference and content.is_column:
            table = run.content(reference["table"])
            if isinstance(table, Table):
                header = table.find(reference["dotted"] or reference["quoted"]) or formula
                if _is_quote_field(header):
                    return cls(table.name, table.label, content, owner=table)
                return cls(header, content.label, content)
        return cls(formula, content.label or formula, content)

    @property
    def is_dated(self) -> bool:
        keys = self.content.keys
        return keys is not None and (keys.unit.kind == "date" or keys.unit == YEAR)

    def series_or_value(self) -> Series | Quantity:
        """The content as one series, or as a single value. A table stands for its one numeric column."""
        quantity = self.content
        if isinstance(quantity, Table):
            quantity = quantity.only_column()
        if not quantity.is_column:
            return quantity
        return replace(as_series(quantity, self.name), label=self.label)

    def parts(self, column_name: str = "") -> dict[str, NamedContent]:
        """The columns of a wide table of series, or the cells of a column of companies; otherwise nothing.

        From a table of companies it takes the column ``column_name`` or, failing that, the only numeric one.
        """
        if self.is_dated:
            return self.wide_columns()
        column = self.content
        if isinstance(column, Table):
            table = column
            column = table.column(column_name) if table.find(column_name) else table.only_column()
        if not column.is_column or column.keys is None:
            return {}
        names = [written_key(key) for key in column.keys.items()]
        require_distinct(map(fold_name, names), "row")
        return {name: NamedContent(name, name, column.take(row)) for row, name in enumerate(names)}

    def wide_columns(self) -> dict[str, NamedContent]:
        """The series of a dated table that has a column for each member; nothing, for any other content."""
        table = self.content
        if not self.is_dated or not isinstance(table, Table) or table.value_column:
            return {}
        names = [name for name, column in table.columns.items() if column.unit.numeric and name != table.key_name]
        # One company's download has a column for each kind of quote; it must not pass for several companies.
        quote_fields = [name for name in names if _is_quote_field(name)]
        if len(names) < 2 or len(quote_fields) >= 2:
            return {}
        columns = {}
        for name in names:
            column = table.column(name)
            columns[name] = NamedContent(name, column.label, column, from_wide_table=True)
        return columns

    def as_member(self) -> MemberSeries:
        """The content as a member's series, with its volumes if its table has any. A single value is a fault."""
        series = self.series_or_value()
        if not isinstance(series, Series):
            raise InputError(f"{self.name} is a single value, where a series is needed", "Name a data entry.")
        return MemberSeries(series, self._volume(), self.from_wide_table)

    def _volume(self) -> Series | None:
        if not self.owner or not self.owner.find("volume"):
            return None
        volume = self.owner.column("volume")
        if volume.unit.numeric and volume.present.any():
            return as_series(volume, self.name)
        return None


OptionContent: TypeAlias = NamedContent | list[NamedContent] | dict[str, NamedContent]
"""An option's formulas, evaluated, in the shape in which the scenario wrote them."""


@dataclass(frozen=True, eq=False)
class ForEach:
    """An option with one thing for all members, or one for each: in order, by name, or in a table's rows or columns."""

    option_name: str
    given: OptionContent

    def pick(self, members: Sequence[MemberName]) -> list[Series | Quantity]:
        """A series or a single value for each member. It is a fault if a member has none."""
        given = self.given
        if isinstance(given, list):
            return self._pick_in_order(given, len(members))

        known_names = {fold_name(word) for member in members for word in member}
        if isinstance(given, dict):
            for name in given:
                if fold_name(name) not in known_names:
                    cause = f"{self.option_name} names {name}, which is not among those estimated"
                    raise InputError(cause, suggest(name, [member.name for member in members]))
            return self._pick_by_name(given, members)

        parts = given.parts(self.option_name)
        names_no_member = known_names.isdisjoint(map(fold_name, parts))
        if not parts or (given.is_dated and names_no_member):
            return [given.series_or_value()] * len(members)
        return self._pick_by_name(parts, members)

    def _pick_in_order(self, choices: list[NamedContent], member_count: int) -> list[Series | Quantity]:
        if len(choices) == 1:
            return [choices[0].series_or_value()] * member_count
        if len(choices) != member_count:
            cause = f"{self.option_name} lists {len(choices)}, where there are {member_count} to match"
            raise InputError(cause, "Give one for all, or one for each in the same order.")
        return [choice.series_or_value() for choice in choices]

    def _pick_by_name(self, choices: dict[str, NamedContent], members: Sequence[MemberName]) -> list[Series | Quantity]:
        by_folded_name = {fold_name(name): choice for name, choice in choices.items()}
        picks = []
        for name, label in members:
            choice = by_folded_name.get(fold_name(name)) or by_folded_name.get(fold_name(label))
            pick = choice.series_or_value() if choice else None
            if pick is None or (isinstance(pick, Quantity) and not pick.present):
                raise InputError(f"{self.option_name} has nothing for {name}", f"Add it under the name {name}.")
            picks.append(pick)
        return picks

    def pick_series(self, members: Sequence[MemberName]) -> list[Series]:
        """A series for each member. A single value is a fault."""
        all_series = []
        for pick in self.pick(members):
            if not isinstance(pick, Series):
                cause = f"{self.option_name} is a single value, where a series is needed"
                raise InputError(cause, "Name a data entry.")
            all_series.append(pick)
        return all_series

    def shared_series(self) -> Series | None:
        """The one series that serves all members, if that is what was given."""
        given = self.given
        if isinstance(given, list) and len(given) == 1:
            given = given[0]
        if not isinstance(given, NamedContent) or not given.is_dated or given.parts():
            return None
        series = given.series_or_value()
        return series if isinstance(series, Series) else None


def _is_quote_field(header: str) -> bool:
    return bool(_QUOTE_FIELD.fullmatch(fold_name(header)))


def _read_formulas(written: Any, run: Run) -> OptionContent:
    """Evaluate an option that is one formula, a list of them or a mapping of them. An empty option is a fault."""
    if not written:
        raise InputError("it is empty", "Name a data entry, or leave the option out.")
    if isinstance(written, dict):
        return {name: NamedContent.read(formula, run) for name, formula in written.items()}
    if isinstance(written, list):
        return [NamedContent.read(formula, run) for formula in written]
    return NamedContent.read(written, run)


def _read_members(written: Any, run: Run, _option_name: str) -> Members:
    """The members that an option names. A mapping gives them its own names, and a wide table gives one a column."""
    given = _read_formulas(written, run)
    if isinstance(given, dict):
        contents = [replace(content, name=name, label=label_for(name)) for name, content in given.items()]
    elif isinstance(given, list):
        contents = _split_wide_tables(given)
    else:
        contents = _split_wide_tables([given])
    require_distinct((fold_name(content.name) for content in contents), "series")
    return tuple(content.as_member() for content in contents)


def _split_wide_tables(contents: list[NamedContent]) -> list[NamedContent]:
    """Replace each wide table in a list with its columns."""
    split: list[NamedContent] = []
    for content in contents:
        columns = content.wide_columns()
        if columns:
            split.extend(columns.values())
        else:
            split.append(content)
    return split


def _read_for_each(written: Any, run: Run, option_name: str) -> ForEach:
    return ForEach(option_name, _read_formulas(written, run))


_SCHEMA = WithJsonSchema({"type": ["string", "number", "array", "object"]})
MembersOption = Annotated[Members, option_validator(_read_members, several=True), _SCHEMA]
ForEachOption = Annotated[ForEach, option_validator(_read_for_each, several=True), _SCHEMA]
