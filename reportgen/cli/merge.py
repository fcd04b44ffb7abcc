"""The ``merge`` command: shows a reviewer's edits as changes to the templates, and makes them."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import reportgen
from reportgen.cli.options import Allowed, Plugins, Scenario, Settings, scenario_options
from reportgen.cli.terminal import print_faults, progress_bar
from reportgen.faults import plural, shown_path

_COLOURS = {"+": "green", "-": "red", "@": "cyan"}


def merge(
    scenario: Scenario,
    reviewed: Annotated[Path, typer.Argument(metavar="REVIEWED.docx", help="A Word file built from it, and edited.")],
    write: Annotated[bool, typer.Option("--write", help="Change the templates, and keep the old ones.")] = False,
    settings: Settings = None,
    allow: Allowed = None,
    plugin: Plugins = None,
) -> None:
    """Show a reviewer's edits in Word as changes to the templates, and list what cannot go back."""
    with progress_bar() as show_stage:
        options = scenario_options(settings, allow, plugin)
        outcome = reportgen.merge(scenario, reviewed, write=write, progress=show_stage, **options)
    print_faults(outcome.warnings)
    for line in outcome.diff.split("\n")[:-1]:
        typer.secho(line, fg=_COLOURS.get(line[:1]))
    for fault in outcome.listed:
        print(f"\n{fault}".replace(": warning: ", ": ", 1))
    if outcome.diff or outcome.listed:
        print()

    edits = f"{len(outcome.merged)} {plural(len(outcome.merged), 'edit')}"
    files = f"{len(outcome.files)} {plural(len(outcome.files), 'file')}"
    if outcome.backup:
        print(f"Merged {edits} into {files}. What was replaced is kept in {shown_path(outcome.backup)}.")
    elif outcome.files:
        print(f"{edits} would change {files}. Nothing has been written: add --write.")
    else:
        print("There is nothing to change in the templates.")
    if outcome.listed:
        print(f"{len(outcome.listed)} listed above {plural(len(outcome.listed), 'is', 'are')} left for you.")
