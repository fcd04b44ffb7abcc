"""The document tree as HTML."""
