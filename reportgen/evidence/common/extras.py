"""Reads back the extras of an estimator's result, each with the type that the estimator gave it."""

from reportgen.data.table import Quantity, Table


def extra_value(result: Table, name: str) -> Quantity:
    """The extra called ``name``, which must be a quantity."""
    extra = result.extras[name]
    assert isinstance(extra, Quantity)
    return extra


def extra_table(result: Table, name: str) -> Table:
    """The extra called ``name``, which must be a table."""
    extra = result.extras[name]
    assert isinstance(extra, Table)
    return extra
