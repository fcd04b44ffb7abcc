"""Opens a user's Word file, and writes its words as Markdown.

word = open_word_file(path, files)               # its parts, or a refusal
tree = pandoc_tree(word, changes="accept")       # Pandoc's reading of it
inline_markdown(tree["blocks"][0]["c"])          # the first paragraph, for a template
"""

from reportgen.word_files.reading.escaping import escape_line_start, escape_text
from reportgen.word_files.reading.inline_markdown import inline_markdown, plain_words
from reportgen.word_files.reading.package import Relationship, W, WordFile, open_word_file
from reportgen.word_files.reading.pandoc_tree import TrackedChanges, pandoc_tree

__all__ = [
    "Relationship",
    "TrackedChanges",
    "W",
    "WordFile",
    "escape_line_start",
    "escape_text",
    "inline_markdown",
    "open_word_file",
    "pandoc_tree",
    "plain_words",
]
