import pytest

CLEAN = "Date,Société,Yield\n2024-01-02,1234.5,4.48\n2024-01-03,1240.25,-0.25\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_endings_read_alike(read, encoding, ending):
    assert read.clean(CLEAN.replace("\n", ending).encode(encoding)) == CLEAN
    assert not read.warnings


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace(",", " ,\u00a0"),
        CLEAN.replace("\n", ",,\n") + ",,,,\n",
        CLEAN.replace("é", "e\u0301").replace("4.48", '="4.48"'),
        f"```csv\n{CLEAN}```\n",
    ],
)
def test_separators_and_padding_read_alike(read, text):
    assert read.clean(text) == CLEAN


def test_commas_in_names_do_not_outvote_semicolons(read):
    assert read.table("name;beta\nAcme, Inc;0,5\nBolt, Ltd;0,75\n").records()[1] == {"name": "Bolt, Ltd", "beta": 0.75}


def test_another_code_page_is_noticed_and_can_be_named(read):
    content = "name,beta\nВодоканал,0.5\n".encode("cp1251")
    read.table(content)
    assert "encoding:" in read.warnings
    assert read.table(content, encoding="cp1251").keys.items() == ["Водоканал"]


def test_lines_are_counted_past_a_cell_that_spans_two(read):
    assert "data.csv:5:" in read.refusal('name,beta\n"Acme\nWater",0.5\nBolt,0.6\nCore,x\n')


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no rows of data"),
        ("Date,Close\n", "no rows of data"),
        ("<!DOCTYPE html><p>Too many requests</p>", "web page"),
        ('name,beta\n"Acme,0.5\nBolt,0.6\n', "data.csv:2: a quotation mark"),
        ('name,beta\n"Acme,0.5\n"Bolt",0.6\n', "data.csv:2: a quotation mark"),
        ("Date,Close\n2024-01-02,999.5\n2024-01-03,1,001.5\n", "data.csv:3: this row has 3 cells"),
        (b"\x89PNG\0\0\0\r" + bytes(range(256)), "data.csv"),
    ],
)
def test_what_is_not_a_table_is_refused(read, content, words):
    assert words in read.refusal(content)


def test_a_row_cut_short_is_reported(read):
    read.table("Date,a,b\n2024-01-02,1,2\n2024-01-03,3,4\n2024-01-04,5")
    assert "data.csv:4: warning: too few cells" in read.warnings


def test_too_many_rows_are_refused(read, monkeypatch):
    monkeypatch.setattr("reportgen.limits.TABLE_ROWS", 10)
    assert "more than 10 rows" in read.refusal("a\n" + "1\n" * 20)
