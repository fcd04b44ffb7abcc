"""Pure NumPy mathematics. Arrays of fractions come in and go out; there are no files and no formatting."""
