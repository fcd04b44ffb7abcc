import json
import random
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import reportgen
from reportgen.publish.manifest.files import manifest_bytes, read_manifest
from reportgen.publish.manifest.read import read_version, validate_record

SCENARIO = """
document: {template: report.md}
cases: [low, high]
data:
  firms: {file: firms.csv, derive: {asset: beta * (1 - gearing)}, where: beta < 2}
  rates: rates.csv
evidence: {yields: {method: average, series: rates, end: 2020-06-30, windows: [1m]}}
assumptions: {gearing: {low: 40%, high: 50%}}
calculations: {y: 'yields.mean["1m"] + mean(firms.asset) * 5%'}
"""
RATES = "date,rate\n" + "".join(f"{2014 + at // 12}-{at % 12 + 1:02},{3 + at / 1000:.3f}%\n" for at in range(80))
FILES = {
    "report.md": "# One\n\nIt is {{ y }}.",
    "firms.csv": "name,beta\nA,0.4\nB,0.6\nOutlier,7\n",
    "rates.csv": RATES,
}


@pytest.fixture
def built(project):
    project(SCENARIO, FILES | {f"kept/{name}": text for name, text in (FILES | {"scenario.yaml": SCENARIO}).items()})
    reportgen.build("scenario.yaml", formats="html", out="old")
    return Path("old/manifest.json")


def test_a_build_gives_the_answer_of_its_scenario_after_the_files_have_changed(built, project):
    project(SCENARIO.replace("40%", "45%").replace("06-30", "07-31"), {"firms.csv": "name,beta\nA,0.5\nB,0.6\n"})
    expected = reportgen.diff("kept", "scenario.yaml").to_json()
    assert set(expected["bridge"]["y"]["low"]) == {"firms", "gearing", "yields"}
    assert reportgen.diff("old", "scenario.yaml").to_json() == expected
    reportgen.build("scenario.yaml", formats="html", out="new")
    for name in ("scenario.yaml", "firms.csv", "rates.csv"):
        Path(name).unlink()
    assert reportgen.diff("old", "new").to_json() == expected


def test_the_record_names_no_folder_of_this_machine(built):
    reportgen.build("kept", formats="html", out="other")
    ours, theirs = (json.loads(path.read_bytes()) for path in (built, Path("other/manifest.json")))
    assert Path.cwd().parent.name not in built.read_text(encoding="utf-8")
    assert [key for key in ours if ours[key] != theirs[key]] == ["written", "name"]


def test_a_public_record_holds_no_long_series_and_no_row_that_a_filter_leaves_out(built):
    reportgen.build("scenario.yaml", formats="html", out="public", public=True)
    public, whole = (path.read_text(encoding="utf-8") for path in (Path("public/manifest.json"), built))
    for unpublished in ("Outlier", "2014-03-01"):
        assert unpublished in whole
        assert unpublished not in public


def test_a_public_record_does_not_move_with_a_row_that_a_filter_leaves_out(built, project):
    def public():
        return reportgen.build("scenario.yaml", formats="html", out="public", public=True).files[-1].read_bytes()

    before = public()
    project(SCENARIO, {"firms.csv": FILES["firms.csv"].replace("7", "8")})
    assert public() == before
    moved = reportgen.diff("public", "scenario.yaml", set={"gearing": "10%"})
    assert (moved.data, list(moved.bridge["y"]["low"].parts)) == ({}, ["gearing"])
    project(SCENARIO, {"firms.csv": FILES["firms.csv"].replace("0.4", "0.5")})
    moved = reportgen.diff("public", "scenario.yaml", set={"gearing": "10%"})
    assert [cell.column for cell in moved.data["firms"].cells] == ["beta"]
    assert moved.bridge["y"]["low"].joined == {"firms + gearing": "unrecorded"}


def test_set_is_refused_on_a_build(built):
    with pytest.raises(reportgen.InputError, match="Name its scenario"):
        reportgen.diff("old", "old", set={"gearing": "1%"})


def test_a_file_that_a_manifest_names_is_never_opened(built):
    manifest = json.loads(built.read_bytes())
    manifest["data"] = {}
    manifest["inputs"]["data"]["firms"]["file"] = "elsewhere.csv"
    built.write_text(json.dumps(manifest), encoding="utf-8")
    Path("elsewhere.csv").write_text("name,beta\nA,1.9\n", encoding="utf-8")
    found = reportgen.diff("old", "scenario.yaml", set={"gearing": "10%"})
    assert found.bridge["y"]["low"].parts == {"gearing": pytest.approx(0.5 * 0.3 * 0.05)}


def test_a_damaged_manifest_is_a_fault_or_harmless_and_never_a_crash(built):
    def places(part):
        for key in part if isinstance(part, dict) else range(len(part)) if isinstance(part, list) else ():
            yield part, key
            yield from places(part[key])

    whole, chance, refusals = built.read_text(encoding="utf-8"), random.Random(5), 0
    for _ in range(50):
        manifest = json.loads(whole)
        part, key = chance.choice(list(places(manifest)))
        part[key] = chance.choice([None, "", "x y", "text", "date", -1, 1e308, [], {}, [["a"]], {"a": {}}, True])
        built.write_text(json.dumps(manifest), encoding="utf-8")
        try:
            json.dumps(reportgen.diff("old", "scenario.yaml", set={"gearing": "10%"}).to_json(), allow_nan=False)
        except reportgen.InputError as error:
            refusals += "manifest" in str(error)
    assert refusals > 12


def test_the_model_reads_every_key_that_it_writes():
    frozen = Path(__file__).parents[1] / "format-1/built"
    manifest = read_manifest(frozen)
    record = validate_record(manifest.record)
    record = replace(record, public_version=validate_record(record.public_version))
    assert json.loads(manifest_bytes(replace(manifest, record=record))) == manifest.record.content


@pytest.mark.parametrize(
    ("key", "damage", "named"),
    [
        ("versions", {}, "versions.reportgen"),
        ("graph", {"y": {"*": {"decimals": 99}}}, "graph.y.*.decimals"),
        ("tables", {"t": {}}, "tables.t.WholeTable.columns"),
        ("outline", [{"kind": "poem"}], "outline.0.kind"),
    ],
)
def test_a_damaged_record_stops_a_comparison_and_nothing_else(built, key, damage, named):
    manifest = json.loads(built.read_bytes())
    built.write_text(json.dumps(manifest | {key: damage}), encoding="utf-8")
    with pytest.raises(reportgen.InputError) as caught:
        reportgen.diff("old", "scenario.yaml")
    assert caught.value.faults[0].cause == f"the manifest is damaged: {named} is missing or wrong"
    assert reportgen.verify("old") == ()
    assert reportgen.build("scenario.yaml", formats="html", out="old").warnings == ()


def test_a_rebuild_with_nothing_changed_loads_no_heavy_library(built):
    script = (
        "import sys, reportgen; reportgen.build('scenario.yaml', formats='html', out='old'); "
        "print(*{'numpy', 'pandas', 'matplotlib', 'pydantic', 'jinja2'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8", check=True)
    assert done.stdout.strip() == ""


YEARLY = """
document: {template: report.md}
years: [2027, 2028]
assumptions: {rate: {by_year: {2027: 1.25%, 2028: 2%}}}
calculations: {doubled: rate * 2, is_high: rate > 1.5%}
"""


def test_a_value_by_year_is_recorded_and_restored(project):
    reportgen.build(project(YEARLY, {"report.md": "# One"}), formats="html", out="old")
    contents = read_version(Path("old")).edition.contents
    assert contents["doubled", "base"].is_by_year
    assert contents["doubled", "base"].items() == [0.025, 0.04]
    assert contents["is_high", "base"].items() == [False, True]

    manifest = json.loads(Path("old/manifest.json").read_bytes())
    assert manifest["results"]["values"] == reportgen.calc("scenario.yaml").to_json()["values"]
    del manifest["results"]["values"]["rate"]["base"]["by_year"]["2028"]
    Path("old/manifest.json").write_text(json.dumps(manifest), encoding="utf-8")
    with pytest.raises(reportgen.InputError, match="damaged: rate does not have the scenario's years"):
        read_version(Path("old"))
