"""A file read in bulk gives what it gives row by row, faults and all."""

import numpy as np
import pytest

from reportgen.data import bulk, reader

DAYS = np.busday_offset("2020-01-02", np.arange(300)).tolist()
ROWS = [f"{day},{100 + row / 8:.4f},{'' if row % 7 else 'null'}{row % 7 or ''},Acme" for row, day in enumerate(DAYS)]


def text_of(middle=None):
    rows = ROWS if middle is None else [*ROWS[:150], middle, *ROWS[151:]]
    return "Prices\n\nDate,Close,Trades,Name\n" + "\n".join(rows) + "\n\nSource: synthetic, all of it\n"


@pytest.fixture
def in_bulk(monkeypatch):
    """Turns bulk reading on for small files, and lists whether each later reading used it."""

    def start():
        used = []

        def recorded(*arguments):
            cells = bulk.read_in_bulk(*arguments)
            used.append(cells is not None)
            return cells

        monkeypatch.setattr(bulk, "LEAST_CHARACTERS", 0)
        monkeypatch.setattr(bulk, "_END_CHARACTERS", 500)
        monkeypatch.setattr(reader, "read_in_bulk", recorded)
        return used

    return start


@pytest.mark.parametrize(
    ("text", "regular"),
    [
        (text_of(), True),
        (text_of().replace(",", ";").replace(".", ","), True),
        (text_of(f'{DAYS[150]},1.23456,2,"Acme, Inc"'), True),
        (text_of(f"{DAYS[150]},-99.99,2,Acme"), True),
        (text_of(f"{DAYS[150]},(1.5),2,Acme"), False),
        (text_of(f"{DAYS[150]},1.5"), False),
        (text_of(f'{DAYS[150]},1.5,2,"Acme\nInc"'), False),
        (text_of(""), False),
        (text_of(",,,"), True),
        (text_of("\nOther\nDate,Close,Trades,Name"), False),
    ],
    ids=range(10),
)
def test_bulk_reading_changes_nothing(read, in_bulk, text, regular):
    expected = read.clean(text), read.warnings, read.table(text).columns["Close"].decimals
    used = in_bulk()
    assert (read.clean(text), read.warnings, read.table(text).columns["Close"].decimals) == expected
    assert used[0] == regular


@pytest.mark.parametrize(
    "middle", ["{},oops,2,A", "{},inf,2,A", "{},1,234.5,2,A", "2020-02-30,1,2,A", ",1,2,A", "{}1234,1,2,A"]
)
def test_a_fault_deep_in_a_large_file_has_its_row(read, in_bulk, middle):
    in_bulk()
    assert "data.csv:154:" in read.refusal(text_of(middle.format(DAYS[150])))


def test_a_column_named_without_its_unit_can_be_kept_as_text(read, in_bulk):
    used = in_bulk()
    table = read.table(text_of().replace("Close", "Close (p)"), units={"close": "text"})
    assert table.column("close").items()[:2] == ["100.0000", "100.1250"]
    assert used == [True]
