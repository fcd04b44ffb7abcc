"""The list of a scenario's data: what each table is, where it is from, and what it covers."""

from __future__ import annotations

from reportgen.data.table import Quantity, Table
from reportgen.engine.graph import NodeId
from reportgen.engine.results import Results
from reportgen.exhibits.exhibit import Cell, Grid, Row
from reportgen.exhibits.values import label_of, source_of, withheld_text
from reportgen.faults import InputError

_MOST_ROWS_IN_FULL = 40


def sources_table(results: Results) -> Grid:
    say = results.notation.say
    if not results.scenario.keys.data:
        raise InputError("the scenario has no data to list", "Add an entry under data, or leave this out.")
    header = Row((Cell(say("Data")), Cell(say("Source")), Cell(say("Period")), Cell(say("Rows"), numeric=True)))
    body = tuple(Row((Cell(label_of(results, name)), *_about(results, name))) for name in own_data(results))
    if not any(row.cells[2].text for row in body):  # no table is dated
        header, *rows = (Row((*row.cells[:2], *row.cells[3:])) for row in (header, *body))
        body = tuple(rows)
    return Grid((header,), body, caption=say("Sources of data"))


def own_data(results: Results) -> list[str]:
    """The data tables that are not merely taken from another."""
    return [name for name, keys in results.scenario.keys.data.items() if keys.from_ is None]


def is_short(results: Results, name: str) -> bool:
    """Whether a table is printed in full. It is asked of withheld ones too, so that both versions number alike."""
    table = results.graph.node(NodeId(name, results.scenario.default_case)).content
    return isinstance(table, Table) and len(table) <= _MOST_ROWS_IN_FULL


def _about(results: Results, name: str) -> tuple[Cell, ...]:
    if name in results.withheld:
        return Cell(withheld_text(results), withheld=True), Cell(), Cell()
    table, notation = results.node(name).content, results.notation
    assert isinstance(table, Table)
    source = source_of(results, name) or notation.say("No source is stated.")
    return Cell(source), Cell(_period(results, table.keys)), Cell(notation.number(len(table), decimals=0), numeric=True)


def _period(results: Results, keys: Quantity) -> str:
    if not (keys.unit.kind == "date" or keys.unit.symbol == "year") or not keys.present.any():
        return ""
    known, notation = keys.take(keys.present), results.notation
    ends = [known.take(int(row)) for row in (known.data.argmin(), known.data.argmax())]
    texts = [
        notation.date(end.data.item(), end.period, short=True) if end.unit.kind == "date" else notation.show(end)
        for end in ends
    ]
    return notation.say("{1} to {2}", *texts)
