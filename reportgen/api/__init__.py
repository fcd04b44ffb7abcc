"""The verbs, one module each. The package ``reportgen`` exports them, and the command line is a thin layer on top."""
