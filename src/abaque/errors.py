"""The error and the warning that users see, and helpers that word their messages."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

_LONGEST_QUOTE = 70  # characters; a message should stay on about one line of a terminal
_LONGEST_COMPARED = 100  # characters; the search for a close match is slow on long text


class ChartError(ValueError):
    """Bad input: a formula, a file, a value or an option that abaque cannot use.

    Parameters
    ----------
    message : str
        One line that gives the place, the cause and what to do. Control characters become spaces.

    Examples
    --------
    >>> import abaque
    >>> try:
    ...     abaque.load("ohm").solve(U=12)
    ... except abaque.ChartError:
    ...     print("one value is too few")
    one value is too few
    """

    def __init__(self, message: str) -> None:
        super().__init__("".join(char if char.isprintable() else " " for char in message))


class ChartWarning(UserWarning):
    """The answer or the chart was made, but its user should know something, such as a guess or a broken limit.

    Examples
    --------
    >>> import warnings
    >>> import abaque
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     found = abaque.load("y = 2*x", x="1..10").solve(x=50)
    >>> caught[0].category is abaque.ChartWarning
    True
    """


@contextmanager
def error_prefix(name: str) -> Iterator[None]:
    """Put `name`, a file or a key, in front of the message of any ChartError that is raised inside the block."""
    try:
        yield
    except ChartError as error:
        raise ChartError(f"{name}: {error}" if name else str(error)) from None


def quoted(text: object) -> str:
    """Return the text in single quotes for a message, cut short with dots if it is long."""
    shown = str(text)
    if len(shown) > _LONGEST_QUOTE:
        shown = shown[: _LONGEST_QUOTE - 3] + "..."
    return f"'{shown}'"


def closest_match(name: str, choices: Iterable[str]) -> str | None:
    """Return the choice that a mistyped name most likely means, whatever its case, or None if none is near."""
    folded = {choice.casefold(): choice for choice in choices}
    typed = name[:_LONGEST_COMPARED].casefold()
    matches = get_close_matches(typed, folded, n=1) or [c for c in folded if len(typed) > 2 and c.startswith(typed)]
    return folded[matches[0]] if matches else None


def unknown_name_error(kind: str, name: str, choices: Iterable[str]) -> ChartError:
    """Return the error "unknown KIND 'name'", which suggests the closest of the choices or lists them all."""
    options = list(choices)
    if match := closest_match(name, options):
        advice = f"did you mean '{match}'?"
    elif options:
        advice = f"choose from {', '.join(options)}"
    else:
        advice = "remove it"
    return ChartError(f"unknown {kind} {quoted(name)}; {advice}")


def join_names(names: Iterable[str], conjunction: str = "and") -> str:
    """Return one or more names as English text: "a, b and c"."""
    *others, last = names
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def warn(messages: Iterable[str]) -> None:
    """Issue each message as a ChartWarning.

    Call it straight from a public function, so that it points at the user's line.
    """
    for message in messages:
        warnings.warn(message, ChartWarning, stacklevel=3)
