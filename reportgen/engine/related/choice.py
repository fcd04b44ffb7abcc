"""What a mention picks of another document: an entry, perhaps in one case or year."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from reportgen.data.table import Quantity, Table
from reportgen.data.years import split_years
from reportgen.engine.formula.by_year import spread_over
from reportgen.engine.nodes import NodeId
from reportgen.engine.related.other_document import OtherDocument
from reportgen.engine.results import same_content


class Choice(NamedTuple):
    """One entry of another document, perhaps in one of its cases or years."""

    document: OtherDocument
    name: str
    case: str | None = None
    year: str | None = None
    is_spread: bool = False
    """Whether one figure is to be repeated for each of that document's years."""

    def node_id(self, our_case: str, mention: str) -> NodeId:
        """Return the document's node that is read in one of our cases."""
        theirs = self.document.scenario
        if self.case is None and (our_case in theirs.cases or self.differs_by_case):
            return NodeId(self.name, self.document.case_for(our_case, mention))
        return NodeId(self.name, self.case or theirs.default_case)

    def content(self, our_case: str, mention: str) -> Quantity | Table:
        document = self.document
        content = document.content(*self.node_id(our_case, mention))
        if self.year and isinstance(content, Quantity) and content.is_by_year:
            return split_years(content)[self.year]
        if self.is_spread and isinstance(content, Quantity) and document.scenario.year_keys:
            return spread_over(content, document.scenario.year_keys)
        return content

    @property
    def differs_by_case(self) -> bool:
        first, *others = (self.document.content(self.name, case) for case in self.document.scenario.cases)
        return not all(same_content(first, other) for other in others)

    def label(self, document_name: str) -> str:
        """Return the entry's own label, followed by the document, case and year that it is from."""
        theirs = self.document.scenario
        details = [document_name]
        if self.case:
            details.append(theirs.case_label(self.case))
        if self.year:
            details.append(self.year)
        return f"{theirs.entries[self.name].label} ({', '.join(details)})"


def as_table(content: Quantity | Table, choice: Choice) -> Table:
    """Return a table as it is, and a value whose years are not ours as a table that stands for its one column."""
    if isinstance(content, Table):
        return replace(content, note="")
    years = choice.document.scenario.year_keys
    assert years is not None
    figures = replace(spread_over(content, years), keys=None)
    return Table({"year": replace(years, period="day"), choice.name: figures}, value_column=choice.name)
