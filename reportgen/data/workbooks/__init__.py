"""Reads xlsx, xls and ods workbooks.

The values come from the library calamine (``worksheet``). What it does not report, such as percentages, errors and
hidden rows, is read from the zip itself (``archive``, then ``xlsx`` or ``ods``) as ``SheetDetails``.
"""
