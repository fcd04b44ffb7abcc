"""Names the parts of a published table that are kept back, as a disclosure's ``withheld_parts``, and reads them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from reportgen.data.table import Omissions, Table
from reportgen.units import FLAG

_SOME_CELLS = " (some cells)"
_SOME_ROWS = "(some rows)"
EXTRAS = "(its method, charts and further results)"


def table_of_part(part: str, names: Iterable[str]) -> str | None:
    """The one of some names to whose table one of a disclosure's ``withheld_parts`` belongs. A name may hold dots."""
    owners = [name for name in names if part.startswith((f"{name} (", f"{name}."))]
    return max(owners, key=len, default=None)


def may_lack_rows(name: str, parts: Collection[str]) -> bool:
    """Whether a disclosure's ``withheld_parts`` say that a table may have lost rows."""
    return f"{name} {_SOME_ROWS}" in parts


def lacks_part_of_a_column(name: str, parts: Collection[str]) -> bool:
    """Whether a disclosure's ``withheld_parts`` say that a table has lost rows or cells, and not just whole columns."""
    lacks_cells = any(part.startswith(f"{name}.") and part.endswith(_SOME_CELLS) for part in parts)
    return lacks_cells or may_lack_rows(name, parts)


def columns_kept_back(name: str, headings: Iterable[str], parts: Collection[str]) -> list[str]:
    """Return the columns of a table that a disclosure's ``withheld_parts`` say have lost some or all of their cells."""
    return [heading for heading in headings if is_among_parts(f"{name}.{heading}{_SOME_CELLS}", parts)]


def is_among_parts(part: str, parts: Collection[str]) -> bool:
    """Whether one of a disclosure's ``withheld_parts`` is among another's, or is some cells of a column that is."""
    return part in parts or part.removesuffix(_SOME_CELLS) in parts


def with_omissions(name: str, recorded: Table, parts: Collection[str]) -> Table:
    """Restore to a public manifest's table what it lacks. Any empty cell of a column that lost some may be one."""
    columns = dict(recorded.columns)
    for heading in columns_kept_back(name, columns, parts):
        column = columns[heading]
        columns[heading] = column.redact(~column.holds if column.unit == FLAG else ~column.present)
    omitted = Omissions(rows=may_lack_rows(name, parts), extras=f"{name} {EXTRAS}" in parts)
    return replace(recorded, columns=columns, omitted=omitted)


def parts_kept_back(name: str, table: Table) -> Iterator[str]:
    if table.omitted.rows:
        yield f"{name} {_SOME_ROWS}"
    if table.omitted.extras:
        yield f"{name} {EXTRAS}"
    for heading, column in table.columns.items():
        if column.redacted is None:
            continue
        if column.redacted.all():
            yield f"{name}.{heading}"
        else:
            yield f"{name}.{heading}{_SOME_CELLS}"
