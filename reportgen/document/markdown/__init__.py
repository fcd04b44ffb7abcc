"""Parses the Markdown that a template printed into the document tree.

``parser`` defines the dialect from the rules of ``list_rules``, ``table_rules`` and ``span_rules``, and makes tokens.
``blocks``, ``tables``, ``footnotes`` and ``inlines`` turn those into the tree, and put back the values and exhibits
that ``slots`` kept away from the parser. ``audit`` reports whatever was lost on the way, or would print raw.
"""
