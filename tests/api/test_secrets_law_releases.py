"""The law of secrets where an estimator, a workbook or an overlay could let one out. All the data are synthetic."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

import reportgen
from reportgen.data.table import Quantity, Table
from reportgen.engine.disclosure.audience import disclose
from reportgen.faults import Faults

HEAD = "document: {template: report.md, date: 2024-01-31}\n"


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(folder, scenario, report, files=None):
    path = Path(folder, "review")
    path.mkdir(parents=True)
    (path / "scenario.yaml").write_text(HEAD + scenario, encoding="utf-8")
    (path / "report.md").write_text(f"# Decision\n\n{report}\n", encoding="utf-8")
    for name, content in (files or {}).items():
        (path / name).write_bytes(content)
    return path


def publish(path, **options):
    """Return each file of a public build, and the words of its page."""
    built = reportgen.build(path, out=path.parent / "out", public=True, formats="html", **options)
    files = {each.name: each.read_bytes() for each in built.files}
    html = re.sub(r"(?s)<(style|script).*?</\1>", "", files["review.html"].decode())
    return files, " ".join(re.sub("<[^>]*>", " ", html).split())


def disclosed(results):
    faults = Faults()
    shown, _ = disclose(results, faults)
    return shown, [warning.cause for warning in faults.warnings]


PLUGIN = b"""
from dataclasses import replace
import reportgen
from reportgen.data.table import Quantity, Table
from reportgen.exhibits.data_table import data_table
from reportgen.extending import Evidence, NumberOption

plugin = reportgen.Plugin()

@plugin.estimator("teller")
class Teller(Evidence):
    a: NumberOption
    b: NumberOption

    def estimate(self, run):
        plain = Table({"item": Quantity.of(["Sum of 2"]), "figure": Quantity.of([round(self.a + self.b, -2)])})
        extras = {
            "plain": plain,
            "words": replace(plain, columns={"item": Quantity.of([f"About {self.a:.1f}"])}),
            "title": replace(plain, label=f"At {self.a}"),
            "heading": replace(plain, columns={f"At {self.b}": Quantity.of([3.0])}),
            "shifted": replace(plain, columns={**plain.columns, "figure": Quantity.of([1 + 100 * self.b])}),
        }
        return replace(plain, extras=extras)

    def views(self, result, notation):
        return {name: data_table(extra, notation) for name, extra in result.extras.items()}
"""
VIEWS = ["plain", "words", "title", "heading", "shifted"]
TOLD = f"""
assumptions: {{a: {{value: 61.SECRET, confidential: true}}, b: {{value: 42.SECRET, confidential: true}}}}
data:
  firms:
    rows: [[name, gearing, traded], [Ash, 43.SECRET%, 95%], [Yew, 71.SECRET%, 97%], [Elm, 31.SECRET%, 72%]]
    confidential: [gearing]
evidence:
  told: {{method: teller, a: a, b: b, confidential: false, also_release: [{", ".join(VIEWS)}]}}
  geared: {{method: screen, comparators: firms, rules: {{Low: gearing <= 60%}}, confidential: false,
    also_release: [table, excluded]}}
"""


def test_a_secret_that_an_estimator_puts_in_its_words_or_further_results_changes_no_file():
    report = "".join(f'{{{{ table(told, view="{view}") }}}}\n\n' for view in VIEWS)
    report += '{{ table(geared) }}\n\n{{ table(geared, view="excluded") }}'
    Path("plugin.py").write_bytes(PLUGIN)
    first, text = publish(write("a", TOLD.replace("SECRET", "19"), report), plugins=["plugin.py"])
    second, _ = publish(write("b", TOLD.replace("SECRET", "83"), report), plugins=["plugin.py"])
    assert first == second
    assert "Sum of 2 100" in text and "Ash [redacted] 95" in text


def test_a_released_cell_that_repeats_a_secret_in_another_row_is_withheld_but_a_median_is_not(calc):
    shown, _ = disclosed(
        calc("""
        data:
          views:
            rows:
              - [firm, price_target, book_value, eps_1, eps_2, dps_1, dps_2]
              - [Ash, 9, 4.1, 0.61, 0.66, 0.37, 0.41]
              - [Yew, 8, 3.3, 0.52, 0.58, 0.31, 0.35]
            confidential: true
          bids:
            rows: [[name, kind, bid], [A, big, 7.1], [B, big, 9.4], [C, big, 8.2], [D, small, 3.3]]
            confidential: [bid]
        evidence:
          path: {method: dividend-projection, forecasts: views, row: Yew, cost_of_equity: 9%, growth: 4%,
            return_on_equity: 12%, confidential: false}
          about: {method: summary, sample: bids, columns: [bid], by: kind, confidential: false}
        """)
    )
    path = shown.table_content("path")
    for heading, years in {"opening_book_value": 1, "earnings": 2, "dividend": 2}.items():
        assert path.column(heading).redacted.nonzero()[0].tolist() == list(range(years))
    big, small, _ = (list(row.values())[2:] for row in shown.table_content("about").records())
    assert {7.1, 8.2, 9.4} <= set(big) and set(small) == {None}


REVENUE = """
assumptions: {base: {value: 900, confidential: true}, rise: {value: 2.7%, confidential: true}}
data:
  plan: {rows: [[year, capex, opex], [2027, 14, 11], [2028, 16, 12]]}
  costs: {rows: [[year, opex], [2027, 11], [2028, 12]]}
  classes: {rows: [[class, opening_rab, asset_life], [Pipes, 700, 40], [Meters, 40, 8]]}
  spend:
    rows: [[class, year, capex], [Pipes, 2027, 60], [Pipes, 2028, 66], [Meters, 2027, 7.7], [Meters, 2028, 3]]
    confidential_rows: class = "Meters" and year = 2027
  bids: {rows: [[name, bid], [A, 7.1], [B, 9.4], [C, 8.2], [D, 3.3]], confidential_rows: 'SECRET_BIDS'}
evidence:
  indexed: {method: revenue, plan: plan, opening_rab: base, rate: 5%, asset_life: 50, indexation: true,
    deduct_indexation: true, inflation: rise, confidential: false}
  classed: {method: revenue, plan: costs, asset_classes: classes, class_plan: spend, rate: 5%, confidential: false}
  about: {method: summary, sample: bids, columns: [bid], confidential: false}
"""


@pytest.mark.parametrize(("secret_bids", "is_warned"), [('name = "D"', True), ("bid > 0", False)])
def test_a_released_cell_that_follows_one_secret_figure_is_warned_of(calc, secret_bids, is_warned):
    _, warnings = disclosed(calc(REVENUE.replace("SECRET_BIDS", secret_bids)))
    routes = {re.match(r"(\w+) is released, and a figure of (\S+)", cause).groups() for cause in warnings}
    expected = {("indexed", "base"), ("indexed", "rise"), ("classed", "spend.capex")}
    assert routes == expected | ({("about", "bids.bid")} if is_warned else set())


LOANS = """
workbooks: {m: m.xlsx}
data: {loans: {workbook: m, range: Loans, confidential_rows: 'kind = "private"'}}
calculations: {total: {cell: Total, confidential: false}}
"""


def loans(folder, workbook, private, listed=60):
    rows = [("Loan", "Kind", "Sum"), ("Ash", "listed", listed), ("Elm", "listed", 7)]
    rows += [(f"Zq{number}", "private", amount) for number, amount in enumerate(private)]
    cells = {f"L!{letter}{at}": cell for at, row in enumerate(rows, 1) for letter, cell in zip("ABC", row, strict=True)}
    end = len(rows)
    cells[f"L!C{end + 2}"] = (f"=SUM(C2:C{end})", listed + 7 + sum(private))
    names = {"Loans": f"=L!$A$1:$C${end}", "Total": f"=L!$C${end + 2}"}
    return write(folder, LOANS, "{{ total }}\n\n{{ table(loans) }}", {"m.xlsx": workbook(cells, names)})


def test_no_address_counts_the_secret_rows_and_a_changed_public_cell_is_listed(workbook):
    first, text = publish(loans("a", workbook, [4, 8]), against=loans("old_a", workbook, [12, 0], listed=58))
    second, _ = publish(loans("b", workbook, [1, 2, 3, 6]), against=loans("old_b", workbook, [5, 7], listed=58))
    assert first == second
    assert "m.xlsx, sheet “L”." in text and "Ash, Sum 58 60" in text and "None of the inputs" not in text


@pytest.mark.parametrize(("private", "is_warned"), [([12], True), ([4, 8], False)])
def test_a_workbook_total_of_one_secret_figure_is_warned_of(workbook, private, is_warned):
    built = reportgen.build(loans("a", workbook, private), out="out", public=True, formats="html")
    causes = [warning.cause for warning in built.warnings]
    assert ("total is released, and gives away the one secret figure in loans.Sum" in causes) == is_warned


LONG = """
cases: [ours, theirs]
assumptions:
  gearing: {value: {ours: GEARING, theirs: 70%}, confidential: [theirs]}
  hidden: {value: first(spend.capex), confidential: true}
data:
  spend:
    key: class
    rows: [[class, year, capex], [Pipes, 2027, 60], [Pipes, 2028, 66], [Meters, 2027, 7.7], [Meters, 2028, 3]]
"""


def test_a_long_table_with_one_secret_cell_is_compared_and_uncompared_cases_are_named():
    report = "{{ gearing.ours }} {{ hidden }}\n\n{{ table(spend) }}"
    old = write("old", LONG.replace("GEARING", "60%"), report)
    _, text = publish(write("new", LONG.replace("GEARING", "55%"), report), against=old)
    assert "Pipes 2027 [redacted] Pipes 2028 66" in text
    assert "published cases of gearing" in text and "None of the inputs" not in text


def test_an_earlier_row_of_a_long_table_that_is_now_hidden_is_found():
    from reportgen.engine.compare.newly_hidden import shows_what_is_kept_back

    columns = {"class": ["Pipes", "Pipes", "Meters"], "year": ["2027/28", "2028/29", "2027/28"], "capex": [6, 7, 8]}
    whole = Table({heading: Quantity.of(cells) for heading, cells in columns.items()})
    without_row = whole.take(slice(1, None))
    capex = whole.columns["capex"]
    without_cell = replace(whole, columns={**whole.columns, "capex": capex.redact(capex.data == 6)})
    for shown in (without_row, without_cell):
        assert shows_what_is_kept_back(whole, whole, shown) and not shows_what_is_kept_back(shown, whole, shown)


ACCEPTED = """
assumptions: {base: 2%, fee: {value: 1.3%, confidential: true, ON_FEE}}
calculations: {total: {value: base + fee, confidential: false, ON_TOTAL}}
"""
ANNEX_CELL = """data: {t: {rows: [[firm, fee], [Ash, 1%]]}}\nassumptions: {fee: 't["fee"]["Ash"]'}"""
ROUTE = "total is released, and fee is its only confidential input, so it can be worked back"


@pytest.mark.parametrize(
    ("on_fee", "on_total", "overlay", "expected"),
    [
        ("[total]", "[]", "assumptions: {fee: 15bp}", []),
        ("[total]", "[]", ANNEX_CELL, []),
        ("[total]", "[]", "calculations: {total: fee}", [ROUTE]),
        ("[]", "[fee]", "calculations: {total: fee}", [ROUTE]),
        ("[total]", "[]", "calculations: {total: {value: fee, accept_working_back: [fee]}}", []),
        ("[total, totl]", "[]", "", ["accept_working_back of fee lists totl, which is no entry or column"]),
    ],
)
def test_an_acceptance_outlives_a_new_number_but_not_a_new_formula(calc, on_fee, on_total, overlay, expected):
    base = ACCEPTED.replace("ON_FEE", f"accept_working_back: {on_fee}")
    base = base.replace("ON_TOTAL", f"accept_working_back: {on_total}")
    _, warnings = disclosed(calc(f"extends: base.yaml\n{overlay}", {"base.yaml": base}))
    assert warnings == expected


def test_a_released_range_that_gives_a_secret_input_away_is_warned_of(workbook):
    cells = {"M!A1": "Item", "M!B1": "Cost", "M!A2": "Staff", "M!B2": 50, "M!A3": "All", "M!B3": ("=B2+B6", 57.3)}
    scenario = """
workbooks: {m: m.xlsx}
assumptions: {fee: {cell: "M!B6", confidential: true}}
data: {costs: {workbook: m, range: "M!A1:B3", summaries: keep, confidential: false}}
"""
    path = write("a", scenario, "{{ table(costs) }}", {"m.xlsx": workbook({**cells, "M!B6": 7.3}, {})})
    causes = [fault.cause for fault in reportgen.check(path, public=True)]
    assert "costs is released, and fee is its only confidential input, so it can be worked back" in causes
