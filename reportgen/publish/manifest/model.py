"""The model of ``manifest.json``: a build makes these objects to write it, and a comparison validates it into them.

A manifest is the list of a folder's files, together with a record of the build that wrote them. The list is checked
whenever it is read. The record is left as an ``UncheckedRecord`` until a comparison needs it, so that a folder whose
record is damaged can still be verified and built over.

A rebuild with nothing changed loads this module, and must load no heavy library. The classes are therefore plain
dataclasses, and the names under ``TYPE_CHECKING`` are given to pydantic by ``read``, when it validates a record.

The order of the fields decides which fault is reported first, and ``to_json`` decides the order of the keys in the
file. A field marked ``SkipValidation`` is there for people to read: no comparison uses it, so it may hold anything.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Any, Generic, TypeVar

if TYPE_CHECKING:
    from pydantic import BeforeValidator, Field, FiniteFloat, PlainValidator, SkipValidation

    from reportgen.data.table import Period
    from reportgen.scenario.keys import Decimals
    from reportgen.units import Basis, Kind

MANIFEST_FORMAT = 1

JsonObject = dict[str, Any]

_KEYS_THAT_IDENTIFY_INPUTS = ("inputs", "results", "read", "versions", "against")


@dataclass(frozen=True, kw_only=True)
class RecordedFormat:
    """All of a quantity but its figures: its unit, and how it is printed."""

    kind: Kind = "number"
    symbol: str = ""
    basis: Basis | None = None
    inferred: bool = False
    period: Period = "day"
    decimals: Decimals | None = None

    def to_json(self) -> JsonObject:
        content = _unless_empty(kind=self.kind, symbol=self.symbol, basis=self.basis, inferred=self.inferred)
        if self.period != "day":
            content.update(period=self.period)
        if self.decimals is not None:
            content.update(decimals=self.decimals)
        return content


@dataclass(frozen=True, kw_only=True)
class RecordedNode(RecordedFormat):
    """One entry in one case: the format of its value or else the name of its table, and what it was worked from."""

    table: str | None = None
    inputs: str = ""
    """The names that it read in its own case, with spaces between."""
    across: tuple[tuple[str, str], ...] = ()
    """The name and case of each value that it read in another case."""

    def to_json(self) -> JsonObject:
        content = super().to_json() if self.table is None else {"table": self.table}
        across = [list(node_id) for node_id in self.across]
        return content | _unless_empty(inputs=self.inputs, across=across)


@dataclass(frozen=True, kw_only=True)
class RecordedColumn(RecordedFormat):
    """A table's column, or a quantity among its extras."""

    cells: str | list[str]
    """Text as a list. Figures and dates as one string with spaces between, which takes one line of the file."""
    label: str = ""
    single: bool = False
    """Whether it is one value, as against a column with one row."""
    keys: RecordedColumn | None = None

    def to_json(self) -> JsonObject:
        content = super().to_json()
        content.update(cells=self.cells, **_unless_empty(label=self.label, single=self.single))
        if self.keys is not None:
            content.update(keys=self.keys.to_json())
        return content


@dataclass(frozen=True, kw_only=True)
class WholeTable:
    """A table that is recorded with all its figures."""

    columns: dict[str, RecordedColumn]
    key: str | None = None
    column: str | None = None
    """The column that the table stands for in a formula."""
    extras: dict[str, RecordedColumn | WholeTable] = field(default_factory=dict)

    def to_json(self) -> JsonObject:
        optional = _unless_empty(key=self.key, column=self.column, extras=_each_to_json(self.extras))
        return {"columns": _each_to_json(self.columns), **optional}


@dataclass(frozen=True, kw_only=True)
class DigestedTable:
    """A table that is too large to record, or not ours to publish. The fields are those of a ``Snapshot``."""

    rows: Annotated[int, Field(ge=0, le=2**53)]
    roles: str
    digests: dict[str, str]
    parts: dict[str, str] = field(default_factory=dict)

    def to_json(self) -> JsonObject:
        return {"rows": self.rows, "roles": self.roles, "digests": self.digests, "parts": self.parts}


@dataclass(frozen=True, kw_only=True)
class RecordedValue:
    """One value in one case, at full precision and as it is printed."""

    value: bool | FiniteFloat | str | None
    text: SkipValidation[str] = ""

    def to_json(self) -> JsonObject:
        return {"value": self.value, "text": self.text}


@dataclass(frozen=True, kw_only=True)
class RecordedYears:
    """A value by year in one case: each year's figure, under the year as the scenario spells it."""

    by_year: dict[str, RecordedValue]

    def to_json(self) -> JsonObject:
        return {"by_year": _each_to_json(self.by_year)}


@dataclass(frozen=True, kw_only=True)
class RecordedResults:
    """The cases, the names of the headline results, and each value by name and then by case."""

    cases: SkipValidation[Sequence[str]] = ()
    headline: tuple[str, ...]
    values: dict[str, dict[str, RecordedValue | RecordedYears]]

    def to_json(self) -> JsonObject:
        values = {name: _each_to_json(by_case) for name, by_case in self.values.items()}
        return {"cases": list(self.cases), "headline": list(self.headline), "values": values}


@dataclass(frozen=True, kw_only=True)
class SoftwareVersions:
    """The versions of reportgen and of the libraries that shape its output, which the file lists side by side."""

    reportgen: str
    libraries: SkipValidation[dict[str, str]]

    def to_json(self) -> JsonObject:
        return {"reportgen": self.reportgen, **self.libraries}

    @staticmethod
    def nest_libraries(versions: object) -> object:
        """Give the file's flat list the shape of this class, ready to be validated."""
        if not isinstance(versions, dict):
            return versions
        libraries = {name: version for name, version in versions.items() if name != "reportgen"}
        return {**versions, "libraries": libraries}


@dataclass(frozen=True, kw_only=True)
class BuildRecord:
    """What went into one document's build and what was worked out: enough to compare a later version with it."""

    name: str
    date: SkipValidation[str | None] = None
    public: bool
    """Whether it is redacted, for the public or for one ``company``."""
    company: str | None = None
    """The word that names that company."""
    confidential: bool = False
    """Whether the document holds anything that a public build would withhold."""
    versions: Annotated[SoftwareVersions, BeforeValidator(SoftwareVersions.nest_libraries)]
    withheld: frozenset[str] = frozenset()
    released: frozenset[str] = frozenset()
    withheld_parts: tuple[str, ...] = ()
    """What is kept back of the tables that are published. Each starts with the name of its table."""
    read: SkipValidation[dict[str, str]] = field(default_factory=dict)
    """The digest of each file that was read. A public record has none."""
    workbooks: dict[str, str] = field(default_factory=dict)
    """The digest of each Excel model, by its name in the scenario. A public record has none of these either."""
    inputs: JsonObject
    """The scenario as one layer, with its methods and overlays merged in."""
    results: RecordedResults
    graph: dict[str, dict[str, RecordedNode]]
    """By name and then by case, where ``*`` stands for every case."""
    data: dict[str, str]
    """For each data entry, the name in ``tables`` of its file or rows as they were read."""
    tables: dict[str, WholeTable | DigestedTable]
    outline: tuple[Any, ...] = ()
    """Each ``Passage`` of the document, as JSON, because a rebuild must not load that class's module."""
    public_version: Annotated[BuildRecord | UncheckedRecord | None, PlainValidator(UncheckedRecord.of)] = None
    """In a confidential record, the record that the public build would have."""
    against: SkipValidation[str | None] = None
    """The name of the scenario that the document's changes are marked against."""
    engine: SkipValidation[str | None] = None
    """What laid out the PDF, if there is one."""

    def to_json(self) -> JsonObject:
        content: JsonObject = {
            "name": self.name,
            "date": self.date,
            "public": self.public,
            "versions": self.versions.to_json(),
        }
        if self.public:
            content.update(withheld=sorted(self.withheld), released=sorted(self.released))
            content.update(_unless_empty(company=self.company, withheld_parts=list(self.withheld_parts)))
        else:
            content.update(read=self.read, **_unless_empty(workbooks=self.workbooks))
        content.update(
            inputs=self.inputs,
            results=self.results.to_json(),
            graph={name: _each_to_json(by_case) for name, by_case in self.graph.items()},
            data=self.data,
            tables=_each_to_json(self.tables),
            confidential=self.confidential,
            outline=list(self.outline),
        )
        if self.public_version is not None:
            content.update(public_version=self.public_version.to_json())
        if self.against is not None:
            content.update(against=self.against)
        if self.engine is not None:
            content.update(engine=self.engine)
        return content


@dataclass(frozen=True, kw_only=True)
class IndexRecord:
    """The short record of a folder that holds only an index page, over the folders of several scenarios."""

    public: bool
    company: str | None = None

    def to_json(self) -> JsonObject:
        return {"public": self.public, **_unless_empty(company=self.company)}


@dataclass(frozen=True)
class UncheckedRecord:
    """A record as it stands in a file, which may have come from anyone. ``read`` validates it as a ``BuildRecord``."""

    content: JsonObject

    @staticmethod
    def of(content: object) -> UncheckedRecord | None:
        """Take a JSON object as a record, and anything else as none."""
        return UncheckedRecord(content) if isinstance(content, dict) else None

    def to_json(self) -> JsonObject:
        return self.content

    @property
    def has_results(self) -> bool:
        """Whether it claims to be a document's record, as against an index page's."""
        return "graph" in self.content

    @property
    def engine(self) -> str | None:
        engine = self.content.get("engine")
        return engine if isinstance(engine, str) else None

    @property
    def is_redacted(self) -> bool:
        return self.content.get("public") is True

    def conflicting_audience(self, record: BuildRecord | IndexRecord) -> str | None:
        """Return what the record says that it is, if it says, and its audience is not that of another."""
        was_public = self.content.get("public", record.public)
        company = self.content.get("company")
        if not self.content or (was_public, company) == (record.public, record.company):
            return None
        if company:
            return f"a build for {company}"
        return "a public build" if was_public else "a confidential build"

    def has_inputs_of(self, record: BuildRecord | IndexRecord) -> bool:
        """Whether both come from the same scenario, files, software and earlier version, with the same results."""
        return _identity_of_inputs(self.content) == _identity_of_inputs(record.to_json())


Record = TypeVar("Record", bound=BuildRecord | IndexRecord | UncheckedRecord, covariant=True)


@dataclass(frozen=True)
class Manifest(Generic[Record]):
    """The whole of ``manifest.json``. In the file, the record's keys stand beside the others and are not nested."""

    record: Record
    written: dict[str, str]
    """The digest of each file that is up to date, by its path within the folder."""
    stale: dict[str, str] = field(default_factory=dict)
    """The same for each file that is left from earlier inputs. A folder that is left has an empty digest."""
    parts: list[str] = field(default_factory=list)
    """The folders within this one that have manifests of their own: annexes, or the scenarios of an index."""

    def to_json(self) -> JsonObject:
        content: JsonObject = {"format": MANIFEST_FORMAT, "written": dict(sorted(self.written.items()))}
        if self.stale:
            content.update(stale=dict(sorted(self.stale.items())))
        content.update(self.record.to_json())
        if self.parts or isinstance(self.record, IndexRecord):
            content.update(parts=self.parts)
        return content


def _unless_empty(**members: object) -> JsonObject:
    """Keep the members that hold something: the file leaves out one that is ``None``, false or empty."""
    return {name: member for name, member in members.items() if member}


def _each_to_json(
    members: Mapping[str, RecordedFormat | RecordedValue | RecordedYears | WholeTable | DigestedTable],
) -> JsonObject:
    return {name: member.to_json() for name, member in members.items()}


def _identity_of_inputs(record: JsonObject) -> JsonObject:
    """Keep the members that tell one set of inputs from another. A null counts as absent."""
    return {key: member for key, member in record.items() if key in _KEYS_THAT_IDENTIFY_INPUTS and member is not None}
