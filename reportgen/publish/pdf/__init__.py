"""The document tree as a tagged PDF. ``engines`` chooses between ``weasyprint_writer`` and ``typst``."""
