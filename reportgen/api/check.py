"""``check`` and ``verify``."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from reportgen.api.pipeline.request import BuildRequest, PathLike, ScenarioSource, Settings
from reportgen.cache import Cache
from reportgen.faults import Fault, Faults
from reportgen.publish.manifest.files import verify_folder

if TYPE_CHECKING:
    from reportgen.api.pipeline.request import Progress
    from reportgen.api.plugins import Plugin


def check(
    scenario: PathLike,
    *,
    public: bool = False,
    set: Settings = None,
    allow: Iterable[PathLike] = (),
    plugins: Iterable[PathLike | Plugin] = (),
    progress: Progress = lambda _: None,
) -> tuple[Fault, ...]:
    """Every fault that a build would find, and whatever could go stale, errors first. It writes nothing."""
    from reportgen.api.pipeline.stages import Pipeline
    from reportgen.document.proofread import proofread

    faults, sources = Faults(), [ScenarioSource.of(scenario, set, allow, plugins)]
    for source in sources:  # grows by the annexes
        with faults.gathering():
            production = Pipeline(BuildRequest(source, public=public), Cache(None), progress)
            proofread(production.document, replace(production.results, withheld=frozenset()), faults)
            product = production.product()
            faults.extend((*product.shortfalls, *product.warnings))
            sources.extend(product.annexes.values())
    return faults.errors + faults.warnings


def verify(folder: PathLike) -> tuple[Fault, ...]:
    """What is wrong with a build's folder, going by its manifest: nothing, if every file is as it was written."""
    faults = Faults()
    with faults.gathering():
        verify_folder(Path(folder), faults)
    return faults.errors + faults.warnings


def fixed_words(
    scenario: PathLike,
    *,
    set: Settings = None,
    allow: Iterable[PathLike] = (),
    plugins: Iterable[PathLike | Plugin] = (),
) -> dict[str, str]:
    """Each fixed phrase that a document's PDF and HTML use, with what the scenario puts in its place."""
    from reportgen.api.pipeline.stages import Pipeline

    production = Pipeline(BuildRequest(ScenarioSource.of(scenario, set, allow, plugins)), Cache.for_user())
    production.product()
    notation = production.results.notation
    return {phrase: notation.words.get(phrase, phrase) for phrase in notation.said}
