"""The heading of a data table or a piece of evidence, which needs no label from its author to have a fit one."""

from __future__ import annotations

from reportgen.engine.results import Results
from reportgen.exhibits.values import in_sentence, label_of
from reportgen.scenario.model import EvidenceEntry


def heading_of(results: Results, name: str) -> str:
    """Return an entry's label or, for evidence that has none, its estimator's words for it.

    Estimates that would have the same heading are told apart by their names: ``Beta estimates (water)``.
    """
    unlabelled = _unlabelled_evidence(results)
    if name not in unlabelled:
        return label_of(results, name)
    entry = unlabelled.pop(name)
    heading = _estimators_heading(results, entry)
    for other in unlabelled.values():
        if other.keys.method == entry.keys.method and _estimators_heading(results, other) == heading:
            return f"{heading} ({in_sentence(entry.label)})"
    return heading


def generated_headings(results: Results) -> dict[str, str]:
    """Return the heading of each piece of evidence that has no label, by name."""
    return {name: heading_of(results, name) for name in _unlabelled_evidence(results)}


def heading_in_sentence(results: Results, name: str) -> str:
    """Return an entry's heading as it reads within a sentence."""
    return in_sentence(heading_of(results, name))


def caption_of(results: Results, name: str, caption: str) -> str:
    """Return an exhibit's caption, with the heading of unlabelled evidence in place of its bare name."""
    entry = _unlabelled_evidence(results).get(name)
    if entry and caption == entry.label:
        return heading_of(results, name)
    return caption


def _unlabelled_evidence(results: Results) -> dict[str, EvidenceEntry]:
    """Return the evidence that has no label, either of its own or as a rewording of its name in ``document.words``."""
    return {
        name: entry
        for name, entry in results.scenario.entries.items()
        if isinstance(entry, EvidenceEntry) and not entry.keys.label and entry.label not in results.notation.words
    }


def _estimators_heading(results: Results, entry: EvidenceEntry) -> str:
    """Of an estimate that is kept back, even in part, this says only what kind it is, and of which result."""
    if entry.name in results and results.disclosed(entry.name, results.scenario.default_case) == "released":
        label = results.table_content(entry.name).label
        if label != entry.label and results.node(entry.name).reaches_behind:
            return label
    if entry.name in results and results.is_whole(entry.name) and (estimator := results.node(entry.name).estimator):
        return estimator.default_heading(results.table_content(entry.name), results.notation)
    return results.notation.say(results.estimator_class(entry.keys.method).default_label or entry.label)
