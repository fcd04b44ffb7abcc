"""``serve``: a live preview on loopback. It serves one page from memory, and nothing from the disk."""

from __future__ import annotations

import html
import threading
from collections.abc import Callable, Iterable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from socketserver import TCPServer
from types import TracebackType

from reportgen import garbage_collection
from reportgen.api.pipeline.request import BuildRequest, PathLike, ScenarioSource, Settings
from reportgen.api.pipeline.stages import Pipeline
from reportgen.api.plugins import Plugin
from reportgen.cache import Cache
from reportgen.faults import Fault, InputError
from reportgen.files import SCENARIO_FILE, TEMPLATES, Watch

_POLL_SECONDS = 0.05
_LONGEST_WAIT = 25
_BLANK = '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>Preview</title></head><body></body></html>'


def serve(
    scenario: PathLike,
    *,
    port: int = 0,
    public: bool = False,
    against: PathLike | None = None,
    set: Settings = None,
    allow: Iterable[PathLike] = (),
    plugins: Iterable[PathLike | Plugin] = (),
    rebuilt: Callable[[tuple[Fault, ...]], None] = lambda _: None,
) -> Preview:
    """Start a preview that rebuilds on save, and return once it is up. Port 0 takes any free one.

    ``rebuilt`` is told the faults of each build. Close the preview, or use it in a ``with`` block.
    """
    old = Path(against).absolute() if against else None
    return Preview(
        BuildRequest(ScenarioSource.of(scenario, set, allow, plugins), ("html",), None, old, public), port, rebuilt
    )


class Preview:
    def __init__(self, request: BuildRequest, port: int, rebuilt: Callable[[tuple[Fault, ...]], None]) -> None:
        self._request, self._rebuilt = request, rebuilt
        self._changed, self._closed = threading.Condition(), threading.Event()
        self._sound_page, self._page, self._version = _BLANK, b"", 0
        try:
            self._server = _Server(("127.0.0.1", port), _Handler)
        except (OSError, OverflowError) as error:
            raise InputError(f"port {port} cannot be used: {error}", "Choose another with --port.") from error
        self._server.preview = self
        self.url = f"http://127.0.0.1:{self._server.server_port}/"
        self._watch = self._rebuild()
        self._threads = [
            threading.Thread(target=job, daemon=True) for job in (self._server.serve_forever, self._follow)
        ]
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        self._closed.set()
        with self._changed:
            self._changed.notify_all()
        self._server.shutdown()
        self._server.server_close()
        for thread in self._threads:
            thread.join()

    def __enter__(self) -> Preview:
        return self

    def __exit__(self, kind: object, error: object, trace: TracebackType | None) -> None:
        self.close()

    def _answer(self, path: str) -> tuple[bytes, str] | None:
        route, _, query = path.partition("?")
        if route == "/changes":  # answered when the page is no longer the version that the browser has
            with self._changed:
                self._changed.wait_for(lambda: query != self._stamp() or self._closed.is_set(), _LONGEST_WAIT)
            return self._stamp().encode(), "text/plain"
        if route == "/preview.js":
            return (TEMPLATES / "theme" / "preview.js").read_bytes(), "text/javascript"
        return (self._page, "text/html") if route == "/" else None

    def _stamp(self) -> str:
        return f"{id(self)}-{self._version}"

    def _follow(self) -> None:
        while not self._closed.wait(_POLL_SECONDS):
            if self._watch.changed():
                self._watch = self._rebuild()

    def _rebuild(self) -> Watch:
        source = self._request.source
        with Watch() as watch, garbage_collection.paused():
            for path in (source.path, source.path / SCENARIO_FILE, *source.plugins):
                if isinstance(path, Path):
                    watch.note(path)
            try:
                product = Pipeline(self._request, Cache.for_user()).product()
                self._sound_page, faults = product.files[product.documents[0]].decode(), product.warnings
            except InputError as error:
                faults = error.faults
            except Exception as error:  # the preview outlives even a fault of our own
                faults = (Fault(f"reportgen failed with {error!r}", "Run reportgen build for the details."),)
        with self._changed:
            self._version += 1
            self._page = _previewed(self._sound_page, faults, self._stamp()).encode()
            self._changed.notify_all()
        self._rebuilt(faults)
        return watch


def _previewed(page: str, faults: tuple[Fault, ...], stamp: str) -> str:
    """The last page that built, with the reloading script, and over it any faults."""
    added = f'<script src="/preview.js" data-version="{stamp}"></script>'
    if faults:
        failed = any(fault.severity == "error" for fault in faults)
        title = "This did not build. Behind is the last version that did." if failed else f"Warnings: {len(faults)}"
        text = html.escape("\n\n".join(map(str, faults)))
        added += f"""<details id="preview-faults"{" open role=alert" * failed} style="position:fixed;inset:auto 0 0;
            max-height:60vh;overflow:auto;padding:.6rem 1rem;font:.9rem sans-serif;background:#fff;color:#1b1f23;
            border-top:4px solid {"#801650" if failed else "#f46a25"}"><summary>{title}</summary>
            <pre style="font-family:monospace;white-space:pre-wrap">{text}</pre></details>"""
    before, _, after = page.replace("script-src ", "connect-src 'self'; script-src 'self' ", 1).rpartition("</body>")
    return f"{before}{added}</body>{after}"


class _Server(ThreadingHTTPServer):
    preview: Preview
    block_on_close = False

    def server_bind(self) -> None:
        TCPServer.server_bind(self)  # without the base class's look-up of this machine's name
        self.server_port = self.server_address[1]

    def handle_error(self, request: object, client_address: object) -> None:
        """A browser that reloads drops its connections."""


class _Handler(BaseHTTPRequestHandler):
    server: _Server

    def do_GET(self) -> None:
        # Another site could point its own name at this address, and so read a confidential draft.
        if self.headers.get("Host", "").rpartition(":")[0] not in ("127.0.0.1", "localhost"):
            self.send_error(HTTPStatus.FORBIDDEN)
        elif (answer := self.server.preview._answer(self.path)) is None:
            self.send_error(HTTPStatus.NOT_FOUND)
        else:
            self.send_response(HTTPStatus.OK)
            self.send_header("Content-Type", f"{answer[1]}; charset=utf-8")
            self.send_header("Content-Length", str(len(answer[0])))
            self.send_header("Cache-Control", "no-store")
            self.end_headers()
            self.wfile.write(answer[0])

    def log_message(self, format: str, *args: object) -> None:
        """Requests are not worth a line on the terminal."""
