"""docs/reference/commands-and-keys.md is made from the code. Run this file to rewrite it."""

import inspect
from pathlib import Path

import typer
from ruamel.yaml import YAML

from reportgen.cli import make_application
from reportgen.engine.formula.functions import BUILT_IN
from reportgen.evidence import Catalogue
from reportgen.scenario import keys
from reportgen.scenario.overlay import METHODS
from reportgen.scenario.validation import models_in

PAGE = Path(__file__).parents[1] / "docs/reference/commands-and-keys.md"
SCENARIO_OPTIONS = {"--set", "--allow", "--plugin"}


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        "| " + " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in line) + " |" for line in lines
    )


def summary(thing):
    return " ".join((inspect.getdoc(thing) or "").split("\n\n")[0].replace("``", "`").split())


def fields(model, leaving_out=()):
    rows = []
    for name, field in model.model_fields.items():
        assert field.description, f"{model.__name__}.{name} has no description"
        if name in leaving_out:
            continue
        plain = isinstance(field.default, bool | int | float | str) and field.default != ""
        default = (
            "required"
            if field.is_required()
            else f"`{str(field.default).lower() if isinstance(field.default, bool) else field.default}`"
            if plain
            else ""
        )
        rows.append([f"`{field.alias or name}`", default, field.description])
    return table(["Key", "Default", "Meaning"], rows)


def option_table(options):
    return table(
        ["Option", "Meaning"],
        [[f"`{f'{each.opts[0]} {each.metavar or str()}'.strip()}`", each.help] for each in options],
    )


def commands():
    by_name = typer.main.get_command(make_application()).commands
    shared = [parameter for parameter in by_name["calc"].params if parameter.opts[0] in SCENARIO_OPTIONS]
    takers = [
        name for name, command in by_name.items() if {each.opts[0] for each in command.params} >= SCENARIO_OPTIONS
    ]
    yield f"The commands that read a scenario (`{'`, `'.join(takers)}`) take these options, besides their own."
    yield option_table(shared)
    for name, command in by_name.items():
        arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
        options = [parameter for parameter in command.params if parameter.param_type_name == "option"]
        if name in takers:
            options = [option for option in options if option.opts[0] not in SCENARIO_OPTIONS]
        yield f"### reportgen {' '.join([name, *((each.metavar or each.name).upper() for each in arguments)])}"
        yield " ".join(command.help.split())
        if options:
            yield option_table(options)


def shared_keys(*models):
    """The names of the keys that mean the same in all these models."""
    described = [{(name, field.description) for name, field in model.model_fields.items()} for model in models]
    return {name for name, _ in set.intersection(*described)}


def key_sections():
    of_entries = shared_keys(keys.DataKeys, keys.EvidenceKeys, keys.ValueKeys)
    of_tables = shared_keys(keys.DataKeys, keys.EvidenceKeys)
    said_once = {keys.DataKeys: of_tables, keys.EvidenceKeys: of_tables, keys.ValueKeys: of_entries}
    models = [keys.ScenarioKeys]
    paths = {keys.ScenarioKeys: []}
    for model in models:
        yield f"### {'.'.join(paths[model]) or 'The top level'}"
        yield summary(model)
        yield fields(model, leaving_out=said_once.get(model, ()))
        if model in said_once:
            yield "It also takes the [keys that entries share](#keys-that-entries-share)."
        for name, field in model.model_fields.items():
            for inner in models_in(field.annotation):
                if inner not in models:
                    models.append(inner)
                    paths[inner] = [*paths[model], field.alias or name]

    every_key = set(keys.DataKeys.model_fields)
    yield "### Keys that entries share"
    yield "Any entry under `assumptions`, `calculations`, `data` or `evidence` takes these."
    yield fields(keys.DataKeys, leaving_out=every_key - of_entries)
    yield "A table, under `data` or `evidence`, takes these too."
    yield fields(keys.DataKeys, leaving_out=every_key - (of_tables - of_entries))


def formula_sets():
    for path in sorted(METHODS.glob("*.yaml"), key=lambda path: (not path.stem.startswith("wacc"), path.stem)):
        content = YAML(typ="base").load(path)
        entries = {**content.get("assumptions", {}), **content.get("calculations", {})}
        rows = []
        for name, entry in entries.items():
            entry = entry if isinstance(entry, dict) else {"formula": entry}
            if formula := entry.get("formula") or entry.get("value"):
                rows.append([f"`{name}`", f"`{formula}`"])
            elif "label" in entry:
                rows.append([f"`{name}`", f"Input: {entry['label']}"])
        yield f"### {path.stem}"
        yield " ".join(line[2:] for line in path.read_text(encoding="utf-8").splitlines() if line.startswith("# "))
        yield table(["Name", "Is"], rows)


def functions():
    rows = []
    for function in sorted(
        {function.name: function for function in BUILT_IN.values()}.values(), key=lambda each: each.name
    ):
        formula = f" `{function.formula}`" if function.formula and len(function.formula) < 90 else ""
        aliases = f" Also `{'`, `'.join(function.aliases)}`." if function.aliases else ""
        rows.append([f"`{function.signature}`", function.summary.replace("``", "`") + formula + aliases])
    yield table(["Function", "Gives"], rows)


def estimators():
    for method in sorted(Catalogue().keys()):
        yield from (f"### {method}", summary(Catalogue()[method]), fields(Catalogue()[method]))


def reference():
    sections = {
        "Commands": commands,
        "Keys": key_sections,
        "Formula sets": formula_sets,
        "Functions": functions,
        "Estimators": estimators,
    }
    parts = ["# Commands and keys", "<!-- This page is made from the code by: python tests/test_reference.py -->"]
    parts.append(" · ".join(f"[{title}](#{title.lower().replace(' ', '-')})" for title in sections))
    for title, section in sections.items():
        parts += [f"## {title}", *section()]
    return "\n\n".join(parts) + "\n"


def test_the_reference_is_up_to_date():
    assert PAGE.read_text(encoding="utf-8") == reference(), "Run: python tests/test_reference.py"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8", newline="\n")
