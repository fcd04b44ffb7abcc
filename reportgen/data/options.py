"""How to read a data file. Each field is also a key of a scenario's ``data`` entry."""

from pydantic import BaseModel, ConfigDict, Field


class ReadOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    sheet: str | None = Field(None, description="The worksheet to read.")
    column: str | None = Field(None, description="The column that the table stands for as a series.")
    key: str | None = Field(None, description="The column that names each row; by default the first.")
    unit: str | None = Field(
        None, description="The unit of the numbers: percent (4.48 is 4.48%), fraction (0.0448 is), bp, or your own."
    )
    units: dict[str, str] = Field({}, description="A unit for each column named.")
