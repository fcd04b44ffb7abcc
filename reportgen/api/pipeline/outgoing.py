"""Tells a publisher what a redacted document lacks, and what goes out with it that no one would see by reading it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from reportgen.api.pipeline.built_document import OutgoingColumn
from reportgen.api.pipeline.redaction import Redaction
from reportgen.data.table import Quantity, Scalar, Table, fold_name, label_for
from reportgen.document import tree
from reportgen.document.redaction import passages_in
from reportgen.engine.results import Results
from reportgen.exhibits.headings import heading_of
from reportgen.exhibits.values import case_name
from reportgen.faults import Faults, listed, plural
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
    for name in results.scenario.entries:
        if name not in results.table_names:
            continue
        title = heading_of(results, name)
        if title == label_for(name):
            title = ""
        is_working = name in results.scenario.keys.evidence or bool(results.scenario.taken_from(name))
        for case in _cases_published(results, name):
            case_label = case_name(results, case)
            for extra, heading, column in _published_columns(results.table_content(name, case), with_workbook):
                label = column.label if column.label not in ("", label_for(heading)) else heading
                if is_working:
                    label = column.label or label_for(heading)
                is_printed = pages.has(heading, column)
                outgoing.append(OutgoingColumn(name, title, extra, heading, label, is_working, is_printed, case_label))
    return tuple(outgoing)


def warn_of_unquoted_columns(results: Results, outgoing: Sequence[OutgoingColumn], faults: Faults) -> None:
    """Warn of the columns of a related document's table that go out only because another of its columns is named."""
    for document_name, document in results.scenario.related.items():
        for name, quoted in document.quoted_parts.items():
            columns = [column for column in outgoing if column.table == name]
            unquoted = [column.extra or column.heading for column in columns]
            unquoted = [part for part in dict.fromkeys(unquoted) if part not in quoted]
            if not unquoted:
                continue
            cause = f"only part of {name} is quoted, but the workbook or manifest also publishes {listed(unquoted)}"
            remedy = (
                "Beside your own figures, these may give a secret away. "
                f"Give what you quote a name under calculations in {document_name}, and quote that instead. "
                f"If all may go out, take the table whole, with an entry under data that has from: {name}."
            )
            faults.warn(cause, remedy, results.scenario.entries[name].place)


def _count_phrases(blocks: list[tree.Block] | list[tree.Box]) -> int:
    inlines = [inline for block in tree.blocks_in(blocks) for inline in tree.inlines_of(block)]
    return sum(map(tree.is_confidential_phrase, inlines))


def _cases_published(results: Results, name: str) -> list[str]:
    """The cases in which a table goes out. One stands for all, if they agree."""
    cases = [case for case in results.cases if not results.is_withheld(name, case)]
    return cases if results.differs(name) else cases[:1]


def _published_columns(table: Table, with_workbook: bool) -> Iterator[tuple[str, str, Quantity]]:
    """Yield each column with its heading and, if it is in one of the further tables, that table's name first."""
    if not with_workbook and not is_recorded_whole(table, public=True):
        return
    tables = {"": table}
    for name, extra in table.extras.items():
        if isinstance(extra, Table) and (with_workbook or is_recorded_whole(extra, public=False)):
            tables[name] = extra
    for name, each in tables.items():
        columns = {heading: column for heading, column in each.columns.items() if column.present.any()}
        if len(columns) > 1:
            columns.pop(each.key_name, None)  # a page may well name the rows in other words
        yield from ((name, heading, column) for heading, column in columns.items())


class _PrintedContent:
    """What a document's exhibits and sentences show. A column is known by its values, whatever it is headed there."""

    def __init__(self, document: tree.Document) -> None:
        self._notation = document.notation
        self._columns: list[set[Scalar]] = []
        self._by_name: dict[str, list[set[Scalar]]] = {}
        for block in tree.blocks_in(document.blocks):
            if isinstance(block, tree.ExhibitBlock) and block.data:
                for heading, column in block.data.columns.items():
                    self._columns.append(_values_of(column))
                    for name in _names_of(heading, column):
                        self._by_name.setdefault(name, []).append(self._columns[-1])
        self._words = {
            tree.plain_text([inline]) for run in tree.runs_in(document.blocks) for inline in tree.inlines_in(run)
        }

    def has(self, heading: str, column: Quantity) -> bool:
        values = _values_of(column)
        enough = min(2, len(values))  # one value may be the same by chance
        if any(len(printed) >= enough and printed <= values for printed in self._columns):
            return True
        # A page may add rows, such as an average. Under another heading, it may have the same figures by chance.
        if any(values <= printed for name in _names_of(heading, column) for printed in self._by_name.get(name, ())):
            return True
        if len(values) > _MOST_ROWS_IN_PROSE:
            return False
        notation = self._notation
        return all(notation.scalar(value, column.unit, column.decimals) in self._words for value in values)


def _names_of(heading: str, column: Quantity) -> set[str]:
    return {fold_name(heading), fold_name(column.label or heading)}


def _values_of(column: Quantity) -> set[Scalar]:
    return set(column.items()) - {None}
