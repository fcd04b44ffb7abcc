import contextlib
import datetime
import random
import subprocess
import sys

import pytest

from reportgen.data.options import ReadOptions
from reportgen.data.reader import read_inline_table
from reportgen.faults import InputError, Place


def inline(header, *rows, **options):
    places = [Place("scenario.yaml", line) for line in range(10, 10 + len(rows))]
    return read_inline_table(header, rows, places, ReadOptions(**options))


def test_inline_rows_are_typed_and_keep_their_order():
    table = inline(
        ["date", "rate", "size", "listed"], ["2024-03-01", "4.48%", "1,234", "true"], ["2024-01-01", "", "5", "no"]
    )
    assert table.records() == [
        {"date": datetime.date(2024, 3, 1), "rate": 0.0448, "size": 1234, "listed": True},
        {"date": datetime.date(2024, 1, 1), "rate": None, "size": 5, "listed": False},
    ]


def test_inline_faults_name_their_line():
    with pytest.raises(InputError, match=r"scenario\.yaml:11: rate is \"4,48%\".*decimal point"):
        inline(["name", "rate"], ["a", "4%"], ["b", "4,48%"])
    with pytest.raises(InputError, match="sheet applies only to a file"):
        inline(["name"], ["a"], sheet="Data")


def test_inline_rows_and_small_files_do_without_pandas():
    script = (
        "import sys; from reportgen.data.reader import *\n"
        "read_inline_table(['year', 'x'], [['2027', '1%']], [Place('s')], ReadOptions())\n"
        "read_table(b'Date,x\\n2024-01-02,1', Path('a.csv'), ReadOptions(), Faults())\n"
        "sys.exit(bool({'pandas', 'python_calamine'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_a_reading_says_what_was_decided(read):
    reading = read.reading("Yields\nDate;x\n14.02.24;4,5%\n13.02.24;.\n12.02.24;4,25%\n".encode("utf-16"))
    notes = " ".join(reading.notes)
    for words in ("UTF-16", "semicolons", "header is row 2", "above the data: row 1", "decimal comma", "oldest first"):
        assert words in notes
    assert reading.columns == {
        "Date": "dates; 3 values, 0 missing; 2024-02-12 to 2024-02-14",
        "x": "numbers in %; 2 values, 1 missing; 4.25 to 4.5",
    }


SEEDS = [
    "Title\n\nDate,Close,Change\n2024-01-02,10.5,1%\n2024-01-03,10.5,(2%)\n2024-01-04,0,0\nSource: none\n",
    "name;2021;2022;2023\nAcme;1,5;2;3\nBolt;4;:;6\n\nOther\nname;beta\nCore;0,5\n",
    "id,date,value\nA,13/01/24,1\nB,13/01/24,2\nA,14/01/24,3\n",
    ",a\n202401,1\n202402,2\n2024,3\n2024 Q1,4\n",
]
PIECES = [
    *',;\t\n\n"%-.0179 é²٣',
    "",
    "2024",
    "Date",
    "n/a",
    "1e308",
    "9" * 30,
    "00/00/00",
    "#REF!",
    "Total",
    "\n\n",
    "yes",
]
OPTIONS = {
    "table": ["2", "x"],
    "header_row": [0, 1, 2, 3],
    "last_row": [1, 3, 5],
    "column_range": ["B:C", "Z:Z"],
    "transpose": [True, False],
    "column": ["Close", "value", "date", "a"],
    "key": ["date", "value", "name"],
    "unit": ["percent", "fraction", "£m", "year", ""],
    "units": [{"date": "text"}, {"value": "date"}, {"Close": "year"}, {"id": "bp"}, {"a": "date"}],
    "missing": ["0", "2024", "A"],
    "dates": ["year-first", "month-first"],
    "decimal": ["comma"],
    "delimiter": ["space", ";"],
    "encoding": ["utf-16", "hex", "cp1250"],
    "frequency": ["annual", "daily"],
    "pivot": ["id", "value", "Change"],
    "duplicates": ["last", "keep"],
    "weekends": ["drop"],
    "repeats": ["drop"],
}


def test_mangled_files_give_a_table_or_our_own_error(read, rounds=1500):
    chance, tables = random.Random(0), 0
    for _ in range(rounds):
        text = chance.choice(SEEDS)
        for _ in range(chance.randrange(6)):
            at = chance.randrange(len(text) + 1)
            text = text[:at] + chance.choice(PIECES) + text[at + chance.choice([0, 1, 1, 4, 30]) :]
        options = {name: chance.choice(OPTIONS[name]) for name in chance.sample(list(OPTIONS), chance.randrange(3))}
        with contextlib.suppress(InputError):
            tables += bool(read.clean(text, **options))
        with contextlib.suppress(InputError):
            inline(*(line.split(",") for line in text.splitlines()[:4] or [""]), **options)
    assert tables > rounds / 5
