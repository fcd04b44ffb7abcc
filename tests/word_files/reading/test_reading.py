"""A user's Word file is opened or refused, and its words stay words in a template."""

import io
import random
import zipfile

import pytest

from reportgen import limits
from reportgen.document import tree
from reportgen.document.markdown.inlines import InlineParser
from reportgen.document.markdown.slots import Slots
from reportgen.faults import Faults, InputError
from reportgen.files import Files
from reportgen.word_files.reading import W, inline_markdown, open_word_file, pandoc_tree, plain_words

TYPES = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
OLD_FORMAT = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


def docx(body="<w:p/>", prologue="", **other_parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(
            "_rels/.rels",
            '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
            f'<Relationship Id="a" Type="{TYPES}/officeDocument" Target="word/document.xml"/></Relationships>',
        )
        archive.writestr(
            "word/document.xml", f'{prologue}<w:document xmlns:w="{W[1:-1]}"><w:body>{body}</w:body></w:document>'
        )
        for name, content in other_parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def opened(folder, content):
    (folder / "a.docx").write_bytes(content)
    return open_word_file(folder / "a.docx", Files([folder]))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "not a Word document"),
        (OLD_FORMAT + bytes(600), "old format"),
        (OLD_FORMAT + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        (docx()[:-40], "damaged"),
        (docx("<w:p>"), "not sound XML"),
        (docx(prologue='<!DOCTYPE d [<!ENTITY e "words">]>'), "document type"),
        (docx("<w:sdt>" * 300 + "</w:sdt>" * 300), "levels of nesting"),
        (docx().replace(b"word/document.xml", b"word/workbook.xml"), "not a Word document"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_not_a_sound_word_document_is_refused_by_name(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"a.docx: .*{cause}"):
        opened(tmp_path, content)


def test_a_small_file_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "WORD_FILE_BYTES", 100_000)
    with pytest.raises(InputError, match="once it is unpacked"):
        opened(tmp_path, docx(filler=bytes(200_000)))


def test_tracked_changes_are_accepted_or_rejected_within_a_time_limit(tmp_path, monkeypatch):
    pytest.importorskip("pypandoc")
    word = opened(
        tmp_path,
        docx(
            '<w:p><w:del w:id="1" w:author="A"><w:r><w:delText>old</w:delText></w:r></w:del>'
            '<w:ins w:id="2" w:author="A"><w:r><w:t>new</w:t></w:r></w:ins></w:p>'
        ),
    )
    assert plain_words(pandoc_tree(word, "accept")["blocks"][0]["c"]) == "new"
    assert plain_words(pandoc_tree(word, "reject")["blocks"][0]["c"]) == "old"
    monkeypatch.setattr(limits, "WORD_READING_SECONDS", 0)
    with pytest.raises(InputError, match="which is the limit"):
        pandoc_tree(word)


def words(text):
    return {"t": "Str", "c": text}


@pytest.mark.parametrize(
    ("text", "markdown"),
    [
        ("1. April", r"1\. April"),
        ("(a) is lower", r"\(a) is lower"),
        ("-0.5% of R&D, my_file < 3, me@example.org", "-0.5% of R&D, my_file < 3, me@example.org"),
        ("{{ x }} {% y %} {#z}", "&#123;&#123; x }} &#123;% y %} &#123;#z}"),
        ("<!-- $m @a [b]", r"\<!-\- \$m \@a \[b\]"),
    ],
)
def test_only_what_could_be_markup_is_escaped(text, markdown):
    assert inline_markdown([words(text)]) == markdown


def test_any_text_in_any_styles_prints_as_it_was_typed():
    generator = random.Random(1)
    bits = [*"ab12 .:()!*_[]{}$@^~`\\|<>&#%", "{{", "{%", "&amp;"]

    def inlines(depth):
        for _ in range(generator.randint(1, 3)):
            if depth and generator.random() < 0.5:
                yield {"t": generator.choice(["Emph", "Strong"]), "c": list(inlines(depth - 1))}
            elif generator.random() < 0.15:
                script = generator.choice(["2", "a)", "t-1", "e,i"])
                yield {"t": generator.choice(["Superscript", "Subscript"]), "c": [words(script)]}
                yield words(generator.choice("a1,("))
            else:
                yield words("".join(generator.choices(bits, k=generator.randint(1, 3))))

    for _ in range(1500):
        run = list(inlines(2))
        markdown = inline_markdown(run)
        printed = InlineParser(Slots(), Faults()).parse(markdown, lambda _: None)
        assert tree.plain_text(printed) == plain_words(run).strip(), markdown
        assert "{" not in markdown
