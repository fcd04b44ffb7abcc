"""How a named value reads in any exhibit or sentence: its text, its range over the cases, and its note."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.formula.syntax import parse, stated_number
from reportgen.engine.formula.unit_rules import Operand, common_unit
from reportgen.engine.graph import NodeId
from reportgen.engine.results import Results
from reportgen.exhibits.exhibit import Cell, Row
from reportgen.notation import exact_decimals
from reportgen.scenario.model import ValueEntry


def value_cell(results: Results, name: str, case: str, decimals: int | None = None, *, bare: bool = False) -> Cell:
    if name in results.withheld:
        return Cell(withheld_text(results, name), numeric=True, withheld=True)
    quantity = results.quantity(name, case)
    text = results.notation.show(quantity, decimals, bare=bare)
    return Cell(text, quantity.unit.numeric, key=NodeId(name, case))


def withheld_text(results: Results, name: str = "") -> str:
    """What stands in for a confidential value: the range that its author stated, or the redaction mark."""
    entry = results.scenario.entries.get(name)
    if not isinstance(entry, ValueEntry) or not entry.keys.public_range:
        return results.notation.say("[redacted]")
    unit = results.unit(name)
    ends = [number.value for end in entry.keys.public_range if (number := stated_number(parse(end)))]
    decimals = max(exact_decimals(end, unit) for end in ends)
    return f"[{results.notation.say('{1} to {2}', *(results.notation.number(end, unit, decimals) for end in ends))}]"


def as_quoted(results: Results, name: str) -> str:
    """A value as a sentence gives it: in the preferred case or, if none is preferred, as its range."""
    if name in results.withheld:
        return withheld_text(results, name)
    if results.scenario.preferred or not results.differs(name):
        return results.text(name)
    ranked = sorted(results.cases, key=lambda case: results.quantity(name, case).data.item())
    return results.notation.say("{1} to {2}", results.text(name, ranked[0]), results.text(name, ranked[-1]))


def by_case(results: Results, name: str) -> str:
    """A value in every case: ``5% (Low), 7% (High)``, or just ``5%`` when they agree."""
    if name in results.withheld:
        return withheld_text(results, name)
    if not results.differs(name):
        return results.text(name)
    return ", ".join(f"{results.text(name, case)} ({case_name(results, case)})" for case in results.cases)


def case_name(results: Results, case: str) -> str:
    """A case's label, with its group where the label alone would not tell it from another."""
    keys = results.scenario.keys.cases.get(case)
    label = results.scenario.case_label(case)
    return f"{keys.group}, {in_sentence(label)}" if keys and keys.group else label


def case_header(results: Results, cases: Sequence[str], before: Sequence[str], after: Sequence[str]) -> Iterator[Row]:
    """The header of a table with a column for each case, between the headings ``before`` and ``after``."""
    scenario, say = results.scenario, results.notation.say
    groups = [keys.group or "" if (keys := scenario.keys.cases.get(case)) else "" for case in cases]
    if any(groups):
        runs = itertools.groupby([*[""] * len(before), *groups, *[""] * len(after)])
        yield Row(tuple(Cell(group, span=len(list(run))) for group, run in runs))
    labels = [scenario.case_label(case) if scenario.keys.cases else say("Value") for case in cases]
    yield Row((*map(Cell, before), *(Cell(label, numeric=True) for label in labels), *map(Cell, after)))


def label_of(results: Results, name: str) -> str:
    return results.notation.say(results.scenario.entries[name].label)


def in_sentence(label: str) -> str:
    """A label within a sentence: ``Cost of debt`` loses its capital; ``WACC`` and ``Bank Rate`` do not."""
    first, *others = label.split() or [""]
    proper = first[1:] != first[1:].lower() or any(word.istitle() and word.isalpha() for word in others)
    return label if proper or len(first) == 1 else label[:1].lower() + label[1:]


def source_of(results: Results, name: str) -> str:
    """An entry's own source or, failing that, the sources of the tables that it is worked from."""
    entries = results.scenario.entries
    if name in results.withheld:
        return ""
    if own := entries[name].keys.source:
        return own
    feeding = [other for other in results.inputs(name) if other in results.table_names]
    return "; ".join(dict.fromkeys(part for other in feeding for part in source_of(results, other).split("; ") if part))


def credit(results: Results, name: str) -> str:
    """The source and note of an entry as sentences; empty if it has neither."""
    if name in results.withheld:  # the reasoning for a number often gives the number away
        return ""
    source, note = source_of(results, name), results.scenario.entries[name].keys.note
    return " ".join(map(sentence, filter(None, [source and results.notation.say("Source: {1}", source), note])))


def sentence(text: str) -> str:
    return text if text.rstrip("\"'”’)").endswith((".", "?", "!")) else f"{text}."


def case_values(results: Results, name: str, cases: Sequence[str]) -> Quantity:
    """A value as a column with one row a case."""
    first = results.quantity(name, cases[0])
    keys = Quantity.of([case_name(results, case) for case in cases], label=results.notation.say("Case"))
    column = Quantity.of([results.quantity(name, case).data.item() for case in cases], first.unit)
    return Quantity(column.data, column.unit, label_of(results, name), first.decimals, keys=keys)


def ranges_of(results: Results, names: Sequence[str], cases: Sequence[str]) -> Table:
    """Each value's lowest, highest and preferred case, one row a value."""
    first, say = results.quantity(names[0]), results.notation.say
    values = np.array([case_values(results, name, cases).data for name in names])
    columns = {"low": (say("Low"), values.min(axis=1)), "high": (say("High"), values.max(axis=1))}
    if (preferred := results.scenario.preferred) in cases:
        columns["point"] = case_name(results, str(preferred)), values[:, list(cases).index(str(preferred))]
    for name in names:
        common_unit(Operand(first.unit.on(None), names[0]), Operand(results.unit(name), name), "charted together")
    figures = {key: Quantity.of(data, first.unit.on(None), label) for key, (label, data) in columns.items()}
    return Table({"name": Quantity.of([label_of(results, name) for name in names]), **figures})
