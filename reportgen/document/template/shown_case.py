"""Finds out whether something that a template prints shows one case of several, so that it can say which.

What counts is what is printed. ``table(plan, columns=["opex"])`` names no case if only the plan's other columns differ
by case. So the thing is made again in each of the other cases, and compared.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias, TypeVar

from reportgen.cache import fingerprint
from reportgen.document.template.expressions import TemplateFormula
from reportgen.engine.formula.rewrite import transform_tree
from reportgen.engine.formula.syntax import Expression, Index, Name, key_text
from reportgen.engine.results import Results
from reportgen.exhibits.exhibit import Exhibit
from reportgen.exhibits.values import case_name, case_note
from reportgen.faults import InputError

_AnyExhibit = TypeVar("_AnyExhibit", bound=Exhibit)

Move: TypeAlias = Callable[[TemplateFormula], TemplateFormula]
"""Gives the formula to use in place of one that the author wrote: the same one, or the like in another case."""


def as_written(formula: TemplateFormula) -> TemplateFormula:
    return formula


def with_case_note(
    results: Results, formulas: Sequence[TemplateFormula], make: Callable[[Move], _AnyExhibit]
) -> _AnyExhibit:
    """Make an exhibit, with a first note that names its case if it would be different in another."""
    exhibit = make(as_written)
    case = shown_case(results, formulas, exhibit, make)
    if case is None:
        return exhibit
    return replace(exhibit, notes=(case_note(results, case), *exhibit.notes))


def case_sentence(results: Results, case: str) -> str:
    """Return the sentence that ends a method paragraph whose figures would be others in another case."""
    phrase = "These figures are for the “{1}” case."
    name = case_name(results, case)
    if results.notation.wording(phrase) == phrase:
        name = name.removesuffix(" case")
    return results.notation.say(phrase, name)


def shown_case(
    results: Results, formulas: Sequence[TemplateFormula], made: object, make: Callable[[Move], object]
) -> str | None:
    """Return the one case that ``made`` shows, or ``None`` if it shows several, or would be the same in any.

    ``made`` is what ``make`` gives for the formulas as written.
    """
    named_cases: set[str | None] = set()
    for formula in formulas:
        named_cases.update(case for _, case in results.varying_names(formula.expression))

    if None in named_cases:
        picked = None
    elif len(named_cases) == 1:
        [picked] = named_cases
    else:
        return None
    case = picked or results.scenario.default_case
    moves = [partial(_read_in, case=other, instead_of=picked) for other in results.cases if other != case]

    shown = fingerprint(made)
    try:
        if all(fingerprint(make(move)) == shown for move in moves):
            return None
    except InputError:  # another case lacks something that this one shows, or keeps it back
        pass
    return case


def _read_in(formula: TemplateFormula, case: str, instead_of: str | None) -> TemplateFormula:
    """Return a formula as it stands in another case, even where it picks the case ``instead_of``.

    The case is not written into the formula, since ``checks["low"]`` is a column wherever the table has one so named.
    """
    results = formula.host.results

    def drop_case(part: Expression) -> Expression:
        match part:
            case Index(Name(name), key) if instead_of and key_text(key) == instead_of:
                if results.picks_case(name, instead_of):
                    return Name(name)
        return part

    return replace(formula, expression=transform_tree(formula.expression, drop_case), read_in=case)
