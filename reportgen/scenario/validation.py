"""Validates items against a pydantic model, and turns its complaints into faults with file, line and remedy."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from reportgen.faults import Fault, InputError, suggest
from reportgen.scenario.yaml import YamlItem

Model = TypeVar("Model", bound=BaseModel)
_KeyPath: TypeAlias = tuple[str | int, ...]
"""The keys and list positions that lead from an item to one inside it."""


class _Expectation(NamedTuple):
    """What a value should have been, and how to write one."""

    description: str
    remedy: str


_MAPPING = _Expectation("a set of keys", "Write each as key: value, indented below it, with a space after the colon.")
_LIST = _Expectation("a list", "Write it as [first, second].")
_EXPECTATIONS = {
    "string_type": _Expectation(
        "text or a single value", "Put it in quotes if it starts with a bracket or holds ': '."
    ),
    "dict_type": _MAPPING,
    "model_type": _MAPPING,
    "list_type": _LIST,
    "tuple_type": _LIST,
    "int_parsing": _Expectation("a whole number", "Write digits only, such as 2."),
    "float_parsing": _Expectation("a number", "Write it with a decimal point, such as 2.5."),
    "bool_parsing": _Expectation("true or false", "Write true or false."),
    "string_pattern_mismatch": _Expectation("in another form", 'A colour is written in quotes, as "#12436D".'),
}
"""Our own words for pydantic's commonest types of error."""


class CarriedError(ValueError):
    """Carries an InputError out through a pydantic validator, so that one bad option does not hide the others."""

    def __init__(self, error: InputError) -> None:
        super().__init__(str(error))
        self.fault = error.faults[0]


def validate_item(model: type[Model], item: YamlItem, subject: str = "", context: object = None) -> Model:
    """Validate an item as a model, or raise all its faults in the order of their lines.

    ``subject`` is what messages call the item, and ``context`` is passed to the model's validators.
    """
    try:
        return model.model_validate(item.plain, context=context)
    except ValidationError as error:
        faults = _faults_of(error, model, item, subject)
        raise InputError.of(sorted(faults, key=_line_of)) from None


def _faults_of(error: ValidationError, model: type[BaseModel], root: YamlItem, subject: str) -> list[Fault]:
    """Make one fault for each wrong item. Each branch of a union complains; the deepest complaint is the useful one."""
    faults: dict[_KeyPath, Fault] = {}
    deepest_first = sorted(error.errors(), key=lambda complaint: -len(complaint["loc"]))
    for complaint in deepest_first:
        path = _written_path(root, complaint)
        is_reported = any(reported[: len(path)] == path for reported in faults)
        if not is_reported:
            faults[path] = _explain_complaint(complaint, path, model=model, root=root, subject=subject)
    return list(faults.values())


def _line_of(fault: Fault) -> int:
    if fault.place is None:
        return 0
    return fault.place.line or 0


def _written_path(item: YamlItem, complaint: ErrorDetails) -> _KeyPath:
    """Return the steps of a complaint's location that the user typed, without the names of union branches.

    ``("gearing", "value", "dict[str,str]", "low")`` becomes ``("gearing", "value", "low")``. A key that is missing was
    not typed, but still ends the path.
    """
    path: list[str | int] = []
    for step in complaint["loc"]:
        member = item.at(step)
        if member is not item:
            path.append(step)
            item = member
    if complaint["type"] == "missing":
        path.append(complaint["loc"][-1])
    return tuple(path)


def _explain_complaint(
    complaint: ErrorDetails, path: _KeyPath, *, model: type[BaseModel], root: YamlItem, subject: str
) -> Fault:
    """Put one of pydantic's complaints in our own words, at the place of the item that it is about."""
    item = root.at(*path)
    names = [name for name in (subject, *path) if name and isinstance(name, str)]
    key = names[-1] if names else "the scenario"
    owner = ".".join(names[:-1])

    error = complaint.get("ctx", {}).get("error")
    if isinstance(error, CarriedError):
        if error.fault.place:
            return error.fault
        return Fault(f"{'.'.join(names)}: {error.fault.cause}", error.fault.remedy, item.place)
    if complaint["type"] == "extra_forbidden":
        remedy = suggest(key, _keys_at(model, path[:-1]))
        return Fault(f"{key} is not a key of {owner or 'a scenario'}", remedy, item.place)
    if complaint["type"] == "missing":
        return Fault(f"{owner or 'the entry'} has no {key}", f"Add {key}: to it.", item.place)
    return _explain_wrong_value(complaint, key, item)


def _explain_wrong_value(complaint: ErrorDetails, key: str, item: YamlItem) -> Fault:
    """Say what a key's value should be: ``paper is 'A5', but should be 'A4' or 'Letter'``."""
    opening = key
    if isinstance(item.value, str):
        opening = f"{key} is {item.value!r}, but"

    if complaint["type"] == "literal_error":
        expected = complaint["ctx"]["expected"]  # such as "'first', 'last' or 'keep'"
        choices = [choice.strip("' ") for choice in expected.replace(" or ", ",").split(",")]
        return Fault(f"{opening} should be {expected}", suggest(str(item.value), choices), item.place)
    if expectation := _EXPECTATIONS.get(complaint["type"]):
        return Fault(f"{opening} should be {expectation.description}", expectation.remedy, item.place)

    # Any other message is pydantic's own or a validator's. Its first sentence is the cause, and the rest the remedy.
    message = complaint["msg"].removeprefix("Value error, ").removeprefix("Input ")
    sentence, _, remedy = message.partition(". ")
    cause = f"{key}: {sentence}"
    if sentence.startswith("should"):
        cause = f"{opening} {sentence}"
    return Fault(cause, remedy or "Correct it.", item.place)


def _keys_at(model: type[BaseModel], path: Sequence[str | int]) -> list[str]:
    """Return the keys that are allowed at a path. A step that is no field, such as an entry's name, is passed over."""
    for step in path:
        if isinstance(step, str) and step in model.model_fields:
            inner_models = models_in(model.model_fields[step].annotation)
            model = next(inner_models, model)
    return [field.alias or name for name, field in model.model_fields.items()]


def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """Yield the models that a field's type mentions."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from models_in(argument)
