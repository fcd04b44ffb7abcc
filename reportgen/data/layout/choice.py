"""The second stage of layout: chooses one of a sheet's tables."""

from __future__ import annotations

from reportgen.data.layout.account import CellAccount, Reason
from reportgen.data.layout.region import TableRegion, describe_extent
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import RawSheet, quoted_cell
from reportgen.data.reading_log import ReadingLog
from reportgen.data.table import fold_name
from reportgen.faults import InputError

_MOST_TABLES_NAMED = 20
_LONGEST_TITLE = 80


def choose_region(
    sheet: RawSheet, regions: list[TableRegion], options: ReadOptions, account: CellAccount, log: ReadingLog
) -> TableRegion:
    """Return the table that the ``table`` option names. Without it, return the first, and warn if there are others."""
    if not regions:
        raise InputError(
            "there are no rows of data in this file",
            "A table needs a header and a row under it. If the download failed, fetch it again.",
        )
    titles = [region.title(sheet) for region in regions]
    names = []
    for index, region in enumerate(regions):
        description = quoted_cell(titles[index])[:_LONGEST_TITLE] or describe_extent(sheet, region.body)
        names.append(f"{index + 1} ({description})")
    remedy = f"Set table: to a number or to words of a title. There are: {', '.join(names[:_MOST_TABLES_NAMED])}."

    matches = _matching_tables(options.table or "1", titles)
    if options.table is not None and len(matches) != 1:
        how_many = "more than one" if matches else "no"
        raise InputError(f'{how_many} table matches "{options.table}"', remedy)
    chosen = matches[0]
    if len(regions) > 1:
        log.note(f"Table {names[chosen]} of {len(regions)} is read. {remedy}")
        others = [row for region in regions if region is not regions[chosen] for row in region.rows]
        account.leave_out_rows(others, Reason("which belong to other tables"))
        if options.table is None:
            extent = describe_extent(sheet, regions[0].body)
            log.warn(f"the file holds {len(regions)} tables, and only the first is read, in {extent}", remedy)
    return regions[chosen]


def _matching_tables(wanted: str, titles: list[str]) -> list[int]:
    """Return the positions of the tables with this number or title or, failing that, with these words in the title."""
    wanted = fold_name(wanted)
    folded_titles = [fold_name(title) for title in titles]
    exact = [index for index, title in enumerate(folded_titles) if wanted in (str(index + 1), title)]
    if exact:
        return exact
    return [index for index, title in enumerate(folded_titles) if wanted in title]
