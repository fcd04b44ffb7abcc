"""Random edits to a Word file are each applied or listed, whether or not the template and numbers have changed."""

import itertools
import os
import random
import re
from pathlib import Path

import pytest

SEEDS = range(int(os.environ.get("REPORTGEN_FUZZ_SEEDS", "2")))
FILLERS = ["the", "of", "we", "and", "is", "a", "rate", "that"]
INLINES = [
    "{{ wacc_vanilla }}",
    "{{ cost_of_equity.range }}",
    "{{ gearing }}",
    "{{ compare(cost_of_equity, cost_of_debt) }}",
    "@sec-first",
    "$r_f$",
    "<!-- aside -->",
    '"so" --',
]
SIGNS = ["", "", "", "", " *", " {{", " $5", " @x", " [", " _", " 1."]


class Author:
    """Writes a template in which every word that is not a filler is different."""

    def __init__(self, draw):
        self.draw = draw
        self.names = ("".join(letters) for letters in itertools.product("bcdfghjk", "aeiou", "lmnpr", "aeiou", "st"))
        self.notes = []

    def word(self):
        return "z" + next(self.names)

    def sentence(self, *, plain=False):
        words = [self.word()]
        for _ in range(self.draw.randint(2, 4)):
            style = self.draw.choice(["{}", "{}", "{}", "{}", "*{}*", "**{}**", "_{}_"])
            words += [self.draw.choice(FILLERS), style.format(f"{self.word()} {self.word()}")]
            if not plain and self.draw.random() < 0.3:
                words.append(self.draw.choice(INLINES))
        return " ".join([*words, self.word()]) + "."

    def paragraph(self, indent=""):
        sentences = [self.sentence() for _ in range(self.draw.randint(1, 3))]
        if self.draw.random() < 0.2:
            self.notes.append(f"[^n{len(self.notes)}]: {self.sentence(plain=True)}")
            sentences[0] += f"[^n{len(self.notes) - 1}]"
        elif self.draw.random() < 0.1:
            sentences[0] += f"^[{self.sentence(plain=True)}]"
        return self.draw.choice([" ", f"\n{indent}"]).join(sentences)

    def block(self):
        kind = self.draw.random()
        if kind < 0.1:
            return f"## {self.word()} {self.word()}"
        if kind < 0.2:
            return "\n".join(f"- {self.paragraph('  ')}" for _ in range(3))
        if kind < 0.27:
            return f"::: note\n{self.paragraph()}\n:::"
        if kind < 0.32:
            return f"> {self.paragraph('> ')}"
        if kind < 0.38:
            rows = [f"| {self.word()} {self.word()} | {self.word()} {{{{ cost_of_debt }}}} |" for _ in range(3)]
            return "\n".join([rows[0], "|---|---|", *rows[1:], "", f": {self.word()} {self.word()}"])
        if kind < 0.43:
            return f"{{% if gearing is defined %}}\n{self.paragraph()}\n{{% endif %}}"
        return self.paragraph()

    def template(self):
        blocks = [self.block() for _ in range(45)]
        return "\n\n".join(["# First {#sec-first}", *blocks, *self.notes]) + "\n"


def make_edit(word, paragraph, neighbour, author):
    """Edit a paragraph. Return the words that should then be printed together, and any that should be gone."""
    draw = author.draw
    own = re.findall(r"z[a-z]{5}", word.text(paragraph))
    target = draw.choice(own)
    new = author.word()
    is_prose = word.style(paragraph) in ("NumberedParagraph", "ListBullet", "NoteText", "Quote")
    kinds = ["replace", "insert", "cut", "bold", "figure"] + [
        "add",
        "delete",
        "split",
        "move",
        "note",
        "join",
    ] * is_prose
    match draw.choice(kinds):
        case "replace":
            new += draw.choice(SIGNS)
            word.replace(target, new, within=paragraph)
            return new, target
        case "cut" if len(own) > 3:
            first = draw.randrange(len(own) - 2)
            phrase = re.search(f"{own[first]}.*{own[first + 1]} ?", word.text(paragraph))[0]
            word.replace(phrase, "", within=paragraph)
            return None, own[first]
        case "bold":
            word.insert(target, f" {new}", draw.choice("bi"), within=paragraph)
        case "figure" if figure := re.search(r"\d\.\d\d%", word.text(paragraph)):
            typed = f"{draw.randrange(100, 999)}.5%"
            word.replace(figure[0], typed, within=paragraph)
            return typed, "figure"
        case "add":
            new += f" and {author.word()}{draw.choice(SIGNS)}"
            word.add(paragraph, new)
        case "delete":
            word.delete(paragraph)
            return None, target
        case "split" if target != own[0]:
            word.split(target, within=paragraph)
            return f"¶ {target}", None
        case "move" if word.style(neighbour) == word.style(paragraph):
            last = re.findall(r"z[a-z]{5}", word.text(neighbour))[-1]
            word.move(paragraph, after=neighbour)
            return f"{last}. ¶ {own[0]}", None
        case "note":
            word.add_footnote(target, new, within=paragraph)
        case "join" if (following := next_in_parent(word, paragraph)) is not None:
            word.touched.add(following)
            first = re.search(r"z[a-z]{5}", word.text(following))[0]
            word.join(paragraph, following)
            return f"{own[-1]}. {first}", None
        case _:
            word.insert(target, f" {new}", within=paragraph)
    return new, None


def next_in_parent(word, paragraph):
    siblings = list(word.parent(paragraph))
    following = siblings[siblings.index(paragraph) + 1 :][:1]
    if following and word.style(following[0]) == word.style(paragraph) and following[0] not in word.touched:
        return following[0]
    return None


@pytest.mark.parametrize("seed", SEEDS)
def test_each_random_edit_is_applied_or_listed(seed, review, report, merge):
    draw = random.Random(seed)
    author = Author(draw)
    typed = author.template()
    word = review(typed)
    body = [part for part in word.paragraphs() if re.search(r"z[a-z]{5}\b", word.text(part))]
    draw.shuffle(body)
    word.touched = set()
    expectations = []
    while len(expectations) < 20:
        paragraph, neighbour = body.pop(), body.pop()
        affected = {paragraph, neighbour, *word.notes_of(paragraph)}
        if word.touched.isdisjoint(affected):
            word.touched |= affected
            word.tracked = draw.random() < 0.5
            expectations.append(make_edit(word, paragraph, neighbour, author))
        if len(body) < 2:
            break
    spared = [re.search(r"z[a-z]{5}", word.text(part))[0] for part in body if part not in word.touched]

    overlay = ""
    later = [author.word() for _ in spared[:5]] if seed % 2 else []
    if later:
        overlay = "assumptions: {gearing: 62.5%, debt_premium: 900bp}"
        for old, new in zip(spared, later, strict=False):
            typed = typed.replace(old, f"{old} {new}")
        typed = typed.replace("}\n\n", "}\n\nA new opening, at {{ gearing }}.\n\n", 1)
        report(typed, overlay)
    outcome = merge(word)

    merged = Path("report.md").read_text(encoding="utf-8")
    rebuilt = review(merged, overlay)
    texts = [re.sub(r"^1\.\d+", "", rebuilt.text(part)).strip() for part in rebuilt.paragraphs()]
    printed = " ¶ ".join(filter(None, texts))
    listed = " ".join(fault.cause for fault in outcome.listed)
    applied = []
    for new, gone in expectations:
        if gone == "figure":
            assert new in listed and new not in printed
            continue
        applied.append((new is None or new in printed) and (gone is None or gone not in printed))
        assert applied[-1] or re.search(r"z[a-z]{5}", gone or new.partition("¶")[2] or new)[0] in listed, (new, gone)
    assert sum(applied) >= 0.85 * len(applied), listed
    assert all(name in printed for name in (*later, *spared))
    assert merged.count("<!-- aside -->") == typed.count("<!-- aside -->")
    assert not re.search(r"\d%", merged)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_edits_heaped_on_one_another_rebuild_as_the_reviewer_left_them(seed, review, merge):
    draw = random.Random(seed)
    author = Author(draw)
    word = review("# First {#sec-first}\n\n" + "\n\n".join(author.sentence(plain=True) for _ in range(12)))
    for _ in range(25):
        body = [part for part in word.paragraphs() if word.style(part) == "NumberedParagraph"]
        paragraph, neighbour = draw.sample([part for part in body if re.search(r"z[a-z]{5}", word.text(part))], 2)
        word.touched = set()
        make_edit(word, paragraph, neighbour, author)
    outcome = merge(word)
    rebuilt = review(Path("report.md").read_text(encoding="utf-8"))

    def paragraphs(version):
        texts = (version.text(part) for part in version.paragraphs() if version.style(part) == "NumberedParagraph")
        return list(filter(None, (" ".join(re.sub(r"^1\.\d+", "", text).split()) for text in texts)))

    unmoved = [fault for fault in outcome.listed if "cannot be moved" in fault.cause]
    assert all(fault in unmoved or "numbering" in fault.cause for fault in outcome.listed)
    assert sorted(paragraphs(rebuilt)) == sorted(paragraphs(word))
    assert unmoved or paragraphs(rebuilt) == paragraphs(word)


def edit_round_target(word, paragraph, author):
    """Edit a paragraph and what is round it. Return the first word of what it becomes, and all the new words."""
    draw = author.draw
    own = re.findall(r"z[a-z]{5}", word.text(paragraph))
    siblings = list(word.parent(paragraph))
    above = siblings[siblings.index(paragraph) - 1]
    first = own[0]
    new = []
    for neighbour in (above, paragraph):
        if draw.random() < 0.6:
            new.append(author.word())
            echo = own[1:] if draw.random() < 0.25 else [author.word(), author.word()]
            word.add(neighbour, " ".join([new[-1], *echo]) + ".", style=word.style(paragraph))
    match draw.choice(["reword", "reword", "retype", "split", "join", "move", "leave"]):
        case "reword" | "retype" as kind:
            first = author.word()
            new.append(first)
            word.replace(" ".join(own), f"{first} {author.word()} {author.word()}", within=paragraph)
            if kind == "retype":  # Word drops a bookmark whose text is all typed over
                paragraph[:] = [child for child in paragraph if "bookmark" not in child.tag]
        case "split" if not new:
            word.split(draw.choice(own[1:]), within=paragraph)
        case "join" if not new and word.style(above) == word.style(paragraph) != "ContinuedParagraph":
            first = re.search(r"z[a-z]{5}", word.text(above))[0]
            word.join(above, paragraph)
        case "move" if word.style(above) == word.style(paragraph):
            word.move(above, after=paragraph)
    return first, new


@pytest.mark.parametrize("seed", SEEDS)
def test_each_id_and_class_stays_with_its_paragraph_or_the_edit_is_listed(seed, review, merge):
    draw = random.Random(seed)
    author = Author(draw)
    forms = [
        "{}.\n\n{}. {{#para-{}}}",
        "{}.\n\n## {} {{#sec-{}}}",
        "(a) {}.\n(b) {}. {{#para-{}}}",
        "{}. {{.unnumbered}}\n\n{}. {{#para-{} .unnumbered}}",
    ]
    blocks = ["# First"]
    targets = {}
    for number in range(24):
        lead, above, text = (" ".join(author.word() for _ in range(5)) for _ in range(3))
        blocks += [f"{lead}.", forms[number % 4].format(above, text, f"n{number}")]
        targets[number] = text.split()[0]
    cited = [f"@{'sec' if number % 4 == 1 else 'para'}-n{number}" for number in targets if number % 4 < 3]
    word = review("\n\n".join([*blocks, f"See {' and '.join(cited)}."]) + "\n")
    edits = {}
    for number, opening in targets.items():
        word.tracked = draw.random() < 0.5
        edits[number] = edit_round_target(word, word.find(opening), author)
    outcome = merge(word)

    merged = Path("report.md").read_text(encoding="utf-8")
    listed = " ".join(fault.cause for fault in outcome.listed)
    followed = 0
    for number, (first, new) in edits.items():
        line = re.search(rf"(?m)^.*-n{number}\b.*\}}$", merged)[0]
        opening = re.search(r"z[a-z]{5}", line)[0]
        assert opening == first or (opening == targets[number] and (first in listed or opening in listed)), line
        assert (".unnumbered" in line) == (number % 4 == 3)
        assert all(name in merged or name in listed for name in new)
        followed += opening == first
    assert followed >= 0.5 * len(edits), listed
