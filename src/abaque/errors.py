"""What we say about bad input."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class ChartError(ValueError):
    """Bad input. The message is one line: the place, the cause and what to do."""

    def __init__(self, message: str) -> None:
        super().__init__("".join(char if char.isprintable() else " " for char in message))


class ChartWarning(UserWarning):
    """The chart was drawn, but its reader should know something."""


@contextmanager
def place(name: str) -> Iterator[None]:
    """Put a file or key in front of any ChartError raised inside."""
    try:
        yield
    except ChartError as error:
        raise ChartError(f"{name}: {error}" if name else str(error)) from None


def quoted(text: object) -> str:
    shown = str(text)
    return f"'{shown if len(shown) <= 70 else shown[:67] + '...'}'"


def closest(name: str, choices: Iterable[str]) -> str | None:
    folded = {choice.casefold(): choice for choice in choices}
    typed = name[:100].casefold()
    matches = get_close_matches(typed, folded, n=1) or [c for c in folded if len(typed) > 2 and c.startswith(typed)]
    return folded[matches[0]] if matches else None


def unknown(kind: str, name: str, choices: Iterable[str]) -> ChartError:
    options = list(choices)
    match = closest(name, options)
    advice = f"did you mean '{match}'?" if match else f"choose from {', '.join(options)}" if options else "remove it"
    return ChartError(f"unknown {kind} {quoted(name)}; {advice}")


def listed(names: Iterable[str], conjunction: str = "and") -> str:
    *others, last = names
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def warn(messages: Iterable[str]) -> None:
    """Called by a public function, so that the warning points at its caller."""
    for message in messages:
        warnings.warn(message, ChartWarning, stacklevel=3)
