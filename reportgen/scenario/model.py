"""A validated scenario and its entries."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Generic, TypeAlias, TypeVar

from reportgen.data.table import Quantity, label_for
from reportgen.data.years import find_year, years_column
from reportgen.faults import Fault, Place
from reportgen.files import Files
from reportgen.notation import Notation
from reportgen.rewordings import with_todays_phrases
from reportgen.scenario.bindings import Binding, PartId
from reportgen.scenario.keys import DataKeys, DocumentKeys, EntryKeys, EvidenceKeys, ScenarioKeys, ValueKeys
from reportgen.scenario.overlay import METHODS, OTHER_CASES, is_in_method
from reportgen.scenario.yaml import YamlItem

BASE_CASE = "base"
"""The one case of a scenario that declares none."""

ANNEXES = "annexes"
"""The name of the table that has a row for each annex, unless the scenario has an entry of that name."""

KeysT = TypeVar("KeysT", bound=EntryKeys, covariant=True)


@dataclass(frozen=True, eq=False)
class _Entry(Generic[KeysT]):
    """A named value or table: its validated keys, and the item that knows where each was typed."""

    name: str
    keys: KeysT
    item: YamlItem

    @property
    def place(self) -> Place:
        return self.item.place

    @property
    def label(self) -> str:
        return self.keys.label or label_for(self.name)

    def place_of(self, *path: str | int) -> Place:
        """Return the place of one of its keys or, if that was not typed, of the nearest key above it."""
        return self.item.at(*path).place


@dataclass(frozen=True, eq=False)
class ValueEntry(_Entry[ValueKeys]):
    """An assumption or a calculation. One with no value is an input that a method is waiting for."""

    is_assumption: bool
    years: tuple[str, ...] = ()
    """The scenario's years."""

    def stated_item(self, case: str, key: str = "value") -> YamlItem | None:
        """Return the value, or another key that may differ by case, as it was typed for one case; else ``None``.

        A value that is stated by year is given as one formula, ``by_year(1.2%, 1.3%)``.
        """
        if key != "value" or not (by_year := self.stated_years(case)):
            return _in_case(self.item.members.get(key), case)
        formulas = [str(item.value).strip().removeprefix("=") for item in by_year.values() if item]
        if len(formulas) < len(by_year):
            return None
        return YamlItem(f"by_year({', '.join(formulas)})", self.place_of("by_year"))

    def stated_years(self, case: str) -> dict[str, YamlItem | None]:
        """Return what was typed for each year in one case, or nothing if that case is not stated by year."""
        by_year = self.item.members.get("by_year")
        if by_year is None:
            return {}
        items = {year: _in_case(by_year.members.get(year), case) for year in self.years}
        in_other_years = self.stated_for_other_years(case)
        if all(item in (None, in_other_years) for item in items.values()):
            return {}
        return {year: item or in_other_years for year, item in items.items()}

    def stated_for_other_years(self, case: str) -> YamlItem | None:
        """Return what was typed, in one case, for each year that has no figure of its own."""
        return _in_case(self.item.members.get("value"), case)

    @property
    def is_stated_by_case(self) -> bool:
        """Whether its value, or that of any year, is given case by case. For a bound result, whether its cell is."""
        if self.is_from_model:
            return isinstance(self.keys.cell, dict)
        stated = [self.keys.value, *(self.keys.by_year or {}).values()]
        return any(isinstance(value, dict) for value in stated)

    @property
    def from_method(self) -> bool:
        """Whether its value, if it has one, is a built-in method's and not the user's."""
        value = self.item.members.get("by_year") or self.item.members.get("value")
        if value is None:
            return self.keys.cell is None
        return is_in_method(value.place)

    @property
    def is_from_model(self) -> bool:
        """Whether an Excel model works it out. A bound input always has a value, if only that of its cell."""
        return self.keys.cell is not None and self.keys.value is None and not self.keys.by_year

    def is_from_model_in(self, case: str) -> bool:
        """Whether an Excel model works it out in one case, as it does where its formula is not overridden."""
        return self.keys.cell is not None and self.stated_item(case) is None and not self.stated_years(case)


def _in_case(item: YamlItem | None, case: str) -> YamlItem | None:
    if item is None or isinstance(item.value, str):
        return item
    return item.members.get(case) or item.members.get(OTHER_CASES)


@dataclass(frozen=True, eq=False)
class DataEntry(_Entry[DataKeys]):
    """A table from a file, from inline rows or from another table."""

    @property
    def is_from_model(self) -> bool:
        """Whether it is a range of an Excel model, which follows that model's bound inputs."""
        return self.keys.is_bound

    def is_from_model_in(self, _case: str) -> bool:
        return self.is_from_model


@dataclass(frozen=True, eq=False)
class EvidenceEntry(_Entry[EvidenceKeys]):
    """A table from an estimator."""

    is_from_model = False

    def is_from_model_in(self, _case: str) -> bool:
        return False


Entry: TypeAlias = ValueEntry | DataEntry | EvidenceEntry


def full_title(title: str, status: str | None, subtitle: str | None = None) -> str:
    """Return how one document names another, which may differ from it only in being the draft or another volume."""
    details = ", ".join(filter(None, [status, subtitle]))
    return f"{title} ({details})" if details else title


@dataclass(frozen=True)
class RelatedDocument:
    """What a scenario keeps of another document, beside the entries that it takes from it. None of it is secret."""

    title: str = ""
    status: str = ""
    cases: Mapping[str, str] = field(default_factory=dict)
    """The label of each of its cases."""
    preferred: str | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    """What it calls each part that has an id, such as ``Chapter 3``."""
    refusals: Mapping[str, Fault] = field(default_factory=dict)
    """Why a name that a template mentions, such as ``draft.beta``, could not be taken."""
    subtitle: str = ""
    """Its subtitle, if that is not ours too."""
    short_name: str = ""
    """What heads its column, and follows the label of what is taken from it."""
    cited_as: str = ""
    """The same, as it reads in a sentence."""
    needs_introducing: bool = True
    """Whether the first citation of it gives its title in full."""
    source: str = ""
    """How a source line or a note names it."""
    idle_defaults: frozenset[str] = frozenset()
    """The inputs that it leaves at a formula set's default, and that feed none of its public results."""
    quoted_parts: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """For each entry that holds one of its tables and is never used whole, the columns and further results named."""


@dataclass(frozen=True, eq=False)
class Scenario:
    """Assumptions, calculations, data and evidence, with every overlay applied."""

    name: str
    path: Path
    cases: tuple[str, ...]
    preferred: str | None
    """The case that a value prints. With several cases and none preferred, a value prints its range."""
    entries: Mapping[str, Entry]
    keys: ScenarioKeys
    item: YamlItem
    """The merged YAML, which knows where each key was typed."""
    layers: tuple[Path, ...]
    """Its files, each after those that it extends."""
    files: Files
    warnings: tuple[Fault, ...] = ()
    """Those that its files gave rise to as they were merged."""
    related: Mapping[str, RelatedDocument] = field(default_factory=dict)
    """The other documents that it draws on, by the names that it gives them."""
    bindings: Mapping[str, Binding] = field(default_factory=dict)
    """The cells of each entry that is bound to a workbook. A scenario that is restored from a build has none."""

    def model_inputs(self, name: str) -> tuple[str, ...]:
        """Return the bound inputs that feed an entry through its workbook."""
        if name not in self.bindings:
            return ()
        return self.bindings[name].inputs

    def bound_part(self, part_id: PartId) -> Binding:
        """Return the cells that an entry has in some cases."""
        return next(part for part in self.bindings[part_id.name].parts if part.cases == part_id.cases)

    def model_inputs_in(self, name: str, case: str) -> list[tuple[str, str]]:
        """Return the bound inputs that feed an entry in one case, each with the case whose figure is read."""
        if name not in self.bindings or self.is_overridden(name, case):
            return []
        return [(each.name, each.case_read(case)) for each in self.bindings[name].in_case(case).fed_by]

    def is_overridden(self, name: str, case: str) -> bool:
        """Whether a value is stated, in one case, in place of a workbook's formula."""
        binding = self.bindings.get(name)
        return binding is not None and binding.is_overridable and not self.entries[name].is_from_model_in(case)

    def taken_from(self, name: str) -> RelatedDocument | None:
        """Return the related document from which an entry is taken, if there is one."""
        document, dot, _ = name.partition(".")
        if not dot or document == ANNEXES:
            return None
        return self.related.get(document)

    def is_imported(self, name: str) -> bool:
        """Whether an entry is taken from a related document or from the annexes, and so was typed by nobody."""
        if name != ANNEXES or name not in self.keys.data:
            return "." in name
        keys = self.keys.data[name]
        return not (keys.file or keys.rows or keys.from_ or keys.is_bound) and self.keys.annexes is not None

    @property
    def methods(self) -> list[str]:
        """The built-in methods that it extends."""
        return [path.stem for path in self.layers if path.parent == METHODS]

    @property
    def document(self) -> DocumentKeys:
        return self.keys.document

    @property
    def years(self) -> tuple[str, ...]:
        """The years by which a value may vary, as they were typed."""
        return tuple(self.keys.years)

    @cached_property
    def year_keys(self) -> Quantity | None:
        """The keys of every value by year, or ``None`` if it has no years."""
        return years_column(self.years) if self.years else None

    def find_year(self, label: str) -> str | None:
        """Return the one of its years that a label means, however that is spelt."""
        return find_year(label, self.years)

    @property
    def default_case(self) -> str:
        """The preferred case or, without one, the first."""
        return self.preferred or self.cases[0]

    def make_notation(self) -> Notation:
        """Return how its document writes numbers, dates and fixed words."""
        words = with_todays_phrases(self.document.words)
        return Notation(self.document.locale, words, is_singular=self.document.first_person == "singular")

    def case_label(self, case: str) -> str:
        """Return the label that a case was given, or else one made from its name."""
        case_keys = self.keys.cases.get(case)
        if case_keys and case_keys.label:
            return case_keys.label
        return label_for(case)

    def place_of(self, *path: str | int) -> Place:
        """Return the place of one of its keys or, if that was not typed, of the nearest key above it."""
        return self.item.at(*path).place

    def folder_of(self, place: Place) -> Path:
        """Return the folder that a path stated at ``place`` is relative to; the scenario's own, for an option."""
        if isinstance(place.file, Path):
            return place.file.parent
        return self.path.parent
