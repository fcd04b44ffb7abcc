"""Marks a document against an earlier version of itself, for ``build --against``.

The earlier version is known only by its outline: its words without their formatting, which its manifest keeps. The new
version is a finished tree, and is marked in place. Additions are wrapped in the style ``inserted``, and what has gone
is put back in the style ``deleted``. Nothing that is numbered is added or removed, so paragraph 3.14 of the marked
document is paragraph 3.14 of the clean one.

1. ``outline`` flattens each version into a list of passages, one a block. ``tokens`` writes a passage's text as one
   string, and splits that into the words and whole numbers that are compared.
2. ``matching`` pairs the old passages with the new, in order. One that has no partner was added or removed.
3. ``blocks`` goes through the pairs, marks each new block against its partner, and puts back those that were removed.
   It pairs their notes by the same matching.
4. ``tables`` pairs a table's columns and then its rows, again by the same matching, and marks each cell.
5. ``text`` does the marking, token by token, for every paragraph, caption, note and cell.
6. ``struck_secrets`` refuses a public build in which the struck-out words would give away a confidential passage.
7. ``what_changed`` adds the appendix that says which inputs and results moved, and why.
"""
