"""``words``: the fixed phrases that a document uses, for translating."""

from __future__ import annotations

from collections.abc import Iterable

from reportgen.api.pipeline.request import BuildRequest, PathLike, ScenarioSource, Settings
from reportgen.api.pipeline.stages import Pipeline
from reportgen.api.plugins import Plugin
from reportgen.cache import Cache


def words(
    scenario: PathLike,
    *,
    set: Settings = None,
    allow: Iterable[PathLike] = (),
    plugins: Iterable[PathLike | Plugin] = (),
) -> dict[str, str]:
    """Return each fixed phrase that a document's PDF and HTML use, with what the scenario puts in its place."""
    request = BuildRequest(ScenarioSource.of(scenario, set, allow, plugins))
    pipeline = Pipeline(request, Cache.for_user())
    pipeline.finish()  # the notation notes each phrase as it is said, and the writers say some
    notation = pipeline.results.notation
    return {str(phrase): notation.wording(phrase) for phrase in notation.said}
