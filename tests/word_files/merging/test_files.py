"""Which Word files are merged, what they carry, and how the templates are written."""

import codecs
import os
import shutil
import zipfile
from pathlib import Path

import pytest

import reportgen
from reportgen.files import SCENARIOS
from reportgen.word_files.merging.saving import encode_like

PLAIN = "# One\n\nWe propose a rate of {{ wacc_vanilla }} for the period.\n\nThe second paragraph stays as it is.\n"
SECRET = "assumptions: {debt_premium: {confidential: true}}"


def template(name="report.md"):
    return Path(name).read_text(encoding="utf-8")


def causes(outcome):
    return "\n".join(fault.cause for fault in outcome.listed)


def test_the_command_shows_a_diff_and_writes_only_when_told(review, command):
    review(PLAIN).replace("propose", "set").comment("second", "Why?").save()
    shown = command("merge", ".", "reviewed.docx")
    assert "-We propose a rate of {{ wacc_vanilla }} for the period.\n+We set a rate of" in shown.stdout
    assert "report.md:5: Counsel comments on “second”: Why?" in shown.stdout
    assert (shown.returncode, template(), Path("before-merge").exists()) == (0, PLAIN, False)
    written = reportgen.merge(".", "reviewed.docx", write=True)
    assert written.merged == ("report.md:3: changed “propose” to “set” after “We”",)
    assert (template(), template(written.backup / "report.md")) == (PLAIN.replace("propose", "set"), PLAIN)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (codecs.BOM_UTF8 + b"a\r\nb\nc\r\n", codecs.BOM_UTF8 + "a\r\nb\nλ£\r\n".encode()),
        (b"a\rb\rc", "a\rb\rλ£".encode()),
        (b"a\r\nb\r\n\xa3\r\n", b"a\r\nb\r\n&#955;\xa3\r\n"),
        ("\ufeffa\r\nb\r\nc\r\n".encode("utf-16-be"), "\ufeffa\r\nb\r\nλ£\r\n".encode("utf-16-be")),
    ],
)
def test_a_template_keeps_its_encoding_and_line_endings(before, after):
    assert encode_like(before, "a\nb\nλ£\n", Path("report.md")) == after


def test_a_failure_part_of_the_way_leaves_every_file_as_it_was(review, monkeypatch):
    files = {"a.md": "The first file has words.\n", "b.md": "The other file has some too.\n"}
    word = review('# One\n\n{% include "a.md" %}\n\n{% include "b.md" %}\n', files=files)
    path = word.replace("first", "1st").replace("other", "2nd").save()
    rename = Path.replace

    def full_disk(source, target):
        if "new" in source.parts and Path(target) == Path("b.md").resolve():
            raise OSError(28, "No space left on device")
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", full_disk)
    with pytest.raises(reportgen.InputError, match="nothing was merged"):
        reportgen.merge(".", path, write=True)
    assert {name: template(name) for name in files} == files
    assert not list(Path("before-merge").rglob("*.md"))


def test_a_template_outside_the_project_is_never_written(review, tmp_path_factory):
    shared = tmp_path_factory.mktemp("shared") / "words.md"
    shared.write_text("Words that many projects share.\n", encoding="utf-8")
    word = review(PLAIN + f'\n{{% include "{shared.as_posix()}" %}}\n', allow=[shared.parent])
    outcome = reportgen.merge(".", word.replace("many", "all").save(), write=True, allow=[shared.parent])
    assert "outside the project" in causes(outcome)
    assert template(shared) == "Words that many projects share.\n"


def test_a_file_with_no_record_merges_its_tracked_changes_and_lists_the_rest(review, report, merge):
    word = review(PLAIN, tracked=True).forget_build().replace("propose", "set").add("We ", "A tracked paragraph.")
    word.tracked = False
    word.replace("stays", "remains")
    report(PLAIN, "assumptions: {gearing: 60%}")
    outcome = merge(word)
    assert template() == PLAIN.replace("propose", "set").replace("The second", "A tracked paragraph.\n\nThe second")
    assert "no record" in outcome.warnings[0].cause
    assert [(fault.place.line, "remains" in fault.cause) for fault in outcome.listed] == [(5, True)]


def test_an_unrelated_file_is_refused(review, report):
    path = review(PLAIN).save()
    report("# Water\n\nReservoirs were low all summer, and leakage rose.\n")
    with pytest.raises(reportgen.InputError, match="not built from this scenario"):
        reportgen.merge(".", path)
    Path("reviewed.docx").write_bytes(path.read_bytes()[:2000])
    with pytest.raises(reportgen.InputError, match="damaged"):
        reportgen.merge(".", path)


@pytest.mark.sampled(0)
def test_an_annex_merges_into_its_own_template_and_no_other_scenario(report, merge, open_in_word):
    annexes = "data: {firms: {file: firms.csv}}\nannexes: {for_each: firms, overlay: annex.yaml}"
    files = {
        "firms.csv": "firm,gearing\nAlder,40%\nBirch,60%\n",
        "annex.yaml": "document: {template: annex.md}",
        "annex.md": "# Annex\n\nThis company has gearing of {{ gearing }} in our model.\n",
    }
    built = reportgen.build(report(PLAIN, annexes, files), formats="docx")
    word = open_in_word(next(path for path in built.files if path.name.endswith("birch.docx")))
    outcome = merge(word.replace("company", "licensee"))
    assert template("annex.md") == files["annex.md"].replace("company", "licensee")
    assert "every annex" in outcome.warnings[0].remedy
    assert reportgen.merge(".", word.forget_build().save("old.docx")).listed == ()
    with pytest.raises(reportgen.InputError, match="annex for birch"):
        reportgen.merge(report(PLAIN), "reviewed.docx")


CONFIDENTIAL = """# One

The open text names [Lender Alpha]{.confidential} as the lender.

This sentence gives {{ debt_premium }} as the premium.

Here is a note that is kept back.[[^s]]{.confidential}

::: confidential
The merger with the northern network closes in May.
:::

The last paragraph is open to all.

[^s]: A secret note.
"""


def test_a_public_copy_never_writes_a_mark_or_deletes_a_secret(review, merge):
    word = review(CONFIDENTIAL, SECRET, public=True)
    passage = word.find("1.4")
    word.replace("[redacted] as", "", within="names").delete("This sentence")
    word.delete("Here is a note").add(passage, "Inside the passage.").delete(passage)
    word.insert("open to all.", " But [redacted]").replace("The last", "The final")
    outcome = merge(word)
    assert template() == CONFIDENTIAL.replace("last", "final")
    assert len(outcome.listed) == causes(outcome).count("confidential") >= 5


def test_a_confidential_copy_is_merged_and_its_secrets_stay_marked(review, merge):
    word = review(CONFIDENTIAL, SECRET, tracked=True)
    word.insert("Alpha", " plc", style="ConfidentialText").replace("May", "June")
    word.add("The merger", "It is agreed.").insert("open to all", ", bar Beta", style="ConfidentialText")
    word.insert("the premium.", " The merger with the northern network closes in May.")
    word.insert("the lender.", [word.find("Here is a note")[-2]]).delete("Here is a note")
    outcome = merge(word)
    expected = CONFIDENTIAL.replace("Alpha", "Alpha plc").replace("May.", "June.\n\nIt is agreed.")
    expected = expected.replace("\n\nHere is a note that is kept back.[[^s]]{.confidential}", "")
    expected = expected.replace("the lender.", "the lender.[[^s]]{.confidential}")
    assert template() == expected.replace("to all", "to all[, bar Beta]{.confidential}")
    assert "into the public text" in causes(outcome)


def test_a_public_word_file_carries_nothing_of_its_secrets_or_its_source(review, report):
    first = review("<!-- a private remark -->\n" + CONFIDENTIAL, SECRET, public=True)
    longer = (
        CONFIDENTIAL.replace("Alpha", "Beta and partners")
        .replace("in May", "in\nthe\nspring")
        .replace("A secret", "Some")
    )
    second = review(longer, SECRET.replace("{confidential", "{value: 2.25%, confidential"), public=True)
    assert first.parts == second.parts
    record = first.parts["customXml/item1.xml"].decode()
    assert "The last paragraph is open to all." in record
    assert not any(words in record for words in ("remark", "{{", "report.md", Path.cwd().name))


def test_a_marked_up_copy_never_writes_its_struck_words(review, report, merge, resave):
    earlier = PLAIN.replace("a rate", "an excessive rate") + "\nThis paragraph has been withdrawn since.\n"
    old = reportgen.build(report(earlier, "assumptions: {gearing: 60%}"), formats="html", out="old").files[0].parent
    word = review(PLAIN, against=old)
    assert "excessive" in word.text(word.find("We propose"))
    unedited = word.save("unedited.docx")
    word.replace("period", "decade").add("The second", "This paragraph has been withdrawn since.")
    for path in (unedited, *(resave(unedited) if "REPORTGEN_FUZZ_SEEDS" in os.environ else ())):
        outcome = reportgen.merge(".", path)
        assert (outcome.diff, outcome.listed) == ("", ())
    outcome = merge(word)
    assert template() == PLAIN.replace("period", "decade")
    assert "struck through" in causes(outcome)


def test_an_extract_changes_only_its_own_chapter(review, merge):
    typed = PLAIN + "\n# Two\n\nThe other chapter has words of its own.\n"
    assert merge(review(typed, only="2").replace("words", "views")).listed == ()
    assert template() == typed.replace("words", "views")


def test_edits_survive_libreoffice(review, merge, resave):
    typed = PLAIN + "\n- An item with *emphasis*.[^n]\n\n| A | B |\n|---|---|\n| Left | Right |\n\n[^n]: A note.\n"
    word = review(typed, tracked=True).replace("propose", "set").replace("A note", "One note").comment("item", "Hm.")
    word.tracked = False
    outcome = merge(*resave(word.replace("Left", "Port").add("An item", "Another.").save()))
    expected = typed.replace("propose", "set").replace("A note", "One note").replace("Left", "Port")
    assert template() == expected.replace("[^n]\n", "[^n]\n- Another.\n")
    assert causes(outcome) == "Counsel comments on “item”: Hm."


@pytest.mark.sampled(0)
def test_an_unedited_example_changes_nothing_even_after_libreoffice(tmp_path, monkeypatch, resave, examples):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(SCENARIOS, "examples")
    built = {}
    for name in examples:
        files = reportgen.build(f"examples/{name}", formats="docx").files
        built |= dict.fromkeys([path for path in files if path.suffix == ".docx"][:2], f"examples/{name}")
    for (path, scenario), resaved in zip(built.items(), resave(*built), strict=True):
        assert "customXml/item1.xml" in zipfile.ZipFile(resaved).namelist()
        for version in (path, resaved):
            outcome = reportgen.merge(scenario, version)
            assert (outcome.diff, outcome.listed, outcome.warnings) == ("", (), ()), version


def test_two_notes_on_one_cell_are_no_edit(review):
    review("# One\n\n| Item | Value |\n|-|-|\n| Debt | {{ debt_premium }}^[Mine.] |\n\n: Rates\n", SECRET).save()
    outcome = reportgen.merge(".", "reviewed.docx")
    assert (outcome.merged, causes(outcome)) == ((), "")
