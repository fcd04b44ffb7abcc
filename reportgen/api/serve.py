"""``serve``: a live preview on loopback. It serves one page from memory, and none of the user's files."""

from __future__ import annotations

import errno
import html
import sys
import threading
from collections.abc import Callable, Iterable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from socketserver import TCPServer
from types import TracebackType
from typing import NamedTuple

from reportgen import garbage_collection
from reportgen.api.pipeline.request import BuildRequest, PathLike, ScenarioSource, Settings
from reportgen.api.pipeline.stages import Pipeline
from reportgen.api.plugins import Plugin
from reportgen.cache import Cache
from reportgen.faults import Fault, InputError
from reportgen.files import SCENARIO_FILE, TEMPLATES, Watch

_LOOPBACK = "127.0.0.1"
_POLL_SECONDS = 0.05
_LONGEST_WAIT_SECONDS = 25
_ERROR_COLOUR = "#801650"
_WARNING_COLOUR = "#f46a25"
_BLANK_PAGE = (
    '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>Preview</title></head><body></body></html>'
)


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
    earlier = Path(against).absolute() if against else None
    source = ScenarioSource.of(scenario, set, allow, plugins)
    request = BuildRequest(source, formats=("html",), against=earlier, public=public)
    return Preview(request, port, rebuilt)


class _Response(NamedTuple):
    """What the preview answers to one request."""

    body: bytes
    content_type: str


class Preview:
    """A running preview, at ``url``. One thread serves the page, and another rebuilds it when a file changes."""

    def __init__(self, request: BuildRequest, port: int, rebuilt: Callable[[tuple[Fault, ...]], None]) -> None:
        self._request = request
        self._on_rebuilt = rebuilt
        self._page_changed = threading.Condition()
        self._closed = threading.Event()
        self._last_good_html = _BLANK_PAGE
        self._page = b""
        self._build_count = 0
        try:
            self._server = _PreviewServer((_LOOPBACK, port), _PreviewHandler)
        except (OSError, OverflowError) as error:
            raise _port_error(port, error) from error
        self._server.respond = self._respond
        self.url = f"http://{_LOOPBACK}:{self._server.server_port}/"

        self._watch = self._rebuild()
        self._threads = [
            threading.Thread(target=self._server.serve_forever, daemon=True),
            threading.Thread(target=self._rebuild_on_change, daemon=True),
        ]
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        """Stop serving and rebuilding, and wait until both have stopped."""
        self._closed.set()
        with self._page_changed:
            self._page_changed.notify_all()
        self._server.shutdown()
        self._server.server_close()
        for thread in self._threads:
            thread.join()

    def __enter__(self) -> Preview:
        return self

    def __exit__(self, kind: object, error: object, trace: TracebackType | None) -> None:
        self.close()

    def _respond(self, path: str) -> _Response | None:
        """Answer a browser's request, or return ``None`` if there is nothing at that path."""
        route, _, query = path.partition("?")
        if route == "/":
            return _Response(self._page, "text/html")
        if route == "/preview.js":
            script = TEMPLATES / "theme" / "preview.js"
            return _Response(script.read_bytes(), "text/javascript")
        if route == "/changes":
            self._wait_for_version_after(query)
            return _Response(self._page_version().encode(), "text/plain")
        return None

    def _wait_for_version_after(self, browser_version: str) -> None:
        """Wait until the page is no longer the version that the browser has. If that takes long, it will ask again."""

        def is_over() -> bool:
            return browser_version != self._page_version() or self._closed.is_set()

        with self._page_changed:
            self._page_changed.wait_for(is_over, _LONGEST_WAIT_SECONDS)

    def _page_version(self) -> str:
        return f"{id(self)}-{self._build_count}"

    def _rebuild_on_change(self) -> None:
        while not self._closed.wait(_POLL_SECONDS):
            if self._watch.changed():
                self._watch = self._rebuild()

    def _rebuild(self) -> Watch:
        """Build the page again, and return a watch on every file that the build looked for."""
        source = self._request.source
        with Watch() as watch, garbage_collection.paused():
            for path in (source.path, source.path / SCENARIO_FILE, *source.plugins):
                if isinstance(path, Path):
                    watch.note(path)
            faults = self._build_html()
        with self._page_changed:
            self._build_count += 1
            self._page = _preview_page(self._last_good_html, faults, self._page_version()).encode()
            self._page_changed.notify_all()
        self._on_rebuilt(faults)
        return watch

    def _build_html(self) -> tuple[Fault, ...]:
        """Build the document and return its faults. If it fails, the last one that built is kept."""
        try:
            built = Pipeline(self._request, Cache.for_user()).finish()
            self._last_good_html = built.files[built.documents[0]].decode()
        except InputError as error:
            return error.faults
        except Exception as error:  # the preview outlives even a fault of our own
            return (Fault(f"reportgen failed with {error!r}", "Run reportgen build for the details."),)
        return built.warnings


def _port_error(port: int, error: OSError | OverflowError) -> InputError:
    cause = f"port {port} cannot be used: {error}"
    if isinstance(error, OSError) and error.errno == errno.EADDRINUSE:
        cause = f"port {port} cannot be used: another preview or program has it"
    return InputError(cause, "Choose another with --port, or leave that out to take any free one.")


def _preview_page(page: str, faults: tuple[Fault, ...], version: str) -> str:
    """Add to a document's page the script that reloads it, and a panel of any faults."""
    additions = f'<script src="/preview.js" data-version="{version}"></script>'
    if faults:
        additions += _faults_panel(faults)
    # The page's content security policy must let the script load, and ask for changes.
    page = page.replace("script-src ", "connect-src 'self'; script-src 'self' ", 1)
    before, _, after = page.rpartition("</body>")
    return f"{before}{additions}</body>{after}"


def _faults_panel(faults: tuple[Fault, ...]) -> str:
    if any(fault.severity == "error" for fault in faults):
        title = "This did not build. Behind is the last version that did."
        attributes = " open role=alert"
        colour = _ERROR_COLOUR
    else:
        title = f"Warnings: {len(faults)}"
        attributes = ""
        colour = _WARNING_COLOUR
    text = html.escape("\n\n".join(map(str, faults)))
    return f"""<details id="preview-faults"{attributes} style="position:fixed;inset:auto 0 0;
            max-height:60vh;overflow:auto;padding:.6rem 1rem;font:.9rem sans-serif;background:#fff;color:#1b1f23;
            border-top:4px solid {colour}"><summary>{title}</summary>
            <pre style="font-family:monospace;white-space:pre-wrap">{text}</pre></details>"""


class _PreviewServer(ThreadingHTTPServer):
    """A quiet server that starts and stops at once."""

    respond: Callable[[str], _Response | None]
    block_on_close = False

    def server_bind(self) -> None:
        # On Windows, reusing an address means sharing a port that is taken, and the browser would see the other page.
        self.allow_reuse_address = sys.platform != "win32"
        TCPServer.server_bind(self)  # without the base class's look-up of this machine's name
        self.server_port = self.server_address[1]

    def handle_error(self, request: object, client_address: object) -> None:
        """Say nothing: a browser that reloads drops its connections."""


class _PreviewHandler(BaseHTTPRequestHandler):
    """Answers requests that are addressed to this machine, and refuses any other."""

    server: _PreviewServer

    def do_GET(self) -> None:
        # Another site could point its own name at this address, and so read a confidential draft.
        host_name, _, _ = self.headers.get("Host", "").rpartition(":")
        if host_name not in (_LOOPBACK, "localhost"):
            self.send_error(HTTPStatus.FORBIDDEN)
            return
        response = self.server.respond(self.path)
        if response is None:
            self.send_error(HTTPStatus.NOT_FOUND)
            return
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", f"{response.content_type}; charset=utf-8")
        self.send_header("Content-Length", str(len(response.body)))
        self.send_header("Cache-Control", "no-store")
        self.end_headers()
        self.wfile.write(response.body)

    def log_message(self, format: str, *args: object) -> None:
        """Say nothing: requests are not worth a line on the terminal."""
