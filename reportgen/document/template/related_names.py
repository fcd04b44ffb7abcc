"""What a related document's name is in a template: the way to the entries that were taken from it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from jinja2 import Undefined

from reportgen.document.template.expressions import FormulaHost, TemplateFormula
from reportgen.engine.formula.syntax import Name
from reportgen.engine.mentions import imported_name
from reportgen.faults import InputError
from reportgen.scenario.model import ANNEXES


@dataclass(frozen=True, eq=False)
class RelatedNames:
    """``draft``, or the start of a longer name such as ``draft.wacc`` in ``draft.wacc.low``."""

    host: FormulaHost
    prefix: str
    undefined: Callable[..., Undefined]

    def member(self, key: object, *, attribute: bool) -> object:
        """Return an entry, or the start of one's name. One that could not be taken is undefined, and says why."""
        results = self.host.results
        name = f"{self.prefix}.{imported_name(str(key))}"
        if name in results:
            return TemplateFormula(self.host, Name(name))
        if any(other.startswith(f"{name}.") for other in results.names):
            return RelatedNames(self.host, name, self.undefined)
        return self.undefined(hint=name, exc=lambda _: self.refusal(name))

    def refusal(self, name: str) -> InputError:
        """Return the reason why a name, or the mention that starts with it, was not taken."""
        document = self.host.results.scenario.related[name.partition(".")[0]]
        for mention, fault in document.refusals.items():
            if f"{mention}.".startswith(f"{name}."):
                return InputError.of([fault])
        return InputError(f"{name} has not been taken from its document", f"Write the name in full, as {name}.")

    def __str__(self) -> str:
        if "." in self.prefix:
            raise self.refusal(self.prefix)
        raise InputError(f"{self.prefix} is a document, and cannot be printed", f"Name a value: {self.prefix}.NAME.")

    __repr__ = __str__


def related_document_name(value: object) -> str:
    """Return the name of the related document that a template has passed to a function."""
    if not isinstance(value, RelatedNames) or "." in value.prefix or value.prefix == ANNEXES:
        raise InputError(f"{value} is not a related document", "Give a name from under related:, without quotes.")
    return value.prefix
