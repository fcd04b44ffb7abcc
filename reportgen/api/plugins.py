"""A user's own formula functions, estimators and charts. They load only when the caller asks, never a scenario."""

from __future__ import annotations

import sys
import traceback
import types
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from reportgen.cache import fingerprint
from reportgen.data.table import Quantity
from reportgen.engine.formula.functions.function import Function, function_from_code
from reportgen.faults import InputError, Place, shown_path
from reportgen.units import NUMBER, unit_named

if TYPE_CHECKING:
    from reportgen.evidence.common.base import Evidence

UserFunction = TypeVar("UserFunction", bound=Callable[..., Any])
UserEstimator = TypeVar("UserEstimator", bound="type[Evidence]")

_MODULE_SUFFIX_LENGTH = 12


@dataclass
class Plugin:
    """A collection of additions. Its methods are decorators; a user's names shadow the built-in ones."""

    functions: dict[str, Function] = field(default_factory=dict)
    estimators: dict[str, type[Evidence]] = field(default_factory=dict)
    charts: dict[str, tuple[Callable[..., object], str | Callable[..., str]]] = field(default_factory=dict)

    def function(self, *, unit: str | None = None) -> Callable[[UserFunction], UserFunction]:
        """Add a formula function, which takes and returns NumPy arrays, row by row. Rates are fractions.

        Its result has ``unit``, or else the unit of its first argument.
        """

        def register(code: UserFunction) -> UserFunction:
            def apply(arguments: Sequence[Quantity], _: object) -> Quantity:
                arrays = [argument.data for argument in arguments]
                try:
                    result = np.asarray(code(*arrays))
                    if unit:
                        return Quantity.of(result, unit_named(unit))
                    if arguments:
                        return Quantity.of(result, arguments[0].unit)
                    return Quantity.of(result, NUMBER)
                except InputError:
                    raise
                except Exception as error:
                    raise _plugin_error(error, f"the function {code.__name__}") from error

            name = code.__name__.lower()
            self.functions[name] = replace(function_from_code(code), name=name, apply=apply)
            return code

        return register

    def estimator(self, method: str) -> Callable[[UserEstimator], UserEstimator]:
        """Add a subclass of ``Evidence`` as the ``method`` of an evidence entry."""

        def register(estimator: UserEstimator) -> UserEstimator:
            def estimate(options: Evidence, run: Any) -> Any:
                try:
                    return estimator.estimate(options, run)
                except InputError:
                    raise
                except Exception as error:
                    raise _plugin_error(error, f"the estimator {method}") from error

            # A subclass reports the failures, so that the user's own class is left as it was written.
            members = {"estimate": estimate, "__module__": __name__}
            self.estimators[method] = type(estimator.__name__, (estimator,), members)
            return estimator

        return register

    def chart(self, kind: str, *, alt: str | Callable[..., str]) -> Callable[[UserFunction], UserFunction]:
        """Add a kind of chart, drawn by ``draw(axes, *data, **options)``. ``alt`` is text, or takes the same data."""

        def register(draw: UserFunction) -> UserFunction:
            self.charts[kind] = (draw, alt)
            return draw

        return register


def combine_plugins(plugins: Iterable[Path | Plugin]) -> Plugin:
    """Merge plugins, and those that Python files define, into one. A later name shadows an earlier."""
    combined = Plugin()
    for given in plugins:
        loaded = _load_plugins(given) if isinstance(given, Path) else [given]
        for plugin in loaded:
            combined.functions.update(plugin.functions)
            combined.estimators.update(plugin.estimators)
            combined.charts.update(plugin.charts)
    return combined


def _load_plugins(path: Path) -> list[Plugin]:
    """Run a Python file, and return the plugins that it defines.

    It is run from the source each time: Python's own cache goes by modification time, and could miss a change.
    """
    if not path.is_file():
        raise InputError(f"there is no plugin {shown_path(path)}", "Name a Python file.")
    suffix = fingerprint(str(path))[:_MODULE_SUFFIX_LENGTH]
    module = types.ModuleType(f"reportgen_plugin_{suffix}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    try:
        code = compile(path.read_bytes(), path, "exec", dont_inherit=True)
        exec(code, vars(module))
    except Exception as error:
        raise _plugin_error(error, "the plugin") from error

    plugins = [value for value in vars(module).values() if isinstance(value, Plugin)]
    if not plugins:
        raise InputError("the file defines no plugin", "Start it with: plugin = reportgen.Plugin()", Place(path))
    return plugins


def _plugin_error(error: Exception, subject: str) -> InputError:
    """Turn a plugin's exception into a fault at the plugin's own line."""
    cause = f"{subject} failed with {type(error).__name__}: {error}"
    return InputError(cause, "Correct the plugin, or its input.", _place_in_plugin(error))


def _place_in_plugin(error: Exception) -> Place | None:
    """Find the plugin's line. The error must have been caught by the function that called the plugin's code."""
    if isinstance(error, SyntaxError) and error.filename:
        return Place(Path(error.filename), error.lineno, error.text or "")
    frames = traceback.extract_tb(error.__traceback__)
    if len(frames) < 2:
        return None
    plugin_frame = frames[1]  # the first is the caller's
    return Place(Path(plugin_frame.filename), plugin_frame.lineno, plugin_frame.line or "")
