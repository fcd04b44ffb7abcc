"""Cost-of-capital determinations from a scenario: every number traced, every page fit to publish.

Each name is imported when it is first used, so that a command loads only the libraries that it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from reportgen.version import __version__ as __version__

if TYPE_CHECKING:
    from reportgen.api.build import Build as Build
    from reportgen.api.build import IncompleteBuildError as IncompleteBuildError
    from reportgen.api.build import build as build
    from reportgen.api.calc import calc as calc
    from reportgen.api.check import check as check
    from reportgen.api.data import read_data as read_data
    from reportgen.api.diff import diff as diff
    from reportgen.api.explain import explain as explain
    from reportgen.api.merge import Merge as Merge
    from reportgen.api.merge import merge as merge
    from reportgen.api.new import new as new
    from reportgen.api.plugins import Plugin as Plugin
    from reportgen.api.schema import schema as schema
    from reportgen.api.sensitivity import Sensitivity as Sensitivity
    from reportgen.api.sensitivity import sensitivity as sensitivity
    from reportgen.api.serve import Preview as Preview
    from reportgen.api.serve import serve as serve
    from reportgen.api.verify import verify as verify
    from reportgen.api.words import words as words
    from reportgen.engine.compare.comparison import Comparison as Comparison
    from reportgen.engine.results import Results as Results
    from reportgen.faults import Fault as Fault
    from reportgen.faults import InputError as InputError

_MODULE_BY_NAME = {
    "Build": "api.build",
    "Comparison": "engine.compare.comparison",
    "Fault": "faults",
    "IncompleteBuildError": "api.build",
    "InputError": "faults",
    "Merge": "api.merge",
    "Plugin": "api.plugins",
    "Preview": "api.serve",
    "Results": "engine.results",
    "Sensitivity": "api.sensitivity",
    "build": "api.build",
    "calc": "api.calc",
    "check": "api.check",
    "diff": "api.diff",
    "explain": "api.explain",
    "merge": "api.merge",
    "new": "api.new",
    "read_data": "api.data",
    "schema": "api.schema",
    "sensitivity": "api.sensitivity",
    "serve": "api.serve",
    "verify": "api.verify",
    "words": "api.words",
}
__all__ = sorted(_MODULE_BY_NAME)


def __getattr__(name: str) -> object:
    if name not in _MODULE_BY_NAME:
        raise AttributeError(f"module 'reportgen' has no attribute {name!r}")
    module = import_module(f"reportgen.{_MODULE_BY_NAME[name]}")
    return getattr(module, name)


def __dir__() -> list[str]:
    return __all__
