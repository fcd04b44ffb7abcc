"""Installed from a wheel or a git address, reportgen works in an empty folder."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
IMPORT = re.compile(r"(?m)^ *(?:from (?=[\w.]+ import )|import (?=[\w.]+(?: as \w+)?(?: +#.*)?$))(\w+)")


def run(*line, **options):
    done = subprocess.run(list(map(str, line)), capture_output=True, encoding="utf-8", check=False, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def wheel(source, tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", source)  # by way of the sdist
    return next((tmp_path / "dist").glob("*.whl"))


def git_address(source, tmp_path):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    for arguments in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=Test", "-c", "user.email=test@example.org", "commit", "-m", "All"],
    ):
        run("git", *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("packaged", [wheel, git_address])
@pytest.mark.sampled(1)
def test_new_then_build_works_in_an_empty_folder(packaged, tmp_path):
    for needed in ("build", "hatchling"):
        pytest.importorskip(needed, reason="the packaging tools are not installed")
    source, installed, empty = tmp_path / "source", tmp_path / "installed", tmp_path / "empty"
    for name in ("reportgen", "templates", "scenarios"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--no-build-isolation"]
    run(*pip, "--target", installed, packaged(source, tmp_path))
    shutil.rmtree(source, ignore_errors=True)
    empty.mkdir()
    within = {"cwd": empty, "env": os.environ | {"PYTHONPATH": str(installed)}}
    assert run(sys.executable, "-c", "from reportgen.files import TEMPLATES; print(TEMPLATES)", **within).startswith(
        str(installed)
    )
    command = next(installed.glob("[bS]*/reportgen*"))
    run(command, "new", "review", **within)
    run(command, "build", "review", **within)
    assert (empty / "output/review/review.pdf").read_bytes().startswith(b"%PDF")


def test_every_library_that_the_package_imports_is_declared_with_a_lower_bound():
    def normalised(name):
        return re.match(r"[\w.-]+", name)[0].lower().replace("_", "-").replace(".", "-")

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    requirements = [*project["dependencies"], *extras["excel"], *extras["word"]]
    assert [line for line in requirements if not re.match(r"[\w.-]+[>=]=\d", line)] == []

    modules = set()
    for path in (ROOT / "reportgen").rglob("*.py"):
        modules.update(IMPORT.findall(path.read_text(encoding="utf-8")))
    modules -= {*sys.stdlib_module_names, "reportgen"}
    assert {"numpy", "PIL"} <= modules
    declared = set(map(normalised, requirements))
    providers = {"pypandoc": ["pypandoc-binary"]} | packages_distributions()  # an extra may not be installed
    assert {
        module for module in modules if declared.isdisjoint(map(normalised, providers.get(module, [module])))
    } == set()
