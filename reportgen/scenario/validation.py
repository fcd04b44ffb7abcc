"""Validates items against a pydantic model, and turns its complaints into faults with file, line and remedy."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from reportgen.faults import Fault, InputError, suggest
from reportgen.scenario.yaml import Item

Model = TypeVar("Model", bound=BaseModel)

_EXPECTED = {
    "string_type": ("text or a single value", "Put it in quotes if it starts with a bracket or holds ': '."),
    "dict_type": ("a set of keys", "Write each as key: value, indented below it, with a space after the colon."),
    "list_type": ("a list", "Write it as [first, second]."),
    "int_parsing": ("a whole number", "Write digits only, such as 2."),
    "float_parsing": ("a number", "Write it with a decimal point, such as 2.5."),
    "bool_parsing": ("true or false", "Write true or false."),
    "string_pattern_mismatch": ("in another form", 'A colour is written in quotes, as "#12436D".'),
}
_EXPECTED |= {"model_type": _EXPECTED["dict_type"], "tuple_type": _EXPECTED["list_type"]}


def validated(model: type[Model], item: Item, subject: str = "", context: object = None) -> Model:
    try:
        return model.model_validate(item.plain, context=context)
    except ValidationError as error:
        by_item: dict[tuple[str | int, ...], Fault] = {}
        for detail in sorted(error.errors(), key=lambda detail: -len(detail["loc"])):
            path = _typed_path(item, detail)
            # Each branch of a union complains; the deepest complaint is the useful one.
            if not any(known[: len(path)] == path for known in by_item):
                by_item[path] = _fault(model, item, subject, path, detail)
        raise InputError.of(
            sorted(by_item.values(), key=lambda fault: (fault.place and fault.place.line) or 0)
        ) from None


class CarriedError(ValueError):
    """Carries an InputError out through a pydantic validator, so that one bad option does not hide the others."""

    def __init__(self, error: InputError) -> None:
        super().__init__(str(error))
        self.fault = error.faults[0]


def _typed_path(item: Item, detail: ErrorDetails) -> tuple[str | int, ...]:
    """The steps of an error's location that the user typed, without the names of union branches."""
    path: list[str | int] = []
    for step in detail["loc"]:
        if (inner := item.at(step)) is not item:
            path.append(step)
            item = inner
    return (*path, detail["loc"][-1]) if detail["type"] == "missing" else tuple(path)


def _fault(model: type[BaseModel], root: Item, subject: str, path: Sequence[str | int], detail: ErrorDetails) -> Fault:
    item = root.at(*path)
    names = [name for name in (subject, *path) if name and isinstance(name, str)]
    key, within = (names[-1] if names else "the scenario"), ".".join(names[:-1])
    kind, context = detail["type"], detail.get("ctx", {})
    if isinstance(carried := context.get("error"), CarriedError):
        fault = carried.fault
        return fault if fault.place else Fault(f"{'.'.join(names)}: {fault.cause}", fault.remedy, item.place)
    if kind == "extra_forbidden":
        cause = f"{key} is not a key of {within}" if within else f"{key} is not a key of a scenario"
        return Fault(cause, suggest(key, _keys_at(model, path[:-1])), item.place)
    if kind == "missing":
        return Fault(f"{within or 'the entry'} has no {key}", f"Add {key}: to it.", item.place)
    given = f" is {item.value!r}, but" if isinstance(item.value, str) else ""
    if kind == "literal_error":
        choices = [choice.strip("' ") for choice in context["expected"].replace(" or ", ",").split(",")]
        return Fault(f"{key}{given} should be {context['expected']}", suggest(str(item.value), choices), item.place)
    if kind in _EXPECTED:
        return Fault(f"{key}{given} should be {_EXPECTED[kind][0]}", _EXPECTED[kind][1], item.place)
    message = detail["msg"].removeprefix("Value error, ").removeprefix("Input ")
    message, _, remedy = message.partition(". ")
    cause = f"{key}{given} {message}" if message.startswith("should") else f"{key}: {message}"
    return Fault(cause, remedy or "Correct it.", item.place)


def _keys_at(model: type[BaseModel], path: Sequence[str | int]) -> list[str]:
    for step in path:
        if isinstance(step, str) and step in model.model_fields:
            model = next(models_in(model.model_fields[step].annotation), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The models that a field's type mentions."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from models_in(argument)
