"""What can be published of a result that rests on a secret, and what a build says of the rest. All is synthetic."""

import re

import pytest

import reportgen
from reportgen.engine.disclosure.audience import disclose
from reportgen.faults import Faults

DECISION = """
document: {template: report.md}
assumptions:
  contract: {value: 3.173, confidential: true}
  tax: {value: 30%, TAX}
data:
  plan:
    rows: [[year, capex, base], [2027, 17, 41], [2028, 19, 43]]
    derive: {opex: base + contract}
    PLAN
evidence:
  allowed:
    {method: revenue, plan: plan, opening_rab: 400, rate: 5%, asset_life: 20, tax_rate: tax, gearing: 60%,
     cost_of_debt: 4%, ALLOWED}
"""


@pytest.fixture
def build(project):
    """Build the public version, and return it with the words of its page."""

    def build(report, allowed="", plan="confidential: [opex]", tax=""):
        scenario = DECISION.replace("ALLOWED", allowed).replace("PLAN", plan).replace("TAX", tax)
        path = project(scenario, {"report.md": f"# Decision\n\n{report}\n"})
        built = reportgen.build(path, out="out", public=True, formats="html")
        html = re.sub(r"(?s)<(style|script).*?</\1>", "", built.files[0].read_text(encoding="utf-8"))
        return built, " ".join(re.sub("<[^>]*>", " ", html).split())

    return build


def test_only_the_parts_that_are_named_are_released_and_the_build_names_the_others(build):
    report = '{{ method(allowed) }}\n\n{{ table(allowed, view="asset_base") }}\n\n{{ table(allowed, view="tax") }}'
    built, text = build(report, "confidential: false, also_release: [asset_base, asset_bse]")
    assert "Closing asset base 397.0 395." in text  # 400 + 17 − 400 / 20
    assert "Taxable income" not in text.partition("How each")[0] and "is the sum of" not in text
    assert built.reasons_withheld[-1].endswith("also_release: [asset_base, asset_bse, method, tax].")
    assert "allowed has no asset_bse to release" in [warning.cause for warning in built.warnings]


def test_a_released_part_never_prints_a_secret_input(build):
    parts = "confidential: false, also_release: [method, table, chart, asset_base, tax]"
    built, text = build("{{ evidence(allowed) }}", parts, tax="confidential: true")
    assert "the opening base earns 5%" in text and "Tax is charged" not in text
    assert "Return on capital 20.0" in text and "Operating expenditure [redacted] [redacted]" in text
    assert "44.2" not in text and "44.173" not in text
    (reason,) = built.reasons_withheld
    assert reason.startswith(
        "Of allowed, whatever would show a confidential input stays withheld: method, chart and tax"
    )


@pytest.mark.parametrize("allowed", ["", "confidential: false"])
def test_a_table_with_a_secret_in_a_derived_column_is_withheld_and_told_what_to_write(build, allowed):
    built, text = build("{{ table(plan) }}\n\n{{ table(allowed, columns=['year', 'revenue']) }}", allowed, plan="")
    assert "plan" in built.withheld and "17 41" not in text
    assert (
        "plan rests on contract. To publish its other columns, give it confidential: [opex]." in built.reasons_withheld
    )


def test_naming_the_derived_column_publishes_the_others(build):
    built, text = build("{{ table(plan) }}\n\n{{ table(allowed) }}")
    assert "2027 17 41 [redacted]" in text
    (reason,) = built.reasons_withheld
    assert reason.startswith("allowed rests on") and reason.endswith("give it confidential: false.")


ROUTES = """
assumptions: {a: {value: 1.3%, confidential: true, ON_A}, b: {value: 2.9%, confidential: true}}
calculations:
  x: {value: a + 1%, confidential: false, ON_X}
  y: {value: a * 2, confidential: false}
"""


@pytest.mark.parametrize(
    ("on_secret", "on_released", "remedy", "accepted"),
    [
        ("", "", "give a accept_working_back: [x, y].", ()),
        ("accept_working_back: [x]", "", "give a accept_working_back: [x, y].", ("a from x",)),
        ("", "accept_working_back: [b]", "give a accept_working_back: [x, y].", ()),
        ("accept_working_back: [y]", "accept_working_back: [a]", None, ("a from x and y",)),
    ],
)
def test_only_a_route_that_is_accepted_by_name_is_not_warned_of(calc, on_secret, on_released, remedy, accepted):
    faults = Faults()
    _, disclosure = disclose(calc(ROUTES.replace("ON_A", on_secret).replace("ON_X", on_released)), faults)
    assert [warning.remedy.partition("risk, ")[2] for warning in faults.warnings] == ([remedy] if remedy else [])
    assert disclosure.accepted_risks == accepted


@pytest.mark.parametrize(
    "scenario",
    [
        "assumptions: {a: 1%, b: 2%, s: {value: a + b, confidential: true, KEY}}",
        "data: {t: {rows: [[name, a, b], [A, 1%, 2%]], derive: {c: a - b}, confidential: [c], KEY}}",
        """
        data: {t: {rows: [[name, a], [A, 1%], [B, 2%]], confidential_rows: a = 2%, KEY}}
        calculations: {x: {value: mean(t.a), confidential: false}}
        """,
        """
        years: [2027, 2028]
        assumptions: {s: {by_year: {2027: 1%, 2028: 3%}, confidential: true, KEY}}
        calculations: {x: {value: sum(s), confidential: false}, y: {value: "s[2027]", confidential: false}}
        """,
    ],
)
def test_writing_what_a_warning_of_working_back_says_ends_it(calc, scenario):
    before = Faults()
    disclose(calc(scenario.replace("KEY", "")), before)
    (warning,) = before.warnings
    after = Faults()
    _, disclosure = disclose(calc(scenario.replace("KEY", re.search(r"accept_\w+: \[.*\]", warning.remedy)[0])), after)
    assert not after.warnings and len(disclosure.accepted_risks) == 1


def test_a_tornado_that_only_looked_at_a_secret_says_how_to_publish_it_and_keeps_its_caption(project):
    scenario = """
    document: {template: report.md}
    cases: [low, high]
    preferred: high
    assumptions:
      rate: {low: 4%, high: 6%}
      assets: {low: 90, high: 110}
      fee: {value: 3.173, confidential: true, accept_working_back: [bill, swings]}
    calculations:
      bill: {value: rate * assets + fee, label: Yearly bill, confidential: false}
    evidence:
      swings: {method: tornado, result: bill, confidential: false, also_release: [table, chart], VARY}
    """

    def build(vary):
        path = project(scenario.replace("VARY", vary), {"report.md": "# Bill\n\n{{ evidence(swings) }}\n"})
        return reportgen.build(path, out="out", public=True, formats="html")

    built = build("")
    assert built.files[0].read_text(encoding="utf-8").count("Effect of each assumption on the yearly bill") >= 2
    [advice] = re.findall(r"vary: \[.*\]", " ".join(built.reasons_withheld))
    assert advice == "vary: [rate, assets]"
    assert "stay" not in " ".join(build(advice).reasons_withheld)


SWINGS = """
document: {template: report.md}
cases: {theirs: Their view, ours: Our view}
preferred: ours
assumptions:
  rate: {value: {theirs: 2%, ours: 3%}}
  margin: {value: {theirs: 1%, ours: 1.4%}}
  fee: {value: 0.37%, confidential: true}
  levy: {value: 0.11%, confidential: true}
calculations:
  total: {value: rate + margin + fee + levy, confidential: false}
"""


def test_the_first_advice_for_a_tornado_is_enough_to_publish_it(project):
    scenario = SWINGS + "evidence: {swings: {method: tornado, result: total, confidential: false, KEYS}}"

    def reasons(keys):
        path = project(scenario.replace("KEYS", keys), {"report.md": "{{ table(swings) }}"})
        return reportgen.build(path, formats="html", public=True).reasons_withheld

    (advice,) = reasons("label: Swings")
    keys = re.findall(r"\w+: \[.*?\]", advice)
    assert [key.partition(":")[0] for key in keys] == ["also_release", "vary"]
    assert reasons(", ".join(keys)) == ()


def test_a_case_on_no_page_is_named_and_a_column_printed_with_more_rows_is_not(project):
    scenario = f"""{SWINGS}
data:
  loans: {{rows: [[name, size], [A, 11], [B, 23]], derive: {{interest: size * rate}}}}
  firms: {{rows: [[name, gearing, rank], [A, 41%, 1], [B, 63%, 2]]}}
  in_full: {{rows: [[name, gearing, years], [A, 41%, 2], [B, 63%, 1], [C, 55%, 5]], decimals: 1}}
"""
    path = project(scenario, {"report.md": "{{ table(loans) }}\n\n{{ table(in_full) }}"})
    built = reportgen.build(path, formats="html", public=True)
    assert built.unprinted == ("loans (figures for the case Their view)", "firms (rank)")


COPIED = """
assumptions: {loan_margin: {value: 1.87%, confidential: true, ON_SECRET}}
data:
  inputs: {rows: [[input, value], [Gearing, OTHER], [Margin on the notes, MARGIN], [Spread, 1.87%]], ON_TABLE}
"""


@pytest.mark.parametrize(
    ("changes", "is_warned"),
    [
        ({}, True),
        ({"OTHER": "0.4", "ON_TABLE": "units: {value: mixed}"}, True),
        ({"MARGIN": "1.88%"}, False),
        ({"ON_TABLE": "confidential: [value]"}, False),
        ({"ON_TABLE": 'confidential_rows: input = "Margin on the notes"'}, False),
        ({"ON_SECRET": "accept_working_back: [inputs]"}, False),
    ],
)
def test_a_secret_that_a_table_publishes_under_much_the_same_name_is_warned_of(calc, changes, is_warned):
    scenario = COPIED
    for gap, text in {"ON_SECRET": "", "ON_TABLE": "", "OTHER": "40%", "MARGIN": "1.87%", **changes}.items():
        scenario = scenario.replace(gap, text)
    faults = Faults()
    disclose(calc(scenario), faults)
    said = 'loan_margin is confidential, but its figure is published in inputs, in the row "Margin on the notes"'
    assert [warning.cause for warning in faults.warnings] == [said] * is_warned


@pytest.mark.parametrize("contract", ["3", "3.04", "3.17"])
def test_a_table_with_a_redacted_line_is_published_however_the_secret_rounds(project, contract):
    scenario = DECISION.replace("3.173", contract).replace("30%, TAX", "0%")
    scenario = scenario.replace("ALLOWED", "confidential: false, also_release: [table]")
    scenario = scenario.replace("PLAN", "confidential: [opex]").replace("[2028, 19, 43]", "[2028, 20, 43]")
    path = project(scenario.replace("[2027, 17, 41]", "[2027, 20, 41]"), {"report.md": "{{ table(allowed) }}"})
    page = reportgen.build(path, public=True, formats="html").files[0].read_text(encoding="utf-8")
    assert "because of rounding" in page and "Operating expenditure" in page
