"""Makes, from a scenario's results, those that an audience may see. They hold nothing that is kept from it.

The law is that what goes to an audience does not depend on anything kept from it, except through what is released by
name. The audience is the public or, for ``build --for``, one company.

1. ``markings`` reads what the author marked: entries, cases, columns and rows, and the cells that secrets come from.
   ``partly_published`` finds what a related document keeps back of a table that is taken from it.
2. ``discloser`` makes a new graph, node by node, working out again whatever reads something that has lost a part.
   ``tables`` and ``masks`` do that for a table, ``range_cells`` for a workbook's formulas in it, and ``estimates``
   for an estimate. Of one that its author releases, ``release``, ``nudging`` and ``probing`` hide what only restates
   the ``secret_inputs``. ``decoys``, with ``further_results``, tell which paragraphs and exhibits would print one.
3. ``checks`` refuses a marking that cannot be honoured, and ``working_back`` and ``lone_figures`` warn of a secret that
   can be deduced, unless its author accepts that among the ``risks``. ``equations``, with ``table_working``, finds
   what the releases determine together. ``reasons`` says which secret withholds what.
4. ``scrub`` takes the secrets out of the scenario itself.

``audience.disclose`` runs the four, and ``parts`` names what each table has lost.
"""
