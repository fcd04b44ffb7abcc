"""How to read a data file. Each field is also a key of a scenario's ``data`` entry."""

from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from reportgen.data.table import Period

Frequency = Literal["daily", "monthly", "quarterly", "half-yearly", "annual", "financial"]
DateOrder = Literal["day-first", "month-first", "year-first"]
FREQUENCIES: dict[Period, Frequency] = {
    "day": "daily",
    "month": "monthly",
    "quarter": "quarterly",
    "half": "half-yearly",
    "year": "annual",
}
"""The frequency of each period, finest first."""
RANKED_FREQUENCIES: tuple[Frequency, ...] = (*FREQUENCIES.values(), "financial")
"""Those, and then financial years, which are labels and not dates."""


def _one_or_more(value: object) -> object:
    """Take a lone value as a list of one, and a number as its text."""
    if not isinstance(value, list | tuple):
        value = [value]
    return [str(member) if isinstance(member, int | float) else member for member in value]


Words = Annotated[tuple[str, ...], BeforeValidator(_one_or_more)]
"""A list of words that may be written as its one member."""


class ReadOptions(BaseModel):
    """The options that overrule what the reader would decide for itself."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    sheet: str | None = Field(
        default=None, description="The worksheet to read; by default the first that holds a table."
    )
    range: str | None = Field(
        default=None, description="The cells to read, with their headings: `Results!B13:D27`, or a defined name."
    )
    table: str | None = Field(
        default=None, description="Which of several tables in the file: its number, from 1, or words of its title."
    )
    header_row: int | None = Field(
        default=None, ge=0, description="The row that holds the column names; 0 if none does."
    )
    last_row: int | None = Field(default=None, ge=1, description="The last row of data.")
    column_range: str | None = Field(
        default=None, description="The columns to read, as a spreadsheet letters them: D:F, or A,D:F."
    )
    transpose: bool | None = Field(
        default=None, description="Whether to turn rows into columns; by default, when dates run across the header."
    )
    column: str | None = Field(default=None, description="The column that the table stands for as a series.")
    key: str | None = Field(default=None, description="The column that names each row; by default the first.")
    unit: str | None = Field(
        default=None,
        description="The unit of the numbers: percent (4.48 is 4.48%), fraction (0.0448 is), bp, or your own.",
    )
    units: dict[str, str] = Field(
        default={},
        description="A unit for each column named, or each row of a list of inputs; also text, date, year or mixed.",
    )
    missing: Words | None = Field(
        default=None, description="Further ways in which the file writes a missing value, such as 0."
    )
    dates: DateOrder | None = Field(
        default=None, description="How to read 03/04/05: day-first, month-first or year-first."
    )
    decimal: Literal["point", "comma"] | None = Field(default=None, description="The decimal mark: point or comma.")
    delimiter: str | None = Field(
        default=None,
        description="What separates the cells of a text file: comma, semicolon, tab, bar, space or a character.",
    )
    encoding: str | None = Field(
        default=None, description="The encoding of a text file that is not Unicode, such as cp1250."
    )
    frequency: Frequency | None = Field(
        default=None,
        description="The rows to take where dates of several frequencies share a column; by default the finest. "
        "It also makes one series of years down and months or quarters across.",
    )
    pivot: Words = Field(
        default=(), description="In a long layout, the column (or columns) that names each row's series."
    )
    pivot_values: str | None = Field(default=None, description="In a long layout, the column that holds the numbers.")
    duplicates: Literal["first", "last", "keep"] | None = Field(
        default=None, description="Of rows that share a date, take the first or the last, or keep them all."
    )
    summaries: Literal["keep", "drop"] | None = Field(
        default=None, description="Keep or drop the rows that are totals or averages of other rows."
    )
    hidden: Literal["keep", "drop"] | None = Field(
        default=None, description="Keep or drop the rows and columns that a workbook hides."
    )
    weekends: Literal["keep", "drop"] | None = Field(
        default=None, description="Keep or drop the Saturdays and Sundays of daily data."
    )
    repeats: Literal["keep", "drop"] | None = Field(
        default=None, description="Keep or drop the holiday rows that repeat the last close."
    )
