"""Cost-of-capital determinations from a scenario: every number traced, every page fit to publish.

Each name is imported when it is first used, so that a command loads only the libraries that it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from reportgen.version import __version__ as __version__

if TYPE_CHECKING:
    from reportgen.api.building import Build as Build
    from reportgen.api.building import IncompleteBuildError as IncompleteBuildError
    from reportgen.api.building import build as build
    from reportgen.api.calculating import calc as calc
    from reportgen.api.calculating import explain as explain
    from reportgen.api.checking import check as check
    from reportgen.api.checking import verify as verify
    from reportgen.api.comparing import diff as diff
    from reportgen.api.plugins import Plugin as Plugin
    from reportgen.api.preview import Preview as Preview
    from reportgen.api.preview import serve as serve
    from reportgen.api.reading import read_data as read_data
    from reportgen.api.starting import new as new
    from reportgen.api.varying import Sensitivity as Sensitivity
    from reportgen.api.varying import sensitivity as sensitivity
    from reportgen.engine.comparison import Comparison as Comparison
    from reportgen.engine.results import Results as Results
    from reportgen.faults import Fault as Fault
    from reportgen.faults import InputError as InputError

_HOMES = {
    "Build": "api.building",
    "Comparison": "engine.comparison",
    "Fault": "faults",
    "IncompleteBuildError": "api.building",
    "InputError": "faults",
    "Plugin": "api.plugins",
    "Preview": "api.preview",
    "Results": "engine.results",
    "Sensitivity": "api.varying",
    "build": "api.building",
    "calc": "api.calculating",
    "check": "api.checking",
    "diff": "api.comparing",
    "explain": "api.calculating",
    "new": "api.starting",
    "read_data": "api.reading",
    "sensitivity": "api.varying",
    "serve": "api.preview",
    "verify": "api.checking",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'reportgen' has no attribute {name!r}")
    return getattr(import_module(f"reportgen.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
