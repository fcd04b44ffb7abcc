"""``check``: finds a scenario's faults by building it in memory."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable

from reportgen.api.pipeline.request import BuildRequest, PathLike, Progress, ScenarioSource, Settings
from reportgen.api.pipeline.stages import Pipeline
from reportgen.api.plugins import Plugin
from reportgen.cache import Cache
from reportgen.document.proofread import proofread
from reportgen.faults import Fault, Faults
from reportgen.publish.pdf.engines import parse_engine


def check(
    scenario: PathLike,
    *,
    public: bool = False,
    engine: str | None = None,
    set: Settings = None,
    allow: Iterable[PathLike] = (),
    plugins: Iterable[PathLike | Plugin] = (),
    progress: Progress = lambda _: None,
) -> tuple[Fault, ...]:
    """Every fault that a build would find, and whatever could go stale, errors first. It writes nothing."""
    chosen_engine = parse_engine(engine)
    faults = Faults()
    pending = deque([ScenarioSource.of(scenario, set, allow, plugins)])
    while pending:
        request = BuildRequest(pending.popleft(), public=public, engine=chosen_engine)
        with faults.gathering():
            pipeline = Pipeline(request, Cache(None), progress)
            # A figure that is typed into the prose may be a secret one, so proofreading sees every value.
            proofread(pipeline.document, pipeline.whole_results, faults)
            if pipeline.whole_results.scenario.bindings:
                from reportgen.engine.model_proofs import warn_of_failed_proofs

                warn_of_failed_proofs(pipeline.whole_results.scenario, faults)
            built = pipeline.finish()
            faults.extend(built.format_errors)
            faults.extend(built.warnings)
            pending.extend(built.annexes.values())
    return faults.errors + faults.warnings
