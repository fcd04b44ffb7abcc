"""An id, a class or a confidential marking stays with its paragraph, whatever a reviewer does round it."""

from pathlib import Path

import pytest

OPINION = "# Opinion\n\nMy duty is to the court.\n\nThe cap is too low. {#para-cap}\n\nSee @para-cap.\n"
SIGNED = "# Declaration\n\nMy duty is to the court.\n\nSigned for the firm today {.unnumbered}\n"


def template():
    return Path("report.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("tracked", [True, False])
def test_an_id_stays_with_a_reworded_paragraph_under_a_new_one(tracked, review, merge):
    word = review(OPINION, tracked=tracked)
    word.add("My duty", "I have read the rules.").replace("The cap is too low", "Efficient costs exceed it")
    assert not merge(word).listed
    assert "\n\nI have read the rules.\n\nEfficient costs exceed it. {#para-cap}\n" in template()


def test_tracked_changes_tell_which_paragraph_has_no_number(review, merge):
    word = review(SIGNED, tracked=True)
    word.add("My duty", "I have read the rules.").replace("Signed for the firm today", "Sworn in London")
    assert not merge(word).listed
    assert template().endswith("\n\nI have read the rules.\n\nSworn in London {.unnumbered}\n")


def test_both_edits_are_listed_if_nothing_tells_which_paragraph_keeps_a_class(review, merge):
    word = review(SIGNED)
    word.add("My duty", "I have read the rules.").replace("Signed for the firm today", "Sworn in London")
    listed = " ".join(fault.cause for fault in merge(word).listed)
    assert all(words in listed for words in ("which paragraph keeps", "read the rules", "Sworn in London"))
    assert template() == SIGNED


@pytest.mark.parametrize("tracked", [True, False])
def test_a_new_paragraph_does_not_inherit_the_id_of_a_deleted_one(tracked, review, merge):
    word = review(OPINION, tracked=tracked).add("My duty", "I have read our rules.").delete("The cap")
    assert merge(word).listed
    assert template() == OPINION


def test_of_two_paragraphs_with_the_same_words_the_deleted_one_goes(review, merge):
    word = review("# One\n\nNot used.\n\nNot used. {#para-second}\n\nSee @para-second.\n", tracked=True)
    assert not merge(word.delete("Not used")).listed
    assert template() == "# One\n\nNot used. {#para-second}\n\nSee @para-second.\n"


def test_a_class_goes_to_each_part_of_a_split_paragraph(review, merge):
    merge(review(SIGNED).split("the firm").split("today"))
    assert template().endswith("Signed for {.unnumbered}\n\nthe firm {.unnumbered}\n\ntoday {.unnumbered}\n")


def test_a_join_leaves_the_first_paragraph_its_number(review, merge):
    merge(review(SIGNED).join("My duty", "Signed"))
    assert template().endswith("\n\nMy duty is to the court. Signed for the firm today\n")


@pytest.mark.parametrize("tracked", [True, False])
def test_a_new_confidential_paragraph_is_not_taken_for_an_open_one_like_it(tracked, review, merge):
    typed = "# One\n\n::: confidential\nA secret.\n:::\n\nThe lender has offered new terms.\n"
    word = review(typed, tracked=tracked).replace("The lender has offered new terms", "Talks go on")
    merge(word.add("A secret", "The lender has offered new terms to Osprey."))
    assert "Osprey" not in template().rpartition(":::")[2]
