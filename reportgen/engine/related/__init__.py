"""Takes values and tables from other documents: those under ``related``, and a scenario's own annexes.

What a scenario mentions of them becomes ordinary entries of its own, before anything is evaluated. So::

    related: {draft: published/draft}
    calculations:
      change: wacc - draft.wacc

is evaluated as if it said::

    assumptions:
      draft.wacc: {value: 4.0625%, decimals: 2, source: "Water price review (Draft determination)"}
    calculations:
      change: wacc - `draft.wacc`

with ``confidential: true`` if the draft keeps its WACC back. The footnote, the workbook, ``diff`` and the redaction
therefore need know nothing of other documents.

1. ``engine.mentions`` finds such names in formulas and in templates' tags.
2. ``other_document`` holds another document's results, and knows which of them are public.
3. ``importer`` makes the entries, and ``annex_tables`` the tables that have a row for each annex.
4. ``quoted_parts`` notes which columns of a table are named, so that a public build can warn of the rest.
"""
