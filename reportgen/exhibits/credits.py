"""Whom a value, a table or an exhibit is credited to. A figure that is worked out is ours, whoever gave its data."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from reportgen.data.table import Table, find_column
from reportgen.engine.cell_citations import cell_citation, workbook_source
from reportgen.engine.formula.syntax import Call, Expression, HeldValue, Index, Name, key_text, names_in, parse
from reportgen.engine.results import Results
from reportgen.exhibits.values import end_sentence, import_repeated_by
from reportgen.faults import listed
from reportgen.first_person import Spoken
from reportgen.notation import Notation
from reportgen.scenario.model import DataEntry, EvidenceEntry

_OURS = Spoken("Our calculations")
_OURS_FROM = Spoken("Our calculations, from {1}")
_OUR_FORECAST = Spoken("Our forecast")
_PART_OF_WORK = re.compile(r"(?P<work>[^()]+ \(\d{4}[a-z]?\)), (?P<part>.+)")
_COMMON_OPENING = re.compile(r"(?:The|Our|My|Synthetic) ")
"""How a source starts that has no capital within a sentence. Any other may start with a proper name."""
_NAME_IN_FORMULA = re.compile(r"`([^`]+)`|(\w+)")
"""A plugin's ``forecast`` need not be a formula, so it is searched and not parsed."""
_FIGURE = re.compile(r"-?[\d.]+ ?(?:%|bp)?")
_PICKING_FUNCTIONS = ("first", "last")


@dataclass(frozen=True)
class Credit:
    """Where some figures are from."""

    stated_by: tuple[str, ...] = ()
    """The sources in which a reader would find them."""
    worked_from: tuple[str, ...] = ()
    is_worked: bool = False
    """Whether any of them is the document's own work."""

    @classmethod
    def to(cls, source: str) -> Credit:
        return cls(stated_by=tuple(filter(None, source.split("; "))))

    @classmethod
    def of_all(cls, credits: Iterable[Credit]) -> Credit:
        whole = cls()
        for credit in credits:
            stated_by = tuple(dict.fromkeys(whole.stated_by + credit.stated_by))
            worked_from = tuple(dict.fromkeys(whole.worked_from + credit.worked_from))
            whole = cls(stated_by, worked_from, whole.is_worked or credit.is_worked)
        return whole

    @property
    def sources(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.stated_by + self.worked_from))

    def worked(self) -> Credit:
        """Return the credit of what is worked out from these figures."""
        return Credit(worked_from=self.sources, is_worked=True)

    def in_words(self, notation: Notation) -> str:
        """Give ``Ofwat``, ``Our calculations, from Ofwat`` or, for figures of both kinds, ``Ofwat; our calculations``.

        It is empty if no source is known.
        """
        sources = _join_sources(self.sources)
        if not (sources and self.is_worked):
            return sources
        if not all([notation.can_say(_OURS), notation.can_say(_OURS_FROM)]):  # a list, so that `words` offers both
            return sources
        ours = notation.say(_OURS)
        if ours.casefold() in sources.casefold():
            return sources
        if behind := [_within_sentence(source) for source in self.worked_from if source not in self.stated_by]:
            data = listed(behind, notation.say("and"))
            if any("," in source for source in behind):
                data = _join_sources(behind)
            ours = notation.say(_OURS_FROM, data)
        if self.stated_by:
            return f"{_join_sources(self.stated_by)}; {_within_sentence(ours)}"
        return ours


@dataclass(frozen=True)
class Credits:
    """Finds the credit of entries and formulas. It reads only what the audience of the results has."""

    results: Results
    in_full: bool = False
    """Whether to give the cell even of a workbook whose cells are cited only in registers."""

    def of_formula(self, formula: Expression, columns: Collection[str] | None = None) -> Credit:
        """Credit what a formula picks to its source, and what it works out to us. Of a table, only ``columns`` count.

        ``plan.opex[2027]`` has the plan's source. ``plan.opex * (1 - cut)`` is our calculation from that.
        """
        match formula:
            case Name(name):
                return self.of_entry(name, columns)
            case Index(owner, key):
                return self.of_formula(owner, [key_text(key) or "", *(columns or ())])
            case HeldValue(_, origin, _):
                return self.of_formula(origin)
            case Call("by_year", figures):
                return Credit.of_all(map(self.of_formula, figures))
            case Call(function, (column,)) if function in _PICKING_FUNCTIONS:
                return self.of_formula(column)
        names = names_in(formula)
        return self._worked_from(self._data_among(names) or names)

    def of_entry(self, name: str, columns: Collection[str] | None = None) -> Credit:
        results = self.results
        if name not in results or name in results.withheld:  # the sources of its inputs would hint at its formula
            return Credit()
        entry = results.scenario.entries[name]
        stated = self._stated_credit(name)
        if isinstance(entry, DataEntry):
            return self._of_data(entry, stated, columns)
        if stated.sources:
            return stated
        if isinstance(entry, EvidenceEntry):
            return self._of_estimate(entry)
        return self._of_value(name)

    def _stated_credit(self, name: str) -> Credit:
        """Return an entry's own source and cell, and the source of another document's value that it only repeats."""
        results = self.results
        credit = Credit.to(results.scenario.entries[name].keys.source or "")
        if repeated := import_repeated_by(results, name):
            credit = Credit.of_all([credit, self.of_entry(repeated)])
        citation = cell_citation(results, name, results.cases, in_full=self.in_full)
        if citation and not credit.sources:
            credit = Credit.to(workbook_source(results, name))
        return Credit.of_all([credit, Credit.to(citation)])

    def _of_value(self, name: str) -> Credit:
        """Credit a value that has no source of its own, by the tables that it reads."""
        results = self.results
        inputs = results.inputs(name)
        tables = [other for other in inputs if other in results.table_names]
        if not tables:
            return Credit(is_worked=bool(inputs))
        worked = self._worked_from(tables)
        formulas = [results.formula(name, case) for case in results.cases]
        picks = [formula for formula in formulas if formula and set(names_in(formula)) <= set(tables)]
        if len(picks) < len(formulas) or results.entry(name).keys.round is not None:
            return worked
        return Credit.of_all(map(self.of_formula, picks))

    def _of_estimate(self, entry: EvidenceEntry) -> Credit:
        results = self.results
        tables = [name for name in results.inputs(entry.name) if name in results.table_names]
        if results.estimator_class(entry.keys.method).repeats_its_data:
            return Credit.of_all([*map(self.of_entry, tables), Credit(is_worked=True)])
        forecast = entry.item.members.get("forecast")
        written = None if forecast is None else forecast.value
        credit = self._worked_from([*tables, *self._values_named_in(written, entry)])
        is_typed_figure = _FIGURE.fullmatch(str(written))  # and so has no source of its own
        if is_typed_figure and credit.sources and results.notation.can_say(_OUR_FORECAST):
            return Credit.of_all([credit, Credit.to(results.notation.say(_OUR_FORECAST)).worked()])
        return credit

    def _values_named_in(self, forecast: object, entry: EvidenceEntry) -> list[str]:
        """List the values that an estimate's ``forecast`` names, since they stand in for its data."""
        if not isinstance(forecast, str):
            return []
        named = {quoted or plain for quoted, plain in _NAME_IN_FORMULA.findall(forecast)}
        return [name for name in self.results.inputs(entry.name) if name in named and name in self.results.value_names]

    def _of_data(self, entry: DataEntry, stated: Credit, columns: Collection[str] | None) -> Credit:
        """Credit the columns that a table was given to its source or its parent's, and those that it derives to us."""
        table = self.results.table_content(entry.name)
        headings = [heading for heading in map(table.find, filter(None, columns or ())) if heading] or list(
            table.columns
        )
        headings = [heading for heading in headings if heading != table.key_name] or headings
        derived = [heading for heading in headings if heading in table.derived]
        given = [heading for heading in headings if heading not in derived]

        own = stated
        if entry.keys.from_:
            inherited = self.of_formula(parse(entry.keys.from_), given or None)
            own = inherited
            if stated.sources:
                own = Credit(stated.stated_by, is_worked=inherited.is_worked and bool(inherited.stated_by))
        credits = [own] if given else []
        for heading in derived:
            credit = self._of_derived_column(entry, table, heading, own)
            if stated.sources:  # the author has said what the table draws on
                credit = stated.worked() if credit.is_worked else stated
            credits.append(credit)
        return Credit.of_all(credits)

    def _of_derived_column(self, entry: DataEntry, table: Table, heading: str, own: Credit) -> Credit:
        written = find_column(heading, entry.keys.derive)
        if written is None:  # its formula is kept back
            return own.worked()
        formula = parse(entry.keys.derive[written].formula)
        names = names_in(formula)
        others = [name for name in names if not table.find(name) or table.find(name) == heading]
        is_pick = isinstance(formula, Name | Index) and names[:1] == others[:1] and entry.name not in names
        if is_pick and names and names[0] in self.results:
            credit = self.of_formula(formula)
            if credit.sources:
                return credit
        inputs = [name for name in self._data_among(others) if name != entry.name]
        return Credit.of_all([own, *map(self.of_entry, inputs)]).worked()

    def _data_among(self, names: Iterable[str]) -> list[str]:
        """Keep the names of tables, and of other documents' values."""
        results = self.results
        known = [name for name in names if name in results]
        return [name for name in known if name in results.table_names or results.scenario.is_imported(name)]

    def _worked_from(self, names: Iterable[str]) -> Credit:
        return Credit.of_all(map(self.of_entry, names)).worked()


def source_of(results: Results, name: str, *, in_full: bool = False, beside_working: bool = False) -> str:
    """Return an entry's source line. A register has it ``in_full``, with the cell of any workbook.

    Beside a sentence that says how we worked it out, the line need not say that we did.
    """
    credit = Credits(results, in_full).of_entry(name)
    if beside_working:
        return _join_sources(credit.sources)
    return credit.in_words(results.notation)


def sources_behind(results: Results, name: str, *, in_full: bool = False) -> str:
    """List an entry's own sources, or else those of its data, and say nothing of who worked it out."""
    return "; ".join(Credits(results, in_full).of_entry(name).sources)


def source_and_note(results: Results, name: str, *, in_full: bool = False, beside_working: bool = False) -> str:
    """Give the source and note of an entry as sentences. The text is empty if it has neither, or is withheld."""
    source = source_of(results, name, in_full=in_full, beside_working=beside_working)
    note = results.scenario.entries[name].keys.note
    parts = []
    if source:
        parts.append(results.notation.say("Source: {1}", source))
    if note:
        parts.append(note)
    return " ".join(end_sentence(part) for part in parts if part)


def _join_sources(sources: Iterable[str]) -> str:
    """List sources, and name a work once for its parts: ``NERA (2006), Table 4; Appendix C``."""
    parts = []
    last_work = ""
    for source in sources:
        cited = _PART_OF_WORK.fullmatch(source)
        work = cited["work"] if cited else ""
        parts.append(cited["part"] if cited and work == last_work else source)
        last_work = work
    return "; ".join(parts)


def _within_sentence(source: str) -> str:
    if _COMMON_OPENING.match(source):
        return source[0].lower() + source[1:]
    return source
