"""A formula gives what an Excel user would expect: generated ones against plain Python and the workbook."""

import io
import json
import operator
import random
import statistics

import openpyxl
import pytest

from reportgen.faults import Faults
from reportgen.publish.house_style import read_house_style
from reportgen.publish.workbook import workbook_file

SIGNS = {"=": operator.eq, "<>": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
STATISTICS = {
    "sum": (sum, 0),
    "count": (len, 0),
    "mean": (statistics.fmean, 1),
    "median": (statistics.median, 1),
    "min": (min, 1),
    "max": (max, 1),
    "stdev": (statistics.stdev, 2),
    "first": (operator.itemgetter(0), 1),
    "last": (operator.itemgetter(-1), 1),
}
"""Each with the fewest values that it needs."""


def make_rows(rng, count):
    def perhaps(value, row):
        return None if row and rng.random() < 0.2 else value

    return [
        {
            "name": f"row {row}",
            "sector": perhaps(rng.choice(["gas", "GAS", "water", "w*", "<5"]), row),
            "k": perhaps(rng.randint(1, 6), row),
            "x": perhaps(rng.randint(-40, 90) / 4, row),
            "w": perhaps(rng.randint(1, 9), row),
        }
        for row in range(count)
    ]


def summarise(name, cells):
    function, least = STATISTICS[name]
    values = [cell for cell in cells if cell is not None]
    return function(values) if len(values) >= least else None


def compared(sign, left, right):
    return None if left is None or right is None else SIGNS[sign](left, right)


def make_condition(rng, make_test, depth):
    """A condition's text, and a function of some rows that gives True, False or None."""
    if not depth:
        return make_test(rng)
    text, test = make_condition(rng, make_test, depth - 1)
    word = rng.choice(["and", "and", "or", "not"])
    if word == "not":
        return f"not({text})", lambda *rows: None if test(*rows) is None else not test(*rows)
    other_text, other_test = make_test(rng)

    def joined(*rows):
        answers = [test(*rows), other_test(*rows)]
        if (word == "or") in answers:
            return word == "or"
        return None if None in answers else word == "and"

    return f"({text}) {word} {other_text}", joined


def own_test(rng):
    sign, column = rng.choice(list(SIGNS)), rng.choice("kxw")
    if rng.random() < 0.2:
        return f"is_missing({column})", lambda own: own[column] is None
    return f"{column} {sign} 3", lambda own: compared(sign, own[column], 3)


def make_query(rng, table, others):
    def cross_test(rng):
        sign, gap = rng.choice(list(SIGNS)), rng.randint(0, 2)
        return rng.choice(
            [
                (
                    f"{table}.sector = sector",
                    lambda own, t: (t["sector"] or "").lower() == (own["sector"] or "").lower(),
                ),
                (f"{table}.k {sign} k - {gap}", lambda own, t: compared(sign, t["k"], own["k"] - gap)),
                (f"k {sign} {table}.k", lambda own, t: compared(sign, own["k"], t["k"])),
                (f"{table}.k - k {sign} {gap}", lambda own, t: t["k"] and compared(sign, t["k"] - own["k"], gap)),
            ][: rng.choice([3, 3, 4])]
        )

    text, test = make_condition(rng, cross_test, rng.randint(0, 2))
    kind = rng.choice([*STATISTICS, "sum", "mean", "weighted", "rows", "product", "percentile"])
    if kind in ("first", "last") and " - k" in text:
        kind = "median"
    formula = {
        "weighted": f"weighted_mean({table}.x[{text}], {table}.w)",
        "rows": f"sum({text})",
        "product": f"sum(({table}.x * {table}.w * w)[{text}])",
        "percentile": f"percentile({table}.x[{text}], 50%)",
    }.get(kind, f"{kind}({table}.x[{text}])")

    def expected(own):
        if (own["k"] is None and ".k" in text) or (own["w"] is None and kind == "product"):
            return None
        matches = [other for other in others if test(own, other)]
        pairs = [(other["x"], other["w"]) for other in matches if other["x"] is not None and other["w"]]
        if kind == "rows":
            return len(matches)
        if kind == "product":
            return sum(x * w for x, w in pairs) * own["w"]
        if kind == "weighted":
            return statistics.fmean(*zip(*pairs, strict=True)) if pairs else None
        return summarise(kind.replace("percentile", "median"), [other["x"] for other in matches])

    return formula, expected


def make_across(rng):
    name = rng.choice(["sum", "count", "mean", "median", "min", "max", "stdev"])

    def expected(own):
        cells = [own["x"], own["w"], own["k"] and own["k"] * 2]
        return None if name == "sum" and cells == [None] * 3 else summarise(name, cells)

    return f"row_{name}(x, w, k * 2)", expected


def make_choice(rng):
    text, test = make_condition(rng, own_test, rng.randint(0, 2))
    if rng.random() < 0.5:
        return text, test
    return f"if({text}, x, 7) + 1", lambda own: {True: own["x"] is not None and own["x"] + 1, False: 8}.get(test(own))


def close(value):
    return value if value is None or isinstance(value, bool) else pytest.approx(value, rel=1e-9, abs=1e-9)


@pytest.fixture(params=range(12))
def generated(request, calc):
    """The results of a generated scenario, and each added column's formula with the cells expected of it."""
    rng = random.Random(request.param)
    others, rows = make_rows(rng, 9), make_rows(rng, 7)
    made = [make_query(rng, "t", others) for _ in range(6)] + [make_query(rng, "u", rows) for _ in range(3)]
    made += [make_across(rng), make_across(rng), make_choice(rng), make_choice(rng), make_choice(rng)]
    derive = {f"c{number}": formula for number, (formula, _) in enumerate(made)}
    results = calc(json.dumps({"data": {"t": {"rows": others}, "u": {"rows": rows, "derive": derive}}}))
    columns = {}
    for name, (formula, expected) in zip(derive, made, strict=True):
        cells = [expected(own) for own in rows]
        if formula.startswith("if"):
            cells = [None if cell is False else cell for cell in cells]
        columns[name] = (formula, [close(cell) for cell in cells])
    return results, columns


def test_the_engine_agrees_with_plain_python(generated):
    results, columns = generated
    assert not results.warnings
    for name, (formula, expected) in columns.items():
        assert [row[name] for row in results.to_json()["tables"]["u"]] == expected, formula


@pytest.mark.sampled(4)
def test_the_recalculated_workbook_agrees_with_plain_python(generated, tmp_path):
    ironcalc = pytest.importorskip("ironcalc", reason="ironcalc is not installed")
    results, columns = generated
    content = workbook_file(results, read_house_style(results.scenario, Faults()))
    (tmp_path / "book.xlsx").write_bytes(content)
    engine = ironcalc.load_from_xlsx(str(tmp_path / "book.xlsx"), "en", "UTC")
    engine.evaluate()
    book = openpyxl.load_workbook(io.BytesIO(content))
    sheet = book["U"]
    header, *rows = sheet[next(iter(sheet.tables.values())).ref]
    headings = [cell.value.lower() for cell in header]
    for name, (formula, expected) in columns.items():
        cells = [row[headings.index(name)] for row in rows]
        assert all(cell.data_type == "f" for cell in cells), formula
        values = [engine.get_cell_value(book.index(sheet), cell.row, cell.column) for cell in cells]
        assert [None if value == "" else value for value in values] == expected, (formula, cells[0].value)
