import pytest

import reportgen


def test_a_power_belongs_to_the_whole_bracket(word):
    file = word("# A\n\n" + r"$$ P = \frac{D}{(1+r)^t} $$")
    assert file.text(file.body.find(".//oMathPara/oMath/f/den/sSup/e/d")) == "1+r"
    assert file.texts("Equation Number") == ["(1.1)"]


def test_a_label_in_an_equation_stays_as_typed(word):
    label = "R&D at 50% of {x}_y -- it's \\ <z> $^~#"
    quoted = label.replace("'", "''")
    keys = f"assumptions:\n  a: {{value: 5%, label: '{quoted}'}}\ncalculations:\n  b: 2 * a"
    file = word("# A\n\n{{ equation(b) }}", keys)
    assert file.text(file.body.find(".//oMath")).endswith(label)


def test_a_binomial_does_not_become_a_fraction(word):
    math = word("# A\n\n" + r"$$ \binom{n}{k} $$").body.find(".//oMath")
    assert math.find(".//f") is None and len(math.findall(".//mr")) == 2


def test_a_long_equation_breaks_before_a_sign(word):
    terms = [f"A long name for term {letter}" for letter in "abcdef"]
    file = word("# A\n\n$$ x = " + " + ".join(rf"\text{{{term}}}" for term in terms) + " $$")
    lines = [file.text(line).replace("\u200b", "").strip() for line in file.body.iter("mr")]
    assert len(lines) > 1 and all(line.startswith("+") for line in lines[1:])
    assert "".join(lines) == "x=" + "+".join(terms)


def test_an_equation_that_word_cannot_take_is_a_fault_at_its_line(word):
    with pytest.raises(reportgen.InputError, match=r"report\.md:3: the equation .* cannot be set as a Word equation"):
        word("# A\n\n" + r"$$ \hspace{1e9em} $$")


def test_strokes_lines_and_braces_reach_word(word):
    tex = r"\cancel{g} \not\propto \underbrace{a+b}_{c} \overbrace{d}^{e} \! \negmedspace r \\ \overline{xy}"
    file = word(f"# A\n\n$$ {tex} $$")
    math = file.body.find(".//oMath")
    assert math.find(".//borderBoxPr/strikeBLTR") is not None
    assert "∝\u0338" in file.text(math)
    braces = [(*brace.find("groupChrPr/chr").attrib.values(), file.text(brace)) for brace in math.iter("groupChr")]
    assert braces == [("⏟", "a+b"), ("⏞", "d")]
    assert file.text(math.findall(".//mr")[1].find(".//bar")) == "xy"
