"""Words the notice of what goes out on no page. A rebuild with nothing changed needs it, so it loads no library."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from reportgen.api.pipeline.built_document import OutgoingColumn
from reportgen.faults import listed, plural

_MOST_WORKING_NAMED = 4


def unprinted_tables(outgoing: Sequence[OutgoingColumn]) -> Iterator[str]:
    """Yield a phrase for each entry that has gone out, wholly or in part, though no page of any document prints it."""
    printed = {(column.table, column.extra, column.heading) for column in outgoing if column.is_printed}
    partly_printed = {table for table, _, _ in printed}
    in_case = {(column.table, column.extra, column.heading, column.case) for column in outgoing if column.is_printed}
    unprinted: dict[str, list[OutgoingColumn]] = {}
    for column in outgoing:
        if (column.table, column.extra, column.heading, column.case) not in in_case:
            unprinted.setdefault(column.table, []).append(column)
    for table, columns in unprinted.items():
        phrase = f"{table}, “{columns[0].title}”" if columns[0].title else table
        if table in partly_printed:
            in_no_case = [column for column in columns if (table, column.extra, column.heading) not in printed]
            parts = _parts_in_words(in_no_case) if in_no_case else []
            cases = list(dict.fromkeys(each.case for each in columns if (table, each.extra, each.heading) in printed))
            if cases:
                parts.append(f"figures for the {plural(len(cases), 'case')} {listed(cases)}")
            phrase += f" ({', '.join(parts)})"
        yield phrase


def _parts_in_words(columns: Sequence[OutgoingColumn]) -> list[str]:
    """Name every column of the author's own data. Working is only counted, unless there is little of it."""
    labels = list({column.heading: column.label for column in columns if not column.extra}.values())
    extras = list(dict.fromkeys(column.extra for column in columns if column.extra))
    if not columns[0].is_working:
        return labels + extras
    if len(labels) > _MOST_WORKING_NAMED:
        labels = [f"{len(labels)} columns"]
    if extras:
        labels.append(f"{len(extras)} {plural(len(extras), 'table')} of working")
    return labels
