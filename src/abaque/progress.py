"""One line on a terminal that tells how far a long command has come. Only the command line turns it on."""

import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TextIO, TypeVar

_T = TypeVar("_T")

_QUIET = 1.5  # seconds before the line appears; most commands end sooner
_TICK = 0.25  # seconds between updates, often enough for the count of seconds to look steady


class _ProgressLine:
    """The one line of progress, which the clock's thread and the working thread share."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.terminal: TextIO | None = None
        self.step = self.text = ""

    def write(self, text: str) -> None:
        """Replace the line with `text`.

        The old one is blanked with spaces, as not every console knows the erase code.
        """
        with self.lock:
            if self.terminal and text != self.text:
                self.terminal.write(f"\r{' ' * len(self.text)}\r{text}")
                self.terminal.flush()
                self.text = text


_line = _ProgressLine()


def set_step(step: str) -> None:
    """Set the words that the progress line shows, such as "chart 3 of 27"."""
    _line.step = step


def track(things: Sequence[_T], noun: str) -> Iterator[_T]:
    """Yield each thing, while the progress line shows "NOUN 3 of 27"."""
    for number, thing in enumerate(things, 1):
        set_step(f"{noun} {number} of {len(things)}")
        yield thing
    set_step("")


@contextmanager
def paused() -> Iterator[None]:
    """Blank the progress line and hold it back during the block, so that other output does not mix with it."""
    with _line.lock:
        _line.write("")
        yield


@contextmanager
def show_on(stream: TextIO | None) -> Iterator[None]:
    """Show the progress line on `stream` during the block, if that is a terminal."""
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
