"""The ``check`` command: lists a scenario's faults."""

from __future__ import annotations

import reportgen
from reportgen.cli.options import Allowed, PdfEngine, Plugins, Public, Scenario, Settings, Strict, scenario_options
from reportgen.cli.terminal import print_verdict, progress_bar


def check(
    scenario: Scenario,
    strict: Strict = False,
    public: Public = False,
    engine: PdfEngine = None,
    settings: Settings = None,
    allow: Allowed = None,
    plugin: Plugins = None,
) -> None:
    """Find every fault that a build would, and figures typed into prose. Writes nothing."""
    with progress_bar() as show_stage:
        options = scenario_options(settings, allow, plugin)
        faults = reportgen.check(scenario, public=public, engine=engine, progress=show_stage, **options)
    print_verdict(faults, "No faults found.", strict=strict)
