"""An estimator's further results, each as the kind of thing that the estimator put there."""

from reportgen.data.table import Quantity, Table


def value_in(result: Table, name: str) -> Quantity:
    extra = result.extras[name]
    assert isinstance(extra, Quantity)
    return extra


def table_in(result: Table, name: str) -> Table:
    extra = result.extras[name]
    assert isinstance(extra, Table)
    return extra
