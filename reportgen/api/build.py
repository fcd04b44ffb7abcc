"""``build``."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from reportgen.api.pipeline.batch import build_documents
from reportgen.api.pipeline.build_cache import build_document
from reportgen.api.pipeline.built_document import BuiltDocument
from reportgen.api.pipeline.index_page import INDEX, Entry, entry_for, index_page
from reportgen.api.pipeline.request import (
    DEFAULT_FORMATS,
    BuildRequest,
    PathLike,
    Progress,
    ScenarioSource,
    Settings,
    formats_named,
)
from reportgen.cache import Cache
from reportgen.faults import Fault, Faults, InputError, shown_path
from reportgen.files import scenario_name
from reportgen.publish.folder import write_folder
from reportgen.publish.manifest.files import MANIFEST

if TYPE_CHECKING:
    from reportgen.api.plugins import Plugin

OUTPUT = Path("output")


@dataclass(frozen=True)
class Build:
    """What a build wrote. ``withheld`` and ``released`` are filled for a public one."""

    folder: Path
    files: tuple[Path, ...]
    warnings: tuple[Fault, ...] = ()
    withheld: tuple[str, ...] = ()
    released: tuple[str, ...] = ()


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
    annexes: bool = True,
    cache: bool = True,
    set: Settings = None,
    allow: Iterable[PathLike] = (),
    plugins: Iterable[PathLike | Plugin] = (),
    progress: Progress = lambda _: None,
) -> Build:
    """Write a scenario's documents and manifest into ``out``: by default ``output/NAME``, or ``output/NAME-public``.

    Several scenarios go into ``out/NAME``, under an index page. A document that fails raises ``InputError`` and
    leaves its earlier files whole; where others were written, the error is an ``IncompleteBuildError``.
    """
    allow, plugins, old = list(allow), list(plugins), Path(against).absolute() if against else None
    sources = [
        ScenarioSource.of(path, set, allow, plugins)
        for path in ([scenario] if isinstance(scenario, str | Path) else scenario)
    ]
    requests = [BuildRequest(source, formats_named(formats), only, old, public) for source in sources]
    run = _Run(Cache.for_user() if cache else Cache(None), progress, annexes and not only)
    if len(requests) == 1:
        product = build_document(requests[0], run.cache, progress)
        folder = Path(out) if out else OUTPUT / (f"{product.name}-public" if public else product.name)
        run.publish(requests[0], product, folder)
    else:
        folder = Path(out) if out else OUTPUT / "public" if public else OUTPUT
        run.publish_several(requests, folder)
    return run.outcome(folder)


class _Run:
    def __init__(self, cache: Cache, progress: Progress, annexes: bool) -> None:
        self.cache, self._progress, self._annexes = cache, progress, annexes
        self._faults = Faults()
        self._files: list[Path] = []
        self._disclosed: dict[str, dict[str, None]] = {"withheld": {}, "released": {}}

    def publish(self, request: BuildRequest, product: BuiltDocument, folder: Path) -> None:
        """A document, with its annexes in folders beneath it, and an index if that makes a publication."""
        annexes = {word: _annex_request(request, word, source) for word, source in product.annexes.items()}
        annexes = annexes if self._annexes else {}
        products = dict(zip(annexes, build_documents(list(annexes.values()), self.cache, self._progress), strict=True))
        built = {word: annex for word, annex in products.items() if isinstance(annex, BuiltDocument)}
        files = dict(product.files)
        if (annexes or request.is_publication) and INDEX not in files:
            entries = [entry_for(product)]
            entries += [entry_for(built[word], Path(word)) if word in built else (word, (), ()) for word in annexes]
            forms = [name for name in files if name not in product.documents]
            files[INDEX] = index_page(request, product, entries, forms, self.cache)
        self._write(folder, replace(product, files=files), built)
        for word, annex in products.items():
            self._attempt(word, annex, lambda done, word=word: self._write(folder / word, done))  # type: ignore[misc]

    def publish_several(self, requests: Sequence[BuildRequest], root: Path) -> None:
        names = _distinct_names(requests)
        products = build_documents(requests, self.cache, self._progress)
        entries: list[Entry] = []
        for name, request, product in zip(names, requests, products, strict=True):
            done = self._attempt(name, product, lambda done, r=request, n=name: self.publish(r, done, root / n))  # type: ignore[misc]
            entries.append((f"{done.title} ({name})", *entry_for(done, Path(name))[1:]) if done else (name, (), ()))
        built = [
            (request, product)
            for request, product in zip(requests, products, strict=True)
            if isinstance(product, BuiltDocument)
        ]
        if built:
            request, first = built[0]
            first = replace(first, secret=any(product.secret for _, product in built))
            done_names = [name for name, (_, files, _) in zip(names, entries, strict=True) if files]
            page = index_page(request, first, entries, (), self.cache)
            self._files += write_folder(
                root, {INDEX: page}, {"public": request.public, "parts": done_names}, self._faults
            )

    def outcome(self, folder: Path) -> Build:
        disclosed = (tuple(names) for names in self._disclosed.values())
        built = Build(folder, tuple(self._files), self._faults.warnings, *disclosed)
        if self._faults.errors:
            error = IncompleteBuildError("", "")
            error.faults, error.built = self._faults.errors + built.warnings, built
            raise error
        return built

    def _attempt(
        self, name: str, product: BuiltDocument | InputError, write: Callable[[BuiltDocument], None]
    ) -> BuiltDocument | None:
        try:
            if isinstance(product, InputError):
                raise product
            write(product)
        except InputError as error:
            for fault in error.faults:
                failed = replace(fault, cause=f"{fault.cause} (so {name} was not built)")
                self._faults.extend([failed if fault.severity == "error" else fault])
            return None
        return product

    def _write(self, folder: Path, product: BuiltDocument, parts: Iterable[str] = ()) -> None:
        self._faults.extend((*product.warnings, *product.shortfalls))
        record: Mapping[str, object] = {**product.record, "parts": list(parts)} if parts else product.record
        if product.files:
            self._files += write_folder(folder, product.files, record, self._faults)
        for key, names in self._disclosed.items():
            names |= dict.fromkeys(product.record.get(key, ()))


def _annex_request(request: BuildRequest, word: str, source: ScenarioSource) -> BuildRequest:
    """An annex is marked against its own earlier version, if it had one."""
    earlier = request.against
    if earlier and (earlier / MANIFEST).is_file():
        earlier = earlier / word if (earlier / word / MANIFEST).is_file() else None
    return replace(request, source=source, against=earlier)


def _distinct_names(requests: Sequence[BuildRequest]) -> list[str]:
    names: dict[str, Path] = {}
    for path in (request.source.path for request in requests):
        name = scenario_name(path)
        if (other := names.get(name.casefold())) is not None:
            cause = f"{shown_path(other)} and {shown_path(path)} would both be built as {name}"
            raise InputError(cause, "Rename one, or build them separately with --out.")
        names[name.casefold()] = path
    return [scenario_name(path) for path in names.values()]
