"""Parses YAML into a tree of items that know their line.

Every scalar stays the text that was typed, so ``NO`` is not false, ``0.40`` keeps its zero and ``1:30`` is not 90.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from reportgen import limits
from reportgen.faults import Fault, Faults, InputError, Place, located
from reportgen.files import TextFile
from reportgen.scenario.yaml_errors import explain_syntax_error

PlainYaml: TypeAlias = "str | list[PlainYaml] | dict[str, PlainYaml] | None"
"""An item's content without its places."""

_NULLS = ("", "~", "null", "Null", "NULL")
_MERGE_KEY = "<<"
_INDENT = re.compile(r"^[ \t\u00a0]+", re.MULTILINE)
_NO_BREAK_SPACE_AFTER_SIGN = re.compile(r"(?m)(^ *-|:)\u00a0")
_CURLY_QUOTED_VALUE = re.compile(r"(?m)((?:[:,-] +|[\[{]))“([^“”\"\\\n]*)”(?= *(?:[,}\]]|#|$))")


@dataclass(frozen=True)
class YamlItem:
    """A scalar, list or mapping. Within a mapping, an item's place is that of its key."""

    value: str | list[YamlItem] | dict[str, YamlItem] | None
    place: Place
    is_blank: bool = False
    """Whether nothing at all was typed, as against ``null``."""

    @classmethod
    def of(cls, value: object, place: Place) -> YamlItem:
        """Make an item from Python values, for overlays that come from the command line or a program."""
        if isinstance(value, YamlItem):
            return value
        if isinstance(value, Mapping):
            return cls({str(key): cls.of(member, place) for key, member in value.items()}, place)
        if isinstance(value, list | tuple):
            return cls([cls.of(member, place) for member in value], place)
        if value is None:
            return cls(None, place)
        return cls(str(value), place)

    @property
    def members(self) -> dict[str, YamlItem]:
        """The items of a mapping, by key. Anything else has none."""
        if isinstance(self.value, dict):
            return self.value
        return {}

    @property
    def plain(self) -> PlainYaml:
        """The content as Python's own dictionaries, lists and strings."""
        if isinstance(self.value, dict):
            return {key: member.plain for key, member in self.value.items()}
        if isinstance(self.value, list):
            return [member.plain for member in self.value]
        return self.value

    def texts(self) -> Iterator[YamlItem]:
        """Yield each item that is a piece of text: this one, or those at any depth within it."""
        if isinstance(self.value, str):
            yield self
        members = self.value if isinstance(self.value, list) else self.members.values()
        for member in members:
            yield from member.texts()

    def as_list(self) -> list[YamlItem]:
        """Return the items of a list. Anything else is a list of itself alone."""
        if isinstance(self.value, list):
            return self.value
        return [self]

    def at(self, *path: str | int) -> YamlItem:
        """Return the item at ``path``. A step that leads nowhere is passed over, leaving the nearest item above."""
        item = self
        for step in path:
            if isinstance(item.value, list) and isinstance(step, int) and step < len(item.value):
                item = item.value[step]
            elif step in item.members:
                item = item.members[str(step)]
        return item


def parse_yaml(file: TextFile, faults: Faults) -> YamlItem:
    """Parse a file's one document. Broken YAML is raised; lesser faults, such as a repeated key, go in ``faults``."""
    root, lesser_faults = _parse_once(file)
    faults.extend(lesser_faults)
    return root


@lru_cache(maxsize=32)
def _parse_once(file: TextFile) -> tuple[YamlItem, tuple[Fault, ...]]:
    """Parsing is most of the cost of loading a scenario, and each annex loads the same files again."""
    faults = Faults()
    try:
        stream = YAML(typ="safe", pure=True).parse(_undo_word_processing(file.text))
        return _Composer(file, stream, faults).compose_document(), tuple(faults)
    except MarkedYAMLError as error:
        raise explain_syntax_error(file, error) from error
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        line = file.text.count("\n", 0, getattr(error, "position", 0)) + 1
        remedy = "Retype the line: it may hold an invisible character."
        raise InputError("this cannot be read as YAML", remedy, file.place(line)) from error


def _undo_word_processing(text: str) -> str:
    """Undo what Word does to pasted YAML: non-breaking spaces in the layout, and curly quotes round a value."""
    text = _INDENT.sub(lambda indent: indent[0].replace("\u00a0", " "), text)
    text = _NO_BREAK_SPACE_AFTER_SIGN.sub(r"\1 ", text)
    return _CURLY_QUOTED_VALUE.sub(r'\1"\2"', text)


class _AnchoredItem(NamedTuple):
    """An item that an alias may repeat, and how many items it holds, counting itself."""

    item: YamlItem
    size: int


class _Composer:
    """Builds items from parser events, counting an alias at its full size so that a few lines cannot explode."""

    def __init__(self, file: TextFile, stream: Iterator[Any], faults: Faults) -> None:
        self._file = file
        self._stream = stream
        self._faults = faults
        self._anchors: dict[str, _AnchoredItem] = {}
        self._item_count = 0

    def compose_document(self) -> YamlItem:
        """Return the root of the stream's one document, or a blank item if it has none."""
        roots = []
        for event in self._stream:
            if isinstance(event, events.DocumentStartEvent):
                roots.append(self._compose_item(next(self._stream), depth=0))
        if not roots:
            return YamlItem(None, self._file.place(1), is_blank=True)
        if len(roots) > 1:
            raise InputError("a second YAML document starts here", "Remove the --- line above it.", roots[1].place)
        return roots[0]

    def _compose_item(self, event: Any, depth: int) -> YamlItem:
        """Build the item that an event starts, taking from the stream whatever it holds."""
        place = self._file.place(event.start_mark.line + 1)
        if depth > limits.YAML_DEPTH or self._item_count > limits.YAML_NODES:
            self._refuse_excess(depth, place)
        if isinstance(event, events.AliasEvent):
            return self._follow_alias(event.anchor, place)
        if event.tag and not event.tag.endswith(":str"):
            raise InputError("YAML tags are not supported", "Remove the tag, or put the text in quotes.", place)

        count_before = self._item_count
        self._item_count += 1
        if isinstance(event, events.ScalarEvent):
            item = self._compose_scalar(event, place)
        else:
            item = self._compose_collection(event, place, depth)
        if event.anchor:
            self._anchors[event.anchor] = _AnchoredItem(item, size=self._item_count - count_before)
        return item

    def _refuse_excess(self, depth: int, place: Place) -> None:
        with located(place):
            limits.at_most(depth, limits.YAML_DEPTH, "levels of nesting", "Flatten the entry.")
            remedy = "Put long tables in a data file, and do not nest aliases."
            limits.at_most(self._item_count, limits.YAML_NODES, "values once aliases are expanded", remedy)

    def _follow_alias(self, anchor: str, place: Place) -> YamlItem:
        if anchor not in self._anchors:
            raise InputError(f"*{anchor} is an alias with no anchor", "Put text that starts with * in quotes.", place)
        item, size = self._anchors[anchor]
        self._item_count += size
        return item

    def _compose_scalar(self, event: Any, place: Place) -> YamlItem:
        is_unquoted = not event.style
        if is_unquoted and event.value in _NULLS:
            return YamlItem(None, place, is_blank=not event.value)
        # In "source: Decision #12", YAML takes the number for a comment.
        last_line = self._file.place(event.end_mark.line + 1).text
        rest_of_line = last_line[event.end_mark.column :]
        if is_unquoted and re.match(r" #\d", rest_of_line):
            remedy = "Put the whole text in quotes or, if it is a comment, put a space after the #."
            self._faults.error(f'"{rest_of_line.strip()}" would be lost, since # starts a comment', remedy, place)
        return YamlItem(event.value.strip(), place)

    def _compose_collection(self, start: Any, place: Place, depth: int) -> YamlItem:
        members = []
        for event in self._stream:
            if isinstance(event, events.CollectionEndEvent):
                break
            members.append(self._compose_item(event, depth + 1))
        if isinstance(start, events.SequenceStartEvent):
            return YamlItem(members, place)
        return YamlItem(self._pair_keys(members, in_braces=bool(start.flow_style)), place)

    def _pair_keys(self, members: Sequence[YamlItem], *, in_braces: bool) -> dict[str, YamlItem]:
        """Make a mapping from keys and values in turn. Its own keys win over those that ``<<`` brings in."""
        inherited: dict[str, YamlItem] = {}
        stated: dict[str, YamlItem] = {}
        for key, item in zip(members[::2], members[1::2], strict=True):
            name = key.value
            if not isinstance(name, str):
                self._faults.error("a key must be a name", "Put text that holds { or [ in quotes.", key.place)
            elif name == _MERGE_KEY:
                for parent in reversed(item.as_list()):  # of several parents, the first wins
                    inherited.update(parent.members)
            elif name in stated:
                first_line = stated[name].place.line
                self._faults.error(f"{name} is given twice, here and on line {first_line}", "Keep one.", key.place)
            elif in_braces and item.is_blank and not _has_colon_after(name, key.place.text):
                # {value: max(a, b)} reads as the value "max(a" and a key "b)".
                self._faults.error(
                    f'"{name}" was cut off by a comma inside braces',
                    "Put text or a formula that holds a comma in quotes. Write numbers with a decimal point and no "
                    "separators.\nIf it is meant as a key, put a colon and a space after it.",
                    key.place,
                )
            else:
                stated[name] = YamlItem(item.value, key.place, item.is_blank)
        return inherited | stated


def _has_colon_after(name: str, line: str) -> bool:
    return bool(re.search(re.escape(name) + r"\W?\s*:", line))
