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
from reportgen.engine.formula.functions.function import Function, computed
from reportgen.faults import InputError, Place, shown_path
from reportgen.units import NUMBER, unit_named

if TYPE_CHECKING:
    from reportgen.evidence.common.base import Evidence

Code = TypeVar("Code", bound=Callable[..., Any])
Estimator = TypeVar("Estimator", bound="type[Evidence]")


@dataclass
class Plugin:
    """A collection of additions. Its methods are decorators; a user's names shadow the built-in ones."""

    functions: dict[str, Function] = field(default_factory=dict)
    estimators: dict[str, type[Evidence]] = field(default_factory=dict)
    charts: dict[str, tuple[Callable[..., object], str | Callable[..., str]]] = field(default_factory=dict)

    def function(self, *, unit: str | None = None) -> Callable[[Code], Code]:
        """Add a formula function, which takes and returns NumPy arrays, row by row. Rates are fractions.

        Its result has ``unit``, or else the unit of its first argument.
        """

        def register(code: Code) -> Code:
            def apply(arguments: Sequence[Quantity], _: object) -> Quantity:
                fallback = arguments[0].unit if arguments else NUMBER
                try:
                    result = np.asarray(code(*(argument.data for argument in arguments)))
                    return Quantity.of(result, unit_named(unit) if unit else fallback)
                except InputError:
                    raise
                except Exception as error:
                    raise failure(error, f"the function {code.__name__}") from error

            self.functions[code.__name__.lower()] = replace(computed(code), name=code.__name__.lower(), apply=apply)
            return code

        return register

    def estimator(self, method: str) -> Callable[[Estimator], Estimator]:
        """Add a subclass of ``Evidence`` as the ``method`` of an evidence entry."""

        def register(estimator: Estimator) -> Estimator:
            def estimate(options: Evidence, run: Any) -> Any:
                try:
                    return estimator.estimate(options, run)
                except InputError:
                    raise
                except Exception as error:
                    raise failure(error, f"the estimator {method}") from error

            self.estimators[method] = type(
                estimator.__name__, (estimator,), {"estimate": estimate, "__module__": __name__}
            )
            return estimator

        return register

    def chart(self, kind: str, *, alt: str | Callable[..., str]) -> Callable[[Code], Code]:
        """Add a kind of chart, drawn by ``draw(axes, *data, **options)``. ``alt`` is text, or takes the same data."""

        def register(draw: Code) -> Code:
            self.charts[kind] = draw, alt
            return draw

        return register


def combined(plugins: Iterable[Path | Plugin]) -> Plugin:
    whole = Plugin()
    for given in plugins:
        for plugin in _loaded(given) if isinstance(given, Path) else [given]:
            whole.functions |= plugin.functions
            whole.estimators |= plugin.estimators
            whole.charts |= plugin.charts
    return whole


def failure(error: Exception, subject: str) -> InputError:
    """A plugin's exception as a fault at the plugin's own line."""
    frames = traceback.extract_tb(error.__traceback__)[1:2]
    place = Place(Path(frames[0].filename), frames[0].lineno, frames[0].line or "") if frames else None
    if isinstance(error, SyntaxError) and error.filename:
        place = Place(Path(error.filename), error.lineno, error.text or "")
    return InputError(
        f"{subject} failed with {type(error).__name__}: {error}", "Correct the plugin, or its input.", place
    )


def _loaded(path: Path) -> list[Plugin]:
    """Run from the source each time: Python's own cache goes by modification time, and could miss a change."""
    if not path.is_file():
        raise InputError(f"there is no plugin {shown_path(path)}", "Name a Python file.")
    module = types.ModuleType(f"reportgen_plugin_{fingerprint(str(path))[:12]}")
    module.__file__, sys.modules[module.__name__] = str(path), module
    try:
        exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(module))
    except Exception as error:
        raise failure(error, "the plugin") from error
    if found := [value for value in vars(module).values() if isinstance(value, Plugin)]:
        return found
    raise InputError("the file defines no plugin", "Start it with: plugin = reportgen.Plugin()", Place(path))
