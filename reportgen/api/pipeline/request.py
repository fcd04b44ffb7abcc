"""What a caller asks for, as plain records that can be compared, cached and sent to another process."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from reportgen.api.plugins import Plugin
    from reportgen.publish.pdf.engines import Engine
    from reportgen.scenario.yaml import YamlItem

DEFAULT_FORMATS = ("pdf", "html")

PathLike: TypeAlias = str | Path
Settings: TypeAlias = Mapping[str, object] | None
"""Assumptions to override, as ``{"gearing": "60%"}``."""
Progress: TypeAlias = Callable[[str], None]
"""Told the name of each stage as it begins. A stage that can be counted says so, as in ``Building 3 of 14``."""


@dataclass(frozen=True)
class ScenarioSource:
    """A scenario, and all that changes how it is read."""

    path: Path
    settings: Mapping[str, object] = field(default_factory=dict)
    allow: tuple[Path, ...] = ()
    plugins: tuple[Path | Plugin, ...] = ()
    overlays: tuple[YamlItem | Path, ...] = ()
    annex: str = ""
    """For an annex, the word that names its folder and ends its files' names. It is empty for a main document."""

    @classmethod
    def of(
        cls, scenario: PathLike, settings: Settings, allow: Iterable[PathLike], plugins: Iterable[PathLike | Plugin]
    ) -> ScenarioSource:
        """Make a source from a command's arguments, with every path made absolute."""
        return cls(
            path=Path(scenario).absolute(),
            settings=dict(settings or {}),
            allow=tuple(Path(folder).absolute() for folder in allow),
            plugins=tuple(map(_absolute_if_path, plugins)),
        )


@dataclass(frozen=True)
class BuildRequest:
    """One document to build, in each of some formats."""

    source: ScenarioSource
    formats: tuple[str, ...] = DEFAULT_FORMATS
    only: str | None = None
    """The one chapter or appendix to build."""
    against: Path | None = None
    """The earlier scenario or build to mark changes against."""
    public: bool = False
    """Whether it is redacted, for the public or for one ``company``."""
    company: str | None = None
    """That company's name, as the user typed it."""
    engine: Engine | None = None
    """The PDF engine, if the caller overrules the scenario."""

    @property
    def is_publication(self) -> bool:
        """Whether the folder gets an index page and a response form: a public one does, and one of three formats."""
        if self.only or self.source.annex or self.company:
            return False
        return self.public or len(self.formats) > len(DEFAULT_FORMATS)


def _absolute_if_path(plugin: PathLike | Plugin) -> Path | Plugin:
    if isinstance(plugin, str | Path):
        return Path(plugin).absolute()
    return plugin
