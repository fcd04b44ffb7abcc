"""The document tree as HTML. Start at ``screen.html_page``; ``writer`` has what the screen and print pages share."""
