"""Tells a publisher what a redacted document lacks, and what goes out with it that no one would see by reading it."""

from __future__ import annotations

from collections.abc import Iterator

from reportgen.api.pipeline.built_document import OutgoingColumn
from reportgen.api.pipeline.redaction import Redaction
from reportgen.data.table import Quantity, Scalar, Table, label_for
from reportgen.document import tree
from reportgen.document.redaction import passages_in
from reportgen.engine.results import Results
from reportgen.exhibits.headings import heading_of
from reportgen.faults import plural
from reportgen.publish.manifest.tables import is_recorded_whole

_MOST_ROWS_IN_PROSE = 200


def kept_back(redaction: Redaction) -> tuple[str, ...]:
    """List the names and the parts of tables that are withheld, and count the passages and phrases."""
    blocks = redaction.whole_document.blocks
    passages = list(passages_in(blocks))
    phrase_count = _count_phrases(blocks) - _count_phrases(passages)
    items = list(redaction.disclosure.summary)
    if passages:
        items.append(f"{len(passages)} {plural(len(passages), 'passage')}")
    if phrase_count:
        items.append(f"{phrase_count} {plural(phrase_count, 'phrase or footnote', 'phrases or footnotes')}")
    return tuple(items)


def outgoing_columns(results: Results, document: tree.Document, *, with_workbook: bool) -> tuple[OutgoingColumn, ...]:
    """List each column that is in the workbook or the manifest, and say whether a page prints it.

    The HTML's downloads add nothing: each holds what its own table prints or its own chart draws.
    """
    pages = _PrintedContent(document)
    outgoing = []
    for name, extra, table in _published_tables(results, with_workbook=with_workbook):
        columns = {heading: column for heading, column in table.columns.items() if column.present.any()}
        if len(columns) > 1:
            columns.pop(table.key_name, None)  # a page may well name the rows in other words
        title = heading_of(results, name)
        if title == label_for(name):
            title = ""
        is_working = name in results.scenario.keys.evidence or bool(results.scenario.taken_from(name))
        for heading, column in columns.items():
            label = column.label if column.label not in ("", label_for(heading)) else heading
            if is_working:
                label = column.label or label_for(heading)
            outgoing.append(OutgoingColumn(name, title, extra, heading, label, is_working, pages.has(column)))
    return tuple(outgoing)


def _count_phrases(blocks: list[tree.Block] | list[tree.Box]) -> int:
    inlines = [inline for block in tree.blocks_in(blocks) for inline in tree.inlines_of(block)]
    return sum(map(tree.is_confidential_phrase, inlines))


def _published_tables(results: Results, *, with_workbook: bool) -> Iterator[tuple[str, str, Table]]:
    """Yield each table with its entry's name and, if it is one of that entry's further tables, its own."""
    for name in results.scenario.entries:
        if name not in results.table_names or name in results.withheld:
            continue
        table = results.table_content(name)
        if not with_workbook and not is_recorded_whole(table, public=True):
            continue
        yield name, "", table
        for extra_name, extra in table.extras.items():
            if isinstance(extra, Table) and (with_workbook or is_recorded_whole(extra, public=False)):
                yield name, extra_name, extra


class _PrintedContent:
    """What a document's exhibits and sentences show. A column is known by its values, whatever it is headed there."""

    def __init__(self, document: tree.Document) -> None:
        self._notation = document.notation
        self._columns: list[set[Scalar]] = []
        for block in tree.blocks_in(document.blocks):
            if isinstance(block, tree.ExhibitBlock) and block.data:
                self._columns += map(_values_of, block.data.columns.values())
        self._words = {
            tree.plain_text([inline]) for run in tree.runs_in(document.blocks) for inline in tree.inlines_in(run)
        }

    def has(self, column: Quantity) -> bool:
        values = _values_of(column)
        enough = min(2, len(values))  # one value may be the same by chance
        if any(len(printed) >= enough and printed <= values for printed in self._columns):
            return True
        if len(values) > _MOST_ROWS_IN_PROSE:
            return False
        notation = self._notation
        return all(notation.scalar(value, column.unit, column.decimals) in self._words for value in values)


def _values_of(column: Quantity) -> set[Scalar]:
    return set(column.items()) - {None}
