"""The stages of a build, from a request to the files in a folder. ``stages`` is the place to start.

A rebuild with nothing changed runs only ``build_cache``, ``publisher`` and what those import at the top, so none of
those modules may load a heavy library.
"""
