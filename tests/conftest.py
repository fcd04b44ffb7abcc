import os
from pathlib import Path
from textwrap import dedent

import pytest
from hypothesis import settings

import reportgen

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def market_data():
    """The folder of real downloads, which cannot be shipped with the project."""
    folder = Path(os.environ.get("REPORTGEN_MARKET_DATA", "absent"))
    if not folder.is_dir():
        pytest.skip("REPORTGEN_MARKET_DATA does not name a folder of market data")
    return folder.resolve()


@pytest.fixture
def project(tmp_path, monkeypatch):
    """Writes a scenario, and any other files by name, into an empty working folder; returns the scenario's path."""
    monkeypatch.chdir(tmp_path)

    def write(scenario, files=None):
        for name, content in {"scenario.yaml": scenario, **(files or {})}.items():
            path = tmp_path / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else dedent(content).lstrip("\n").encode())
        return tmp_path / "scenario.yaml"

    return write


@pytest.fixture
def calc(project):
    """The results of a scenario given as text."""
    return lambda scenario, files=None, **options: reportgen.calc(project(scenario, files), **options)


@pytest.fixture
def refusal(calc):
    """The message with which a scenario is refused."""

    def refused(scenario, files=None, **options):
        with pytest.raises(reportgen.InputError) as caught:
            calc(scenario, files, **options)
        return str(caught.value)

    return refused
