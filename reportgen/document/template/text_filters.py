"""Lets a filter work on what a macro or a block has printed, or refuses where it would spoil that.

Such text is not yet words. It has invisible line marks, and a slot for each value (see ``slots.py``):

    {% set name %}north {{ gearing }}{% endset %}      ⟨line 3⟩north ⟨slot 7⟩

A filter that reads the words is given them without the marks. It cannot read a slot, so ``name | title`` is refused,
while ``name | upper``, which leaves the slot as it is, is not.
"""

from __future__ import annotations

from collections.abc import Callable, MutableMapping
from functools import wraps
from typing import Any

from markupsafe import Markup

from reportgen.document.markdown.slots import slots_in, without_marks
from reportgen.faults import InputError

_Filter = Callable[..., Any]

_CHANGE_CASE = ("lower", "upper")
_MEASURE = ("count", "length")
"""These serve to ask whether anything was printed."""
_READ_WORDS = """capitalize first float in_sentence int join last list listed map max min reject replace reverse select
    sort title truncate unique wordcount"""


def guard_text_filters(filters: MutableMapping[str, _Filter], check: Callable[[str], object]) -> None:
    """Wrap each filter that changes, cuts or measures text. ``check`` may refuse any text that one is given."""
    for name in (*_CHANGE_CASE, *_MEASURE, *_READ_WORDS.split()):
        filters[name] = _guarded(name, filters[name], check)


def words_of(value: object) -> str:
    """Return anything as plain text. What a macro or a block printed is refused if it holds a value."""
    if not isinstance(value, Markup):
        return str(value)
    if slots_in(value):
        raise _printed_value_error()
    return without_marks(value)


def _printed_value_error() -> InputError:
    cause = "this works on text that holds a value which has already been printed, as by a macro"
    return InputError(cause, "Put the filter or the sum on the value itself, as in {{ gearing | bp }}.")


def _guarded(name: str, text_filter: _Filter, check: Callable[[str], object]) -> _Filter:
    position = int(hasattr(text_filter, "jinja_pass_arg"))  # Jinja hands some filters their environment first

    @wraps(text_filter)
    def apply(*arguments: Any, **options: Any) -> Any:
        text = arguments[position]
        if isinstance(text, str):
            check(text)
        if not isinstance(text, Markup) or name in _CHANGE_CASE:
            return text_filter(*arguments, **options)

        words = Markup(without_marks(text))
        result = text_filter(*arguments[:position], words, *arguments[position + 1 :], **options)
        kept = slots_in(result) if isinstance(result, Markup) else []
        if kept != slots_in(words) and name not in _MEASURE:
            raise _printed_value_error()
        return result

    return apply
