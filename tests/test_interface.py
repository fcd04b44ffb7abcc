"""The public interface. A release may add to it, and must keep all that is in ``interface.txt``.

Run this file to add what is new to that list. It never takes a line out.
"""

import inspect
import re
from dataclasses import fields, is_dataclass
from pathlib import Path

import typer

import reportgen
from reportgen import extending
from reportgen.cli import make_application
from reportgen.engine.formula.functions import BUILT_IN
from reportgen.evidence import Catalogue
from reportgen.files import TEMPLATES
from reportgen.scenario.keys import ScenarioKeys
from reportgen.scenario.loader import example_names, method_names
from reportgen.scenario.validation import models_in

PINNED = Path(__file__).with_name("interface.txt")
MEMBERS = {
    "Build": "folder files warnings withheld released",
    "Comparison": "changed bridge warnings to_json",
    "Fault": "cause remedy place severity",
    "Plugin": "function estimator chart",
    "Preview": "close",
    "Results": "cases names warnings value text table to_json",
    "Sensitivity": "table warnings to_json",
}


def parameters(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        where = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else position
        yield f"python {name} {where} {parameter.name}{' required' * (parameter.default is parameter.empty)}"


def python():
    yield from (f"python extending.{name}" for name in extending.__all__)
    for name in reportgen.__all__:
        thing = getattr(reportgen, name)
        yield from parameters(name, thing) if inspect.isfunction(thing) else [f"python {name}"]
        for member in MEMBERS.get(name, "").split():
            if inspect.isfunction(method := getattr(thing, member, None)):
                yield from parameters(f"{name}.{member}", method)
            elif hasattr(thing, member) or (is_dataclass(thing) and member in [each.name for each in fields(thing)]):
                yield f"python {name}.{member}"


def keys(path, model):
    for name, field in model.model_fields.items():
        yield f"{path} {field.alias or name}"
        for inner in models_in(field.annotation):
            yield from keys(f"{path} {field.alias or name}", inner)


def interface():
    yield from python()
    for name, command in typer.main.get_command(make_application()).commands.items():
        yield from (
            f"command {name} {each.opts[0] if each.opts[0][0] == '-' else 'ARGUMENT'}" for each in command.params
        )
        yield f"command {name}"
    yield from keys("key", ScenarioKeys)
    for method in sorted(Catalogue().keys()):
        yield from keys(f"estimator {method}", Catalogue()[method])
    yield from (f"function {name}" for name in BUILT_IN)
    yield from (f"extends {name}" for name in (*method_names(), *example_names()))
    yield from (f"section {path.name}" for path in TEMPLATES.glob("sections/*.md"))
    for path in TEMPLATES.glob("*.md"):
        yield from (
            f"block {path.stem} {name}" for name in re.findall(r"% block (\w+)", path.read_text(encoding="utf-8"))
        )


def pinned():
    return set(PINNED.read_text(encoding="utf-8").splitlines())


def test_nothing_released_is_taken_away():
    assert pinned() - set(interface()) == set()


def test_nothing_is_released_by_accident():
    assert set(interface()) - pinned() == set(), "If it is meant to stay, run: python tests/test_interface.py"


if __name__ == "__main__":
    PINNED.write_text(
        "".join(f"{line}\n" for line in sorted(pinned() | set(interface()))), encoding="utf-8", newline="\n"
    )
