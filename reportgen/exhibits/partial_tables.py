"""What an exhibit makes of a table from which something is kept back."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from reportgen.data.table import Quantity, Table
from reportgen.engine.formula.errors import WithheldError
from reportgen.exhibits.data_table import ROWS_LEFT_OUT
from reportgen.exhibits.exhibit import Note
from reportgen.notation import Notation


def without_repeated_inputs(table: Table) -> Table:
    """Drop from a released estimate the columns with nothing to show, such as those that repeat a secret input."""
    if not table.omitted.extras:
        return table
    columns = {}
    for heading, column in table.columns.items():
        if heading == table.key_name or column.present.any():
            columns[heading] = column
    return replace(table, columns=columns)


def fit_to_chart(content: object, options: Mapping[str, object]) -> object:
    """Return what a chart may draw of its data, or raise ``WithheldError``: a gap would be read as no data, or as zero.

    A table that has redacted cells can be drawn only if the options name its columns, and those have none.
    """
    if isinstance(content, list):
        return [fit_to_chart(member, options) for member in content]
    if isinstance(content, Quantity):
        if content.redacted is not None or (content.keys is not None and content.keys.redacted is not None):
            raise WithheldError(content.label)
        return content
    if not isinstance(content, Table):
        return content

    whole_columns = {heading: column for heading, column in content.columns.items() if column.redacted is None}
    if len(whole_columns) == len(content.columns):
        return content
    named = {content.find(word) for word in _words_in(options.values())} - {None}
    if not named or not whole_columns.keys() >= {*named, content.key_name, content.value_column or content.key_name}:
        raise WithheldError(content.name)
    return replace(content, columns=whole_columns)


def options_naming_columns(kind: str, options: Mapping[str, object]) -> Mapping[str, object]:
    """Return the options for ``fit_to_chart``: none, if the chart would draw columns besides those that they name."""
    is_return_range = kind.casefold().replace("_", "-") == "return-range"
    if is_return_range and "down" not in options:
        return {}
    if "right" in options and "y" not in options:
        return {}
    return options


def notes_on_what_is_left_out(contents: Iterable[object], notation: Notation) -> tuple[Note, ...]:
    if any(isinstance(content, Table | Quantity) and content.omitted.rows for content in contents):
        return (Note(notation.say(ROWS_LEFT_OUT)),)
    return ()


def _words_in(values: Iterable[object]) -> Iterator[str]:
    for value in values:
        if isinstance(value, str):
            yield value
        elif isinstance(value, list | dict):
            yield from _words_in(value)
