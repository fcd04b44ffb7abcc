"""An Excel workbook as a model: what its cells hold, which feed which, and what they come to when inputs change.

``addresses`` names cells. ``saved`` reads a workbook as Excel saved it, with ``sheet_cells`` and ``number_formats``.
``ranges`` takes a block of cells for the reader of tables.
"""
