"""Results and a template come in; one document tree goes out, with its numbers, notes and references resolved."""
