"""The words of a formula as people paste them: from a spreadsheet, from a program, or from a book."""

import math
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from abaque.formula.expression import ADD, DIVIDE, FUNCTIONS, MULTIPLY, POWER, SUBTRACT, Expression, Number, call

RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
LOWERED = str.maketrans(RAISED, "0123456789-")
NAME = rf"[^\W\d{RAISED}][^\W{RAISED}]*"
PI = Number(math.pi, "π")
_LIBRARY = r"(?:np|numpy|[Mm]ath|(?:scipy\.)?special)\."
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<raised>⁻?[{RAISED[:-1]}]+)"
    rf"|(?P<quoted>`[^`#][^`]{{0,59}}`)|(?P<library>{_LIBRARY}{NAME})|(?P<name>{NAME})|(?P<sign>\*\*|[<>=!]=|<>|\S)"
)
_SIGNS = {"**": "^", "==": "=", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="} | dict(
    zip("×·⋅∗÷−–[]{}", "****/--()()", strict=True)
)
_SYNONYMS = {
    "minimum": "min",
    "maximum": "max",
    "fmin": "min",
    "fmax": "max",
    "fabs": "abs",
    "absolute": "abs",
    "lg": "log10",
    "where": "if",
    "deg2rad": "radians",
    "rad2deg": "degrees",
}
_ONE = Number(1, "1")


def _square(node: Expression) -> Expression:
    """Return the tree for node^2."""
    return call(POWER, node, Number(2, "2"))


def logarithm(value: Expression, base: Expression) -> Expression:
    """Return the tree for the logarithm of `value` to this base."""
    name = f"log{base.value:g}" if isinstance(base, Number) else ""
    return call(name, value) if name in FUNCTIONS else call(DIVIDE, call("ln", value), call("ln", base))


def _radians(angle: Expression) -> Expression:
    """Return the tree that converts an angle from degrees to radians."""
    return call(DIVIDE, call(MULTIPLY, angle, PI), Number(180, "180"))


def _degrees(angle: Expression) -> Expression:
    """Return the tree that converts an angle from radians to degrees."""
    return call(DIVIDE, call(MULTIPLY, angle, Number(180, "180")), PI)


def _taking_degrees(function: str) -> Callable[..., Expression]:
    """Return a builder of the tree that applies `function` to an angle in degrees, as sind does."""
    return lambda angle: call(function, _radians(angle))


def _giving_degrees(function: str) -> Callable[..., Expression]:
    """Return a builder of the tree that applies `function` and gives its angle in degrees, as asind does."""
    return lambda *arguments: _degrees(call(function, *arguments))


# Functions that stand for a short formula, each with the number of its arguments.
SHORTHANDS: dict[str, tuple[int, Callable[..., Expression]]] = {
    "hypot": (2, lambda a, b: call("sqrt", call(ADD, _square(a), _square(b)))),
    "log": (2, logarithm),
    "log1p": (1, lambda value: call("ln", call(ADD, _ONE, value))),
    "expm1": (1, lambda value: call(SUBTRACT, call("exp", value), _ONE)),
    "pow": (2, lambda base, exponent: call(POWER, base, exponent)),
    "power": (2, lambda base, exponent: call(POWER, base, exponent)),
    "square": (1, _square),
    "clip": (3, lambda value, low, high: call("min", call("max", value, low), high)),
    "sec": (1, lambda angle: call(DIVIDE, _ONE, call("cos", angle))),
    "csc": (1, lambda angle: call(DIVIDE, _ONE, call("sin", angle))),
    "coth": (1, lambda value: call(DIVIDE, _ONE, call("tanh", value))),
    "radians": (1, _radians),
    "degrees": (1, _degrees),
    **{f"{name}d": (1, _taking_degrees(name)) for name in ("sin", "cos", "tan", "cot")},
    **{f"{name}d": (1, _giving_degrees(name)) for name in ("asin", "acos", "atan")},
    "atan2d": (2, _giving_degrees("atan2")),
    "pi": (0, lambda: PI),
}


@dataclass(frozen=True)
class Token:
    """One number, name or sign of a formula."""

    kind: str  # "number", "raised", "name", "quoted", "library" for a name such as np.log, "sign" or "end"
    text: str
    column: int  # where it starts in the text, from 1
    spaced: bool = False  # a space stands before it


def tokenize(text: str) -> list[Token]:
    """Return the tokens of a formula, in order."""
    return [
        Token(
            str(match.lastgroup),
            _token_text(match),
            match.start() + 1,
            text[match.start() - 1 : match.start()].isspace(),
        )
        for match in _TOKEN.finditer(text)
    ]


def _token_text(match: re.Match[str]) -> str:
    """Return a matched token's text with operators made plain, as * for ×, and without a library, as log for np.log.

    A quoted name keeps its quotes until it is parsed, so that it is never taken for an operator.
    """
    return match[0].rpartition(".")[2] if match.lastgroup == "library" else _SIGNS.get(match[0], match[0])


def quote_name(name: str) -> str:
    """Return the name as a formula must write it: between backticks, unless it is a plain name."""
    return name if re.fullmatch(NAME, name) and name.lower() not in ("and", "or") else f"`{name}`"


def function_name(typed: str) -> str:
    """Return our name for a function as it was typed: "asin" for "ArcSin", "max" for "maximum"."""
    name = typed.lower()
    return _SYNONYMS.get(name, name.replace("arc", "a", 1))


def is_function(typed: str) -> bool:
    """Return whether the word names a function that formulas may use, in any spelling: sqrt, ArcSin, hypot, if."""
    name = function_name(typed)
    return name in FUNCTIONS or name in SHORTHANDS or name == "if"


def argument_counts(typed: str) -> range:
    """Return the numbers of arguments that the named function may have: range(1, 3) for log.

    A name that is no function gives range(1, 2).
    """
    name = function_name(typed)
    if name == "if":
        return range(3, 4)
    if name == "log":
        return range(1, 3)
    if name in FUNCTIONS:
        count = FUNCTIONS[name].arity
    elif name in SHORTHANDS:
        count = SHORTHANDS[name][0]
    else:
        count = 1
    return range(2, sys.maxsize) if count is None else range(count, count + 1)


def split_token(token: Token, parts: Sequence[str]) -> Iterator[Token]:
    """Yield a copy of the token for each of the names that its word stands for, as m and c for mc."""
    return (replace(token, text=part, spaced=token.spaced and not number) for number, part in enumerate(parts))
