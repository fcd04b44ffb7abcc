"""The PDF by Typst, which needs no system library. Start at ``writer.pdf_file``.

The tree is described as JSON, which the fixed theme in ``templates/theme/typst`` reads and sets. What a user wrote is
therefore only ever a string in that data, and never Typst source.

1. ``front`` describes the cover and contents, and ``blocks`` the text, with ``inlines``, ``maths`` and ``exhibits``.
2. ``typesetter`` runs Typst, in an empty folder and with only the files of ``fonts``.
3. ``floats`` lays the pages out on trial, to see which exhibits must move to the next page, and
   ``footnotes`` moves a call whose note has slipped.
4. ``tags`` mends what Typst cannot tag, such as the headings of rows, in the file's ``objects``.
"""
