"""The document tree comes in and HTML, PDF and Word go out; Results come in and a workbook and manifest go out."""
