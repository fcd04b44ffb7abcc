"""Parses the Markdown that a template printed into the document tree."""
