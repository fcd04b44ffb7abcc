"""The law of Numbers: every route to a value gives the same value.

A seed makes a ``Model``: a scenario, and a change to some of its assumptions. ``calc --set`` says what the result is
after that change, and each of ``ROUTES`` must agree. To join the law, a feature adds a function to ``FEATURES``, which
writes its entries and offers their numbers to later formulas, or a function to ``ROUTES``.
"""

import json
import random
from dataclasses import dataclass, field, replace
from pathlib import Path

import openpyxl
import pytest

import reportgen

SEEDS = range(8)


@dataclass(frozen=True)
class Input:
    """One typed figure that may be changed. ``case`` is ``None`` if it serves every case."""

    name: str
    case: str | None
    new: str
    year: str | None = None
    """``None`` if the new figure is for every year."""

    @property
    def setting(self):
        return ".".join(filter(None, [self.name, self.case, self.year]))

    @property
    def varied(self):
        return ".".join(filter(None, [self.name, self.year]))

    @property
    def as_stated(self):
        stated = {self.case: self.new} if self.case else self.new
        return {"by_year": {self.year: stated}} if self.year else {"value": stated}


@dataclass
class Model:
    dice: random.Random
    cases: list[str]
    case: str
    """The case in which the result is read."""
    scenario: dict
    terms: list[str] = field(default_factory=list)
    """Formulas that each give one positive number, for later formulas to use."""
    inputs: list[Input] = field(default_factory=list)

    @property
    def years(self):
        return self.scenario["years"]

    def figure(self):
        return f"{self.dice.uniform(0.5, 2):.3f}"

    def add(self, section, name, keys):
        self.scenario.setdefault(section, {})[name] = keys

    def add_value(self, section, name, value):
        """Add a value, perhaps rounded, and offer it to later formulas in its own case and in another."""
        keys = {"value": value}
        if self.dice.random() < 0.4:
            keys["round"] = 2
        self.add(section, name, keys)
        self.terms += [name, f'{name}["{self.dice.choice(self.cases)}"]']

    def formula(self):
        shapes = ["{} + {} * {}", "{} / ({} + {})", "max({}, {}) + {}", "if({} > 1.2, {}, {})", "mean({}, {}) * {}"]
        return self.dice.choice(shapes).format(*self.dice.choices(self.terms, k=3))

    def write(self, name, *layers):
        """Write the scenario, with any overlays in a file that extends it. JSON is YAML."""
        Path("scenario.yaml").write_text(json.dumps(self.scenario), encoding="utf-8")
        parent = "scenario.yaml"
        for number, layer in enumerate(layers):
            path = f"{name}{number}.yaml"
            Path(path).write_text(json.dumps({"extends": [parent], **layer}), encoding="utf-8")
            parent = path
        return parent


def assumptions(model):
    for name in ("shared", "common"):
        model.add_value("assumptions", name, model.figure())
        model.inputs.append(Input(name, None, model.figure()))
    model.add_value("assumptions", "own", {case: model.figure() for case in model.cases})
    model.inputs.append(Input("own", model.case, model.figure()))


def values_by_year(model):
    """Later formulas read a year or a statistic, so that the result is one number."""
    years = model.dice.choice([["2027", "2028", "2029"], ["2027/28", "2028/29"]])
    model.scenario["years"] = years
    for name in ("path", "level"):
        model.add("assumptions", name, {"by_year": {year: model.figure() for year in years}, "round": 2})
    by_year = {year: {case: model.figure() for case in model.cases} for year in years}
    model.add("assumptions", "own_path", {"by_year": by_year})
    model.inputs.append(Input("path", None, model.figure(), model.dice.choice(years)))
    model.inputs.append(Input("level", None, model.figure()))
    model.inputs.append(Input("own_path", model.case, model.figure(), model.dice.choice(years)))
    model.add("calculations", "yearly", "max(path, shared) * own_path + running_sum(level) + previous(path, common)")
    model.terms += ["mean(yearly)", "sum(level)", f'yearly["{model.dice.choice(years)}"]']


def formulas(model):
    for _ in range(2):
        model.add_value("calculations", f"step_{len(model.terms)}", model.formula())


def formulas_by_case(model):
    model.add_value("calculations", "mixed", {case: model.formula() for case in model.cases})


def tables(model):
    rows = [["name", "size"], *([name, model.figure()] for name in "abc")]
    derive = {"scaled": {"formula": f"size * ({model.formula()})", "round": 3}, "more": "scaled + shared"}
    model.add("data", "firms", {"rows": rows, "derive": derive})
    other_case = model.dice.choice(model.cases)
    model.add_value("calculations", "from_table", f'mean(firms.more) + firms["{other_case}"].scaled["b"]')


def estimates(model):
    """The workbook holds most estimates as values, so they feed a result of their own."""
    model.add("data", "large", {"from": "firms", "where": "size * common >= min(size) * shared or name = 'a'"})
    model.add("evidence", "sample", {"method": "summary", "sample": "large", "columns": ["more"]})
    model.add("calculations", "estimated", f'first(sample.mean) + first(sample["{model.cases[0]}"].maximum)')


def revenue_by_class(model):
    """It is slow beside the rest, so only some scenarios have it."""
    if model.dice.random() > 0.3:
        return
    classes = [["class", "opening_rab"], ["a", model.figure()], ["b", model.figure()]]
    spending = [["class", "year", "capex"], *([name, year, model.figure()] for name in "ab" for year in (1, 2, 3))]
    model.add("data", "plan", {"rows": [["year", "opex"], [1, 1], [2, 2], [3, 1]]})
    model.add("data", "classes", {"rows": classes, "derive": {"asset_life": "opening_rab * shared + own"}})
    model.add("data", "spending", {"rows": spending})
    tables = {"plan": "plan", "asset_classes": "classes", "class_plan": "spending"}
    model.add("evidence", "allowed", {"method": "revenue", "rate": "common * 5%", "capex_timing": "mid-year", **tables})
    model.add_value("calculations", "by_class", "allowed.present_value + sum(allowed.depreciation_by_class.b)")


def excel_model(model, workbook):
    """Bind every input to a cell, beyond the reach of our own workbook. Only one scenario is given this."""
    pytest.importorskip("formulon", reason="the excel extra is not installed")
    years = "BCD"[: len(model.years)]
    cells = {"M!B1": 1.5, "M!B2": 0.7} | {f"M!{column}{row}": 1 for column in years for row in (4, 5, 6)}
    bound = {"shared": "B1", "common": "B2", "own": {case: f"G{row}" for row, case in enumerate(model.cases, 1)}}
    cells |= {"M!G1": 2, "M!G2": 2, "M!G3": 2, "M!B3": ("=(G1+2*G2+5*G3)/8", 2)}
    bound |= {name: f"B{row}:{years[-1]}{row}" for row, name in enumerate(["path", "level", "own_path"], 4)}
    for name, address in bound.items():
        model.scenario["assumptions"][name]["cell"] = address
    for column in years:
        cells[f"M!{column}7"] = (f"={column}4*B1+{column}5/B2+{column}6*B3", 1.5 + 1 / 0.7 + 2)
    cells |= {"M!A9": "Item", "M!B9": "Cost", "M!A10": "Pipes", "M!B10": ("=B7*B1", (3.5 + 1 / 0.7) * 1.5)}
    Path("model.xlsx").write_bytes(workbook(cells))
    model.scenario["workbooks"] = {"model": "model.xlsx"}
    model.add("data", "costs", {"range": "A9:B10"})
    model.add("calculations", "in_excel", {"cell": f"B7:{years[-1]}7"})
    model.add("calculations", "result", "live + estimated + sum(in_excel) + sum(costs.cost)")


FEATURES = [assumptions, values_by_year, formulas, formulas_by_case, tables, estimates, formulas, revenue_by_class]


def generate(seed):
    dice = random.Random(seed)
    cases = ["low", "mid", "high"][: dice.randint(2, 3)]
    case = dice.choice(cases)
    document = {"headline": ["live", "result"], "template": "report.md"}
    model = Model(dice, cases, case, {"cases": cases, "preferred": case, "document": document})
    for feature in FEATURES:
        feature(model)
    model.add("calculations", "live", " + ".join(model.terms))
    model.add("calculations", "result", "live + estimated")
    Path("report.md").write_text("# One", encoding="utf-8")
    return model


def with_evidence(model, options, *layers):
    evidence = {"evidence": {"trial": {"result": "result", **options}}}
    return reportgen.calc(model.write("evidence", *layers, evidence))


def overlay(model, change):
    return reportgen.calc(model.write("overlay", {"assumptions": {change.name: change.as_stated}})).value("result")


def sensitivity(model, change):
    return reportgen.sensitivity(model.write(""), "result", vary={change.varied: [change.new]}).table.value.item()


def grid(model, change):
    other = next(other.name for other in model.inputs if other is not change)
    found = reportgen.sensitivity(model.write(""), "result", vary={change.varied: [change.new], other: [other]})
    return found.table.iloc[0, 1]


def tornado(model, change):
    vary = {other.varied: [other.new, "0.1"] for other in model.inputs}
    found = reportgen.sensitivity(model.write(""), "result", vary=vary, tornado=True)
    return found.table.set_index("assumption").high[change.varied]


def simulation(model, change):
    centre = change.new
    if change.year:
        centre = f"by_year({', '.join(change.new if year == change.year else change.name for year in model.years)})"
    no_spread = {"assumptions": {change.name: {"distribution": f"normal({centre}, 0)"}}}
    return with_evidence(model, {"method": "simulation", "draws": 3}, no_spread).evaluate("trial.mean").item()


def bridge(model, change):
    path = model.write("")
    found = reportgen.diff(path, path, set={change.setting: change.new})
    start = reportgen.calc(path).value("result")
    parts = found.bridge["result"][model.case].parts if "result" in found.bridge else {}
    return start + sum(parts.values())


def annex(model, change):
    """A row states a figure for every case and year, so a change to just one comes by the annexes' overlay."""
    is_partial = change.case or change.year
    rows = [["company", "common" if is_partial else change.name], ["Acme", "" if is_partial else change.new]]
    layer = {"data": {"companies": {"rows": rows}}, "annexes": {"for_each": "companies"}}
    if is_partial:
        Path("annex.yaml").write_text(json.dumps({"assumptions": {change.name: change.as_stated}}), encoding="utf-8")
        layer["annexes"]["overlay"] = "annex.yaml"
    reportgen.build(model.write("annexed", layer), formats="html", out="annexed", cache=False)
    manifest = json.loads(Path("annexed/acme/manifest.json").read_text(encoding="utf-8"))
    return manifest["results"]["values"]["result"][model.case]["value"]


ROUTES = [overlay, sensitivity, grid, tornado, simulation, bridge, annex]


@pytest.fixture(params=SEEDS)
def model(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return generate(request.param)


def after(model, *changes):
    return reportgen.calc(model.write(""), set={change.setting: change.new for change in changes})


@pytest.mark.sampled(2)
def test_every_route_gives_what_set_gives(model):
    for change in (model.dice.choice(model.inputs[:3]), model.dice.choice(model.inputs[3:6])):
        expected = after(model, change).value("result")
        found = {route.__name__: route(model, change) for route in ROUTES}
        assert found == pytest.approx(dict.fromkeys(found, expected), rel=1e-11), change


def test_every_route_through_an_excel_model_gives_what_set_gives(tmp_path, monkeypatch, workbook):
    monkeypatch.chdir(tmp_path)
    model = generate(1)
    excel_model(model, workbook)
    test_every_route_gives_what_set_gives(model)
    results = after(model)
    columns = [results.value("own", case) for case in model.cases]
    pooled = sum(weight * own for weight, own in zip((1, 2, 5), [*columns, 2], strict=False)) / 8
    expected = results.evaluate(f"path * shared + level / common + own_path * {pooled!r}").items()
    assert list(results.by_year("in_excel").values()) == pytest.approx(expected, rel=1e-12)


def test_a_result_by_year_is_in_each_year_what_set_gives(model):
    change = model.dice.choice(model.inputs[3:6])
    expected = pytest.approx(after(model, change).by_year("yearly"), rel=1e-11)
    path = model.write("")
    [row] = reportgen.sensitivity(path, "yearly", vary={change.varied: [change.new]}).to_json()["rows"]
    assert {year: row[year] for year in model.years} == expected
    bridges = reportgen.diff(path, path, set={change.setting: change.new}).bridge["yearly"][model.case].by_year
    start = after(model).by_year("yearly")
    assert {year: start[year] + sum(bridges[year].parts.values()) for year in model.years} == expected


def test_set_gives_the_result_that_a_break_even_value_is_said_to_give(model):
    change = model.dice.choice(model.inputs)
    target = after(model, change).value("result")
    vary = {change.varied: ["0.4", "2.1"]}
    [row] = reportgen.sensitivity(model.write(""), "result", vary=vary, target=repr(target)).table.itertuples()
    assert after(model, replace(change, new=repr(row.value))).value("result") == pytest.approx(row.result)


@pytest.mark.sampled(2)
def test_a_bridge_leads_from_one_published_figure_to_the_other(model):
    other_case = next(case for case in model.cases if case != model.case)
    changes = {"assumptions": {change.name: change.as_stated for change in model.inputs}, "preferred": other_case}
    move = reportgen.diff("scenario.yaml", model.write("final", changes)).headlines["result"]
    ends = after(model).value("result"), after(model, *model.inputs).value("result", other_case)
    assert (move.old.item(), move.new.item()) == pytest.approx(ends, rel=1e-11)
    assert sum(move.bridge.parts.values()) == pytest.approx(ends[1] - ends[0])


def test_the_recalculated_workbook_gives_what_set_gives(model):
    ironcalc = pytest.importorskip("ironcalc", reason="ironcalc is not installed")
    path = reportgen.build(model.write(""), formats="xlsx", out="book", cache=False).files[0]
    sheets = openpyxl.load_workbook(path)
    engine = ironcalc.load_from_xlsx(str(path), "en", "UTC")

    def position(cell):
        return sheets.index(cell.parent), cell.row, cell.column

    def named(name, case):
        [(tab, address)] = sheets.defined_names[f"{name}.{case}"].destinations
        return sheets[tab][address]

    def typed_cell(cell):
        """The cell that a user would type in: a case may repeat another's figure, or round one that is typed."""
        while cell.data_type == "f":
            reference = cell.value.removeprefix("=").removeprefix("ROUND(").partition(",")[0]
            if reference in sheets.defined_names:
                [(tab, address)] = sheets.defined_names[reference].destinations
            else:
                tab, _, address = reference.rpartition("!")
            cell = sheets[tab.strip("'") or cell.parent.title][address.replace("$", "")]
        return cell

    for change in model.inputs:
        case = change.case or model.cases[0]
        names = [case]
        if "by_year" in model.scenario["assumptions"][change.name]:
            names = [f"{case}.{year.replace('/', '_')}" for year in model.years if change.year in (None, year)]
        for name in names:
            engine.update_cell_with_number(*position(typed_cell(named(change.name, name))), float(change.new))
    engine.evaluate()
    expected = after(model, *model.inputs)
    for case in model.cases:
        assert engine.get_cell_value(*position(named("live", case))) == pytest.approx(expected.value("live", case))
