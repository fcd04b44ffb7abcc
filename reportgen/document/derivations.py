"""Writes the derivation of each printed number, as linked entries that lead down to the sources."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from reportgen.data.table import Quantity, Table
from reportgen.document.tree import (
    Derivation,
    Document,
    ExhibitBlock,
    Inline,
    Link,
    Redaction,
    Styled,
    Text,
    TracedValue,
    blocks_in,
    inlines_of,
)
from reportgen.engine.cell_citations import cell_citation
from reportgen.engine.explain import describe_place, table_origin
from reportgen.engine.formula.syntax import Call, Expression, Index, Name, children, key_text
from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.exhibits.formula_text import formula_in_words, formula_in_year, is_alias, tidied_formula
from reportgen.exhibits.values import average_of, case_name, label_of, value_in_words, withheld_text
from reportgen.faults import plural
from reportgen.notation import decimals_shown, exact_decimals
from reportgen.scenario.model import ValueEntry

_MORE_DECIMALS = 4
"""How many more decimals a derivation may show than the document does."""


class _PrintedFormula(NamedTuple):
    """A formula that a template worked out, and the text that it printed as."""

    expression: Expression
    text: str
    case: str
    """The case of the names for which it picks none."""


class _EntryFigure(NamedTuple):
    """What a derivation is of: an entry in one case and, if it is by year, in one year or as a whole."""

    name: str
    case: str
    year: str | None = None


class DerivationRegister:
    """Hands out an id for each thing printed, and at the end writes up those that the document still holds."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._figures: dict[str, _EntryFigure] = {}
        self._formulas: dict[str, _PrintedFormula] = {}
        self._formula_ids: dict[_PrintedFormula, str] = {}

    def entry_id(self, name: str, case: str | None = None, year: str | None = None) -> str:
        """Return the id of an entry's derivation. An entry that is the same in every case and year has only one."""
        results = self._results
        default_case = results.scenario.default_case
        node_id = NodeId(name, case or default_case)
        if not results.varies(*node_id):
            node_id = NodeId(name, default_case)
        derivation_id = f"value-{name}"
        if len(results.cases) > 1:
            case_number = results.cases.index(node_id.case) + 1
            derivation_id += f"-{case_number}"
        if year and self._is_by_year(*node_id):
            derivation_id += f"-in-{year[:4]}"
        else:
            year = None
        self._figures[derivation_id] = _EntryFigure(*node_id, year)
        return derivation_id

    def formula_id(self, expression: Expression, text: str, case: str | None) -> str:
        """Return a provisional id for the derivation of a template's own formula, which printed as ``text``."""
        formula = _PrintedFormula(expression, text, case or self._results.scenario.default_case)
        derivation_id = self._formula_ids.setdefault(formula, f"formula-{len(self._formula_ids)}")
        self._formulas[derivation_id] = formula
        return derivation_id

    def write_up(self, document: Document) -> dict[str, Derivation]:
        """Return, by id, the derivations that a document calls for and all that those lead to."""
        traced = list(_traced_parts(document))
        derivations = self._write_up_formulas(traced)
        wanted = [part.derivation for part in traced]
        for derivation in derivations.values():
            wanted += _linked_ids(derivation)
        for derivation_id in wanted:  # grows as inputs are met
            if derivation_id not in derivations:
                derivation = self._entry_derivation(self._figures[derivation_id])
                derivations[derivation_id] = derivation
                wanted += _linked_ids(derivation)
        return derivations

    def _write_up_formulas(self, traced: Iterable[TracedValue | ExhibitBlock]) -> dict[str, Derivation]:
        """Return the formulas' derivations, and number them afresh, so that those redacted leave no telling gaps."""
        derivations: dict[str, Derivation] = {}
        final_ids: dict[str, str] = {}
        for part in traced:
            provisional_id = part.derivation
            if provisional_id not in self._formulas:
                continue
            if provisional_id not in final_ids:
                final_id = f"working-{len(final_ids) + 1}"
                final_ids[provisional_id] = final_id
                derivations[final_id] = self._formula_derivation(self._formulas[provisional_id])
            part.derivation = final_ids[provisional_id]
        return derivations

    def _formula_derivation(self, formula: _PrintedFormula) -> Derivation:
        words = formula_in_words(self._results, formula.expression)
        title = words[:1].upper() + words[1:]
        if any(case is None for _, case in self._results.varying_names(formula.expression)):
            title += f" ({case_name(self._results, formula.case)})"
        inputs = self._figures_named(formula.expression, formula.case, year=None)
        derivation = Derivation(title, formula.text, [])
        if line := self._inputs_line(inputs):
            derivation.lines.append(line)
        return derivation

    def _is_by_year(self, name: str, case: str) -> bool:
        results = self._results
        if name not in results.value_names or results.is_withheld(name, case):
            return False
        return results.quantity(name, case).is_by_year

    def _figures_named(self, expression: Expression, case: str, year: str | None) -> Iterator[_EntryFigure]:
        """Yield the entries that a formula names, each in ``case`` and ``year`` unless the formula reads others.

        In 2028, ``a * b[2027] + mean(c)`` reads ``a`` in 2028, ``b`` in 2027, and the whole of ``c``.
        """
        results = self._results
        match expression:
            case Name(name):
                yield _EntryFigure(name, case, year)
                return
            case Index(Name(name), key) if results.picks_case(name, key_text(key) or ""):
                yield _EntryFigure(name, str(key_text(key)), year)
                return
            case Index(owner, key):
                yield from self._figures_named(owner, case, results.scenario.find_year(key_text(key) or ""))
                yield from self._figures_named(key, case, year)
                return
            case Call(function, arguments) if year:
                is_pooled_by_year = len(arguments) > 1 and f"row_{function}" in results.functions
                works_by_year = results.functions[function].by_row and not results.functions[function].runs_down
                if not (works_by_year or is_pooled_by_year):
                    year = None
        for child in children(expression):
            yield from self._figures_named(child, case, year)

    def _entry_derivation(self, figure: _EntryFigure) -> Derivation:
        results = self._results
        name, case, year = figure
        node = results.node(name, case)
        title = label_of(results, name)
        if year:
            title += f", {year}"
        if node.varies:
            title += f" ({case_name(results, case)})"
        lines = [line for line in self._entry_lines(figure) if line]
        if isinstance(node.content, Table):
            phrase = "Rows shown: {1}" if node.content.omitted.rows else "{1} " + plural(len(node.content), "row")
            value = results.notation.say(phrase, f"{len(node.content):,}")
        elif year is None and node.content.differs_by_year:
            value = self._summary_of_years(node.content)
        else:
            value = results.text(name, case, year)
        return Derivation(title, value, lines)

    def _summary_of_years(self, value: Quantity) -> str:
        notation = self._results.notation
        if not value.unit.numeric:
            return notation.say("by year")
        return notation.say("{1} on average", notation.show(average_of(value)))

    def _years_line(self, name: str, case: str) -> list[Inline]:
        """Return the line "By year: 2027 4%; 2028 5%", in which each year links to its own derivation."""
        results = self._results
        line: list[Inline] = []
        for year in results.years:
            lead = "; " if line else results.notation.say("By year:") + " "
            text = f"{year} {results.text(name, case, year)}"
            line += [Text(lead), Link(f"#{self.entry_id(name, case, year)}", [Text(text)])]
        return line

    def _entry_lines(self, figure: _EntryFigure) -> Iterator[list[Inline]]:
        """Yield how an entry is worked out, its inputs, its source and note, and where it is stated."""
        results = self._results
        say = results.notation.say
        name, case, year = figure
        entry = results.scenario.entries[name]
        node = results.node(name, case)
        place = node.place
        inputs = [_EntryFigure(*node_id) for node_id in node.inputs]
        if isinstance(entry, ValueEntry):
            value = results.in_year(name, case, year)
            whole_formula = tidied_formula(results, name, case)
            if formula := formula_in_year(results, whole_formula, year):
                yield [Text(f"= {formula_in_words(results, formula)}{self._unrounded_value(value)}")]
                inputs = list(self._figures_named(formula, case, year))
            elif whole_formula:  # this year is simply stated, whatever the others rest on
                inputs = []
            if value.is_by_year:
                yield self._years_line(name, case)
            if year and (stated := entry.stated_years(case).get(year)):
                place = stated.place
            if entry.keys.round is not None:
                yield [Text(say("Rounded to {1} decimals before use.", entry.keys.round))]
        else:
            description = table_origin(entry)
            yield [Text(description[:1].upper() + description[1:] + ".")]
            for column, keys in entry.keys.derive.items():
                yield [Styled("code", [Text(f"{column} = {keys.formula}")])]
        yield self._inputs_line(inputs)
        if citation := cell_citation(results, name, [case], year):
            yield [Text(say("Excel model: {1}", citation))]
        if entry.keys.source:
            yield [Text(say("Source: {1}", entry.keys.source))]
        if entry.keys.note:
            yield [Text(entry.keys.note)]
        where = describe_place(place, published=True)
        if results.is_redacted:
            # A line number would move with the length of a confidential entry above it.
            where = describe_place(replace(place, line=None), published=True)
        yield [Styled("code", [Text(f"{name}, {where}")])]

    def _unrounded_value(self, quantity: Quantity) -> str:
        """Return `` = 5.6525%`` for a value that prints as 5.65%, or nothing if printing it loses no digits."""
        if quantity.is_by_year:
            return ""
        value = quantity.item()
        if not isinstance(value, float):
            return ""
        shown = decimals_shown(quantity)
        exact = exact_decimals(value, quantity.unit, shown + _MORE_DECIMALS)
        if exact <= shown:
            return ""
        return f" = {self._results.notation.show(quantity, exact)}"

    def _inputs_line(self, inputs: Iterable[_EntryFigure]) -> list[Inline]:
        """Return the line "From: a; b", in which each input links to its own derivation unless it is withheld."""
        results = self._results
        line: list[Inline] = []
        for named in dict.fromkeys(inputs):
            name, case = self._follow_aliases(NodeId(named.name, named.case))
            lead = "; " if line else results.notation.say("From:") + " "
            line.append(Text(lead))
            label = label_of(results, name)
            if results.is_withheld(name, case):
                line += [Text(f"{label} "), Redaction(withheld_text(results, name))]
                continue
            if named.year and self._is_by_year(name, case):
                label += " " + results.notation.say("{1} in {2}", results.text(name, case, named.year), named.year)
            elif name in results.value_names:
                label += f" {value_in_words(results, name, case)}"
            line.append(Link(f"#{self.entry_id(name, case, named.year)}", [Text(label)]))
        return line

    def _follow_aliases(self, node_id: NodeId) -> NodeId:
        """Return the node that a value merely repeats, stopping at one that is withheld."""
        results = self._results
        while node_id.name in results.value_names and not results.is_withheld(*node_id):
            if not is_alias(results, node_id.name):
                break
            node_id = results.node(*node_id).inputs[0]
        return node_id


def _traced_parts(document: Document) -> Iterator[TracedValue | ExhibitBlock]:
    """Yield each exhibit and value that has a derivation, in reading order."""
    for block in blocks_in(document.blocks):
        if isinstance(block, ExhibitBlock) and block.derivation:
            yield block
        for inline in inlines_of(block):
            if isinstance(inline, TracedValue):
                yield inline


def _linked_ids(derivation: Derivation) -> list[str]:
    return [inline.url[1:] for line in derivation.lines for inline in line if isinstance(inline, Link)]
