"""The index page and the response form, under one name."""

from reportgen.publish.html.index import IndexEntry, index_document
from reportgen.publish.html.plain_page import PlainScreenWriter
from reportgen.publish.html.response_form import ResponseFormWriter, response_form

__all__ = ["IndexEntry", "PlainScreenWriter", "ResponseFormWriter", "index_document", "response_form"]
