"""Citations: the works that a scenario can cite, and how the text and the reference list name them.

``library.py`` finds a work by its key, in the scenario or in a file that ``bibtex.py`` or ``csl_json.py`` reads.
``style.py`` words it, and ``citer.py`` puts those words in the document.
"""
