"""The sheets of assumptions and calculations: one row a value, one column a case."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from reportgen.engine.graph import NodeId
from reportgen.engine.results import Results
from reportgen.exhibits.values import case_name, in_sentence, label_of, source_of, withheld_text
from reportgen.publish.workbook.cells import CellRange
from reportgen.publish.workbook.formats import unit_words
from reportgen.publish.workbook.scope import WorkbookModel
from reportgen.publish.workbook.sheets import Item, Sheet, SheetTable, StyledText


def value_sheets(model: WorkbookModel) -> Iterator[Sheet]:
    results, say = model.results, model.say
    names = [name for name in results.scenario.entries if name in results.value_names]
    stated = [name for name in names if results.entry(name).is_assumption]
    order = {name: place for place, name in enumerate(results.scenario.keys.assumptions)}
    if assumptions := sorted(stated, key=lambda name: (name in results.default_zeros, order.get(name, 0))):
        notes = [say("Change a boxed input, and the formulas follow. The contents list any step that does not.")]
        if not model.common.keys().isdisjoint(assumptions):
            notes.append(say("An input under All cases feeds every case. To vary one case, type over its formula."))
        about = say("The judgements, each with its source. Change inputs here.")
        yield Sheet(say("Assumptions"), about, [_block(model, assumptions, say("Assumption"))], notes)
    if calculations := _in_working_order(model, [name for name in names if name not in stated]):
        about = say("What follows from the assumptions, step by step.")
        notes = [say("The headline results are in bold.")] * (not _headline(results).isdisjoint(calculations))
        yield Sheet(say("Calculations"), about, [_block(model, calculations, say("Calculation"))], notes)


def case_headings(results: Results, cases: Sequence[str]) -> list[str]:
    say = results.notation.say
    if len(cases) == 1:
        return [say("Value")]
    names = {case: case_name(results, case) for case in cases}
    return [
        say("{1} (preferred)", name) if case == results.scenario.preferred else name for case, name in names.items()
    ]


def described(model: WorkbookModel, strips: Sequence[CellRange], cases: Sequence[str] = ()) -> str:
    """The formula in words of one thing in each case, and what in it does not recalculate."""
    texts: dict[str, list[str]] = {}
    for strip, case in zip(strips, cases or [""] * len(strips), strict=True):
        texts.setdefault(_words(model, strip), []).append(case)
    if len(texts) == 1 or not cases:
        return "; ".join(filter(None, texts))
    named = {text: ", ".join(case_name(model.results, case) for case in own) for text, own in texts.items() if text}
    return "; ".join(f"{own}: {text}" for text, own in named.items())


def without_empty_columns(header: Sequence[str], rows: Sequence[Sequence[Item]]) -> tuple[list[str], list[list[Item]]]:
    kept = [index for index in range(len(header)) if any(row[index] != "" for row in rows)]
    return [header[index] for index in kept], [[row[index] for index in kept] for row in rows]


def _words(model: WorkbookModel, strip: CellRange) -> str:
    warnings = [stop.reason for stop in strip.stops]
    if warnings:
        warnings.insert(
            0, model.say("Part of it does not recalculate." if strip.formulas else "A value, not a formula.")
        )
    if strip.rests_on:
        steps = "; ".join(map(in_sentence, dict.fromkeys(strip.rests_on)))
        warnings.append(model.say("It rests on what does not recalculate ({1}).", steps))
    return (
        " ".join([f"{strip.words}."] * bool(strip.words) + list(dict.fromkeys(warnings))) if warnings else strip.words
    )


def _block(model: WorkbookModel, names: Sequence[str], first_heading: str) -> SheetTable:
    results, say = model.results, model.say
    header = [first_heading, say("Unit"), say("All cases"), *case_headings(results, results.cases)]
    header += map(say, ("Formula in words", "Source", "Note", "Name"))
    leading = frozenset(index for index, name in enumerate(names) if name in _headline(results))
    table = without_empty_columns(header, [_row(model, name) for name in names])
    return SheetTable(*table, leading=leading, units_in_cells=True)


def _headline(results: Results) -> set[str]:
    """Where the headline is merely whatever feeds nothing, it would tell what a withheld formula reads."""
    chosen = results.scenario.document.headline or "wacc_vanilla" in results
    return set(results.headline if chosen or not results.withheld else ())


def _row(model: WorkbookModel, name: str) -> list[Item]:
    results, label = model.results, label_of(model.results, name)
    if name in results.withheld:
        return [
            label,
            "",
            "",
            *[StyledText(withheld_text(results, name), "withheld")] * len(results.cases),
            "",
            "",
            "",
            name,
        ]
    strips = [model.values[NodeId(name, case)] for case in results.cases]
    note = results.entry(name).keys.note or (model.say("Taken as zero.") if name in results.default_zeros else "")
    figures: list[Item] = [unit_words(strips[0].quantity, results.notation), model.common.get(name, ""), *strips]
    return [label, *figures, described(model, strips, results.cases), source_of(results, name), note, name]


def _in_working_order(model: WorkbookModel, names: Sequence[str]) -> list[str]:
    """In the scenario's order, but each after the calculations that it reads."""
    own, ordered = set(names), []
    pending = [(name, False) for name in reversed(names)]
    while pending:
        name, ready = pending.pop()
        if ready:
            ordered.append(name)
        elif name in own:
            own.remove(name)
            pending += [(name, True), *((other, False) for other in reversed(model.public_inputs(name)))]
    return ordered
