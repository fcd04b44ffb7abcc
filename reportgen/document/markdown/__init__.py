"""Parses the Markdown that a template printed into the document tree.

``parser`` defines the dialect, and makes tokens. ``blocks``, ``tables`` and ``inlines`` turn those into the tree, and
put back the values and exhibits that ``slots`` kept away from the parser.
"""
