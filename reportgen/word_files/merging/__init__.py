"""Takes a reviewer's edits in a Word file back into the templates, for ``reportgen merge``.

It is a merge of three versions, each a list of ``passages``:

    built       the file's words when it was made: its ``origin`` or, with none, its tracked changes rejected
                (as for its secrets, which ``masking`` keeps out of the origin)
    reviewed    its words now, with its tracked changes accepted (``word_text``)
    today       what the templates print now (``template_text``)

An edit is a difference between the first two, so a number that has changed since the build is none. A difference
between the first and the last is the author's, and stays.

1. ``versions`` makes the three comparable. It takes out what ``--against`` struck through, and pairs the footnotes.
2. ``alignment`` pairs the built passages with the reviewed ones, and with today's, to make a ``lineup``. The file's
   own record of their ``lineage`` comes first, and ``doubts`` finds pairs too unsure to carry an id or a class.
   ``table_parts`` cuts today's wide tables as the file has them, where the two are compared for untracked edits.
3. ``review`` and ``planner`` go through those that were edited. ``rewording`` decides each edit within a passage,
   by ``three_way``, and ``placing`` finds where a new or moved passage belongs. ``values`` follows those that
   are cut, and ``new_words`` checks what is added, against ``secret_words`` among other things.
4. ``printed`` traces the Markdown that Jinja printed to the templates, and ``source_map`` a passage to that Markdown.
5. ``inline_edits`` and ``block_edits`` spell each edit as ``splices`` of the templates' text.
6. ``trial`` composes the document from the new text, and withdraws any edit that does not print as it should.
   By ``moves``, the other half of a move goes with it. ``lettering`` and ``grids`` tidy lists and tables.
7. ``saving`` writes the files.

Whatever is not merged goes to ``findings``.
"""
