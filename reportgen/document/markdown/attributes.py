"""Reads Pandoc's attributes, ``{#id .class key=value}``, from a heading, paragraph, image, equation or box."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from reportgen.faults import InputError

_TRAILING_ATTRIBUTES = re.compile(r"""\s*\{(-|\s*(?:[#.]|[\w-]+(?==))(?:="[^"]*"|[^{}])*+)\}\s*$""")
_ATTRIBUTE = re.compile(r"""([#.]?)([^\s="]+)(?:=(?:["“]([^"”]*)["”]|(\S+)))?""")


@dataclass
class Attributes:
    """What ``{#id .class key=value}`` says. ``{-}`` is short for ``{.unnumbered}``."""

    id: str = ""
    classes: list[str] = field(default_factory=list)
    pairs: dict[str, str] = field(default_factory=dict)

    @classmethod
    def parse(cls, text: str) -> Attributes:
        attributes = cls()
        for sign, name, quoted_value, bare_value in _ATTRIBUTE.findall(text.strip().strip("{}")):
            if sign == "#":
                attributes.id = name
            elif quoted_value or bare_value:
                attributes.pairs[name] = quoted_value or bare_value
            elif name == "-":
                attributes.classes.append("unnumbered")
            else:
                attributes.classes.append(name)
        return attributes

    def allow_only(self, *allowed: str) -> None:
        """Refuse any class or key that is not among ``allowed``. An id is always allowed."""
        for name in (*self.classes, *self.pairs):
            if name in allowed:
                continue
            remedy = "Here you may give an #id."
            if allowed:
                remedy = f"Here you may give an #id and {', '.join(allowed)}."
            raise InputError(f"{name} is not an attribute that applies here", remedy)


def split_attributes(text: str) -> tuple[str, Attributes]:
    """Return text without the attributes at its end, and those attributes."""
    match = _TRAILING_ATTRIBUTES.search(text)
    if not match:
        return text, Attributes()
    before = text[: match.start()]
    if before.endswith("]") and match[0].startswith("{"):  # they belong to [a span]{.quote}
        return text, Attributes()
    return before, Attributes.parse(match[1])
