"""The law of secrets, on generated projects: change every secret, and no public file changes.

A project is text with holes in it. ``«w»`` is filled with a secret word, ``«n»`` with secret digits and ``«rows»`` with
some secret rows. ``«p»`` is a public word, which must be printed. All the data are synthetic.
"""

import datetime
import importlib.util
import itertools
import os
import random
import re
import shutil
from pathlib import Path

import pytest

import reportgen

ALL_FORMATS = "all" if importlib.util.find_spec("pypandoc") else "pdf,html,xlsx"
SEEDS = range(int(os.environ.get("REPORTGEN_FUZZ_SEEDS", "8")))

SCENARIO = """
document: {template: report.md, embed_scenario: true, date: 2024-01-31, bibliography: works.bib,
  headline: [total, yearly_total, yearly_open, yearly_cost],
  citations: CITATIONS}
references: {letter: {author: Open Body, year: 2020, title: «w»}}
glossary: {Zqaterm: «w», Openterm: A public meaning}
cases: [low, high]
preferred: low
years: [2027/28, 2028/29]
assumptions:
  open_rate: {value: RATE%, source: Published}
  margin: {value: 1.«n»%, confidential: true, source: «w», note: «w», public_range: [1%, 2%]}
  stretch: {value: {low: 2.5%, high: 3.«n»%}, confidential: [high], source: «w»}
  best_bid: {value: 'quotes.rate["Elm"]', confidential: true}
  own_cost: 0
  open_path: {value: 'bids.rate["«w»"]', by_year: {2027/28: 2.125%, 2028/29: RATE%}}
  path: {value: 1.«n»%, by_year: {2028/29: 1.«n»%}, confidential: true, source: «w», public_range: [1%, 2%]}
  ramp: {by_year: {2027/28: {low: 1%, high: 2.«n»%}, 2028/29: {low: 1.5%, high: 3.«n»%}}, confidential: [high]}
  outlook: {value: forecasts.rate + 1%, confidential: true}
  own_outlook: {value: 'forecasts.other[forecasts.year > "2026/27"]', confidential: true}
calculations:
  cost: open_rate + margin
  total: {value: cost + stretch.low, round: -2, confidential: false}
  listed_spread: mean(bonds.spread[bonds.kind = "listed"])
  own_doubled: own_cost * 2
  bid_doubled: best_bid * 2
  site_cost: sites.cost["Total"] + inputs.value["Base"]
  yearly_cost: open_path + path + outlook + own_outlook
  yearly_total: {value: yearly_cost / 10 + 2 * open_path * 100, round: -2, confidential: false}
  yearly_open: open_path + ramp.low
claims: [margin < 9.«n»%]
data:
  bids: {file: bids.csv, confidential: true, source: «w»}
  bonds:
    file: bonds.csv
    confidential: [Lender, Coupon]
    confidential_rows: kind = "private"
    derive:
      all_in: coupon + spread
      doubled: spread * 2
      to_date: sum(bonds.spread[bonds.spread <= spread])
      of_kind: mean(bonds.spread[bonds.kind = kind])
      dearer: row_max(coupon, spread) > 5%
  sites: {file: sites.csv, confidential: [Cost], summaries: drop}
  inputs: {file: inputs.csv, confidential_rows: input = "Bid"}
  wide_bonds: {from: bonds, where: spread > 1%}
  quotes: {rows: [[name, rate], [Oak, 6.25%], [Elm, 7.«n»%]]}
  licensed: {file: licensed.csv, unit: percent, weekends: keep, confidential: true}
  forecasts: {rows: [[Year, Rate, Other], [2026/27, 4.75%, 1%], [2027/28, 1.«n»%, 1.«n»%], [2028/29, 2.«n»%, 1.«n»%]]}
  firms: {rows: [[Firm, Own cost], [Ash, 41.«own»], [Yew, 52.«n»]], confidential: true}
  plans: {rows: [[Item, Firm, Sum], [Pipes, Ash, 63.«own»], [Wires, Yew, 74.«n»]], confidential: [Sum], owner: Firm}
  debt: {rows: [[year, rate], [2025/26, 5.«n»%], [2026/27, 4%], [2027/28, 5%], [2028/29, 7%]], confidential: true}
  monthly: {file: monthly.csv, confidential: true, source: «w»}
  gilts: {file: gilts.csv, confidential: true, source: «w»}
  costs: {rows: [[year, opex], [2027/28, 5], [2028/29, 6]]}
  classes: {rows: [[class, opening_rab, asset_life], [Pipes, 90, 8.«n»]], confidential: [asset_life]}
  spending: {rows: [[class, year, capex], [Pipes, 2027/28, 7], [Pipes, 2028/29, 9]]}
evidence:
  allowed: {method: revenue, plan: costs, asset_classes: classes, class_plan: spending, rate: open_rate}
  yields: {method: average, series: licensed, windows: [1m], confidential: false, also_release: [table, chart]}
  trail: {method: yearly-trailing-average, series: debt.rate, window: 2y, confidential: false}
  by_year: {method: yearly-average, series: monthly.rate, year_starts: April, window: 3m, confidential: false}
  prices: {method: yearly-inflation, index: monthly.index, year_starts: April, month: March, confidential: false}
  curve: {method: yield-curve, bonds: gilts, tenors: [5], confidential: false}
  about_bids: {method: summary, sample: bids}
  swings: {method: tornado, result: cost, vary: {open_rate: [1%, 9%]}}
  by_path: {method: sensitivity, result: yearly_cost, vary: {path: ±0.5%}}
annexes: {for_each: firms}
"""
WORKS = """@report{hidden, author = {{Open Body}}, title = {«w»}, date = {2020-01}}
@report{open, author = {{Open Body}}, title = {Published}, date = {2020-06}}
@book{uncited, author = {«w»}, title = {«w»}}
"""
CITING = "«p» Openterm [Zqaterm [@hidden; @open]]{.confidential} [@open].\n\n::: confidential\n@letter, Zqaterm.\n:::"
BONDS = """Bond,Kind,Lender,Coupon,Spread
Alder,listed,«w»,4.«n»%,1.25%
«rows»Birch,listed,«w»,5.«n»%,1.75%
"""

PUBLIC_TEXT = [
    "«p» {{ open_rate }}, {{ margin }}, {{ cost | bp }}, {{ stretch }}, {{ stretch.high }}, {{ stretch.range }}.",
    "«p» {{ total }}, {{ listed_spread }}, {{ mean(bonds.spread) }}, {{ bonds | length }}, {{ best_bid }}.",
    '«p» {{ compare(margin, open_rate) }} {{ margin.source }} {{ "x" ~ cost }} $m = {{ margin }}$ {{ own_doubled }}.',
    "{% for row in bonds %}{{ row.bond }}: {{ row.coupon }}, {{ row.doubled }}. {% endfor %}«p»",
    '«p»\n\n{{ table(bonds, summary=["mean"], sort="coupon") }}\n\n{{ table(wide_bonds) }}\n\n{{ table(quotes) }}',
    '«p»\n\n{{ table(bids) }}\n\n{{ table(plans) }}\n\n{{ table(firms) }}\n\n{{ chart("bar", bonds.coupon) }}',
    '«p»\n\n{{ chart("bar", bonds.spread, caption="From [«w»]{.confidential}") }}',
    '«p» {{ site_cost }} {{ inputs.value["Bid"] }}\n\n{{ table(sites) }}\n\n{{ table(inputs) }}',
    "«p»\n\n{{ evidence(yields) }}\n\n{{ evidence(about_bids) }}\n\n{{ evidence(swings) }}\n\n{{ evidence(allowed) }}",
    "«p»\n\n{{ evidence(trail) }}\n\n{{ evidence(by_year) }}\n\n{{ evidence(prices) }}\n\n{{ evidence(curve) }}",
    "«p»\n\n{{ wacc_table(upto=[total, stretch]) }}\n\n{{ assumptions_table() }}\n\n{{ sources_table() }}",
    '«p» {{ path["2028/29"] }}, {{ mean(outlook) }}, {{ ramp.high["2027/28"] }}, {{ yearly_total["2027/28"] }}.',
    "«p»\n\n{{ table(forecasts) }}\n\n{{ evidence(by_path) }}",
    "«p» is owed to [«w» at {{ margin.value }}, *«w»*]{.confidential}, «p».",
    "«p».[[^note#]]{.confidential} «p».^[«w»]{.confidential}\n\n[^note#]: «w» {{ margin.value }}",
    "«p».[^note#]\n\n::: confidential\n[^note#]: «w» bid «n».\n:::",
    "| «p» | b |\n|---|---|\n| [«w»]{.confidential} | «p» |",
    '::: {.note title="On confidential bids by [«w»]{.confidential}"}\n«p»\n:::',
    "+---+---+\n| «p» | [«w» |\n| «p» | {{ margin.value }}]{.confidential} |\n| | |\n| | - «p» |\n+---+---+",
    "«p»\n:   «p» [«w»]{.confidential}\n\n(a) «p» [[«w»]{.mark}]{.confidential}{% if true %} «p»{% endif %}",
    "::: views\n«p»\n\n::: confidential\n(a) «w»\n(b) «w»\n:::\n:::",
    "::: question\n«p», given [«w»]{.confidential}?\n:::",
]
SECRET_TEXT = [
    "«w» pays {{ margin.value }}.[^secret#]\n\n[^secret#]: «w»",
    '{% set verdict# = "«w»" if margin > 0.015 else "«w»" %}\nWe think it {{ verdict# }}.',
    "{% if margin > 0.015 %}«w» {{ cost }}{% else %}«w»{% endif %}.",
    "{% for row in bonds %}\n- {{ row.lender }} {% if row.coupon > 0.045 %}«w»{% endif %}.\n{% endfor %}",
    '{{ table(bids, id="tbl-«id»", caption="«w»") }}\n\n```\n«w»\n```\n\n$$ x = «n» $$',
    "::: question\n«w», or [«w»](https://example.org/«w»)?\n:::",
    "{% macro say#(x) %}«w» {{ x.value }}{% endmacro %}\n{{ say#(best_bid) }}",
]
PASSAGES = [
    "::: confidential\nBODY\n:::",
    '::: {.confidential #«id» title="«w»"}\nBODY\n:::',
    "{% set hide# = true %}\n{% if hide# %}\n::: confidential\n{% endif %}\nBODY\n{% if hide# %}\n:::\n{% endif %}",
    "{% macro hush#() %}\n::: confidential\n{{ caller() }}\n:::\n{% endmacro %}\n"
    + "{% call hush#() %}\nBODY\n{% endcall %}",
    "{% set kept# %}\nBODY\n{% endset %}\n::: confidential\n{{ kept# }}\n:::",
    "::: note\n«p»\n\n::: confidential\nBODY\n:::\n:::",
]
WRAPPERS = [
    "BODY",
    "{% macro part#() %}\nBODY\n{% endmacro %}\n{{ part#() }}",
    "{% for turn in [1] %}\nBODY\n{% endfor %}",
    "{% block part# %}\nBODY\n{% endblock %}",
    "INCLUDE",
]
LEAKS = [
    '::: {.note title="Not confidential"}\n{{ margin.value }}\n:::',
    "{% if false %}\n::: confidential\n{% endif %}\n{% if cost > 0.04 %}a{% endif %}",
    '::: confidential\n{% set escaped = "«w»" %}\nx\n:::\n\n{{ escaped }}',
    "{% set n = namespace(a=0) %}\n::: confidential\n{% if margin > 1 %}{% set n.a = 1 %}{% endif %}\n:::\n\n{{ n.a }}",
    "::: confidential\n{% macro inner() %}«w»{% endmacro %}\nx\n:::\n\n{{ inner() }}",
    "`[«w»]{.confidential}`",
    "[«w»\n\n«w»]{.confidential}",
    "{% for row in bids %}{{ row }}{% endfor %}",
]


def generate(seed):
    """Return a project's files, with their holes, and the public words that it must print."""
    chooser = random.Random(seed)
    pieces = chooser.sample(PUBLIC_TEXT, 8)
    pieces += [chooser.choice(PASSAGES).replace("BODY", text) for text in chooser.sample(SECRET_TEXT, 4)]
    pieces.append(CITING)
    chooser.shuffle(pieces)

    files = {}
    report = ["# Decision"]
    for number, piece in enumerate(pieces):
        wrapper = chooser.choice(WRAPPERS)
        text = wrapper.replace("BODY", piece).replace("INCLUDE", f'{{% include "part{number}.md" %}}')
        report.append(re.sub(r"(?<=\w)#", str(number), text))
        files[f"part{number}.md"] = re.sub(r"(?<=\w)#", str(number), piece) if wrapper == "INCLUDE" else ""
    files["report.md"] = "\n\n".join(report)

    words = []

    def public_word(_):
        words.append(f"Open{len(words)}word")
        return words[-1]

    return {name: re.sub("«p»", public_word, text) for name, text in files.items()}, words


def write(folder, files, secrets, rate=3):
    """Write a project, filling its holes from the seed ``secrets``."""
    chooser = random.Random(secrets)
    ids = itertools.count()
    fillers = {
        "w": lambda: "Zq" + "".join(chooser.choices("abcdefgh", k=chooser.randint(3, 9))),
        "id": lambda: f"zq{secrets}-{next(ids)}",
        "n": lambda: f"{chooser.randint(1, 9)}8642{'7' * chooser.randint(0, 2)}",
        "own": lambda: "375",
        "rows": lambda: "".join(f"«w»{row},private,«w»,6.«n»%,2.«n»%\n" for row in range(chooser.randint(1, 3))),
    }
    days = [datetime.date(2023, 1, 2) + datetime.timedelta(day) for day in range(90)]
    # Only the last month is behind the released mean, so only that is held still.
    prices = [f"{day},{'4.«n»' if row < 50 else 4 + row / 100}" for row, day in enumerate(days)]
    # No released figure by year rests on a June, and the curve rests on no bond's name.
    months = [f"{2025 + row // 12}-{row % 12 + 1:02},{4 + row / 100:.2f}%,{100 + row}" for row in range(3, 39)]
    months = [re.sub("-06,.*", "-06,4.«n»%,110.«n»", month) for month in months]
    gilts = [f"«w»{term},{term},{5 - 2 / (term + 1):.3f}%" for term in range(1, 9)]
    citations = ("author-date", "footnotes")[len(files["report.md"]) % 2]
    data = {
        "scenario.yaml": SCENARIO.replace("RATE", str(rate)).replace("CITATIONS", citations),
        "works.bib": WORKS,
        "bonds.csv": BONDS,
        "sites.csv": "Site,Area,Cost\nNorth,10,1.«n»\nSouth,20,2.«n»\nTotal,30,4.«n»\n",
        "inputs.csv": "Input,Value\nRate,2.5%\nBase,1200\nBid,3.«n»%\n",
        "bids.csv": "name,rate\n«w»a,3.«n»%\n«w»b,4.«n»%\n",
        "monthly.csv": "month,rate,index\n" + "\n".join(months),
        "gilts.csv": "bond,maturity,yield\n" + "\n".join(gilts),
        "licensed.csv": "date,yield\n" + "\n".join(prices),
    }
    Path(folder, "review").mkdir(parents=True)
    for name, text in {**data, **files}.items():
        while "«" in text:
            text = re.sub(r"«(\w+)»", lambda hole: fillers[hole[1]](), text)
        Path(folder, "review", name).write_text(text, encoding="utf-8")
    return Path(folder, "review")


def published(files, secrets, **options):
    """Return each file of a redacted build, by its path within the folder."""
    if options.pop("against", False):
        options["against"] = write(f"old{secrets}", files, secrets + 100, rate=2)
    built = reportgen.build(write(f"new{secrets}", files, secrets), out=f"out{secrets}", **options)
    assert [warning.cause for warning in built.warnings if "is used by nothing" not in warning.cause] == []
    return {path.relative_to(built.folder).as_posix(): path.read_bytes() for path in built.files}


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.sampled(2)
def test_changing_every_secret_changes_no_file_and_the_public_words_are_there(seed):
    files, words = generate(seed)
    options = {"formats": ALL_FORMATS if seed % 6 < 2 else "html,xlsx", "against": seed % 4 in (1, 2)}
    options["engine"] = "weasyprint" if seed % 12 < 6 else "typst"
    if seed % 3 == 1:
        options["company"] = "Ash"
    else:
        options.update(public=True, annexes=seed % 6 == 2)
    first = published(files, 1, **options)
    second = published(files, 2, **options)

    assert first.keys() == second.keys()
    assert [name for name in first if first[name] != second[name]] == []
    for name, content in first.items():
        if name.endswith((".html", ".json")):
            text = re.sub(r"base64,[\w+/=]*", "", content.decode())
            assert not re.search(r"(?i)\bzq[a-h\d]|\d\.\d8642", text), name
            if "review" in name or name.endswith("manifest.json"):
                assert [word for word in words if word not in text] == [], name
    manifest = first["manifest.json"].decode()
    assert "A public meaning" in manifest and "Open Body (2020)" in manifest and not re.search("2020[a-c]\\)", manifest)
    assert [
        figure for figure in ("0.0125 0.0175", "0.0625", '"1.50%"', '"3.13%"', "0.0475") if figure not in manifest
    ] == []
    assert ("82.75" in manifest, "63.375" in manifest) == ("company" in options,) * 2


@pytest.mark.parametrize("seed", range(len(LEAKS)))
def test_a_project_whose_public_text_would_depend_on_a_secret_is_refused_and_writes_nothing(seed):
    files, _ = generate(seed)
    files["report.md"] += "\n\n" + LEAKS[seed]
    with pytest.raises(reportgen.InputError, match=r"report\.md:\d+: .*(would depend on|not a confidential mark)"):
        published(files, 1, formats="html", public=True)
    assert not Path("out1").exists()


RELEASED_PARTS = """
document: {template: report.md, embed_scenario: true, date: 2024-01-31}
years: [2027/28, 2028/29]
assumptions:
  contract: {value: 2.0«n», confidential: true, source: «w»}
  least_cover: {value: 0.«n», confidential: true}
data:
  plan:
    rows: [[year, capex, base], [2027/28, 7, 5.0«n»], [2028/29, 9, 6.0«n»]]
    derive: {opex: "round(base + contract, 0)"}
    confidential: [base]
    accept_working_back: [allowed]
  licensed: {file: licensed.csv, unit: percent, weekends: keep, confidential: true, source: «w»}
  gilts: {file: gilts.csv, confidential: true, source: «w»}
evidence:
  allowed:
    {method: revenue, plan: plan, opening_rab: 200, rate: 5%, asset_life: 20, gearing: 60%, cost_of_debt: 4%,
     thresholds: {interest_cover: least_cover}, confidential: false,
     also_release: [method, table, chart, asset_base, financeability]}
  yields: {method: average, series: licensed, windows: [1m], confidential: false, also_release: [method, table, chart]}
  curve: {method: yield-curve, bonds: gilts, tenors: [5], confidential: false, also_release: [method, table, chart]}
"""


def test_changing_every_secret_changes_no_released_method_or_exhibit():
    report = "# Decision\n\n{{ evidence(allowed) }}\n\n{{ evidence(yields) }}\n\n{{ evidence(curve) }}\n"
    for view in ("main", "asset_base", "financeability"):
        report += f'\n{{{{ table(allowed, view="{view}", summary=["sum"], decimals=4) }}}}\n'
    files = {"scenario.yaml": RELEASED_PARTS, "report.md": report}
    first = published(files, 1, formats="html,xlsx", public=True)
    second = published(files, 2, formats="html,xlsx", public=True)
    assert [name for name in first if first[name] != second[name]] == []
    manifest = first["manifest.json"].decode()
    assert "Allowed revenue is the sum of" in manifest and "Roll-forward of the asset base" in manifest
    assert not re.search(r"Zq|8642|accept_working_back", manifest)


BRIDGES = """# Decision

{% for value in [total, yearly_total, yearly_cost, yearly_open, own_doubled] %}
{{ bridge(value, since=draft) }}

{% endfor %}
{{ chart("bridge", yearly_open, since=draft) }}
"""


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.sampled(1)
def test_changing_every_secret_of_both_documents_changes_no_bridge(seed):
    audience = {"company": "Ash"} if seed % 3 == 1 else {"public": True, "annexes": False}
    builds = []
    for secrets in (1, 2):
        draft = write(f"old{secrets}", {"report.md": "# Draft\n\nText."}, secrets + seed + 100, rate=2)
        if seed % 2:
            draft = reportgen.build(draft, out=f"built{secrets}", formats="html").folder
        final = write(f"new{secrets}", {"report.md": BRIDGES}, secrets + seed)
        shutil.move(draft, final / "draft")
        with Path(final / "scenario.yaml").open("a", encoding="utf-8") as scenario:
            scenario.write("related: {draft: draft}\n")
        built = reportgen.build(final, out=f"out{secrets}", formats="html,xlsx", **audience)
        builds.append({path.name: path.read_bytes() for path in built.files})
    assert [name for name, content in builds[0].items() if content != builds[1][name]] == []
    manifest = builds[0]["manifest.json"].decode()
    assert "+1.00pp" in manifest and "is not split by cause" in manifest
    assert not re.search(r"Zq|\d\.\d8642", manifest)


def changes_in(old, new):
    """Return all that ``diff`` finds, in the main document and in the annexes, with its warnings."""
    comparison = reportgen.diff(old, new)
    found = comparison.to_json()
    kinds = ("changed", "bridge", "entries", "data", "tables")
    changes = {kind: found[kind] for kind in kinds} | {kind: found["annexes"][kind] for kind in ("added", "removed")}
    changes["annexes"] = found["annexes"]["changed"]
    changes["warnings"] = [each.cause for each in comparison.warnings if "is used by nothing" not in each.cause]
    return {kind: change for kind, change in changes.items() if change}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.sampled(2)
def test_what_a_build_withholds_is_never_taken_for_a_change(seed):
    files = {"report.md": "# Decision\n\nText."}
    if seed % 4 == 2:
        files["scenario.yaml"] = RELEASED_PARTS
    scenario = write("project", files, seed)
    audience = {"company": "Ash"} if seed % 2 else {"public": True, "annexes": seed > 2}
    redacted = reportgen.build(scenario, out="redacted", formats="html", **audience).folder
    assert changes_in(redacted, scenario) == {}
    if seed > 1:
        whole = reportgen.build(scenario, out="whole", formats="html").folder
        assert changes_in(scenario, redacted) == changes_in(redacted, whole) == changes_in(whole, redacted) == {}
    if seed > 2 and seed % 2:
        public = reportgen.build(scenario, out="public", formats="html", public=True).folder
        assert changes_in(public, redacted) == changes_in(redacted, public) == {}


BOUND = """
document: {template: report.md, embed_scenario: true, date: 2024-01-31, headline: [open_cost, total, mixed]}
cases: [low, high]
preferred: low
workbooks:
  open: open.xlsx
  closed: {file: «w».xlsx, label: «w», source: «w», confidential: true}
assumptions:
  rate: {workbook: open, cell: M!B1}
  bid: {workbook: open, cell: M!B2, confidential: true}
  stretch: {workbook: open, cell: M!B3, low: 2, confidential: [high]}
  fee: {workbook: closed, cell: «w»!B1}
calculations:
  open_cost: {workbook: open, cell: M!B4}
  bid_cost: {workbook: open, cell: M!B5}
  hidden_cost: {workbook: open, cell: M!B6}
  stretched: {workbook: open, cell: M!B7}
  margin: {workbook: open, cell: M!B8, confidential: true}
  on_margin: {workbook: open, cell: M!B9}
  rounded: {workbook: open, cell: M!B10, confidential: false}
  mixed: {workbook: open, cell: M!B11, confidential: false}
  on_mixed: mixed + open_cost
  total: {workbook: closed, cell: «w»!B2, confidential: false}
data:
  holding: {workbook: open, range: "M!A1:B2", header_row: 0}
  copied: {file: open.xlsx, range: "M!A2:B2", header_row: 0}
  listing: {workbook: open, range: "M!D1:E2"}
  fees: {workbook: closed, range: "«w»!A1:B1", header_row: 0}
"""
BOUND_TEXT = """# Decision

{{ rate }} {{ bid }} {{ stretch }} {{ fee }} {{ open_cost }} {{ bid_cost }} {{ hidden_cost }} {{ stretched }}
{{ margin }} {{ on_margin }} {{ rounded }} {{ total }} {{ mixed }} {{ on_mixed }}

{% for each in [holding, copied, listing, fees] %}
{{ table(each) }}

{% endfor %}
{{ assumptions_table() }}

{{ sources_table() }}
"""


def bound_project(folder, workbook, secret, rate):
    word = f"Zq{'abc'[secret]}"
    bid = 1.18642 + secret / 10
    cells = {"M!A1": "Rate", "M!B1": rate, "M!A2": "Bid", "M!B2": bid, "M!B3": 2.0, "M!C8": bid}
    cells |= {"M!B4": ("=B1*7", rate * 7), "M!B5": ("=B2*1", bid), "M!B6": ('=INDIRECT("B2")', bid)}
    cells |= {"M!B7": ("=B3*11", 22), "M!B8": ("=C8", bid), "M!B9": ("=B8+1", bid + 1), "M!B10": ("=INT(B2)", 1)}
    cells["M!B11"] = ("=INT(B2)+B1", 1 + rate)
    cells |= {"M!D1": "Item", "M!E1": "Cost", "M!D2": "Pipes", "M!E2": ("=B1*9", rate * 9)}
    closed = {f"{word}!A1": word, f"{word}!B1": bid, f"{word}!B2": ("=INT(B1)+40", 41)}
    Path(folder, "review").mkdir(parents=True)
    Path(folder, "review/open.xlsx").write_bytes(workbook(cells))
    Path(folder, f"review/{word}.xlsx").write_bytes(workbook(closed))
    Path(folder, "review/scenario.yaml").write_text(BOUND.replace("«w»", word), encoding="utf-8")
    Path(folder, "review/report.md").write_text(BOUND_TEXT, encoding="utf-8")
    return Path(folder, "review")


def test_changing_the_secret_cells_of_excel_models_changes_no_file(workbook):
    builds = []
    for secret in (1, 2):
        new = bound_project(f"new{secret}", workbook, secret, rate=3.25)
        old = bound_project(f"old{secret}", workbook, secret - 1, rate=2.5)
        built = reportgen.build(new, out=f"out{secret}", public=True, against=old, formats="html,xlsx")
        builds.append({path.name: path.read_bytes() for path in built.files})
    assert [name for name, content in builds[0].items() if content != builds[1][name]] == []
    manifest = builds[0]["manifest.json"].decode()
    assert "Zq" not in manifest and "8642" not in manifest
    assert [figure for figure in ("22.75", "29.25", "41") if figure not in manifest] == []
    assert changes_in("out2", new) == {}
