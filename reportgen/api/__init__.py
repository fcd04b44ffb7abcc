"""The Python API: one module a command, named for it, with ``pipeline`` for the stages of a build.

The package ``reportgen`` exports these functions, and the command line is a thin layer on top. ``plugins`` holds the
class with which a user adds functions, estimators and charts to any command.
"""
