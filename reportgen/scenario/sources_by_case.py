"""Turns a value's ``source`` that is given by case into one text, so that every later stage has only text to print.

typed    source: {draft: Draft determination, ours: Treasury data}
joined   source: Draft determination (Regulator); Treasury data (Our view)
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

from reportgen.data.table import label_for
from reportgen.faults import Faults, listed, suggest
from reportgen.scenario.model import BASE_CASE
from reportgen.scenario.overlay import OTHER_CASES, VALUE_SECTIONS
from reportgen.scenario.yaml import YamlItem

_BETWEEN_SOURCES = "; "


def with_sources_joined(root: YamlItem, known: Collection[str], faults: Faults) -> YamlItem:
    """Return a merged scenario in which each source is text. ``known`` names the cases that any layer declares."""
    labels = _case_labels(root) or {BASE_CASE: label_for(BASE_CASE)}
    sections = {}
    for section in VALUE_SECTIONS:
        entries = dict(root.members[section].members)
        for name, entry in entries.items():
            source = entry.members.get("source")
            if source is None or not isinstance(source.value, dict):
                continue
            _check_source(name, source, labels, known, faults)
            members = {key: item for key, item in entry.members.items() if key != "source"}
            if text := _joined(source.members, labels):
                members["source"] = YamlItem(text, source.place)
            entries[name] = replace(entry, value=members)
        sections[section] = replace(root.members[section], value=entries)
    return replace(root, value=root.members | sections)


def _case_labels(root: YamlItem) -> dict[str, str]:
    """Return the label of each case that a merged scenario declares."""
    labels = {}
    for case, item in root.members.get("cases", YamlItem({}, root.place)).members.items():
        label = item.members.get("label")
        labels[case] = str(label.value) if label and label.value else label_for(case)
    return labels


def _check_source(name: str, source: YamlItem, cases: Collection[str], known: Collection[str], faults: Faults) -> None:
    for case, item in source.members.items():
        if not isinstance(item.value, str):
            faults.error(f"the source of {name} in {case} should be text", "Put it in quotes.", item.place)
        elif item.value and case not in known and case != OTHER_CASES:
            remedy = suggest(case, cases, f"The cases are {listed(cases)}. If it is all one source, put it in quotes.")
            faults.error(f"the source of {name} is given for {case}, which is not a case", remedy, item.place)


def _joined(by_case: Mapping[str, YamlItem], labels: Mapping[str, str]) -> str:
    """Name each source once, with the cases that it is for, unless it is for them all."""
    labels_by_source: dict[str, list[str]] = {}
    for case, label in labels.items():
        if item := by_case.get(case) or by_case.get(OTHER_CASES):
            for source in dict.fromkeys(filter(None, str(item.value).strip().split(_BETWEEN_SOURCES))):
                labels_by_source.setdefault(source, []).append(label)
    parts = []
    for source, its_labels in labels_by_source.items():
        is_for_all = len(its_labels) == len(labels)
        parts.append(source if is_for_all else f"{source} ({', '.join(its_labels)})")
    return _BETWEEN_SOURCES.join(parts)
