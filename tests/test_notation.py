import datetime

import pytest
from babel.dates import format_date, format_skeleton

from reportgen.month import Month
from reportgen.notation import Notation


@pytest.mark.parametrize(("short", "length", "skeleton"), [(False, "long", "yMMMM"), (True, "medium", "yMMM")])
def test_british_dates_are_spelled_as_babel_spells_them(short, length, skeleton):
    notation = Notation("en_GB")
    for month in range(1, 13):
        day = datetime.date(800 + 105 * month, month, 2 * month)
        assert notation.date(day, short=short) == format_date(day, length, locale="en_GB")
        in_month = format_skeleton(skeleton, day, locale="en_GB")
        assert notation.date(day, "month", short=short) == in_month
        assert notation.date(Month(day.year, month, 1), short=short) == in_month
