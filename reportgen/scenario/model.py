"""A validated scenario."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeAlias, TypeVar

from reportgen.data.table import label_for
from reportgen.faults import Place
from reportgen.files import Files
from reportgen.scenario.keys import DataKeys, Described, DocumentKeys, EvidenceKeys, ScenarioKeys, ValueKeys
from reportgen.scenario.overlay import METHODS, OTHER_CASES, in_method
from reportgen.scenario.yaml import Item

K = TypeVar("K", bound=Described, covariant=True)


@dataclass(frozen=True, eq=False)
class _Entry(Generic[K]):
    name: str
    keys: K
    item: Item

    @property
    def place(self) -> Place:
        return self.item.place

    @property
    def label(self) -> str:
        return self.keys.label or label_for(self.name)

    def place_of(self, *path: str | int) -> Place:
        return self.item.at(*path).place


@dataclass(frozen=True, eq=False)
class ValueEntry(_Entry[ValueKeys]):
    """An assumption or a calculation. One with no value is an input that a method is waiting for."""

    is_assumption: bool

    def stated(self, case: str, key: str = "value") -> Item | None:
        """The value, or another key that may differ by case, as it was typed for one case."""
        item = self.item.members.get(key)
        if item is None or isinstance(item.value, str):
            return item
        return item.members.get(case) or item.members.get(OTHER_CASES)

    @property
    def from_method(self) -> bool:
        """Whether its value, if it has one, is a built-in method's and not the user's."""
        value = self.item.members.get("value")
        return value is None or in_method(value.place)


@dataclass(frozen=True, eq=False)
class DataEntry(_Entry[DataKeys]):
    """A table from a file, from inline rows or from another table."""


@dataclass(frozen=True, eq=False)
class EvidenceEntry(_Entry[EvidenceKeys]):
    """A table from an estimator."""


Entry: TypeAlias = ValueEntry | DataEntry | EvidenceEntry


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
    item: Item
    layers: tuple[Path, ...]
    """Its files, each after those that it extends."""
    files: Files

    @property
    def methods(self) -> list[str]:
        """The built-in methods that it extends."""
        return [path.stem for path in self.layers if path.parent == METHODS]

    @property
    def document(self) -> DocumentKeys:
        return self.keys.document

    @property
    def default_case(self) -> str:
        return self.preferred or self.cases[0]

    def case_label(self, case: str) -> str:
        keys = self.keys.cases.get(case)
        return keys.label if keys and keys.label else label_for(case)

    def place_of(self, *path: str | int) -> Place:
        return self.item.at(*path).place

    def folder_of(self, place: Place) -> Path:
        """The folder that a path stated at ``place`` is relative to."""
        return (place.file if isinstance(place.file, Path) else self.path).parent
