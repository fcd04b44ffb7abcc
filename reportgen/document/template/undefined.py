"""What an undefined name is in a template. Using it is a fault that suggests the nearest valid name."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, ClassVar, NoReturn

from jinja2 import StrictUndefined, TemplateRuntimeError, UndefinedError
from jinja2.utils import missing

from reportgen.engine.results import Results
from reportgen.faults import InputError, suggest

_PROBED_ATTRIBUTES = ("_", "jinja_", "unsafe_", "alters_")
"""How the names start that Python and Jinja look for on any object, and must not find on this one."""


def undefined_class(results: Results, defined_names: Callable[[], Iterable[str]]) -> type[StrictUndefined]:
    """Return the class of one scenario's undefined names. Jinja takes a class, and makes the instances itself."""
    members = {"_results": results, "_defined_names": staticmethod(defined_names)}
    return type("Undefined", (_UndefinedName,), members)


class _UndefinedName(StrictUndefined):
    """An undefined name or attribute, which fails on nearly any use."""

    _results: ClassVar[Results]
    _defined_names: Callable[[], Iterable[str]]

    def __init__(
        self,
        hint: str | None = None,
        obj: Any = missing,
        name: str | None = None,
        exc: type[TemplateRuntimeError] = UndefinedError,
    ) -> None:
        super().__init__(hint, obj, name, exc)
        self._hint = hint
        self._owner = obj
        self._name = name
        self._error_class = exc

    def _fail(self, *args: Any, **kwargs: Any) -> NoReturn:
        if self._hint:  # Jinja knows what is wrong, as with an attribute that the sandbox refuses
            raise self._error_class(self._hint)
        name = str(self._name)
        if self._owner is not missing:
            keys: list[str] = []
            if isinstance(self._owner, dict):
                keys = [str(key) for key in self._owner]
            raise InputError(f"there is no {name} here", suggest(name, keys, "Check the name."))
        if name in self._results.scenario.entries:
            self._results.node(name)  # a method's result whose inputs are absent says which they are
        raise InputError(f"{name} is not defined", suggest(name, self._defined_names(), "Define it in the scenario."))

    # Despite the underscore, Jinja documents this hook. Were it dropped, Jinja would raise its own, plainer error.
    _fail_with_undefined_error = _fail

    __iter__ = __str__ = __len__ = __bool__ = __contains__ = __hash__ = _fail
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __int__ = __float__ = _fail
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __neg__ = _fail
    __truediv__ = __rtruediv__ = __pow__ = __rpow__ = _fail

    def __getattr__(self, name: str) -> Any:
        """Keep ``undefined.low`` undefined, so that the fault comes when it prints and the rest is still checked."""
        if name.startswith(_PROBED_ATTRIBUTES):
            raise AttributeError(name)
        return self

    def __getitem__(self, key: object) -> Any:
        return self

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self
