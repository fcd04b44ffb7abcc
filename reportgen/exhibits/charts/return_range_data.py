"""Reads the risks of a range of returns, each with its downside and upside, from a wide table or a long one."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table, fold_name, label_for
from reportgen.engine.formula.alignment import align_to_keys
from reportgen.exhibits.charts.checks import check_units
from reportgen.exhibits.charts.keys import align_series, check_distinct_keys, key_names, keys_of
from reportgen.exhibits.charts.options import read_axis_value, read_list
from reportgen.exhibits.charts.series import numeric_names, read_numeric_column, read_series
from reportgen.faults import InputError, listed
from reportgen.notation import Notation

_USUAL_BASE_NAMES = ("base", "base_return")
_SIDE_IN_LABEL = re.compile(
    r"(?i)(?:^|[\s_,:(-]+)(?:(?P<down>down|downside|low)|(?P<up>up|upside|high))\)?(?:\s*\([^()]*\))?$"
)
"""The word that ends a heading such as ``Costs (downside)`` or ``costs_up``, perhaps before a unit."""


class Risk(NamedTuple):
    """One source of risk, with how far it could take each row's return below its base and above it."""

    label: str
    down: Quantity
    up: Quantity


def find_base(table: Table, base: object) -> object:
    """Return ``base=`` or, without it, the name of the table's column of base returns."""
    if isinstance(base, Quantity) and base.is_column:  # one of the table's own must not be taken for a risk as well
        own = [name for name, column in table.columns.items() if column.data is base.data]
        return own[0] if own else base
    if base is not None:
        return base
    for name in _USUAL_BASE_NAMES:
        if table.find(name):
            return name
    raise InputError("the chart needs a base return", 'Name its column, as in base="allowed", or give one value.')


def read_risks(table: Table, *, base: object, down: object, up: object, group: object) -> list[Risk]:
    """Return the risks, all on one set of keys."""
    if (down is None) != (up is None) or len(read_list(down)) != len(read_list(up)):
        remedy = 'Write down=["costs_down", …], up=["costs_up", …], in the same order.'
        raise InputError("each risk needs a column in down= and one in up=", remedy)
    if down is None:
        risks = _pair_by_heading(table, besides=[base, group])
    else:
        risks = []
        for down_name, up_name in zip(read_list(down), read_list(up), strict=True):
            downside = read_numeric_column(table, down_name, "down")
            risks.append(Risk(_without_side(downside.label), downside, read_numeric_column(table, up_name, "up")))
    if not risks:
        raise InputError("the chart has no risks to stack on its base", "Give it a numeric column for each.")

    sides = [side for risk in risks for side in (risk.down, risk.up)]
    borne = [side for side in sides if side.data.any()] or sides  # the unit of a column of zeros means nothing
    for side in borne:
        check_units(borne[0], side, "Name the columns with down= and up=.")
    unit = borne[0].unit
    risks = [Risk(risk.label, replace(risk.down, unit=unit), replace(risk.up, unit=unit)) for risk in risks]
    for risk in risks:
        for side, sign, words in ((risk.down, -1, "a downside"), (risk.up, 1, "an upside")):
            _check_side(side, sign, words)
    if group is not None:
        return _split_long_table(table, risks, group)
    check_distinct_keys(risks[0].down)
    return risks


def read_base(table: Table, base: object, risks: Sequence[Risk]) -> Quantity:
    """Return the base return of each of the risks' rows. A long table must repeat the same one for each key."""
    first = risks[0].down
    keys = keys_of(first)
    if not _is_column(table, base):
        decimals = base.decimals if isinstance(base, Quantity) else None
        value = read_axis_value(base, "base", first)
        return replace(first, data=np.full(len(keys.data), value), decimals=decimals)

    if isinstance(base, Quantity) and base.keys is not None:
        base = align_to_keys(base, table.keys)
    column = read_numeric_column(table, base, "base")
    check_units(first, column, "Give the base in the unit of the risks.")
    _check_filled(column)
    values = []
    for key, name in zip(keys.data, key_names(keys, Notation()), strict=True):
        stated = set(column.data[table.keys.data == key].tolist())
        if len(stated) > 1:
            raise InputError(f"{name} has more than one base return", "Give the same one in each of its rows.")
        values.append(stated.pop())
    return replace(column, data=np.array(values), keys=keys)


def _is_column(table: Table, base: object) -> bool:
    """Whether ``base=`` gives or names a column, and is not one value such as ``"4.5%"``."""
    if isinstance(base, str):
        return bool(table.find(base)) or base[:1].isalpha()
    return isinstance(base, Quantity) and base.is_column


def _pair_by_heading(table: Table, besides: Sequence[object]) -> list[Risk]:
    """Pair columns whose headings differ only by a last word such as up or down. Any other is split by its sign.

    Beside pairs, such a column may be no risk at all, and so is refused.
    """
    unpaired = []
    sided = []
    sides_of_risk: dict[str, dict[str, Quantity]] = {}
    labels: dict[str, str] = {}
    for name in numeric_names(table, besides=besides):
        column = read_numeric_column(table, name, "y")
        ending = _SIDE_IN_LABEL.search(column.label)
        label = _without_side(column.label)
        labels.setdefault(fold_name(label), label)
        sides = sides_of_risk.setdefault(fold_name(label), {})
        if ending:
            found = {str(ending.lastgroup): column}
            sided.append(fold_name(label))
        else:
            unpaired.append(column.label)
            down = replace(column, data=np.minimum(column.data, 0))
            found = {"down": down, "up": replace(column, data=np.maximum(column.data, 0))}
        if sides.keys() & found.keys():
            raise InputError(f"{column.label} repeats a side of another column", "Name the columns with down= and up=.")
        sides.update(found)
    if unpaired and len(set(sided)) < len(sided):
        cause = f"the risks are in pairs of columns, and nothing says whether to stack {listed(unpaired)} too"
        remedy = 'Pick the columns with down=["costs_down", …], up=["costs_up", …]. Give each risk one of each.'
        raise InputError(cause, remedy)

    risks = []
    for folded, sides in sides_of_risk.items():
        given = next(iter(sides.values()))
        nothing = replace(given, data=np.zeros_like(given.data))
        risks.append(Risk(labels[folded], sides.get("down", nothing), sides.get("up", nothing)))
    return risks


def _without_side(label: str) -> str:
    return label_for(_SIDE_IN_LABEL.sub("", label)) or "Range"


def _split_long_table(table: Table, pairs: Sequence[Risk], group: object) -> list[Risk]:
    """Make a risk of each group's rows. A key that has no row for a risk does not bear it."""
    if len(pairs) > 1:
        raise InputError("group= splits one pair of columns into risks, and there are several", "Name down= and up=.")
    [pair] = pairs
    columns = read_series([table], y=pair.down, group=group) + read_series([table], y=pair.up, group=group)
    for column in columns:
        check_distinct_keys(column)
    filled = [replace(column, data=np.nan_to_num(column.data)) for column in align_series(columns)]
    count = len(filled) // 2
    return [Risk(down.label, down, up) for down, up in zip(filled[:count], filled[count:], strict=True)]


def _check_side(side: Quantity, sign: int, words: str) -> None:
    """Refuse a figure on the wrong side of the base: it could be a size, a level or a slip."""
    _check_filled(side)
    is_wrong = side.data * sign < 0
    if is_wrong.any():
        row = int(is_wrong.argmax())
        name = key_names(keys_of(side), Notation())[row]
        cause = f"{side.label} is {words}, and is {Notation().show(side.take(row))} for {name}"
        raise InputError(cause, "Give each as a change from the base: a downside below zero, and an upside above it.")


def _check_filled(column: Quantity) -> None:
    if not column.present.all():
        name = key_names(keys_of(column), Notation())[int(column.present.argmin())]
        raise InputError(f"{column.label} is empty for {name}", "Fill it in, with 0 for a risk that is not borne.")
