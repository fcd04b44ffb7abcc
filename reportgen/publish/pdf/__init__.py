"""The document tree as a tagged PDF. Start at ``weasyprint_writer.pdf_file``, which lays out ``print_html``'s page."""
