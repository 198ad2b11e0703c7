"""The process in which charts are drawn, so that a slow one can be stopped."""

from __future__ import annotations

import multiprocessing
import signal
import threading
from collections.abc import Callable
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any

from abaque.errors import ChartError

_MOST_SECONDS = 60  # for one job; the slowest chart that is worth waiting for takes a tenth of that
_PRELOADED = "abaque.editor.warm_up"


class StaleError(Exception):
    """A newer edit has made a job's work useless."""


class Worker:
    """Runs one job at a time in another process, which is replaced when it overruns or its job has become stale."""

    def __init__(self, most_seconds: float = _MOST_SECONDS) -> None:
        self._most_seconds = most_seconds
        self._turn, self._state = threading.Lock(), threading.Lock()
        self._newest = 0.0  # the highest edit so far
        self._running: float | None = None  # the edit of the job in hand
        self._process: BaseProcess | None = None
        self._pipe: Connection | None = None
        self._is_closed = False

    def run(self, edit: float | None, job: Callable[..., Any], *arguments: Any) -> Any:
        """Return what the job returns for these arguments, or raise its ChartError.

        A job for a higher `edit` stops it with a StaleError. One for None, such as a download, is never stale.
        """
        self.drop_before(edit or 0)
        with self._turn:
            pipe = self._ready_pipe()
            with self._state:
                if edit is not None and edit < self._newest:
                    raise StaleError
                self._running = edit
            try:
                pipe.send((job, arguments))
                if not pipe.poll(self._most_seconds):
                    raise TimeoutError
                result = pipe.recv()
            except (EOFError, OSError) as error:
                self._stop()
                raise self._failure(edit, error) from None
            finally:
                with self._state:
                    self._running = None
                    is_killed = edit is not None and edit < self._newest
                if is_killed:  # perhaps just after it had answered
                    self._stop()
        if isinstance(result, ChartError):
            raise result
        return result

    def drop_before(self, edit: float) -> None:
        """Stop the job in hand if it is for an earlier edit, and refuse those for earlier edits from now on."""
        with self._state:
            self._newest = max(self._newest, edit)
            if self._running is not None and self._running < self._newest and self._process:
                self._process.kill()

    def start(self) -> None:
        """Start the process now, so that the first job need not wait for it."""
        with self._turn:
            self._ready_pipe()

    def close(self) -> None:
        """Stop the process for good."""
        self._is_closed = True
        self._stop()

    def _failure(self, edit: float | None, error: Exception) -> Exception:
        """Return the error to raise for a job that gave no answer."""
        if self._is_closed or (edit is not None and edit < self._newest):
            return StaleError()
        if isinstance(error, TimeoutError):
            return ChartError(f"drawing took more than {self._most_seconds:g} s; narrow the ranges, or hold an input")
        return ChartError("drawing failed for a fault in abaque; the terminal has the details")

    def _ready_pipe(self) -> Connection:
        """Return the pipe to the process, which is started if there is none."""
        if self._is_closed:
            raise StaleError
        if self._pipe is None:
            can_fork = "forkserver" in multiprocessing.get_all_start_methods()
            context: Any = multiprocessing.get_context("forkserver" if can_fork else "spawn")
            if can_fork:
                context.set_forkserver_preload([_PRELOADED])
            near, far = context.Pipe()
            process = context.Process(target=_work, args=(far,), daemon=True)
            process.start()
            far.close()
            self._process, self._pipe = process, near
        assert self._pipe
        return self._pipe

    def _stop(self) -> None:
        """Kill the process, if there is one, and wait for its end."""
        process, self._process, self._pipe = self._process, None, None
        if process:
            process.kill()
            process.join()


def _work(pipe: Connection) -> None:
    """Do the jobs that come through the pipe, until it is closed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group, and the server stops us
    while True:
        try:
            job, arguments = pipe.recv()
        except EOFError:
            return
        try:
            pipe.send(job(*arguments))
        except ChartError as error:
            pipe.send(error)
