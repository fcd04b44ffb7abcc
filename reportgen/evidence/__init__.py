"""Estimators, one module each: its options, its call into ``finance``, and its default exhibits.

The module ``mean_reversion`` is the method ``mean-reversion``; it defines one subclass of ``Evidence``, named
``MeanReversion``. A module whose name starts with an underscore holds what several estimators share.
"""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reportgen.evidence._evidence import Evidence


@dataclass(frozen=True)
class Catalogue:
    """The estimators by method name. Each is imported only when a scenario asks for it."""

    added: Mapping[str, type[Evidence]] = field(default_factory=dict)

    def keys(self) -> list[str]:
        modules = (module.name for module in pkgutil.iter_modules(__path__))
        return [*(name.replace("_", "-") for name in modules if not name.startswith("_")), *self.added]

    def __getitem__(self, method: str) -> type[Evidence]:
        if method in self.added:
            return self.added[method]
        module = importlib.import_module(f"{__name__}.{method.replace('-', '_')}")
        estimator: type[Evidence] = getattr(module, method.title().replace("-", ""))
        return estimator
