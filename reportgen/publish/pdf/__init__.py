"""The document tree as a tagged PDF."""
