"""``build``: writes the documents of one scenario, or of several, with their manifests."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from reportgen.api.pipeline.build_cache import build_document
from reportgen.api.pipeline.built_document import BuiltDocument
from reportgen.api.pipeline.formats import parse_formats
from reportgen.api.pipeline.publisher import Publisher
from reportgen.api.pipeline.request import DEFAULT_FORMATS, BuildRequest, PathLike, Progress, ScenarioSource, Settings
from reportgen.cache import Cache
from reportgen.faults import Fault, InputError
from reportgen.publish.pdf.engines import fallback_notice, parse_engine

if TYPE_CHECKING:
    from reportgen.api.plugins import Plugin

_OUTPUT = Path("output")


@dataclass(frozen=True)
class Build:
    """What a build wrote. What is withheld, released, kept back or unprinted is filled only in a redacted one."""

    folder: Path
    files: tuple[Path, ...]
    warnings: tuple[Fault, ...] = ()
    withheld: tuple[str, ...] = ()
    """The names that are withheld, in one case or more."""
    released: tuple[str, ...] = ()
    kept_back: tuple[str, ...] = ()
    """All that is withheld, in a few words each: names, cases, columns, rows, passages and phrases."""
    unprinted: tuple[str, ...] = ()
    """The tables and columns that are in the workbook or the manifest, though no page prints them."""
    notices: tuple[str, ...] = ()
    """What is worth knowing and is no fault: that Typst stood in for WeasyPrint."""
    reasons_withheld: tuple[str, ...] = ()
    """Sentences that say which secrets withhold what was not marked, and what to write to publish it."""
    accepted_risks: tuple[str, ...] = ()
    """Each secret that can be worked back, and from what, where ``accept_working_back`` stops the warning."""


class IncompleteBuildError(InputError):
    """Some documents or formats failed, and the rest were written all the same. ``built`` says which."""

    built: Build


def build(
    scenario: PathLike | Sequence[PathLike],
    *,
    formats: str | Iterable[str] = DEFAULT_FORMATS,
    out: PathLike | None = None,
    only: str | None = None,
    against: PathLike | None = None,
    public: bool = False,
    company: str | None = None,
    engine: str | None = None,
    annexes: bool = True,
    cache: bool = True,
    set: Settings = None,
    allow: Iterable[PathLike] = (),
    plugins: Iterable[PathLike | Plugin] = (),
    progress: Progress = lambda _: None,
) -> Build:
    """Write a scenario's documents and manifest into ``out``: by default ``output/NAME``, or ``output/NAME-public``.

    With ``company``, it writes that company's annex alone, in a version fit to send to it.
    ``engine`` is ``weasyprint`` or ``typst``, and overrules the scenario's choice of what lays out the PDF.

    Several scenarios go into ``out/NAME``, under an index page. A document that fails raises ``InputError`` and
    leaves its earlier files whole; where others were written, the error is an ``IncompleteBuildError``.
    """
    if public and company is not None:
        raise InputError("a build is for the public or for one company, and not both", "Leave out --public or --for.")
    public = public or company is not None

    # Each scenario goes through these, and an iterator would be spent by the first.
    allow = list(allow)
    plugins = list(plugins)
    earlier = Path(against).absolute() if against else None
    if isinstance(scenario, str | Path):
        scenario = [scenario]
    chosen_formats = parse_formats(formats)
    chosen_engine = parse_engine(engine)
    sources = [ScenarioSource.of(path, set, allow, plugins) for path in scenario]
    if not sources:
        raise InputError("there is no scenario to build", "Name one or more.")
    requests = [
        BuildRequest(
            source,
            formats=chosen_formats,
            only=only,
            against=earlier,
            public=public,
            company=company,
            engine=chosen_engine,
        )
        for source in sources
    ]

    store = Cache.for_user() if cache else Cache(None)
    publisher = Publisher(store, progress, with_annexes=annexes and not only)
    if len(requests) == 1:
        document = build_document(requests[0], store, progress)
        folder = Path(out or _default_folder(document))
        publisher.publish(requests[0], document, folder)
    else:
        folder = Path(out or _default_root(public=public, company=company))
        publisher.publish_several(requests, folder)
    return _report_build(publisher, folder)


def _default_folder(document: BuiltDocument) -> Path:
    if word := document.record.company:
        return _OUTPUT / f"{document.name.removesuffix(f'-{word}')}-for-{word}"
    if document.record.public:
        return _OUTPUT / f"{document.name}-public"
    return _OUTPUT / document.name


def _default_root(*, public: bool, company: str | None) -> Path:
    """Return the folder that holds those of several scenarios."""
    if company is not None:
        from reportgen.engine.annexes import annex_word  # an unchanged build loads no engine

        return _OUTPUT / f"for-{annex_word(company)}"
    if public:
        return _OUTPUT / "public"
    return _OUTPUT


def _report_build(publisher: Publisher, folder: Path) -> Build:
    """Return what was written, or raise it in an ``IncompleteBuildError`` if anything failed."""
    faults = publisher.faults
    built = Build(
        folder=folder,
        files=tuple(publisher.files),
        warnings=faults.warnings,
        withheld=tuple(dict.fromkeys(publisher.withheld)),
        released=tuple(dict.fromkeys(publisher.released)),
        kept_back=tuple(dict.fromkeys(publisher.kept_back)),
        reasons_withheld=tuple(dict.fromkeys(publisher.reasons_withheld)),
        accepted_risks=tuple(dict.fromkeys(publisher.accepted_risks)),
        unprinted=tuple(publisher.unprinted()),
        notices=(fallback_notice(),) if publisher.fell_back else (),
    )
    if faults.errors:
        error = IncompleteBuildError("", "")
        error.faults = faults.errors + faults.warnings
        error.built = built
        raise error
    return built
