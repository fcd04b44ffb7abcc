"""Finds a scenario's files, follows ``extends``, applies ``--set``, and validates the whole."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from reportgen import limits
from reportgen.faults import Faults, InputError, Place, listed, located, shown_path, suggest
from reportgen.files import SCENARIO_FILE, SCENARIOS, Files, scenario_name
from reportgen.scenario.keys import FORMAT, ScenarioKeys
from reportgen.scenario.model import DataEntry, Entry, EvidenceEntry, Scenario, ValueEntry
from reportgen.scenario.overlay import METHODS, OTHER_CASES, Overlay
from reportgen.scenario.shorthand import written_out
from reportgen.scenario.validation import validated
from reportgen.scenario.yaml import Item, parse_yaml

BASE_CASE = "base"


def load_scenario(
    target: Path,
    settings: Mapping[str, object] | None = None,
    allow: Iterable[Path] = (),
    overlays: Sequence[Item | Path] = (),
) -> Scenario:
    """Load a file, or a folder's scenario.yaml. Then apply the files in ``overlays``, its items, and ``settings``."""
    path = scenario_file(target)
    files, faults = Files([path.parent, Path.cwd(), *allow]), Faults()
    layers: dict[Path, Item] = {}
    with faults.gathering():
        for file in (path, *(overlay for overlay in overlays if isinstance(overlay, Path))):
            _gather(file, (), layers, files, faults)
    faults.stop_on_errors()

    every_layer = [*layers.values(), *(overlay for overlay in overlays if isinstance(overlay, Item))]
    declared = {case for layer in every_layer for case in _cases_of(layer)} | {BASE_CASE}
    overlay = Overlay(faults)
    for layer in every_layer:
        as_lists = frozenset(key for key, item in layer.members.items() if not isinstance(item.value, dict))
        overlay.apply(written_out(layer, declared, faults), as_lists)
    top = layers[files.resolve(path, Path())].place
    for name, value in (settings or {}).items():
        with faults.gathering(Place(f"--set {name}={value}")):
            overlay.apply(_setting(name, value, overlay.sections, _cases_of(overlay.merged(top))))

    item = overlay.merged(top)
    with faults.gathering():
        keys = validated(ScenarioKeys, item)
    faults.stop_on_errors()
    scenario = assembled(path, keys, item, tuple(layers), files)
    _check(scenario, declared, faults)
    faults.stop_on_errors()
    return scenario


def scenario_file(target: Path) -> Path:
    path = (target / SCENARIO_FILE if target.is_dir() else target).absolute()
    if not path.is_file():
        raise InputError(
            f"there is no scenario at {shown_path(path)}",
            f"Name a YAML file or a folder that holds {SCENARIO_FILE}, or start one with: reportgen new FOLDER",
        )
    return path.parent.resolve() / path.name


def method_names() -> list[str]:
    return sorted(path.stem for path in METHODS.glob("*.yaml"))


def example_names() -> list[str]:
    return sorted(path.parent.name for path in SCENARIOS.glob(f"*/{SCENARIO_FILE}"))


def _gather(path: Path, chain: tuple[Path, ...], layers: dict[Path, Item], files: Files, faults: Faults) -> None:
    """Add a file to ``layers`` after its parents. A parent that two files share applies once, at its first mention."""
    real = files.resolve(path, Path())
    if real in chain:
        circle = " → ".join(file.name for file in (*chain[chain.index(real) :], real))
        raise InputError(f"extends goes round in a circle: {circle}", "Remove one of these from extends.")
    if real in layers:
        return
    limits.at_most(len(chain), limits.EXTENDS_DEPTH, "files extending one another", "Merge some of the files.")
    layer = _read_layer(path, files, faults)
    parents = layer.members.get("extends", Item([], layer.place))
    for parent in parents.value if isinstance(parents.value, list) else [parents]:
        if isinstance(parent.value, str):
            with faults.gathering(parent.place):
                _gather(_parent_file(parent.value, real.parent, files), (*chain, real), layers, files, faults)
    layers[real] = layer


def _read_layer(path: Path, files: Files, faults: Faults) -> Item:
    layer = parse_yaml(files.read_text(path), faults)
    if not isinstance(layer.value, dict):
        remedy = "A scenario is a set of keys such as extends: and assumptions:. To see one, run: reportgen new FOLDER"
        raise InputError("this file holds no scenario", remedy, layer.place)
    version = layer.members.get("format")
    if version and version.value != str(FORMAT):
        remedy = f"Write format: {FORMAT}, or upgrade reportgen if the file comes from a later release."
        raise InputError(
            f"the format is {version.plain}, and this release reads format {FORMAT}", remedy, version.place
        )
    return layer


def _parent_file(name: str, beside: Path, files: Files) -> Path:
    if name in method_names():
        return METHODS / f"{name}.yaml"
    path = files.resolve(name, beside)
    if path.is_dir():
        return path / SCENARIO_FILE
    if path.suffix or path.exists():
        return path
    if name in example_names():
        return SCENARIOS / name / SCENARIO_FILE
    choices = [*method_names(), *(file.name for file in beside.glob("*.yaml"))]
    raise InputError(f"{name} is neither a built-in method nor a scenario file", suggest(name, choices))


def _cases_of(layer: Item) -> list[str]:
    cases = Item({key: item for key, item in layer.members.items() if key == "cases"}, layer.place)
    return [case for item in written_out(cases, (), Faults()).members.values() for case in item.members]


def _setting(target: str, value: object, sections: Mapping[str, str], cases: Sequence[str]) -> Item:
    name, dot, case = (part.strip() for part in target.partition("."))
    names = [known for known, section in sections.items() if section in ("assumptions", "calculations")]
    if name not in names:
        raise InputError(f"the scenario has no value called {name}", suggest(name, names))
    if dot and case not in (cases or [BASE_CASE]):
        raise InputError(f"the scenario has no case called {case}", suggest(case, cases or [BASE_CASE]))
    entry = {"value": {case: value} if case else value}
    return Item.of({"assumptions": {name: entry}}, Place(f"--set {target}={value}"))


def assembled(path: Path, keys: ScenarioKeys, item: Item, layers: tuple[Path, ...], files: Files) -> Scenario:
    entries: dict[str, Entry] = {name: DataEntry(name, own, item.at("data", name)) for name, own in keys.data.items()}
    entries |= {name: EvidenceEntry(name, own, item.at("evidence", name)) for name, own in keys.evidence.items()}
    for section, values in (("assumptions", keys.assumptions), ("calculations", keys.calculations)):
        entries |= {
            name: ValueEntry(name, own, item.at(section, name), section == "assumptions")
            for name, own in values.items()
        }
    cases = tuple(keys.cases) or (BASE_CASE,)
    preferred = keys.preferred or (cases[0] if len(cases) == 1 else None)
    return Scenario(scenario_name(path), path, cases, preferred, entries, keys, item, layers, files)


def _check(scenario: Scenario, declared: set[str], faults: Faults) -> None:
    with located(scenario.place_of("cases")):
        limits.at_most(len(scenario.cases), limits.CASES, "cases", "Use a sensitivity table or a simulation instead.")
    if scenario.preferred and scenario.preferred not in scenario.cases:
        cause = f"the preferred case, {scenario.preferred}, is not one of the cases"
        faults.error(cause, suggest(scenario.preferred, scenario.cases), scenario.place_of("preferred"))
    for name, entry in scenario.entries.items():
        if not name.isidentifier():
            usable = re.sub(r"\W+", "_", name).strip("_").lower()
            example = f", such as {usable}" if usable.isidentifier() else ""
            remedy = f"Use letters, digits and underscores, starting with a letter{example}."
            faults.error(f"{name} cannot be used as a name in formulas", remedy, entry.place)
        if isinstance(entry, ValueEntry):
            _check_cases(entry, scenario.cases, declared, faults)
        elif isinstance(entry, DataEntry) and sum(key in entry.item.members for key in ("file", "rows", "from")) != 1:
            faults.error(
                f"{name} needs exactly one of file, rows and from", "Say where its rows come from.", entry.place
            )


def _check_cases(entry: ValueEntry, cases: Sequence[str], declared: set[str], faults: Faults) -> None:
    """A case that only a parent declares is no fault: an overlay may keep just some of them."""
    unknown = False
    for key in ("value", "distribution"):
        for case, item in entry.item.members[key].members.items() if key in entry.item.members else ():
            if case not in declared and case != OTHER_CASES:
                unknown = True
                remedy = suggest(case, cases, f"Add it to cases:, which has {listed(cases)}.")
                faults.error(f"{entry.name} is given for {case}, which is not a case", remedy, item.place)
    absent = [case for case in cases if entry.stated(case) is None]
    if absent and entry.keys.value is not None and not unknown:
        cause = f"{entry.name} has no value for the case{'s' * (len(absent) > 1)} {listed(absent)}"
        faults.error(cause, f"Add {absent[0]}: to it, or give one value for every case.", entry.place_of("value"))
