"""The method, table, chart and views of a released estimate that its author names under ``also_release``.

To name one publishes what it says of the estimate's results, the further ones included. It does not publish a secret
that it would merely print. So each is made from the true estimator and from its decoys, which have other secrets, and
is published only if all agree. A table may instead have marks in the cells that the released table keeps back.
The redacted version of the document is given the finished parts, and never the estimator.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

from reportgen.cache import fingerprint
from reportgen.data.table import Table
from reportgen.engine.disclosure.decoys import Decoys
from reportgen.engine.disclosure.masks import TableMask
from reportgen.engine.estimator import Estimator
from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.evidence.common.base import Evidence
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import Faults, listed, suggest
from reportgen.notation import Notation

_Content: TypeAlias = str | Grid | Figure


class PartId(NamedTuple):
    """One numbered thing that an estimator prints."""

    kind: str
    """``paragraph``, ``equation``, ``table``, ``chart`` or ``view``."""
    key: int | str = 0
    """The position of a paragraph or an equation, or the name of a view."""

    @property
    def name(self) -> str:
        """What ``also_release`` calls it."""
        if self.kind in ("paragraph", "equation"):
            return "method"
        return str(self.key or self.kind)


@dataclass
class ReleasedParts:
    """What one released estimate prints in one case, in order. A part that is withheld is ``None``."""

    contents: Mapping[PartId, _Content | None]
    public_rows: Sequence[str] = ()
    """The assumptions to name under ``vary``, if it is only for want of that option that it has looked at a secret."""
    missed: dict[str, None] = field(default_factory=dict)
    """The names of the withheld parts that the template has asked for."""

    def get(self, part: PartId) -> _Content | None:
        content = self.contents.get(part)
        if content is None and part in self.contents:
            self.missed[part.name] = None
        return content


def released_parts(
    whole: Results, shown: Results, masks: Mapping[NodeId, TableMask], faults: Faults
) -> dict[NodeId, ReleasedParts]:
    """Make the parts of each released estimate. Warn of a name under ``also_release`` that is no part of it."""
    parts = {}
    for name, keys in whole.scenario.keys.evidence.items():
        cases = [case for case in shown.cases if name in shown and shown.disclosed(name, case) == "released"]
        known: dict[str, None] = {}
        for case in cases:
            node_id = NodeId(name, case)
            contents = _publishable(whole, shown, masks, node_id, keys.also_release)
            parts[node_id] = ReleasedParts(contents, _public_rows(whole, shown, node_id))
            known.update(dict.fromkeys(part.name for part in parts[node_id].contents))
        for unknown in (each for each in keys.also_release if cases and each not in known):
            place = whole.scenario.entries[name].place_of("also_release")
            faults.warn(f"{name} has no {unknown} to release", suggest(unknown, known), place)
    return parts


def reasons_for_missing_parts(whole: Results, parts: Mapping[NodeId, ReleasedParts]) -> Iterator[str]:
    """Yield, for the publisher, why the document lacks parts that it asked for, and what would publish them."""
    missed_by_name: dict[str, dict[str, None]] = {}
    rows_by_name: dict[str, dict[str, None]] = {}
    for (name, _), released in parts.items():
        rows_by_name.setdefault(name, {}).update(dict.fromkeys(released.public_rows))
        missed_by_name.setdefault(name, {}).update(released.missed)
    for name, missed in missed_by_name.items():
        named = whole.scenario.keys.evidence[name].also_release
        vary = f"vary: [{', '.join(rows_by_name[name])}]"
        if unnamed := [part for part in missed if part not in named]:
            remedy = f"give it also_release: [{', '.join([*named, *unnamed])}]"
            if rows_by_name[name]:
                yield (
                    f"{name} is released, but not all that the document prints of it. To publish that too, {remedy} "
                    f"and {vary}. With no vary, it looks at confidential assumptions too."
                )
                continue
            yield f"{name} is released, but not all that the document prints of it. To publish that too, {remedy}."
        secret = [part for part in missed if part in named]
        if secret and rows_by_name[name]:
            yield (
                f"{name} has no vary, so it looks at confidential assumptions too, and these stay withheld: "
                f"{listed(secret)}. To publish them, name the public ones: {vary}."
            )
        elif secret:
            remedy = "Release that input, or write your own words or exhibit from the released columns."
            yield f"Of {name}, whatever would show a confidential input stays withheld: {listed(secret)}. {remedy}"


def _public_rows(whole: Results, shown: Results, node_id: NodeId) -> list[str]:
    """The public assumptions of a tornado or break-even that chose its own, and looked at a secret to do so."""
    options = whole.scenario.entries[node_id.name].item.members
    node = whole.graph.nodes[node_id]
    table = whole.table_content(*node_id)
    if "vary" in options or "result" not in options or not node.reaches_behind or table.key_name != "assumption":
        return []
    withheld = {each.name for each in node.inputs if shown.graph.nodes[each].disclosed == "withheld"}
    named = {word for item in options.values() for text in item.texts() for word in re.findall(r"\w+", str(text.value))}
    if not withheld or withheld & named:  # a secret result or target would withhold it still
        return []
    return [str(key) for key in table.keys.items() if key not in withheld]


def _publishable(
    whole: Results, shown: Results, masks: Mapping[NodeId, TableMask], node_id: NodeId, named: Collection[str]
) -> dict[PartId, _Content | None]:
    """Each part of an estimate, with its content if it is named and shows no secret."""
    estimator = whole.graph.nodes[node_id].estimator
    contents: dict[PartId, _Content | None] = dict.fromkeys(
        _parts_of(estimator, whole.table_content(*node_id), whole.notation)
    )
    if not named:
        return contents
    notation = shown.notation
    decoys = Decoys(whole.graph, shown.graph, masks, node_id)
    true_parts = _parts_of(estimator, decoys.true_result(), notation)
    moved = []
    marked = []
    for decoy in decoys:
        moved.append(_parts_of(decoy.estimator, decoy.result, notation))
        marked.append(_parts_of(decoy.estimator, decoy.marked_result, notation))

    secret_words = decoys.secret_words()
    for part, true_content in true_parts.items():
        if part.name not in named or not moved:
            continue
        content = _agreed(part, [*moved, true_parts])
        if content is None and isinstance(true_content, Grid):
            content = _agreed(part, marked)
            if not isinstance(content, Grid) or not _differs_only_by_marks(content, true_content):
                continue
        if content is not None and not _has_any_word(_text_of(content, notation), secret_words):
            contents[part] = content
    return contents


def _parts_of(estimator: Estimator | None, result: Table, notation: Notation) -> dict[PartId, _Content]:
    """All that an estimator prints of a result. An exhibit's source is left to be filled in from what is public."""
    if not isinstance(estimator, Evidence):
        return {}

    def method() -> Iterator[tuple[PartId, _Content]]:
        paragraphs = filter(str.strip, estimator.describe(result, notation).split("\n\n"))
        yield from ((PartId("paragraph", position), text.strip()) for position, text in enumerate(paragraphs))
        yield from ((PartId("equation", position), tex) for position, tex in enumerate(estimator.equations()))

    def table() -> Iterator[tuple[PartId, _Content]]:
        yield PartId("table"), replace(estimator.table(result, notation), source="")

    def chart() -> Iterator[tuple[PartId, _Content]]:
        if figure := estimator.figure(result, notation):
            yield PartId("chart"), replace(figure, source="")

    def views() -> Iterator[tuple[PartId, _Content]]:
        for name, view in estimator.views(result, notation).items():
            yield PartId("view", name), replace(view, source="")

    parts: dict[PartId, _Content] = {}
    for make in (method, table, chart, views):
        parts.update(_unless_it_fails(make))
    return parts


def _unless_it_fails(make: Callable[[], Iterator[tuple[PartId, _Content]]]) -> list[tuple[PartId, _Content]]:
    """An estimator was not written for blanked or moved figures. Whatever it cannot make of them is withheld."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return list(make())
    except Exception:
        return []


def _agreed(part: PartId, versions: Sequence[Mapping[PartId, _Content]]) -> _Content | None:
    """A part's content, if every version has the same."""
    contents = [version.get(part) for version in versions]
    if len(set(map(fingerprint, contents))) > 1:
        return None
    return contents[0]


def _differs_only_by_marks(marked: Grid, true: Grid) -> bool:
    """Whether a table with redacted cells is otherwise the true one, as it is not if a total has passed them over."""
    rows = [*marked.header, *marked.body]
    true_rows = [*true.header, *true.body]
    lacks_a_note = any(note not in marked.notes for note in true.notes)  # it may gain one, as on rounding
    if lacks_a_note or [len(row.cells) for row in rows] != [len(row.cells) for row in true_rows]:
        return False
    cells = [cell for row in rows for cell in row.cells]
    true_cells = [cell for row in true_rows for cell in row.cells]
    return all(cell.withheld or cell == other for cell, other in zip(cells, true_cells, strict=True))


def _text_of(content: _Content, notation: Notation) -> str:
    """The words of a part, with those of its download."""
    if isinstance(content, str):
        return content
    texts = [content.caption, *(note.text for note in content.notes)]
    if isinstance(content, Grid):
        texts += [cell.text for row in (*content.header, *content.body) for cell in row.cells]
        data = content.data
    else:
        texts.append(content.chart.describe(notation))
        data = content.chart.data()
    for heading, column in (data or Table({})).columns.items():
        texts += [heading, column.label]
        if column.unit.kind == "text":
            texts += map(str, column.items())
    return "\n".join(texts)


def _has_any_word(text: str, words: Collection[str]) -> bool:
    text = text.casefold()
    candidates = [word for word in map(str.casefold, words) if word in text]
    return any(re.search(rf"(?<!\w){re.escape(word)}(?!\w)", text) for word in candidates)
