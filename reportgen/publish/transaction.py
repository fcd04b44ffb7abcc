"""Changes the files of a folder all together or not at all, even if the disk fills or the process is killed.

1. The new files are written to a hidden staging folder, beside a copy of each file that is to be replaced.
2. A journal lists the changes that are about to be made.
3. The new files are renamed into place. Only this step shows, and it is quick.
4. The journal is deleted.

A journal that is still there therefore marks unfinished work, which ``roll_back`` undoes from the copies.
"""

from __future__ import annotations

import shutil
import signal
import stat
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from reportgen.cache import fingerprint
from reportgen.faults import InputError, shown_path
from reportgen.paths import real_path
from reportgen.publish.manifest.files import digest

STAGING_FOLDER = ".reportgen-stage"

FileChanges = dict[str, bytes | None]
"""What each file is to hold, by its path within the folder. ``None`` means that it is to be deleted."""

_NEW_FILES = Path(STAGING_FOLDER, "new")
_OLD_FILES = Path(STAGING_FOLDER, "old")
_JOURNAL = Path(STAGING_FOLDER, "journal")
_WAIT_SECONDS = 60
_LOCK_NAME_LENGTH = 24


@contextmanager
def lock_folder(folder: Path) -> Iterator[None]:
    """Keep other builds out of a folder. The lock lives elsewhere, so that the folder holds only what is published."""
    identity = fingerprint(str(real_path(folder)), str(Path.home()))
    lock_path = Path(tempfile.gettempdir()) / f"reportgen-{identity[:_LOCK_NAME_LENGTH]}.lock"
    try:
        with FileLock(lock_path, timeout=_WAIT_SECONDS):
            yield
    except Timeout as error:
        raise InputError(f"another build is writing to {shown_path(folder)}", "Wait for it to end.") from error


def apply_changes(folder: Path, changes: FileChanges) -> None:
    """Make every change, in order. If any fails, put the folder back as it was and raise the ``OSError``."""
    try:
        for name, content in changes.items():
            _stage_file(folder, name, content)
        journal_lines = [f"{digest(content or b'')} {name}" for name, content in changes.items()]
        with _signals_deferred():
            (folder / _JOURNAL).write_text("\n".join(journal_lines), encoding="utf-8")
            for name, content in changes.items():
                if content is None:
                    (folder / name).unlink()
                else:
                    (folder / _NEW_FILES / name).replace(folder / name)
            (folder / _JOURNAL).unlink()
    finally:
        roll_back(folder)


def roll_back(folder: Path) -> None:
    """Undo the changes of a build that did not finish, whether this one or one that was killed, and clear the stage."""
    journal = folder / _JOURNAL
    if journal.is_file():
        for line in journal.read_text(encoding="utf-8").splitlines():
            new_digest, _, name = line.partition(" ")
            _undo_change(folder, name, new_digest)
    shutil.rmtree(folder / STAGING_FOLDER, onerror=_delete_if_read_only)


def _delete_if_read_only(_operation: object, name: str, _error: object) -> None:
    """Try again to delete a staged file, since Windows refuses one that is read-only. Pass over any other failure."""
    path = Path(name)
    with suppress(OSError):
        if path.is_file() and not path.is_symlink():
            path.chmod(stat.S_IREAD | stat.S_IWRITE)
            path.unlink()


def _stage_file(folder: Path, name: str, content: bytes | None) -> None:
    path = folder / name
    new_path = folder / _NEW_FILES / name
    old_path = folder / _OLD_FILES / name
    for destination in (new_path, old_path, path):
        destination.parent.mkdir(parents=True, exist_ok=True)
    if content is not None:
        new_path.write_bytes(content)
    if path.exists():
        old_path.write_bytes(path.read_bytes())  # Windows would not delete a hard link while Word had the file open
        with suppress(OSError):  # not every share keeps times and permissions
            shutil.copystat(path, old_path)


def _undo_change(folder: Path, name: str, new_digest: str) -> None:
    path = folder / name
    if not path.resolve().is_relative_to(folder.resolve()):  # the journal may have come with someone else's folder
        return
    if path.exists() and digest(path.read_bytes()) != new_digest:  # it was never replaced, or has been edited since
        return
    old_path = folder / _OLD_FILES / name
    if old_path.exists():
        old_path.replace(path)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def _signals_deferred() -> Iterator[None]:
    """Hold back Ctrl-C and a request to stop until the block is done."""
    if threading.current_thread() is not threading.main_thread():  # only the main thread may set handlers
        yield
        return

    deferred: list[int] = []
    earlier_handlers = {}
    for number in (signal.SIGINT, signal.SIGTERM):
        earlier_handlers[number] = signal.signal(number, lambda received, _: deferred.append(received))
    try:
        yield
    finally:
        for number, handler in earlier_handlers.items():
            with suppress(TypeError):  # one that was not installed from Python cannot be put back
                signal.signal(number, handler)
        for received in deferred:
            signal.raise_signal(received)
