LONG = "ticker,date,close\nBBB,2024-01-03,21\nBBB,2024-01-02,20\nAAA,2024-01-02,10\nAAA,2024-01-03,11\n"


def test_dated_rows_come_oldest_first_with_the_dates_in_front(read):
    assert read.clean("x,Date\n2.5,2024-01-03\n1.5,2024-01-02\n") == "Date,x\n2024-01-02,1.5\n2024-01-03,2.5\n"


def test_conflicting_dates_are_refused_with_both_rows(read):
    text = "Date,x\n2024-01-02,1\n2024-01-03,2\n2024-01-02,3\n"
    assert "data.csv:4: 2024-01-02 is also on row 2" in read.refusal(text)
    assert read.table(text, duplicates="first").column("x").items() == [1, 2]
    assert read.table(text, duplicates="last").column("x").items() == [3, 2]
    assert read.table(text, duplicates="keep").column("x").items() == [1, 2, 3]


def test_an_exact_repeat_is_read_once_with_a_warning(read):
    assert len(read.table("Date,x,y\n2024-01-02,1,\n2024-01-02,1,\n2024-01-03,2,\n")) == 2
    assert "data.csv:3" in read.warnings


def test_a_panel_keeps_its_order(read):
    assert read.table(LONG).column("close").items() == [21, 20, 10, 11]
    assert read.table("date,tenor,y\n2024-01-02,10,4.5\n2024-01-02,5,4\n2024-01-03,10,4.6\n2024-01-03,5,4.1\n").column(
        "tenor"
    ).items() == [10, 5, 10, 5]
    assert not read.warnings


def test_a_long_layout_is_pivoted(read):
    assert read.clean(LONG, pivot="Ticker") == "date,BBB,AAA\n2024-01-02,20,10\n2024-01-03,21,11\n"
    assert read.table(LONG, pivot="ticker", column="AAA", unit="percent").only_column().items() == [0.1, 0.11]
    assert "data.csv:6" in read.refusal(LONG + "AAA,2024-01-03,12\n", pivot="ticker")


def test_a_statistical_exchange_file_is_keyed_by_its_periods(read):
    text = "FREQ;TENOR;DECIMALS;TIME_PERIOD;OBS_VALUE\nM;10Y;2;2024-02;3,61\nM;10Y;2;2024-01;3,52\n"
    assert read.table(text).key == "TIME_PERIOD"
    assert read.clean(text, pivot="tenor") == "TIME_PERIOD,10Y\n2024-01,3.52\n2024-02,3.61\n"


def test_the_finest_frequency_is_the_default(read):
    text = "Title,Index\n2023,100\n2024,103\n2024 Q1,101\n2024 Q2,102\n2024 JAN,100.5\n2024 FEB,101\n"
    assert read.clean(text) == "date,Index\n2024-01,100.5\n2024-02,101\n"
    assert "frequency: to monthly, quarterly or annual" in read.warnings
    assert read.clean(text, frequency="quarterly") == "date,Index\n2024-Q1,101\n2024-Q2,102\n"
    assert read.table(text, frequency="annual").keys.items() == [2023, 2024]
    assert not read.warnings
    assert "does not convert" in read.refusal(text, frequency="daily")


def test_a_status_flag_does_not_excuse_a_conflict(read):
    rows = ["2024-01-02,1,A", "2024-01-03,2,A", "2024-01-03,3,P", "2024-01-04,2,A", "2024-01-05,2,A"]
    assert "also on row 3" in read.refusal("Date,x,status\n" + "\n".join(rows))
