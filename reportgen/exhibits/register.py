"""The register of assumptions: each judgement, its source, its reasoning, and what depends on it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from reportgen.engine.results import Results
from reportgen.exhibits.credits import source_and_note
from reportgen.exhibits.exhibit import Grid, GridCell, GridRow, Note
from reportgen.exhibits.formula_text import derivation_sentence, is_alias
from reportgen.exhibits.headings import heading_in_sentence
from reportgen.exhibits.values import (
    case_name,
    differs_by_year,
    import_repeated_by,
    label_in_sentence,
    label_of,
    texts_by_year,
    value_cell,
)
from reportgen.exhibits.year_wording import name_years, steps_of
from reportgen.faults import InputError, listed

_HEADINGS = ("Assumption", "Value", "Source and reasoning", "Used in")
_TAKEN = "Figures taken from other documents"
_MOST_DEPENDANTS = 4


def stated_assumptions(results: Results) -> list[str]:
    """Return the names of the assumptions that the user states, in the order in which they are stated."""
    return [name for name in _assumptions(results) if not results.scenario.is_imported(name)]


def _assumptions(results: Results) -> list[str]:
    """Return the names of the assumptions that are stated, or are taken from other documents."""
    entries = [results.entry(name) for name in results.scenario.entries if name in results.value_names]
    return [entry.name for entry in entries if entry.is_assumption and not entry.from_method]


def assumptions_table(results: Results) -> Grid:
    """Make the register, with a row for each stated assumption. A scenario that states none is refused.

    Figures from related documents are no judgements of this one, and so come last, under a heading of their own.
    """
    say = results.notation.say
    names = _assumptions(results)
    if not names:
        raise InputError("the scenario states no assumption to put in the register", "Add one, or leave this out.")

    header = GridRow(tuple(GridCell(say(title)) for title in _HEADINGS))
    headline_inputs = {result: set(results.upstream([result])) - {result} for result in results.headline}
    body = []
    own = stated_assumptions(results)
    repeated = {import_repeated_by(results, name) for name in own}
    taken = [name for name in names if name not in own and name not in repeated]
    for name in (*own, *taken):
        if name in taken[:1] and results.notation.can_say(_TAKEN):
            body.append(GridRow((GridCell(say(_TAKEN), span=len(_HEADINGS)),), "group"))
        cells = (
            GridCell(label_of(results, name)),
            _assumed_value_cell(results, name),
            GridCell(_source_and_reasoning(results, name)),
            GridCell(_where_used(results, name, headline_inputs)),
        )
        body.append(GridRow(cells))

    notes = _notes_on_zeros(results)
    return Grid((header,), tuple(body), caption=say("Register of assumptions"), notes=notes)


def _assumed_value_cell(results: Results, name: str) -> GridCell:
    """Print a value, with a line for each case and year where they differ.

    A column for each would leave no room for the reasoning.
    """
    default_case = results.scenario.default_case
    if not results.differs(name):
        if differs_by_year(results, name, default_case):
            return GridCell("\n".join(_year_lines(results, name, default_case)))
        return replace(value_cell(results, name, default_case), numeric=False)
    lines = []
    for case in results.cases:
        if differs_by_year(results, name, case):
            lines += [f"{case_name(results, case)}:", *_year_lines(results, name, case)]
        else:
            lines.append(f"{case_name(results, case)}: {value_cell(results, name, case).text}")
    return GridCell("\n".join(lines))


def _year_lines(results: Results, name: str, case: str) -> list[str]:
    """Give each year's figure, with one line for neighbouring years that agree."""
    texts = texts_by_year(results, name, case)
    return [f"{name_years(results.notation, years, results.years)}: {texts[years[0]]}" for years in steps_of(texts)]


def _source_and_reasoning(results: Results, name: str) -> str:
    """Give an assumption's source, note and formula, or else say that no source is stated."""
    say = results.notation.say
    derivation = derivation_sentence(results, name, results.cases)
    fallback = ""
    if name not in results.withheld and not results.entry(name).keys.confidential:
        fallback = say("No source is stated.")

    # The column's heading already says that this is the source.
    source = source_and_note(results, name, in_full=True, beside_working=bool(derivation))
    source = source.removeprefix(say("Source: {1}", ""))
    text = " ".join(filter(None, [source, derivation]))
    return text or fallback


def _where_used(results: Results, name: str, headline_inputs: Mapping[str, set[str]]) -> str:
    """List the first few values that an assumption feeds directly, and the first headline result that it reaches."""
    dependants = _direct_dependants(results, name)
    if repeated := import_repeated_by(results, name):
        dependants += [other for other in _direct_dependants(results, repeated) if other not in (name, *dependants)]
    headlines = [result for result, inputs in headline_inputs.items() if name in inputs]
    shown = dict.fromkeys(dependants[:_MOST_DEPENDANTS] + headlines[:1])

    labels = [heading_in_sentence(results, dependant) for dependant in shown]
    left_out = set(dependants) - set(shown)
    if left_out:
        labels.append(results.notation.say("{1} more", len(left_out)))
    text = "; ".join(labels)
    return text[:1].upper() + text[1:]


def _direct_dependants(results: Results, name: str) -> list[str]:
    """Return what a value feeds directly, looking through a method's aliases.

    Whatever reaches behind its own inputs, as a sensitivity does, is left out.
    """
    dependants = []
    for dependant in results.dependants(name):
        if dependant in results.value_names and is_alias(results, dependant):
            dependants.extend(results.dependants(dependant))
        else:
            dependants.append(dependant)
    return [dependant for dependant in dependants if not results.reaches_behind(dependant)]


def _notes_on_zeros(results: Results) -> tuple[Note, ...]:
    """Name the inputs that a method uses and takes as zero because the scenario does not state them."""
    say = results.notation.say
    labels = []
    for name in results.value_names:
        if name in results.default_zeros and results.dependants(name):
            labels.append(label_in_sentence(results, name))
    if not labels:
        return ()
    text = say("Taken as zero: {1}.", listed(labels, say("and")))
    return (Note(text),)
