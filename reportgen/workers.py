"""A second Python process that runs jobs. Unlike ``multiprocessing``, it never imports the user's own program again."""

from __future__ import annotations

import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from reportgen import garbage_collection
from reportgen.faults import Fault, InputError

_START = "import sys; sys.path.insert(0, sys.argv[1]); from reportgen.workers import work; work()"


class WorkerError(Exception):
    """The process could not be started, or it stopped. The caller can still do the work itself."""


class WorkerTimeoutError(WorkerError):
    """A job took longer than it was allowed, and the process was ended."""


class Worker:
    """Jobs are picklable functions or methods, with their arguments. Their results come back in the order sent."""

    def __init__(self, preload: Sequence[str] = ()) -> None:
        """Start the process, which imports the modules in ``preload`` while it waits for its first job."""
        package_parent = Path(__file__).parents[1]
        # -P keeps the working folder, which may hold someone else's files, off the module search path.
        command = [sys.executable, "-P", "-c", _START, str(package_parent), *preload]
        try:
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
        except OSError as error:
            raise WorkerError from error

    def send(self, job: Callable[..., object], *arguments: object) -> None:
        self.send_packed(pack_job(job, *arguments))

    def send_packed(self, packed_job: bytes) -> None:
        assert self._process.stdin
        try:
            self._process.stdin.write(packed_job)
            self._process.stdin.flush()
        except (OSError, ValueError) as error:
            raise WorkerError from error

    def receive(self, seconds: float | None = None) -> Any:
        """Wait for the next job's result, for at most ``seconds`` if that is given. Its faults are raised here."""
        assert self._process.stdout
        is_late = threading.Event()

        def end_process() -> None:
            is_late.set()
            self._process.kill()

        # Windows cannot wait on a pipe with a timeout, so a timer ends the process, which closes the pipe.
        timer = threading.Timer(seconds or 0, end_process)
        if seconds is not None:
            timer.start()
        try:
            result, faults = pickle.load(self._process.stdout)
        except (OSError, ValueError, EOFError, pickle.UnpicklingError) as error:
            if is_late.is_set():
                raise WorkerTimeoutError from error
            raise WorkerError from error
        finally:
            timer.cancel()
        if faults:
            raise InputError.of(faults)
        return result

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                assert pipe
                pipe.close()


def pack_job(job: Callable[..., object], *arguments: object) -> bytes:
    """Return a job as it stands, for another thread to send later."""
    try:
        return pickle.dumps((job, arguments))
    except (ValueError, pickle.PicklingError, AttributeError, TypeError) as error:
        raise WorkerError from error


def work() -> None:
    """The worker's side. It ends when the other process does."""
    jobs = sys.stdin.buffer
    answers = sys.stdout.buffer
    sys.stdout = sys.stderr  # a plugin may print, and must not do so among the answers
    with garbage_collection.paused(keep_for_ever=True):  # importing makes no garbage
        for module in sys.argv[2:]:
            import_module(module)
    with suppress(EOFError):
        while True:
            job, arguments = pickle.load(jobs)
            answer: tuple[object, tuple[Fault, ...]]
            try:
                answer = (job(*arguments), ())
            except InputError as error:
                answer = (None, error.faults)
            answers.write(pickle.dumps(answer))
            answers.flush()
