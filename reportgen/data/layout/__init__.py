"""Finds a table among a sheet's titles, metadata and notes, and takes it out as named columns.

The stages, in order:

1. ``detection.find_regions`` divides the sheet into a ``TableRegion`` for each table. It takes one of two routes:

   - ``dated_tables``, where the rows of data start with dates. The dates mark the body, and the header is the best of
     the rows above them.
   - ``undated_tables`` otherwise. A header is a row of names above a row of values, and the body runs from there to
     the notes.

   ``header_rows`` then takes in a second row of headings.

2. ``choice.choose_region`` picks the table that ``table:`` names, or else the first.
3. ``extraction.extract_columns`` takes that table out of the sheet:

   - ``checks`` reports the rows that do not fit;
   - ``headings`` gives each column a name of its own;
   - ``side_tables``, ``hidden`` and ``body_rows`` (with ``summaries``) leave out what is not the table's data;
   - ``transposition`` turns a table whose dates run across the header;
   - ``account`` names every number that is left out, with the reason that a stage gave, or with a warning if none did.

``rows`` holds the tests of a single row, such as "is this metadata?", on which the stages rest.

For example, take this sheet::

    row  cells
    0    Gilt yields
    1    Source      Example Bank
    2
    3    Date        5 year   10 year
    4                %        %
    5    2024-01-02  3.5      3.7
    6    2024-01-03  3.6      3.8
    7    Average     3.55     3.75

Most rows start in column 0. Rows 5 and 6 have a date there, and no run of other rows with numbers is longer, so they
are the body of a dated table. Rows 1, 3 and 4 could each name the columns; row 3 wins, since ``Date`` stands over the
dates. Stage 1 therefore gives::

    TableRegion(header=3, body=[5, 6], above=[0, 1, 3, 4], below=[7], date_column=0)

Stage 2 has only that one to choose. Stage 3 gives the columns ``Date``, ``5 year`` and ``10 year``, notes the rows that
are left out, and warns of row 7, because it holds numbers.
"""
