"""Every key that a scenario may hold. The JSON Schema and the reference page are made from these models."""

from __future__ import annotations

import datetime
import re
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from reportgen import limits
from reportgen.data.options import ReadOptions
from reportgen.month import Month
from reportgen.units import Basis

T = TypeVar("T")

FORMAT = 1
"""The version of the scenario format that this release reads."""
Text = Annotated[str, WithJsonSchema({"type": ["string", "number", "boolean"]})]
"""Any scalar. It is read as the text that was typed, but an editor's schema check may see a number or a flag."""
Colour = Annotated[str, Field(pattern=r"^#[0-9A-Fa-f]{6}$")]
Decimals = Annotated[int, Field(ge=-12, le=15)]


def _wrap_in_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _parse_iso_date(value: object) -> object:
    """Read text as an ISO date and as nothing else. Left to pydantic, 2004 would be a moment in 1970."""
    if not isinstance(value, str):
        return value
    try:
        return datetime.date.fromisoformat(value)
    except ValueError:
        raise ValueError("should be a date. Write it as year-month-day, such as 2003-06-16.") from None


def _parse_date_or_month(value: object) -> object:
    if not isinstance(value, str):
        return value
    try:
        return Month.parse(value) or datetime.date.fromisoformat(value)
    except ValueError:
        remedy = "Write it as year-month-day, such as 2003-06-16, or as 2003-06 or June 2003."
        raise ValueError(f"should be a date or a month. {remedy}") from None


OneOrMany = Annotated[list[T], BeforeValidator(_wrap_in_list)]
"""A list that may be written as its one member."""
Date = Annotated[datetime.date, BeforeValidator(_parse_iso_date)]
DateOrMonth = Annotated[datetime.date, BeforeValidator(_parse_date_or_month), WithJsonSchema({"type": "string"})]


class Keys(BaseModel):
    """A set of keys that is fixed once it is read, and refuses any key that it does not know."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


ACCEPTANCE_KEY = "accept_working_back"
"""It is for the author's own checks, so it is neither published nor compared."""


class ColumnKeys(Keys):
    """A column added to a table under `derive`."""

    formula: Text = Field(description="A formula, in which the table's own columns shadow the scenario's values.")
    label: Text | None = Field(None, description="The column's heading.")
    unit: str | None = Field(None, description="The unit, where the formula does not settle it.")
    decimals: Decimals | None = Field(None, description="Decimals to print.")
    round: Decimals | None = Field(None, description="Decimals to round to before use.")


_JoinedText = Annotated[Text, WithJsonSchema(TypeAdapter(Text | dict[str, Text]).json_schema())]
"""Text that may be typed by case. The loader joins it into one before it is validated."""


class EntryKeys(Keys):
    """The keys that any entry may have, whether it is a value or a table."""

    label: Text | None = Field(None, description="What documents call it.")
    source: Text | None = Field(None, description="Where it comes from.")
    note: Text | None = Field(None, description="The reasoning, or anything else a reader should know.")
    basis: Basis | None = Field(None, description="Real or nominal; `inflation` marks the rate between the two.")
    confidential: bool | tuple[Text, ...] | None = Field(
        None,
        description="`true` withholds it from a public build; `false` releases it though an input is withheld. "
        "A list withholds only those cases of a value, or those columns of a table.",
    )
    accept_working_back: tuple[Text, ...] = Field(
        (),
        description="On a secret, the published names from which you accept that a reader can work it back. "
        "On a released entry, the secrets. No public file shows it.",
    )


class ValueKeys(EntryKeys):
    """An entry under `assumptions` or `calculations`. `name: 5%` is short for `name: {value: 5%}`."""

    value: Text | dict[str, Text] | None = Field(None, description="A number or a formula, or one for each case.")
    formula: Text | dict[str, Text] | None = Field(None, description="Another name for `value`.")
    source: _JoinedText | None = Field(None, description="Where it comes from, or one for each case.")
    by_year: dict[str, Text | dict[str, Text]] | None = Field(
        None, description="A number or a formula for each of the `years`, or one for each case in that year."
    )
    cell: Text | dict[str, Text] | None = Field(
        None,
        description="Its cell in an Excel model, as `Inputs!E8` or a defined name; by year, a row or a column. "
        "Or one for each case.",
    )
    beside: Text | dict[str, Text] | None = Field(
        None, description="Text that must stand in that cell's row, to its left; or one for each case."
    )
    override_formula: bool = Field(
        False, description="Lets a value, a setting or a sensitivity take the place of the formula in that cell."
    )
    workbook: str | None = Field(None, description="Which of the `workbooks` has the cell, where there are several.")
    unit: str | None = Field(
        None, description="`percent`, `share`, `bp`, `pp`, `number`, `year`, `text`, `date`, or your own, such as `£m`."
    )
    decimals: Decimals | None = Field(None, description="Decimals to print. The value itself is not altered.")
    round: Decimals | None = Field(None, description="Decimals to round to before use; on a rate, 2 means 5.13%.")
    symbol: str | None = Field(None, description="Its symbol in equations, in TeX.")
    minimum: Text | None = Field(None, description="The least valid value.")
    maximum: Text | None = Field(None, description="The greatest valid value.")
    above: Text | None = Field(None, description="A valid value is greater than this.")
    below: Text | None = Field(None, description="A valid value is less than this.")
    distribution: Text | dict[str, Text] | None = Field(
        None, description="How a simulation draws it, such as `normal(6%, 1%)`; or one for each case."
    )
    public_range: tuple[Text, Text] | None = Field(
        None, description="The range that a public build prints in place of a confidential value."
    )


class TableKeys(EntryKeys):
    """The keys that any table may have, whether it is data or evidence."""

    derive: dict[str, ColumnKeys] = Field({}, description="Added columns: a formula, or its keys, for each name.")
    where: Text | None = Field(None, description="A condition on the columns; only rows that meet it are kept.")
    confidential_rows: Text | None = Field(
        None, description="A condition on the columns; a public build leaves out the rows that meet it."
    )
    owner: Text | None = Field(
        None, description="The column that names each row's company, which `build --for` lets see its own rows."
    )
    labels: dict[str, Text] = Field({}, description="A heading for each column named.")
    decimals: Decimals | dict[str, Decimals] | None = Field(
        None, description="Decimals to print, for every column or for each one named."
    )


class DataKeys(TableKeys, ReadOptions):
    """An entry under `data`. `name: file.csv` is short for `name: {file: file.csv}`."""

    file: str | None = Field(None, description="A data file, relative to the file that states it.")
    rows: list[Any] | None = Field(
        None, description="Rows typed here: each as `heading: value` pairs, or as a list with the headings first."
    )
    from_: str | None = Field(None, alias="from", description="Another table, to filter or add columns to.")
    workbook: str | None = Field(None, description="The Excel model whose `range` it is. It follows the bound inputs.")

    @property
    def is_bound(self) -> bool:
        """Whether it is a range of an Excel model. Where there is only one, that need not be named."""
        has_other_source = self.file is not None or self.rows is not None or self.from_ is not None
        return not has_other_source and (self.workbook is not None or self.range is not None)


class WorkbookKeys(Keys):
    """An Excel model under `workbooks`. `name: model.xlsx` is short for `name: {file: model.xlsx}`."""

    file: str = Field(description="The workbook, relative to the file that states it. It is never written.")
    label: Text | None = Field(
        None, description="What documents call it. Where a cell is cited, its file's name follows."
    )
    source: Text | None = Field(None, description="Where it comes from.")
    confidential: bool = Field(False, description="Withholds from a public build every entry that is bound to it.")
    cite_cells: bool = Field(
        True,
        description="With `false`, notes and source lines name only the workbook. Registers and traces give cells.",
    )


class EvidenceKeys(TableKeys):
    """An entry under `evidence`. Its other keys are the options of its estimator."""

    model_config = ConfigDict(extra="allow")

    method: str = Field(description="The estimator that makes the table, such as `beta`.")
    also_release: tuple[Text, ...] = Field(
        (),
        description="With `confidential: false`, what else of it is published: `method`, `table`, `chart`, or views "
        "by name. One that would show a secret stays withheld.",
    )


class CaseKeys(Keys):
    """A case, when ``cases`` is not a list. `best: Best estimate` is short for `best: {label: Best estimate}`."""

    label: Text | None = Field(None, description="The case's column heading.")
    group: Text | None = Field(None, description="A heading that spans neighbouring cases.")


class ReferenceKeys(Keys):
    """An entry under `references`, cited in a template as `[@name]` or `@name`."""

    author: Text = Field(description="The authors or the organisation, as the citation should name them.")
    year: Text = Field(description="The year of publication.")
    title: Text = Field(description="The title of the work.")
    journal: Text | None = Field(None, description="An article's journal, then after a comma its volume and pages.")
    publisher: Text | None = Field(
        None, description="The publisher. One with a volume, as in `Econometrica, 55(3)`, is taken for a journal."
    )
    url: str | None = Field(None, description="Where to find it.")


class RespondKeys(Keys):
    """`document.respond`: how to answer a consultation."""

    by: Date | None = Field(None, description="The closing date.")
    to: Text | None = Field(None, description="The e-mail or postal address.")
    how: Text | None = Field(None, description="Any further instructions.")


class CoverLineKeys(Keys):
    """A line of `document.above_title` that is not plain."""

    text: Text = Field(description="The words, which print as they are typed.")
    align: Literal["left", "centre", "right"] = Field("left", description="Where a line with no tab stands.")
    bold: bool = Field(False, description="Sets the words in bold, up to any tab.")
    italic: bool = Field(False, description="Sets the words in italics, up to any tab.")

    @property
    def sides(self) -> tuple[str, str]:
        """What stands at the left and, after a tab, at the right, as a party's role does."""
        left, tab, right = self.text.rpartition("\t")
        if not tab:
            return self.text, ""
        return " ".join(left.split()), right.strip()


def _cover_lines(members: list[str | CoverLineKeys]) -> list[CoverLineKeys]:
    """Part each member at its line ends, and leave out the gaps before the first line and after the last."""
    lines = []
    for member in members:
        keys = CoverLineKeys.model_validate({"text": member}) if isinstance(member, str) else member
        lines += [keys.model_copy(update={"text": line.strip()}) for line in f"{keys.text}\n".splitlines()]
    filled = [position for position, line in enumerate(lines) if line.text]
    return lines[filled[0] : filled[-1] + 1] if filled else []


class FontKeys(Keys):
    """A typeface, as TrueType or OpenType files. A cut that is not given falls back on `regular`."""

    regular: str = Field(description="The upright font file.")
    bold: str | None = Field(None, description="The bold font file.")
    italic: str | None = Field(None, description="The italic font file.")
    bold_italic: str | None = Field(None, description="The bold italic font file.")

    @model_validator(mode="before")
    @classmethod
    def _refuse_a_name(cls, keys: object) -> object:
        if isinstance(keys, str):
            raise ValueError("should list font files. Copy them to the project, and write {regular: FILE, bold: FILE}.")
        return keys


class StyleKeys(Keys):
    """`document.style`: the house style."""

    logo: str | None = Field(None, description="An image for the cover.")
    accent: Colour | None = Field(None, description='The colour of headings and rules, such as `"#12436D"`.')
    palette: Annotated[list[Colour], Field(min_length=2)] | None = Field(None, description="The chart colours.")
    text_font: FontKeys | None = Field(None, description="The typeface of the running text.")
    heading_font: FontKeys | None = Field(None, description="The typeface of headings, tables, notes and charts.")
    paper: Literal["A4", "Letter"] = Field("A4", description="The paper size.")
    css: OneOrMany[str] = Field(
        [], description="Style sheets that apply after the theme's, in HTML and WeasyPrint's PDF."
    )
    word_reference: str | None = Field(None, description="A .docx file whose styles the Word output takes.")


class DocumentKeys(Keys):
    """`document`: what the cover says, and which template writes the rest."""

    template: str = Field("determination", description="`determination`, `annex`, `expert-report`, or a path.")
    above_title: OneOrMany[Text | CoverLineKeys] = Field(
        [], description="Lines that stand above the title as they are typed, such as a court and the parties."
    )
    title: Text = Field("Cost of capital", description="The title.")
    subtitle: Text | None = Field(None, description="A second line under the title.")
    organisation: Text | None = Field(None, description="Who publishes it.")
    status: Text | None = Field(None, description="Such as `Draft determination`.")
    draft: bool | None = Field(None, description="Marks every page as a draft; by default, when the status says so.")
    date: DateOrMonth | None = Field(
        None,
        description=(
            'The day or month on the cover, after "Published", or after "Dated" if the document is a draft, is '
            "confidential, or has a `client` or `above_title`. The clock is never read."
        ),
    )
    reference: Text | None = Field(None, description="The publisher's reference number.")
    notice: Text | None = Field(
        None, description="A disclaimer or copyright notice for the cover. A blank line starts a paragraph."
    )
    respond: RespondKeys | None = Field(None, description="How to respond.")
    client: Text | None = Field(None, description="Who commissioned an expert report.")
    authors: OneOrMany[Text] = Field([], description="Who wrote an expert report.")
    instructions: OneOrMany[Text] = Field([], description="The questions that an expert was asked.")
    declaration: OneOrMany[Text] = Field([], description="An expert's declaration, as a list of its paragraphs.")
    headline: OneOrMany[str] = Field([], description="The results that summaries lead with; by default the WACC.")
    bibliography: OneOrMany[str] = Field([], description="BibTeX, BibLaTeX or CSL JSON files of works to cite.")
    citations: Literal["author-date", "footnotes"] = Field("author-date", description="How works are cited.")
    assumption_notes: bool = Field(
        True, description="With `false`, an assumption's first mention gets no footnote. The register keeps its source."
    )
    locale: str = Field("en_GB", description="The language, and how numbers and dates are written.")
    first_person: Literal["plural", "singular"] = Field(
        "plural", description='With `singular`, the fixed English words say "I" and "my", as a sole expert does.'
    )
    words: dict[str, Text] = Field({}, description="Replacements for the templates' fixed words.")
    engine: Literal["weasyprint", "typst"] | None = Field(
        None, description="What lays out the PDF. By default WeasyPrint, or Typst where Pango cannot be loaded."
    )
    embed_scenario: bool = Field(False, description="Attaches the resolved scenario to the PDF.")
    style: StyleKeys = Field(default_factory=lambda: StyleKeys.model_construct(), description="The house style.")

    @field_validator("above_title")
    @classmethod
    def _refuse_many_lines(cls, members: list[str | CoverLineKeys]) -> list[str | CoverLineKeys]:
        if len(_cover_lines(members)) > limits.LINES_ABOVE_TITLE:
            raise ValueError(f"has more than {limits.LINES_ABOVE_TITLE} lines. Put the rest in the template.")
        return members

    @property
    def lines_above_title(self) -> list[CoverLineKeys]:
        """The lines of ``above_title``, whether it is a list or a block of text. An empty one is a gap."""
        return _cover_lines(self.above_title)

    @property
    def notice_paragraphs(self) -> list[str]:
        """The parts of the notice that blank lines set apart."""
        parts = re.split(r"\n\s*\n", self.notice or "")
        return [part.strip() for part in parts if part.strip()]

    @property
    def is_draft(self) -> bool:
        """Whether to mark the pages as a draft: as ``draft`` says or, without it, as the status does."""
        if self.draft is not None:
            return self.draft
        return "draft" in (self.status or "").casefold()


class AnnexKeys(Keys):
    """`annexes`: one more document for each row of a table, whose cells become that document's assumptions."""

    for_each: str = Field(description="The table of licensees.")
    overlay: str | None = Field(None, description="A scenario file that each annex applies over this scenario.")


class RelatedKeys(Keys):
    """Another document under `related`. `name: ../draft` is short for `name: {path: ../draft}`."""

    path: str = Field(description="Its build folder or its scenario, relative to the file that states it.")
    label: Text | None = Field(
        None, description="Its short name in citations and labels, as it reads in a sentence: `Attachment A`."
    )

    @model_validator(mode="before")
    @classmethod
    def _read_short_form(cls, stated: object) -> object:
        """A stored manifest may hold the short form."""
        return {"path": stated} if isinstance(stated, str) else stated


class ScenarioKeys(Keys):
    """The top level of a scenario file."""

    format: int = Field(FORMAT, description="The version of the scenario format.")
    extends: OneOrMany[str] = Field([], description="Formula sets and other scenario files; the later wins.")
    document: DocumentKeys = Field(default_factory=lambda: DocumentKeys.model_validate({}), description="The document.")
    cases: dict[str, CaseKeys] = Field({}, description="The cases, as a list or with labels; without it, `base`.")
    preferred: Text | None = Field(None, description="The case that a value prints; without it, the range prints.")
    years: OneOrMany[Text] = Field(
        [], description="The years by which a value may vary: 2027, 2027/28 or FY28, and so on."
    )
    workbooks: dict[str, WorkbookKeys] = Field({}, description="Excel models, to whose cells entries are bound.")
    data: dict[str, DataKeys] = Field({}, description="Tables from files, or from rows typed here.")
    evidence: dict[str, EvidenceKeys] = Field({}, description="Tables from estimators.")
    assumptions: dict[str, ValueKeys] = Field({}, description="The judgements.")
    calculations: dict[str, ValueKeys] = Field({}, description="What follows from them.")
    claims: dict[str, Text] = Field(
        {}, description="Conditions that must hold in every case: a list, or each under a sentence that says it."
    )
    annexes: AnnexKeys | None = Field(None, description="An annex for each row of a table.")
    related: dict[str, RelatedKeys] = Field(
        {}, description="Other documents by name: each a build folder, or a scenario."
    )
    references: dict[str, ReferenceKeys] = Field({}, description="Works that templates cite.")
    glossary: dict[str, Text] = Field({}, description="Terms and their meanings; `glossary()` prints those used.")
