"""YAML to a tree of items that know their line.

Every scalar stays the text that was typed, so ``NO`` is not false, ``0.40`` keeps its zero and ``1:30`` is not 90.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from reportgen import limits
from reportgen.faults import Faults, InputError, Place, located
from reportgen.files import TextFile

Plain: TypeAlias = "str | list[Plain] | dict[str, Plain] | None"
_NULLS = ("", "~", "null", "Null", "NULL")
_INDENT = re.compile(r"^[ \t\u00a0]+", re.MULTILINE)
_SPACE_FROM_WORD = re.compile(r"(?m)(^ *-|:)\u00a0")
_CURLY_QUOTED = re.compile(r"(?m)((?:[:,-] +|[\[{]))“([^“”\"\\\n]*)”(?= *(?:[,}\]]|#|$))")


@dataclass(frozen=True)
class Item:
    """A scalar, list or mapping. Within a mapping, an item's place is that of its key."""

    value: str | list[Item] | dict[str, Item] | None
    place: Place
    blank: bool = False
    """Nothing at all was typed, as against ``null``."""

    @classmethod
    def of(cls, value: object, place: Place) -> Item:
        """An item from Python values, for overlays that come from the command line or a program."""
        if isinstance(value, Item):
            return value
        if isinstance(value, Mapping):
            return cls({str(key): cls.of(member, place) for key, member in value.items()}, place)
        if isinstance(value, list | tuple):
            return cls([cls.of(member, place) for member in value], place)
        return cls(None if value is None else str(value), place)

    @property
    def members(self) -> dict[str, Item]:
        return self.value if isinstance(self.value, dict) else {}

    @property
    def plain(self) -> Plain:
        if isinstance(self.value, dict):
            return {key: member.plain for key, member in self.value.items()}
        if isinstance(self.value, list):
            return [member.plain for member in self.value]
        return self.value

    def at(self, *path: str | int) -> Item:
        """The item at ``path``, or the nearest one above it."""
        item = self
        for step in path:
            if isinstance(item.value, list) and isinstance(step, int) and step < len(item.value):
                item = item.value[step]
            elif step in item.members:
                item = item.members[str(step)]
        return item


def parse_yaml(file: TextFile, faults: Faults) -> Item:
    try:
        stream = YAML(typ="safe", pure=True).parse(_as_meant(file.text))
        return _Composer(file, stream, faults).document()
    except MarkedYAMLError as error:
        raise _broken(file, error) from error
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        line = file.text.count("\n", 0, getattr(error, "position", 0)) + 1
        remedy = "Retype the line: it may hold an invisible character."
        raise InputError("this cannot be read as YAML", remedy, file.place(line)) from error


def _as_meant(text: str) -> str:
    """Undo what Word does to pasted YAML: non-breaking spaces in the layout, and curly quotes round a value."""
    text = _INDENT.sub(lambda indent: indent[0].replace("\u00a0", " "), text)
    return _CURLY_QUOTED.sub(r'\1"\2"', _SPACE_FROM_WORD.sub(r"\1 ", text))


class _Composer:
    """Builds items from parser events, counting an alias at its full size so that a few lines cannot explode."""

    def __init__(self, file: TextFile, stream: Iterator[Any], faults: Faults) -> None:
        self._file, self._stream, self._faults = file, stream, faults
        self._anchors: dict[str, tuple[Item, int]] = {}
        self._count = 0

    def document(self) -> Item:
        items = [
            self._item(next(self._stream), 0) for event in self._stream if isinstance(event, events.DocumentStartEvent)
        ]
        if len(items) > 1:
            raise InputError("a second YAML document starts here", "Remove the --- line above it.", items[1].place)
        return items[0] if items else Item(None, self._file.place(1), blank=True)

    def _item(self, event: Any, depth: int) -> Item:
        place = self._file.place(event.start_mark.line + 1)
        if depth > limits.YAML_DEPTH or self._count > limits.YAML_NODES:
            with located(place):
                limits.at_most(depth, limits.YAML_DEPTH, "levels of nesting", "Flatten the entry.")
                remedy = "Put long tables in a data file, and do not nest aliases."
                limits.at_most(self._count, limits.YAML_NODES, "values once aliases are expanded", remedy)
        if isinstance(event, events.AliasEvent):
            return self._alias(event.anchor, place)
        if event.tag and not event.tag.endswith(":str"):
            raise InputError("YAML tags are not supported", "Remove the tag, or put the text in quotes.", place)
        before, self._count = self._count, self._count + 1
        item = self._content(event, place, depth)
        if event.anchor:
            self._anchors[event.anchor] = item, self._count - before
        return item

    def _alias(self, anchor: str, place: Place) -> Item:
        if anchor not in self._anchors:
            raise InputError(f"*{anchor} is an alias with no anchor", "Put text that starts with * in quotes.", place)
        item, size = self._anchors[anchor]
        self._count += size
        return item

    def _content(self, event: Any, place: Place, depth: int) -> Item:
        if isinstance(event, events.ScalarEvent):
            if not event.style and event.value in _NULLS:
                return Item(None, place, blank=not event.value)
            after = self._file.place(event.end_mark.line + 1).text[event.end_mark.column :]
            if not event.style and re.match(r" #\d", after):
                remedy = "Put the whole text in quotes or, if it is a comment, put a space after the #."
                self._faults.error(f'"{after.strip()}" would be lost, since # starts a comment', remedy, place)
            return Item(event.value.strip(), place)
        members = []
        while not isinstance(inner := next(self._stream), events.CollectionEndEvent):
            members.append(self._item(inner, depth + 1))
        if isinstance(event, events.SequenceStartEvent):
            return Item(members, place)
        return Item(self._mapping(members, braces=bool(event.flow_style)), place)

    def _mapping(self, members: Sequence[Item], *, braces: bool) -> dict[str, Item]:
        merged: dict[str, Item] = {}
        own: dict[str, Item] = {}
        for key, item in zip(members[::2], members[1::2], strict=True):
            if not isinstance(key.value, str):
                self._faults.error("a key must be a name", "Put text that holds { or [ in quotes.", key.place)
            elif key.value == "<<":
                for parent in reversed(item.value) if isinstance(item.value, list) else [item]:
                    merged |= parent.members
            elif key.value in own:
                first = own[key.value].place.line
                self._faults.error(f"{key.value} is given twice, here and on line {first}", "Keep one.", key.place)
            elif braces and item.blank and not re.search(re.escape(key.value) + r"\W?\s*:", key.place.text):
                self._faults.error(f'"{key.value}" was cut off by a comma inside braces', _COMMA_REMEDY, key.place)
            else:
                own[key.value] = Item(item.value, key.place, item.blank)
        return merged | own


_COMMA_REMEDY = (
    "Put text or a formula that holds a comma in quotes. Write numbers with a decimal point and no separators.\n"
    "If it is meant as a key, put a colon and a space after it."
)
_REMEDIES = (
    ("'\\t'", "the line is laid out with a tab", "YAML allows only spaces: replace each tab with two spaces."),
    ("'`'", "the line starts with a backtick", "Remove the ``` lines that came with pasted text, or quote the value."),
    ("escape", "a backslash inside double quotes starts an escape", "Use single quotes, or / in a path."),
    ("mapping values are not allowed", "a colon is out of place", "Check the indentation; quote text that holds ': '."),
    ("quoted scalar", "a quotation mark is not closed", "Close the quotes."),
    ("flow", "a bracket or brace is not closed", "Close it. Inside braces, quote a formula that holds [ or a comma."),
    ("could not find expected ':'", "a key has no colon", "Write it as name: value, with a space after the colon."),
    ("cannot start any token", "the value starts with a character that YAML reserves", "Put the value in quotes."),
)


def _broken(file: TextFile, error: MarkedYAMLError) -> InputError:
    report = f"{error.context or ''} {error.problem or ''}"
    opened_earlier = (
        error.context_mark and re.search("quoted scalar|flow|simple key", report) and "escape" not in report
    )
    mark = error.context_mark if opened_earlier else error.problem_mark or error.context_mark
    cause, remedy = next(
        ((cause, remedy) for sign, cause, remedy in _REMEDIES if sign in report),
        (
            "the line does not fit with those above it",
            "Line it up with its neighbours; quote the whole of a text value.",
        ),
    )
    return InputError(f"broken YAML: {cause}", remedy, file.place(mark.line + 1 if mark else 1))
