import csv
import io
import json
import re

import pytest


def test_every_publishers_file_gives_its_known_values(market_data, read):
    expected = json.loads((market_data / "expected.json").read_text(encoding="utf-8"))
    assert len(expected) == 36
    for name, facts in expected.items():
        missing = {"missing": "0"} if "shiller" in name else {}
        text = read.clean((market_data / name).read_bytes(), sheet=facts["sheet"], **missing)
        _, *rows = csv.reader(io.StringIO(text))
        values = {row[0]: float(cell) for row in rows if (cell := row[facts["column_index"]])}
        assert len(values) == facts["non_missing"], name
        assert {date: values[date] for date in facts["known"]} == facts["known"], name
        assert list(values) == sorted(values), name


def test_traps_earn_warnings_and_ordinary_files_do_not(market_data, read):
    for name, words in {
        "yields/investing_UK10y.csv": "weekend",
        "exports/nasdaq_SPX.csv": "last close is repeated",
        "long-run/shiller_sp500_monthly.csv": "missing: 0",
        "exports/french_10_industry_monthly.CSV": "Equal Weighted",
        "exports/ons_rpi_CDKO.csv": "frequency:",
        "prices/yahoo_XEL.csv": "",
        "yields/bundesbank_10y_WT1010_en.csv": "",
        "exports/rba_f1.csv": "",
    }.items():
        read.table((market_data / name).read_bytes())
        assert words in read.warnings if words else not read.warnings, name


def test_every_awkward_publishers_file_gives_its_known_values(market_data, read):
    folder = market_data.parent / "cases" / "real-files"
    if not folder.is_dir():
        pytest.skip("the folder cases/real-files does not stand beside REPORTGEN_MARKET_DATA")
    for facts in json.loads((folder / "expected.json").read_text(encoding="utf-8")):
        content = (folder / facts["file"]).read_bytes()
        text = read.clean(content, sheet=facts["sheet"])
        if advice := re.search(r"For a row for each date, set column_range: (\S+)\.", read.warnings):
            text = read.clean(content, column_range=advice[1])
        header, *rows = csv.reader(io.StringIO(text))
        column = facts["column"] if isinstance(facts["column"], int) else header.index(facts["column"])
        values = [[row[0], float(row[column])] for row in rows if row[column]]
        assert len(values) == facts["non_missing"], facts["file"]
        assert [known for known in facts["known"] if known not in values] == [], facts["file"]
