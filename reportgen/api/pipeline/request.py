"""What a caller asks for, as plain records that can be compared, cached and sent to another process."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from reportgen.faults import InputError, suggest

if TYPE_CHECKING:
    from reportgen.api.plugins import Plugin
    from reportgen.scenario.yaml import Item

FORMATS = ("pdf", "html", "docx", "xlsx")
DEFAULT_FORMATS = ("pdf", "html")
PathLike: TypeAlias = str | Path
Settings: TypeAlias = Mapping[str, object] | None
Progress: TypeAlias = Callable[[str], None]
"""Told the name of each stage as it begins."""


@dataclass(frozen=True)
class ScenarioSource:
    """A scenario, and all that changes how it is read."""

    path: Path
    settings: Mapping[str, object] = field(default_factory=dict)
    allow: tuple[Path, ...] = ()
    plugins: tuple[Path | Plugin, ...] = ()
    overlays: tuple[Item | Path, ...] = ()
    suffix: str = ""
    """What tells an annex's files from the main document's."""

    @classmethod
    def of(
        cls, scenario: PathLike, set: Settings, allow: Iterable[PathLike], plugins: Iterable[PathLike | Plugin]
    ) -> ScenarioSource:
        given = (Path(plugin).absolute() if isinstance(plugin, str | Path) else plugin for plugin in plugins)
        return cls(
            Path(scenario).absolute(), dict(set or {}), tuple(Path(path).absolute() for path in allow), tuple(given)
        )


@dataclass(frozen=True)
class BuildRequest:
    source: ScenarioSource
    formats: tuple[str, ...] = DEFAULT_FORMATS
    only: str | None = None
    against: Path | None = None
    public: bool = False

    @property
    def is_publication(self) -> bool:
        """Whether the folder gets an index page and a response form."""
        return not self.only and not self.source.suffix and (self.public or len(self.formats) > len(DEFAULT_FORMATS))


def formats_named(formats: str | Iterable[str]) -> tuple[str, ...]:
    names = [name.strip().lower() for name in (formats.split(",") if isinstance(formats, str) else formats)]
    for name in names or [""]:
        if name not in (*FORMATS, "all"):
            raise InputError(f"{name!r} is not a format", suggest(name, (*FORMATS, "all")))
    return tuple(name for name in FORMATS if name in names or "all" in names)
