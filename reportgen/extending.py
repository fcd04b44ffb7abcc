"""What a plugin's estimators and charts are written with."""

from reportgen.data.table import Quantity, Series, Table
from reportgen.engine.estimator import (
    DateOption,
    IntegerOption,
    NumberOption,
    QuantityOption,
    RateOption,
    Run,
    SeriesOption,
    TableOption,
)
from reportgen.evidence.common.base import Evidence
from reportgen.exhibits.charts import make_chart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.notation import Notation
from reportgen.units import NUMBER, PERCENT, Unit, unit_named

__all__ = [
    "NUMBER",
    "PERCENT",
    "DateOption",
    "Evidence",
    "Figure",
    "Grid",
    "IntegerOption",
    "Notation",
    "NumberOption",
    "Quantity",
    "QuantityOption",
    "RateOption",
    "Run",
    "Series",
    "SeriesOption",
    "Table",
    "TableOption",
    "Unit",
    "data_table",
    "make_chart",
    "unit_named",
]
