"""Runs a Jinja template, and gives it the scenario's values, tables and charts to print.

``loader`` finds a template's text, ``rewriter`` adds guards to its syntax tree, and ``render`` runs it in the
``sandbox``. A scenario's names are the formulas of ``expressions``. The functions and filters that a template may call
are in ``value_functions`` and ``exhibit_functions``.
"""
