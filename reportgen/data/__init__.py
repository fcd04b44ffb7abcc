"""A user's CSV, workbook or inline rows come in; a typed table goes out. ``reader`` gives the order of the stages."""
