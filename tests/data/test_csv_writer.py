import csv
import io

import numpy as np

from reportgen.data.csv_writer import csv_text
from reportgen.data.table import Quantity, Table
from reportgen.units import BASIS_POINTS, PERCENT


def test_text_cannot_become_a_formula():
    texts = ["=1+1", "@SUM(A1)", "+1", "-1+2", "\t=1", "A-", "a\r=1"]
    table = Table({"=name": Quantity.of(texts), "x": Quantity.of([-1.5] * 7)})
    rows = list(csv.reader(io.StringIO(csv_text(table))))
    assert [row[0] for row in rows] == ["'=name", "'=1+1", "'@SUM(A1)", "'+1", "'-1+2", "'\t=1", "A-", "a\n=1"]
    assert rows[1][1] == "-1.5"


def test_units_survive(read):
    columns = {"rate": Quantity.of([0.0448, np.nan], PERCENT), "spread": Quantity.of([0.0125, 0.01], BASIS_POINTS)}
    text = csv_text(Table({"name": Quantity.of(["a", "b"]), **columns}))
    assert text == "name,rate,spread (bp)\na,4.48%,125\nb,,100\n"
    assert read.table(text).column("rate").items() == [0.0448, None]
