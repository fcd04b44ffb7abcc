"""Adds to a scenario an entry for each value or table that it mentions of another document."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from reportgen.data.table import Quantity, Table
from reportgen.data.years import find_year, read_year, year_labels
from reportgen.engine.mentions import (
    Mention,
    TemplateText,
    function_counting_years,
    imported_name,
    is_formula,
    mentions_in,
    rewrite_formulas,
)
from reportgen.engine.nodes import NodeId
from reportgen.engine.related.annex_tables import (
    AnnexColumn,
    annex_table,
    check_in_annexes,
    is_one_figure,
    label_in_annexes,
    markings_for,
    years_of,
)
from reportgen.engine.related.choice import Choice, as_table
from reportgen.engine.related.literals import value_keys
from reportgen.engine.related.other_document import Annexes, OtherDocument
from reportgen.engine.related.quoted_parts import QuotedParts
from reportgen.engine.related.short_names import ShortName, short_names
from reportgen.engine.results import same_content
from reportgen.faults import Fault, Faults, InputError, Place, listed, suggest
from reportgen.scenario.keys import ScenarioKeys
from reportgen.scenario.loader import assemble_scenario
from reportgen.scenario.model import ANNEXES, RelatedDocument, Scenario, ValueEntry, full_title
from reportgen.scenario.validation import validate_item
from reportgen.scenario.yaml import YamlItem

_BY_YEAR = "by_year"
_ENDS_OF_A_RANGE = ("range", "lowest", "highest")


class _Taken(NamedTuple):
    """The entry that a mention means, and how many of its steps that accounts for."""

    name: str
    steps: int


class _AnnexTable(NamedTuple):
    """A table with a row for each annex, which gains a column for each value that is mentioned."""

    annexes: Annexes
    columns: dict[str, AnnexColumn]
    label: str
    place: Place


class Importer:
    """Gathers the entries for one scenario. ``open_document`` is given a name under ``related``, or ``annexes``."""

    def __init__(
        self, scenario: Scenario, names: Collection[str], open_document: Callable[[str], OtherDocument]
    ) -> None:
        self._scenario = scenario
        self._names = names
        self._open = open_document
        self._faults = Faults()
        self._entries: dict[str, dict[str, YamlItem]] = {"data": {}, "assumptions": {}, "calculations": {}}
        self._opened: dict[str, OtherDocument] = {}
        self._choices: dict[str, Choice] = {}
        self._refusals: dict[str, Fault] = {}
        self._annex_tables: dict[str, _AnnexTable] = {}
        self._quoted_parts = QuotedParts()
        self.tables: dict[NodeId, Table] = {}
        """The content of each table that is taken, for the toolkit."""
        self.public_parts: dict[NodeId, Table] = {}
        """The public version of each of those that its own document publishes in part."""

    def scenario_with_imports(self, templates: TemplateText) -> Scenario:
        """Return the scenario with its new entries. A formula's fault is raised; a template's waits until it runs."""
        scenario = self._scenario
        item = rewrite_formulas(scenario.item, self._rewrite_formula)
        self._faults.stop_on_errors()
        for tag, place in templates.tags:
            for mention in mentions_in(tag, self._names):
                self._take_for_template(mention, tag, place)
        for name, table in self._annex_tables.items():
            with self._faults.gathering(table.place):
                self._add_annex_table(name, table)
        related = self._describe_documents(templates.cited)
        self._faults.stop_on_errors()
        if not any(self._entries.values()):
            return replace(scenario, related=related)

        self._label_entries(related)
        sections = {
            section: replace(item.members[section], value=item.members[section].members | entries)
            for section, entries in self._entries.items()
        }
        item = replace(item, value=item.members | sections)
        keys = validate_item(ScenarioKeys, item)
        assembled = assemble_scenario(scenario.path, keys, item, scenario.layers, scenario.files)
        warnings = (*scenario.warnings, *self._faults.warnings)
        return replace(assembled, name=scenario.name, warnings=warnings, related=related, bindings=scenario.bindings)

    def _document(self, name: str) -> OtherDocument:
        if name not in self._opened:
            self._opened[name] = self._open(name)
        return self._opened[name]

    def _describe_documents(self, cited: Collection[str]) -> dict[str, RelatedDocument]:
        """Describe each document. One that is neither quoted nor cited is not opened."""
        used = [name for name in self._names if name != ANNEXES and (name in cited or name in self._opened)]
        details = {name: self._document(name).scenario.document for name in used}
        related = {name: RelatedDocument(refusals=self._refusals_of(name)) for name in self._names}
        for name, short_name in short_names(self._scenario, details).items():
            related[name] = self._describe(name, short_name, is_cited=name in cited)
        return related

    def _refusals_of(self, name: str) -> dict[str, Fault]:
        return {key: fault for key, fault in self._refusals.items() if key.partition(".")[0] == name}

    def _describe(self, name: str, short_name: ShortName, *, is_cited: bool) -> RelatedDocument:
        document = self._document(name)
        theirs = document.scenario
        cases = {case: theirs.case_label(case) for case in theirs.cases}
        labels = document.read_labels() if is_cited else {}
        return RelatedDocument(
            theirs.document.title,
            theirs.document.status or "",
            cases,
            theirs.preferred,
            labels,
            self._refusals_of(name),
            subtitle=document.subtitle_for(self._scenario),
            short_name=short_name.heading,
            cited_as=short_name.in_sentence,
            needs_introducing=short_name.needs_introducing,
            source=document.source_for(self._scenario),
            idle_defaults=document.idle_defaults,
            quoted_parts=self._quoted_parts.of_document(name),
        )

    # Mentions

    def _rewrite_formula(self, text: str, place: Place) -> str:
        """Take what a formula mentions, and return the formula with each such name in backticks."""
        mentions = list(mentions_in(text, self._names))
        if not mentions or not is_formula(text):
            return text
        for mention in reversed(mentions):
            if not mention.steps and mention.document != ANNEXES:
                continue  # it is a column's name or a plain word, or else is reported as undefined
            with self._faults.gathering(place):
                taken = self._take(mention, place)
                self._warn_if_years_are_counted(text, mention, taken, place)
                name = f"`{taken.name}`" if "." in taken.name else taken.name
                text = text[: mention.start] + name + self._remainder(text, mention, taken)
        return text

    def _remainder(self, text: str, mention: Mention, taken: _Taken) -> str:
        """Return what follows a mention's entry. A table of years takes ``[2027]`` as a heading, and not as a row."""
        table = self._annex_tables.get(taken.name)
        next_steps = mention.steps[taken.steps :]
        if table and next_steps and (year := find_year(next_steps[0], table.columns)):
            return f'["{year}"]{text[mention.ends[taken.steps + 1] :]}'
        if table and next_steps[1:] and table.annexes.members[0].document.scenario.find_year(next_steps[1]):
            column = text[mention.ends[taken.steps] : mention.ends[taken.steps + 1]]
            return column + text[mention.ends[taken.steps + 2] :]  # one figure stands for every year
        return text[mention.ends[taken.steps] :]

    def _warn_if_years_are_counted(self, text: str, mention: Mention, taken: _Taken, place: Place) -> None:
        """One figure stands for each of our years, so its sum is not what it is in a document that has others."""
        theirs = self._document(mention.document).scenario
        is_one_figure = "value" in self._entries["assumptions"].get(taken.name, YamlItem(None, place)).members
        if not is_one_figure or not theirs.years or _are_same_years(theirs.years, self._scenario.years):
            return
        if function := function_counting_years(text, mention):
            cause = f"{taken.name} is one figure, so {function}() does not run over the years of {mention.document}"
            self._faults.warn(cause, f"For those years, write {taken.name}.{_BY_YEAR}.", place)

    def _take_for_template(self, mention: Mention, tag: str, place: Place) -> None:
        """The tag may never be run, so what cannot be taken is only noted."""
        document = self._document(mention.document)
        try:
            if mention.steps or mention.document == ANNEXES:
                self._warn_if_years_are_counted(tag, mention, self._take(mention, place, tag), place)
            else:
                self._take_shared_values(mention.document, document, place)
        except InputError as error:
            self._refusals[imported_name(mention.document, *mention.steps)] = error.faults[0]

    def _take(self, mention: Mention, place: Place, tag: str = "") -> _Taken:
        document = self._document(mention.document)
        if mention.document == ANNEXES:
            return self._take_from_annexes((ANNEXES,), mention.steps, document, place, tag)
        if mention.steps[0] == ANNEXES and ANNEXES not in document.names:
            prefix = (mention.document, ANNEXES)
            return self._take_from_annexes(prefix, mention.steps[1:], document, place, tag)

        choice, steps = self._read_steps(document, mention.steps)
        name = imported_name(mention.document, *mention.steps[:steps])
        self._add(name, choice, "assumptions", place)
        self._check_case(name, choice, mention.steps[steps:], place)
        self._check_lost_columns(name, choice, mention.steps[steps:], place)
        self._quoted_parts.note(name, document.content(choice.name, choice.case), mention.steps[steps:])
        return _Taken(name, steps)

    def _read_steps(self, document: OtherDocument, steps: Sequence[str]) -> tuple[Choice, int]:
        """Read an entry's name, and then one of the document's cases, one of its years, or both."""
        choice = Choice(document, steps[0])
        content = document.content(choice.name)
        theirs = document.scenario
        for count, step in enumerate(steps[1:], 1):
            is_column = isinstance(content, Table) and (content.find(step) or step in content.extras)
            if step in theirs.cases and not choice.case and not is_column:
                choice = choice._replace(case=step)
            elif isinstance(content, Quantity) and read_year(step) and not choice.year:
                if theirs.find_year(step) is None:
                    raise InputError(f"{document.name} has no year {step}", suggest(step, theirs.years, "Remove it."))
                choice = choice._replace(year=theirs.find_year(step))
            elif isinstance(content, Quantity) and step == _BY_YEAR and theirs.years and not choice.year:
                choice = choice._replace(is_spread=True)
            elif step in self._scenario.cases and not is_column:
                raise InputError(f"{document.name} has no case {step}", suggest(step, theirs.cases))
            else:
                return choice, count
        return choice, len(steps)

    def _check_case(self, name: str, choice: Choice, later_steps: Sequence[str], place: Place) -> None:
        """A value that names no case is read in ours, which may not be the one that its own document prints."""
        ours = self._scenario
        theirs = choice.document.scenario
        if choice.case or not choice.differs_by_case:
            return
        if later_steps and later_steps[0] in _ENDS_OF_A_RANGE:
            if set(theirs.cases) != set(ours.cases):
                cause = f"{choice.document.name} has other cases than this scenario, so {name} has no range here"
                raise InputError(cause, f"Name its cases, which are {listed(theirs.cases)}.")
        elif len(ours.cases) > 1 and (unmatched := [case for case in ours.cases if case not in theirs.cases]):
            cause = f"{choice.document.name} has no case {listed(unmatched, 'or')}, so {name} is taken from its case"
            remedy = f'Name the cases alike, or name one of its own, as in {name}["{theirs.preferred}"].'
            self._faults.warn(f"{cause} {theirs.preferred}", remedy, place)
        elif theirs.preferred and ours.preferred != theirs.preferred and ours.preferred in theirs.cases:
            cause = f"{name} is read in the case {ours.preferred}, though {choice.document.name} prefers another"
            self._faults.warn(cause, f'Write {name}["{theirs.preferred}"] or {name}["{ours.preferred}"].', place)

    def _check_lost_columns(self, name: str, choice: Choice, later_steps: Sequence[str], place: Place) -> None:
        """Refuse what a redacted build lacks of a table, and warn that the table itself is without those columns."""
        document = choice.document
        step = later_steps[0] if later_steps else ""
        if error := document.why_table_lacks(choice.name, step):
            self._refusals[f"{name}.{imported_name(step)}"] = error.faults[0]
            raise error
        if not step and (lost := document.lost_columns.get(choice.name)):
            cause = f"{name} is without {listed(lost)}, which the redacted build of {document.name} keeps back"
            self._faults.warn(cause, f"Name each column that you want, as {name}.COLUMN.", place)

    def _take_shared_values(self, prefix: str, document: OtherDocument, place: Place) -> None:
        """Take each value that both documents have, for a template that hands the whole document to a function."""
        their_cases = document.scenario.cases
        for name in (*document.names, *document.lacking):
            if not isinstance(self._scenario.entries.get(name), ValueEntry):
                continue
            choices = {imported_name(prefix, name): Choice(document, name)}
            if set(their_cases) != set(self._scenario.cases) and len(their_cases) > 1:
                choices = {imported_name(prefix, name, case): Choice(document, name, case) for case in their_cases}
            for entry_name, choice in choices.items():
                try:
                    self._add(entry_name, choice, "calculations", place)
                except InputError as error:
                    self._refusals[entry_name] = error.faults[0]

    # Entries

    def _add(self, name: str, choice: Choice, section: str, place: Place) -> None:
        """Add an entry. A value that is quoted by name is an assumption, and so gets a footnote with its source."""
        if section == "assumptions":
            self._entries["calculations"].pop(name, None)
        if any(name in entries for entries in self._entries.values()):
            return
        document = choice.document
        contents = {case: choice.content(case, name) for case in self._scenario.cases}
        is_secret = choice.name in document.secrets
        self._choices[name] = choice
        keys: dict[str, object] = {"source": document.source_for(self._scenario)}
        if is_secret:
            keys["confidential"] = "true"

        values = {case: content for case, content in contents.items() if isinstance(content, Quantity)}
        if values and all(map(self._has_our_years, values.values())):
            entry = document.scenario.entries[choice.name]
            assert isinstance(entry, ValueEntry)
            if is_secret and entry.keys.public_range:
                keys["public_range"] = entry.keys.public_range
            keys |= value_keys(values, self._scenario.years)
            self._entries[section][name] = YamlItem.of(keys, place)
        else:
            tables = {case: as_table(content, choice) for case, content in contents.items()}
            self._add_table(name, tables, keys, place)
            for case in contents:
                if (theirs := choice.node_id(case, name)) in document.public_parts:
                    self.public_parts[NodeId(name, case)] = document.public_parts[theirs]

    def _has_our_years(self, value: Quantity) -> bool:
        return not value.is_by_year or _are_same_years(year_labels(value), self._scenario.years)

    def _label_entries(self, related: Mapping[str, RelatedDocument]) -> None:
        """Label what was taken. This comes last, since a document's short name must tell it from all the others."""
        for entries in self._entries.values():
            for name in entries.keys() & self._choices.keys():
                item = entries[name]
                label = self._choices[name].label(related[name.partition(".")[0]].short_name)
                entries[name] = replace(item, value={"label": YamlItem(label, item.place), **item.members})

    def _add_table(self, name: str, tables: Mapping[str, Table], keys: Mapping[str, object], place: Place) -> None:
        """Add a table. Its cases share one object if they are the same, unless to say so would tell of a secret."""
        first = tables[self._scenario.cases[0]]
        has_secrets = "confidential" in keys or "confidential_rows" in keys
        is_shared = not has_secrets and all(same_content(first, table) for table in tables.values())
        for case, table in tables.items():
            self.tables[NodeId(name, case)] = first if is_shared else replace(table)
        self._entries["data"][name] = YamlItem.of(keys, place)

    # Annexes

    def _take_from_annexes(
        self, prefix: tuple[str, ...], steps: Sequence[str], document: OtherDocument, place: Place, tag: str
    ) -> _Taken:
        """A value is a column of the table of annexes. One by year is a table of its own, with the years across."""
        if document.read_annexes is None:
            raise InputError(f"{document.name} has no annexes", "Name one of its own values.")
        annexes = document.read_annexes()
        table_name = imported_name(*prefix)
        if steps:
            check_in_annexes(annexes, steps[0])
        if steps and (years := years_of(annexes, steps[0])):
            name = imported_name(*prefix, steps[0])
            columns = {year: AnnexColumn(steps[0], year) for year in years}
            self._annex_tables[name] = _AnnexTable(annexes, columns, label_in_annexes(annexes, steps[0]), place)
            return _Taken(name, len(prefix))

        label = self._scenario.make_notation().say("Results of the annexes")
        table = self._annex_tables.setdefault(table_name, _AnnexTable(annexes, {}, label, place))
        for name in steps[:1] or _names_for_whole_table(annexes, tag):
            table.columns[name] = AnnexColumn(name)
        return _Taken(table_name, len(prefix) - 1)

    def _add_annex_table(self, name: str, table: _AnnexTable) -> None:
        say = self._scenario.make_notation().say
        document_name = name.partition(".")[0]
        source = say("The annexes to this document")
        if document_name != ANNEXES:
            details = self._document(document_name).scenario.document
            source = say("The annexes to {1}", full_title(details.title, details.status))
        keys = {"label": table.label, "source": source, **markings_for(table.annexes, table.columns)}
        tables = {case: annex_table(table.annexes, table.columns, case) for case in self._scenario.cases}
        self._add_table(name, tables, keys, table.place)


def _are_same_years(years: Sequence[str], others: Sequence[str]) -> bool:
    return list(map(read_year, years)) == list(map(read_year, others))


def _names_for_whole_table(annexes: Annexes, tag: str) -> list[str]:
    """Return the values for a tag that names the table itself: those that the tag names, or else the headline ones."""
    named = [word for word in re.findall(r"\w+", tag) if is_one_figure(annexes, word)]
    headline = annexes.members[0].document.headline
    return named or [name for name in headline if is_one_figure(annexes, name)]
