"""One line on a terminal that tells how far a long command has come. Only the command line turns it on."""

import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TextIO, TypeVar

_T = TypeVar("_T")

_QUIET, _TICK = 1.5, 0.25  # seconds: most commands end before a line is due


class _ProgressLine:
    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.terminal: TextIO | None = None
        self.step = self.text = ""

    def write(self, text: str) -> None:
        """Over the last one, with spaces: not every console knows the code that erases a line."""
        with self.lock:
            if self.terminal and text != self.text:
                self.terminal.write(f"\r{' ' * len(self.text)}\r{text}")
                self.terminal.flush()
                self.text = text


_line = _ProgressLine()


def reached(step: str) -> None:
    _line.step = step


def counted(things: Sequence[_T], noun: str) -> Iterator[_T]:
    for number, thing in enumerate(things, 1):
        reached(f"{noun} {number} of {len(things)}")
        yield thing
    reached("")


@contextmanager
def cleared() -> Iterator[None]:
    """For anything else that is written meanwhile."""
    with _line.lock:
        _line.write("")
        yield


@contextmanager
def shown(stream: TextIO | None) -> Iterator[None]:
    if stream is None or not stream.isatty():
        yield
        return
    start, done = time.monotonic(), threading.Event()

    def tick() -> None:
        pause = _QUIET
        while not done.wait(pause):
            _line.write(f"abaque: {_line.step or 'working'}, {time.monotonic() - start:.0f} s")
            pause = _TICK

    _line.terminal, _line.step = stream, ""
    clock = threading.Thread(target=tick, daemon=True)
    clock.start()
    try:
        yield
    finally:
        done.set()
        clock.join()
        _line.write("")
        _line.terminal = None
