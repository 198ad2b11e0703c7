"""The words of a formula as people paste them: from a spreadsheet, from a program, or from a book."""

import math
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from abaque.formula.expression import ADD, DIVIDE, FUNCTIONS, MULTIPLY, POWER, Expression, Number, call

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
_SYNONYMS = {"minimum": "min", "maximum": "max", "fabs": "abs", "absolute": "abs", "lg": "log10", "where": "if"}
_LONGEST_RUN = 8  # letters of names that are written together


def _square(node: Expression) -> Expression:
    return call(POWER, node, Number(2, "2"))


def _logarithm(value: Expression, base: Expression) -> Expression:
    name = f"log{base.value:g}" if isinstance(base, Number) else ""
    return call(name, value) if name in FUNCTIONS else call(DIVIDE, call("ln", value), call("ln", base))


# Functions that stand for a short formula, each with the number of its arguments.
SHORTHANDS: dict[str, tuple[int, Callable[..., Expression]]] = {
    "hypot": (2, lambda a, b: call("sqrt", call(ADD, _square(a), _square(b)))),
    "log": (2, _logarithm),
    "pow": (2, lambda base, exponent: call(POWER, base, exponent)),
    "power": (2, lambda base, exponent: call(POWER, base, exponent)),
    "radians": (1, lambda angle: call(DIVIDE, call(MULTIPLY, angle, PI), Number(180, "180"))),
    "degrees": (1, lambda angle: call(DIVIDE, call(MULTIPLY, angle, Number(180, "180")), PI)),
    "pi": (0, lambda: PI),
}


@dataclass(frozen=True)
class Token:
    kind: str  # "number", "raised", "name", "quoted", "library" for a name such as np.log, "sign" or "end"
    text: str
    column: int
    spaced: bool = False  # a space stands before it


def tokens(text: str) -> list[Token]:
    return [
        Token(
            str(match.lastgroup),
            _word(match),
            match.start() + 1,
            text[: match.start()][-1:].isspace(),
        )
        for match in _TOKEN.finditer(text)
    ]


def _word(match: re.Match[str]) -> str:
    """A quoted name keeps its quotes until it is parsed, so that it is never taken for a sign."""
    return match[0].rpartition(".")[2] if match.lastgroup == "library" else _SIGNS.get(match[0], match[0])


def in_formula(name: str) -> str:
    """Any text may be a name, between backticks."""
    return name if re.fullmatch(NAME, name) and name.lower() not in ("and", "or") else f"`{name}`"


def function_name(typed: str) -> str:
    name = typed.lower()
    return _SYNONYMS.get(name, name.replace("arc", "a", 1))


def run_together(texts: Sequence[str], declared: Collection[str]) -> dict[str, Sequence[str]]:
    """Words such as the mc of mc², with their parts: those that need a declared name which stands nowhere by itself."""
    found_tokens = [token for text in texts for token in tokens(text)]
    words = {token.text for token in found_tokens if token.kind == "name"}
    unused = {*declared, "π"} - {token.text.strip("`") for token in found_tokens}

    def splits(word: str) -> Iterator[list[str]]:
        for name in (name for name in (*declared, "π") if word.startswith(name)):
            yield from [[name]] if name == word else ([name, *rest] for rest in splits(word[len(name) :]))

    found = {word: list(splits(word)) for word in words.difference(declared) if len(word) <= _LONGEST_RUN}
    return {word: ways[0] for word, ways in found.items() if len(ways) == 1 and unused.intersection(ways[0])}


def parted(token: Token, parts: Sequence[str]) -> Iterator[Token]:
    return (replace(token, text=part, spaced=token.spaced and not number) for number, part in enumerate(parts))
