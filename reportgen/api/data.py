"""``data``: reads a data file on its own, outside any scenario."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from reportgen.api.pipeline.request import PathLike
from reportgen.data.options import ReadOptions
from reportgen.data.reader import FileReading, describe_file
from reportgen.faults import Faults, Place, located
from reportgen.files import Files
from reportgen.paths import real_path
from reportgen.scenario.validation import validate_item
from reportgen.scenario.yaml import YamlItem

if TYPE_CHECKING:
    import pandas as pd


def read_data(file: PathLike, **options: object) -> pd.DataFrame:
    """A CSV file or workbook as reportgen reads it, on the file's own scale. ``options`` are a data entry's keys.

    The frame's ``attrs`` hold ``notes`` on how the file was read, and any ``warnings``.
    """
    faults = Faults()
    reading = read_data_file(Path(file), options, faults)
    frame = reading.table.to_frame()
    warnings = [str(warning) for warning in faults.warnings]
    frame.attrs = {"notes": list(reading.notes), "warnings": warnings}
    return frame


def read_data_file(file: Path, options: Mapping[str, object], faults: Faults) -> FileReading:
    """Read a file as a data entry with these keys would, and return its table with notes on how it was read."""
    path = real_path(file)
    stated_options = YamlItem.of(options, Place("the options"))
    read_options = validate_item(ReadOptions, stated_options, "a data entry")
    content = Files([path.parent]).read_bytes(path)
    with located(Place(path)):
        return describe_file(content, path, read_options, faults)
