"""What both engines decide alike about the contents, the running heads and the file's date."""

from __future__ import annotations

import datetime
import re
from textwrap import shorten

from reportgen.document import tree
from reportgen.publish.contents import exhibit_entries, heading_entries, heading_title, question_entries

DATE_IF_UNDATED = datetime.date(2000, 1, 1)
"""Not today's, so that the same inputs give the same file."""

_LONGEST_RUNNING_TITLE = 115  # characters
_LONGEST_RUNNING_HEAD = 120  # characters, or three lines
_OVERLONG_WORD = re.compile(r"(\S{30})\S{10,}.*")  # it would take lines of its own

# The heights of what the contents hold, in points.
_PAGE = {"A4": 700, "Letter": 650}
_TITLE = 34
_ENTRY = 13.7
_CHAPTER_RULE = 5.7
_LIST_TITLE = 31
_SECOND_LINE = 11.7
_LONGEST_LINE = 88  # characters


def running_title(document: tree.Document) -> str:
    """The document's title, cut short if the head of a page has no room for it."""
    return shorten(document.page_title, _LONGEST_RUNNING_TITLE, placeholder="...")


def running_head(chapter: tree.Heading, document: tree.Document) -> str:
    """A chapter's number and title, cut short in the same way."""
    title = _OVERLONG_WORD.sub(r"\1…", heading_title(chapter, document))
    return shorten(title, _LONGEST_RUNNING_HEAD, placeholder="…")


def text_follows_contents(document: tree.Document, paper: str) -> bool:
    """Whether the text starts on the last page of the contents, which would otherwise be nearly empty."""
    headings = heading_entries(document)
    lists = [exhibit_entries(document, tree.TableBlock), exhibit_entries(document, tree.FigureBlock)]
    lists.append(question_entries(document))
    listed = [entry for entries in lists for entry in entries]

    height = _TITLE + _ENTRY * (len(headings) + len(listed))
    height += _CHAPTER_RULE * sum(
        isinstance(entry.block, tree.Heading) and entry.block.level == 1 for entry in headings
    )
    height += _LIST_TITLE * sum(map(bool, lists))
    height += _SECOND_LINE * sum(len(tree.plain_text(entry.words)) > _LONGEST_LINE for entry in listed)
    share_of_last_page = height / _PAGE[paper] % 1
    return share_of_last_page < 0.4 or share_of_last_page > 0.98  # one that seems just full may spill over
