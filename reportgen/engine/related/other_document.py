"""Another document's results, whether they come from its scenario or its build, and which of them are public."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from reportgen.data.table import Quantity, Table, find_column
from reportgen.engine.annexes import is_annex
from reportgen.engine.compare.edition import Edition, Snapshot
from reportgen.engine.disclosure.partly_published import partly_published
from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.faults import InputError, listed, suggest
from reportgen.scenario.model import Scenario, full_title

Contents = Mapping[NodeId, Quantity | Table]

NAME_ANOTHER = "Under related, name its confidential build or its scenario. Without those, type in what it prints."


class Annex(NamedTuple):
    """One annex of a document."""

    word: str
    company: str
    document: OtherDocument
    is_secret: bool
    """Whether the public may not know that there is such an annex."""


class Annexes(NamedTuple):
    """A document's annexes, in the order of their table."""

    heading: str
    """What that table calls the column that names them, if that is known."""
    members: list[Annex]
    may_be_secret: bool
    """Whether some may be secret. It is true even if none is, so that it tells nothing."""


@dataclass(frozen=True, eq=False)
class OtherDocument:
    """What can be taken from one document."""

    name: str
    """What messages call it."""
    scenario: Scenario
    contents: Contents
    """Every value and table that is known whole. A public one is as it was published."""
    secrets: Collection[str]
    """The names of which the public may not know all."""
    headline: tuple[str, ...] = ()
    lacking: Mapping[str, InputError] = field(default_factory=dict)
    """Why each of its other entries is not among the contents."""
    read_labels: Callable[[], Mapping[str, str]] = dict
    """Returns what it calls each of its published parts, by id."""
    read_annexes: Callable[[], Annexes] | None = None
    public_parts: Mapping[NodeId, Table] = field(default_factory=dict)
    """Of each secret table that it publishes in part, the public version."""
    lost_columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """If it is a redacted build, the columns that it lacks of each table that has lost those or its extras."""
    inputs: Mapping[str, Collection[str]] = field(default_factory=dict)
    """The names that feed each of its entries directly, in any case."""
    defaults: Collection[str] = ()
    """The inputs that it leaves at a formula set's zero."""

    def source_for(self, ours: Scenario) -> str:
        """Return how a footnote of ours names it: with its organisation, unless that is ours or is in its title."""
        details = self.scenario.document
        title = full_title(details.title, details.status, self.subtitle_for(ours))
        if is_annex(self.scenario):
            title = f"{full_title(details.title, details.status)}, {details.subtitle}"
        if details.organisation in (None, ours.document.organisation) or str(details.organisation) in title:
            return title
        return f"{details.organisation}, {title}"

    def subtitle_for(self, ours: Scenario) -> str:
        """Return its subtitle, or nothing if that is our own title or subtitle."""
        subtitle = self.scenario.document.subtitle or ""
        return "" if subtitle in (ours.document.title, ours.document.subtitle) else subtitle

    @cached_property
    def names(self) -> list[str]:
        """Its own entries that can be taken."""
        case = self.scenario.default_case
        own_names = [name for name in self.scenario.entries if not self.scenario.is_imported(name)]
        return [name for name in own_names if NodeId(name, case) in self.contents]

    @property
    def idle_defaults(self) -> frozenset[str]:
        """The inputs that it never states and that feed nothing. What a secret is worked from must not be told."""
        read = {source for name, sources in self.inputs.items() if name not in self.secrets for source in sources}
        return frozenset(self.defaults).difference(read, self.secrets)

    def content(self, name: str, case: str | None = None) -> Quantity | Table:
        """Return a value or a table, or raise the reason why it cannot be had."""
        node_id = NodeId(name, case or self.scenario.default_case)
        if node_id in self.contents:
            return self.contents[node_id]
        if name in self.lacking:
            raise InputError.of(self.lacking[name].faults)
        raise InputError(f"{self.name} has no value or table called {name}", suggest(name, self.names))

    def why_table_lacks(self, name: str, member: str) -> InputError | None:
        """Return the fault of naming a column or further result that a redacted build has lost, if this is one."""
        if name not in self.lost_columns or member in ("", "label", "source", "note"):
            return None
        table = self.content(name)
        assert isinstance(table, Table)
        if find_column(member, self.lost_columns[name]) and member not in table.columns:
            return kept_back_error(self.name, f"{name}.{member}")
        if name in self.scenario.keys.evidence and not table.find(member):
            return kept_back_error(self.name, f"any {member} that {name} has")
        return None

    def case_for(self, case: str, mention: str) -> str:
        """Return its case that answers to one of ours: that of the same name, or else its preferred one."""
        cases = self.scenario.cases
        if case in cases:
            return case
        if self.scenario.preferred:
            return self.scenario.preferred
        cause = f"{mention} differs between the cases {listed(cases)}, and {self.name} prefers none"
        raise InputError(cause, f'Name one, as in {mention}["{cases[0]}"].')


def kept_back_error(document: str, what: str) -> InputError:
    """The fault of asking a redacted build for something that it does not have."""
    return InputError(f"{document} is a redacted build, which keeps back {what}", NAME_ANOTHER)


def contents_of_results(results: Results) -> dict[NodeId, Quantity | Table]:
    """Return the values and tables of which nothing is withheld, in any case."""
    names = [name for name in results.names if name not in results.withheld]
    return {NodeId(name, case): results.node(name, case).content for name in names for case in results.cases}


def contents_of_edition(edition: Edition) -> dict[NodeId, Quantity | Table]:
    """Return the values, and those tables that a build records in full."""
    contents = {}
    for node_id, recorded in edition.contents.items():
        content = recorded.table if isinstance(recorded, Snapshot) else recorded
        if content is not None:
            contents[node_id] = content
    return contents


class Published(NamedTuple):
    """A document's contents, and which of them the public may know."""

    contents: Contents
    secrets: set[str]
    public_parts: dict[NodeId, Table]


def as_published(whole: Contents, public: Contents) -> Published:
    """Return a document's contents with each public figure as it was published: a released one loses its last digits.

    A table that loses any part is a secret, and has a public part in every case or in none.
    """
    contents = dict(whole)
    partial_names = {name for (name, _), content in public.items() if content.is_partial}
    unmatched = {node_id.name for node_id in whole if node_id not in public}
    secrets = partial_names | unmatched
    parts = {}
    for node_id, content in whole.items():
        published = public.get(node_id)
        if published is not None and node_id.name not in partial_names:
            contents[node_id] = published
        elif isinstance(content, Table) and isinstance(published, Table):
            if found := partly_published(content, published):
                contents[node_id] = found.table
                parts[node_id] = published
            else:
                unmatched.add(node_id.name)
    return Published(contents, secrets, {node_id: parts[node_id] for node_id in parts if node_id.name not in unmatched})
