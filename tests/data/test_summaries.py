import pytest

from reportgen.data import bulk

PEERS = "name,beta\nAcme,0.52\nBolt,0.81\nCore,0.64\nDune,0.35\n"
NAMES = ["Acme", "Bolt", "Core", "Dune"]


@pytest.mark.parametrize(
    "foot",
    [
        "Mean,0.58\nMedian,0.58\nMin,0.35\nMax,0.81\n",
        "Average (all),0.58\n",
        "Peer group,0.58\n",
        "Standard deviation,0.19\nCount,4\nUpper quartile,0.68\n",
        "Mittelwert,0.58\n",
        ",2.32\n",
        "All companies,2.32\n",
    ],
)
def test_summaries_at_the_foot_are_left_out_with_a_warning(read, foot):
    assert read.table(PEERS + foot).keys.items() == NAMES
    assert "being a summary" in read.warnings
    assert read.table(PEERS + foot, summaries="drop").keys.items() == NAMES
    assert not read.warnings
    assert len(read.table(PEERS + foot, summaries="keep")) == 4 + foot.count("\n")
    assert not read.warnings


def test_summaries_above_and_among_the_data_are_left_out(read):
    text = "name,rab\nTotal,100\nAcme,12\nBolt,30\nNorth total,42\nCore,58\nSouth average,58\n"
    table = read.table(text)
    assert table.keys.items() == NAMES[:3]
    assert table.extras["summaries"].keys.items() == ["Total", "North total", "South average"]


def test_a_row_with_an_unknown_name_is_a_summary_if_chance_could_not_explain_it(read):
    text = "name,rab,debt\nAcme,1210.5,700.1\nBolt,804.2,410.9\nCore,377.7,250.3\nEngland,2392.4,1361.3\n"
    assert read.table(text).keys.items() == NAMES[:3]
    assert len(read.table("name,beta\nAcme,0.6\nBolt,0.7\nCore,0.8\nDune,0.7\n")) == 4


def test_a_weighted_average_is_a_summary(read):
    text = "name,size,beta\nAcme,100,0.50\nBolt,300,0.90\nSector mean,400,0.80\n"
    assert read.table(text).keys.items() == NAMES[:2]


@pytest.mark.parametrize("name", ["TotalEnergies", "Total SA", "Max Petroleum", "Mean Well", "National Grid", "High"])
def test_a_company_is_not_a_summary(read, name):
    assert len(read.table(PEERS + f"{name},0.93\n")) == 5
    assert not read.warnings


@pytest.mark.parametrize("row", ["Industry average,0.93\n", ",0.93\n"])
def test_a_row_in_doubt_is_kept_with_a_warning(read, row):
    assert len(read.table(PEERS + row)) == 5
    assert "row 6 may be a total or an average" in read.warnings
    assert len(read.table(PEERS + row, summaries="drop")) == 4


@pytest.mark.parametrize(
    "text",
    [
        "Parameter,x\nRisk-free rate,2.0\nTotal market return,6.5\nAverage beta,0.7\nGearing,60\n",
        "basis of estimate,x\nSpot,2.1\nForward,2.4\n1-year average,1.9\n10-year average,1.2\n",
        "name,x\nMin,1\nMean,2\nMax,4\n",
    ],
)
def test_a_list_of_different_things_keeps_every_row(read, text):
    assert len(read.table(text)) == text.count("\n") - 1
    assert not read.warnings


def test_averages_among_dates_are_left_out(read):
    text = "month,x\n2023-11,1\n2023-12,2\n2023 average,1.5\n2024-01,4\n"
    assert read.table(text).column("x").items() == [1, 2, 4]
    assert "row 4" in read.warnings


def test_a_total_in_a_panel_is_kept_with_a_warning(read):
    text = "year,sector,x\n2023,Gas,11\n2023,Water,25\n2023,Total,36\n2024,Gas,12\n2024,Water,27\n2024,Total,39\n"
    assert len(read.table(text)) == 6
    assert "rows 4 and 7 may be totals" in read.warnings
    assert "Total" in read.table(text, pivot="sector").columns
    assert not read.warnings


def test_a_summary_in_the_middle_of_a_large_file_is_found(read, monkeypatch):
    monkeypatch.setattr(bulk, "LEAST_CHARACTERS", 0)
    rows = [f"site {number},{number % 89}.5\n" for number in range(4000)]
    rows[2000] = "Region average,44.5\n"
    read.table("site,x\n" + "".join(rows))
    assert "row 2002" in read.warnings
