"""The ``serve`` command: runs a live preview until it is stopped."""

from __future__ import annotations

import sys
import time
from contextlib import suppress
from typing import Annotated

import typer

import reportgen
from reportgen.cli.options import Against, Allowed, Plugins, Public, Scenario, Settings, scenario_options
from reportgen.cli.terminal import print_faults, print_notice
from reportgen.faults import Fault


def serve(
    scenario: Scenario,
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port; by default any free one.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open the page.")] = False,
    against: Against = None,
    public: Public = False,
    settings: Settings = None,
    allow: Allowed = None,
    plugin: Plugins = None,
) -> None:
    """Preview the HTML on this machine, rebuilding on every save."""
    import webbrowser

    options = scenario_options(settings, allow, plugin)
    preview = reportgen.serve(scenario, port=port, public=public, against=against, rebuilt=_print_outcome, **options)
    with preview:
        print(preview.url, flush=True)
        print_notice("Press Ctrl-C to stop.")
        if sys.stdout.isatty() and not no_browser:
            webbrowser.open(preview.url)
        with suppress(KeyboardInterrupt):
            while True:  # the preview's own threads do the work
                time.sleep(60)


def _print_outcome(faults: tuple[Fault, ...]) -> None:
    print_faults(faults)
    if any(fault.severity == "error" for fault in faults):
        print_notice("Failed.")
    else:
        print_notice("Built.")
