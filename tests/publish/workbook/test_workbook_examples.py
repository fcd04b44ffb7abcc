"""Each example's workbook, recalculated by ironcalc, against the product."""

import re

import pytest

import reportgen
from reportgen.exhibits.values import label_of
from reportgen.files import SCENARIOS
from reportgen.scenario.loader import example_names


def downstream(results, name):
    return [other for other in results.names if other != name and name in results.upstream([other])]


@pytest.fixture(scope="module", params=example_names())
def example(request):
    return reportgen.calc(SCENARIOS / request.param)


@pytest.mark.sampled(2)
def test_it_recalculates_to_the_products_values(example, book_of):
    book = book_of(example)
    book.assert_values(example)
    book.assert_formulas()
    assert book.content == book_of(example).content
    assert not any(sheet.merged_cells.ranges for sheet in book.sheets)


@pytest.mark.sampled(2)
def test_a_changed_input_gives_what_set_gives(example, book_of):
    """Every result must follow, but for those behind a step that the contents sheet says is a value."""
    if example.scenario.keys.workbooks:
        pytest.importorskip("formulon", reason="the excel extra is not installed")
    book, case = book_of(example), example.scenario.default_case
    inputs = [name for name in example.value_names if example.formula(name) is None and example.unit(name).numeric]
    inputs = [name for name in inputs if not example.is_by_year(name) and not example.scenario.is_imported(name)]
    inputs = [name for name in inputs if example.value(name) and example.entry(name).keys.round is None]
    inputs.sort(key=lambda name: -len(set(downstream(example, name)) & example.value_names))
    moved = 0
    for name in inputs[:3]:
        old, new = example.value(name), example.value(name) * 1.002
        stated = f"{new * 100!r}%" if example.unit(name).kind == "percent" else repr(new)
        overlay = reportgen.calc(example.scenario.path, set={f"{name}.{case}": stated})
        book.change(book.cell_of(name, case), new)
        stops = {item for item, inputs in book.stopped().items() if label_of(example, name).lower() in inputs.lower()}
        fixed = [other for other in example.names if any(item.startswith(label_of(example, other)) for item in stops)]
        behind = {*fixed, *(later for other in fixed for later in downstream(example, other))}
        live = [other for other in example.value_names if other not in behind]
        book.assert_values(overlay, live)
        moved += sum(
            overlay.quantity(other).items() != example.quantity(other).items() for other in live if other != name
        )
        book.change(book.cell_of(name, case), old)
    assert moved or example.scenario.keys.workbooks  # what an Excel model works out is a value


@pytest.mark.sampled(2)
def test_no_users_number_is_buried_in_a_formula(example, book_of):
    book = book_of(example)
    formulas = [cell.value for cell in book.formulas()]
    bare = [re.sub(r"'[^']*'!|\"[^\"]*\"|\$?[A-Z]+\$?\d+|365\.25", "", formula) for formula in formulas]
    assert formulas and not [formula for formula in bare if re.search(r"\d\.\d", formula)]
