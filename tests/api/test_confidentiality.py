"""A public build gives no secret away, in any format."""

import base64
import importlib.util
import io
import re
import zipfile

import pikepdf
import pypdf
import pytest

import reportgen

FORMATS = "all" if importlib.util.find_spec("pypandoc") else "pdf,html,xlsx"
SCENARIO = """
document: {embed_scenario: true, status: Draft}
data:
  bids: {file: bids.csv, unit: percent, confidential: true, source: WORD tender, note: WORD}
  open: {rows: [[name, x], [A, 1%], [B, 2%]], derive: {y: x + debt_premium}}
evidence:
  swings: {method: tornado, result: wacc_vanilla}
  about: {method: summary, sample: bids}
assumptions:
  debt_premium: {value: 1.DIGITS%, confidential: true, source: WORD Bank, note: WORD, public_range: [1%, 2%]}
  debt_issuance_cost: mean(bids.rate) / 10
claims: ["debt_premium < 1.DIGITS9%"]
"""
TEMPLATE = """
{% extends "determination" %}
{% block chapters %}
# Own {#sec-own}
Before {{ debt_premium }}, {{ debt_premium | bp }}, {{ cost_of_debt - risk_free_rate }}, {{ "x" ~ debt_premium }},
{{ compare(debt_premium, calc("1.5%")) }}, {{ debt_premium.source }} $p = {{ debt_premium }}$ and @tbl-WORD.

::: confidential
## WORD {#sec-WORD}
{% if debt_premium > 0 %}WORD pays {{ debt_premium }} and gears {{ gearing * 2 }}.[^WORD]{% endif %}


{% for row in bids %}
{{ row.name }} bid {{ row.rate }}.

{% endfor %}
{{ table(bids, id="tbl-WORD", caption="WORD") }}

- WORD

::: question
WORD?
:::
:::

[^WORD]: WORD

Afterwards.

{{ chart("bar", bids) }}
{{ chart("bar", open.x, reference=debt_premium) }}
{{ chart("range", cost_of_debt, cost_of_equity) }}
{{ equation(debt_issuance_cost) }}

Finally.
{% endblock %}
"""


@pytest.fixture
def planted(report):
    def write(digits, word, more=""):
        def fill(text):
            return text.replace("DIGITS", digits).replace("WORD", word)

        return report(
            fill(TEMPLATE), fill(SCENARIO) + more, {"bids.csv": fill("name,rate\nWORD,3.DIGITS\nOther,4.DIGITS\n")}
        )

    return write


def everything_in(path):
    content = path.read_bytes()
    if path.suffix in (".docx", ".xlsx"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return b" ".join(map(archive.read, archive.namelist())).decode("latin-1")
    if path.suffix == ".pdf":
        with pikepdf.open(path) as pdf:
            attached = b" ".join(file.get_file().read_bytes() for file in pdf.attachments.values()).decode()
            return attached + " ".join(page.extract_text() for page in pypdf.PdfReader(path).pages)
    tables = re.findall(r"text/csv;base64,([^\"]*)", text := content.decode())
    return re.sub(r"base64,[^\"]*", "", text) + " ".join(base64.b64decode(table).decode() for table in tables)


@pytest.mark.sampled(0)
def test_a_planted_secret_is_nowhere_and_changing_it_changes_no_byte(planted):
    first = reportgen.build(planted("73519", "Zanzibar"), formats=FORMATS, public=True, out="first")
    for path in first.files:
        assert not re.search("73519|zanzibar", everything_in(path), re.IGNORECASE), path.name
    assert {"debt_premium", "bids", "open", "cost_of_debt", "wacc_vanilla", "swings"} <= set(first.withheld)
    second = reportgen.build(planted("2", "Quito"), formats=FORMATS, public=True, out="second")
    assert [
        path.name
        for path, other in zip(first.files, second.files, strict=True)
        if path.read_bytes() != other.read_bytes()
    ] == []


def test_both_versions_number_alike_and_never_share_a_folder(planted):
    path = planted("73519", "Zanzibar")
    builds = [reportgen.build(path, formats="html", public=public) for public in (False, True)]
    secret, public = (build.files[0].read_text(encoding="utf-8") for build in builds)
    numbers = r'class="number"[^>]*>([\w.() ]+)<|class="label">([^<]+)<|class="box-title">(\w+ \d+)'
    assert re.findall(numbers, secret) == re.findall(numbers, public)
    assert ("1.73519%" in secret, "[1% to 2%]" in public, "7.30%" in public) == (True, True, True)
    with pytest.raises(reportgen.InputError, match="never share a folder"):
        reportgen.build(path, formats="html", public=True, out=builds[0].folder)


def test_a_released_value_is_published_with_a_warning_if_it_gives_the_secret_away(report):
    overlay = """
        assumptions: {debt_premium: {confidential: true}}
        calculations: {wacc_vanilla: {confidential: false}}
        evidence: {swings: {method: tornado, result: wacc_vanilla, vary: [gearing]}}
    """
    build = reportgen.build(report("{{ wacc_vanilla }} {{ cost_of_debt }}", overlay), formats="html", public=True)
    text = build.files[0].read_text(encoding="utf-8")
    assert (build.released, "swings" in build.withheld) == (("wacc_vanilla",), True)
    assert ("5.65%" in text, "4.00%" in text) == (True, False)
    assert "debt_premium is its only confidential input" in str(build.warnings[0])


@pytest.mark.parametrize(
    "leak", ["{% if debt_premium > 0.01 %}high{% endif %}", "{{ debt_premium.value }}", "{{ debt_premium | float }}"]
)
def test_public_text_may_not_depend_on_a_secret(rejection, leak):
    message = rejection(leak, "assumptions: {debt_premium: {confidential: true}}", public=True)
    assert message.startswith("report.md:1: the public text would depend on debt_premium")


def test_a_stated_range_must_hold_the_value(rejection):
    overlay = "assumptions: {debt_premium: {confidential: true, public_range: [2%, 3%]}}"
    assert "outside its public range" in rejection("x", overlay, public=True)


def test_a_public_build_is_a_publication(report):
    build = reportgen.build(report("::: question\nDo you accept {{ gearing }}?\n:::"), formats="html", public=True)
    document, form, index, _ = build.files
    assert re.search(r"Question 1.*Do you accept 50%\?.*<textarea", form.read_text(encoding="utf-8"), re.DOTALL)
    assert all(f'href="{path.name}"' in index.read_text(encoding="utf-8") for path in build.files if path != index)
    assert reportgen.verify(document.parent) == ()


def test_a_confidential_file_cannot_be_published_under_another_name(rejection):
    overlay = "data: {secret: {file: t.csv, confidential: true}, other: t.csv}"
    assert "other reads the same file as secret" in rejection("x", overlay, {"t.csv": "a,b\nx,1\n"}, public=True)


def test_a_template_that_numbers_the_versions_differently_is_reported(report):
    template = "{% if gearing is not withheld %}\nExtra.\n{% endif %}\n\nLast."
    path = report(template, "assumptions: {gearing: {confidential: true}}")
    assert "numbered differently" in str(reportgen.build(path, formats="html", public=True).warnings[0])


def test_a_value_printed_only_in_confidential_passages_should_be_marked(report):
    path = report("{{ tax_rate }}\n\n::: confidential\n{{ gearing }} and {{ tax_rate }}\n:::")
    (warning,) = reportgen.build(path, formats="html", public=True).warnings
    assert warning.cause.startswith("gearing is printed only in confidential passages")
