"""``calc``: works out a scenario's results."""

from __future__ import annotations

from collections.abc import Iterable

from reportgen.api.pipeline.calculation import calculate
from reportgen.api.pipeline.request import PathLike, ScenarioSource, Settings
from reportgen.api.plugins import Plugin
from reportgen.engine.results import Results


def calc(
    scenario: PathLike,
    *,
    set: Settings = None,
    allow: Iterable[PathLike] = (),
    plugins: Iterable[PathLike | Plugin] = (),
) -> Results:
    """Work out a scenario: a YAML file, or a folder that holds ``scenario.yaml``.

    ``set`` overrides assumptions, as ``{"gearing": "60%", "asset_beta.low": 0.3}``. ``allow`` names further folders
    that the scenario may read. Faults are raised together, as one ``InputError``.
    """
    return calculate(ScenarioSource.of(scenario, set, allow, plugins))
