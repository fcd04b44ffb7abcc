"""Finds a scenario's files, follows ``extends``, applies ``--set``, and validates the whole."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from reportgen import limits
from reportgen.data.years import find_year, read_year
from reportgen.faults import Faults, InputError, Place, shown_path, suggest
from reportgen.files import SCENARIO_FILE, SCENARIOS, Files, scenario_name
from reportgen.paths import name_on_disk, real_path
from reportgen.scenario.checks import check_scenario
from reportgen.scenario.keys import FORMAT, ScenarioKeys
from reportgen.scenario.method_clashes import Parentage, warn_of_clashing_methods
from reportgen.scenario.model import BASE_CASE, DataEntry, Entry, EvidenceEntry, Scenario, ValueEntry
from reportgen.scenario.overlay import METHODS, Overlay
from reportgen.scenario.shorthand import case_names, expand_shorthand, year_names
from reportgen.scenario.sources_by_case import with_sources_joined
from reportgen.scenario.validation import validate_item
from reportgen.scenario.yaml import YamlItem, parse_yaml
from reportgen.scenario.year_checks import check_year_list, check_years, unknown_year_error


def load_scenario(
    target: Path,
    settings: Mapping[str, object] | None = None,
    allow: Iterable[Path] = (),
    overlays: Sequence[YamlItem | Path] = (),
) -> Scenario:
    """Load a file, or a folder's scenario.yaml. Then apply the files in ``overlays``, its items, and ``settings``.

    ``allow`` names further folders from which files may be read. The faults of each step are raised together.
    """
    path = _scenario_file(target)
    files = Files([path.parent, Path.cwd(), *allow])
    faults = Faults()

    # 1. Read every file, each after those that it extends.
    overlay_files = [overlay for overlay in overlays if isinstance(overlay, Path)]
    reader = _LayerReader(files, faults)
    with faults.gathering():
        for file in (path, *overlay_files):
            reader.add_file(file)
    faults.stop_on_errors()
    overlay_items = [overlay for overlay in overlays if isinstance(overlay, YamlItem)]
    layers = [*reader.layers.values(), *overlay_items]

    # 2. Merge the layers. Only the names of the cases can tell a value by case from an entry's other keys.
    declared_cases = dict.fromkeys(case for layer in layers for case in case_names(layer))
    declared_years = [year for layer in reversed(layers) for year in year_names(layer)]
    overlay = Overlay(faults)
    expanded_layers = []
    for layer in layers:
        written_as_lists = frozenset(key for key, item in layer.members.items() if not isinstance(item.value, dict))
        expanded_layers.append(expand_shorthand(layer, declared_cases, declared_years, faults))
        overlay.apply(expanded_layers[-1], written_as_lists)

    # 3. Apply each setting as a layer of its own.
    root_place = reader.layers[files.resolve(path, Path())].place
    for name, value in (settings or {}).items():
        with faults.gathering(Place(f"--set {name}={value}")):
            setting = _setting_as_layer(name, value, overlay.value_names, overlay.as_item(root_place))
            overlay.apply(expand_shorthand(setting, declared_cases, declared_years, faults))

    # 4. Validate the keys, and then the scenario as a whole.
    overlay.warn_of_lost_distributions()
    root = with_sources_joined(overlay.as_item(root_place), {BASE_CASE, *declared_cases}, faults)
    with faults.gathering():
        keys = validate_item(ScenarioKeys, root)
    faults.stop_on_errors()
    scenario = assemble_scenario(path, keys, root, layers=tuple(reader.layers), files=files)
    with faults.gathering():
        check_year_list(scenario)
    faults.stop_on_errors()
    if keys.workbooks or any(map(_names_cells, scenario.entries.values())):
        scenario = _with_bindings(scenario, overlay, {BASE_CASE, *declared_cases}, faults)
    check_scenario(scenario, {BASE_CASE, *declared_cases}, faults)
    check_years(scenario, declared_years, faults)
    warn_of_clashing_methods(dict(zip(reader.layers, expanded_layers, strict=False)), reader.parentage, root, faults)
    faults.stop_on_errors()
    return replace(scenario, warnings=faults.warnings)


def _names_cells(entry: Entry) -> bool:
    return entry.is_from_model or (isinstance(entry, ValueEntry) and entry.keys.cell is not None)


def _with_bindings(scenario: Scenario, overlay: Overlay, declared_cases: set[str], faults: Faults) -> Scenario:
    from reportgen.scenario.binder import bind_workbooks  # a scenario without workbooks need not wait for the readers

    item, bindings = bind_workbooks(scenario, overlay.unbound, declared_cases, faults)
    bound = assemble_scenario(scenario.path, validate_item(ScenarioKeys, item), item, scenario.layers, scenario.files)
    return replace(bound, bindings=bindings)


def method_names() -> list[str]:
    """Return the names of the built-in methods."""
    return sorted(path.stem for path in METHODS.glob("*.yaml"))


def example_names() -> list[str]:
    """Return the names of the example scenarios that are installed with the package."""
    return sorted(path.parent.name for path in SCENARIOS.glob(f"*/{SCENARIO_FILE}"))


def _scenario_file(target: Path) -> Path:
    """Return the absolute path of a scenario that is named by its file or its folder."""
    if target.is_dir():
        target = target / SCENARIO_FILE
    path = target.absolute()
    if not path.is_file():
        raise InputError(
            f"there is no scenario at {shown_path(path)}",
            f"Name a YAML file or a folder that holds {SCENARIO_FILE}, or start one with: reportgen new FOLDER",
        )
    return real_path(path.parent) / name_on_disk(path)


class _LayerReader:
    """Reads scenario files and those that they extend, and holds them in the order in which they apply."""

    def __init__(self, files: Files, faults: Faults) -> None:
        self._files = files
        self._faults = faults
        self.layers: dict[Path, YamlItem] = {}
        self.parentage: dict[Path, Parentage] = {}
        """For each file that another extends."""
        self._ancestors: dict[Path, set[Path]] = {}

    def add_file(self, path: Path, chain: tuple[Path, ...] = ()) -> None:
        """Add a file after its parents. A parent that two files share applies once, at its first mention.

        ``chain`` holds the files through whose ``extends`` this one was reached.
        """
        real_file = self._files.resolve(path, Path())
        if real_file in chain:
            circle = (*chain[chain.index(real_file) :], real_file)
            names = " → ".join(file.name for file in circle)
            raise InputError(f"extends goes round in a circle: {names}", "Remove one of these from extends.")
        if real_file in self.layers:
            return
        limits.at_most(len(chain), limits.EXTENDS_DEPTH, "files extending one another", "Merge some of the files.")

        layer = self._read_layer(path)
        extends = layer.members.get("extends", YamlItem([], layer.place))
        ancestors = self._ancestors.setdefault(real_file, set())
        for parent in extends.as_list():
            if not isinstance(parent.value, str):
                continue  # left for validation to report
            with self._faults.gathering(parent.place):
                parent_path = self._find_parent(parent.value, real_file.parent)
                self.add_file(parent_path, (*chain, real_file))
                real_parent = self._files.resolve(parent_path, Path())
                inherited = frozenset(self._ancestors[real_parent])
                self.parentage.setdefault(real_parent, Parentage(parent.place, inherited))
                ancestors.update(inherited, [real_parent])
        self.layers[real_file] = layer

    def _read_layer(self, path: Path) -> YamlItem:
        """Parse one file, and refuse it unless it is a scenario in this release's format."""
        layer = parse_yaml(self._files.read_text(path), self._faults)
        if not isinstance(layer.value, dict):
            raise InputError(
                "this file holds no scenario",
                "A scenario is a set of keys such as extends: and assumptions:. To see one, run: reportgen new FOLDER",
                layer.place,
            )
        version = layer.members.get("format")
        if version and version.value != str(FORMAT):
            raise InputError(
                f"the format is {version.plain}, and this release reads format {FORMAT}",
                f"Write format: {FORMAT}, or upgrade reportgen if the file comes from a later release.",
                version.place,
            )
        return layer

    def _find_parent(self, name: str, folder: Path) -> Path:
        """Return the file that a name under ``extends`` means: a method, or else a path, or else an example."""
        if name in method_names():
            return METHODS / f"{name}.yaml"
        path = self._files.resolve(name, folder)
        if path.is_dir():
            return path / SCENARIO_FILE
        if path.suffix or path.exists():
            return path
        if name in example_names():
            return SCENARIOS / name / SCENARIO_FILE
        neighbours = [file.name for file in folder.glob("*.yaml")]
        remedy = suggest(name, method_names() + neighbours)
        raise InputError(f"{name} is neither a formula set nor a scenario file", remedy)


def _setting_as_layer(target: str, value: object, value_names: Sequence[str], scenario: YamlItem) -> YamlItem:
    """Make the layer for ``--set target=value``. The target is a name, with perhaps a case, a year or both after it."""
    place = Place(f"--set {target}={value}")
    cases = case_names(scenario) or [BASE_CASE]
    years = year_names(scenario)
    name, _, case = (part.strip() for part in target.partition("."))
    if name not in value_names:
        raise InputError(f"the scenario has no value called {name}", suggest(name, value_names))

    year = None
    parts = [part.strip() for part in case.split(".")]
    label = next((part for part in parts if read_year(part) and part not in cases), None)
    if case not in cases and label:
        year = find_year(label, years)
        if year is None:
            raise unknown_year_error(name, label, years)
        parts.remove(label)
        case = ".".join(parts)
    if case not in cases and (case or ("." in target and not year)):
        raise InputError(f"the scenario has no case called {case}", suggest(case, [*cases, *years]))

    if case:
        value = {case: value}
    entry = {"by_year": {year: value}} if year else {"value": value}
    return YamlItem.of({"assumptions": {name: entry}}, place)


def assemble_scenario(
    path: Path, keys: ScenarioKeys, item: YamlItem, layers: tuple[Path, ...], files: Files
) -> Scenario:
    """Make a scenario from its validated keys and the item that they came from, which knows their places."""
    years = tuple(keys.years)
    entries: dict[str, Entry] = {}
    for name, data_keys in keys.data.items():
        entries[name] = DataEntry(name, data_keys, item.at("data", name))
    for name, evidence_keys in keys.evidence.items():
        entries[name] = EvidenceEntry(name, evidence_keys, item.at("evidence", name))
    for name, value_keys in keys.assumptions.items():
        entries[name] = ValueEntry(name, value_keys, item.at("assumptions", name), is_assumption=True, years=years)
    for name, value_keys in keys.calculations.items():
        entries[name] = ValueEntry(name, value_keys, item.at("calculations", name), is_assumption=False, years=years)

    cases = tuple(keys.cases) or (BASE_CASE,)
    preferred = keys.preferred or None
    if preferred is None and len(cases) == 1:
        preferred = cases[0]
    return Scenario(
        name=scenario_name(path),
        path=path,
        cases=cases,
        preferred=preferred,
        entries=entries,
        keys=keys,
        item=item,
        layers=layers,
        files=files,
    )
