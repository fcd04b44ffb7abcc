"""Turns what Python and Jinja raise while a template runs into faults that its author can act on."""

from __future__ import annotations

import re

from jinja2 import TemplateError
from jinja2.exceptions import SecurityError

from reportgen.document.template.expressions import PLAIN_TYPE_NAMES
from reportgen.document.template.loader import MissingTemplateError
from reportgen.engine.formula.errors import WithheldError
from reportgen.faults import InputError

AUTHORS_ERRORS = (
    InputError,
    WithheldError,
    TemplateError,
    ArithmeticError,
    AttributeError,
    LookupError,
    RecursionError,
    SyntaxError,
    TypeError,
    ValueError,
)
"""The errors that a slip in a template's own logic can cause."""
_QUALIFIED_CALL = re.compile(r"^(?:[\w<>]+\.)+([\w<>]+)\(\)")
"""How Python starts a complaint about a method's arguments: ``ValueFunctions.compare()``."""


def as_input_error(error: Exception) -> InputError:
    """Return one of ``AUTHORS_ERRORS`` as a fault with a remedy."""
    match error:
        case InputError():
            return error
        case MissingTemplateError():
            return error.error
        case WithheldError():
            remedy = "Put this inside ::: confidential, or test first with {% if name is withheld %}."
            return InputError(f"the public text would depend on {error}, which is confidential", remedy)
        case RecursionError():
            return InputError("the template goes too deep", "Check for a file or macro that includes itself.")
        case SecurityError():
            cause = f"a template may not do this: {_plain_message(error)}"
            return InputError(cause, "Use the documented functions and filters.")
        case _:
            cause = f"the template cannot do this: {_plain_message(error)}"
            return InputError(cause, "Check the arguments against the template guide.")


def _plain_message(error: Exception) -> str:
    """Return Python's or Jinja's message with a plain word in place of each of our classes' names."""
    message = _QUALIFIED_CALL.sub(_as_an_author_calls_it, str(error))
    for kind, word in PLAIN_TYPE_NAMES.items():
        message = message.replace(f"{kind.__module__}.{kind.__name__}", word).replace(kind.__name__, word)
    return message


def _as_an_author_calls_it(call: re.Match[str]) -> str:
    name = call[1]
    if name == "<lambda>":
        return "the filter"
    return f"{name.lstrip('_')}()"
