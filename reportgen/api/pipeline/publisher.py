"""Puts built documents into their folders, with their annexes beneath them and an index page over them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from reportgen.api.pipeline.batch import build_documents
from reportgen.api.pipeline.built_document import BuiltDocument, OutgoingColumn
from reportgen.api.pipeline.index_page import INDEX_FILE, ListedDocument, index_page, list_document
from reportgen.api.pipeline.request import BuildRequest, Progress, ScenarioSource
from reportgen.api.pipeline.unprinted import unprinted_tables
from reportgen.cache import Cache
from reportgen.faults import DisclosureFault, Faults, InputError, shown_path
from reportgen.files import scenario_name
from reportgen.publish.folder import write_folder
from reportgen.publish.manifest.files import MANIFEST
from reportgen.publish.manifest.model import IndexRecord


class Publisher:
    """Writes the folders of one ``build`` command, and gathers what was written and what went wrong."""

    def __init__(self, cache: Cache, progress: Progress, *, with_annexes: bool) -> None:
        self._cache = cache
        self._progress = progress
        self._with_annexes = with_annexes
        self.faults = Faults()
        self.files: list[Path] = []
        self.withheld: list[str] = []
        """The names that each public document withheld, one document after another."""
        self.released: list[str] = []
        """The same, of the names that were released."""
        self.kept_back: list[str] = []
        self.reasons_withheld: list[str] = []
        self.accepted_risks: list[str] = []
        self.fell_back = False
        """Whether Typst stood in for WeasyPrint."""
        self._outgoing: list[OutgoingColumn] = []

    def publish(self, request: BuildRequest, main: BuiltDocument, folder: Path) -> None:
        """Write a document, with its annexes in folders beneath it, and an index page if that makes a publication."""
        annex_outcomes = self._build_annexes(request, main)
        if request.public:
            _stop_on_disclosure_faults(annex_outcomes)
        if (annex_outcomes or request.is_publication) and INDEX_FILE not in main.files:
            page = self._index_of_publication(request, main, annex_outcomes)
            main = replace(main, files={**main.files, INDEX_FILE: page})

        built_annexes = [annex for annex, outcome in annex_outcomes.items() if isinstance(outcome, BuiltDocument)]
        self._write(folder, main, parts=built_annexes)
        for annex, outcome in annex_outcomes.items():
            with self._surviving_failure_of(annex):
                self._write(folder / annex, _document_or_raise(outcome))

    def publish_several(self, requests: Sequence[BuildRequest], root: Path) -> None:
        """Build each scenario into a folder of its own name, and write an index page over them if any was built."""
        names = _folder_names(requests)
        outcomes = build_documents(requests, self._cache, self._progress)

        listings = {}
        successes = []
        for name, request, outcome in zip(names, requests, outcomes, strict=True):
            listings[name] = ListedDocument(title=name)  # this stands if it fails
            with self._surviving_failure_of(name):
                built = _document_or_raise(outcome)
                successes.append((request, built))
                self.publish(request, built, root / name)
                listing = list_document(built, Path(name))
                listings[name] = listing._replace(title=f"{built.title} ({name})")
        if not successes:
            return

        first_request, first = successes[0]
        has_secrets = any(built.has_secrets for _, built in successes)
        first = replace(first, has_secrets=has_secrets)
        page = index_page(first_request, first, list(listings.values()), forms=(), cache=self._cache)
        record = IndexRecord(public=first_request.public, company=first.record.company)
        parts = [name for name, listing in listings.items() if listing.files]
        self.files += write_folder(root, {INDEX_FILE: page}, record, self.faults, parts)

    def unprinted(self) -> Iterator[str]:
        """Yield each table, or else its columns, that has gone out though no page of any document prints it."""
        return unprinted_tables(self._outgoing)

    def _build_annexes(self, request: BuildRequest, main: BuiltDocument) -> dict[str, BuiltDocument | InputError]:
        if not self._with_annexes:
            return {}
        requests = [_annex_request(request, source) for source in main.annexes.values()]
        outcomes = build_documents(requests, self._cache, self._progress)
        return dict(zip(main.annexes, outcomes, strict=True))

    def _index_of_publication(
        self, request: BuildRequest, main: BuiltDocument, annex_outcomes: dict[str, BuiltDocument | InputError]
    ) -> bytes:
        listings = [list_document(main)]
        for annex, outcome in annex_outcomes.items():
            if isinstance(outcome, BuiltDocument):
                listings.append(list_document(outcome, Path(annex)))
            else:
                listings.append(ListedDocument(title=annex))
        forms = [name for name in main.files if name not in main.documents]
        return index_page(request, main, listings, forms, self._cache)

    def _write(self, folder: Path, built: BuiltDocument, parts: Iterable[str] = ()) -> None:
        self.faults.extend(built.warnings)
        self.faults.extend(built.format_errors)
        if built.files:
            self.files += write_folder(folder, built.files, built.record, self.faults, parts)
        self.withheld += sorted(built.record.withheld)
        self.released += sorted(built.record.released)
        self.kept_back += built.kept_back
        self.reasons_withheld += built.reasons_withheld
        self.accepted_risks += built.accepted_risks
        self.fell_back |= built.fell_back
        self._outgoing += built.outgoing

    @contextmanager
    def _surviving_failure_of(self, name: str) -> Iterator[None]:
        """Gather the faults of a block, saying which document each error cost, and carry on after it."""
        try:
            yield
        except InputError as error:
            for fault in error.faults:
                if fault.severity == "error":
                    fault = replace(fault, cause=f"{fault.cause} (so {name} was not built)")
                self.faults.extend([fault])


def _stop_on_disclosure_faults(outcomes: dict[str, BuiltDocument | InputError]) -> None:
    """Stop a whole publication if one annex cannot keep a secret: the rest may hold the same one."""
    for annex, outcome in outcomes.items():
        if isinstance(outcome, InputError):
            faults = [fault for fault in outcome.faults if isinstance(fault, DisclosureFault)]
            if faults:
                raise InputError.of(replace(fault, cause=f"{fault.cause} (in the annex {annex})") for fault in faults)


def _document_or_raise(outcome: BuiltDocument | InputError) -> BuiltDocument:
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def _annex_request(request: BuildRequest, source: ScenarioSource) -> BuildRequest:
    """Return the request for an annex. Against an earlier build, it is marked against its own folder, if it had one."""
    against = request.against
    if against and (against / MANIFEST).is_file():
        against = against / source.annex
        if not (against / MANIFEST).is_file():
            against = None
    return replace(request, source=source, against=against)


def _folder_names(requests: Sequence[BuildRequest]) -> list[str]:
    """Name each scenario's folder. Refuse two names that differ only in letter case, which some disks ignore."""
    names = []
    paths_by_folded_name: dict[str, Path] = {}
    for request in requests:
        path = request.source.path
        name = scenario_name(path)
        if other_path := paths_by_folded_name.get(name.casefold()):
            cause = f"{shown_path(other_path)} and {shown_path(path)} would both be built as {name}"
            raise InputError(cause, "Rename one, or build them separately with --out.")
        paths_by_folded_name[name.casefold()] = path
        names.append(name)
    return names
