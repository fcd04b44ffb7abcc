"""A second Python process that runs jobs. Unlike ``multiprocessing``, it never imports the user's own program again."""

from __future__ import annotations

import pickle
import subprocess
import sys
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


class Worker:
    """Jobs are module-level functions with picklable arguments. Their results come back in the order sent."""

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
        assert self._process.stdin
        try:
            self._process.stdin.write(pickle.dumps((job, arguments)))
            self._process.stdin.flush()
        except (OSError, ValueError, pickle.PicklingError, AttributeError, TypeError) as error:
            raise WorkerError from error

    def receive(self) -> Any:
        """Wait for the next job's result. Its faults are raised here."""
        assert self._process.stdout
        try:
            result, faults = pickle.load(self._process.stdout)
        except (OSError, ValueError, EOFError, pickle.UnpicklingError) as error:
            raise WorkerError from error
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
