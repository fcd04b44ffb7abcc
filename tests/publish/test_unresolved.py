"""A placeholder that composing should have replaced stops every writer, and is never dropped or misprinted."""

import pytest

from reportgen.cache import Cache
from reportgen.document import tree
from reportgen.notation import Notation
from reportgen.publish.house_style import HouseStyle
from reportgen.publish.html.screen import ScreenWriter
from reportgen.publish.pdf.print_html import PrintWriter
from reportgen.publish.pictures import Pictures
from reportgen.publish.unresolved import UnresolvedNodeError
from reportgen.publish.word import word_file
from reportgen.scenario.keys import DocumentKeys
from reportgen.style import Style

each_placeholder = pytest.mark.parametrize(
    "block", [tree.QuestionList(), tree.Paragraph([tree.CrossReference("sec-equity", None)])]
)


def arguments_for(block):
    return tree.Document(DocumentKeys(), Notation(), [block]), HouseStyle(Style()), Pictures(Style(), Cache(None))


@each_placeholder
@pytest.mark.parametrize("writer_class", [ScreenWriter, PrintWriter])
def test_html_is_not_written(writer_class, block):
    with pytest.raises(UnresolvedNodeError):
        writer_class(*arguments_for(block)).block(block)


@each_placeholder
def test_word_is_not_written(block):
    pytest.importorskip("pypandoc", reason="the extra word is not installed")
    with pytest.raises(UnresolvedNodeError):
        word_file(*arguments_for(block))
